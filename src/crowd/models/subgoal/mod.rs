//! Yanagisawa, Yamada, Hirata and Satoh's walker: a force model that sets itself subgoals.
//!
//! The paper has one walker, whose V is 1.08 m/s.

mod search;

use std::f32::consts::PI;

use anyhow::Result;

use super::common::{
    AgentStates, Cone, KeepRight, LARGEST_RADIUS_M, Patience, STEP, away_from, target,
};
use super::{Stride, Surroundings, WalkingModel};
use crate::crowd::Vec2;
use crate::crowd::explanation::Reasons;
use crate::crowd::ground::Segment;
use crate::crowd::person::Person;
use crate::scene::walking::Reader;
use search::Subgoal;

const SUBSTEPS: usize = 10;
/// A smaller push, in m/s², is left out.
const FAINTEST: f32 = 0.01;
/// Metres a second: a strong U would fling away somebody who enters beside another.
const FASTEST: f32 = 4.0;
/// The share of a subgoal's distance from the wall's end that counts as keeping that berth.
const BERTH_KEPT: f32 = 0.9;

#[derive(Clone, Copy)]
struct Parameters {
    sets_subgoals: bool,
    /// τ.
    relaxation_s: f32,
    /// U, in m/s².
    strength: f32,
    /// R.
    range_m: f32,
    outside_m: f32,
    release_m: f32,
    keeps_berth: bool,
    asks_the_way: bool,
    keep_right: KeepRight,
}

#[derive(Clone, Copy, Default)]
struct Mind {
    subgoal: Option<Subgoal>,
    /// The edition of the ground and the route for which the subgoal was set.
    set_for: (u64, u32),
    patience: Patience,
}

#[derive(Clone)]
struct Subgoals {
    parameters: Parameters,
    minds: AgentStates<Mind>,
}

pub fn make(reader: &mut Reader) -> Result<Box<dyn WalkingModel>> {
    let parameters = Parameters {
        sets_subgoals: reader.flag("subgoals", true)?,
        relaxation_s: reader.number("relaxation_s", 0.1, 0.02..=2.0)?,
        strength: reader.number("strength", 10.0, 0.0..=1000.0)?,
        range_m: reader.number("range_m", 0.1, 0.02..=1.0)?,
        outside_m: reader.number("outside_m", 1.0, 0.3..=5.0)?,
        release_m: reader.number("release_m", 2.0, 0.3..=10.0)?,
        keeps_berth: reader.flag("keep_berth", true)?,
        asks_the_way: reader.flag("ask_the_way", true)?,
        keep_right: KeepRight::read(reader)?,
    };
    let minds = AgentStates::default();
    Ok(Box::new(Subgoals { parameters, minds }))
}

impl WalkingModel for Subgoals {
    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]) {
        let parameters = &self.parameters;
        (self.minds).each_chooses(surroundings.people, strides, |me, mind, _| {
            if me.displaced {
                return Stride::escape(me);
            }
            let aim = mind.choose_aim(parameters, surroundings, me);
            let direction = aim.and_then(|aim| (aim - me.at).try_normalize());
            let desired = me.wanted_speed
                * parameters
                    .keep_right
                    .bend(surroundings, me, direction.unwrap_or(me.wanted));
            let velocity = parameters.integrate(surroundings, me, desired);
            // U is weaker than the drive, so it alone would let people walk into each other.
            Stride {
                velocity: surroundings.among_bodies(me, velocity),
                ..Stride::at(me, velocity)
            }
        });
    }

    fn explain(&self, surroundings: &Surroundings, me: &Person) -> Reasons {
        let mind = self.minds.of(me.id).copied().unwrap_or_default();
        let (ground, reach) = (surroundings.ground, self.parameters.reach_m());
        let is_lost = mind.patience.is_lost(surroundings.step);
        let goal = target(surroundings, me).filter(|_| !is_lost);
        let in_the_way = goal.and_then(|goal| ground.outlines().first_crossing(me.at, goal));
        let doing = match mind.subgoal {
            _ if is_lost => Some("lost, and following directions"),
            Some(_) => Some("making for a subgoal"),
            None if in_the_way.is_some() => Some("heading straight for a wall"),
            None => None,
        };
        let felt = (ground.outlines().nearest_points(me.at, reach)).map(|(_, wall)| *wall);
        let blocking = in_the_way.map(|crossing| crossing.outline.edges[crossing.edge]);
        let near = surroundings.others_within(me, reach + 2.0 * me.radius);
        Reasons {
            view: Cone::new(me.at, me.heading, PI, reach + 2.0 * me.radius).outline(ground),
            noticed: near.map(|(_, other)| other.id).collect(),
            walls: felt.chain(blocking).collect(),
            aim: (mind.subgoal.map(|subgoal| (subgoal.at, "subgoal")))
                .or(goal.map(|goal| (goal, "goal"))),
            doing,
        }
    }

    fn fork(&self) -> Box<dyn WalkingModel> {
        Box::new(self.clone())
    }
}

impl Mind {
    /// `None` for somebody who follows their route.
    fn choose_aim(
        &mut self,
        parameters: &Parameters,
        surroundings: &Surroundings,
        me: &Person,
    ) -> Option<Vec2> {
        let (step, ground) = (surroundings.step, surroundings.ground);
        let held = self.subgoal.take();
        if !parameters.sets_subgoals {
            return target(surroundings, me);
        }
        if parameters.asks_the_way {
            self.patience.watch(step, me);
        }
        let goal = target(surroundings, me).filter(|_| !self.patience.is_lost(step))?;
        let situation = (ground.edition, me.route);
        let held = held.filter(|&subgoal| {
            let is_reached =
                parameters.lets_go(me, subgoal, goal) && ground.in_sight(me.at, subgoal.at);
            self.set_for == situation && !is_reached
        });
        let aim = held.map_or(goal, |subgoal| subgoal.at);
        self.subgoal = search::subgoal_for(ground, me, aim, parameters.outside_m).or(held);
        self.set_for = situation;
        Some(self.subgoal.map_or(goal, |subgoal| subgoal.at))
    }
}

impl Parameters {
    /// Let go at `release_m`, as in the paper, a walker turns as soon as the line to the goal is
    /// clear and so grazes the wall's end. Keeping the berth holds on until that line gives it room.
    fn lets_go(&self, me: &Person, subgoal: Subgoal, goal: Vec2) -> bool {
        let (to_go, berth) = (subgoal.at - me.at, (subgoal.at - subgoal.end).length());
        let has_room = Segment::new(me.at, goal).distance(subgoal.end) >= BERTH_KEPT * berth;
        let is_there = to_go.length() < me.radius || to_go.dot(goal - me.at) < 0.0;
        to_go.length() < self.release_m && (!self.keeps_berth || has_room || is_there)
    }

    fn reach_m(&self) -> f32 {
        self.range_m * (self.strength / FAINTEST).max(1.0).ln()
    }

    /// The mean velocity over a step, under equations 1 and 2. Others push as obstacles do, but
    /// from the surface of their bodies.
    fn integrate(&self, surroundings: &Surroundings, me: &Person, desired: Vec2) -> Vec2 {
        let (ground, reach) = (surroundings.ground, self.reach_m());
        let walls = ground.outlines().nearest_points(me.at, reach);
        let mut sources: Vec<_> = (walls.map(|(point, _)| me.at - point))
            .filter_map(|offset| Some((offset.try_normalize()?, offset.length())))
            .collect();
        for (_, other) in surroundings.others_within(me, reach + me.radius + LARGEST_RADIUS_M) {
            let (away, distance) = away_from(me, other);
            let gap = distance - me.radius - other.radius;
            if gap < reach && ground.in_sight(me.at, other.at) {
                sources.push((away, gap));
            }
        }
        let substep = STEP / SUBSTEPS as f32;
        let settled = 1.0 - (-substep / self.relaxation_s).exp();
        let (mut moved, mut velocity) = (Vec2::ZERO, me.velocity);
        for _ in 0..SUBSTEPS {
            let push = |&(away, gap): &(Vec2, f32)| {
                away * self.strength * (-(gap + moved.dot(away)) / self.range_m).min(5.0).exp()
            };
            let balanced = desired + sources.iter().map(push).sum::<Vec2>() * self.relaxation_s;
            velocity = velocity.lerp(balanced, settled).clamp_length_max(FASTEST);
            moved += velocity * substep;
        }
        moved / STEP
    }
}
