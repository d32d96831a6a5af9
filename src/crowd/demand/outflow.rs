//! Arriving. A goal takes people no faster than a door of its width would.
//!
//! A door also needs people beyond it, or nobody slows those who are in it. So those who arrive walk
//! on unseen for a few metres, heeded only by those who follow them to the same goal.

use super::World;
use crate::crowd::person::{Activity, Person};
use crate::crowd::{STEP_S, Trip, seconds_in, steps_in};

const WALK_ON_M: f32 = 3.0;
const LONGEST_WALK_ON_STEPS: u32 = steps_in(10.0) as u32;
/// A wall this near ahead ends the walk.
const DEAD_END_M: f32 = 0.3;
/// An idle goal takes this many seconds' worth of people at once, as a door takes a knot of them.
const AT_ONCE_S: f64 = 1.0;

#[derive(Clone, Debug, Default)]
pub struct Outflow {
    /// For each copy of each goal, when those that it has taken will all be through.
    busy_until_s: Vec<Vec<f64>>,
    pub arrived: usize,
    /// Those of them who walk on.
    pub walking_on: usize,
    pub last_arrivals: Vec<Trip>,
}

impl Outflow {
    /// Takes those who are at a goal, first come first.
    pub fn take(&mut self, world: &World, people: &mut [Person], walk_on: bool) {
        self.last_arrivals.clear();
        self.walking_on = 0;
        let mut waiting = Vec::new();
        for (index, person) in people.iter_mut().enumerate() {
            match person.activity {
                Activity::AtGoal { copy, since_step } => {
                    waiting.push((since_step, person.id, copy, index))
                }
                Activity::WalkingOn { until_step } => self.follow(world, person, until_step),
                _ => {}
            }
        }
        waiting.sort_unstable();
        for (_, _, copy, index) in waiting {
            let person = &mut people[index];
            if self.admits(world, person, copy as usize) {
                let frontage = world.ground.frontages[person.goal.0][copy as usize];
                self.arrive(world, person, walk_on && !frontage.is_in_wall);
            }
        }
    }

    fn follow(&mut self, world: &World, person: &mut Person, until_step: u32) {
        person.cost -= person.velocity.length() * STEP_S as f32;
        let goes_on = person.cost > -WALK_ON_M
            && world.step < until_step.into()
            && (world.ground).in_sight(person.at, person.at + person.wanted * DEAD_END_M);
        if goes_on {
            self.walking_on += 1;
        } else {
            person.activity = Activity::Gone;
        }
    }

    fn admits(&mut self, world: &World, person: &Person, copy: usize) -> bool {
        let (all, now_s) = (&world.ground.frontages, world.time_s());
        self.busy_until_s.resize(all.len(), Vec::new());
        let (frontages, copies) = (&all[person.goal.0], &mut self.busy_until_s[person.goal.0]);
        copies.resize(frontages.len(), 0.0);
        let is_open = world.scene.goals[person.goal.0].timetable.wait_s(now_s) == 0.0;
        let has_room = is_open && copies[copy] <= now_s + AT_ONCE_S;
        if has_room {
            copies[copy] =
                copies[copy].max(now_s) + f64::from(passing_s(person, frontages[copy].width_m));
        }
        has_room
    }

    fn arrive(&mut self, world: &World, person: &mut Person, walk_on: bool) {
        self.arrived += 1;
        self.last_arrivals.push(Trip {
            id: person.id,
            from: person.origin,
            population: world.population_of(person),
            goal: person.goal,
            entered_s: seconds_in(person.entered_step.into()),
            arrived_s: world.time_s(),
        });
        (person.activity, person.cost) = (Activity::Gone, 0.0);
        if walk_on {
            let until_step = world.step as u32 + LONGEST_WALK_ON_STEPS;
            person.activity = Activity::WalkingOn { until_step };
            self.follow(world, person, until_step);
        }
    }
}

/// The time that one person takes up at a full door. It follows the default model's own doors, and so the filmed ones.
pub fn passing_s(person: &Person, width_m: f32) -> f32 {
    const ADULT_SPEED: f32 = 1.42;
    const ADULT_RADIUS_M: f32 = 0.19;
    let adults_a_second = width_m * (2.0 + 0.1 * width_m.min(4.0));
    let adults =
        (person.radius / ADULT_RADIUS_M).powi(2) * (ADULT_SPEED / person.free_speed).sqrt();
    adults / adults_a_second
}
