//! Where each person wants to go in this step, before anybody else is considered.

use super::Vec2;
use super::demand::World;
use super::person::{Activity, GIVE_M, Person};
use super::routing::Destination;
use crate::scene::GoalId;

/// People under a model hurry enough to be out in this time, within the speeds below.
const ESCAPE_S: f32 = 1.0;
const ESCAPE_SPEEDS: [f32; 2] = [1.3, 2.4];
/// People who walk up to a spot slow down over this time.
const SETTLE_S: f32 = 0.4;
const AT_SPOT_M: f32 = 0.15;
const NUDGED_M: f32 = 0.3;
const LOOK_EVERY_STEPS: u64 = 4;
const STRIDE_M: f32 = 0.28;
const STRIDES: usize = 3;

#[inline]
pub fn guide(world: &World, person: &mut Person) {
    if person.has_arrived() {
        person.wanted_speed = person.free_speed;
        return;
    }
    let (waypoint, route) = person.waypoint;
    let is_stale = (world.step + u64::from(person.id)).is_multiple_of(LOOK_EVERY_STEPS)
        || route != person.route
        || (waypoint - person.at).length_squared() < STRIDE_M * STRIDE_M
        || person.displaced
        || person.is_wedged
        || person.cut_off;
    if is_stale {
        look_along_route(world, person);
    }
    let is_stuck = person.cut_off || person.velocity == Vec2::ZERO;
    person.displaced =
        world.ground.pieces.covers(person.at) || (is_stuck && is_pinched(world, person));
    if person.displaced {
        return lead_out(world, person);
    }
    let limit = match person.activity {
        Activity::AtStop { spot, .. } | Activity::Attracted { spot, .. } => {
            person.cut_off = false;
            let offset = spot - person.at;
            return want(person, offset, (offset.length() - AT_SPOT_M) / SETTLE_S);
        }
        Activity::ToSpot { spot, facing, .. } => {
            let (offset, distance) = (spot - person.at, spot.distance(person.at));
            (person.cut_off, person.cost) = (false, distance);
            // Somebody who has been nudged does not turn round for it.
            let is_there = distance
                < if person.wanted_speed == 0.0 {
                    NUDGED_M
                } else {
                    AT_SPOT_M + 0.05
                };
            return match is_there {
                true => want(person, Vec2::from_angle(facing), 0.0),
                false => want(person, offset, (distance - AT_SPOT_M / 2.0) / SETTLE_S),
            };
        }
        // They keep their direction, to walk on in.
        Activity::AtGoal { .. } => return want(person, person.wanted, 0.0),
        Activity::Delayed { .. } | Activity::AwaitingGoal => 0.0,
        _ => f32::INFINITY,
    };
    want(
        person,
        person.waypoint.0 - person.at,
        if person.cut_off { 0.0 } else { limit },
    );
}

/// People make for a point a few strides on. The lattice hardly shows in that, as it does in the direction at one spot.
fn look_along_route(world: &World, person: &mut Person) {
    let way_at = |at| world.way(person, at);
    let way = way_at(person.at);
    let stride = |at| way_at(at).map_or(at, |way| at + way.direction * STRIDE_M);
    let first = person.at + way.map_or(Vec2::ZERO, |way| way.direction * STRIDE_M);
    let waypoint = if world.ground.walls_near(person.at).next().is_none() {
        person.at.lerp(first, STRIDES as f32)
    } else {
        let last = (1..STRIDES).fold(first, |at, _| stride(at));
        let is_clear = (last - person.at).dot(first - person.at) > 0.0
            && world.ground.in_sight(person.at, last);
        if is_clear { last } else { first }
    };
    let may_be_wedged = way.is_none()
        || person.is_wedged
        || person.velocity == Vec2::ZERO && person.wanted_speed > 0.0;
    let way_out = may_be_wedged
        .then(|| out_of_gap(world, person, way.is_some()))
        .flatten();
    person.waypoint = (way_out.unwrap_or(waypoint), person.route);
    person.is_wedged = way_out.is_some();
    person.cut_off = way.is_none() && !person.is_wedged;
    person.cost = way.map_or(f32::INFINITY, |way| way.cost);
    if let Some(way) =
        way.filter(|_| matches!(person.activity, Activity::ToGoal | Activity::AwaitingGoal))
    {
        person.goal = GoalId(way.label.into());
    }
}

/// A body gives a little, so it can get into a gap that routes take to be shut. This is a point towards an end of that gap
/// from which there is a route: the one towards which it does not narrow, or else the nearer.
#[cold]
fn out_of_gap(world: &World, person: &Person, has_route: bool) -> Option<Vec2> {
    const PROBE_M: f32 = 0.04;
    const MOST_PROBES: usize = 150;
    const ROUNDING_M: f32 = 0.001;
    let width = world.width_of(person) + if has_route { -GIVE_M } else { 2.0 * GIVE_M };
    let [a, b] = world.ground.gap_at(person.at, width)?;
    let way_out = |direction: Vec2| {
        let (mut at, mut narrows) = (person.at, false);
        for probes in 0..MOST_PROBES {
            let gap_m = world.ground.gap_at(at, width).map(|[c, d]| c.distance(d));
            if world.way(person, at).is_some() && !(has_route && gap_m.is_some()) {
                return Some(((narrows, probes), direction));
            }
            narrows |= gap_m.is_some_and(|gap_m| gap_m < a.distance(b) - ROUNDING_M);
            at = world
                .ground
                .slide(at, direction * PROBE_M, person.wall_radius, false);
        }
        None
    };
    let along = (b - a).try_normalize()?.perp();
    let (_, direction) = [along, -along]
        .into_iter()
        .filter_map(way_out)
        .min_by_key(|&(rank, _)| rank)?;
    Some(a.midpoint(b) + direction * STRIDE_M * 1.5)
}

/// Notes who has got to a goal, and who is no longer at one.
#[inline]
pub fn watch_for_goal(world: &World, person: &mut Person) {
    let since_step = match person.activity {
        Activity::ToGoal => world.step as u32,
        Activity::AtGoal { since_step, .. } => since_step,
        _ => return,
    };
    person.activity = Activity::ToGoal;
    if let Some((goal, copy)) = goal_reached(world, person) {
        let copy = copy as u32;
        (person.goal, person.activity) = (goal, Activity::AtGoal { copy, since_step });
    }
}

/// With which of its copies.
#[inline]
fn goal_reached(world: &World, person: &Person) -> Option<(GoalId, usize)> {
    let Destination::Goals(goals) = &world.itineraries.routes[person.route as usize].destination
    else {
        return None;
    };
    let reaches =
        |area| !person.displaced && world.ground.reaches(person.at, person.wall_radius, area);
    let copy_of = |goal: GoalId| world.ground.goals[goal.0].iter().position(reaches);
    goals.iter().find_map(|&goal| Some((goal, copy_of(goal)?)))
}

#[inline]
fn want(person: &mut Person, direction: Vec2, limit: f32) {
    const SLOWEST: f32 = 0.05;
    let length = direction.length();
    person.wanted = if length > 1e-6 {
        direction / length
    } else {
        person.heading
    };
    person.wanted_speed = if limit > SLOWEST {
        limit.min(person.free_speed)
    } else {
        0.0
    };
}

/// Squeezed against a model, where the walls could not make room for the body.
fn is_pinched(world: &World, person: &Person) -> bool {
    let ground = world.ground;
    ground.pieces.index.clearance(person.at) < 1.05 * person.wall_radius
        && ground.clearance(person.at) < 0.9 * person.wall_radius
}

fn lead_out(world: &World, person: &mut Person) {
    let build = world.build_of(person);
    let escape = world.routes.escape(build, person.at);
    // Routes that are a moment behind a moving model know nothing of this spot.
    let (offset, distance) = match escape.filter(|way| way.direction != Vec2::ZERO) {
        Some(way) => (way.direction, way.cost),
        None if escape.is_some() => (out_by_nearest_edge(world, person.at), 0.0),
        None => (Vec2::ZERO, 0.0),
    };
    person.cut_off = escape.is_none() && std::ptr::eq(world.ground, &*world.routes.ground);
    want(person, offset, 0.0);
    if offset != Vec2::ZERO {
        person.wanted_speed = (distance / ESCAPE_S).clamp(ESCAPE_SPEEDS[0], ESCAPE_SPEEDS[1]);
    }
}

fn out_by_nearest_edge(world: &World, at: Vec2) -> Vec2 {
    let edges = world.ground.pieces.index.near(at).iter();
    let nearest = edges.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
    nearest.map_or(Vec2::ZERO, |edge| Vec2::new(edge.along.y, -edge.along.x))
}
