//! Elliptical bodies that never overlap.

use crate::crowd::Vec2;
use crate::crowd::models::common::{LARGEST_RADIUS_M, STEP};
use crate::crowd::models::{Stride, Surroundings};
use crate::crowd::person::Person;

/// Chest depth over shoulder width, as in Fruin's body ellipse.
const DEPTH: f32 = 0.75;
/// How much nearer two people may come within a step.
const CLOSING_M: f32 = 0.4;
/// Two who have touched must part by this much before they can collide anew.
const PARTED_M: f32 = 0.1;

#[derive(Clone, Default)]
pub struct Bodies {
    /// Pairs of ids, the lower first, sorted.
    touching: Vec<[u32; 2]>,
}

pub struct Outcome {
    pub new_collisions: u64,
    /// For each person, the id of whoever was in the way.
    pub stopped_by: Vec<Option<u32>>,
}

#[derive(Clone, Copy)]
pub struct Body {
    pub at: Vec2,
    pub heading: Vec2,
    pub half_width: f32,
}

impl Body {
    fn of(person: &Person) -> Self {
        Self {
            at: person.at,
            heading: person.heading,
            half_width: person.radius,
        }
    }

    /// The gap between the two bodies' shadows on the line of their centres. While it is not
    /// negative, they cannot overlap.
    pub fn gap_to(&self, other: &Self) -> f32 {
        let offset = other.at - self.at;
        let axis = offset.try_normalize().unwrap_or(self.heading);
        let extent = |body: &Self| {
            let shadow = Vec2::new(DEPTH * body.heading.dot(axis), body.heading.perp_dot(axis));
            body.half_width * shadow.length()
        };
        offset.length() - extent(self) - extent(other)
    }
}

impl Bodies {
    /// Moves people one at a time, each only as far as the others leave room, and cuts `strides` to that.
    pub fn keep_apart(&mut self, surroundings: &Surroundings, strides: &mut [Stride]) -> Outcome {
        let people = surroundings.people;
        let mut bodies: Vec<_> = people.iter().map(Body::of).collect();
        let (mut stopped_by, mut touching, mut near) = (Vec::new(), Vec::new(), Vec::new());
        for (index, me) in people.iter().enumerate() {
            let pair_with = |other: u32| [me.id.min(other), me.id.max(other)];
            near.clear();
            let reach = me.radius + LARGEST_RADIUS_M + CLOSING_M;
            for (other, person) in surroundings.others_within(me, reach) {
                let apart = (bodies[other].at - me.at).length() - me.radius - person.radius;
                if apart < CLOSING_M / 2.0 {
                    let (gap, pair) = (bodies[index].gap_to(&bodies[other]), pair_with(person.id));
                    near.push((person.id, bodies[other], gap));
                    if gap < PARTED_M && self.touching.binary_search(&pair).is_ok() {
                        touching.push(pair);
                    }
                }
            }
            let (body, blocker) = step_among(surroundings, me, &strides[index], &near);
            strides[index].velocity = (body.at - me.at) / STEP;
            strides[index].heading = body.heading;
            bodies[index] = body;
            touching.extend(blocker.map(pair_with));
            stopped_by.push(blocker);
        }
        touching.sort_unstable();
        touching.dedup();
        let is_new = |pair: &&[u32; 2]| self.touching.binary_search(pair).is_err();
        let new_collisions = touching.iter().filter(is_new).count() as u64;
        self.touching = touching;
        Outcome {
            new_collisions,
            stopped_by,
        }
    }
}

/// The whole stride, else the part of it along whoever is in the way, else none. `near` has each
/// neighbour's id, body and present gap: people who entered overlapping may only draw apart.
fn step_among(
    surroundings: &Surroundings,
    me: &Person,
    stride: &Stride,
    near: &[(u32, Body, f32)],
) -> (Body, Option<u32>) {
    let moved = |step: Vec2, heading: Vec2| Body {
        at: (surroundings.ground).slide(me.at, step, me.wall_radius, me.displaced),
        heading,
        half_width: me.radius,
    };
    let in_the_way =
        |body: &Body| (near.iter()).find(|(_, other, gap)| body.gap_to(other) < gap.min(0.0));
    let step = (stride.velocity * STEP).clamp_length_max(CLOSING_M / 2.0);
    let whole = moved(step, stride.heading);
    let Some(&(blocker, other, _)) = in_the_way(&whole) else {
        return (whole, None);
    };
    let away = (me.at - other.at).try_normalize().unwrap_or_default();
    let past = away.perp() * step.dot(away.perp());
    let past = past + away * past.length() * 0.2;
    let lesser = [
        (past, stride.heading),
        (past, me.heading),
        (Vec2::ZERO, stride.heading),
    ];
    let mut tries = lesser
        .into_iter()
        .map(|(step, heading)| moved(step, heading));
    let body = tries.find(|body| in_the_way(body).is_none());
    (body.unwrap_or(Body::of(me)), Some(blocker))
}
