//! An area that people come from: an entrance, or the place of a starting crowd.

use std::ops::Range;

use rand::{RngExt, SeedableRng};
use rand_distr::Exp1;

use super::spawner::Spawner;
use super::{Itineraries, World, newcomer};
use crate::crowd::ground::Area;
use crate::crowd::person::Person;
use crate::crowd::{Origin, Random, STEP_S, Stranded};
use crate::scene::{Arrivals, Burst, CopyId, Crowd, Seconds};

/// How much room people want on entering, as shares of two radii: the first, and failing that
/// down to the second. An entrance is full well before it is crushed.
const ROOM_AT_ENTRANCE: [f32; 2] = [2.0, 1.25];
const ROOM_IN_CROWD: [f32; 2] = [1.6, 0.7];
const TRIES_AT_ENTRANCE: usize = 12;
const TRIES_IN_CROWD: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// `copy` only tells which source a moved model has; `stream` seeds it.
    Entrance {
        index: usize,
        copy: Option<CopyId>,
        stream: usize,
    },
    Crowd(usize),
}

#[derive(Clone, Debug)]
pub struct Source {
    pub kind: Kind,
    origin: Origin,
    pub area: Area,
    pub itineraries: Range<usize>,
    pub queued: usize,
    /// Those of the stream who came early, with their group.
    early: usize,
    arrivals: Arrivals,
    /// The people of the steady stream so far, counted in fractions.
    streamed: f64,
    /// The value of `streamed` at which the next one is due.
    next_due: f64,
    /// When it was put on the table, or first had a goal there.
    opened_s: Option<f64>,
    bursts: u32,
    /// The head of the queue, who keeps their place however large they are.
    first: Option<Person>,
    timing: Random,
    traits: Random,
    spots: Random,
}

impl Source {
    pub fn new(
        kind: Kind,
        area: Area,
        arrivals: &Arrivals,
        itineraries: &Itineraries,
        mut timing: Random,
    ) -> Self {
        let origin = match kind {
            Kind::Entrance { index, .. } => Origin::Entrance(index),
            Kind::Crowd(index) => Origin::Crowd(index),
        };
        Self {
            kind,
            origin,
            area,
            itineraries: itineraries.of_journey(&arrivals.journey),
            queued: 0,
            early: 0,
            arrivals: arrivals.clone(),
            streamed: 0.0,
            next_due: next_due(arrivals, None, &mut timing),
            opened_s: None,
            bursts: 0,
            first: None,
            traits: Random::seed_from_u64(timing.random()),
            spots: Random::seed_from_u64(timing.random()),
            timing,
        }
    }

    /// From now on. Those who are due already stay due.
    pub fn follow(&mut self, arrivals: Arrivals, itineraries: &Itineraries) {
        (self.itineraries, self.arrivals) = (itineraries.of_journey(&arrivals.journey), arrivals);
    }

    pub fn arrivals_of(crowd: &Crowd) -> Arrivals {
        Arrivals {
            rates: Vec::new(),
            is_even: false,
            burst: Some(Burst {
                count: crowd.count,
                every_s: f64::INFINITY,
            }),
            start_s: 0.0,
            end_s: f64::INFINITY,
            journey: crowd.journey.clone(),
        }
    }

    pub fn admit(&mut self, spawner: &mut Spawner) {
        let world = spawner.world;
        let has_goal = world
            .itineraries
            .has_goal(self.itineraries.start, world.ground);
        let is_entrance = self.is_entrance();
        if is_entrance && world.controls.alarm {
            self.queued = 0;
        }
        if is_entrance && (!has_goal || world.controls.alarm) {
            return;
        }
        let factor = if is_entrance {
            world.controls.crowd_factor
        } else {
            1.0
        };
        self.queue_the_due(world.time_s(), factor);
        while self.queued > 0 && !spawner.floor_is_full() {
            let drawn = || {
                newcomer::draw(
                    world,
                    self.itineraries.clone(),
                    self.arrivals.journey.delay,
                    &mut self.traits,
                )
            };
            let mut person = self.first.take().unwrap_or_else(drawn);
            person.origin = self.origin;
            // A burst has just so many people, so its last group may be short.
            let is_steady = self.arrivals.stream_end_s().is_some();
            let most = if is_steady { usize::MAX } else { self.queued };
            let entered = if self.find_spot(spawner, &mut person) {
                spawner.enter_with_companions(person, most)
            } else {
                0
            };
            if entered == 0 {
                self.first = Some(person);
                return;
            }
            self.early += entered.saturating_sub(self.queued);
            self.queued = self.queued.saturating_sub(entered);
        }
    }

    pub fn is_entrance(&self) -> bool {
        !matches!(self.kind, Kind::Crowd(_))
    }

    pub fn kept_outside(&self, world: &World) -> Option<Stranded> {
        let first = Person {
            at: self.area.centre(),
            ..self.first?
        };
        (self.queued > 0).then(|| Stranded::of(world, &first, self.queued))
    }

    /// Tries every population on every leg, as the few of a kind may never be drawn in a short run.
    pub fn without_routes(&self, world: &World) -> Vec<Stranded> {
        let (mut random, mut stranded) = (Random::seed_from_u64(0), Vec::new());
        for index in self
            .itineraries
            .clone()
            .filter(|_| self.arrivals.brings_anybody())
        {
            let itinerary = &world.itineraries.all[index];
            let mut person =
                newcomer::draw(world, index..index + 1, Seconds::default(), &mut random);
            let spots = (0..TRIES_IN_CROWD).map(|_| self.area.random_point(&mut random));
            let spots: Vec<_> = spots
                .filter(|&at| world.ground.has_room(at, person.wall_radius))
                .collect();
            let leads_on = |route: usize| {
                spots
                    .iter()
                    .any(|&at| world.routes.way(route, at).is_some())
            };
            let stops = (itinerary.via.iter())
                .filter(|places| world.scene.stops[places[0].0].share > 0.0)
                .filter(|places| {
                    places
                        .iter()
                        .any(|&(_, route)| world.itineraries.is_present(route, world.ground))
                })
                .filter(|places| !places.iter().any(|&(_, route)| leads_on(route)))
                .map(|places| places[0].1);
            let goals = (itinerary.endings.iter().map(|&(route, _)| route)).filter(|&route| {
                world
                    .itineraries
                    .goal_present(route, world.ground)
                    .is_some()
                    && !leads_on(route)
            });
            (person.origin, person.at, person.cut_off) = (self.origin, self.area.centre(), true);
            stranded.extend(stops.chain(goals).map(|route| {
                Stranded::of(
                    world,
                    &Person {
                        route: route as u32,
                        ..person
                    },
                    0,
                )
            }));
        }
        stranded
    }

    pub fn is_spent(&self, time_s: f64) -> bool {
        let stream_over = self
            .arrivals
            .stream_end_s()
            .is_none_or(|end_s| time_s > end_s);
        self.queued == 0 && stream_over && self.next_burst().is_none()
    }

    fn queue_the_due(&mut self, time_s: f64, factor: f64) {
        let Arrivals { start_s, end_s, .. } = self.arrivals;
        self.opened_s.get_or_insert(time_s);
        if start_s < time_s && time_s <= end_s {
            self.streamed += self.arrivals.rate_at(time_s) / 60.0 * factor * STEP_S;
        }
        while self.next_due < self.streamed {
            match self.early.checked_sub(1) {
                Some(still_early) => self.early = still_early,
                None => self.queued += 1,
            }
            self.next_due = next_due(&self.arrivals, Some(self.next_due), &mut self.timing);
        }
        while let Some((due_s, burst)) = self.next_burst().filter(|&(due_s, _)| due_s <= time_s) {
            // Those that fell due while it was idle have gone by.
            if time_s - due_s < burst.every_s {
                self.queued += (burst.count as f64 * factor).round() as usize;
            }
            self.bursts += 1;
        }
    }

    fn next_burst(&self) -> Option<(f64, Burst)> {
        let burst = self.arrivals.burst?;
        let first_s = self.arrivals.start_s.max(self.opened_s.unwrap_or(0.0));
        let due_s = match self.bursts {
            0 => first_s,
            done => first_s + f64::from(done) * burst.every_s,
        };
        (due_s.is_finite() && due_s <= self.arrivals.end_s).then_some((due_s, burst))
    }

    fn find_spot(&mut self, spawner: &Spawner, person: &mut Person) -> bool {
        let ([most, least], tries) = match self.kind {
            Kind::Crowd(_) => (ROOM_IN_CROWD, TRIES_IN_CROWD),
            _ => (ROOM_AT_ENTRANCE, TRIES_AT_ENTRANCE),
        };
        (0..tries).any(|attempt| {
            let share = least + (most - least) * 0.8_f32.powi(attempt as i32);
            person.at = self.area.random_point(&mut self.spots);
            spawner.world.ground.has_room(person.at, person.wall_radius)
                && spawner.has_room(person, share)
        })
    }
}

/// When the next of a stream is due, in mean gaps from its start. An even stream has one at a random moment of each gap.
fn next_due(arrivals: &Arrivals, last: Option<f64>, random: &mut Random) -> f64 {
    if arrivals.is_even {
        last.map_or(0.0, |last| last.floor() + 1.0) + random.random::<f64>()
    } else {
        last.unwrap_or(0.0) + random.sample::<f64, _>(Exp1)
    }
}
