//! Gates let people through one way or both, at their rate, while they are open.
//!
//! Those who wait for one stand back from it, the farther the more are ahead of them.

use std::collections::{BTreeMap, HashMap};

use super::waiting::{HELD_S, stop_within, time_lost_s};
use super::{Service, ServiceTally, Utilisation};
use crate::crowd::demand::{World, passing_s};
use crate::crowd::ground::{Barrier, Front};
use crate::crowd::neighbours::NeighbourGrid;
use crate::crowd::person::{Activity, Person};
use crate::crowd::turns::Turns;
use crate::crowd::{STEP_S, Vec2};
use crate::scene::PlaceId;

const LOOK_EVERY_STEPS: u64 = 10;
/// People have chosen a gate when they are this near to its queue.
const CHOSEN_WITHIN_M: f32 = 2.0;
const STRIDE_M: f32 = 0.3;
/// People step up this long before the gate is ready, and it makes up this much time that they lose.
const LEAD_S: f64 = 1.2;
const SLACK_S: f64 = 1.5;
/// The share of a queue's time that those count who choose a gate. More, and they flock from one to the other.
const HEEDED: f32 = 0.6;

#[derive(Clone, Copy, Debug)]
struct Passenger {
    /// A gate's index, and the number of its copy.
    barrier: (usize, u32),
    is_forward: bool,
    lost_s: f32,
}

#[derive(Clone, Copy, Debug, Default)]
struct GateState {
    ready_s: f64,
    coming: usize,
    /// How far back its queue reaches.
    depth_m: f32,
    held: usize,
    /// By those who are held, so far.
    lost_s: f32,
    /// Of the one who has farthest to go, and may yet choose another.
    last: Option<u32>,
    utilisation: Utilisation,
}

#[derive(Clone, Debug, Default)]
pub struct Gates {
    states: BTreeMap<(usize, u32), GateState>,
    /// By id.
    passengers: HashMap<u32, Passenger>,
    edition: u64,
    /// For each of the scene's gates.
    pub tallies: Vec<ServiceTally>,
}

/// What a gate allows now.
struct Rule {
    gap_s: Option<f64>,
    shut_s: f64,
    is_one_way: bool,
}

impl Rule {
    fn of(world: &World, barrier: &Barrier) -> Self {
        let gate = &world.scene.gates[barrier.gate];
        let is_released = world.ground.alarm && gate.opens_in_alarm;
        Self {
            gap_s: gate.per_minute.map(|rate| 60.0 / rate),
            shut_s: if is_released {
                0.0
            } else {
                gate.timetable.wait_s(world.time_s())
            },
            is_one_way: gate.is_one_way && !is_released,
        }
    }

    fn holds_people(&self) -> bool {
        self.gap_s.is_some() || self.shut_s > 0.0
    }
}

fn id_of(barrier: &Barrier) -> (usize, u32) {
    (barrier.gate, barrier.copy)
}

/// How far back somebody waits with `ahead` people before them: 2.6 to the square metre, in the quarter circle that they come from.
///
/// `beside_m` are the distances to other gates with people waiting, whose fans share the floor.
fn keep_back_m(ahead: usize, beside_m: &[f32]) -> f32 {
    let fan_m = |people: f32| 0.35 + 0.7 * people.sqrt();
    let shared = |apart_m: &f32| (1.0 - apart_m / (2.0 * fan_m(ahead as f32))).max(0.0);
    fan_m(ahead as f32 * (1.0 + beside_m.iter().map(shared).sum::<f32>()))
}

impl Gates {
    /// The gate that this walker is held at.
    pub fn holding(&self, id: u32) -> Option<usize> {
        let passenger = self
            .passengers
            .get(&id)
            .filter(|passenger| passenger.lost_s > HELD_S);
        passenger.map(|passenger| passenger.barrier.0)
    }

    /// What its queue seems to cost somebody who is choosing.
    pub fn queue_s(&self, barrier: &Barrier, per_minute: Option<f64>) -> f32 {
        let coming = self
            .states
            .get(&id_of(barrier))
            .map_or(0, |state| state.coming);
        per_minute.map_or(0.0, |rate| {
            HEEDED * (coming as f32 + 0.5) * 60.0 / rate as f32
        })
    }

    /// Before people move: changes what those want who must wait.
    pub fn hold(&mut self, world: &World, people: &mut [Person], turns: &Turns) {
        let barriers = &world.ground.barriers;
        self.tallies
            .resize(world.scene.gates.len(), ServiceTally::default());
        self.states
            .retain(|&id, _| barriers.iter().any(|barrier| id_of(barrier) == id));
        // After a move or an alarm, everybody chooses again.
        let is_changed =
            std::mem::replace(&mut self.edition, world.routes.ground.edition) != self.edition;
        let mut before = std::mem::take(&mut self.passengers);
        if barriers.is_empty() {
            return;
        }
        let mut coming = BTreeMap::<_, Vec<usize>>::new();
        for (index, me) in people.iter().enumerate() {
            if !matches!(me.activity, Activity::ToGoal | Activity::ToStop { .. }) || me.displaced {
                continue;
            }
            let mut passenger = before.remove(&me.id);
            if is_changed
                || world.is_turn_of(me, LOOK_EVERY_STEPS)
                    && !passenger.is_some_and(|known| self.is_committed(world, me, known))
            {
                let lost_s = passenger.map_or(0.0, |known| known.lost_s);
                passenger = self
                    .gate_ahead(world, me)
                    .map(|chosen| Passenger { lost_s, ..chosen });
            }
            if let Some(passenger) = passenger {
                self.passengers.insert(me.id, passenger);
                coming.entry(passenger.barrier).or_default().push(index);
            }
        }
        for barrier in barriers {
            self.hold_at(
                world,
                barrier,
                coming.remove(&id_of(barrier)).unwrap_or_default(),
                people,
                turns,
            );
        }
    }

    /// Somebody in the thick of a queue stays in it, whatever the routes say of its length.
    fn is_committed(&self, world: &World, me: &Person, passenger: Passenger) -> bool {
        let barrier =
            (world.ground.barriers.iter()).find(|barrier| id_of(barrier) == passenger.barrier);
        barrier.is_some_and(|barrier| {
            let rule = Rule::of(world, barrier);
            rule.gap_s.is_some()
                && rule.shut_s == 0.0
                && self
                    .states
                    .get(&passenger.barrier)
                    .is_some_and(|state| state.last != Some(me.id) || state.coming <= 1)
                && straight_to(world, me, &barrier.front).is_some()
        })
    }

    /// The first that their route crosses, if they are near its queue.
    fn gate_ahead(&self, world: &World, me: &Person) -> Option<Passenger> {
        let reach = |barrier: &Barrier| {
            CHOSEN_WITHIN_M + (self.states.get(&id_of(barrier))).map_or(0.0, |state| state.depth_m)
        };
        let near: Vec<_> = (world.ground.barriers.iter())
            .filter(|barrier| barrier.front.line.distance(me.at) < reach(barrier))
            .collect();
        let farthest = near.iter().map(|barrier| reach(barrier)).reduce(f32::max)?;
        let mut at = me.at;
        for _ in 0..(1.5 * farthest / STRIDE_M) as usize {
            let next = at + world.way(me, at)?.direction * STRIDE_M;
            if let Some(barrier) = near
                .iter()
                .filter(|barrier| barrier.front.line.cuts(at, next))
                .min_by_key(|barrier| barrier.front.line.distance(at).to_bits())
            {
                return Some(Passenger {
                    barrier: id_of(barrier),
                    is_forward: !barrier.front.is_before(at),
                    lost_s: 0.0,
                });
            }
            at = world.ground.slide(at, next - at, 0.1, false);
        }
        None
    }

    fn hold_at(
        &mut self,
        world: &World,
        barrier: &Barrier,
        mut coming: Vec<usize>,
        people: &mut [Person],
        turns: &Turns,
    ) {
        let is_queued_at = |other: &&Barrier| {
            id_of(other) != id_of(barrier)
                && self
                    .states
                    .get(&id_of(other))
                    .is_some_and(|state| state.held > 1)
        };
        let beside_m: Vec<f32> = (world.ground.barriers.iter().filter(is_queued_at))
            .map(|other| other.front.middle().distance(barrier.front.middle()))
            .collect();
        let (rule, front, tally) = (
            Rule::of(world, barrier),
            &barrier.front,
            &mut self.tallies[barrier.gate],
        );
        let state = self.states.entry(id_of(barrier)).or_default();
        let order = |&index: &usize| {
            (
                turns.gives_way(people[index].id),
                front.line.distance(people[index].at).to_bits(),
            )
        };
        coming.sort_by_cached_key(order);
        let free = match rule.gap_s {
            _ if rule.shut_s > 0.0 => 0,
            Some(gap_s) => ((world.time_s() + LEAD_S - state.ready_s.max(world.time_s() - SLACK_S))
                / gap_s)
                .ceil() as usize,
            None => usize::MAX,
        };
        (state.coming, state.held, state.lost_s) = (coming.len(), 0, 0.0);
        state.depth_m = keep_back_m(coming.len(), &beside_m);
        state.last = coming.last().map(|&index| people[index].id);
        state
            .utilisation
            .add(0.0, if rule.shut_s > 0.0 { 0.0 } else { STEP_S }, tally);
        let mut ahead = [0; 2];
        for (rank, &index) in coming.iter().enumerate() {
            let me = &mut people[index];
            let Some(passenger) = self.passengers.get_mut(&me.id) else {
                continue;
            };
            let lost_s = time_lost_s(me);
            passenger.lost_s += lost_s;
            tally.waited_s += f64::from(lost_s);
            if passenger.lost_s > HELD_S {
                (state.held, state.lost_s) = (state.held + 1, state.lost_s + passenger.lost_s);
            }
            if let Some(direction) = rule
                .holds_people()
                .then(|| straight_to(world, me, front))
                .flatten()
            {
                (me.wanted, me.cost) = (direction, front.line.distance(me.at) + 1.0);
            }
            let ahead = &mut ahead[usize::from(passenger.is_forward)];
            if rank >= free {
                let room_m = front.line.distance(me.at) - keep_back_m(*ahead, &beside_m);
                stop_within(me, room_m);
                *ahead += 1;
            }
        }
    }

    /// After people have moved: counts those who have crossed, and puts back those who may not.
    pub fn let_through(
        &mut self,
        world: &World,
        people: &mut [Person],
        neighbours: &NeighbourGrid,
        turns: &Turns,
    ) {
        for barrier in &world.ground.barriers {
            let (rule, front, now_s) = (Rule::of(world, barrier), &barrier.front, world.time_s());
            let (state, tally) = (
                self.states.entry(id_of(barrier)).or_default(),
                &mut self.tallies[barrier.gate],
            );
            let width_m = front.line.along.length();
            for index in neighbours
                .around(front.middle(), width_m / 2.0 + 0.5)
                .flatten()
            {
                let me = &mut people[index];
                let was = me.at - me.velocity * STEP_S as f32;
                let is_forward = front.is_before(me.at);
                if is_forward == front.is_before(was)
                    || !front.line.cuts(was, me.at)
                    || me.displaced
                    || me.has_arrived()
                {
                    continue;
                }
                let is_passenger = self
                    .passengers
                    .get(&me.id)
                    .is_some_and(|known| known.is_forward == is_forward);
                // Somebody who backs out of the gate for another's sake will pass it again.
                if !self.passengers.contains_key(&me.id)
                    && turns.gives_way(me.id)
                    && !rule.is_one_way
                    && rule.gap_s.is_some()
                {
                    tally.served = tally.served.saturating_sub(1);
                    continue;
                }
                let is_ready = rule.gap_s.is_none() || is_passenger && now_s >= state.ready_s;
                if !is_ready || rule.shut_s > 0.0 || rule.is_one_way && !is_forward {
                    (me.at, me.velocity) = (was, Vec2::ZERO);
                    continue;
                }
                let took_s = rule.gap_s.unwrap_or_else(|| passing_s(me, width_m).into());
                state.ready_s = state.ready_s.max(now_s - SLACK_S.min(took_s)) + took_s;
                state.utilisation.busy_s += took_s;
                (tally.served, tally.busy_s) = (tally.served + 1, tally.busy_s + took_s);
                self.passengers.remove(&me.id);
                me.waypoint.1 = u32::MAX;
            }
        }
    }

    pub fn services<'a>(&'a self, world: &'a World) -> impl Iterator<Item = Service> + 'a {
        world.ground.barriers.iter().map(|barrier| {
            let (rule, state) = (
                Rule::of(world, barrier),
                self.states
                    .get(&id_of(barrier))
                    .copied()
                    .unwrap_or_default(),
            );
            // Those who are held are, on average, half way through their wait.
            let unrated_s = f64::from(2.0 * state.lost_s / state.held.max(1) as f32);
            Service {
                place: PlaceId::Gate(barrier.gate),
                at: world.ground.frame.site(barrier.front.middle()),
                queue: state.held,
                wait_s: match rule.gap_s {
                    Some(gap_s) => rule.shut_s + state.held as f64 * gap_s,
                    None if rule.shut_s > 0.0 => rule.shut_s,
                    None => unrated_s,
                },
                busy: Some(state.utilisation.share()),
                inside: None,
                lines: Vec::new(),
            }
        })
    }
}

/// The direction through the gate, if nothing but people is in the way.
fn straight_to(world: &World, me: &Person, front: &Front) -> Option<Vec2> {
    let onward = if front.is_before(me.at) {
        -front.forward
    } else {
        front.forward
    };
    let opening = front.nearest_opening(me.at);
    let is_clear =
        world.can_pass(me, me.at, opening - onward * 0.01) || opening.distance(me.at) < 0.3;
    is_clear.then(|| (opening + onward * 0.2 - me.at).normalize_or(onward))
}
