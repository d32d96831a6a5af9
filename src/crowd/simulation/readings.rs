//! What can be read off a crowd between two steps.

use super::Simulation;
use crate::crowd::person::{Activity, Person};
use crate::crowd::{Counts, ServiceTally, Snapshot, Stranded, Trip, Walker, seconds_in};
use crate::scene::{PlaceId, Scene};
use crate::threads::Stages;

impl Simulation {
    /// Those who arrived in the last step.
    pub fn last_arrivals(&self) -> &[Trip] {
        &self.outflow.last_arrivals
    }

    pub fn scene(&self) -> &Scene {
        &self.scene
    }

    pub fn time_s(&self) -> f64 {
        seconds_in(self.steps)
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// Whether the routes in use took effect in the last step. With the layouts, that is all that a run
    /// with background routing owes to the machine.
    pub fn has_new_routes(&self) -> bool {
        self.router.since_step == self.steps
    }

    /// How long each system of the last step took.
    pub fn stages(&self) -> &Stages {
        &self.stages
    }

    /// Whether the routes in use were made for the layout that was last set.
    #[cfg(feature = "internals")]
    pub fn routes_fit_layout(&self) -> bool {
        std::sync::Arc::ptr_eq(&self.ground, &self.router.routes.ground)
    }

    /// Everybody has arrived, and nobody else will come unless the layout or the controls change.
    pub fn is_over(&self) -> bool {
        self.walking() == 0 && (self.controls.alarm || self.inflow.is_spent(self.time_s()))
    }

    fn walking(&self) -> usize {
        self.people.len() - self.outflow.walking_on
            + self.indoors.people().len()
            + self.connectors.people().count()
    }

    pub fn counts(&self) -> Counts {
        Counts {
            entered: self.inflow.entered(),
            arrived: self.outflow.arrived,
            walking: self.walking(),
            queued: self.inflow.queued(),
            cut_off: self.people.iter().filter(|person| person.cut_off).count(),
        }
    }

    pub(super) fn people_by_id(&self) -> impl Iterator<Item = &Person> {
        let present = self
            .people
            .iter()
            .zip(0..)
            .filter(|(person, _)| !person.has_arrived());
        let mut by_id: Vec<(u32, u32)> =
            present.map(|(person, index)| (person.id, index)).collect();
        by_id.sort_unstable_by_key(|&(id, _)| id);
        by_id
            .into_iter()
            .map(|(_, index)| &self.people[index as usize])
    }

    /// Everybody who is on the floor or waits to get on to it, for the end of a run.
    pub fn remaining(&self) -> Vec<Stranded> {
        let world = world!(self);
        let inside = (self
            .people_by_id()
            .chain(self.indoors.people())
            .chain(self.connectors.people()))
        .map(|person| Stranded::of(&world, person, 1));
        inside.chain(self.inflow.kept_outside(&world)).collect()
    }

    /// One of each kind of people who might come, but would find no way from where they enter.
    pub fn without_routes(&self) -> Vec<Stranded> {
        self.inflow.without_routes(&world!(self))
    }

    /// How many can be at one of the scene's stops; at its first copy, if it is on a piece.
    pub fn room_at(&self, stop: usize) -> Option<usize> {
        Some(self.ground.room_at(
            self.ground.stops[stop].first()?,
            self.scene.stops[stop].serves,
        ))
    }

    /// Of a stop, a gate, a connector or a goal with opening times. A goal's counts nobody as served.
    pub fn tally_of(&self, place: PlaceId) -> ServiceTally {
        let tally = match place {
            PlaceId::Stop(index) => self.queues.tallies.get(index),
            PlaceId::Gate(index) => self.gates.tallies.get(index),
            PlaceId::Goal(index) => self.platforms.tallies.get(index),
            PlaceId::Connector(index) => self.connectors.tallies.get(index),
            PlaceId::Entrance(_) => None,
        };
        tally.copied().unwrap_or_default()
    }

    fn queue_of(&self, person: &Person) -> Option<PlaceId> {
        match person.activity {
            Activity::AwaitingGoal => Some(PlaceId::Goal(person.goal.0)),
            Activity::AtStop { stop, .. } => Some(PlaceId::Stop(stop as usize)),
            Activity::ToSpot { stop, .. } if person.is_waiting() => {
                Some(PlaceId::Stop(stop as usize))
            }
            _ if person.is_boarding => self.connectors.holding(person.id).map(PlaceId::Connector),
            _ if self.ground.barriers.is_empty() => None,
            _ => self.gates.holding(person.id).map(PlaceId::Gate),
        }
    }

    /// The width of the door that one of the scene's goals stands for; of its first copy, if it is a piece.
    pub fn width_of_goal(&self, goal: usize) -> Option<f32> {
        Some(self.ground.frontages[goal].first()?.width_m)
    }

    pub fn snapshot(&self) -> Snapshot {
        let levels = &self.scene.levels;
        let walker = |person: &Person| {
            let at = self.ground.frame.site(person.at);
            let level = levels.sheet.level_at(at);
            Walker {
                id: person.id,
                at,
                level,
                elevation_m: levels[level].elevation_m as f32,
                ride: None,
                heading: self.ground.frame.radians(person.heading),
                speed: person.velocity.length(),
                free_speed: person.free_speed,
                radius: person.radius,
                goal: person.goal,
                cut_off: person.cut_off,
                is_waiting: person.is_waiting()
                    || self.turns.gives_way(person.id)
                    || self.queue_of(person).is_some(),
                waits_at: self.queue_of(person),
            }
        };
        let world = world!(self);
        let services = (self.queues.services(&world, &self.indoors))
            .chain(self.gates.services(&world))
            .chain(self.platforms.services(&world))
            .chain(self.connectors.services(&world));
        let mut walkers: Vec<_> = self
            .people_by_id()
            .map(walker)
            .chain(self.connectors.walkers(&world))
            .collect();
        if !self.scene.connectors.is_empty() {
            walkers.sort_by_key(|walker| walker.id);
        }
        Snapshot {
            time_s: self.time_s(),
            counts: self.counts(),
            walkers,
            connectors: self.connectors.states(&world).collect(),
            services: services.collect(),
            queues: self.inflow.queues(&self.itineraries, &self.ground),
        }
    }
}
