//! What can be read off a crowd between two steps.

use super::Simulation;
use crate::crowd::person::Person;
use crate::crowd::{Counts, Snapshot, Trip, Walker, seconds_in};

impl Simulation {
    /// Those who arrived in the last step.
    pub fn last_arrivals(&self) -> &[Trip] {
        &self.last_arrivals
    }

    pub fn time_s(&self) -> f64 {
        seconds_in(self.steps)
    }

    /// The step, counted from 1, in which the routes in use took effect. With the layouts, these
    /// numbers are all that a run with background routing owes to the machine.
    pub fn routes_since_step(&self) -> u64 {
        self.router.since_step
    }

    /// Whether the routes in use were made for the layout that was last set.
    #[cfg(feature = "internals")]
    pub fn routes_fit_layout(&self) -> bool {
        std::sync::Arc::ptr_eq(&self.ground, &self.router.routes.ground)
    }

    /// Everybody has arrived, and nobody else will come unless the layout or the controls change.
    pub fn is_over(&self) -> bool {
        self.people.is_empty() && (self.controls.alarm || self.inflow.is_spent(self.time_s()))
    }

    pub fn counts(&self) -> Counts {
        Counts {
            entered: self.inflow.entered(),
            arrived: self.arrived,
            walking: self.people.len(),
            queued: self.inflow.queued(),
            cut_off: self.people.iter().filter(|person| person.cut_off).count(),
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        let mut by_id: Vec<(u32, u32)> = self
            .people
            .iter()
            .map(|person| person.id)
            .zip(0..)
            .collect();
        by_id.sort_unstable_by_key(|&(id, _)| id);
        let walker = |person: &Person| Walker {
            id: person.id,
            at: self.ground.frame.site(person.at),
            heading: person.heading.y.atan2(person.heading.x),
            speed: person.velocity.length(),
            free_speed: person.free_speed,
            radius: person.radius,
            goal: person.goal,
            cut_off: person.cut_off,
        };
        Snapshot {
            time_s: self.time_s(),
            counts: self.counts(),
            walkers: by_id
                .iter()
                .map(|&(_, index)| walker(&self.people[index as usize]))
                .collect(),
            queues: self.inflow.queues(&self.itineraries, &self.ground),
        }
    }
}
