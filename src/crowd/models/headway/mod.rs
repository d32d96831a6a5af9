//! The default model: speed from the room ahead, direction from foreseen encounters, and bodies
//! that yield a little. docs/crowd.md has its equations.

mod lanes;
mod scan;

use rayon::prelude::*;

use super::{Stride, Surroundings, WalkingModel};
use crate::crowd::ground::{Ground, Segment};
use crate::crowd::person::Person;
use crate::crowd::tune::{P, p};
use crate::crowd::{BATCH, STEP_S, Vec2};
use scan::{Columns, Outlook, scan};

const STEP: f32 = STEP_S as f32;

#[derive(Default)]
pub struct Headway {
    columns: Columns,
}

impl WalkingModel for Headway {
    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]) {
        self.columns.fill(surroundings.people);
        let (columns, processor, p) = (&self.columns, pulp::Arch::new(), p());
        let batches = strides
            .par_chunks_mut(BATCH)
            .zip(surroundings.people.par_chunks(BATCH));
        batches.for_each(|(strides, people)| {
            processor.dispatch(
                #[inline(always)]
                || {
                    for (out, person) in strides.iter_mut().zip(people) {
                        *out = stride(&p, person, surroundings, columns);
                    }
                },
            );
        });
    }
}

#[inline(always)]
fn stride(p: &P, me: &Person, surroundings: &Surroundings, columns: &Columns) -> Stride {
    let [held_back, density] = me.memory;
    let stands = me.wanted_speed == 0.0 && me.velocity == Vec2::zero();
    let pace = if stands {
        0.0
    } else {
        me.free_speed - held_back
    };
    let (screens, wall_veer) = flanking_walls(p, me, surroundings.ground);
    let reach = (2.8 - 0.6 * density).max(1.3);
    let outlook = Outlook {
        centre: me.at + me.wanted * (reach - 0.55 - me.radius),
        reach,
        pace: (pace + me.wanted_speed) / 2.0,
        screens,
    };
    let seen = scan(p, me, &outlook, columns, surroundings.neighbours);
    let veer = if me.displaced || me.wanted_speed == 0.0 {
        0.0
    } else {
        (seen.veer + wall_veer).clamp(-p.veer, p.veer)
    };
    let aim = (me.wanted + Vec2::new(-me.wanted.y, me.wanted.x) * veer).normalize();
    let heading = turn(
        me.heading,
        aim,
        if me.displaced { 0.6 } else { STEP / p.turn_s },
    );
    let crowded = (seen.density / p.half).powi(2);
    let crowded = crowded * (1.0 - p.cubic + p.cubic * seen.density / p.half);
    let comfortable = me.free_speed * (p.floor + (1.0 - p.floor) / (1.0 + crowded));
    let target = if me.displaced {
        me.wanted_speed
    } else {
        comfortable.min(seen.headway_speed).min(me.wanted_speed) * (0.5 + 0.5 * heading.dot(aim))
    };
    let response_s = if target < pace || me.displaced {
        0.12
    } else {
        p.start_s
    };
    let pace = pace + (target - pace) * (STEP / response_s);
    Stride {
        velocity: heading * pace + (seen.overlap * p.stiff).with_max_length(1.5),
        heading,
        memory: [
            me.free_speed - pace,
            density + (seen.density - density) * 0.2,
        ],
    }
}

/// Turns `share` of the way to `aim`; by way of the side, if that is behind.
#[inline(always)]
fn turn(heading: Vec2, aim: Vec2, share: f32) -> Vec2 {
    let sideways = Vec2::new(-heading.y, heading.x) * 1.0_f32.copysign(heading.cross(aim));
    let aim = if heading.dot(aim) < 0.0 {
        sideways
    } else {
        aim
    };
    heading.lerp(aim, share).normalize()
}

/// The nearest wall on each hand, and the veer away from them.
#[inline(always)]
fn flanking_walls(p: &P, me: &Person, ground: &Ground) -> ([Option<Segment>; 2], f32) {
    let mut nearest = [(1.0, Vec2::zero(), None); 2];
    for wall in ground.walls_near(me.at) {
        let offset = wall.nearest(me.at) - me.at;
        let hand = &mut nearest[usize::from(me.wanted.cross(offset) > 0.0)];
        if offset.square_length() < hand.0 {
            *hand = (offset.square_length(), offset, Some(*wall));
        }
    }
    let mut veer = 0.0;
    for (square, offset, _) in nearest.iter().filter(|hand| hand.2.is_some()) {
        let distance = square.sqrt().max(1e-3);
        let closeness = (1.0 - (distance - me.wall_radius) / p.wall_m).clamp(0.0, 1.0);
        veer -= p.wall * closeness * closeness * me.wanted.cross(*offset) / distance;
    }
    (nearest.map(|hand| hand.2), veer)
}
