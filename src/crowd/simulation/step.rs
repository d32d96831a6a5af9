//! One step, system by system.

use rayon::prelude::*;

use super::Simulation;
use crate::crowd::connectors::Running;
use crate::crowd::demand::Spawner;
use crate::crowd::ground::{Barrier, Hop};
use crate::crowd::models::Stride;
use crate::crowd::routing::Tolls;
use crate::crowd::{BATCH, STEP_S, guidance};

type System = fn(&mut Simulation);

impl Simulation {
    /// In order, by the names that they are timed under.
    const SYSTEMS: [(&str, System); 16] = [
        ("routes", Self::take_up_routes),
        ("journeys", Self::follow_journeys),
        ("queues", Self::serve_queues),
        ("wayfinding", Self::find_ways),
        ("fields", Self::follow_fields),
        ("groups", Self::keep_groups_together),
        ("gates", Self::hold_at_gates),
        ("boarding", Self::hold_at_connectors),
        ("turns", Self::take_turns),
        ("walking", Self::choose_strides),
        ("moving", Self::move_everybody),
        ("crossing", Self::let_through_gates),
        ("riding", Self::carry_riders),
        ("leaving", Self::let_people_out),
        ("entering", Self::let_people_in),
        ("congestion", Self::watch_jams),
    ];

    /// Advances the clock by [`STEP_S`].
    pub fn step(&mut self) {
        self.steps += 1;
        self.stages.restart();
        for (name, system) in Self::SYSTEMS {
            system(self);
            self.stages.lap(name);
        }
    }

    pub(super) fn take_up_routes(&mut self) {
        let time_s = self.time_s();
        let queue_s = |barrier: &Barrier| {
            self.gates
                .queue_s(barrier, self.scene.gates[barrier.gate].per_minute)
        };
        let boarding_s = |hop: Hop| {
            let running = Running::of(
                &self.scene,
                &self.scene.connectors[hop.link.0],
                self.ground.alarm,
            );
            self.connectors.boarding_s(&running, hop)
        };
        let tolls = || {
            Tolls::at(
                time_s,
                &self.scene,
                &self.ground,
                &self.itineraries.builds,
                queue_s,
                boarding_s,
            )
        };
        self.router.keep_up(self.steps, &self.ground, tolls);
    }

    fn watch_jams(&mut self) {
        let foresees_knots = self.model.foresees_knots();
        (self.router).watch_jams(self.steps, &self.people, &self.turns, foresees_knots);
    }

    fn follow_journeys(&mut self) {
        let world = world!(self);
        self.journeys
            .advance(&world, &mut self.people, &self.queues);
    }

    fn serve_queues(&mut self) {
        let world = world!(self);
        self.queues
            .serve(&world, &mut self.people, &mut self.indoors);
        self.platforms.keep(&world, &mut self.people);
    }

    fn hold_at_gates(&mut self) {
        self.gates
            .hold(&world!(self), &mut self.people, &self.turns);
    }

    fn hold_at_connectors(&mut self) {
        self.connectors.hold(&world!(self), &mut self.people);
    }

    fn carry_riders(&mut self) {
        self.connectors.carry(&world!(self), &mut self.people);
    }

    fn let_through_gates(&mut self) {
        self.gates.let_through(
            &world!(self),
            &mut self.people,
            &self.neighbours,
            &self.turns,
        );
    }

    fn find_ways(&mut self) {
        let world = world!(self);
        self.people.par_chunks_mut(BATCH).for_each(|batch| {
            batch
                .iter_mut()
                .for_each(|person| guidance::guide(&world, person));
        });
    }

    fn follow_fields(&mut self) {
        let time_s = self.time_s();
        self.fields.keep_time(&self.scene, time_s);
        if self.model.follows_fields() {
            self.fields.direct(&world!(self), &mut self.people);
        }
    }

    fn keep_groups_together(&mut self) {
        let model_squeezes = self.model.squeezes_groups();
        let aboard = self.connectors.people().map(|person| person.id);
        (self.groups).steer(&world!(self), &mut self.people, aboard, model_squeezes);
    }

    fn take_turns(&mut self) {
        self.turns.keep(&world!(self), &mut self.people);
    }

    fn choose_strides(&mut self) {
        self.strides.resize(self.people.len(), Stride::default());
        let world = world!(self);
        let surroundings = surroundings!(self, world);
        self.model.choose_strides(&surroundings, &mut self.strides);
    }

    fn move_everybody(&mut self) {
        let world = world!(self);
        let batches = self
            .people
            .par_chunks_mut(BATCH)
            .zip(self.strides.par_chunks(BATCH));
        batches.for_each(|(people, strides)| {
            for (person, stride) in people.iter_mut().zip(strides) {
                let (from, step) = (person.at, stride.velocity * STEP_S as f32);
                person.at = world
                    .ground
                    .slide(from, step, person.wall_radius, person.displaced);
                person.velocity = (person.at - from) / STEP_S as f32;
                (person.heading, person.memory) = (stride.heading, stride.memory);
                guidance::watch_for_goal(&world, person);
            }
        });
    }

    fn let_people_out(&mut self) {
        (self.outflow).take(&world!(self), &mut self.people, self.model.walks_on());
        self.neighbours.sort(&mut self.people);
    }

    pub(super) fn let_people_in(&mut self) {
        let world = world!(self);
        let (mut newcomers, groups) = self.inflow.admit(&world, &self.people, &self.neighbours);
        self.groups.add(groups);
        let spawner = Spawner::new(&world, &self.people, &self.neighbours, 0);
        newcomers.extend(self.indoors.let_out(&spawner, self.journeys.alarm_step));
        newcomers.extend(self.connectors.let_off(&spawner));
        if !newcomers.is_empty() {
            self.people.extend(newcomers);
            self.neighbours.sort(&mut self.people);
        }
    }
}
