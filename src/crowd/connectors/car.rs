//! A lift's car. It answers calls in the direction in which it is going, and then turns round.

use super::alighting::{has_room, stepped_off};
use super::flight::is_at;
use super::running::{CLOSING_S, OPENING_S, TRANSFER_S, bulk_of, places_in};
use super::{Aboard, Passage};
use crate::crowd::STEP_S;
use crate::crowd::demand::Spawner;
use crate::crowd::person::Person;
use crate::geometry::{Point, SiteM};
use crate::scene::Lift;

/// The doors stay open this long after the last has passed, and this long for somebody who is on their way.
const DWELL_S: f64 = 1.0;
const HELD_S: f64 = 8.0;
/// Metres a second, inside the car.
const SHUFFLE: f64 = 1.0;
/// Somebody takes no more than so many adults' time in the doorway.
const SLOWEST_TRANSFER: f32 = 3.0;

#[derive(Clone, Debug)]
struct Passenger {
    person: Person,
    to: usize,
    /// In the lift's own frame.
    at: Point<SiteM>,
    spot: Point<SiteM>,
    is_leaving: bool,
    blocked_s: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Opening,
    Open,
    Closing,
    Running {
        from: usize,
        since_s: f64,
    },
}

#[derive(Clone, Debug, Default)]
pub struct Car {
    passengers: Vec<Passenger>,
    /// Where it stands, or stops next.
    landing: usize,
    is_going_up: bool,
    phase: Phase,
    /// When the phase ends; while it is open, when the doorway is free.
    until_s: f64,
}

/// Somebody who has pressed a button.
#[derive(Clone, Copy)]
pub struct Call {
    pub from: usize,
    pub to: usize,
    pub radius: f32,
}

/// A wheelchair takes whole places, and adults of any size one.
fn places_of(radius: f32) -> f32 {
    bulk_of(radius).round().max(1.0)
}

impl Car {
    pub fn people(&self) -> impl Iterator<Item = &Person> {
        self.passengers.iter().map(|passenger| &passenger.person)
    }

    pub fn is_idle(&self) -> bool {
        self.phase == Phase::Idle
    }

    fn load(&self) -> f32 {
        let staying = self
            .passengers
            .iter()
            .filter(|passenger| passenger.to != self.landing);
        staying
            .map(|passenger| places_of(passenger.person.radius))
            .sum()
    }

    /// Whether it would take this person now, after `others` more places are filled. An empty car takes anybody.
    pub fn invites(&self, lift: &Lift, call: Call, others: f32) -> Option<f32> {
        let is_clear = self.phase == Phase::Open
            && self
                .passengers
                .iter()
                .all(|passenger| passenger.to != self.landing);
        (is_clear && self.is_for(call) && self.has_room(lift, call, others))
            .then(|| places_of(call.radius))
    }

    fn is_for(&self, call: Call) -> bool {
        call.from == self.landing && (call.to > call.from) == self.is_going_up
    }

    fn has_room(&self, lift: &Lift, call: Call, others: f32) -> bool {
        self.load() + others == 0.0
            || self.load() + others + places_of(call.radius) <= places_in(lift)
    }

    /// Takes `me` in, if they are at the door and it is free.
    pub fn admit(&mut self, passage: &Passage, lift: &Lift, me: &Person, call: Call) -> bool {
        let now_s = passage.world.time_s();
        if now_s < self.until_s
            || self.invites(lift, call, 0.0).is_none()
            || !is_at(&passage.link.mouths[call.from], me)
        {
            return false;
        }
        self.until_s = now_s + transfer_s(me);
        let at = passage.in_own_frame(me.at, call.from);
        self.passengers.push(Passenger {
            person: Person {
                is_boarding: false,
                ..*me
            },
            to: call.to,
            spot: self.free_spot(lift, at, me.radius),
            at,
            is_leaving: false,
            blocked_s: 0.0,
        });
        true
    }

    /// Far from the others, and from the door.
    fn free_spot(&self, lift: &Lift, door: Point<SiteM>, radius: f32) -> Point<SiteM> {
        let bounds = lift.shaft.bounds();
        let share = |k: u32| (f64::from(k) + 0.5) / 12.0;
        let spots = (0..144).map(|k| {
            bounds.min
                + bounds
                    .size()
                    .to_vector()
                    .component_mul([share(k % 12), share(k / 12)].into())
        });
        let inside = spots.filter(|&at| {
            lift.shaft.contains(at) && lift.shaft.distance_to_edge(at) > f64::from(radius) + 0.05
        });
        let merit = |at: &Point<SiteM>| {
            let gaps = self
                .passengers
                .iter()
                .map(|other| other.spot.distance_to(*at) - f64::from(other.person.radius + radius));
            gaps.fold(0.25, f64::min) + 0.05 * at.distance_to(door)
        };
        inside
            .max_by(|a, b| merit(a).total_cmp(&merit(b)))
            .unwrap_or(lift.shaft.centroid())
    }

    pub fn advance(&mut self, passage: &Passage, lift: &Lift, calls: &[Call]) {
        let now_s = passage.world.time_s();
        for passenger in &mut self.passengers {
            passenger.at += (passenger.spot - passenger.at).with_max_length(SHUFFLE * STEP_S);
        }
        if now_s < self.until_s {
            return;
        }
        if self.load() == 0.0 && !matches!(self.phase, Phase::Closing) {
            self.turn_to(calls);
        }
        if self.phase == Phase::Open && self.let_one_go(passage) {
            return;
        }
        let is_wanted_here = calls
            .iter()
            .any(|&call| self.is_for(call) && self.has_room(lift, call, 0.0));
        let begin = |phase, seconds: f32| (phase, now_s + f64::from(seconds));
        (self.phase, self.until_s) = match self.phase {
            Phase::Running { .. } => begin(Phase::Opening, OPENING_S),
            Phase::Opening => begin(Phase::Open, 0.0),

            Phase::Open if now_s < self.until_s + if is_wanted_here { HELD_S } else { DWELL_S } => {
                return;
            }
            Phase::Open => begin(Phase::Closing, CLOSING_S),
            Phase::Idle if is_wanted_here => begin(Phase::Opening, OPENING_S),
            Phase::Idle | Phase::Closing => match self.next_stop(lift, calls) {
                Some(next) => {
                    let from = std::mem::replace(&mut self.landing, next);
                    begin(
                        Phase::Running {
                            from,
                            since_s: now_s,
                        },
                        passage.running.run_s(lift, from, next),
                    )
                }
                None => begin(Phase::Idle, 0.0),
            },
        };
    }

    /// An empty car goes on while there is a call that way.
    fn turn_to(&mut self, calls: &[Call]) {
        let lies_ahead = |call: &Call| self.is_for(*call) || self.is_beyond(call.from);
        self.is_going_up ^= !calls.is_empty() && !calls.iter().any(lies_ahead);
    }

    fn is_beyond(&self, landing: usize) -> bool {
        landing != self.landing && (landing > self.landing) == self.is_going_up
    }

    /// The nearest at which somebody gets out or goes the same way; or else the farthest call, to turn round there.
    fn next_stop(&self, lift: &Lift, calls: &[Call]) -> Option<usize> {
        let ahead = || calls.iter().filter(|call| self.is_beyond(call.from));
        let on_the_way = ahead().filter(|&&call| {
            (call.to > call.from) == self.is_going_up && self.has_room(lift, call, 0.0)
        });
        let stops = (self.passengers.iter().map(|passenger| passenger.to))
            .chain(on_the_way.map(|call| call.from));
        let distance = |landing: &usize| landing.abs_diff(self.landing);
        stops
            .min_by_key(distance)
            .or_else(|| ahead().map(|call| call.from).max_by_key(distance))
    }

    /// Sends the next who gets out here to the door. False once all are out.
    fn let_one_go(&mut self, passage: &Passage) -> bool {
        let (landing, now_s) = (self.landing, passage.world.time_s());
        let Some(door) = passage
            .door(landing)
            .map(|(_, spot)| passage.in_own_frame(spot, landing))
        else {
            return false;
        };
        let is_blocked = self
            .passengers
            .iter()
            .any(|passenger| passenger.blocked_s > 0.0);
        let waiting = (self.passengers.iter_mut())
            .filter(|passenger| passenger.to == landing && !passenger.is_leaving && !is_blocked);
        if let Some(next) =
            waiting.min_by(|a, b| a.at.distance_to(door).total_cmp(&b.at.distance_to(door)))
        {
            (next.is_leaving, next.spot) = (true, door);
            self.until_s = now_s + transfer_s(&next.person);
        }
        let has_more = self
            .passengers
            .iter()
            .any(|passenger| passenger.to == landing);
        self.until_s = if has_more {
            self.until_s.max(now_s)
        } else {
            self.until_s
        };
        has_more
    }

    /// Those who have got to the door, and have room before it.
    pub fn let_off(&mut self, passage: &Passage, spawner: &Spawner) -> Vec<Person> {
        let mut off = Vec::new();
        self.passengers.retain_mut(|passenger| {
            let is_there = passenger.is_leaving && passenger.at.distance_to(passenger.spot) < 0.05;
            let Some((mouth, spot)) = passage.door(passenger.to).filter(|_| is_there) else {
                return true;
            };
            let me = stepped_off(
                &passenger.person,
                spot,
                mouth.front.forward,
                (SHUFFLE as f32).min(passenger.person.free_speed),
            );
            let steps_out = has_room(spawner, &me, passenger.blocked_s);
            passenger.blocked_s += STEP_S as f32;
            off.extend(steps_out.then_some(me));
            !steps_out
        });
        off
    }

    /// The landings that it is between, the nearer first, and its height.
    pub fn whereabouts(&self, passage: &Passage) -> ([usize; 2], f32) {
        let there_m = passage.running.elevation_of(self.landing);
        let Phase::Running { from, since_s } = self.phase else {
            let onward = self
                .passengers
                .iter()
                .map(|passenger| passenger.to)
                .find(|&to| to != self.landing);
            return ([self.landing, onward.unwrap_or(self.landing)], there_m);
        };
        let share = ((passage.world.time_s() - since_s) / (self.until_s - since_s)).min(1.0) as f32;
        let from_m = passage.running.elevation_of(from);
        let ends = if share < 0.5 {
            [from, self.landing]
        } else {
            [self.landing, from]
        };
        (
            ends,
            from_m + (there_m - from_m) * share * share * (3.0 - 2.0 * share),
        )
    }

    pub fn aboard<'a>(
        &'a self,
        passage: Passage<'a>,
        lift: &'a Lift,
    ) -> impl Iterator<Item = Aboard<'a>> {
        let (ends, elevation_m) = self.whereabouts(&passage);
        let door = passage.in_own_frame(passage.link.mouths[ends[0]].front.middle(), ends[0]);
        self.passengers.iter().map(move |passenger| {
            let to_go = passenger.spot - passenger.at;
            let stands = to_go.length() < 0.01;
            Aboard {
                person: &passenger.person,
                at: passenger.at,
                facing: if stands {
                    door - lift.shaft.centroid()
                } else {
                    to_go
                },
                elevation_m,
                ends,
                speed: if stands { 0.0 } else { SHUFFLE as f32 },
                free_speed: SHUFFLE as f32,
                is_carried: true,
                stands,
                density: 0.0,
            }
        })
    }
}

fn transfer_s(me: &Person) -> f64 {
    f64::from(TRANSFER_S * places_of(me.radius).min(SLOWEST_TRANSFER))
}
