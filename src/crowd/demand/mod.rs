//! Who comes, when, and what they do on the way.

mod attractions;
mod companions;
mod evacuation;
mod inflow;
mod itineraries;
mod journeys;
mod newcomer;
mod outflow;
mod platforms;
mod source;
mod spawner;

use rand::{RngExt, SeedableRng};

use super::ground::{Ground, Hop};
use super::person::Person;
use super::routing::{Routes, Way};
use super::{Controls, Parameters, Random, STEP_S, Vec2, seconds_in};
use crate::scene::{Scene, Seconds};

pub use evacuation::reacts_at_step;
pub use inflow::Inflow;
pub use itineraries::Itineraries;
pub use journeys::Journeys;
pub use outflow::{Outflow, passing_s};
pub use platforms::Platforms;
pub use spawner::Spawner;

/// What a step's systems read and none of them changes.
pub struct World<'a> {
    pub step: u64,
    pub parameters: &'a Parameters,
    pub scene: &'a Scene,
    pub controls: &'a Controls,
    pub ground: &'a Ground,
    pub routes: &'a Routes,
    pub itineraries: &'a Itineraries,
}

impl World<'_> {
    /// Index into the scene's populations.
    pub fn population_of(&self, person: &Person) -> usize {
        self.itineraries.all[person.itinerary as usize].population
    }

    /// Index into the list of builds.
    pub fn build_of(&self, person: &Person) -> usize {
        self.itineraries.routes[person.route as usize].build
    }

    /// The narrowest gap that they pass.
    pub fn width_of(&self, person: &Person) -> f32 {
        self.itineraries.all[person.itinerary as usize].width
    }

    /// Their way on, if they stood at `at`.
    #[inline]
    pub fn way(&self, person: &Person, at: Vec2) -> Option<Way> {
        self.routes.way_to(person.route as usize, person.copy, at)
    }

    /// The first stair, escalator or lift on their way.
    pub fn hop_ahead(&self, person: &Person) -> Option<Hop> {
        self.routes
            .hop_ahead(person.route as usize, person.copy, person.at)
    }

    /// Whether they could walk straight from one spot to another.
    pub fn can_pass(&self, person: &Person, from: Vec2, to: Vec2) -> bool {
        self.ground.in_sight(from, to) && self.routes.can_pass(self.build_of(person), from, to)
    }

    /// True once in so many steps, for each person in a step of their own.
    pub fn is_turn_of(&self, person: &Person, steps: u64) -> bool {
        (self.step + u64::from(person.id)).is_multiple_of(steps)
    }

    pub fn time_s(&self) -> f64 {
        seconds_in(self.step)
    }

    /// The step at which a time that starts now is over.
    pub fn step_after(&self, time: Seconds, random: &mut Random) -> u32 {
        let seconds = time.least + (time.most - time.least) * random.random::<f64>();
        (self.step as f64 + seconds / STEP_S).round() as u32
    }
}

/// Each user of chance has a stream of its own, seeded by what it is. So a change to one entrance leaves
/// the people from the others as they were, and all layouts meet the same people at the same times.
#[derive(Clone, Copy)]
enum Stream<'a> {
    Individual(usize),
    Crowd(usize),
    /// Fixed or a piece. Copies of a piece count from 0.
    Entrance {
        name: &'a str,
        stream: usize,
    },
}

impl Stream<'_> {
    fn random(self, seed: u64) -> Random {
        let (kind, name, number) = match self {
            Self::Individual(index) => (0, "", index),
            Self::Crowd(index) => (1, "", index),
            Self::Entrance { name, stream } => (2, name, stream),
        };
        mixed(
            [seed, kind, number as u64]
                .into_iter()
                .chain(name.bytes().map(u64::from)),
        )
    }
}

/// What chance decides for one person.
#[derive(Clone, Copy)]
pub enum Occasion {
    Dwell {
        leg: u32,
    },
    /// This, the next and the last are the same for a whole group.
    Visit {
        leg: u32,
    },
    Stay {
        leg: u32,
    },
    WaitingSpot,
    Attraction(usize),
    LostGoal,
    Escalator,
}

impl Occasion {
    pub fn random(self, person: &Person) -> Random {
        let (kind, number) = match self {
            Self::Dwell { leg } => (0, leg.into()),
            Self::Attraction(index) => (1, index as u64),
            Self::LostGoal => (2, 0),
            Self::Visit { leg } => (3, leg.into()),
            Self::Stay { leg } => (4, leg.into()),
            Self::WaitingSpot => (5, 0),
            Self::Escalator => (6, 0),
        };
        let is_shared = matches!(
            self,
            Self::Visit { .. } | Self::Stay { .. } | Self::Escalator
        );
        let luck = person
            .luck
            .wrapping_sub(if is_shared { person.rank.into() } else { 0 });
        mixed([luck.into(), kind, number])
    }
}

/// Not the standard hasher, which may change from one release of Rust to the next.
fn mixed(parts: impl IntoIterator<Item = u64>) -> Random {
    let mix = |mut random: Random, part: u64| Random::seed_from_u64(random.random::<u64>() ^ part);
    parts.into_iter().fold(Random::seed_from_u64(0), mix)
}

/// One of `options`, by their shares.
fn pick<T>(options: impl Iterator<Item = (T, f64)> + Clone, random: &mut Random) -> Option<T> {
    let mut left = random.random::<f64>() * options.clone().map(|(_, share)| share).sum::<f64>();
    let mut picked = None;
    for (option, share) in options {
        picked = Some(option);
        left -= share;
        if left < 0.0 {
            break;
        }
    }
    picked
}
