//! What several models need.

mod aims;
mod cone;
mod minds;
mod passing;

use rand::SeedableRng;
use smallvec::SmallVec;

use super::{Stride, Surroundings};
use crate::crowd::person::Person;
use crate::crowd::{Random, STEP_S, Vec2, turned};
use crate::scene::RADII;

pub use aims::{Patience, goes_first, route_point, straight_or_routed, target};
pub use cone::Cone;
pub use minds::AgentStates;
pub use passing::KeepRight;

pub const STEP: f32 = STEP_S as f32;
pub const LARGEST_RADIUS_M: f32 = *RADII.end() as f32;

/// Radians a second.
const FASTEST_TURN: f32 = 6.0;
/// Slower than this, people do not turn to where they drift.
const DRIFT: f32 = 0.1;
/// How far two bodies may be pressed into each other.
const GIVE_M: f32 = 0.08;
/// The speed at which an overlap is undone, in m/s a metre.
const STIFFNESS: f32 = 4.0;

impl Stride {
    /// Moves at `velocity`, and turns to face it.
    pub fn at(me: &Person, velocity: Vec2) -> Self {
        let angle = if velocity.length() > DRIFT {
            (me.heading.perp_dot(velocity)).atan2(me.heading.dot(velocity))
        } else {
            0.0
        };
        let most = FASTEST_TURN * STEP;
        Self {
            velocity,
            heading: turned(me.heading, angle.clamp(-most, most)).normalize(),
            memory: [0.0; 5],
        }
    }

    /// For somebody under a model: no paper has such a thing, so all just take the way out.
    pub fn escape(me: &Person) -> Self {
        Self::at(me, me.wanted * me.wanted_speed)
    }
}

impl Surroundings<'_> {
    /// Everybody else whose centre is within `reach` of `me`, with their index.
    pub fn others_within(&self, me: &Person, reach: f32) -> impl Iterator<Item = (usize, &Person)> {
        let (id, at) = (me.id, me.at);
        let near = self.neighbours.around(at, reach).flatten();
        near.map(|index| (index, &self.people[index]))
            .filter(move |(_, other)| {
                other.id != id && (other.at - at).length_squared() < reach * reach
            })
    }

    /// Chance that depends on nothing but the seed, the person and the `occasion`.
    pub fn chance(&self, id: u32, occasion: u64) -> Random {
        const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;
        let mix = |sum: u64, part: u64| (sum ^ part).wrapping_mul(SCATTER).rotate_left(29);
        Random::seed_from_u64([self.seed, id.into(), occasion].into_iter().fold(1, mix))
    }

    /// What is left of `velocity` among the bodies that touch `me`, for papers that give people
    /// a radius but no rule for contact.
    pub fn among_bodies(&self, me: &Person, mut velocity: Vec2) -> Vec2 {
        let contact = |(_, other): (usize, &Person)| {
            let (away, distance) = away_from(me, other);
            Some((away, me.radius + other.radius - distance))
                .filter(|&(_, overlap)| overlap > -GIVE_M)
        };
        let near = self.others_within(me, me.radius + LARGEST_RADIUS_M + GIVE_M);
        let mut contacts: SmallVec<[_; 8]> = near.filter_map(contact).collect();
        let push: Vec2 = contacts
            .iter()
            .map(|&(away, overlap)| away * overlap.max(0.0) * STIFFNESS)
            .sum();
        let push = push.clamp_length_max(1.0);
        velocity += push;
        if !contacts.is_empty() {
            // A wall would turn the step into a body, so it counts as one with no give.
            let walls = self
                .ground
                .outlines()
                .nearest_points(me.at, me.wall_radius + GIVE_M);
            let touch = |point: Vec2| {
                (
                    (me.at - point).normalize_or_zero(),
                    GIVE_M - 2.0 * (me.at.distance(point) - me.wall_radius),
                )
            };
            contacts.extend(walls.map(|(point, _)| touch(point)));
        }
        // Each of two may take half of the give that is left.
        let excess = |velocity: Vec2, &(away, overlap): &(Vec2, f32)| {
            (-velocity.dot(away) - (GIVE_M - overlap).max(0.0) / (2.0 * STEP)).max(0.0)
        };
        for contact in contacts.iter().chain(&contacts) {
            velocity += contact.0 * excess(velocity, contact);
        }
        // Sliding along one body may lead into another.
        let is_hemmed_in = contacts
            .iter()
            .any(|contact| excess(velocity, contact) > DRIFT);
        if is_hemmed_in { push } else { velocity }
    }
}

/// The unit vector from `other` to `me`, and their distance. Two on one spot part by their ids.
pub fn away_from(me: &Person, other: &Person) -> (Vec2, f32) {
    let offset = me.at - other.at;
    let distance = offset.length();
    if distance > 1e-5 {
        (offset / distance, distance)
    } else {
        (
            Vec2::new(if me.id < other.id { -1.0 } else { 1.0 }, 0.0),
            0.0,
        )
    }
}

/// When somebody at `offset` who moves at `velocity` will be within `distance`: at once if they
/// are already and still closing, and never if they are drawing away.
pub fn time_to_within(offset: Vec2, velocity: Vec2, distance: f32) -> f32 {
    let approach = -offset.dot(velocity);
    let excess = offset.length_squared() - distance * distance;
    let discriminant = approach * approach - velocity.length_squared() * excess;
    if approach <= 1e-6 || discriminant < 0.0 {
        return f32::INFINITY;
    }
    (excess / (approach + discriminant.sqrt())).max(0.0)
}
