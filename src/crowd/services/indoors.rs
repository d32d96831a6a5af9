//! People who are inside a model, such as a shop. They count as on the site, but take up none of its floor.

use std::collections::HashMap;

use super::queues::CounterId;
use crate::crowd::demand::{Occasion, Spawner, World, passing_s, reacts_at_step};
use crate::crowd::ground::{Area, Counter};
use crate::crowd::person::{Activity, Person};
use crate::crowd::{STEP_S, Vec2};

/// Those who come out are this far ahead of those who want in.
const RIGHT_OF_WAY_S: f64 = 0.3;
const TRIES: usize = 6;

#[derive(Clone, Debug)]
struct Guest {
    person: Person,
    counter: CounterId,
    /// Where it last was, in case the model is taken away.
    door: Area,
}

#[derive(Clone, Debug, Default)]
pub struct Indoors {
    guests: Vec<Guest>,
    /// For each door, when those that it has taken either way will be through.
    busy_until_s: HashMap<CounterId, f64>,
}

impl Indoors {
    pub fn people(&self) -> impl ExactSizeIterator<Item = &Person> {
        self.guests.iter().map(|guest| &guest.person)
    }

    pub(super) fn at(&self, counter: CounterId) -> usize {
        self.guests
            .iter()
            .filter(|guest| guest.counter == counter)
            .count()
    }

    /// Takes up the door for as long as they need, if it is free.
    pub(super) fn door_admits(
        &mut self,
        world: &World,
        id: CounterId,
        counter: &Counter,
        person: &Person,
    ) -> bool {
        let until_s = self.busy_until_s.entry(id).or_default();
        let is_free = *until_s <= world.time_s();
        if is_free {
            *until_s = until_s.max(world.time_s() - STEP_S) + through_s(person, Some(counter));
        }
        is_free
    }

    pub(super) fn take_in(&mut self, person: &mut Person, id: CounterId, counter: &Counter) {
        self.guests.push(Guest {
            person: *person,
            counter: id,
            door: counter.area.clone(),
        });
        person.activity = Activity::Gone;
    }

    /// Those whose time is up, or who have heard the alarm, and who have room outside.
    pub fn let_out(&mut self, spawner: &Spawner, alarm_step: Option<u64>) -> Vec<Person> {
        let (world, mut out) = (spawner.world, Vec::<Person>::new());
        self.guests.retain_mut(|guest| {
            let copies = &world.ground.stops[guest.counter.0];
            let counter = world
                .ground
                .counter(guest.counter.0, guest.counter.1)
                .or(copies.first());
            guest.counter.1 = counter.map_or(guest.counter.1, |counter| counter.copy);
            let Activity::AtStop {
                stop, until_step, ..
            } = guest.person.activity
            else {
                return true;
            };
            let due = alarm_step
                .map_or(u64::MAX, |step| reacts_at_step(&guest.person, step))
                .min(until_step.into());
            let until_s = self.busy_until_s.entry(guest.counter).or_default();
            if world.step < due || *until_s > world.time_s() + RIGHT_OF_WAY_S {
                return true;
            }
            let random = &mut Occasion::Attraction(world.step as usize).random(&guest.person);
            let door = counter.map_or(&guest.door, |counter| &counter.area);
            let tries = (0..TRIES).map(|_| Person {
                at: door.random_point(random),
                ..guest.person
            });
            let has_room = |me: &Person| {
                world.ground.has_room(me.at, me.wall_radius)
                    && spawner.has_room(me, 1.0)
                    && out
                        .iter()
                        .all(|other| other.at.distance(me.at) > other.radius + me.radius)
            };
            let Some(me) = tries.into_iter().find(has_room) else {
                return true;
            };
            *until_s = until_s.max(world.time_s() - STEP_S) + through_s(&me, counter);
            out.push(Person {
                activity: Activity::AtStop {
                    stop,
                    spot: me.at,
                    until_step: world.step as u32,
                },
                heading: counter
                    .and_then(|counter| counter.front)
                    .map_or(-me.heading, |front| front.forward),
                velocity: Vec2::ZERO,
                copy: guest.counter.1,
                ..me
            });
            false
        });
        out
    }
}

fn through_s(person: &Person, counter: Option<&Counter>) -> f64 {
    let front = counter.and_then(|counter| counter.front);
    passing_s(
        person,
        front.map_or(1.0, |front| front.line.along.length().max(0.5)),
    )
    .into()
}
