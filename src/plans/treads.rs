//! Flights of steps, from their treads.

use super::drawing::{Figure, Offset, Spot};
use super::segments::{Segments, is_parallel, left_of, length_of};

const GOINGS_M: [f64; 2] = [0.19, 0.46];
const FEWEST_RISERS: usize = 3;

/// One straight run of steps.
#[derive(Clone, Copy)]
pub struct Run {
    /// The middles of its first and last edges. A drawing does not say which is the lower.
    pub ends: [Spot; 2],
    pub width_m: f64,
}

/// Rows of like lines a step apart, in metres.
pub fn runs<'a>(figures: impl Iterator<Item = &'a Figure>) -> Vec<Run> {
    let lines: Vec<_> = figures
        .flat_map(Figure::segments)
        .filter(|line| length_of(line) > 0.6)
        .collect();
    let (index, mut runs) = (Segments::new(lines.iter().copied()), Vec::<Run>::new());
    let middle = |[from, to]: [Spot; 2]| from.lerp(to, 0.5);
    let next = |line: [Spot; 2], onward: Offset| {
        let reach = |other: &[Spot; 2]| (middle(*other) - middle(line)).dot(onward);
        let alike = index
            .near(middle(line) + onward * 0.3, 0.2)
            .filter(|other| {
                is_parallel(other[1] - other[0], line[1] - line[0])
                    && (length_of(other) / length_of(&line) - 1.0).abs() < 0.15
                    && (middle(*other) - middle(line)).cross(onward).abs() < 0.15
                    && (GOINGS_M[0]..GOINGS_M[1]).contains(&reach(other))
            });
        alike.max_by(|a, b| reach(a).total_cmp(&reach(b)))
    };
    for &line in &lines {
        let across = left_of((line[1] - line[0]).normalize());
        let onward = if across.x + 0.5 * across.y > 0.0 {
            across
        } else {
            -across
        };
        if next(line, -onward).is_some() {
            continue;
        }
        let row: Vec<_> = std::iter::successors(Some(line), |&line| next(line, onward)).collect();
        let ends = [row[0], row[row.len() - 1]].map(middle);
        if row.len() >= FEWEST_RISERS
            && !runs
                .iter()
                .any(|run| run.ends[0].distance_to(ends[0]) < 0.3)
        {
            runs.push(Run {
                ends,
                width_m: length_of(&line),
            });
        }
    }
    runs
}
