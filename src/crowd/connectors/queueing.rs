//! Choosing a stair, an escalator or a lift, and waiting for it.
//!
//! Routes tell which is quickest for somebody who joins its queue now. Whoever is in a queue reckons with their own place in it.

use super::car::Call;
use super::flight::is_at;
use super::running::{Running, bulk_of};
use super::{Carrier, Connectors, LinkState, Passage};
use crate::crowd::Vec2;
use crate::crowd::demand::World;
use crate::crowd::ground::{Hop, Mouth};
use crate::crowd::person::{Activity, Person};
use crate::crowd::routing::{METRES_A_SECOND, toll_of};
use crate::crowd::services::waiting::{HELD_S, stop_within, time_lost_s};
use crate::scene::Structure;

const LOOK_EVERY_STEPS: u64 = 10;
/// People have joined a queue when they are this near to its back.
const JOINED_WITHIN_M: f32 = 2.5;
/// Another way must look so many metres quicker before somebody leaves a queue for it.
const WORTH_CHANGING_M: f32 = 4.0;
/// The share of a queue's time that routes count. They count the crowd that it makes as well.
const HEEDED: f32 = 0.7;
/// People a square metre, every day and in an alarm, in the part of a half circle that a queue fills.
const QUEUE_DENSITY: [f32; 2] = [2.6, 4.5];
const FAN: f32 = 0.6 * std::f32::consts::FRAC_PI_2;
/// So many of each file step up to the mouth, and each makes that file seem this much farther.
const STEPPING_UP: usize = 3;
const FILE_M: f32 = 0.45;
/// People keep this far from a lift's door or a flight that they may not enter yet.
const STAND_BACK_M: f32 = 1.0;
/// Nobody stands within this of where others step off, nor this near to the side of their way.
const GANGWAY_M: [f32; 2] = [2.5, 0.2];
/// For each second that somebody has waited, the others treat them as this many metres nearer.
const DEFERENCE: f32 = 0.03;
const SIDESTEP: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
pub(super) struct Claim {
    pub hop: Hop,
    /// How many were ahead of them.
    rank: usize,
    pub lost_s: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Queue {
    /// Indices into the people, next first, each with the end that they make for.
    pub coming: Vec<(usize, usize)>,
    pub held: usize,
    /// Of all who are coming, counted in adults.
    pub bulk: f32,
    depth_m: f32,
}

/// The floor that those need who step off.
struct Gangway<'a> {
    mouth: &'a Mouth,
    /// Along its front.
    span_m: [f32; 2],
}

/// How far back from a mouth somebody waits with so many `ahead`.
fn keep_back_m(world: &World, mouth: &Mouth, ahead: usize) -> f32 {
    let (width_m, floor_m2) = (
        mouth.width_m(),
        ahead as f32 / QUEUE_DENSITY[usize::from(world.ground.alarm)],
    );
    0.3 + ((width_m * width_m + 4.0 * FAN * floor_m2).sqrt() - width_m) / (2.0 * FAN)
}

impl Connectors {
    /// What the queue for a hop seems to cost somebody who is choosing.
    pub fn boarding_s(&self, running: &Running, hop: Hop) -> f32 {
        let bulk = self
            .states
            .get(&hop.link)
            .map_or(0.0, |state| state.queues[hop.from].bulk);
        HEEDED * bulk / running.capacity(hop.to > hop.from)
    }

    /// Before people move: changes what those want who are near a connector that they mean to take.
    pub fn hold(&mut self, world: &World, people: &mut [Person]) {
        if world.scene.connectors.is_empty() {
            return;
        }
        self.follow_links(world);
        let mut before = std::mem::take(&mut self.claims);
        for (index, me) in people.iter_mut().enumerate() {
            let is_turn = world.is_turn_of(me, LOOK_EVERY_STEPS);
            if !(me.is_boarding || is_turn) {
                continue;
            }
            let is_free = matches!(me.activity, Activity::ToGoal | Activity::ToStop { .. })
                && !me.displaced
                && !me.cut_off;
            let mut claim = before
                .remove(&me.id)
                .filter(|claim| is_free && is_there(world, claim.hop));
            if is_turn && is_free {
                claim = self.reconsider(world, me, claim);
            }
            me.is_boarding = claim.is_some();
            if let Some((claim, state)) =
                claim.and_then(|claim| Some((claim, self.states.get_mut(&claim.hop.link)?)))
            {
                state.queues[claim.hop.from]
                    .coming
                    .push((index, claim.hop.to));
                self.claims.insert(me.id, claim);
            }
        }
        for state in self.states.values_mut() {
            self.tallies[state.link.id.0].waited_s +=
                state.count_queues(world, people, &mut self.claims);
        }
        let gangways: Vec<_> = self
            .states
            .values()
            .flat_map(|state| state.gangways(world))
            .collect();
        for state in self.states.values() {
            (0..state.queues.len()).for_each(|end| state.steer(world, end, people, &gangways));
        }
    }

    fn reconsider(&self, world: &World, me: &Person, claim: Option<Claim>) -> Option<Claim> {
        let best = world.hop_ahead(me);
        if let Some(claim) = claim.filter(|claim| self.is_near(world, me, claim.hop, 1.5)) {
            match best {
                Some(hop) if (hop.link, hop.from) == (claim.hop.link, claim.hop.from) => {
                    return Some(Claim { hop, ..claim });
                }
                _ if cost_by(world, me, claim)
                    .is_some_and(|cost| cost < me.cost + WORTH_CHANGING_M) =>
                {
                    return Some(claim);
                }
                _ => {}
            }
        }
        let hop = best.filter(|&hop| is_there(world, hop) && self.is_near(world, me, hop, 1.0))?;
        Some(Claim {
            hop,
            rank: 0,
            lost_s: claim.map_or(0.0, |claim| claim.lost_s),
        })
    }

    /// With nothing but people in the way, and within so many times the queue's reach.
    fn is_near(&self, world: &World, me: &Person, hop: Hop, slack: f32) -> bool {
        let Some(state) = self.states.get(&hop.link) else {
            return false;
        };
        let (mouth, reach_m) = (
            &state.link.mouths[hop.from],
            slack * (JOINED_WITHIN_M + state.queues[hop.from].depth_m),
        );
        let lane = ((mouth.locate(me.at)[0] / mouth.lane_m()) as usize).min(mouth.lanes() - 1);
        mouth.spot_near(lane).is_some_and(|(_, spot)| {
            spot.distance(me.at) < reach_m && world.can_pass(me, me.at, spot)
        })
    }
}

/// Whether it can be taken as things are, which the routes may not know yet.
fn is_there(world: &World, hop: Hop) -> bool {
    let running = Running::of(
        world.scene,
        &world.scene.connectors[hop.link.0],
        world.ground.alarm,
    );
    let link = world.ground.link(hop.link);
    running.takes(hop)
        && link.is_some_and(|link| {
            [hop.from, hop.to]
                .iter()
                .all(|&end| link.mouths[end].fault.is_none())
        })
}

/// Of the rest of their way, if they stay in their queue.
fn cost_by(world: &World, me: &Person, Claim { hop, rank, .. }: Claim) -> Option<f32> {
    let (scene, link) = (world.scene, world.ground.link(hop.link)?);
    let (entry, exit) = (&link.mouths[hop.from], &link.mouths[hop.to]);
    let capacity = Running::of(scene, &scene.connectors[hop.link.0], world.ground.alarm)
        .capacity(hop.to > hop.from);
    let to_board = entry
        .front
        .line
        .distance(me.at)
        .max(METRES_A_SECOND * rank as f32 / capacity);
    let ride = toll_of(
        scene,
        hop,
        world.itineraries.builds[world.build_of(me)],
        world.ground.alarm,
    );
    Some(to_board + ride + world.way(me, exit.spot_near(exit.lanes() / 2)?.1)?.cost)
}

impl LinkState {
    /// Puts each queue in order, and gives the time that those in them have lost in this step.
    fn count_queues(
        &mut self,
        world: &World,
        people: &[Person],
        claims: &mut super::Claims,
    ) -> f64 {
        let mut lost_s = 0.0;
        for (queue, mouth) in self.queues.iter_mut().zip(&self.link.mouths) {
            let seems_m = |&(index, _): &(usize, usize)| {
                let waited_s = claims
                    .get(&people[index].id)
                    .map_or(0.0, |claim| claim.lost_s);
                mouth.front.line.distance(people[index].at) - DEFERENCE * waited_s
            };
            queue
                .coming
                .sort_by(|a, b| seems_m(a).total_cmp(&seems_m(b)));
            (queue.depth_m, queue.held) = (keep_back_m(world, mouth, queue.coming.len()), 0);
            queue.bulk = queue
                .coming
                .iter()
                .map(|&(index, _)| bulk_of(people[index].radius))
                .sum();
            for (rank, me) in queue
                .coming
                .iter()
                .map(|&(index, _)| &people[index])
                .enumerate()
            {
                let Some(claim) = claims.get_mut(&me.id) else {
                    continue;
                };
                let lost = time_lost_s(me);
                (claim.rank, claim.lost_s) = (rank, claim.lost_s + lost);
                queue.held += usize::from(claim.lost_s > HELD_S);
                lost_s += f64::from(lost);
            }
        }
        if let Carrier::Flight(traffic) = &mut self.carrier {
            traffic.allot(
                &Passage::of(world, &self.link),
                [1, 0].map(|end| self.queues[end].coming.len()),
            );
        }
        lost_s
    }

    /// Those who are near enough to a lift to have pressed its button.
    pub(super) fn calls(&self, people: &[Person]) -> Vec<Call> {
        let ends = self.queues.iter().zip(&self.link.mouths).enumerate();
        let calls = ends.flat_map(|(from, (queue, mouth))| {
            let is_near = move |&&(index, _): &&(usize, usize)| {
                mouth.front.line.distance(people[index].at) < queue.depth_m + STAND_BACK_M + 1.5
            };
            queue
                .coming
                .iter()
                .filter(is_near)
                .map(move |&(index, to)| Call {
                    from,
                    to,
                    radius: people[index].radius,
                })
        });
        calls.collect()
    }

    fn gangways(&self, world: &World) -> Vec<Gangway<'_>> {
        let (passage, mouths) = (Passage::of(world, &self.link), &self.link.mouths);
        let Carrier::Flight(traffic) = &self.carrier else {
            return mouths
                .iter()
                .map(|mouth| Gangway {
                    mouth,
                    span_m: [0.0, mouth.width_m()],
                })
                .collect();
        };
        let of_way = |is_up: bool| {
            let (mouth, lanes) = (&mouths[usize::from(is_up)], traffic.lanes(&passage, is_up));
            let lanes = if mouth.lanes() == 1 { 0..1 } else { lanes };
            (traffic.carries(is_up) && !lanes.is_empty()).then(|| Gangway {
                mouth,
                span_m: [lanes.start, lanes.end].map(|lane| lane as f32 * mouth.lane_m()),
            })
        };
        [false, true].into_iter().filter_map(of_way).collect()
    }

    fn steer(&self, world: &World, end: usize, people: &mut [Person], gangways: &[Gangway]) {
        let (passage, mouth) = (Passage::of(world, &self.link), &self.link.mouths[end]);
        let (mut files, mut invited, mut waiting) = (vec![0; mouth.lanes()], 0.0, 0);
        for &(index, to) in &self.queues[end].coming {
            let me = &mut people[index];
            let (lanes, is_let_in) = match (&self.carrier, &passage.running.connector.structure) {
                (Carrier::Lift(car), Structure::Lift(lift)) => {
                    let places = car.invites(
                        lift,
                        Call {
                            from: end,
                            to,
                            radius: me.radius,
                        },
                        invited,
                    );
                    invited += places.unwrap_or(0.0);
                    (0..1, places.is_some())
                }
                (Carrier::Flight(traffic), _) if traffic.is_open(&passage, end == 0) => {
                    (traffic.lanes(&passage, end == 0), true)
                }
                _ => (0..mouth.lanes(), false),
            };
            let seems_m = |&(lane, spot): &(usize, Vec2)| {
                spot.distance(me.at) + FILE_M * files[lane].min(STEPPING_UP) as f32
            };
            let own = lanes
                .clone()
                .filter_map(|lane| Some((lane, mouth.spot(lane)?)));
            let Some((lane, spot)) = own
                .min_by(|a, b| seems_m(a).total_cmp(&seems_m(b)))
                .or_else(|| mouth.spot_near(lanes.start))
            else {
                continue;
            };
            if world.can_pass(me, me.at, spot) {
                me.wanted =
                    (spot - mouth.front.forward * 0.1 - me.at).normalize_or(-mouth.front.forward);
            }
            let is_before_lanes = (lanes.start as f32..lanes.end as f32)
                .contains(&(mouth.locate(me.at)[0] / mouth.lane_m()));
            files[lane] += usize::from(is_let_in);

            let steps_up = is_let_in
                && (files[lane] <= STEPPING_UP || matches!(self.carrier, Carrier::Lift(_)));
            if steps_up && is_before_lanes && is_at(mouth, me) {
                me.wanted_speed = 0.0;
            } else if !steps_up {
                // Those who step up stand closer.
                let stepping: usize = files.iter().map(|&file| file.min(STEPPING_UP)).sum();
                let keep_m = keep_back_m(world, mouth, waiting - stepping.min(waiting) / 2)
                    + if is_let_in { 0.0 } else { STAND_BACK_M };
                wait(
                    world,
                    me,
                    mouth.front.line.distance(me.at) - keep_m,
                    spot,
                    gangways,
                );
            }
            waiting += 1;
        }
    }
}

/// Goes on by `room_m` at most, and steps out of the way of those who get off, to the side that `aim` is on.
fn wait(world: &World, me: &mut Person, room_m: f32, aim: Vec2, gangways: &[Gangway]) {
    stop_within(me, room_m);
    let sidestep = |&Gangway {
                        mouth,
                        span_m: [from_m, to_m],
                    }: &Gangway| {
        let ([aside_m, before_m], margin_m) = (mouth.locate(me.at), GANGWAY_M[1] + me.radius);
        if room_m > 1.0
            || !(0.0..GANGWAY_M[0]).contains(&before_m)
            || !(from_m - margin_m..to_m + margin_m).contains(&aside_m)
        {
            return None;
        }
        let (middle_m, aim_m) = (from_m.midpoint(to_m), mouth.locate(aim)[0]);
        let side = (if (from_m..to_m).contains(&aim_m) {
            aside_m
        } else {
            aim_m
        } - middle_m)
            .signum();
        let clear_of =
            |side: f32| mouth.point([middle_m + side * (to_m - middle_m + margin_m), before_m]);
        let is_open = |&at: &Vec2| {
            world.ground.has_room(at, me.wall_radius) && world.ground.in_sight(me.at, at)
        };
        [side, -side]
            .map(clear_of)
            .into_iter()
            .find(is_open)
            .and_then(|at| (at - me.at).try_normalize())
    };
    if let Some(direction) = gangways.iter().find_map(sidestep) {
        (me.wanted, me.wanted_speed) = (direction, SIDESTEP.min(me.free_speed));
    }
}
