//! One step, system by system.

use rayon::prelude::*;

use super::Simulation;
use crate::crowd::models::Stride;
use crate::crowd::{BATCH, STEP_S, guidance};

impl Simulation {
    /// Advances the clock by [`STEP_S`].
    pub fn step(&mut self) {
        self.steps += 1;
        self.router.keep_up(self.steps, &self.ground);
        self.follow_journeys();
        self.find_ways();
        self.follow_fields();
        self.keep_groups_together();
        self.take_turns();
        self.choose_strides();
        self.move_everybody();
        self.let_people_out();
        self.let_people_in();
        self.router
            .watch_jams(self.steps, &self.people, &self.turns);
    }

    fn follow_journeys(&mut self) {
        let world = world!(self);
        self.journeys.advance(&world, &mut self.people);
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
        (self.groups).steer(&world!(self), &mut self.people, model_squeezes);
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
        let (newcomers, groups) = self.inflow.admit(&world, &self.people, &self.neighbours);
        self.groups.add(groups);
        if !newcomers.is_empty() {
            self.people.extend(newcomers);
            self.neighbours.sort(&mut self.people);
        }
    }
}
