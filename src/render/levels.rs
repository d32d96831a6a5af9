//! What tells one level from another: its colour, its title, and the others faintly behind it.

use std::f64::consts::PI;

use super::colour::palette;
use super::glyph_cache::Text;
use super::sketch::Sketch;
use super::wording::level_title;
use super::{Stage, panels};
use crate::geometry::{Bounds, Point, Pose, Region, SiteM, TableMm, Vector};

/// The brightness of what is on a level that is not shown.
pub const FAINT: f32 = 0.25;
const TITLE_HEIGHT: f64 = 22.0;

/// The floors' edges and their voids.
pub fn draw_floors(sketch: &mut Sketch, stage: &Stage) {
    let (scene, space, unit) = (&stage.scene, stage.space, stage.space.unit());
    let on_table = |corner| space.to_table(corner);
    if let Some(floor) = scene.drawn_floor().filter(|_| !scene.levels.are_several()) {
        sketch.outline(
            &floor.map(on_table).into(),
            1.2 * unit,
            palette::WALL.dimmed(0.8),
        );
    }
    let levels = || scene.levels.iter().filter(|_| scene.levels.are_several());
    for (id, level) in levels() {
        let sheet = &scene.levels.sheet;
        let is_next = |&other: &_| {
            space.shows_level(other)
                && other != id
                && (space.stack.is_some() || id.0.abs_diff(other.0) == 1)
        };
        for other in sheet.levels().filter(is_next) {
            let behind = level
                .floor
                .map(|corner| on_table(corner - sheet.offset(id) + sheet.offset(other)));
            sketch.outline(&behind.into(), 0.8 * unit, palette::level(id).dimmed(FAINT));
        }
    }
    for wall in scene.obstacles.iter().filter(|wall| !is_shown(stage, wall)) {
        sketch.fill(&wall.map(on_table), palette::WALL.dimmed(FAINT / 2.0));
    }
    for (id, level) in levels().filter(|&(id, _)| space.shows_level(id)) {
        sketch.outline(
            &level.floor.map(on_table).into(),
            1.8 * unit,
            palette::level(id),
        );
    }
    for void in scene.voids.iter().filter(|void| is_shown(stage, void)) {
        let (outline, colour) = (
            void.outline.map(on_table),
            palette::level(scene.levels.sheet.level_at(void.outline.corners[0])),
        );
        // Plans cross out a void.
        let corner = |quarter: usize| outline.corners[quarter * outline.corners.len() / 4];
        for ends in [[corner(0), corner(2)], [corner(1), corner(3)]]
            .iter()
            .filter(|ends| outline.contains(ends[0].lerp(ends[1], 0.5)))
        {
            sketch.line(ends, 0.6 * unit, colour.dimmed(0.35));
        }
        sketch.outline(&outline.into(), 1.2 * unit, colour.dimmed(0.8));
    }
}

pub fn is_shown(stage: &Stage, region: &Region<SiteM>) -> bool {
    region
        .outline
        .corners
        .first()
        .is_none_or(|&corner| stage.space.shows(corner))
}

/// A tab on each long side of each level that is shown. Returns the room that they take.
pub fn write_titles(sketch: &mut Sketch, stage: &Stage) -> Vec<Bounds<TableMm>> {
    let (levels, space, unit) = (&stage.scene.levels, stage.space, stage.space.unit());
    let mut taken = Vec::new();
    for (id, level) in levels
        .iter()
        .filter(|&(id, _)| levels.are_several() && space.shows_level(id))
    {
        // Round the whole building, as stairs reach beyond an upper floor.
        let panel = levels.sheet.building.translate(levels.sheet.offset(id));
        let floor =
            Bounds::from_points([panel.min, panel.max].map(|corner| space.to_table(corner)));
        let text = Text::bold(
            level_title(&level.name, level.elevation_m),
            14.0 * unit,
            palette::BLACK,
        )
        .within(floor.width().max(120.0 * unit) - 16.0 * unit);
        let half = Vector::new(text.width() / 2.0 + 8.0 * unit, TITLE_HEIGHT / 2.0 * unit);
        let room = space.area.inflate(-half.x, -half.y - panels::DEPTH * unit);
        let is_beside = !room.contains(floor.min + Vector::new(half.x, -half.y))
            && floor.min.x - half.x > room.min.x
            && space.stack.is_some();
        let offset = if is_beside {
            Vector::new(-half.x, floor.height() / 3.0)
        } else {
            Vector::new(half.x, -half.y)
        };
        let tabs = [(floor.min + offset, 0.0), (floor.max - offset, PI)];
        for (centre, angle) in tabs.into_iter().take(if stage.is_upright { 1 } else { 2 }) {
            let centre: Point<TableMm> = centre.max(room.min).min(room.max);
            sketch.plate(
                Pose { centre, angle },
                (half * 2.0).to_array(),
                3.0 * unit,
                palette::level(id).dimmed(0.85),
            );
            sketch.write(&text, Pose { centre, angle });
            taken.push(Bounds::new(centre - half, centre + half));
        }
    }
    taken
}
