//! Helbing's social force model, with Fujita and Morita's view and individual parameters.

pub mod forces;
mod tempers;

use std::f32::consts::{FRAC_PI_2, PI};
use std::ops::Range;

use anyhow::Result;

use super::common::{
    AgentStates, Cone, KeepRight, LARGEST_RADIUS_M, Patience, STEP, goes_first, straight_or_routed,
};
use super::{Stride, Surroundings, WalkingModel};
use crate::crowd::Vec2;
use crate::crowd::explanation::Reasons;
use crate::crowd::ground::Segment;
use crate::crowd::person::Person;
use crate::scene::walking::Reader;
use forces::{Forces, is_behind};
use tempers::Tempers;

/// Bodies in contact ring at about 9 Hz.
const SUBSTEPS: usize = 10;
const SUBSTEP_S: f32 = STEP / SUBSTEPS as f32;
/// How much nearer two people may come within a step.
const CLOSING_M: f32 = 0.15;

/// A wall presses on somebody who squeezes by just before it would stop them.
const CUSHION_M: f32 = 0.02;

#[derive(Clone, Copy, Default)]
struct Mind {
    forces: Option<Forces>,
    /// At the end of the last step.
    velocity: Vec2,
    /// The mean over it.
    asked_for: Vec2,
    patience: Patience,
}

#[derive(Clone)]
struct SocialForce {
    has_view: bool,
    keep_right: KeepRight,
    asks_the_way: bool,
    tempers: Tempers,
    minds: AgentStates<Mind>,
}

pub fn make(reader: &mut Reader) -> Result<Box<dyn WalkingModel>> {
    Ok(Box::new(SocialForce {
        has_view: reader.flag("view", true)?,
        keep_right: KeepRight::read(reader)?,
        asks_the_way: reader.flag("ask_the_way", true)?,
        tempers: Tempers::read(reader)?,
        minds: AgentStates::default(),
    }))
}

/// What stays the same for one person through a step's substeps.
struct Drive {
    forces: Forces,
    desired: Vec2,
    others: Range<usize>,
    walls: Range<usize>,
    /// Follows the route, even between walls that would push them back.
    is_lost: bool,
}

#[derive(Clone, Copy)]
struct Motion {
    at: Vec2,
    velocity: Vec2,
}

#[derive(Clone, Copy)]
struct Other {
    index: usize,
    /// The sum of the two.
    radii: f32,
    is_shunned: bool,
}

/// Everybody's drives, with the lists that those point into.
#[derive(Default)]
struct Encounters {
    drives: Vec<Drive>,
    others: Vec<Other>,
    walls: Vec<Segment>,
}

impl WalkingModel for SocialForce {
    fn choose_strides(&mut self, surroundings: &Surroundings, strides: &mut [Stride]) {
        let people = surroundings.people;
        self.minds.follow(people);
        let (encounters, mut motions) = self.prepare(surroundings);
        let mut next = motions.clone();
        for _ in 0..SUBSTEPS {
            for (index, me) in people.iter().enumerate() {
                next[index] = encounters.advance(me, index, &motions);
            }
            std::mem::swap(&mut motions, &mut next);
        }
        for (index, me) in people.iter().enumerate() {
            strides[index] = if me.displaced {
                Stride::escape(me)
            } else {
                Stride::at(me, (motions[index].at - me.at) / STEP)
            };
            let mind = &mut self.minds.all[index];
            mind.velocity = motions[index].velocity;
            mind.asked_for = (motions[index].at - me.at) / STEP;
        }
    }

    fn explain(&self, surroundings: &Surroundings, me: &Person) -> Reasons {
        let forces = Forces::new(self.tempers.of(surroundings, me), SUBSTEP_S);
        let (direction, goal) = straight_or_routed(surroundings, me);
        let felt: Vec<_> = self
            .felt(surroundings, me, direction, forces.reach_m)
            .collect();
        let push = |&(_, other): &(usize, &Person)| {
            forces.push(me.at - other.at, me.radius + other.radius, Vec2::ZERO)
        };
        let touches =
            |&(_, other): &(usize, &Person)| (me.at - other.at).length() < me.radius + other.radius;
        let is_pushed = felt.iter().map(push).sum::<Vec2>().length() > 0.1;
        let half_view = if self.has_view { FRAC_PI_2 } else { PI };
        let reach = forces.reach_m + 2.0 * me.radius;
        let walls = (surroundings.ground.outlines()).nearest_points(me.at, reach - me.radius);
        Reasons {
            view: Cone::new(me.at, direction, half_view, reach).outline(surroundings.ground),
            noticed: felt.iter().map(|(_, other)| other.id).collect(),
            walls: walls.map(|(_, wall)| *wall).collect(),
            aim: goal.map(|goal| (goal, "goal")),
            doing: (felt
                .iter()
                .any(touches)
                .then_some("pressed against somebody"))
            .or(is_pushed.then_some("keeping away from somebody")),
        }
    }

    fn fork(&self) -> Box<dyn WalkingModel> {
        Box::new(self.clone())
    }
}

impl SocialForce {
    /// Those who push `me` from no more than `gap` away, and those who may touch them from behind.
    fn felt<'a>(
        &self,
        surroundings: &'a Surroundings,
        me: &'a Person,
        direction: Vec2,
        gap: f32,
    ) -> impl Iterator<Item = (usize, &'a Person)> {
        let has_view = self.has_view;
        let near = surroundings.others_within(me, me.radius + LARGEST_RADIUS_M + gap);
        near.filter(move |(_, other)| {
            let offset = me.at - other.at;
            let gap = if has_view && is_behind(offset, direction) {
                CLOSING_M
            } else {
                gap
            };
            offset.length() < me.radius + other.radius + gap
                && surroundings.ground.in_sight(me.at, other.at)
        })
    }

    fn prepare(&mut self, surroundings: &Surroundings) -> (Encounters, Vec<Motion>) {
        let (mut all, mut motions) = (Encounters::default(), Vec::new());
        for (index, me) in surroundings.people.iter().enumerate() {
            if self.asks_the_way {
                self.minds.all[index].patience.watch(surroundings.step, me);
            }
            let mind = self.minds.all[index];
            let is_lost = mind.patience.is_lost(surroundings.step);
            let drawn = || Forces::new(self.tempers.of(surroundings, me), SUBSTEP_S);
            let forces = mind.forces.unwrap_or_else(drawn);
            let direction = if is_lost {
                me.wanted
            } else {
                straight_or_routed(surroundings, me).0
            };
            let desired = me.wanted_speed * self.keep_right.bend(surroundings, me, direction);
            let velocity = match mind.forces {
                None if me.velocity == Vec2::ZERO => desired,
                Some(_) if (mind.asked_for - me.velocity).length() < 0.01 => mind.velocity,
                // A wall has stopped them, or another model had them.
                _ => me.velocity,
            };
            let (first_other, first_wall) = (all.others.len(), all.walls.len());
            let gap = forces.reach_m + CLOSING_M;
            let felt = self.felt(surroundings, me, direction, gap);
            (all.others).extend(felt.map(|(index, other)| Other {
                index,
                radii: me.radius + other.radius,
                is_shunned: !(self.has_view && is_behind(me.at - other.at, direction)
                    || is_lost && goes_first(me, other)),
            }));
            let walls = (surroundings.ground.outlines()).nearest_points(me.at, me.radius + gap);
            all.walls.extend(walls.map(|(_, wall)| *wall));
            all.drives.push(Drive {
                forces,
                desired,
                others: first_other..all.others.len(),
                walls: first_wall..all.walls.len(),
                is_lost,
            });
            motions.push(Motion {
                at: me.at,
                velocity,
            });
            self.minds.all[index].forces = Some(forces);
        }
        (all, motions)
    }
}

impl Encounters {
    fn advance(&self, me: &Person, index: usize, motions: &[Motion]) -> Motion {
        let (drive, Motion { at, velocity }) = (&self.drives[index], motions[index]);
        let mut pushes = Vec2::ZERO;
        for other in &self.others[drive.others.clone()] {
            let theirs = motions[other.index];
            let (offset, slip) = (at - theirs.at, theirs.velocity - velocity);
            pushes += if other.is_shunned {
                drive.forces.push(offset, other.radii, slip)
            } else {
                drive.forces.contact(offset, other.radii, slip)
            };
        }
        for wall in &self.walls[drive.walls.clone()] {
            let offset = at - wall.nearest(at);
            pushes += if drive.is_lost {
                drive
                    .forces
                    .contact(offset, me.radius.min(me.wall_radius + CUSHION_M), -velocity)
            } else {
                drive.forces.push(offset, me.radius, -velocity)
            };
        }
        let velocity = drive.forces.accelerate(velocity, drive.desired, pushes);
        Motion {
            at: at + velocity * SUBSTEP_S,
            velocity,
        }
    }
}
