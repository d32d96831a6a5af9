//! What a walker takes in when its memory is refreshed.

use std::f32::consts::{FRAC_PI_2, PI};

use super::Parameters;
use crate::crowd::models::Surroundings;
use crate::crowd::models::common::time_to_within;
use crate::crowd::person::Person;
use crate::crowd::turned;

/// Nobody farther off is considered.
pub const SIGHT_M: f32 = 12.0;
/// The radius of the half disc ahead in which density is judged.
const PATCH_M: f32 = 2.0;
/// The open share of that half disc is sampled on so many rings and rays.
const RINGS: usize = 3;
const RAYS: usize = 8;
/// Metres a second, at any density.
const SHUFFLE: f32 = 0.05;

/// Those ahead and in sight who are in the far space, nearest first, and then those due to enter
/// it, soonest first. Gives the number of predictions that this took.
pub fn refresh(
    parameters: &Parameters,
    surroundings: &Surroundings,
    me: &Person,
    remembered: &mut Vec<u32>,
) -> u64 {
    let velocity = me.wanted * me.wanted_speed;
    let mut predictions = 0;
    // Whoever is beyond the far space ranks below all within it, so a crowd needs no wider search.
    for reach in [parameters.far_m, SIGHT_M] {
        let mut due = Vec::new();
        for (_, other) in surroundings.others_within(me, reach) {
            let offset = other.at - me.at;
            if offset.dot(me.heading) > 0.0 {
                predictions += 1;
                let time_s = time_to_within(offset, other.velocity - velocity, parameters.far_m);
                let is_inside = offset.length() < parameters.far_m;
                if is_inside || time_s < parameters.look_ahead_s {
                    due.push((if is_inside { 0.0 } else { time_s }, offset.length(), other));
                }
            }
        }
        due.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let seen = (due.iter().map(|&(_, _, other)| other))
            .filter(|other| surroundings.ground.in_sight(me.at, other.at));
        remembered.clear();
        remembered.extend(seen.take(parameters.capacity).map(|other| other.id));
        if remembered.len() == parameters.capacity {
            break;
        }
    }
    predictions
}

/// Weidmann's curve stands in for Fruin's, whose figure we lack. With nobody ahead there is no cap.
pub fn speed_cap(surroundings: &Surroundings, me: &Person) -> f32 {
    let ground = surroundings.ground;
    let is_ahead = |other: &Person| {
        (other.at - me.at).dot(me.wanted) > 0.0 && ground.in_sight(me.at, other.at)
    };
    let others = surroundings.others_within(me, PATCH_M);
    let count = others.filter(|(_, other)| is_ahead(other)).count();
    if count == 0 {
        return f32::INFINITY;
    }
    let is_open = |sample: &usize| {
        let radius = PATCH_M * (((sample / RAYS) as f32 + 0.5) / RINGS as f32).sqrt();
        let angle = PI * ((sample % RAYS) as f32 + 0.5) / RAYS as f32 - FRAC_PI_2;
        ground.in_sight(me.at, me.at + turned(me.wanted, angle) * radius)
    };
    let open = (0..RINGS * RAYS).filter(is_open).count() as f32 / (RINGS * RAYS) as f32;
    let area_each = open * FRAC_PI_2 * PATCH_M * PATCH_M / count as f32;
    (1.34 * (1.0 - (-1.913 * (area_each - 1.0 / 5.4)).exp())).max(SHUFFLE)
}
