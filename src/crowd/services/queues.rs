//! The queues at stops: first come, first served.

use std::collections::{BTreeMap, HashMap};

use super::line::Line;
use super::serving::Serving;
use super::{Indoors, Service, ServiceTally, Utilisation};
use crate::crowd::demand::World;
use crate::crowd::ground::Counter;
use crate::crowd::person::{Activity, Person};
use crate::scene::{PlaceId, Stop};

/// What a place loses between two people, for judging a queue's length.
const STEP_UP_S: f32 = 1.5;

/// A stop's index, and the number of its copy.
pub(super) type CounterId = (usize, u32);

/// Somebody's claim to be served.
#[derive(Clone, Copy, Debug)]
pub(super) struct Ticket {
    /// The step in which the first of their group joined, their leader, and their rank in the group.
    pub order: (u64, u32, u8),
    pub counter: CounterId,
    pub leg: u32,
    /// Which of the counter's lines they stand in.
    pub line: Option<usize>,
    /// Which of its places they have been called to, and in which step.
    pub call: Option<(usize, u64)>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct CounterState {
    pub lines: Vec<Line>,
    /// For each line, how much of it is taken.
    pub taken_m: Vec<f32>,
    /// Of the ground that the lines were laid on.
    pub edition: u64,
    pub in_use: usize,
    /// The ids of those who wait, in order.
    pub waiting: Vec<u32>,
    /// How far those have to go who have not joined yet, least first.
    pub coming: Vec<f32>,
    pub utilisation: Utilisation,
}

#[derive(Clone, Debug, Default)]
pub struct Queues {
    counters: BTreeMap<CounterId, CounterState>,
    /// By id. It is kept until they have been served.
    tickets: HashMap<u32, Ticket>,
    /// For each stop.
    pub tallies: Vec<ServiceTally>,
}

/// How many a stop takes at once: those that it serves, if they fit. `None` for one that is only passed through.
pub(super) fn places(world: &World, stop: &Stop, counter: &Counter) -> Option<usize> {
    let room = (stop.dwell.most > 0.0 || stop.is_indoors)
        .then(|| world.ground.room_at(counter, stop.serves));
    stop.serves.into_iter().chain(room).min()
}

impl Queues {
    pub fn has_in_line(&self, person: &Person) -> bool {
        self.ticket_of(person)
            .is_some_and(|ticket| ticket.call.is_none())
    }

    pub fn has_called(&self, person: &Person) -> bool {
        self.ticket_of(person)
            .is_some_and(|ticket| ticket.call.is_some())
    }

    fn ticket_of(&self, person: &Person) -> Option<&Ticket> {
        person.stop().and_then(|_| self.tickets.get(&person.id))
    }

    /// If `person` went there, which is `cost` away, or stayed in its queue.
    pub fn seconds_until_served(
        &self,
        world: &World,
        person: &Person,
        stop: usize,
        counter: &Counter,
        cost: f32,
    ) -> f32 {
        let walk_s = cost / person.free_speed;
        let Some(state) = self
            .counters
            .get(&(stop, counter.copy))
            .filter(|_| cost.is_finite())
        else {
            return walk_s;
        };
        match state.waiting.iter().position(|&id| id == person.id) {
            Some(ahead) => wait_s(world, stop, counter, state.in_use + ahead),
            None => {
                let nearer = state.coming.partition_point(|&other| other < cost - 0.5);
                walk_s
                    + wait_s(
                        world,
                        stop,
                        counter,
                        state.in_use + state.waiting.len() + nearer,
                    )
            }
        }
    }

    pub fn serve(&mut self, world: &World, people: &mut [Person], indoors: &mut Indoors) {
        if world.scene.stops.is_empty() {
            return;
        }
        self.tallies
            .resize(world.scene.stops.len(), ServiceTally::default());
        let mut visitors = self.visitors(world, people);
        self.counters
            .retain(|&(stop, copy), _| world.ground.counter(stop, copy).is_some());
        for state in self
            .counters
            .values_mut()
            .filter(|state| state.edition != world.ground.edition)
        {
            (state.lines, state.taken_m, state.edition) =
                (Vec::new(), Vec::new(), world.ground.edition);
        }
        for (stop, copies) in world.ground.stops.iter().enumerate() {
            for counter in copies {
                let id = (stop, counter.copy);
                let mut state = self.counters.remove(&id).unwrap_or_default();
                let serving = Serving {
                    world,
                    id,
                    counter,
                    state: &mut state,
                    others: &self.counters,
                    tickets: &mut self.tickets,
                    tally: &mut self.tallies[stop],
                    indoors,
                    people,
                };
                serving.run(&visitors.remove(&id).unwrap_or_default());
                self.counters.insert(id, state);
            }
        }
        // Their stop has been lifted, so they stand.
        for index in visitors.into_values().flatten() {
            if let Activity::ToSpot { stop, .. } = people[index].activity {
                people[index].activity = Activity::ToStop { stop };
            }
        }
    }

    /// The indices of those at or on their way to each counter. Drops the tickets of all others.
    fn visitors(&mut self, world: &World, people: &[Person]) -> HashMap<CounterId, Vec<usize>> {
        let (mut visitors, old) = (
            HashMap::<_, Vec<_>>::new(),
            std::mem::take(&mut self.tickets),
        );
        for (index, person) in people.iter().enumerate() {
            let Some(stop) = person.stop() else { continue };
            let counter = (stop, person.copy);
            visitors.entry(counter).or_default().push(index);
            let kept = old
                .get(&person.id)
                .filter(|ticket| ticket.leg == person.leg)
                .and_then(|&ticket| {
                    // A model that is lifted and put down again is another copy, with the same queue.
                    let is_gone = world
                        .ground
                        .counter(ticket.counter.0, ticket.counter.1)
                        .is_none();
                    match is_gone {
                        true => Some(Ticket {
                            counter,
                            line: None,
                            call: None,
                            ..ticket
                        }),
                        false => (ticket.counter == counter).then_some(ticket),
                    }
                });
            self.tickets.extend(kept.map(|ticket| (person.id, ticket)));
        }
        visitors
    }

    pub fn services<'a>(
        &'a self,
        world: &'a World,
        indoors: &'a Indoors,
    ) -> impl Iterator<Item = Service> + 'a {
        self.counters.iter().filter_map(|(&(stop, copy), state)| {
            let counter = world.ground.counter(stop, copy)?;
            places(world, &world.scene.stops[stop], counter)?;
            let site = |&at: &_| world.ground.frame.site(at);
            let lines =
                (state.lines.iter().zip(&state.taken_m)).filter(|(_, taken_m)| **taken_m > 0.0);
            Some(Service {
                place: PlaceId::Stop(stop),
                at: site(&counter.area.centre()),
                queue: state.waiting.len(),
                wait_s: wait_s(world, stop, counter, state.in_use + state.waiting.len()).into(),
                busy: counter
                    .indoor_room
                    .is_none()
                    .then(|| state.utilisation.share()),
                inside: counter.indoor_room.map(|_| indoors.at((stop, copy))),
                lines: lines
                    .map(|(line, &taken_m)| line.first(taken_m).iter().map(site).collect())
                    .collect(),
            })
        })
    }
}

/// With so many `ahead`, those being served included.
fn wait_s(world: &World, stop: usize, counter: &Counter, ahead: usize) -> f32 {
    let stop = &world.scene.stops[stop];
    let Some(places) = places(world, stop, counter) else {
        return 0.0;
    };
    let each_s = (stop.dwell.least + stop.dwell.most) as f32 / 2.0 + STEP_UP_S;
    (ahead + 1).saturating_sub(places) as f32 * each_s / places as f32
}
