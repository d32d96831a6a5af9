//! One filmed person, replaced by an agent among the filmed others.

use std::ops::Range;

use super::film::{Film, Track};
use crate::crowd::Vec2;
use crate::crowd::forces::{Forces, is_behind};
use crate::scene::walking::Temper;

/// How far ahead each prediction goes: the paper's 20 frames of video.
pub const HORIZON_S: f64 = 2.0 / 3.0;
const SUBSTEPS: usize = 50;
const SUBSTEP_S: f64 = HORIZON_S / SUBSTEPS as f64;
/// A velocity is measured over at least this long, as heads sway and trackers jitter.
const SHORTEST_SPAN_S: f64 = 0.1;
/// Those who pass farther from the real person are too far to push the agent.
const COMPANY_M: f32 = 2.0;

/// How the agent is set up, apart from its τ, A and B.
#[derive(Clone, Copy)]
pub struct Agent {
    pub has_view: bool,
    /// Times the person's mean speed.
    pub speed_factor: f32,
    pub radius_m: f32,
}

/// Somebody's track, cut into the stretches that are predicted.
pub struct Subject<'a> {
    pub track: &'a Track,
    /// Their places, a horizon apart.
    places: Vec<Vec2>,
    first_s: f64,
    span_s: f64,
}

pub struct Stretch {
    from: Vec2,
    velocity: Vec2,
    to: Vec2,
    /// The person's mean speed, along their line of travel.
    desired: Vec2,
    /// For each substep, its part of `others`.
    company: Vec<Range<usize>>,
    /// Place and velocity.
    others: Vec<[Vec2; 2]>,
}

impl<'a> Subject<'a> {
    pub fn new(film: &Film, track: &'a Track) -> Self {
        let span_s = film.sample_s.max(SHORTEST_SPAN_S);
        let first_s = track.start_s() + span_s;
        let places = (0..).map_while(|count| track.at(first_s + f64::from(count) * HORIZON_S));
        Self {
            track,
            places: places.collect(),
            first_s,
            span_s,
        }
    }

    pub fn samples(&self) -> usize {
        self.places.len()
    }

    pub fn mean_speed(&self) -> f32 {
        let length: f32 = (self
            .places
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).length()))
        .sum();
        length / self.duration_s()
    }

    /// From the first place to the last.
    pub fn mean_velocity(&self) -> Vec2 {
        (self.places[self.places.len() - 1] - self.places[0]) / self.duration_s()
    }

    pub fn stretches(&self, film: &Film) -> Vec<Stretch> {
        let is_company = |other: &&Track| {
            !std::ptr::eq(*other, self.track)
                && other.start_s() < self.track.end_s()
                && other.end_s() > self.track.start_s()
        };
        let others: Vec<&Track> = film.tracks.iter().filter(is_company).collect();
        let desired = self.mean_velocity().normalize() * self.mean_speed();
        let stretch = |index: usize| self.stretch(index, desired, &others);
        (0..self.samples() - 1).map(stretch).collect()
    }

    fn duration_s(&self) -> f32 {
        (self.samples() - 1) as f32 * HORIZON_S as f32
    }

    fn stretch(&self, index: usize, desired: Vec2, everybody: &[&Track]) -> Stretch {
        let start_s = self.first_s + index as f64 * HORIZON_S;
        let (from, to) = (self.places[index], self.places[index + 1]);
        let may_be_near = |other: &&&Track| {
            let mut ends = [start_s, start_s + HORIZON_S]
                .into_iter()
                .filter_map(|time_s| other.at(time_s));
            ends.any(|at| (at - from).length() < 3.0 * COMPANY_M)
        };
        let near: Vec<_> = everybody.iter().filter(may_be_near).collect();
        let (mut company, mut others) = (Vec::new(), Vec::new());
        for substep in 0..SUBSTEPS {
            let (time_s, first) = (start_s + substep as f64 * SUBSTEP_S, others.len());
            let real = from.lerp(to, substep as f32 / SUBSTEPS as f32);
            others.extend(near.iter().filter_map(|other| {
                let at = other
                    .at(time_s)
                    .filter(|&at| (at - real).length() < COMPANY_M)?;
                Some([at, other.velocity(time_s, self.span_s).unwrap_or_default()])
            }));
            company.push(first..others.len());
        }
        Stretch {
            from,
            velocity: self.track.velocity(start_s, self.span_s).unwrap_or(desired),
            to,
            desired,
            company,
            others,
        }
    }
}

impl Agent {
    /// The mean distance between where the agent ends each stretch and where the person did.
    pub fn error_m(&self, temper: Temper, stretches: &[Stretch]) -> f64 {
        let forces = Forces::new(temper, SUBSTEP_S as f32);
        let miss =
            |stretch: &Stretch| f64::from((self.walk(&forces, stretch) - stretch.to).length());
        stretches.iter().map(miss).sum::<f64>() / stretches.len() as f64
    }

    fn walk(&self, forces: &Forces, stretch: &Stretch) -> Vec2 {
        let (mut at, mut velocity) = (stretch.from, stretch.velocity);
        let desired = stretch.desired * self.speed_factor;
        for company in &stretch.company {
            let mut pushes = Vec2::ZERO;
            for &[other, its_velocity] in &stretch.others[company.clone()] {
                if !(self.has_view && is_behind(at - other, desired)) {
                    pushes += forces.push(at - other, 2.0 * self.radius_m, its_velocity - velocity);
                }
            }
            velocity = forces.accelerate(velocity, desired, pushes);
            at += velocity * SUBSTEP_S as f32;
        }
        at
    }
}
