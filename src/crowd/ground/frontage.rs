//! How many people a place can take, from the part of it that walls leave open.

use super::{Area, Ground, Segment};
use crate::crowd::Vec2;

/// Outlines and areas are tried at about so many points.
const PROBES: f32 = 600.0;
/// Nearer to a wall than this, an outline is drawn on it.
const ON_WALL_M: f32 = 0.005;
/// One person can always get to a goal, however small it is drawn.
const NARROWEST_M: f32 = 0.5;
/// An outline this near to the open floor can be touched from there.
const TOUCHING_M: f32 = 0.05;
/// A goal that stops this far short of a door's jambs is still laid over it.
const OVERHANG_M: f32 = 0.1;
/// And one this near to a door's mouth, as a hand lays a card, still stands for that door.
const BEFORE_DOOR_M: f32 = 0.5;
/// A goal this near to a wall stands against it.
const AGAINST_WALL_M: f32 = 0.3;
/// A goal whose short side is on a wall is a door in that wall, unless it is longer than so many such sides.
const DEEPEST_DOORMAT: f32 = 3.2;
/// A deeper goal is a place of its own, whatever doorways it covers.
const DEEPEST_THRESHOLD_M: f32 = 5.0;
/// How far a body stands out from its centre.
const BODY_M: f32 = 0.19;
/// People a square metre where they stand by choice: within Fruin's level D for queues.
const STANDING_DENSITY: f32 = 2.5;
/// The directions tried for the tightest rectangle, as a round outline has very many.
const MOST_DIRECTIONS: usize = 64;

/// The door that a goal stands for.
#[derive(Clone, Copy, Debug)]
pub struct Frontage {
    pub width_m: f32,
    /// It leads into a wall, so there is no floor beyond it to walk on over.
    pub is_in_wall: bool,
}

impl Ground {
    /// The width is the goal's length where it is on open floor, the side that it turns to a wall, or
    /// the doorway that it is laid over. `drawn_m` is the length of one that was drawn as a line.
    pub(super) fn frontage_of(&self, goal: &Area, drawn_m: Option<f64>) -> Frontage {
        let perimeter: f32 = goal.edges().map(|[a, b]| (b - a).length()).sum();
        let stride = perimeter / PROBES;
        let outline: Vec<_> = (goal.edges())
            .flat_map(|[a, b]| {
                let probes = ((b - a).length() / stride).ceil();
                (0..probes as usize).map(move |k| a.lerp(b, (k as f32 + 0.5) / probes))
            })
            .collect();
        let those = |holds: &dyn Fn(Vec2) -> bool| -> Vec<Vec2> {
            outline.iter().copied().filter(|&at| holds(at)).collect()
        };
        let mut open = those(&|at| self.has_room(at, ON_WALL_M));
        if (open.len() as f32) * stride < NARROWEST_M {
            // It is drawn in a wall, or beyond the floor's edge.
            open = those(&|at| self.clearance(at) < TOUCHING_M || self.has_room(at, 0.0));
        }
        let directions = goal.edges().filter_map(|[a, b]| (b - a).try_normalize());
        let size =
            |points: &[Vec2], along: Vec2| [along, along.perp()].map(|axis| extent(points, axis));
        let area = |&along: &Vec2| {
            let [length, depth] = size(&open, along);
            (length + stride) * (depth + stride)
        };
        let along = (directions.take(MOST_DIRECTIONS)).min_by(|a, b| area(a).total_cmp(&area(b)));
        let along = along.unwrap_or_default();
        let mut on_wall = open.clone();
        on_wall.retain(|&at| self.clearance(at) < AGAINST_WALL_M);
        let (sides, touching) = (size(&open, along), size(&on_wall, along));
        let (long, short) = if sides[0] > sides[1] { (0, 1) } else { (1, 0) };
        let is_doormat = touching[short] > 0.8 * sides[short]
            && touching[long] < 1.5 * AGAINST_WALL_M
            && sides[long] < DEEPEST_DOORMAT * sides[short];
        let (front, depth) = if is_doormat {
            (short, long)
        } else {
            (long, short)
        };
        let through = [along, along.perp()][depth] * (sides[depth] / 2.0 + AGAINST_WALL_M);
        let middle = open.iter().copied().sum::<Vec2>() / open.len().max(1) as f32;
        let widths = [sides[front] + stride, open.len() as f32 * stride]
            .into_iter()
            .chain(drawn_m.map(|metres| metres as f32));
        let widths = widths.chain(self.doorway_under(goal, &outline));
        Frontage {
            width_m: widths.fold(f32::MAX, f32::min).max(NARROWEST_M),
            is_in_wall: !(self.in_sight(middle, middle + through)
                && self.in_sight(middle, middle - through)),
        }
    }

    /// The least open width on a line through `goal` that runs from jamb to jamb. `outline` is points along its edge.
    fn doorway_under(&self, goal: &Area, outline: &[Vec2]) -> Option<f32> {
        let is_under = |at: Vec2| goal.is_within(at, OVERHANG_M);
        // The point of a jamb that is nearest to the goal, and the way from there to the goal along the jamb.
        let foot = |jamb: &Segment| {
            let (along, length) = (jamb.along.try_normalize()?, jamb.along.length());
            let inset = (length / 2.0).min(0.02);
            let from_start = (goal.centre() - jamb.from)
                .dot(along)
                .clamp(inset, length - inset);
            let (at, middle) = (jamb.from + along * from_start, jamb.from + jamb.along / 2.0);
            let onward = along * (goal.centre() - at).dot(along).signum();
            let shifts = [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| onward * share * BEFORE_DOOR_M);
            let shifted = shifts.into_iter().find(|&shift| is_under(at + shift));
            match is_under(middle) {
                true => Some((middle, Vec2::ZERO)),
                false => shifted.map(|shift| (at, shift)),
            }
        };
        let spots = outline
            .iter()
            .step_by(outline.len() / MOST_DIRECTIONS + 1)
            .copied()
            .chain([goal.centre()]);
        let mut jambs: Vec<&Segment> = Vec::new();
        for wall in spots.flat_map(|at| self.walls_near(at)) {
            let is_new = !jambs
                .iter()
                .any(|known| (known.from, known.along) == (wall.from, wall.along));
            if is_new && jambs.len() < MOST_DIRECTIONS && foot(wall).is_some() {
                jambs.push(wall);
            }
        }
        let across = |jamb: &&Segment| {
            let ((middle, shift), along) = (foot(jamb)?, jamb.along.try_normalize()?);
            let reach = (goal.high - goal.low).length() + OVERHANG_M;
            let stride = 2.0 * reach / PROBES;
            let probes = (0..=PROBES as u32)
                .map(|k| middle + along.perp() * ((k as f32 + 0.5) * stride - reach));
            // `None` for a wall; else whether the floor there is under the goal.
            let floor: Vec<_> = probes
                .map(|at| self.has_room(at, 0.0).then(|| is_under(at + shift)))
                .collect();
            let leaks = floor
                .windows(2)
                .any(|pair| matches!(pair, [Some(a), Some(b)] if a != b));
            let width = floor.iter().filter(|&&under| under == Some(true)).count() as f32 * stride;
            (!leaks && width > 2.0 * BODY_M && extent(outline, along) < DEEPEST_THRESHOLD_M)
                .then_some(width)
        };
        jambs.iter().filter_map(across).reduce(f32::min)
    }

    /// How many can stand with their centres in `stop`. At least one.
    pub(super) fn standing_room(&self, stop: &Area) -> usize {
        let low = stop.low - Vec2::splat(BODY_M);
        let size = stop.high + Vec2::splat(BODY_M) - low;
        // An even scatter that no wall can line up with.
        let probes = (0..4 * PROBES as u32).map(|k| low + size * super::scattered(k.into()));
        let is_room = |&at: &Vec2| {
            let nearest = stop.nearest(at);
            (nearest - at).length() < BODY_M
                && self.has_room(at, 0.0)
                && self.in_sight(at, at.lerp(nearest, 0.98))
        };
        let share = probes.filter(is_room).count() as f32 / (4.0 * PROBES);
        ((share * size.x * size.y * STANDING_DENSITY) as usize).max(1)
    }
}

fn extent(points: &[Vec2], axis: Vec2) -> f32 {
    let along = || points.iter().map(|point| point.dot(axis));
    (along().fold(f32::MIN, f32::max) - along().fold(f32::MAX, f32::min)).max(0.0)
}
