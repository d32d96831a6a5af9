//! The choice of walking model, and what goes with it.

use anyhow::Result;

use super::Simulation;
use crate::crowd::explanation::{self, Explanation};
use crate::crowd::models::{self, Tally};
use crate::geometry::{Point, SiteM};

impl Simulation {
    pub fn model_name(&self) -> &'static str {
        self.model_name
    }

    /// Everybody walks on from where they are. Choosing the model in use changes nothing.
    pub fn set_model(&mut self, name: &str) -> Result<()> {
        let (name, model) = models::named(&self.scene, Some(name))?;
        if name != self.model_name {
            (self.model_name, self.model) = (name, model);
            self.people.retain(|person| !person.has_arrived());
            self.outflow.walking_on = 0;
            self.neighbours.sort(&mut self.people);
            for person in &mut self.people {
                // The default model keeps there how far below their free speed they are.
                let held_back = person.free_speed - person.velocity.length();
                person.memory = [held_back.max(0.0), 0.0, 0.0, 0.0, 0.0];
            }
        }
        Ok(())
    }

    /// `None` if no such walker is on the floor.
    pub fn explain(&self, walker: u32) -> Option<Explanation> {
        let me = self
            .people
            .iter()
            .find(|person| person.id == walker && !person.has_arrived())?;
        let world = world!(self);
        let surroundings = surroundings!(self, world);
        Some(explanation::explain(&*self.model, &surroundings, me))
    }

    pub fn tally(&self) -> Tally {
        self.model.tally()
    }

    /// The names of the scene's sets of vector fields; none unless the model follows fields.
    pub fn field_sets(&self) -> &[String] {
        if self.model.follows_fields() {
            &self.scene.walking.fields.sets
        } else {
            &[]
        }
    }

    /// Which of [`Self::field_sets`] is in force.
    pub fn field_set(&self) -> Option<usize> {
        (!self.field_sets().is_empty()).then_some(self.fields.set)
    }

    /// Counts round, so that one more than [`Self::field_set`] is always the next.
    pub fn set_field_set(&mut self, set: usize) {
        self.fields.set = set % self.scene.walking.fields.sets.len().max(1);
    }

    /// The middle lines of the fields that people now follow.
    pub fn field_paths(&self) -> Vec<Vec<Point<SiteM>>> {
        let in_force = self.fields.in_force(&self.scene);
        let followed = in_force.filter(|_| self.model.follows_fields());
        followed.map(|(field, _)| field.path.clone()).collect()
    }
}
