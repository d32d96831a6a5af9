//! Suehiro and Mitsui's walker, who steers by what is in its cone of view.
//!
//! In the paper's letters, v = C·e + Σ D·f with |v| ≤ V: onward at C, and aside by D for each person
//! whose path crosses the walker's. It does not give C or D.

mod look;
mod room;

use anyhow::Result;
use rand::RngExt;

use super::common::{AgentStates, KeepRight, Patience, STEP, target};
use super::{Stride, Surroundings, WalkingModel};
use crate::crowd::Vec2;
use crate::crowd::explanation::Reasons;
use crate::crowd::ground::Segment;
use crate::crowd::person::Person;
use crate::scene::walking::Reader;
use look::Look;

/// C falls within this distance of the goal, down to the least share of V.
const SLOWING_M: f32 = 1.0;
const SLOWEST: f32 = 0.4;
/// A smaller sine counts as 0.
const PARALLEL: f32 = 0.02;

#[derive(Clone, Copy)]
struct Parameters {
    /// Radians.
    half_view: f32,
    wall_view_m: f32,
    people_view_m: f32,
    look_ahead_s: f32,
    /// D at no distance, as a share of V.
    side_step: f32,
    asks_the_way: bool,
    gives_room: bool,
    keep_right: KeepRight,
}

#[derive(Clone)]
struct Sight {
    parameters: Parameters,
    minds: AgentStates<Patience>,
}

pub fn make(reader: &mut Reader) -> Result<Box<dyn WalkingModel>> {
    let parameters = Parameters {
        half_view: reader.number("view_deg", 120.0, 10.0..=360.0)?.to_radians() / 2.0,
        wall_view_m: reader.number("wall_view_m", 10.0, 0.5..=50.0)?,
        people_view_m: reader.number("people_view_m", 4.0, 0.5..=15.0)?,
        look_ahead_s: reader.number("look_ahead_s", 2.0, 0.1..=10.0)?,
        side_step: reader.number("side_step", 1.0, 0.0..=5.0)?,
        asks_the_way: reader.flag("ask_the_way", true)?,
        gives_room: reader.flag("give_room", true)?,
        keep_right: KeepRight::read(reader)?,
    };
    let minds = AgentStates::default();
    Ok(Box::new(Sight { parameters, minds }))
}

struct Decision {
    aim: Option<(Vec2, &'static str)>,
    /// C·e.
    onward: Vec2,
    /// Σ D, positive to the left. It fades near the goal, where all paths cross.
    aside: f32,
    /// Nothing matters that would happen after they have arrived.
    look_ahead_s: f32,
}

impl WalkingModel for Sight {
    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]) {
        let parameters = &self.parameters;
        (self.minds).each_chooses(surroundings.people, strides, |me, patience, _| {
            if me.displaced {
                return Stride::escape(me);
            }
            if parameters.asks_the_way {
                patience.watch(surroundings.step, me);
            }
            let look = Look::take(parameters, surroundings, me);
            let decision = decide(parameters, surroundings, me, &look, patience);
            let left = decision.onward.try_normalize().unwrap_or(me.heading).perp();
            let velocity = decision.onward + left * decision.aside;
            let mut velocity = velocity.clamp_length_max(me.wanted_speed.max(1e-6));
            if parameters.gives_room {
                velocity = room::giving_room(
                    surroundings,
                    me,
                    velocity,
                    &look.people,
                    decision.look_ahead_s,
                );
            }
            Stride {
                velocity: surroundings.among_bodies(me, velocity),
                ..Stride::at(me, velocity)
            }
        });
    }

    fn explain(&self, surroundings: &Surroundings, me: &Person) -> Reasons {
        let patience = self.minds.of(me.id).copied().unwrap_or_default();
        let look = Look::take(&self.parameters, surroundings, me);
        let decision = decide(&self.parameters, surroundings, me, &look, &patience);
        let doing = match decision.aim {
            _ if decision.aside > 0.0 => Some("stepping left"),
            _ if decision.aside < 0.0 => Some("stepping right"),
            _ if patience.is_lost(surroundings.step) => Some("lost, and following directions"),
            Some((_, WALL_END)) => Some("making for a wall's end"),
            _ => None,
        };
        Reasons {
            view: look.wall_cone.outline(surroundings.ground),
            noticed: look.people.iter().map(|other| other.id).collect(),
            walls: look.walls().copied().collect(),
            aim: decision.aim,
            doing,
        }
    }

    fn fork(&self) -> Box<dyn WalkingModel> {
        Box::new(self.clone())
    }
}

const WALL_END: &str = "wall's end";

fn decide(
    parameters: &Parameters,
    surroundings: &Surroundings,
    me: &Person,
    look: &Look,
    patience: &Patience,
) -> Decision {
    let goal = target(surroundings, me).filter(|_| !patience.is_lost(surroundings.step));
    let aim = goal.map(|goal| match look.way_round(surroundings.ground, me, goal) {
        Some(end) => (end, WALL_END),
        None => (goal, "goal"),
    });
    let direction = aim.and_then(|(point, _)| (point - me.at).try_normalize());
    let to_go_m = goal.map_or(f32::INFINITY, |goal| (goal - me.at).length());
    let share = to_go_m / SLOWING_M;
    let direction = parameters
        .keep_right
        .bend(surroundings, me, direction.unwrap_or(me.wanted));
    let onward = direction * me.wanted_speed * share.clamp(SLOWEST, 1.0);
    let mine = Segment::new(me.at, me.at + onward * parameters.look_ahead_s);
    let step_from = |other: &&Person| {
        let nearness = 1.0 - (other.at - me.at).length() / parameters.people_view_m;
        let weight = parameters.side_step * me.wanted_speed * nearness.max(0.0);
        weight * side_to_step(parameters, surroundings, me, &mine, other)
    };
    Decision {
        aim,
        onward,
        aside: look.people.iter().map(step_from).sum::<f32>()
            * (to_go_m / parameters.people_view_m).min(1.0),
        look_ahead_s: parameters
            .look_ahead_s
            .min((to_go_m - SLOWING_M) / me.wanted_speed.max(SLOWEST)),
    }
}

/// 1 for left and −1 for right if the two paths cross, else 0. θ runs counter-clockwise from the
/// walker's own path to the other's, so the step is to the side that the other is going to.
fn side_to_step(
    parameters: &Parameters,
    surroundings: &Surroundings,
    me: &Person,
    mine: &Segment,
    other: &Person,
) -> f32 {
    let theirs = Segment::new(
        other.at,
        other.at + other.velocity * parameters.look_ahead_s,
    );
    let lengths = theirs.along.length() * mine.along.length();
    let sine = mine.along.perp_dot(theirs.along) / lengths.max(1e-6);
    if sine.abs() > PARALLEL {
        let crosses = mine.cuts(theirs.from, theirs.to());
        return if crosses { sine.signum() } else { 0.0 };
    }
    // Parallel lines never cross, so here the paths are as wide as the bodies.
    let closing = Segment::new(me.at, me.at + mine.along - theirs.along);
    if closing.distance(other.at) > me.radius + other.radius
        || closing.along.dot(other.at - me.at) <= 0.0
    {
        return 0.0;
    }
    let second = (surroundings.step as f32 * STEP) as u64;
    let mut chance = surroundings.chance(me.id, second << 32 | u64::from(other.id));
    if chance.random() { 1.0 } else { -1.0 }
}
