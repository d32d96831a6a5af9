//! What never moves: the floor, its walls, and the fixed goals, entrances, stops and gates.

use image::{Luma, imageops};

use super::colour::scaled;
use super::levels;
use super::signs::Sign;
use super::sprite::Sprite;
use super::{Canvas, Sketch, Stage, palette};
use crate::geometry::{Bounds, Point, Polygon, Region, SiteM, TableMm};
use crate::scene::{Location, Marks, PlaceId, Underlay};

/// Walls with more corners than this get hairline edges, which keep the detail apart and are quick.
const INTRICATE_CORNERS: usize = 3000;
const HAIRLINE_PX: f64 = 0.8;
/// The projector's lens bends nothing over so short a stretch.
const STRAIGHT_PX: usize = 32;

/// Paints what lies under the crowd, and returns the lettering that goes over it, with the room that each name takes.
pub fn draw(stage: &Stage, canvas: &mut Canvas) -> (Sprite, Vec<Bounds<TableMm>>) {
    let (scene, unit) = (&stage.scene, stage.space.unit());
    let on_table = |point| stage.space.to_table(point);
    let mut ground = Sketch::new(&stage.projector);
    let mut lettering = Sketch::new(&stage.projector);
    let blocked = blocked_pixels(stage, canvas.size);
    let is_open = |point: Point<TableMm>| {
        let pixel = stage
            .projector
            .pixel(point, 0.0)
            .round()
            .try_cast::<usize>();
        let pixel = pixel.filter(|pixel| pixel.x < blocked.size[0] && pixel.y < blocked.size[1]);
        let on_floor = |floor: &Polygon<SiteM>| floor.contains(stage.space.to_site(point));
        (scene.drawn_floor().is_none() || scene.floors().any(on_floor))
            && pixel
                .is_none_or(|pixel| blocked.pixels[pixel.y * blocked.size[0] + pixel.x] >> 24 < 128)
    };
    if let Some(underlay) = scene
        .underlay
        .as_ref()
        .filter(|underlay| stage.space.shows_level(underlay.level))
    {
        show_underlay(stage, underlay, canvas);
    }
    levels::draw_floors(&mut ground, stage);
    // People are served there, and the names of these are placed with their figures.
    let is_served = |place| matches!(place, PlaceId::Stop(_) | PlaceId::Gate(_));
    let places = || {
        (scene.fixed_outlines()).filter(|(place, outline)| {
            !matches!(place, PlaceId::Connector(_)) && stage.space.shows(outline.corners[0])
        })
    };
    let served = places().filter(|&(place, _)| is_served(place));
    let mut names: Vec<_> = served
        .map(|(_, outline)| outline.map(on_table).bounds())
        .collect();
    names.extend(levels::write_titles(&mut lettering, stage));
    for (place, outline) in places() {
        let (sign, area) = (Sign::of(scene, place), Region::from(outline.map(on_table)));
        if let Location::Fixed(
            _,
            Marks {
                front: Some(line), ..
            },
        ) = scene.location_of(place)
        {
            sign.mark_front(&mut ground, line.map(on_table), true, unit);
            continue;
        }
        ground.fill(
            &area,
            sign.colour
                .dimmed(if is_served(place) { 0.16 } else { 0.3 }),
        );
        ground.outline(
            &area,
            1.2 * unit,
            sign.colour.dimmed(if is_served(place) { 0.7 } else { 1.0 }),
        );
        sign.arrows(&mut ground, &area.outline, unit, is_open);
        if !is_served(place) {
            names.push(sign.write_beside(&mut lettering, stage, &area.outline, is_open, &names));
        }
    }
    for area in scene
        .areas
        .iter()
        .filter(|area| stage.space.shows(area.outline.corners[0]))
    {
        ground.outline(
            &area.outline.map(on_table).into(),
            0.7 * unit,
            palette::QUIET.dimmed(0.45),
        );
    }
    let edge_mm = if is_intricate(stage) {
        HAIRLINE_PX / stage.pixels_per_mm()
    } else {
        0.9 * unit
    };
    for obstacle in scene
        .obstacles
        .iter()
        .filter(|obstacle| levels::is_shown(stage, obstacle))
        .map(|obstacle| obstacle.map(on_table))
    {
        ground.fill(&obstacle, palette::WALL.dimmed(0.3));
        ground.outline(&obstacle, edge_mm, palette::WALL);
    }
    ground.paint(canvas);
    (lettering.sprite(), names)
}

/// The walls as a mask, which answers at once however many edges they have.
fn blocked_pixels(stage: &Stage, size: [usize; 2]) -> Canvas {
    let (mut walls, mut mask) = (Sketch::new(&stage.projector), Canvas::new(size));
    for obstacle in stage
        .scene
        .obstacles
        .iter()
        .filter(|obstacle| levels::is_shown(stage, obstacle))
    {
        walls.fill(
            &obstacle.map(|point| stage.space.to_table(point)),
            palette::WHITE,
        );
    }
    walls.paint(&mut mask);
    mask
}

fn is_intricate(stage: &Stage) -> bool {
    let rings = stage.scene.obstacles.iter().flat_map(Region::rings);
    rings.map(|ring| ring.corners.len()).sum::<usize>() > INTRICATE_CORNERS
}

fn show_underlay(stage: &Stage, underlay: &Underlay, canvas: &mut Canvas) {
    let projector = &stage.projector;
    let picture = underlay.picture_for(stage.pixels_per_mm() * stage.space.scale.mm_per_m());
    let share_at = |x: usize, y: usize| {
        let point = projector.on_table(Point::new(x as f64, y as f64), 0.0);
        Point::<()>::from(underlay.share_at(stage.space.to_site(point))).to_f32()
    };
    for (y, row) in canvas.pixels.chunks_mut(canvas.size[0].max(1)).enumerate() {
        for (x, stretch) in (0..).step_by(STRAIGHT_PX).zip(row.chunks_mut(STRAIGHT_PX)) {
            let (from, to) = (share_at(x, y), share_at(x + STRAIGHT_PX, y));
            for (step, pixel) in stretch.iter_mut().enumerate() {
                let share = from.lerp(to, step as f32 / STRAIGHT_PX as f32);
                if let Some(Luma([level])) = imageops::sample_bilinear(&picture, share.x, share.y) {
                    *pixel = scaled(
                        palette::QUIET.packed(),
                        (f64::from(level) * underlay.brightness) as u32,
                    );
                }
            }
        }
    }
}
