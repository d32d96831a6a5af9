//! What a walker takes in with a glance: how crowded it is ahead, and whom to steer round.
//!
//! ```text
//! threat = (1 − |m|²/(r + b)²)₊ (1 − t/H)₊ ⟨t/0.2⟩ ⟪m_y/0.125⟫ (overtake + dodge · o)
//! ```
//!
//! t is the time of closest approach if neither turns, and m the offset then, shifted left by β o.
//! The aim is e, turned away by the angle whose tangent is the sum of the threats and of the terms
//! for personal space, walls and a change of lane. Nobody is seen behind the flanking walls.

use pulp::Simd;

use super::columns::{Columns, Others, Pair};
use super::crowding::Patch;
use super::lanes::{LANES, Lanes, Operand};
use crate::crowd::ground::{Ground, REACH_M, Segment};
use crate::crowd::models::Surroundings;
use crate::crowd::person::Person;
use crate::crowd::{Parameters, Vec2};

/// Somebody who will pass nearer the middle than this is avoided less firmly, which steadies the choice of side.
const CLEARLY_ASIDE_M: f32 = 0.125;
/// Lanes matter less and less from here on, or two who make for one spot would circle it.
const LAST_STRETCH_M: f32 = 3.0;
/// However narrow a passage, this share of the patch ahead counts as open.
const LEAST_OPEN: f32 = 0.2;
/// So near to a wall, people queue along it.
const NEAR_WALL_M: f32 = 0.7;

#[derive(Clone, Copy)]
pub struct Glance {
    /// The share of the free speed that the crowd ahead takes away.
    pub slowing: f32,
    /// The tangent of the angle by which to turn left from the route.
    pub veer: f32,
    /// 0 to 1: how far they have given up their distance to hold their place in a merge.
    pub urge: f32,
    /// What they keep to the person in front.
    pub time_gap_s: f32,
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
    let p = surroundings.world.parameters;
    let (ahead, reach) = view(last.slowing);
    let walls = flanking_walls(me, surroundings.ground);
    let expected_pace = (pace + me.wanted_speed) / 2.0;
    let mut patch = Patch::empty(simd);
    let [mut veer, mut in_lane] = [0.0.lanes(simd); 2];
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
            let in_view = seen
                * ((1.0
                    - ((place.x - ahead).squared() + place.y.squared()) * (1.0 / (reach * reach)))
                    * 3.0)
                    .unit();
            patch.add(p, &others, place, seen, me.wanted);
            veer += in_view
                * (threat(p, me, expected_pace, &others, place) + intrusion(p, &others, place));
            let head_on = in_view * (others.opposition * 2.0 - 1.0).max(0.0);
            in_lane += head_on * lane(p, place);
            start += LANES;
        }
    }
    let in_lane = in_lane.sum();
    let far_to_go = (me.cost / LAST_STRETCH_M).clamp(0.0, 1.0);
    let lane_veer = p.change_lane * far_to_go * in_lane / (1.0 + in_lane.abs());
    let urge = patch.next_urge(p, last.urge, last.slowing, in_the_open(me, &walls));
    let hemmed = 1.0 / open_share(p, me, &walls) - 1.0;
    let spacing = (1.0 + p.wall_wariness * hemmed) / (1.0 + p.closing_up * urge);
    Glance {
        time_gap_s: p.time_gap_s * spacing.powf(p.gap_power),
        slowing: 1.0 - patch.share_of_speed(p, spacing),
        veer: (shy_from(p, me, last.slowing, &walls) - veer.sum() - lane_veer)
            .clamp(-p.most_veer, p.most_veer),
        urge,
    }
}

/// How near and how soon each will pass if neither turns; positive for passing on the left.
#[inline(always)]
fn threat<S: Simd>(
    p: &Parameters,
    me: &Person,
    pace: f32,
    others: &Others<S>,
    place: Pair<S>,
) -> Lanes<S> {
    let relative = Pair {
        x: others.velocity.along(me.wanted) - pace,
        y: others.velocity.left_of(me.wanted),
    };
    let time = (place.dot(relative) / (-0.05 - relative.dot(relative))).max(0.0);
    let miss = Pair {
        x: place.x + relative.x * time,
        y: place.y + relative.y * time + others.opposition * p.keep_right_m,
    };
    let nearness = (1.0 - miss.dot(miss) / (others.radii + p.berth_m).squared()).max(0.0);
    let urgency = (1.0 - time * (1.0 / p.horizon_s)).max(0.0) * (time * 5.0).min(1.0);
    let side = (miss.y * (1.0 / CLEARLY_ASIDE_M)).signed_unit();
    nearness * urgency * side * (p.overtake + others.opposition * p.dodge)
}

/// How far each is inside the walker's personal space; positive on the left.
#[inline(always)]
fn intrusion<S: Simd>(p: &Parameters, others: &Others<S>, place: Pair<S>) -> Lanes<S> {
    let depth = (1.0 - (others.distance - others.radii)).unit();
    depth.squared() * p.keep_apart * place.y / others.distance
}

/// Positive where an oncoming stream is better passed on the right, negative where on the left.
#[inline(always)]
fn lane<S: Simd>(p: &Parameters, place: Pair<S>) -> Lanes<S> {
    let aside = place.y + p.cross_over_m;
    let near_path = (1.0 - (aside * (1.0 / (p.cross_over_m + p.lane_gap_m))).squared()).max(0.0);
    near_path * place.x.unit() * (aside * 2.0).signed_unit()
}

/// 1 for those behind `wall`.
#[inline(always)]
fn hidden<S: Simd>(wall: &Segment, eye: Vec2, offset: Pair<S>) -> Lanes<S> {
    let start = wall.from - eye;
    let between_ends = offset.left_of(start) * offset.left_of(start + wall.along);
    let eye_side = start.perp_dot(wall.along);
    let beyond = (offset.left_of(wall.along) + eye_side) * eye_side;
    between_ends.max(beyond).below(0.0)
}

/// The nearest wall on the right, and on the left, if it is near.
fn flanking_walls(me: &Person, ground: &Ground) -> [Option<Segment>; 2] {
    let (mut walls, mut squares) = ([None; 2], [REACH_M * REACH_M; 2]);
    for wall in ground.walls_near(me.at) {
        let offset = wall.nearest(me.at) - me.at;
        let hand = usize::from(me.wanted.perp_dot(offset) > 0.0);
        if offset.length_squared() < squares[hand] {
            (walls[hand], squares[hand]) = (Some(*wall), offset.length_squared());
        }
    }
    walls
}

/// The veer away from the walls. In a crowd people also turn from one that they are heading into, so as
/// not to be pinned to it; so a queue grows backwards from a door, not along its wall.
fn shy_from(p: &Parameters, me: &Person, slowing: f32, walls: &[Option<Segment>; 2]) -> f32 {
    let veer = |wall: &Segment| {
        let offset = wall.nearest(me.at) - me.at;
        let distance = offset.length().max(1e-3);
        let closeness = (1.0 - (distance - me.wall_radius) / p.wall_space_m).clamp(0.0, 1.0);
        let pinned = slowing * me.wanted.dot(offset).max(0.0) / distance;
        -(p.keep_off_wall * closeness * closeness + p.avoid_pinning * pinned)
            * me.wanted.perp_dot(offset)
            / distance
    };
    walls.iter().flatten().map(veer).sum()
}

/// From 0 near a wall to 1 where none is in reach.
fn in_the_open(me: &Person, walls: &[Option<Segment>; 2]) -> f32 {
    let nearest = walls
        .iter()
        .flatten()
        .map(|wall| wall.distance(me.at))
        .fold(REACH_M, f32::min);
    ((nearest - NEAR_WALL_M) / (REACH_M - NEAR_WALL_M)).max(0.0)
}

/// The share that the walls leave of a patch just ahead. A straight wall at d from its centre takes about (1 − d)²/2.
fn open_share(p: &Parameters, me: &Person, walls: &[Option<Segment>; 2]) -> f32 {
    let centre = me.at + me.wanted * (p.patch_ahead_m / 2.0);
    let taken = |wall: &Segment| {
        let inside = 1.0 - (wall.distance(centre) - p.wall_margin_m);
        inside.clamp(0.0, 1.0).powi(2) / 2.0
    };
    (1.0 - walls.iter().flatten().map(taken).sum::<f32>()).max(LEAST_OPEN)
}
