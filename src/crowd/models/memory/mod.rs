//! Sakuma, Kuriyama and Kaneko's walker, who avoids only the few people whom it has in mind.

mod avoidance;
mod bodies;
mod foresight;
mod recall;
mod shuffling;

use std::collections::HashMap;
use std::f32::consts::FRAC_PI_2;

use anyhow::Result;

use super::common::{AgentStates, Cone, KeepRight, STEP};
use super::{Stride, Surroundings, Tally, WalkingModel};
use crate::crowd::explanation::Reasons;
use crate::crowd::person::Person;
use crate::scene::walking::Reader;
use avoidance::{Action, Choice};
use bodies::Bodies;
use foresight::Foresight;

/// People think again ten times a second.
const DECIDE_EVERY_STEPS: u64 = 2;
/// The time constant with which a new velocity is taken up.
const RESPONSE_S: f32 = 0.2;
/// Somebody who has not made a metre in this time is stalled.
const STALLED_S: f32 = 6.0;

#[derive(Clone, Copy)]
struct Parameters {
    near_m: f32,
    far_m: f32,
    look_ahead_s: f32,
    refresh_s: f32,
    capacity: usize,
    /// Without memory, everybody on the floor is known to everybody.
    has_memory: bool,
    shuffles: bool,
    keep_right: KeepRight,
}

#[derive(Clone, Default)]
struct Mind {
    /// Ids, the most pressing first.
    remembered: Vec<u32>,
    /// What the density ahead allowed at the last refresh; `None` before the first.
    speed_cap: Option<f32>,
    action: Action,
    /// How far they have come along their way, and in how many steps, since they last made a metre.
    headway: (f32, u32),
    shuffles_until: u64,
    /// In the last step.
    predictions: u64,
}

#[derive(Clone)]
struct Memory {
    parameters: Parameters,
    minds: AgentStates<Mind>,
    bodies: Bodies,
    tally: Tally,
}

pub fn make(reader: &mut Reader) -> Result<Box<dyn WalkingModel>> {
    let near_m = reader.number("near_m", 1.5, 0.5..=5.0)?;
    let parameters = Parameters {
        near_m,
        far_m: reader.number("far_m", near_m.max(3.2), near_m..=10.0)?,
        look_ahead_s: reader.number("look_ahead_s", 5.0, 0.5..=10.0)?,
        refresh_s: reader.number("refresh_s", 1.5, 0.1..=5.0)?,
        capacity: reader.count("capacity", 7, 1..=50)?,
        has_memory: reader.flag("memory", true)?,
        shuffles: reader.flag("shuffle", true)?,
        keep_right: KeepRight::read(reader)?,
    };
    Ok(Box::new(Memory {
        parameters,
        minds: AgentStates::default(),
        bodies: Bodies::default(),
        tally: Tally::default(),
    }))
}

impl WalkingModel for Memory {
    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]) {
        let (parameters, people) = (&self.parameters, surroundings.people);
        (self.minds).each_chooses(people, strides, |me, mind, index_of| {
            mind.stride(parameters, surroundings, me, index_of)
        });
        if parameters.shuffles {
            shuffling::jostle(surroundings, strides);
        }
        let outcome = self.bodies.keep_apart(surroundings, strides);
        self.tally.collisions += outcome.new_collisions;
        for (index, me) in people.iter().enumerate() {
            let mind = &mut self.minds.all[index];
            self.tally.predictions += std::mem::take(&mut mind.predictions);
            let taken = strides[index].velocity.try_normalize().unwrap_or_default();
            self.tally.progress += f64::from(taken.dot(me.wanted));
            if let Some(other) = outcome.stopped_by[index] {
                mind.bump_into(other, parameters.capacity);
            }
        }
    }

    fn explain(&self, surroundings: &Surroundings, me: &Person) -> Reasons {
        let mind = self.minds.of(me.id).cloned().unwrap_or_default();
        let present = surroundings.people.iter().map(|other| other.id);
        let is_known = |id: &u32| !self.parameters.has_memory || mind.remembered.contains(id);
        let is_capped = mind
            .speed_cap
            .is_some_and(|cap| cap < 0.85 * me.wanted_speed);
        let view = Cone::new(me.at, me.heading, FRAC_PI_2, recall::SIGHT_M);
        let has_fields = !surroundings.world.scene.walking.fields.all.is_empty();
        Reasons {
            view: view.outline(surroundings.ground),
            noticed: present.filter(|id| *id != me.id && is_known(id)).collect(),
            walls: Vec::new(),
            aim: has_fields.then(|| (me.at + me.wanted * 2.0, "direction")),
            doing: (mind.action.in_words())
                .or((surroundings.step < mind.shuffles_until).then_some("shuffling on"))
                .or(is_capped.then_some("slowed by the crowd ahead")),
        }
    }

    fn fork(&self) -> Box<dyn WalkingModel> {
        Box::new(self.clone())
    }

    fn follows_fields(&self) -> bool {
        true
    }

    fn tally(&self) -> Tally {
        self.tally
    }
}

impl Mind {
    fn stride(
        &mut self,
        parameters: &Parameters,
        surroundings: &Surroundings,
        me: &Person,
        index_of: &HashMap<u32, usize>,
    ) -> Stride {
        if me.displaced {
            self.action = Action::default();
            return Stride::escape(me);
        }
        // Counting from the id spreads everybody's thinking over the steps.
        let clock = surroundings.step + u64::from(me.id);
        let decides = clock.is_multiple_of(DECIDE_EVERY_STEPS);
        let refreshes = clock.is_multiple_of((parameters.refresh_s / STEP).round() as u64);
        if refreshes || self.speed_cap.is_none() {
            self.speed_cap = Some(recall::speed_cap(surroundings, me));
            self.refresh(parameters, surroundings, me);
        } else if decides && self.action.is_about_to_restart(surroundings.step) {
            self.refresh(parameters, surroundings, me);
        }
        let (metres, steps) = self.headway;
        let metres = (metres + me.velocity.dot(me.wanted) * STEP).max(0.0);
        self.headway = if metres < 1.0 {
            (metres, steps + 1)
        } else {
            (0.0, 0)
        };
        let direction = parameters.keep_right.bend(surroundings, me, me.wanted);
        let normal = direction * me.wanted_speed.min(self.speed_cap.unwrap_or(f32::INFINITY));
        if parameters.shuffles && self.shuffles(surroundings.step) && me.wanted_speed > 0.0 {
            self.action = Action::default();
            let velocity = me.velocity.lerp(
                direction * shuffling::speed(surroundings, me),
                STEP / RESPONSE_S,
            );
            return Stride {
                velocity,
                ..Stride::at(me, direction)
            };
        }
        if me.wanted_speed == 0.0 {
            self.headway = (0.0, 0);
            self.action = Action::default();
        } else if decides {
            let known = self.known(parameters, surroundings, me, index_of);
            let foresight = Foresight::new(me, known, parameters.look_ahead_s);
            let choice = Choice {
                parameters,
                surroundings,
                me,
                normal,
                foresight: &foresight,
                is_stalled: self.headway.1 as f32 * STEP > STALLED_S,
            };
            self.action = choice.after(self.action);
            self.predictions += foresight.predictions();
        }
        let velocity = (me.velocity).lerp(self.action.velocity(normal), STEP / RESPONSE_S);
        match self.action {
            Action::Sidle { .. } | Action::GiveWay { .. } | Action::Stop { .. } => Stride {
                velocity,
                ..Stride::at(me, me.wanted)
            },
            _ => Stride::at(me, velocity),
        }
    }

    fn shuffles(&mut self, step: u64) -> bool {
        let [stalled, shuffling] = shuffling::SHUFFLING_S.map(|seconds| (seconds / STEP) as u32);
        if self.headway.1 > stalled {
            self.shuffles_until = step + u64::from(shuffling);
        }
        step < self.shuffles_until
    }

    fn refresh(&mut self, parameters: &Parameters, surroundings: &Surroundings, me: &Person) {
        if parameters.has_memory {
            self.predictions += recall::refresh(parameters, surroundings, me, &mut self.remembered);
        }
    }

    fn known<'a>(
        &self,
        parameters: &Parameters,
        surroundings: &Surroundings<'a>,
        me: &Person,
        index_of: &HashMap<u32, usize>,
    ) -> Vec<&'a Person> {
        let people = surroundings.people;
        if !parameters.has_memory {
            return people.iter().filter(|other| other.id != me.id).collect();
        }
        let indices = self.remembered.iter().filter_map(|id| index_of.get(id));
        indices.map(|&index| &people[index]).collect()
    }

    /// Nobody overlooks a person whom they have walked into.
    fn bump_into(&mut self, other: u32, capacity: usize) {
        if !self.remembered.contains(&other) {
            self.remembered.insert(0, other);
            self.remembered.truncate(capacity);
        }
    }
}
