//! Means, and how far they can be trusted.

use std::f64::consts::FRAC_PI_2;

use serde::{Deserialize, Deserializer, Serialize};

pub const CONFIDENCE: f64 = 0.95;

#[derive(Clone, Copy, Debug, Serialize)]
pub struct Statistic {
    pub count: usize,
    pub mean: f64,
    pub deviation: f64,
}

impl Statistic {
    /// With no values, the mean is NaN.
    pub fn of(values: impl Iterator<Item = f64>) -> Self {
        let values: Vec<f64> = values.collect();
        let count = values.len();
        let mean = values.iter().sum::<f64>() / count as f64;
        let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
        Self {
            count,
            mean,
            deviation: (squares / (count.max(2) - 1) as f64).sqrt(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Estimate {
    pub mean: f64,
    /// Half of Student's confidence interval; infinite for a single value.
    #[serde(deserialize_with = "infinite_if_null")]
    pub margin: f64,
}

/// JSON writes null for an infinite number.
fn infinite_if_null<'de, D: Deserializer<'de>>(number: D) -> Result<f64, D::Error> {
    Ok(Option::deserialize(number)?.unwrap_or(f64::INFINITY))
}

impl Estimate {
    /// `None` if there are no values.
    pub fn of(values: impl IntoIterator<Item = f64>, confidence: f64) -> Option<Self> {
        let Statistic {
            count,
            mean,
            deviation,
        } = Statistic::of(values.into_iter());
        let margin = match count.checked_sub(1)? {
            0 => f64::INFINITY,
            freedom => student_t(confidence, freedom) * deviation / (count as f64).sqrt(),
        };
        Some(Self { mean, margin })
    }

    /// Of a figure, none of which can be below zero.
    pub fn ends(&self) -> [f64; 2] {
        [(self.mean - self.margin).max(0.0), self.mean + self.margin]
    }

    /// Of a difference: its interval leaves out zero.
    pub fn is_real(&self) -> bool {
        self.mean.abs() > self.margin + 1e-9
    }
}

/// The t that holds `confidence` of the distribution between −t and t.
fn student_t(confidence: f64, freedom: usize) -> f64 {
    let (mut low, mut high) = (0.0, FRAC_PI_2);
    for _ in 0..40 {
        let angle = f64::midpoint(low, high);
        *if share_within(angle, freedom) < confidence {
            &mut low
        } else {
            &mut high
        } = angle;
    }
    low.tan() * (freedom as f64).sqrt()
}

/// The finite series for whole degrees of freedom, at the angle atan(t / √freedom).
fn share_within(angle: f64, freedom: usize) -> f64 {
    let ((sin, cos), is_odd) = (angle.sin_cos(), freedom % 2 == 1);
    let (mut sum, mut term) = (0.0, if is_odd { cos } else { 1.0 });
    for power in (usize::from(is_odd)..freedom - 1).step_by(2) {
        sum += term;
        term *= cos * cos * (power + 1) as f64 / (power + 2) as f64;
    }
    if is_odd {
        (angle + sin * sum) / FRAC_PI_2
    } else {
        sin * sum
    }
}
