//! The default model: speed from the room ahead, direction from foreseen encounters, and bodies
//! that yield a little. Each file begins with its equations, and `parameters.toml` has their letters.
//!
//! A walker has free speed v₀, pace u, heading h and route direction e. Another person is at offset
//! p, which is x ahead and y to the left along e, at distance d, with velocity v and route direction
//! e′ (zero when standing). r is the sum of the two radii. (·)₊ is the positive part, ⟨·⟩ clamps to
//! 0…1 and ⟪·⟫ to −1…1. h relaxes towards the aim, and u towards min(v₁, v₂).
//!
//! ```text
//! o = (1 − e·e′) / 2      opposition: 0 the same way, 1 head-on
//! ℓ = r (1 − σ o)         the distance at which they touch; people turn their shoulders
//! velocity = u h − k Σ ((ℓ − d)₊ + 2 (0.62 r − d)₊) p/d      less part of any push from behind
//! ```

mod columns;
mod contact;
mod crowding;
mod foresight;
mod lanes;
mod reasons;

use rayon::prelude::*;

use super::common::STEP;
use super::{Stride, Surroundings, WalkingModel};
use crate::crowd::explanation::Reasons;
use crate::crowd::person::Person;
use crate::crowd::{BATCH, Parameters, Vec2};
use crate::scene::walking::Reader;
use columns::Columns;
use foresight::Glance;

/// People look ahead five times a second, about as often as they can react.
const GLANCE_EVERY_STEPS: u64 = 4;
/// People under a model turn at once.
const REFLEX_TURN_S: f32 = 0.08;
/// Metres a second.
const HARDEST_PUSH: f32 = 1.5;

#[derive(Default)]
pub struct Headway {
    columns: Columns,
}

pub fn make(_: &mut Reader) -> anyhow::Result<Box<dyn WalkingModel>> {
    Ok(Box::new(Headway::default()))
}

impl WalkingModel for Headway {
    fn explain(&self, surroundings: &Surroundings, me: &Person) -> Reasons {
        reasons::of(surroundings, me)
    }

    fn fork(&self) -> Box<dyn WalkingModel> {
        Box::new(Self::default())
    }

    fn foresees_knots(&self) -> bool {
        true
    }

    fn walks_on(&self) -> bool {
        true
    }

    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]) {
        self.columns.fill(surroundings.people);
        let (columns, processor) = (&self.columns, pulp::Arch::new());
        let batches = strides
            .par_chunks_mut(BATCH)
            .zip(surroundings.people.par_chunks(BATCH));
        batches.for_each(|(strides, people)| {
            processor.dispatch(Batch {
                people,
                strides,
                surroundings,
                columns,
            });
        });
    }
}

/// A closure would do, but only a method is sure to be inlined where the vector instructions are on.
struct Batch<'a> {
    people: &'a [Person],
    strides: &'a mut [Stride],
    surroundings: &'a Surroundings<'a>,
    columns: &'a Columns,
}

impl pulp::WithSimd for Batch<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: pulp::Simd>(self, simd: S) {
        for (out, person) in self.strides.iter_mut().zip(self.people) {
            *out = stride(simd, person, self.surroundings, self.columns);
        }
    }
}

#[inline(always)]
fn stride<S: pulp::Simd>(
    simd: S,
    me: &Person,
    surroundings: &Surroundings,
    columns: &Columns,
) -> Stride {
    let p = surroundings.world.parameters;
    let [held_back, slowing, veer, urge, time_gap_s] = me.memory;
    let stands = me.wanted_speed == 0.0;
    let pace = if stands && me.velocity == Vec2::ZERO {
        0.0
    } else {
        me.free_speed - held_back
    };
    let mut glance = Glance {
        slowing,
        veer,
        urge,
        time_gap_s: if time_gap_s > 0.0 {
            time_gap_s
        } else {
            p.time_gap_s
        },
    };
    if stands || me.displaced {
        glance.veer = 0.0;
    } else if (surroundings.step + u64::from(me.id)).is_multiple_of(GLANCE_EVERY_STEPS) {
        glance = foresight::glance(simd, me, pace, glance, columns, surroundings);
    }
    let contact = contact::feel(
        simd,
        p,
        me,
        pace,
        glance.time_gap_s,
        columns,
        surroundings.neighbours,
    );
    let aim = (me.wanted + me.wanted.perp() * glance.veer).normalize();
    let turn_s = if me.displaced {
        REFLEX_TURN_S
    } else {
        p.turn_s
    };
    let heading = turn(me.heading, aim, STEP / turn_s);
    let pace = next_pace(p, me, pace, glance, contact.headway_speed, heading.dot(aim));
    let push = contact.overlap * p.stiffness;
    let push = push - heading * (push.dot(heading).max(0.0) * p.brace);
    Stride {
        velocity: heading * pace + push.clamp_length_max(HARDEST_PUSH),
        heading,
        memory: [
            me.free_speed - pace,
            glance.slowing,
            glance.veer,
            glance.urge,
            glance.time_gap_s,
        ],
    }
}

/// `facing` is the cosine of the angle that is still to be turned.
#[inline(always)]
fn next_pace(
    p: &Parameters,
    me: &Person,
    pace: f32,
    glance: Glance,
    headway_speed: f32,
    facing: f32,
) -> f32 {
    // Any faster, and they would circle a goal that lies to one side.
    let turning_speed = (me.cost.abs() + me.radius) / (4.0 * p.turn_s * (1.0 - facing));
    let allowed = headway_speed.min(me.wanted_speed).min(turning_speed.abs());
    let comfortable = allowed.min(me.free_speed * (1.0 - glance.slowing)) * (0.5 + 0.5 * facing);
    let (target, response_s) = if me.displaced {
        (me.wanted_speed, p.reflex_s)
    } else if allowed < pace {
        (comfortable, p.reflex_s)
    } else {
        (comfortable, p.pace_s)
    };
    pace + (target - pace) * (STEP / response_s)
}

/// Turns `share` of the way to `aim`; by way of the side, if that is behind.
#[inline(always)]
fn turn(heading: Vec2, aim: Vec2, share: f32) -> Vec2 {
    let sideways = heading.perp() * 1.0_f32.copysign(heading.perp_dot(aim));
    let aim = if heading.dot(aim) < 0.0 {
        sideways
    } else {
        aim
    };
    heading.lerp(aim, share).normalize()
}
