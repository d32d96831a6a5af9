//! Curves, distributions and the plot of seeds, in the coordinates of their SVG.

use std::fmt::Write;

use serde::Serialize;

use crate::analysis::comparison::{CONFIDENCE, Comparison, Estimate, Figure, Outcome};
use crate::files::rounded;
use crate::render::ramps::round_above;

const MOST_POINTS: usize = 240;

/// From `low` to `high` at least, with ticks at round values.
struct Axis {
    low: f64,
    high: f64,
    step: f64,
    length: f64,
}

impl Axis {
    fn new(low: f64, high: f64, length: f64, ticks: f64) -> Self {
        let step = round_above((high - low).max(0.1) / ticks);
        let low = (low / step).floor() * step;
        Self {
            low,
            high: ((high / step).ceil() * step).max(low + step),
            step,
            length,
        }
    }

    fn at(&self, value: f64) -> f64 {
        let share = (value.clamp(self.low, self.high) - self.low) / (self.high - self.low);
        rounded(self.length * share, 1)
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let decimals = (-self.step.log10()).ceil().max(0.0) as usize;
        let values = (0..=((self.high - self.low) / self.step).round() as u32)
            .map(|k| self.low + f64::from(k) * self.step);
        values
            .map(|value| (self.at(value), format!("{value:.decimals$}")))
            .collect()
    }
}

#[derive(Serialize)]
pub struct Chart {
    title: String,
    size: [f64; 2],
    across: Vec<(f64, String)>,
    /// From the bottom.
    up: Vec<(f64, String)>,
    /// For each layout, the points of its mean and of its interval's outline.
    curves: Vec<[String; 2]>,
}

impl Chart {
    /// The per cent of `values` at or below each, and an upright line at each of `marks`.
    pub fn cumulative(
        title: String,
        size: [f64; 2],
        mut values: Vec<f64>,
        least_top: f64,
        marks: &[f64],
    ) -> Self {
        values.sort_by(f64::total_cmp);
        let across = Axis::new(
            0.0,
            values.iter().copied().fold(least_top, f64::max),
            size[0],
            5.0,
        );
        let up = Axis::new(0.0, 100.0, size[1], 5.0);
        let point = |value: f64, percent: f64| {
            format!("{},{:.1} ", across.at(value), size[1] - up.at(percent))
        };
        let percent = |rank: usize| 100.0 * rank as f64 / values.len() as f64;
        let stairs = (values.iter().enumerate())
            .map(|(rank, &value)| point(value, percent(rank)) + &point(value, percent(rank + 1)));
        let uprights = marks
            .iter()
            .map(|&mark| point(mark, 0.0) + &point(mark, 100.0));
        Self {
            curves: [stairs.collect()]
                .into_iter()
                .chain(uprights)
                .map(|line| [line, String::new()])
                .collect(),
            across: across.ticks(),
            up: up.ticks(),
            title,
            size,
        }
    }

    /// `value` gives one run's value at a whole second.
    pub fn of(
        comparison: &Comparison,
        title: String,
        size: [f64; 2],
        seconds: usize,
        value: impl Fn(&Outcome, usize) -> f64,
    ) -> Self {
        let stride = seconds.div_ceil(MOST_POINTS).max(1);
        let times = || (0..seconds + stride).step_by(stride);
        let series: Vec<Vec<(usize, Estimate)>> = (comparison.trials.iter())
            .map(|trial| {
                let at = |second| {
                    Estimate::of(
                        trial.outcomes.iter().map(|outcome| value(outcome, second)),
                        CONFIDENCE,
                    )
                };
                times()
                    .filter_map(|second| Some((second, at(second)?)))
                    .collect()
            })
            .collect();
        let top = series
            .iter()
            .flatten()
            .map(|(_, estimate)| estimate.mean)
            .fold(1.0, f64::max);
        let across = Axis::new(0.0, seconds.max(1) as f64, size[0], size[0] / 55.0);
        let up = Axis::new(0.0, 1.05 * top, size[1], size[1] / 35.0);
        let points = |points: &mut dyn Iterator<Item = (usize, f64)>| {
            points.fold(String::new(), |mut text, (second, value)| {
                let _ = write!(
                    text,
                    "{},{:.1} ",
                    across.at(second as f64),
                    size[1] - up.at(value)
                );
                text
            })
        };
        let curve = |series: &Vec<(usize, Estimate)>| {
            let edge = |side: f64| {
                series
                    .iter()
                    .map(move |(second, at)| (*second, at.mean + side * at.margin))
            };
            [
                points(&mut edge(0.0)),
                points(&mut edge(1.0).chain(edge(-1.0).rev())),
            ]
        };
        Self {
            curves: series.iter().map(curve).collect(),
            across: across.ticks(),
            up: up.ticks(),
            title,
            size,
        }
    }
}

/// One figure of each layout on a common axis.
#[derive(Serialize)]
pub struct Strip {
    ticks: Vec<(f64, String)>,
    rows: Vec<StripRow>,
}

/// In per cent of the axis.
#[derive(Serialize)]
struct StripRow {
    layout: usize,
    /// Low, mean and high.
    interval: [f64; 3],
    seeds: Vec<f64>,
}

impl Strip {
    pub fn of(figure: &Figure, layouts: &[usize]) -> Self {
        let estimates = layouts
            .iter()
            .filter_map(|&layout| Some((layout, figure.estimate(layout)?)));
        let interval = |at: Estimate| [at.ends()[0], at.mean, at.ends()[1]];
        let seeds = |layout: usize| figure.values[layout].iter().flatten().copied();
        let all = (estimates.clone())
            .flat_map(|(layout, estimate)| seeds(layout).chain(interval(estimate)))
            .filter(|value| value.is_finite());
        let ends = [f64::min, f64::max].map(|pick| all.clone().reduce(pick).unwrap_or(0.0));
        let axis = Axis::new(ends[0], ends[1], 100.0, 6.0);
        let row = |(layout, estimate)| StripRow {
            layout,
            interval: interval(estimate).map(|value| axis.at(value)),
            seeds: seeds(layout).map(|value| axis.at(value)).collect(),
        };
        Self {
            rows: estimates.map(row).collect(),
            ticks: axis.ticks(),
        }
    }
}
