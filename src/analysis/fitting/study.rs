//! Fujita and Morita's study, repeated on any film: each person's parameters, and their table 4.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::Serialize;

use super::climb::{Axis, climb};
use super::film::Film;
use super::prediction::{Agent, Stretch, Subject};
use crate::analysis::Statistic;
use crate::scene::walking::{FittedPopulation, Temper};
use crate::scene::{SPEEDS, Spread};

/// The paper's shortest tracks had 10 samples.
const FEWEST_SAMPLES: usize = 10;
/// It took those who walked straight along the street. Here: the distance from first place to last
/// is this share of the path.
const STRAIGHT: f32 = 0.9;
/// Metres a second.
const SLOWEST: f32 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct Method {
    pub has_view: bool,
    pub speed_factor: f32,
    pub radius_m: f32,
    /// The B at which τ and A are found.
    pub held_range_m: f64,
}

/// From the whole of one track. A value that the track does not show is `None`.
#[derive(Clone, Debug, Serialize)]
pub struct Individual {
    pub id: i64,
    pub speed: f64,
    pub relaxation_s: Option<f64>,
    /// With B held.
    pub strength_n: Option<f64>,
    /// With A held at Helbing's value, as in the paper's table 1.
    pub range_m: Option<f64>,
    /// With `temper`.
    pub error_m: f64,
    /// τ and A with B held, and then τ and B with that A held.
    pub temper: Temper,
}

/// A column pair of table 4: errors on the second halves of the tracks.
#[derive(Clone, Debug, Serialize)]
pub struct Score {
    pub parameters: &'static str,
    pub without_view: Statistic,
    pub with_view: Statistic,
}

#[derive(Clone, Debug, Serialize)]
pub struct Study {
    pub people: Vec<Individual>,
    pub errors_m: Vec<Score>,
    /// As it was assumed. Until bodies touch, tracks show only A·exp(2r/B), so they cannot tell r from A.
    pub radius_m: f32,
    /// What each A is to be divided by, for each centimetre by which the true radius is larger.
    pub strength_divisor_a_cm: f64,
}

/// Name, values to start from, and whether τ and A are then fitted to the first half.
const CONTENDERS: [(&str, Temper, bool); 4] = [
    ("fitted, B = 0.08 m", Temper::HELBING, true),
    (
        "fitted, B = 0.06 m",
        Temper {
            range_m: 0.06,
            ..Temper::HELBING
        },
        true,
    ),
    ("Helbing's", Temper::HELBING, false),
    ("street mean", Temper::STREET, false),
];

/// Those who walk alone, straight and for long enough.
pub fn choose_subjects<'a>(film: &'a Film, in_groups: &BTreeSet<i64>) -> Vec<Subject<'a>> {
    let alone = (film.tracks.iter()).filter(|track| !in_groups.contains(&track.id));
    let will_do = |subject: &Subject| {
        subject.samples() >= FEWEST_SAMPLES
            && (SLOWEST..*SPEEDS.end() as f32).contains(&subject.mean_speed())
            && subject.mean_velocity().length() >= STRAIGHT * subject.mean_speed()
    };
    (alone.map(|track| Subject::new(film, track)).filter(will_do)).collect()
}

impl Study {
    /// `done` is called after each of `subjects`, of whom there must be some.
    pub fn of(film: &Film, subjects: &[Subject], method: Method, done: impl Fn() + Sync) -> Self {
        let examine = |subject: &Subject| {
            let stretches = subject.stretches(film);
            let findings = (method.fit(subject, &stretches), method.score(&stretches));
            done();
            findings
        };
        let (people, errors): (_, Vec<_>) = subjects.par_iter().map(examine).unzip();
        let score = |contender: usize| {
            let [without_view, with_view] = [0, 1]
                .map(|view| Statistic::of(errors.iter().map(|errors| errors[contender][view])));
            Score {
                parameters: CONTENDERS[contender].0,
                without_view,
                with_view,
            }
        };
        Self {
            people,
            errors_m: (0..CONTENDERS.len()).map(score).collect(),
            radius_m: method.radius_m,
            strength_divisor_a_cm: (2.0 * 0.01 / method.held_range_m).exp(),
        }
    }

    pub fn relaxations_s(&self) -> impl Iterator<Item = f64> {
        self.people.iter().filter_map(|person| person.relaxation_s)
    }

    pub fn log_strengths(&self) -> impl Iterator<Item = f64> {
        (self.people.iter()).filter_map(|person| person.strength_n.map(f64::log10))
    }

    pub fn ranges_m(&self) -> impl Iterator<Item = f64> {
        self.people.iter().filter_map(|person| person.range_m)
    }

    /// Of those whose τ and A could both be found; `None` if there are none.
    pub fn population(&self, method: Method) -> Option<FittedPopulation> {
        let is_found = |person: &&Individual| person.relaxation_s.and(person.strength_n).is_some();
        let found = self.people.iter().filter(is_found);
        let tempers: Vec<_> = found.map(|person| person.temper).collect();
        let factor = f64::from(method.speed_factor);
        let speed = Statistic::of(self.people.iter().map(|person| person.speed * factor));
        let mean = speed.mean.min(*SPEEDS.end());
        (!tempers.is_empty()).then(|| FittedPopulation {
            speed: Some(Spread {
                mean,
                deviation: speed.deviation.min(0.49 * mean),
            }),
            radius_m: Some(Spread {
                mean: method.radius_m.into(),
                deviation: 0.0,
            }),
            tempers,
        })
    }
}

impl Method {
    fn agent(&self, has_view: bool) -> Agent {
        Agent {
            has_view,
            speed_factor: self.speed_factor,
            radius_m: self.radius_m,
        }
    }

    /// A and B would run away together, so one is always held.
    fn fit(&self, subject: &Subject, stretches: &[Stretch]) -> Individual {
        let error_m = |temper| self.agent(self.has_view).error_m(temper, stretches);
        let start = Temper {
            range_m: self.held_range_m,
            ..Temper::HELBING
        };
        let by_strength = climb(start, &[Axis::Relaxation, Axis::Strength], error_m);
        let by_range = climb(Temper::HELBING, &[Axis::Relaxation, Axis::Range], error_m);
        let temper = climb(by_strength, &[Axis::Relaxation, Axis::Range], error_m);
        let shows = |axis: Axis, temper| axis.is_determined(temper, error_m);
        Individual {
            id: subject.track.id,
            speed: subject.mean_speed().into(),
            relaxation_s: shows(Axis::Relaxation, by_strength).then_some(by_strength.relaxation_s),
            strength_n: shows(Axis::Strength, by_strength).then_some(by_strength.strength_n),
            range_m: shows(Axis::Range, by_range).then_some(by_range.range_m),
            error_m: error_m(temper),
            temper,
        }
    }

    /// For each contender, without view and with.
    fn score(&self, stretches: &[Stretch]) -> [[f64; 2]; 4] {
        let (first_half, second_half) = stretches.split_at(stretches.len() / 2);
        CONTENDERS.map(|(_, start, is_fitted)| {
            [false, true].map(|has_view| {
                let agent = self.agent(has_view);
                let axes: &[_] = if is_fitted {
                    &[Axis::Relaxation, Axis::Strength]
                } else {
                    &[]
                };
                let temper = climb(start, axes, |temper| agent.error_m(temper, first_half));
                agent.error_m(temper, second_half)
            })
        })
    }
}
