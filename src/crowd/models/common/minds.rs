//! What a model remembers for each person from step to step.

use std::collections::HashMap;

use rayon::prelude::*;

use crate::crowd::models::Stride;
use crate::crowd::person::Person;

/// Fewer people than this are not worth a thread.
const LEAST_BATCH: usize = 256;

#[derive(Clone, Default)]
pub struct AgentStates<Mind> {
    /// In the order of the people at the last [`Self::follow`].
    pub all: Vec<Mind>,
    index_of: HashMap<u32, usize>,
}

impl<Mind: Default + Send> AgentStates<Mind> {
    /// Puts the minds in the order of `people`. Newcomers get a blank one.
    pub fn follow(&mut self, people: &[Person]) {
        let mind = |me: &Person| match self.index_of.get(&me.id) {
            Some(&index) => std::mem::take(&mut self.all[index]),
            None => Mind::default(),
        };
        self.all = people.iter().map(mind).collect();
        self.index_of.clear();
        (self.index_of).extend(people.iter().map(|me| me.id).zip(0..));
    }

    /// Follows `people`, and has each choose a stride. `choose` is also told where each id is.
    pub fn each_chooses(
        &mut self,
        people: &[Person],
        strides: &mut [Stride],
        choose: impl Fn(&Person, &mut Mind, &HashMap<u32, usize>) -> Stride + Sync,
    ) {
        self.follow(people);
        let index_of = &self.index_of;
        (people, &mut self.all, strides)
            .into_par_iter()
            .with_min_len(LEAST_BATCH)
            .for_each(|(me, mind, stride)| *stride = choose(me, mind, index_of));
    }

    /// `None` for somebody who has only just entered.
    pub fn of(&self, id: u32) -> Option<&Mind> {
        self.index_of.get(&id).map(|&index| &self.all[index])
    }
}
