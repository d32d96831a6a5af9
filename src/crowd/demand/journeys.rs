//! Setting off, and choosing where to go next.

use std::collections::HashMap;

use rand::RngExt;

use super::evacuation::heeds_alarm;
use super::{Occasion, World, attractions};
use crate::crowd::person::{Activity, Person};
use crate::crowd::services::Queues;
use crate::crowd::{Vec2, seconds_in};

/// People think again about their queue and their goal once a second, each in their own step.
const RETHINK_STEPS: u64 = 20;
/// Another queue must look this much quicker before somebody changes to it: on the way, and once in line.
const WORTH_CHANGING_S: [f32; 2] = [2.0, 6.0];
/// A goal or a stop that is lifted and put down again within this time keeps its people.
const GOAL_PATIENCE_S: f64 = 5.0;
const STOP_PATIENCE_S: f64 = 10.0;
/// With stops in any order, one may seem up to this many times as far to somebody as it is.
const MOST_WHIM: f32 = 2.0;
/// What a stop seems to cost from which there is no way on.
const LAST_RESORT_S: f32 = 1e5;

/// One copy of one of the stops that will do for a leg.
#[derive(Clone, Copy, Debug)]
struct Choice {
    leg: u32,
    stop: usize,
    route: usize,
    copy: u32,
}

#[derive(Clone, Debug, Default)]
pub struct Journeys {
    /// For each route, the last step in which its destination was on the table.
    last_present: Vec<Option<u64>>,
    /// While an alarm sounds, the step in which it began.
    pub alarm_step: Option<u64>,
    /// By leader: what the foremost of each group has chosen, and their rank.
    of_groups: HashMap<u32, (u8, Choice)>,
}

impl Journeys {
    pub fn advance(&mut self, world: &World, people: &mut [Person], queues: &Queues) {
        let any_gone = self.note_destinations(world);
        self.note_groups(world, people);
        // People act on an alarm once the routes for it are there.
        let is_ringing = world.routes.ground.alarm;
        let all_clear = self.alarm_step.take_if(|_| !is_ringing).is_some();
        if is_ringing {
            self.alarm_step.get_or_insert(world.step);
        }
        let is_eventful = any_gone || !world.controls.attractions.is_empty();
        for person in people.iter_mut().filter(|person| !person.has_arrived()) {
            if let Some(alarm_step) = self.alarm_step
                && heeds_alarm(world, person, alarm_step)
            {
                continue;
            }
            let rethinks = || world.is_turn_of(person, RETHINK_STEPS);
            match person.activity {
                // Those on a stair hear of the all-clear when they step off.
                Activity::ToGoal | Activity::AtGoal { .. }
                    if all_clear || person.is_evacuating && !is_ringing =>
                {
                    person.is_evacuating = false;
                    self.choose(world, person, queues)
                }
                Activity::ToGoal if is_eventful && rethinks() => {
                    self.replace_lost_goal(world, person);
                    attractions::tempt(world, person);
                }
                Activity::Attracted { spot, until_step }
                    if world.step >= until_step.into()
                        || !attractions::is_near_one(world, spot) =>
                {
                    person.activity = Activity::ToGoal;
                }
                Activity::ToStop { .. } | Activity::ToSpot { .. }
                    if rethinks() && (person.cut_off || !queues.has_called(person)) =>
                {
                    self.choose(world, person, queues)
                }
                Activity::Delayed { until_step } if world.step > until_step.into() => {
                    self.choose(world, person, queues)
                }
                Activity::AtStop { until_step, .. } if world.step >= until_step.into() => {
                    match world.itineraries.all[person.itinerary as usize].any_order {
                        true => person.visited |= 1 << person.leg,
                        false => person.leg += 1,
                    }
                    person.activity = Activity::ToGoal;
                    self.choose(world, person, queues);
                }
                _ => {}
            }
        }
    }

    fn note_destinations(&mut self, world: &World) -> bool {
        self.last_present
            .resize(world.itineraries.routes.len(), None);
        for (route, step) in self.last_present.iter_mut().enumerate() {
            if world.itineraries.is_present(route, world.ground) {
                *step = Some(world.step);
            }
        }
        self.last_present
            .iter()
            .any(|&step| step != Some(world.step))
    }

    fn note_groups(&mut self, world: &World, people: &[Person]) {
        self.of_groups.clear();
        if world.scene.stops.is_empty()
            || world
                .scene
                .populations
                .iter()
                .all(|kind| kind.group.is_none())
        {
            return;
        }
        for person in people {
            let Some(stop) = person.stop() else { continue };
            let choice = Choice {
                leg: person.leg,
                stop,
                route: person.route as usize,
                copy: person.copy,
            };
            let known = self
                .of_groups
                .entry(person.leader())
                .or_insert((person.rank, choice));
            if person.rank < known.0 {
                *known = (person.rank, choice);
            }
        }
    }

    fn replace_lost_goal(&self, world: &World, person: &mut Person) {
        let gone_s = seconds_in(world.step - self.last_present[person.route as usize].unwrap_or(0));
        let itinerary = person.itinerary as usize;
        if gone_s > GOAL_PATIENCE_S
            && let Some((route, goal)) = (world.itineraries).pick_ending(
                itinerary,
                world.ground,
                &mut Occasion::LostGoal.random(person),
            )
        {
            (person.route, person.last_route, person.goal) = (route as u32, route as u32, goal);
        }
    }

    /// Heads for the goal, or for whichever place of the next stop looks quickest.
    fn choose(&self, world: &World, person: &mut Person, queues: &Queues) {
        let mut legs = self.legs_ahead(world, person);
        let theirs = self.of_groups.get(&person.leader());
        let theirs =
            theirs.filter(|(rank, choice)| *rank < person.rank && legs.contains(&choice.leg));
        if person.stop().is_some() && legs.contains(&person.leg) {
            legs = vec![person.leg];
        }
        let Some(choice) = theirs
            .map(|&(_, choice)| choice)
            .or_else(|| quickest(world, person, &legs, queues))
        else {
            (person.activity, person.route) = (Activity::ToGoal, person.last_route);
            if !world.itineraries.all[person.itinerary as usize].any_order {
                person.leg = world.itineraries.all[person.itinerary as usize].via.len() as u32;
            }
            return;
        };
        if (person.stop(), person.copy, person.leg) != (Some(choice.stop), choice.copy, choice.leg)
        {
            person.activity = Activity::ToStop {
                stop: choice.stop as u32,
            };
            (person.leg, person.route, person.copy) =
                (choice.leg, choice.route as u32, choice.copy);
            person.cost = world
                .way(person, person.at)
                .map_or(f32::INFINITY, |way| way.cost);
            person.waypoint.1 = u32::MAX;
        }
    }

    /// Those that they may make next: the first in order, or any.
    fn legs_ahead(&self, world: &World, person: &Person) -> Vec<u32> {
        let itinerary = &world.itineraries.all[person.itinerary as usize];
        let is_awaited = |&(stop, route): &(usize, usize)| {
            !world.scene.stops[stop].location.is_nowhere()
                && self.last_present[route]
                    .is_some_and(|step| seconds_in(world.step - step) < STOP_PATIENCE_S)
        };
        let is_wanted = |&leg: &u32| {
            itinerary.via[leg as usize].iter().any(is_awaited) && wants(world, person, leg)
        };
        let count = itinerary.via.len() as u32;
        match itinerary.any_order {
            true => (0..count)
                .filter(|leg| person.visited >> leg & 1 == 0)
                .filter(is_wanted)
                .collect(),
            false => (person.leg..count).find(is_wanted).into_iter().collect(),
        }
    }
}

/// Whether they are among the share who call there.
fn wants(world: &World, person: &Person, leg: u32) -> bool {
    let (stop, _) = world.itineraries.all[person.itinerary as usize].via[leg as usize][0];
    let share = world.scene.stops[stop].share;
    share == 1.0 || Occasion::Visit { leg }.random(person).random::<f64>() < share
}

/// Whether the rest of their journey can be reached from `at`, where they would be after `choice`.
fn can_go_on(world: &World, person: &Person, choice: Choice, at: Vec2) -> bool {
    let itinerary = &world.itineraries.all[person.itinerary as usize];
    let has_way = |route: usize| {
        world.routes.way(route, at).is_some() || !world.itineraries.is_present(route, world.ground)
    };
    let is_left = |&leg: &u32| match itinerary.any_order {
        true => leg != choice.leg && person.visited >> leg & 1 == 0,
        false => leg > choice.leg,
    };
    let mut left = (0..itinerary.via.len() as u32)
        .filter(is_left)
        .filter(|&leg| wants(world, person, leg));
    has_way(person.last_route as usize)
        && left.all(|leg| {
            itinerary.via[leg as usize]
                .iter()
                .any(|&(_, route)| has_way(route))
        })
}

/// `None` if there are no `legs`.
fn quickest(world: &World, person: &Person, legs: &[u32], queues: &Queues) -> Option<Choice> {
    let via = &world.itineraries.all[person.itinerary as usize].via;
    let choices = legs.iter().flat_map(|&leg| {
        via[leg as usize].iter().flat_map(move |&(stop, route)| {
            (world.ground.stops[stop].iter()).map(move |counter| {
                (
                    Choice {
                        leg,
                        stop,
                        route,
                        copy: counter.copy,
                    },
                    counter,
                )
            })
        })
    });
    let has_one_way = world.scene.gates.iter().any(|gate| gate.is_one_way);
    let judged = choices.map(|(choice, counter)| {
        let cost = (world.routes.way_to(choice.route, choice.copy, person.at))
            .map_or(f32::INFINITY, |way| way.cost);
        let mut seconds = queues.seconds_until_served(world, person, choice.stop, counter, cost);
        if (person.stop(), person.copy) == (Some(choice.stop), choice.copy) {
            seconds -= WORTH_CHANGING_S[usize::from(queues.has_in_line(person))];
        }
        if legs.len() > 1 {
            let [_, whim]: [f64; 2] = Occasion::Visit { leg: choice.leg }.random(person).random();
            seconds *= MOST_WHIM.powf(whim as f32);
        }
        let is_trap = has_one_way && !can_go_on(world, person, choice, counter.area.centre());
        (seconds + if is_trap { LAST_RESORT_S } else { 0.0 }, choice)
    });
    // While its model is in somebody's hand, they wait for it.
    let lifted = legs.first().map(|&leg| {
        let (stop, route) = via[leg as usize][0];
        Choice {
            leg,
            stop,
            route,
            copy: person.copy,
        }
    });
    judged
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, choice)| choice)
        .or(lifted)
}
