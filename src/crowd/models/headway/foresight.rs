//! What a walker takes in with a glance: how crowded it is ahead, and whom to steer round.

use std::f32::consts::FRAC_PI_2;

use pulp::Simd;

use super::columns::{Columns, Others, Pair};
use super::lanes::{LANES, Lanes, Operand};
use super::parameters as p;
use crate::crowd::Vec2;
use crate::crowd::ground::{Ground, Segment};
use crate::crowd::models::Surroundings;
use crate::crowd::person::Person;

/// Two radii of the people whom a density counts as one each.
const USUAL_RADII_M: f32 = 0.38;

/// Somebody who will pass nearer the middle than this is avoided less firmly, which steadies the choice of side.
const CLEARLY_ASIDE_M: f32 = 0.125;
/// The share of speed that is left at the jam density.
const NEVER_QUITE_STILL: f32 = 0.05;

#[derive(Clone, Copy)]
pub struct Glance {
    /// The share of the free speed that the crowd ahead takes away.
    pub slowing: f32,
    /// The tangent of the angle by which to turn left from the route.
    pub veer: f32,
}

/// The disc that a glance takes in: how far ahead its centre is, and its radius. In a crowd one
/// sees less far.
#[inline(always)]
pub fn view(slowing: f32) -> (f32, f32) {
    let reach = (3.0 - 3.5 * slowing).max(1.3);
    (reach - 0.7, reach)
}

#[inline(always)]
pub fn glance<S: Simd>(
    simd: S,
    me: &Person,
    pace: f32,
    last: Glance,
    columns: &Columns,
    surroundings: &Surroundings,
) -> Glance {
    let (ahead, reach) = view(last.slowing);
    let walls = flanking_walls(me, surroundings.ground);
    let expected_pace = (pace + me.wanted_speed) / 2.0;
    let [mut everybody, mut opposed, mut veer] = [0.0.lanes(simd); 3];
    for row in surroundings
        .neighbours
        .around(me.at + me.wanted * ahead, reach)
    {
        let mut start = row.start;
        while start < row.end {
            let others = columns.seen_by(simd, me, start, row.end);
            let mut seen = others.present;
            for wall in walls.iter().flatten() {
                seen = seen * (1.0 - hidden(wall, me.at, others.offset));
            }
            let place = Pair {
                x: others.offset.along(me.wanted),
                y: others.offset.left_of(me.wanted),
            };
            let in_view = ((1.0
                - ((place.x - ahead).squared() + place.y.squared()) * (1.0 / (reach * reach)))
                * 3.0)
                .unit();
            let weight = seen * crowding(&others, place);
            everybody += weight;
            opposed += weight * others.opposition;
            veer += seen
                * in_view
                * (threat(me, expected_pace, &others, place)
                    + intrusion(&others, place)
                    + oncoming(&others, place));
            start += LANES;
        }
    }
    let (wall_veer, hemmed) = shy_from(me, &walls);
    let per_m2 = 1.0 / (USUAL_RADII_M * USUAL_RADII_M * FRAC_PI_2 * p::PATCH_M * p::PATCH_M);
    Glance {
        slowing: 1.0 - share_of_speed(everybody.sum() * per_m2, opposed.sum() * per_m2, hemmed),
        veer: (wall_veer - veer.sum()).clamp(-p::MOST_VEER, p::MOST_VEER),
    }
}

/// From the density ahead, and its part that is weighted by opposition.
#[inline(always)]
fn share_of_speed(density: f32, opposed: f32, hemmed: f32) -> f32 {
    let felt = (density + p::ONCOMING_WEIGHT * opposed) * (1.0 + p::WALL_WEIGHT * hemmed)
        / p::HALF_SPEED_DENSITY;
    let crowded = felt * felt * (1.0 - p::LATE_SLOWING + p::LATE_SLOWING * felt);
    // Only their own stream stops people: two that stopped for each other would never part.
    let jammed = ((density - 2.0 * opposed).max(0.0) / p::JAM_DENSITY).powi(4);
    (p::SHUFFLE + (1.0 - p::SHUFFLE) / (1.0 + crowded)) * (1.0 - jammed).max(NEVER_QUITE_STILL)
}

/// Each one's weight in the density. `place` is ahead and to the left, along the route.
#[inline(always)]
fn crowding<S: Simd>(others: &Others<S>, place: Pair<S>) -> Lanes<S> {
    let kernel = (1.0
        - ((place.x - p::PATCH_AHEAD_M).squared() + place.y.squared())
            * (1.0 / (p::PATCH_M * p::PATCH_M)))
        .max(0.0);
    let in_front = (place.x / others.distance * 2.0 + 0.5).unit();
    kernel * in_front * others.radii.squared()
}

/// How near and how soon each will pass if neither turns; positive for passing on the left.
#[inline(always)]
fn threat<S: Simd>(me: &Person, pace: f32, others: &Others<S>, place: Pair<S>) -> Lanes<S> {
    let relative = Pair {
        x: others.velocity.along(me.wanted) - pace,
        y: others.velocity.left_of(me.wanted),
    };
    let time = (place.dot(relative) / (-0.05 - relative.dot(relative))).max(0.0);
    let miss = Pair {
        x: place.x + relative.x * time,
        y: place.y + relative.y * time + others.opposition * p::KEEP_RIGHT_M,
    };
    let nearness = (1.0 - miss.dot(miss) / (others.radii + p::BERTH_M).squared()).max(0.0);
    let urgency = (1.0 - time * (1.0 / p::HORIZON_S)).max(0.0) * (time * 5.0).min(1.0);
    let side = (miss.y * (1.0 / CLEARLY_ASIDE_M)).signed_unit();
    nearness * urgency * side * (p::OVERTAKE + others.opposition * p::DODGE)
}

/// How far each is inside the walker's personal space; positive on the left.
#[inline(always)]
fn intrusion<S: Simd>(others: &Others<S>, place: Pair<S>) -> Lanes<S> {
    let depth = (1.0 - (others.distance - others.radii) * (1.0 / p::PERSONAL_SPACE_M)).unit();
    depth.squared() * p::KEEP_APART * place.y / others.distance
}

/// How squarely each is coming the other way in the walker's file; positive on the left.
#[inline(always)]
fn oncoming<S: Simd>(others: &Others<S>, place: Pair<S>) -> Lanes<S> {
    let head_on = (others.opposition * 2.0 - 1.0).max(0.0);
    let aside = place.y + p::KEEP_RIGHT_M;
    let near_path = (1.0 - (aside * (1.0 / p::FILE_M)).squared()).max(0.0);
    head_on * near_path * place.x.unit() * (aside * 3.0).signed_unit() * p::LEAVE_FILE
}

/// 1 for those behind `wall`.
#[inline(always)]
fn hidden<S: Simd>(wall: &Segment, eye: Vec2, offset: Pair<S>) -> Lanes<S> {
    let start = wall.from - eye;
    let between_ends = offset.left_of(start) * offset.left_of(start + wall.along);
    let eye_side = start.cross(wall.along);
    let beyond = (offset.left_of(wall.along) + eye_side) * eye_side;
    between_ends.max(beyond).below(0.0)
}

/// The nearest wall within a metre on the right, and on the left.
fn flanking_walls(me: &Person, ground: &Ground) -> [Option<Segment>; 2] {
    let (mut walls, mut squares) = ([None; 2], [1.0; 2]);
    for wall in ground.walls_near(me.at) {
        let offset = wall.nearest(me.at) - me.at;
        let hand = usize::from(me.wanted.cross(offset) > 0.0);
        if offset.square_length() < squares[hand] {
            (walls[hand], squares[hand]) = (Some(*wall), offset.square_length());
        }
    }
    walls
}

/// The veer away from the walls, and how hemmed in they leave the walker, from 0 to 2.
fn shy_from(me: &Person, walls: &[Option<Segment>; 2]) -> (f32, f32) {
    let (mut veer, mut hemmed) = (0.0, 0.0);
    for wall in walls.iter().flatten() {
        let offset = wall.nearest(me.at) - me.at;
        let distance = offset.length().max(1e-3);
        let closeness = (1.0 - (distance - me.wall_radius) / p::WALL_SPACE_M).clamp(0.0, 1.0);
        veer -= p::KEEP_OFF_WALL * closeness * closeness * me.wanted.cross(offset) / distance;
        hemmed += 1.0 - distance;
    }
    (veer, hemmed)
}
