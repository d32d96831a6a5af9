//! What one run of one layout came to.

use super::places::PlaceOutcomes;
use crate::crowd::{Stranded, Walker};
use crate::geometry::{Point, SiteM};

pub struct Walk {
    pub from: String,
    pub to: String,
    pub seconds: f64,
    pub arrived_s: f64,
    /// They needed a step-free way, in a building that has others.
    pub is_step_free: bool,
    /// By so much that way is longer.
    pub detour_m: Option<f64>,
}

/// Times are summed over people.
#[derive(Default)]
pub struct Outcome {
    /// All who were due, whether or not they got in.
    pub people: usize,
    pub on_floor_s: f64,
    pub outside_s: f64,
    pub crowded_s: f64,
    pub metres: f64,
    /// While neither standing nor in a queue.
    pub walking_s: f64,
    pub walking_m: f64,
    /// More and more were inside or waiting to get in when the entrances shut.
    pub was_still_filling: bool,
    pub walks: Vec<Walk>,
    /// For each line, when each person first crossed it.
    pub crossings: Vec<Vec<f64>>,
    pub places: PlaceOutcomes,
    /// From the start.
    pub occupancy: Emptying,
    /// From the alarm.
    pub evacuation: Emptying,
}

impl Outcome {
    /// Each with whether it was in the evacuation alone. Those who await rescue are left out: that comes of
    /// the rule for lifts, and would fail every layout of a building that has one.
    pub fn stranded(&self) -> impl Iterator<Item = (&Stranded, bool)> {
        let in_evacuation = self.occupancy.stranded.is_empty();
        let all = if in_evacuation {
            &self.evacuation.stranded
        } else {
            &self.occupancy.stranded
        };
        all.iter()
            .filter(|who| !who.awaits_rescue)
            .map(move |who| (who, in_evacuation))
    }
}

/// The most crowded spot and moment.
#[derive(Clone, Copy, Default)]
pub struct Peak {
    /// People a square metre.
    pub density: f64,
    pub at: Point<SiteM>,
    /// From the start of its [`Emptying`].
    pub time_s: f64,
}

impl Peak {
    pub fn note(&mut self, walkers: &[Walker], densities: &[f32], time_s: f64) {
        for (walker, &density) in walkers.iter().zip(densities) {
            if f64::from(density) > self.density {
                *self = Self {
                    density: density.into(),
                    at: walker.at,
                    time_s,
                };
            }
        }
    }
}

#[derive(Clone, Default)]
pub struct Emptying {
    /// When it begins, from the start of the run.
    pub from_s: f64,
    /// People on the floor, second by second.
    pub people: Vec<f64>,
    /// Until the last who got out did.
    pub seconds: f64,
    pub got_out: usize,
    pub stranded: Vec<Stranded>,
    pub peak: Peak,
}

impl Emptying {
    pub fn left(&self) -> usize {
        self.stranded.iter().map(|stranded| stranded.count).sum()
    }

    pub fn people_at(&self, second: usize) -> f64 {
        (self.people.get(second).copied()).unwrap_or_else(|| self.left() as f64)
    }

    pub fn most_people(&self) -> f64 {
        self.people.iter().copied().fold(0.0, f64::max)
    }

    /// Until a tenth of the most who were there are left; `None` if more are left for good.
    pub fn seconds_until_most_are_out(&self) -> Option<f64> {
        let few = self.most_people() / 10.0;
        let last = self.people.iter().rposition(|&people| people > few)?;
        let (before, after) = (self.people[last], self.people_at(last + 1));
        (after <= few).then(|| (last as f64 + (before - few) / (before - after)).min(self.seconds))
    }
}
