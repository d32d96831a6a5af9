//! People on a stair, a ramp or an escalator. They walk in files, change file to pass, and part for those who come the other way.
//!
//! With a square metres of their file to the person in front, somebody walks at v₀ (1 − exp(−γ (a − a₀))): Weidmann's curve.

use std::ops::Range;

use rand::RngExt;

use super::alighting::{has_room, stepped_off};
use super::running::{LEVEL_SPEED, STAIR_SPEED, bulk_of};
use super::{Aboard, Passage};
use crate::crowd::demand::{Occasion, Spawner};
use crate::crowd::ground::Mouth;
use crate::crowd::person::Person;
use crate::crowd::{DENSITY_RADIUS_M, STEP_S};
use crate::geometry::{Point, SiteM};
use crate::scene::{ConnectorKind, Flight};

const STEP: f32 = STEP_S as f32;
/// a₀, and γ on steps and on a slope. With these a flight carries a little more than its mouth lets on.
const JAMMED_M2: f32 = 0.185;
const GAMMA: [f32; 2] = [10.0, 2.6];
/// Nobody steps on with less of their file ahead, or on an escalator with less than one step.
const ENTRY_M2: [f32; 2] = [0.34, 0.5];
const TREAD_M: f32 = 0.36;
/// Those who stand on an escalator leave a step free, if that keeps nobody waiting.
const POLITE_M: f32 = 0.7;
const SHORT_QUEUE: usize = 4;
/// An idle flight takes this many seconds' worth of people at once.
const SLACK_S: f64 = 1.5;
/// What is left of the capacity where two streams rub shoulders.
const TWO_WAY: f32 = 0.85;
/// Of the speed on the level.
const ON_LANDING: f32 = 0.7;
const LOOK_EVERY_STEPS: u64 = 10;
/// Metres a second.
const SIDESTEP: f32 = 0.6;
/// Two who meet in one file turn their shoulders, and pass at this speed.
const SQUEEZING: f32 = 0.25;
/// Where there is only one file, one way keeps it for this long while others wait.
const TURN_S: f64 = 20.0;
/// Somebody steps into a file from this far beside its middle.
const WITHIN_LANE_M: f32 = 0.55;

#[derive(Clone, Debug)]
struct Rider {
    person: Person,
    is_up: bool,
    lane: usize,
    /// From the foot, in plan, and from the right side going up.
    along_m: f32,
    aside_m: f32,
    speed: f32,
    free_speed: f32,
    stands: bool,
    /// For so long there has been no room to step off.
    blocked_s: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Traffic {
    /// By lane, and then from the foot.
    riders: Vec<Rider>,
    /// So many lanes, from the side that they keep to, are for those who go up.
    up_lanes: usize,
    /// Going down and up: when those who have stepped on will have cleared the mouth.
    ready_s: [f64; 2],
    turn_since_s: f64,
}

impl Rider {
    /// 1 going up, and −1 going down.
    fn sign(&self) -> f32 {
        if self.is_up { 1.0 } else { -1.0 }
    }

    fn exit<'a>(&self, passage: &Passage<'a>) -> &'a Mouth {
        &passage.link.mouths[usize::from(self.is_up)]
    }

    /// How far they are beyond the end that they make for; below 0 until they get there.
    fn beyond_m(&self, flight: &Flight) -> f32 {
        if self.is_up {
            self.along_m - flight.length_m() as f32
        } else {
            -self.along_m
        }
    }

    /// In the flight's own frame.
    fn point(&self, flight: &Flight, along_m: f32) -> Point<SiteM> {
        flight
            .station_at(along_m.into())
            .beside(f64::from(self.aside_m) - flight.width_m / 2.0)
    }
}

impl Traffic {
    pub fn people(&self) -> impl Iterator<Item = &Person> {
        self.riders.iter().map(|rider| &rider.person)
    }

    pub fn carries(&self, is_up: bool) -> bool {
        self.riders.iter().any(|rider| rider.is_up == is_up)
    }

    /// The lanes that are for those who go this way.
    pub fn lanes(&self, passage: &Passage, is_up: bool) -> Range<usize> {
        let all = passage.link.mouths[0].lanes();
        let own = if is_up {
            self.up_lanes
        } else {
            all - self.up_lanes
        };
        if is_up != passage.world.scene.keeps_left {
            0..own
        } else {
            all - own..all
        }
    }

    /// Shares the lanes out by how many are on it or `coming`, down and up.
    pub fn allot(&mut self, passage: &Passage, coming: [usize; 2]) {
        let (all, now_s) = (passage.link.mouths[0].lanes(), passage.world.time_s());
        let going_up = self.riders.iter().filter(|rider| rider.is_up).count();
        let [down, up] = [
            coming[0] + self.riders.len() - going_up,
            coming[1] + going_up,
        ];
        let fair = (all * up) as f32 / (up + down).max(1) as f32;
        let before = self.up_lanes;
        self.up_lanes = match (passage.running.drive, down, up) {
            (Some(drive), ..) => all * usize::from(drive.runs_up),
            (_, 0, 0) => before,
            (_, 0, _) => all,
            (_, _, 0) => 0,
            _ if all == 1 && now_s > self.turn_since_s + TURN_S && !self.carries(before == 0) => {
                1 - before
            }
            _ if all == 1 => before,
            _ if (fair - before as f32).abs() < 0.75 => before.clamp(1, all - 1),
            _ => (fair.round() as usize).clamp(1, all - 1),
        };
        if self.up_lanes != before || all == 1 && self.carries(self.up_lanes == 0) {
            self.turn_since_s = now_s;
        }
    }

    /// Whether anybody may step on. With one file, those who come the other way must be off first.
    pub fn is_open(&self, passage: &Passage, is_up: bool) -> bool {
        !self.lanes(passage, is_up).is_empty()
            && (passage.link.mouths[0].lanes() > 1 || !self.carries(!is_up))
    }

    /// Takes `me` on if they are at the mouth and there is room. Gives the time that they take of it.
    pub fn admit(
        &mut self,
        passage: &Passage,
        flight: &Flight,
        me: &Person,
        is_up: bool,
        queue: usize,
    ) -> Option<f64> {
        let (running, now_s) = (&passage.running, passage.world.time_s());
        let (mouth, way) = (
            &passage.link.mouths[usize::from(!is_up)],
            usize::from(is_up),
        );
        let [aside_m, before_m] = mouth.locate(me.at);
        if now_s < self.ready_s[way] || !self.is_open(passage, is_up) || !is_at(mouth, me) {
            return None;
        }
        let along_m = if is_up {
            -before_m
        } else {
            flight.length_m() as f32 + before_m
        };
        let stands = running.drive.is_some_and(|drive| {
            Occasion::Escalator.random(me).random::<f64>() >= drive.walking_share
        });
        let rider = Rider {
            person: *me,
            is_up,
            lane: 0,
            along_m,
            aside_m,
            speed: 0.0,
            free_speed: 0.0,
            stands,
            blocked_s: 0.0,
        };
        let lane = self.lane_for(passage, mouth, &rider, queue)?;
        let own = self.lanes(passage, is_up);
        let open_at = |mouth: &Mouth| {
            own.clone()
                .filter(|&lane| mouth.spot(lane).is_some())
                .count()
                .max(1)
        };
        let open = open_at(mouth).min(open_at(rider.exit(passage)));
        let share = open as f32 / mouth.lanes() as f32
            * if own.len() < mouth.lanes() {
                TWO_WAY
            } else {
                1.0
            };
        let slowness = match running.connector.kind {
            _ if running.drive.is_some() => 1.0,
            ConnectorKind::Stair | ConnectorKind::Escalator => {
                STAIR_SPEED[way] / stair_speed(passage, me, is_up)
            }
            _ => LEVEL_SPEED / me.free_speed,
        };
        let took_s = f64::from(bulk_of(me.radius) * slowness.sqrt() / running.capacity(is_up));
        self.ready_s[way] = self.ready_s[way].max(now_s - SLACK_S) + took_s / f64::from(share);
        let index = self.place_of(lane, along_m);
        self.riders.insert(
            index,
            Rider {
                lane,
                speed: me.velocity.length(),
                person: Person {
                    is_boarding: false,
                    ..*me
                },
                ..rider
            },
        );

        Some(took_s)
    }

    fn lane_for(
        &self,
        passage: &Passage,
        mouth: &Mouth,
        rider: &Rider,
        queue: usize,
    ) -> Option<usize> {
        let (own, bulk) = (
            self.lanes(passage, rider.is_up),
            bulk_of(rider.person.radius),
        );
        let has_gap = |lane: usize, least_m: f32| {
            self.gap_m(lane, rider.along_m - 0.3 * rider.sign(), rider.sign()) > least_m + 0.3
        };
        let off_m = |&lane: &usize| (mouth.middle_of(lane) - rider.aside_m).abs();
        let open = own.clone().filter(|&lane| mouth.spot(lane).is_some());
        if passage.running.drive.is_none() {
            let least_m = bulk * ENTRY_M2[usize::from(!passage.running.connector.kind.has_steps())]
                / mouth.lane_m();
            let near = open.filter(|lane| off_m(lane) < WITHIN_LANE_M && has_gap(*lane, least_m));
            return near.min_by(|a, b| off_m(a).total_cmp(&off_m(b)));
        }
        // Those who stand keep to the side, and those who walk to the other.
        let is_first = rider.stands == (rider.is_up != passage.world.scene.keeps_left);
        let mut lanes: Vec<_> = open.collect();
        if !is_first {
            lanes.reverse();
        }
        let polite = lanes
            .first()
            .filter(|&&lane| has_gap(lane, bulk * POLITE_M));
        let any = || {
            lanes
                .iter()
                .filter(|_| queue > SHORT_QUEUE)
                .rfind(|&&lane| has_gap(lane, bulk * TREAD_M))
        };
        polite.or_else(any).copied()
    }

    /// Where somebody there would come in the list.
    fn place_of(&self, lane: usize, along_m: f32) -> usize {
        self.riders
            .partition_point(|rider| (rider.lane, rider.along_m) < (lane, along_m))
    }

    /// Those in a lane from `along_m` on, towards the head if `sign` is 1 and the foot if it is −1, with their distances.
    fn ahead(&self, lane: usize, along_m: f32, sign: f32) -> impl Iterator<Item = (f32, &Rider)> {
        let (before, after) = self.riders.split_at(self.place_of(lane, along_m));
        let (before, after) = if sign > 0.0 {
            (&[][..], after)
        } else {
            (before, &[][..])
        };
        let in_lane = after
            .iter()
            .chain(before.iter().rev())
            .take_while(move |rider| rider.lane == lane);
        in_lane.map(move |rider| ((rider.along_m - along_m).abs(), rider))
    }

    fn gap_m(&self, lane: usize, along_m: f32, sign: f32) -> f32 {
        self.ahead(lane, along_m, sign)
            .next()
            .map_or(f32::INFINITY, |(gap_m, _)| gap_m)
    }

    pub fn advance(&mut self, passage: &Passage, flight: &Flight) {
        let choose = |rider: &Rider| {
            (
                self.speeds_of(passage, flight, rider),
                self.next_lane(passage, rider),
            )
        };
        let choices: Vec<_> = self.riders.iter().map(choose).collect();
        for (rider, ([speed, free_speed], lane)) in self.riders.iter_mut().zip(choices) {
            // The inside of a turn is shorter than its middle.
            let [from, to] = flight.stretch_at(rider.along_m.into());
            let stretch = rider
                .point(flight, from.along_m as f32)
                .distance_to(rider.point(flight, to.along_m as f32))
                / (to.along_m - from.along_m);
            rider.along_m += rider.sign() * speed * STEP / (stretch as f32).max(0.5);
            let off_m = passage.link.mouths[0].middle_of(lane) - rider.aside_m;
            rider.aside_m += off_m.clamp(-SIDESTEP * STEP, SIDESTEP * STEP);
            (rider.speed, rider.free_speed, rider.lane) = (speed, free_speed, lane);
        }
        self.riders
            .sort_by(|a, b| a.lane.cmp(&b.lane).then(a.along_m.total_cmp(&b.along_m)));
    }

    /// What they make, and what they would with nobody in the way.
    fn speeds_of(&self, passage: &Passage, flight: &Flight, rider: &Rider) -> [f32; 2] {
        let (running, me, beyond_m) = (&passage.running, &rider.person, rider.beyond_m(flight));
        let is_on_it = (0.0..flight.length_m() as f32).contains(&rider.along_m);
        let belt = running.belt_speed(flight, rider.is_up);
        let mut own = running.walking_speed(
            flight,
            rider.is_up,
            me.free_speed,
            stair_speed(passage, me, rider.is_up),
        );
        if beyond_m > 0.0 || is_on_it && flight.stretch_at(rider.along_m.into())[0].begins_landing {
            own = own.max(ON_LANDING * me.free_speed);
        }
        let own = match belt > 0.0 {
            true if is_on_it && rider.stands => 0.0,
            true if !is_on_it => (own - belt).max(0.1),
            _ => own,
        };
        let others = || {
            self.ahead(rider.lane, rider.along_m, rider.sign())
                .filter(|(_, other)| other.person.id != me.id)
        };
        let front = others().find(|(_, other)| other.is_up == rider.is_up);
        let (gap_m, bulk) = front.map_or((f32::INFINITY, 1.0), |(gap_m, other)| {
            (gap_m, bulk_of(me.radius.midpoint(other.person.radius)))
        });
        let room_m2 = gap_m * passage.link.mouths[0].lane_m() / bulk - JAMMED_M2;
        let gamma = GAMMA[usize::from(!running.connector.kind.has_steps())];
        let mut speed = belt + own * (1.0 - (-gamma * room_m2.max(0.0)).exp());
        if others()
            .next()
            .is_some_and(|(gap_m, other)| other.is_up != rider.is_up && gap_m < 0.8)
        {
            speed = speed.min(belt + SQUEEZING);
        }
        // Where the floor beyond is full, even those on an escalator come to a halt.
        let mut free_m = gap_m - 0.9 * TREAD_M * bulk.sqrt();
        if rider.blocked_s > 0.0 {
            free_m = free_m.min(-beyond_m);
        }
        [speed.min(free_m.max(0.0) / STEP), belt + own]
    }

    fn next_lane(&self, passage: &Passage, rider: &Rider) -> usize {
        if passage.running.drive.is_some()
            || !passage.world.is_turn_of(&rider.person, LOOK_EVERY_STEPS)
        {
            return rider.lane;
        }
        let (own, exit) = (self.lanes(passage, rider.is_up), rider.exit(passage));
        let gap_m = |lane, sign| self.gap_m(lane, rider.along_m, sign * rider.sign());
        let astray = |lane: usize| {
            let outside = if own.is_empty() {
                0
            } else {
                lane.abs_diff(lane.clamp(own.start, own.end - 1))
            };
            outside
                + exit
                    .spot_near(lane)
                    .map_or(0, |(open, _)| open.abs_diff(lane))
        };
        let here_m = self.gap_m(
            rider.lane,
            rider.along_m + 1e-3 * rider.sign(),
            rider.sign(),
        );
        let is_better = |&lane: &usize| match astray(lane).cmp(&astray(rider.lane)) {
            std::cmp::Ordering::Less => gap_m(lane, 1.0).min(gap_m(lane, -1.0)) > TREAD_M,
            std::cmp::Ordering::Equal => {
                let is_oncoming = (self.ahead(lane, rider.along_m, rider.sign()).next())
                    .is_some_and(|(_, other)| other.is_up != rider.is_up);
                rider.speed < 0.93 * rider.free_speed
                    && !is_oncoming
                    && gap_m(lane, 1.0) > here_m + 0.4
                    && gap_m(lane, -1.0) > 0.6
            }
            std::cmp::Ordering::Greater => false,
        };
        let beside = rider
            .lane
            .checked_sub(1)
            .into_iter()
            .chain([rider.lane + 1])
            .filter(|&lane| lane < exit.lanes());
        beside.into_iter().find(is_better).unwrap_or(rider.lane)
    }

    /// Those who are clear of its end. Nobody passes that until there is room beyond.
    pub fn let_off(
        &mut self,
        passage: &Passage,
        flight: &Flight,
        spawner: &Spawner,
    ) -> Vec<Person> {
        let (ground, mut off) = (passage.world.ground, Vec::new());
        self.riders.retain_mut(|rider| {
            let (exit, beyond_m) = (rider.exit(passage), rider.beyond_m(flight));
            let Some((lane, spot)) = exit.spot_near(rider.lane).filter(|_| beyond_m > -0.15) else {
                return true;
            };
            let me = |at| stepped_off(&rider.person, at, exit.front.forward, rider.speed);
            if beyond_m < 1e-3 {
                rider.blocked_s = if has_room(spawner, &me(spot), rider.blocked_s) {
                    0.0
                } else {
                    rider.blocked_s + STEP
                };
                return true;
            }
            let here = exit.point([rider.aside_m, beyond_m]);
            let at = match ground.has_room(here, rider.person.wall_radius)
                && ground.in_sight(here, spot)
            {
                true => Some(here),
                false => exit.thresholds_m[lane]
                    .is_some_and(|threshold_m| beyond_m > threshold_m)
                    .then_some(spot),
            };
            off.extend(at.map(me));
            at.is_none()
        });
        off
    }

    pub fn aboard<'a>(
        &'a self,
        passage: Passage<'a>,
        flight: &'a Flight,
    ) -> impl Iterator<Item = Aboard<'a>> {
        let length_m = flight.length_m() as f32;
        let mut places: Vec<f32> = self
            .riders
            .iter()
            .map(|rider| rider.along_m.clamp(0.0, length_m))
            .collect();
        places.sort_by(f32::total_cmp);
        self.riders.iter().map(move |rider| {
            let along_m = rider.along_m.clamp(0.0, length_m);
            let (from_m, to_m) = (
                (along_m - DENSITY_RADIUS_M).max(0.0),
                (along_m + DENSITY_RADIUS_M).min(length_m),
            );
            let near = places.partition_point(|&other| other <= to_m)
                - places.partition_point(|&other| other < from_m);
            let (at, is_past_middle) =
                (rider.point(flight, rider.along_m), along_m > length_m / 2.0);
            // A few steps hold those who are just before and after them too.
            let span_m = (to_m - from_m
                + if from_m == 0.0 { 0.4 } else { 0.0 }
                + if to_m == length_m { 0.4 } else { 0.0 })
            .max(1.5);
            Aboard {
                person: &rider.person,
                at,
                facing: rider.point(flight, rider.along_m + 0.1 * rider.sign()) - at,
                elevation_m: flight.station_at(rider.along_m.into()).elevation_m as f32,
                ends: [is_past_middle, !is_past_middle].map(usize::from),
                speed: rider.speed,
                free_speed: rider.free_speed.max(rider.speed).max(0.05),
                is_carried: passage.running.drive.is_some(),
                stands: rider.stands && passage.running.drive.is_some(),
                density: near as f32 / (span_m * flight.width_m as f32),
            }
        })
    }
}

/// Whether they could step on from where they are.
pub fn is_at(mouth: &Mouth, me: &Person) -> bool {
    let [aside_m, before_m] = mouth.locate(me.at);
    let lane = ((aside_m / mouth.lane_m()) as usize).min(mouth.lanes() - 1);
    (-0.1..mouth.width_m() + 0.1).contains(&aside_m)
        && mouth.thresholds_m[lane]
            .is_some_and(|threshold_m| (0.0..threshold_m + me.radius).contains(&before_m))
}

/// Those who are quick on the level are as much quicker on stairs.
fn stair_speed(passage: &Passage, me: &Person, is_up: bool) -> f32 {
    let population = &passage.world.scene.populations[passage.world.population_of(me)];
    (population.stair_speed[usize::from(!is_up)] / population.speed.mean) as f32 * me.free_speed
}
