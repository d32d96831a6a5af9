//! What never moves: the floor, its walls, and the fixed goals, entrances and stops.

use super::signs::Sign;
use super::sprite::Sprite;
use super::{Canvas, Sketch, Stage, palette};
use crate::geometry::{Point, Polygon, Region, SiteM, TableMm};
use crate::scene::GoalId;

/// Paints what lies under the crowd, and returns the lettering that goes over it.
pub fn draw(stage: &Stage, canvas: &mut Canvas) -> Sprite {
    let (scene, unit) = (&stage.scene, stage.unit());
    let on_table = |point| stage.siting.to_table(point);
    let (mut ground, mut lettering) =
        (Sketch::new(&stage.projector), Sketch::new(&stage.projector));
    let is_open = |point: Point<TableMm>| {
        let point = stage.siting.to_site(point);
        scene
            .floor
            .as_ref()
            .is_none_or(|floor| floor.contains(point))
            && !scene
                .obstacles
                .iter()
                .any(|obstacle| obstacle.contains(point))
    };
    if let Some(floor) = &scene.floor {
        ground.outline(
            &floor.map(on_table).into(),
            1.2 * unit,
            palette::WALL.dimmed(0.8),
        );
    }
    for (sign, outline) in fixed_signs(stage) {
        let area = Region::from(outline.map(on_table));
        ground.fill(&area, sign.colour.dimmed(0.3));
        ground.outline(&area, 1.2 * unit, sign.colour);
        sign.arrows(&mut ground, &area.outline, unit, is_open);
        sign.write_beside(&mut lettering, stage, &area.outline, is_open);
    }
    for obstacle in scene
        .obstacles
        .iter()
        .map(|obstacle| obstacle.map(on_table))
    {
        ground.fill(&obstacle, palette::WALL.dimmed(0.3));
        ground.outline(&obstacle, 0.9 * unit, palette::WALL);
    }
    ground.paint(canvas);
    lettering.sprite()
}

fn fixed_signs(stage: &Stage) -> impl Iterator<Item = (Sign, &Polygon<SiteM>)> {
    let scene = &stage.scene;
    let goals = scene.goals.iter().enumerate().filter_map(|(id, goal)| {
        Some((Sign::goal(&goal.name, GoalId(id)), goal.outline.as_ref()?))
    });
    let entrances = scene.entrances.iter().map(|entrance| {
        (
            Sign::entrance(&entrance.name, &entrance.arrivals),
            &entrance.outline,
        )
    });
    goals.chain(entrances).chain(
        scene
            .stops
            .iter()
            .map(|stop| (Sign::stop(&stop.name), &stop.outline)),
    )
}
