//! Our addition. The paper's paths are lines with no width and no timing, and its rule is the mirror image for
//! the two who meet, so by itself it lets them walk into each other.

use crate::crowd::models::Surroundings;
use crate::crowd::models::common::time_to_within;
use crate::crowd::person::Person;
use crate::crowd::{Vec2, turned};

/// What is tried: radians to the left, and shares of the speed.
const TURNS: [f32; 13] = [
    0.0, -0.1, 0.1, -0.2, 0.2, -0.35, 0.35, -0.55, 0.55, -0.8, 0.8, -1.2, 1.2,
];
const PACES: [f32; 3] = [1.0, 0.7, 0.35];
/// Only so many of the nearest are heeded.
const HEEDED: usize = 8;
/// So near, somebody alongside is sensed though they are outside the cone.
const SENSED_M: f32 = 1.2;
const BERTH_M: f32 = 0.25;
/// Those who are within the berth already may come this much nearer.
const SLACK_M: f32 = 0.01;
/// A meeting in t seconds costs as much as a change of velocity by the first over t plus the second.
const MEETING: [f32; 2] = [4.0, 0.5];
/// So does heading into a wall within this time, by so much.
const WALL: [f32; 2] = [0.3, 0.6];

/// The velocity that keeps a berth from those `seen`, and differs least from the one `meant` and the present one.
pub fn giving_room(
    surroundings: &Surroundings,
    me: &Person,
    meant: Vec2,
    seen: &[&Person],
    look_ahead_s: f32,
) -> Vec2 {
    let ground = surroundings.ground;
    let is_beside = |other: &&Person| {
        (other.at - me.at).dot(me.heading) > -me.radius
            && !seen.iter().any(|known| known.id == other.id)
            && ground.in_sight(me.at, other.at)
    };
    let beside = surroundings
        .others_within(me, SENSED_M)
        .map(|(_, other)| other)
        .filter(is_beside);
    let mut near: Vec<_> = seen.iter().copied().chain(beside).collect();
    let distance = |other: &Person| other.at.distance_squared(me.at);
    if near.len() > HEEDED {
        near.select_nth_unstable_by(HEEDED, |a, b| distance(a).total_cmp(&distance(b)));
        near.truncate(HEEDED);
    }
    let danger = |velocity: Vec2| {
        let time_s = |other: &&Person| {
            let offset = other.at - me.at;
            let berth = (me.radius + other.radius + BERTH_M).min(offset.length() - SLACK_M);
            time_to_within(offset, other.velocity - velocity, berth)
        };
        let first_s = near.iter().map(time_s).fold(f32::INFINITY, f32::min);
        if first_s < look_ahead_s {
            MEETING[0] / (first_s + MEETING[1])
        } else {
            0.0
        }
    };
    if me.wanted_speed == 0.0 || danger(meant) == 0.0 {
        return meant;
    }
    let cost = |velocity: Vec2| {
        // Both lean to the right, so that they choose sides that agree.
        let leftward = meant.normalize_or_zero().perp_dot(velocity).max(0.0);
        let is_walled = ground.clearance(me.at + velocity * WALL[0]) < 0.8 * me.wall_radius;
        let change = velocity.distance(meant) + velocity.distance(me.velocity);
        danger(velocity) + change + leftward + if is_walled { WALL[1] } else { 0.0 }
    };
    let tries = PACES
        .iter()
        .flat_map(|&pace| TURNS.map(|turn| turned(meant, turn) * pace));
    let best = tries
        .map(|velocity| (cost(velocity), velocity))
        .min_by(|a, b| a.0.total_cmp(&b.0));
    best.map_or(meant, |(_, velocity)| velocity)
}
