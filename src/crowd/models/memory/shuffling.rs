//! Our addition. The paper's walkers wait for room, so a dense crowd stands for ever, and so does somebody under a model.

use rand::RngExt;

use super::bodies::Body;
use crate::crowd::models::common::{LARGEST_RADIUS_M, STEP, away_from};
use crate::crowd::models::{Stride, Surroundings};
use crate::crowd::person::Person;

/// Somebody who has not made a metre in the first time shuffles on for the second.
pub const SHUFFLING_S: [f32; 2] = [4.0, 3.0];
/// Metres a second: on, and back.
const SPEEDS: [f32; 2] = [0.7, -0.2];
/// The share who ease back in any second, so that no arch at a door holds.
const EASING_BACK: f64 = 0.2;
/// Bodies ease each other aside before they touch.
const MARGIN_M: f32 = 0.025;
const NEAR_M: f32 = 0.2;
const ROUNDS: usize = 6;
const LONGEST_STEP_M: f32 = 0.12;
/// How little somebody yields who is coming out from under a model.
const INSISTING: f32 = 0.1;

/// Along their way, whoever is in it.
pub fn speed(surroundings: &Surroundings, me: &Person) -> f32 {
    let second = (surroundings.step + u64::from(me.id)) / (1.0 / STEP) as u64;
    let eases_back = surroundings.chance(me.id, second).random_bool(EASING_BACK);
    SPEEDS[usize::from(eases_back)].min(me.wanted_speed)
}

/// Changes the strides of those who would come too near each other.
pub fn jostle(surroundings: &Surroundings, strides: &mut [Stride]) {
    let (people, ground) = (surroundings.people, surroundings.ground);
    let intended = |(me, stride): (&Person, &Stride)| Body {
        at: me.at + stride.velocity * STEP,
        heading: stride.heading,
        half_width: me.radius,
    };
    let mut bodies: Vec<_> = people.iter().zip(&*strides).map(intended).collect();
    let mut pairs = Vec::new();
    for (index, me) in people.iter().enumerate() {
        let is_near = |other: &Person| {
            other.at.distance(me.at) < me.radius + other.radius + NEAR_M
                && ground.in_sight(me.at, other.at)
        };
        let others = surroundings.others_within(me, me.radius + LARGEST_RADIUS_M + NEAR_M);
        pairs.extend(
            others
                .filter(|&(later, other)| later > index && is_near(other))
                .map(|(later, _)| [index, later]),
        );
    }
    let yields = |index: usize| {
        if people[index].displaced {
            INSISTING
        } else {
            1.0
        }
    };
    for &[a, b] in (0..ROUNDS).flat_map(|_| &pairs) {
        let lack = MARGIN_M - bodies[a].gap_to(&bodies[b]);
        if lack <= 0.0 {
            continue;
        }
        let apart = away_from(&people[a], &people[b]).0 * lack / (yields(a) + yields(b));
        for (index, shift) in [(a, apart), (b, -apart)] {
            let me = &people[index];
            let step =
                (bodies[index].at + shift * yields(index) - me.at).clamp_length_max(LONGEST_STEP_M);
            bodies[index].at = ground.slide(me.at, step, me.wall_radius, me.displaced);
        }
    }
    for ((me, body), stride) in people.iter().zip(bodies).zip(strides) {
        stride.velocity = (body.at - me.at) / STEP;
    }
}
