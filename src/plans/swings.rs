//! The arcs that may be doors' swings, found by shape alone and so in any units.

use super::drawing::{Figure, Spot};
use super::segments::{Segments, is_parallel, left_of, length_of};

/// Radians. A sharper turn is a corner.
const SHARPEST_BEND: f64 = 0.45;
const SWEEPS_DEG: std::ops::Range<f64> = 14.0..195.0;
/// Of the radius: how far a hand-drawn arc strays, and how far a leaf lies from where it should.
const OUT_OF_ROUND: f64 = 0.06;
const LEAF_SLACK: f64 = 0.15;

#[derive(Clone, Copy)]
pub struct Swing {
    pub hinge: Spot,
    pub tips: [Spot; 2],
    /// Half way round.
    pub middle: Spot,
    pub radius: f64,
    pub sweep_deg: f64,
    /// Whether a line runs from the hinge to each tip.
    pub has_leaf: [bool; 2],
    /// Its arc is drawn as one straight line.
    pub is_chord: bool,
    /// The index of the figure that it begins in.
    pub figure: usize,
}

impl Swing {
    /// As a door is drawn where nothing else says that it is one.
    pub fn is_unmistakable(&self) -> bool {
        (55.0..125.0).contains(&self.sweep_deg) && self.has_leaf.contains(&true) && !self.is_chord
    }

    /// As some offices draw one, and as much else looks.
    pub fn is_possible(&self) -> bool {
        (25.0..125.0).contains(&self.sweep_deg) && self.has_leaf.contains(&true)
    }
}

pub fn find(figures: &[&Figure]) -> Vec<Swing> {
    let mut swings = Vec::new();
    // Some programs cut an arc into lines, which follow one another in the file.
    let follows = |a: &&Figure, b: &&Figure| match (&a.paths[..], &b.paths[..]) {
        ([a], [b]) if a.len() == 2 && b.len() == 2 => {
            a[1].distance_to(b[0]) < 0.01 * a[0].distance_to(a[1])
        }
        _ => false,
    };
    let mut figure = 0;
    for chain in figures.chunk_by(follows) {
        match chain {
            [one] => one
                .paths
                .iter()
                .for_each(|path| along(path, figure, &mut swings)),
            _ => {
                let path: Vec<_> = chain[0]
                    .spots()
                    .take(1)
                    .chain(chain.iter().map(|line| line.paths[0][1]))
                    .collect();
                along(&path, figure, &mut swings);
            }
        }
        figure += chain.len();
    }
    for (figure, pair) in figures
        .iter()
        .zip(figures.iter().skip(1).map(Some).chain([None]))
        .enumerate()
    {
        let lines: Vec<_> = [*pair.0]
            .into_iter()
            .chain(pair.1.copied())
            .filter(|it| !it.closed)
            .flat_map(Figure::segments)
            .take(2)
            .collect();
        if let [first, second] = lines[..]
            && pair.0.segments().nth(2).is_none()
            && !pair.0.closed
        {
            swings.extend(
                with_chord(first, second, figure).or_else(|| with_chord(second, first, figure)),
            );
        }
    }
    swings.sort_by_key(|swing| swing.figure);
    if swings.is_empty() {
        return swings;
    }
    let shortest = swings
        .iter()
        .map(|swing| 0.7 * swing.radius)
        .fold(f64::INFINITY, f64::min);
    let lines = Segments::new(
        figures
            .iter()
            .flat_map(|figure| figure.segments())
            .filter(|line| length_of(line) > shortest),
    );
    for swing in &mut swings {
        swing.has_leaf = swing.tips.map(|tip| {
            let (middle, slack) = (swing.hinge.lerp(tip, 0.5), LEAF_SLACK * swing.radius);
            lines.near(middle, slack).any(|[from, to]| {
                is_parallel(to - from, tip - swing.hinge)
                    && (0.7..1.25).contains(&(from.distance_to(to) / swing.radius))
                    && from.lerp(to, 0.5).distance_to(middle) < 1.4 * slack
            })
        });
    }
    swings
}

/// A leaf that stands square, and a line from its tip to where that is when it is shut.
fn with_chord(leaf: [Spot; 2], chord: [Spot; 2], figure: usize) -> Option<Swing> {
    let radius = length_of(&leaf);
    let mut ends = [leaf, [leaf[1], leaf[0]]]
        .into_iter()
        .flat_map(|leaf| [chord, [chord[1], chord[0]]].map(|chord| (leaf, chord)));
    let ([hinge, open], [_, shut]) =
        ends.find(|(leaf, chord)| leaf[1].distance_to(chord[0]) < 0.03 * radius)?;
    let is_square = (shut.distance_to(hinge) / radius - 1.0).abs() < OUT_OF_ROUND
        && (shut - hinge).dot(open - hinge).abs() < 0.05 * radius * radius;
    let middle = hinge + (open.lerp(shut, 0.5) - hinge).normalize() * radius;
    is_square.then_some(Swing {
        hinge,
        tips: [open, shut],
        middle,
        radius,
        sweep_deg: 90.0,
        has_leaf: [false; 2],
        is_chord: true,
        figure,
    })
}

fn along(path: &[Spot], figure: usize, swings: &mut Vec<Swing>) {
    if path.len() < 5 {
        return;
    }
    let mut path = path.to_vec();
    path.dedup();
    let (mut start, mut way) = (0, 0.0);
    for corner in 1..path.len() {
        let turn = path.get(corner + 1).map_or(f64::INFINITY, |&next| {
            let (before, after) = (path[corner] - path[corner - 1], next - path[corner]);
            before.cross(after).atan2(before.dot(after))
        });
        if turn.abs() < SHARPEST_BEND && turn * way > -1e-3 {
            way = if turn.abs() > 1e-3 {
                turn.signum()
            } else {
                way
            };
        } else {
            swings.extend(fitted(&path[start..=corner], figure));
            (start, way) = (corner, 0.0);
        }
    }
}

fn fitted(arc: &[Spot], figure: usize) -> Option<Swing> {
    let lengths: Vec<f64> = arc.array_windows().map(length_of).collect();
    let whole: f64 = lengths.iter().sum();
    // A line that leads into it is the edge of something rounded.
    if lengths.len() < 4 || lengths.iter().any(|&length| length > 0.35 * whole) {
        return None;
    }
    let mut gone = 0.0;
    let half_way = lengths.iter().position(|length| {
        gone += length;
        gone >= whole / 2.0
    })?;
    let (from, middle, to) = (arc[0], arc[half_way + 1], arc[arc.len() - 1]);
    let (a, b) = (middle - from, to - from);
    let hinge = from + left_of(a * b.square_length() - b * a.square_length()) / (2.0 * a.cross(b));
    let radius = hinge.distance_to(from);
    let sweep_deg = (whole / radius).to_degrees();
    let is_round = arc
        .iter()
        .all(|spot| (spot.distance_to(hinge) / radius - 1.0).abs() < OUT_OF_ROUND);
    (is_round && SWEEPS_DEG.contains(&sweep_deg)).then_some(Swing {
        hinge,
        tips: [from, to],
        middle,
        radius,
        sweep_deg,
        has_leaf: [false; 2],
        is_chord: false,
        figure,
    })
}
