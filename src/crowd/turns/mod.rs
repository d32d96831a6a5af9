//! Where two cannot pass, they take turns.
//!
//! Each walker claims the narrow stretch ahead for their direction. Whoever finds it claimed for the
//! other waits short of it, or backs out. Those who have waited long claim it in advance, so no stream
//! keeps it for good.

mod bottleneck;

use std::collections::HashMap;

use rayon::prelude::*;

use super::demand::World;
use super::person::{Activity, Person};
use super::{BATCH, Vec2, seconds_in};
use bottleneck::{Bottleneck, STRIDE_M, Throat};

const LOOK_EVERY_STEPS: u64 = 8;
/// So near to the narrows, somebody is as good as in them.
const COMMITTED_M: f32 = 0.5;
/// People wait this far from them, to let the others out.
const STAND_BACK_M: f32 = 1.2;
/// Those who are nearer than this step back.
const IN_THE_WAY_M: f32 = 0.7;
/// They keep this far to one side of where the others come out.
const GANGWAY_M: f32 = 0.75;
/// Metres a second.
const SIDESTEP: f32 = 0.6;
const SLOW_DOWN_S: f32 = 0.8;
/// How long people let the other side go on: this, and more for each metre of the passage.
const PATIENCE_S: f32 = 10.0;
const PATIENCE_S_A_METRE: f32 = 2.0;

#[derive(Clone, Default)]
pub struct Turns {
    /// By id, for those at narrows.
    all: HashMap<u32, Turn>,
}

#[derive(Clone, Copy)]
enum Turn {
    Go {
        since_step: u64,
    },
    /// `since_step` is when the other side's turn began, if it has.
    Yield {
        how: Yielding,
        throat: Vec2,
        since_step: Option<u64>,
    },
}

#[derive(Clone, Copy)]
enum Yielding {
    Stop { room_m: f32 },
    Step { direction: Vec2, speed: f32 },
}

/// In the order in which they get their way.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    GoingThrough,
    CaughtInside,
    InsideForStop,
    Impatient,
    Following,
    Arriving,
}

impl Turns {
    /// Changes what those want who must wait or back out.
    pub fn keep(&mut self, world: &World, people: &mut [Person]) {
        if world.step % LOOK_EVERY_STEPS == 1 {
            self.share_out(world, people);
        }
        if self
            .all
            .values()
            .all(|turn| matches!(turn, Turn::Go { .. }))
        {
            return;
        }
        for me in people.iter_mut().filter(|me| takes_part(me)) {
            match self.all.get(&me.id) {
                Some(&Turn::Yield {
                    how: Yielding::Stop { room_m },
                    ..
                }) => me.wanted_speed = me.wanted_speed.min(room_m / SLOW_DOWN_S),
                Some(&Turn::Yield {
                    how: Yielding::Step { direction, speed },
                    ..
                }) => (me.wanted, me.wanted_speed) = (direction, speed),
                _ => {}
            }
        }
    }

    /// Whether this walker waits for their turn or backs out.
    pub fn gives_way(&self, id: u32) -> bool {
        self.awaited_by(id).is_some()
    }

    /// The narrows that this walker waits for.
    #[inline]
    pub fn awaited_by(&self, id: u32) -> Option<Vec2> {
        match self.all.get(&id)? {
            Turn::Yield { throat, .. } => Some(*throat),
            Turn::Go { .. } => None,
        }
    }

    fn share_out(&mut self, world: &World, people: &[Person]) {
        let before = std::mem::take(&mut self.all);
        // People on one route never meet head-on.
        let Some(first) = people.iter().find(|me| takes_part(me)) else {
            return;
        };
        if people
            .iter()
            .all(|me| me.route == first.route || !takes_part(me))
        {
            return;
        }
        let widest = people
            .iter()
            .map(|me| world.width_of(me))
            .fold(0.0, f32::max);
        let look = |me| {
            let bottleneck = Bottleneck::ahead_of(world, me, widest)?;
            let (standing, since_step) = standing(world, before.get(&me.id), &bottleneck);
            Some((standing, since_step, me, bottleneck))
        };
        let mut callers: Vec<_> = (people.par_iter().with_min_len(BATCH))
            .filter(|me| takes_part(me))
            .filter_map(look)
            .collect();
        callers.sort_by(|a, b| {
            let by_nearness = a.3.begin_m().total_cmp(&b.3.begin_m());
            (a.0, a.1).cmp(&(b.0, b.1)).then(by_nearness)
        });
        let (mut granted, mut promised) = (Claims::default(), Claims::default());
        for (standing, since_step, me, bottleneck) in callers {
            let width = world.width_of(me);
            let last = before.get(&me.id);
            let turn = if let Some(throat) = granted.against(&bottleneck) {
                if standing == Standing::Impatient && promised.against(&bottleneck).is_none() {
                    promised.add(&bottleneck, width);
                }
                let waited = match last {
                    Some(&Turn::Yield { since_step, .. }) => since_step,
                    _ => None,
                };
                Turn::Yield {
                    how: give_way(me, throat),
                    throat: throat.middle,
                    since_step: waited.or(Some(world.step)),
                }
            } else if let Some(throat) = promised.against(&bottleneck) {
                Turn::Yield {
                    how: give_way(me, throat),
                    throat: throat.middle,
                    since_step: None,
                }
            } else {
                granted.add(&bottleneck, width);
                let goes_on = matches!(last, Some(Turn::Go { .. }));
                Turn::Go {
                    since_step: if goes_on { since_step } else { world.step },
                }
            };
            self.all.insert(me.id, turn);
        }
    }
}

fn takes_part(me: &Person) -> bool {
    matches!(me.activity, Activity::ToGoal | Activity::ToStop { .. })
        && !me.displaced
        && !me.cut_off
}

/// With the step since which they have had it.
fn standing(world: &World, last: Option<&Turn>, bottleneck: &Bottleneck) -> (Standing, u64) {
    let is_inside = bottleneck.begin_m() < COMMITTED_M;
    let patience_s = PATIENCE_S + PATIENCE_S_A_METRE * bottleneck.length_m();
    match last {
        _ if is_inside && bottleneck.ends_at_stop => (Standing::InsideForStop, world.step),
        Some(&Turn::Go { since_step }) if is_inside => (Standing::GoingThrough, since_step),
        Some(&Turn::Go { since_step }) => (Standing::Following, since_step),
        _ if is_inside => (Standing::CaughtInside, world.step),
        Some(&Turn::Yield {
            since_step: Some(since_step),
            ..
        }) if seconds_in(world.step - since_step) > patience_s.into() => {
            (Standing::Impatient, since_step)
        }
        _ => (Standing::Arriving, world.step),
    }
}

/// `throat` is the first that is claimed against them.
fn give_way(me: &Person, throat: &Throat) -> Yielding {
    let step = |direction: Vec2, speed: f32| Yielding::Step {
        direction: direction.normalize(),
        speed: speed.min(me.free_speed),
    };
    let (right, offset) = (-throat.onward.perp(), me.at - throat.middle);
    // Those in the middle go to the right.
    let aside = right * (offset.dot(right) + me.radius).signum();
    let is_in_line = offset.length() > throat.ahead_m - 2.0 * STRIDE_M;
    let beside_m = if is_in_line {
        offset.dot(aside) - GANGWAY_M - 2.0 * me.radius
    } else {
        f32::INFINITY
    };
    if throat.ahead_m < STRIDE_M {
        step(-throat.onward, me.free_speed)
    } else if throat.ahead_m < IN_THE_WAY_M {
        step(aside * 0.7 - me.wanted, me.free_speed)
    } else if is_in_line && offset.dot(aside) < GANGWAY_M {
        step(aside, SIDESTEP)
    } else {
        Yielding::Stop {
            room_m: (throat.ahead_m - STAND_BACK_M).min(beside_m).max(0.0),
        }
    }
}

/// Throats that are spoken for, by square, each with its direction and the width of its claimant.
#[derive(Default)]
struct Claims(HashMap<[i32; 2], Vec<(Throat, f32)>>);

impl Claims {
    /// Two walkers' throats that are this near are one place.
    const SAME_M: f32 = 1.25 * STRIDE_M;

    fn square_of(at: Vec2) -> [i32; 2] {
        (at / (2.0 * Self::SAME_M)).floor().as_ivec2().to_array()
    }

    fn add(&mut self, bottleneck: &Bottleneck, width: f32) {
        for throat in &bottleneck.throats {
            let claims = self.0.entry(Self::square_of(throat.middle)).or_default();
            let repeats = |(other, their_width): &(Throat, f32)| {
                *their_width >= width
                    && other.onward.dot(throat.onward) > 0.9
                    && (other.middle - throat.middle).length() < STRIDE_M / 2.0
            };
            if !claims.iter().any(repeats) {
                claims.push((*throat, width));
            }
        }
    }

    /// The first throat in which somebody who is too wide comes the other way.
    fn against<'a>(&self, bottleneck: &'a Bottleneck) -> Option<&'a Throat> {
        bottleneck.throats.iter().find(|throat| {
            let [x, y] = Self::square_of(throat.middle - Vec2::splat(Self::SAME_M));
            let squares = [[x, y], [x + 1, y], [x, y + 1], [x + 1, y + 1]];
            squares
                .iter()
                .filter_map(|square| self.0.get(square))
                .flatten()
                .any(|(other, width)| {
                    *width > throat.spare_m
                        && other.onward.dot(throat.onward) < -0.5
                        && (other.middle - throat.middle).length() < Self::SAME_M
                })
        })
    }
}
