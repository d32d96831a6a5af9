//! People who wait by a goal that is shut, spread out as on a platform.

use std::f32::consts::FRAC_PI_2;

use rand::RngExt;

use super::{Occasion, World};
use crate::crowd::STEP_S;
use crate::crowd::person::{Activity, Person};
use crate::crowd::services::{Service, ServiceTally};
use crate::scene::PlaceId;

const LOOK_EVERY_STEPS: u64 = 4;
/// People a square metre, where there is room: Fruin's level B for queues.
const DENSITY: f32 = 1.0;
/// The first to come leave room for so many more.
const EXPECTED: f32 = 25.0;
const OFF_EDGE_M: f32 = 0.6;

#[derive(Clone, Default)]
pub struct Platforms {
    /// For each goal.
    waiting: Vec<usize>,
    pub tallies: Vec<ServiceTally>,
}

impl Platforms {
    pub fn keep(&mut self, world: &World, people: &mut [Person]) {
        let goals = &world.scene.goals;
        if goals.iter().all(|goal| goal.timetable.is_always_open()) {
            return;
        }
        let is_shut: Vec<_> = (goals.iter())
            .map(|goal| goal.timetable.wait_s(world.time_s()) > 0.0)
            .collect();
        let before = std::mem::replace(&mut self.waiting, vec![0; goals.len()]);
        self.tallies.resize(goals.len(), ServiceTally::default());
        for person in people {
            let goal = person.goal.0;
            let waits = || {
                is_shut[goal]
                    && is_near_enough(world, person, before.get(goal).copied().unwrap_or(0))
            };
            match person.activity {
                Activity::ToGoal
                    if !person.is_evacuating
                        && world.is_turn_of(person, LOOK_EVERY_STEPS)
                        && waits() =>
                {
                    person.activity = Activity::AwaitingGoal
                }
                // The goal may have been moved away.
                Activity::AwaitingGoal
                    if !is_shut[goal]
                        || world.is_turn_of(person, 10 * LOOK_EVERY_STEPS)
                            && !is_near_enough(world, person, 4 * before[goal] + 50) =>
                {
                    person.activity = Activity::ToGoal
                }
                _ => {}
            }
            if is_shut[goal]
                && matches!(
                    person.activity,
                    Activity::AwaitingGoal | Activity::AtGoal { .. }
                )
            {
                self.waiting[goal] += 1;
                self.tallies[goal].waited_s += STEP_S;
            }
        }
    }

    pub fn services<'a>(&'a self, world: &'a World) -> impl Iterator<Item = Service> + 'a {
        let timed = (world.scene.goals.iter().enumerate())
            .filter(|(_, goal)| !goal.timetable.is_always_open());
        timed.filter_map(|(index, goal)| {
            Some(Service {
                place: PlaceId::Goal(index),
                at: world
                    .ground
                    .frame
                    .site(world.ground.goals[index].first()?.centre()),
                queue: self.waiting.get(index).copied().unwrap_or(0),
                wait_s: goal.timetable.wait_s(world.time_s()),
                busy: None,
                inside: None,
                lines: Vec::new(),
            })
        })
    }
}

/// Each has a depth of their own in the band that so many `waiting` take up.
fn is_near_enough(world: &World, person: &Person, waiting: usize) -> bool {
    let mut copies = world.ground.goals[person.goal.0]
        .iter()
        .zip(&world.ground.frontages[person.goal.0]);
    let share: f32 = Occasion::WaitingSpot.random(person).random();
    let floor_m2 = (waiting as f32 + EXPECTED) / DENSITY * (0.15 + 0.85 * share).sqrt();
    copies.any(|(area, frontage)| {
        // The band has a quarter of a circle at each end.
        let width = frontage.width_m;
        let depth =
            ((width * width + 4.0 * FRAC_PI_2 * floor_m2).sqrt() - width) / (2.0 * FRAC_PI_2);
        let edge = area.nearest(person.at);
        edge.distance(person.at) < OFF_EDGE_M + depth
            && world.can_pass(person, person.at, person.at.lerp(edge, 0.9))
    })
}
