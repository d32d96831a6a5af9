//! Where each person wants to go in this step, before anybody else is considered.

use super::Vec2;
use super::demand::World;
use super::person::{Activity, Person};
use super::routing::Destination;
use crate::scene::GoalId;

/// People under a model hurry enough to be out in this time, within the speeds below.
const ESCAPE_S: f32 = 1.0;
const ESCAPE_SPEEDS: [f32; 2] = [1.3, 2.4];
/// People who walk up to a spot slow down over this time.
const SETTLE_S: f32 = 0.4;
const AT_SPOT_M: f32 = 0.15;

#[inline]
pub fn guide(world: &World, person: &mut Person) {
    let way = world.routes.way(person.route as usize, person.at);
    let is_stuck = way.is_none() || person.velocity == Vec2::zero();
    person.displaced =
        world.ground.models.covers(person.at) || (is_stuck && is_pinched(world, person));
    if person.displaced {
        return lead_out(world, person);
    }
    let limit = match person.activity {
        Activity::AtStop { spot, .. } | Activity::Attracted { spot, .. } => {
            person.cut_off = false;
            let offset = spot - person.at;
            return want(person, offset, (offset.length() - AT_SPOT_M) / SETTLE_S);
        }
        Activity::ToStop { stop, keep_back } if keep_back > 0.0 => {
            let nearest = world.ground.stops[stop as usize].nearest(person.at);
            ((nearest - person.at).length() - keep_back) / SETTLE_S
        }
        Activity::Delayed { .. } => 0.0,
        _ => f32::INFINITY,
    };
    person.cut_off = way.is_none();
    person.cost = way.map_or(f32::INFINITY, |way| way.cost);
    let Some(way) = way else {
        return want(person, Vec2::zero(), 0.0);
    };
    if person.activity == Activity::ToGoal {
        person.goal = GoalId(way.label.into());
    }
    want(person, way.direction, limit);
}

#[inline]
pub fn goal_reached(world: &World, person: &Person) -> Option<GoalId> {
    let Destination::Goals(goals) = &world.itineraries.routes[person.route as usize].destination
    else {
        return None;
    };
    if person.activity != Activity::ToGoal || person.displaced {
        return None;
    }
    let reaches = |area| world.ground.reaches(person.at, person.wall_radius, area);
    goals
        .iter()
        .copied()
        .find(|goal| world.ground.goals[goal.0].iter().any(reaches))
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
    ground.models.index.clearance(person.at) < 1.05 * person.wall_radius
        && ground.clearance(person.at) < 0.9 * person.wall_radius
}

fn lead_out(world: &World, person: &mut Person) {
    let build = world.build_of(person);
    let escape = world.routes.escape(build, person.at);
    // Routes that are a moment behind a moving model know nothing of this spot.
    let (offset, distance) = match escape.filter(|way| way.direction != Vec2::zero()) {
        Some(way) => (way.direction, way.cost),
        None if escape.is_some() => (out_by_nearest_edge(world, person.at), 0.0),
        None => (Vec2::zero(), 0.0),
    };
    person.cut_off = escape.is_none() && std::ptr::eq(world.ground, &*world.routes.ground);
    want(person, offset, 0.0);
    if offset != Vec2::zero() {
        person.wanted_speed = (distance / ESCAPE_S).clamp(ESCAPE_SPEEDS[0], ESCAPE_SPEEDS[1]);
    }
}

fn out_by_nearest_edge(world: &World, at: Vec2) -> Vec2 {
    let edges = world.ground.models.index.near(at).iter();
    let nearest = edges.min_by(|a, b| a.distance(at).total_cmp(&b.distance(at)));
    nearest.map_or(Vec2::zero(), |edge| Vec2::new(edge.along.y, -edge.along.x))
}
