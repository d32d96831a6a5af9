//! Hill climbing over τ, A and B.

use std::ops::RangeInclusive;

use crate::scene::walking::{RANGES_M, RELAXATIONS_S, STRENGTHS_N, Temper};

/// Each try multiplies or divides a value, which keeps it positive. The factor's logarithm starts
/// at the first and is halved until it is below the second.
const FIRST_STEP: f64 = 0.4;
const LAST_STEP: f64 = 0.01;
/// Metres of mean error. A smaller gain is rounding.
const LEAST_GAIN_M: f64 = 1e-6;

#[derive(Clone, Copy)]
pub enum Axis {
    Relaxation,
    Strength,
    Range,
}

impl Axis {
    fn bounds(self) -> RangeInclusive<f64> {
        match self {
            Self::Relaxation => RELAXATIONS_S,
            Self::Strength => STRENGTHS_N,
            Self::Range => RANGES_M,
        }
    }

    fn value(self, temper: &mut Temper) -> &mut f64 {
        match self {
            Self::Relaxation => &mut temper.relaxation_s,
            Self::Strength => &mut temper.strength_n,
            Self::Range => &mut temper.range_m,
        }
    }

    /// `step` is a logarithm. A spans decades, so it takes longer ones.
    fn moved(self, mut temper: Temper, step: f64) -> Temper {
        let stride = if matches!(self, Self::Strength) {
            2.5
        } else {
            1.0
        };
        let (value, bounds) = (self.value(&mut temper), self.bounds());
        *value = (*value * (step * stride).exp()).clamp(*bounds.start(), *bounds.end());
        temper
    }

    /// Whether the track shows this value at all: a first step either way must be worse. It is not
    /// so for somebody who met nobody, or who was drawn to others rather than repelled.
    pub fn is_determined(self, temper: Temper, error_m: impl Fn(Temper) -> f64) -> bool {
        const CLEARLY_WORSE_M: f64 = 1e-5;
        let least = error_m(temper);
        [-FIRST_STEP, FIRST_STEP]
            .iter()
            .all(|&step| error_m(self.moved(temper, step)) > least + CLEARLY_WORSE_M)
    }
}

/// Moves to the best neighbour along `axes` until none is better, then looks closer.
pub fn climb(start: Temper, axes: &[Axis], error_m: impl Fn(Temper) -> f64) -> Temper {
    let (mut best, mut least, mut step) = (start, error_m(start), FIRST_STEP);
    while step >= LAST_STEP {
        let neighbours =
            (axes.iter()).flat_map(|axis| [-step, step].map(|step| axis.moved(best, step)));
        let scored = neighbours.map(|temper| (temper, error_m(temper)));
        match scored.min_by(|a, b| a.1.total_cmp(&b.1)) {
            Some((temper, error)) if error < least - LEAST_GAIN_M => {
                (best, least) = (temper, error)
            }
            _ => step /= 2.0,
        }
    }
    best
}
