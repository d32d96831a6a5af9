//! Who comes, when, and what they do on the way.

mod attractions;
mod companions;
mod doorstep;
mod inflow;
mod itineraries;
mod journeys;
mod newcomer;
mod source;

use rand::{RngExt, SeedableRng};

use super::ground::Ground;
use super::person::Person;
use super::routing::Routes;
use super::{Controls, Random, STEP_S, seconds_in};
use crate::scene::{Scene, Seconds};

pub use inflow::Inflow;
pub use itineraries::Itineraries;
pub use journeys::Journeys;

/// What a step's systems read and none of them changes.
pub struct World<'a> {
    pub step: u64,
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

    /// Index into the list of body widths.
    pub fn build_of(&self, person: &Person) -> usize {
        self.itineraries.routes[person.route as usize].build
    }

    fn time_s(&self) -> f64 {
        seconds_in(self.step)
    }

    /// The step at which a time that starts now is over.
    fn step_after(&self, time: Seconds, random: &mut Random) -> u32 {
        let seconds = time.least + (time.most - time.least) * random.random::<f64>();
        (self.step as f64 + seconds / STEP_S).round() as u32
    }
}

/// Each user of chance has a stream of its own, so that a change to one entrance leaves the
/// people from the others as they were, and two layouts can be compared on the same crowd.
#[derive(Clone, Copy)]
enum Stream {
    Individuals,
    Journeys,
    Entrance,
    Crowd,
    Piece,
    Spots,
}

impl Stream {
    fn random(self, seed: u64, index: u64) -> Random {
        let base: u64 = Random::seed_from_u64(seed).random();
        Random::seed_from_u64(base ^ ((self as u64) << 56) ^ index)
    }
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
