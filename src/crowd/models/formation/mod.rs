//! Shinozaki's walkers: groups that keep a shape by forces, among people who avoid them whole.
//!
//! The slots themselves are kept by [`crate::crowd::groups`], for every model. The paper's equation
//! 3.10 leaves a group's speed unbounded and would swing members about their slots for ever, so V is
//! normalised for all. Equation 3.8 swaps two strengths; we follow equation 3.3 and table 4.1.

mod following;

use std::f32::consts::PI;

use anyhow::Result;

use super::common::{
    AgentStates, Cone, KeepRight, LARGEST_RADIUS_M, Patience, STEP, away_from, goes_first,
    straight_or_routed,
};
use super::{Stride, Surroundings, WalkingModel};
use crate::crowd::explanation::Reasons;
use crate::crowd::ground::Segment;
use crate::crowd::person::Person;
use crate::crowd::{Vec2, turned};
use crate::scene::walking::Reader;
use following::{Behind, behind_group};

/// A group's centroid is felt from this far.
const CENTROID_REACH_M: f32 = 2.0;

/// Pushes are multiples of the goal's pull.
#[derive(Clone, Copy)]
struct Parameters {
    catching_up: f32,
    head_on: f32,
    caught_up: f32,
    centroid: f32,
    wall: f32,
    /// The gap between two bodies within which they push.
    reach_m: f32,
    wall_reach_m: f32,
    /// The paper's unit of time.
    response_s: f32,
    follows: bool,
    /// Our addition: whoever would be turned back stops or steps aside instead.
    may_stop: bool,
    keep_right: KeepRight,
    asks_the_way: bool,
}

#[derive(Clone)]
struct Formation {
    parameters: Parameters,
    /// Each one's direction of travel: the paper's V.
    minds: AgentStates<(Option<Vec2>, Patience)>,
}

pub fn make(reader: &mut Reader) -> Result<Box<dyn WalkingModel>> {
    let pushes = || 0.0..=50.0;
    let parameters = Parameters {
        catching_up: reader.number("catching_up", 10.0, pushes())?,
        head_on: reader.number("head_on", 6.0, pushes())?,
        caught_up: reader.number("caught_up", 3.0, pushes())?,
        centroid: reader.number("centroid", 1.0, pushes())?,
        wall: reader.number("wall", 6.0, pushes())?,
        // The paper does not give it. Of seven tried, this is among those with least walking backwards.
        reach_m: reader.number("reach_m", 0.2, 0.05..=3.0)?,
        wall_reach_m: reader.number("wall_reach_m", 0.1, 0.05..=3.0)?,
        response_s: reader.number("response_s", 0.5, 0.1..=5.0)?,
        follows: reader.flag("follow", true)?,
        may_stop: reader.flag("may_stop", true)?,
        keep_right: KeepRight::read(reader)?,
        asks_the_way: reader.flag("ask_the_way", true)?,
    };
    let minds = AgentStates::default();
    Ok(Box::new(Formation { parameters, minds }))
}

/// All that pushes one walker.
#[derive(Default)]
struct Pushes {
    sum: Vec2,
    people: Vec<u32>,
    groups: Vec<u32>,
    walls: Vec<Segment>,
}

impl WalkingModel for Formation {
    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]) {
        let parameters = &self.parameters;
        (self.minds).each_chooses(surroundings.people, strides, |me, (going, patience), _| {
            if me.displaced {
                *going = None;
                return Stride::escape(me);
            }
            if parameters.asks_the_way {
                patience.watch(surroundings.step, me);
            }
            let is_lost = patience.is_lost(surroundings.step);
            let (pull, speed) = parameters.pull_on(surroundings, me, is_lost);
            let force = pull + parameters.pushes_on(surroundings, me, is_lost).sum;
            // Normalising would hide for ever a pull from straight behind.
            let start = going.filter(|going| going.dot(force) > -0.9999 * force.length());
            let nudged =
                start.unwrap_or(sideways(me, *going)) + force * (STEP / parameters.response_s);
            let mut direction = nudged.try_normalize().unwrap_or(pull);
            if parameters.may_stop {
                direction -= pull * direction.dot(pull).min(0.0);
            }
            *going = Some(direction);
            let velocity = direction * speed;
            Stride {
                velocity: surroundings.among_bodies(me, velocity),
                ..Stride::at(me, velocity)
            }
        });
    }

    fn explain(&self, surroundings: &Surroundings, me: &Person) -> Reasons {
        let is_lost = self
            .minds
            .of(me.id)
            .is_some_and(|mind| mind.1.is_lost(surroundings.step));
        let pushes = self.parameters.pushes_on(surroundings, me, is_lost);
        let reach = 2.0 * me.radius + self.parameters.reach_m;
        let follows = self.parameters.pull_on(surroundings, me, is_lost).1 < me.wanted_speed;
        let doing = [
            (!follows, "following a group until there is room to pass"),
            (pushes.groups.is_empty(), "going round a group"),
            (pushes.people.is_empty(), "keeping away from somebody"),
            (pushes.walls.is_empty(), "keeping off a wall"),
        ];
        Reasons {
            view: Cone::new(me.at, me.heading, PI, reach).outline(surroundings.ground),
            noticed: pushes.people,
            walls: pushes.walls,
            aim: (straight_or_routed(surroundings, me).1).map(|goal| (goal, "goal")),
            doing: (doing.iter().find(|(none, _)| !none)).map(|&(_, doing)| doing),
        }
    }

    fn fork(&self) -> Box<dyn WalkingModel> {
        Box::new(self.clone())
    }

    fn squeezes_groups(&self) -> bool {
        true
    }
}

/// A little to the right of the way they were going; for a newcomer, the way they face.
fn sideways(me: &Person, going: Option<Vec2>) -> Vec2 {
    going.map_or(me.heading, |going| turned(going, -0.05))
}

impl Parameters {
    /// E, and the speed.
    fn pull_on(&self, surroundings: &Surroundings, me: &Person, is_lost: bool) -> (Vec2, f32) {
        let mut pull = if is_lost {
            me.wanted
        } else {
            straight_or_routed(surroundings, me).0
        };
        let mut speed = me.wanted_speed;
        match self
            .follows
            .then(|| behind_group(surroundings, me, pull, self.reach_m))
            .flatten()
        {
            Some(Behind::Passing { towards }) => pull = towards,
            Some(Behind::Following { at_speed }) => speed = speed.min(at_speed),
            None => {}
        }
        (self.keep_right.bend(surroundings, me, pull), speed)
    }

    /// Equations 3.3 and 3.4, and the walls. Nobody pushes a member of their own group, and somebody who `is_lost` presses on past walls and rivals.
    fn pushes_on(&self, surroundings: &Surroundings, me: &Person, is_lost: bool) -> Pushes {
        let (ground, groups) = (surroundings.ground, surroundings.groups);
        let my_group = groups.place_of(me.id).map(|place| place.group);
        let mut pushes = Pushes::default();
        let search = me.radius + LARGEST_RADIUS_M + self.reach_m;
        for (_, other) in surroundings.others_within(me, search.max(CENTROID_REACH_M)) {
            let place = groups.place_of(other.id);
            if place.is_some_and(|place| Some(place.group) == my_group) {
                continue;
            }
            let (away, distance) = away_from(me, other);
            let presses_on = is_lost && goes_first(me, other);
            let reach = me.radius + other.radius + if presses_on { 0.0 } else { self.reach_m };
            if distance < reach && ground.in_sight(me.at, other.at) {
                pushes.sum += away * self.strength(me, other, away);
                pushes.people.push(other.id);
            }
            if let Some(place) = place.filter(|place| !pushes.groups.contains(&place.group))
                && (me.at - place.centroid).length() < CENTROID_REACH_M
                && ground.in_sight(me.at, place.centroid)
            {
                let away = (me.at - place.centroid).try_normalize();
                pushes.sum += away.unwrap_or_default() * self.centroid;
                pushes.groups.push(place.group);
            }
        }
        let walls = (ground.outlines()).nearest_points(me.at, me.radius + self.wall_reach_m);
        for (point, wall) in walls.filter(|_| !is_lost) {
            pushes.sum += (me.at - point).try_normalize().unwrap_or_default() * self.wall;
            pushes.walls.push(*wall);
        }
        pushes
    }

    fn strength(&self, me: &Person, other: &Person, away: Vec2) -> f32 {
        if me.wanted.dot(other.wanted) <= 0.0 {
            self.head_on
        } else if away.dot(me.wanted) < 0.0 {
            self.catching_up
        } else {
            self.caught_up
        }
    }
}
