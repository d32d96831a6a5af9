//! A drawing's units, from its doors, its walls, its dimensions and its size. What it states is one witness among these.

use super::{Roles, shown};
use crate::geometry::{median, quantile};
use crate::plans::drawing::{Drawing, Figure};
use crate::plans::layers::Part;
use crate::plans::segments::{Segments, length_of};
use crate::plans::swings::{self, Swing};

/// With the metres in one. The first five are guessed among.
pub const UNITS: [(&str, f64); 7] = [
    ("mm", 0.001),
    ("cm", 0.01),
    ("m", 1.0),
    ("in", 0.0254),
    ("ft", 0.3048),
    ("km", 1000.0),
    ("us-ft", 1200.0 / 3937.0),
];
const SHEET_SCALES: [f64; 17] = [
    10.0, 20.0, 25.0, 48.0, 50.0, 75.0, 96.0, 100.0, 125.0, 150.0, 192.0, 200.0, 250.0, 400.0,
    500.0, 1000.0, 2000.0,
];
const USUAL_LEAF_M: f64 = 0.85;
/// So many of the longest lines are measured to their neighbours.
const MOST_MEASURED: usize = 1000;

/// In the drawing's units.
pub struct Evidence {
    /// The middling radius of the doors' swings, and how many there are.
    pub leaf: Option<(f64, usize)>,
    /// Most of those swings meet another, as the two leaves of a door do.
    are_paired: bool,
    thickness: Option<f64>,
    size: f64,
    /// The metres in a unit, by dimension texts that name their units.
    dimensioned: Option<f64>,
    /// What the bare numbers in dimension texts are, against what they measure.
    text_ratio: Option<f64>,
}

pub struct Guess {
    pub metres_per_unit: f64,
    /// The N of 1:N, if it is at a sheet's size.
    pub drawn_at: Option<f64>,
    /// In words: what speaks for it.
    pub grounds: Vec<String>,
    /// Little speaks for it, or as much for another.
    pub is_doubtful: bool,
}

/// The radii of the swings, and whether most of them meet another.
fn leaves_in(figures: &[&Figure]) -> (Vec<f64>, bool) {
    let mut swings = swings::find(figures);
    swings.retain(|swing| swing.is_unmistakable());
    let some = &swings[..swings.len().min(MOST_MEASURED)];
    let meets = |swing: &&Swing| {
        some.iter().any(|other| {
            other.hinge.distance_to(swing.hinge) > 1.9 * swing.radius
                && other.tips.iter().any(|tip| {
                    swing
                        .tips
                        .iter()
                        .any(|own| own.distance_to(*tip) < 0.1 * swing.radius)
                })
        })
    };
    let are_paired = 2 * some.iter().filter(meets).count() > some.len();
    (
        swings.iter().map(|swing| swing.radius).collect(),
        are_paired,
    )
}

/// The longer side, without strays.
fn size_of_walls(walls: &[&Figure]) -> f64 {
    let spread = |axis: usize| {
        let along = || {
            walls
                .iter()
                .flat_map(|figure| figure.spots())
                .map(|spot| spot.to_array()[axis])
        };
        quantile(0.99, along())
            .zip(quantile(0.01, along()))
            .map_or(0.0, |(high, low)| high - low)
    };
    spread(0).max(spread(1))
}

impl Evidence {
    pub fn of(drawing: &Drawing, roles: &Roles) -> Self {
        let with = |parts: &[Option<Part>]| -> Vec<&Figure> {
            shown(drawing)
                .filter(|(name, _)| parts.contains(&roles.get(name).copied()))
                .flat_map(|(_, layer)| &layer.figures)
                .collect()
        };
        let or_any = |figures: Vec<_>| {
            if figures.is_empty() {
                with(&[None, Some(Part::Floor)])
            } else {
                figures
            }
        };
        let walls = or_any(with(&[Some(Part::Walls)]));
        let size = size_of_walls(&walls);
        let (mut leaves, mut are_paired) =
            leaves_in(&with(&[Some(Part::Doors), Some(Part::Openings)]));
        if leaves.is_empty() {
            // The letters of words have arcs too, and far more of them.
            (leaves, are_paired) =
                leaves_in(&with(&[None, Some(Part::Walls), Some(Part::Windows)]));
            leaves.retain(|radius| (0.002..0.25).contains(&(radius / size)));
        }
        // The largest family of like sizes, since cupboards and gates are among them.
        leaves.sort_by(f64::total_cmp);
        let family = |&least: &f64| {
            &leaves[leaves.partition_point(|&radius| radius < least)
                ..leaves.partition_point(|&radius| radius < 1.5 * least)]
        };
        let leaf = leaves
            .iter()
            .map(family)
            .max_by_key(|family| family.len())
            .map(|family| (family[family.len() / 2], family.len()));
        let texts = || {
            drawing
                .dimensions
                .iter()
                .filter_map(|it| Some((length_in(&it.text)?, it.measured)))
                .filter(|&(_, measured)| measured > 0.0)
        };
        let ratio = |has_unit: bool| {
            median(
                texts()
                    .filter(|((_, named), _)| *named == has_unit)
                    .map(|((number, _), measured)| number / measured),
            )
        };
        Self {
            leaf,
            are_paired,
            thickness: thickness(&walls),
            size,
            dimensioned: ratio(true),
            text_ratio: ratio(false),
        }
    }

    /// With what speaks for it.
    fn merit(&self, metres: f64) -> (f64, Vec<String>) {
        let (size_m, mut grounds) = (self.size * metres, Vec::new());
        let mut merit = match size_m {
            5.0..400.0 => 1.0,
            2.0..=5000.0 => -0.5,
            _ => -8.0,
        } - 0.2 * (size_m / 35.0).ln().abs();
        if let Some((radius, count)) = self.leaf {
            let (leaf_m, weight) = (radius * metres, (count as f64).min(3.0) + 1.0);
            // One of a pair may be as narrow as half a door.
            let like_m = if self.are_paired && leaf_m < USUAL_LEAF_M {
                (1.6 * leaf_m).min(USUAL_LEAF_M)
            } else {
                leaf_m
            };
            merit += weight * (1.2 - (3.0 * (like_m / USUAL_LEAF_M).ln()).powi(2)).max(-1.0);
            grounds.extend(
                (0.55..1.25)
                    .contains(&leaf_m)
                    .then(|| format!("door swings of {leaf_m:.2} m")),
            );
        }
        if let Some(wall_m) = self
            .thickness
            .map(|thickness| thickness * metres)
            .filter(|wall_m| (0.07..0.6).contains(wall_m))
        {
            merit += 1.5;
            grounds.push(format!("walls of {wall_m:.2} m"));
        }
        if self.dimensioned.is_some_and(|told| is_same(told, metres)) {
            merit += 6.0;
            grounds.push("its dimension texts".to_owned());
        }
        (merit, grounds)
    }

    /// `None` for a sheet whose scale nothing tells.
    pub fn guess(&self, drawing: &Drawing) -> Option<Guess> {
        let stated = drawing.metres_per_unit;
        // Each is the metres in a unit, the sheet's scale, and how likely it is before the evidence.
        let mut options: Vec<(f64, Option<f64>, f64)> = Vec::from_iter(
            stated.map(|metres| (metres, None, if drawing.is_sheet { 0.0 } else { 1.8 })),
        );
        if let Some(paper) = stated.filter(|_| drawing.is_sheet) {
            let written = drawing
                .written_scales
                .iter()
                .map(|&scale| (f64::from(scale), 3.0));
            let usual = SHEET_SCALES
                .iter()
                .filter(|_| self.leaf.is_some_and(|(_, count)| count > 1))
                .map(|&scale| (scale, if scale % 50.0 == 0.0 { 0.0 } else { -0.5 }));
            options.extend(
                written
                    .chain(usual)
                    .map(|(scale, likely)| (paper, Some(scale), likely)),
            );
        } else {
            options.extend(UNITS[..5].iter().map(|&(_, metres)| (metres, None, 0.0)));
            // An SVG that gives no size is often in points, on a sheet at a round scale.
            let in_points = [50.0, 100.0, 200.0]
                .into_iter()
                .filter(|_| drawing.from_file.m22 < 0.0 && self.leaf.is_some());
            options.extend(in_points.map(|scale| (0.0254 / 72.0, Some(scale), 0.0)));
            let scaled = self
                .text_ratio
                .into_iter()
                .flat_map(|ratio| UNITS[..3].iter().map(move |unit| ratio * unit.1));
            options.extend(
                scaled
                    .chain(self.dimensioned)
                    .map(|metres| (metres, None, -0.1)),
            );
            options.extend(
                self.leaf
                    .filter(|&(_, count)| count > 2)
                    .map(|(radius, _)| (USUAL_LEAF_M / radius, None, -5.0)),
            );
        }
        let whole = |&(metres, scale, _): &(f64, Option<f64>, f64)| metres * scale.unwrap_or(1.0);
        let mut ranked: Vec<_> = options
            .iter()
            .map(|option| (self.merit(whole(option)).0 + option.2, option))
            .collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let &(merit, best) = ranked
            .first()
            .filter(|(_, best)| !drawing.is_sheet || self.size * whole(best) >= 2.0)?;
        let rival = ranked
            .iter()
            .find(|(_, other)| !is_same(whole(other), whole(best)));
        let mut grounds = self.merit(whole(best)).1;
        grounds.extend(
            (best.1.is_some() && best.2 > 0.0)
                .then(|| "the scale that is written on it".to_owned()),
        );
        let is_doubtful = best.2 < -1.0
            || grounds.is_empty() && best.2 <= 0.0
            || rival.is_some_and(|&(its, _)| merit - its < 1.0);
        Some(Guess {
            metres_per_unit: best.0,
            drawn_at: best.1,
            grounds,
            is_doubtful,
        })
    }
}

pub fn is_same(a: f64, b: f64) -> bool {
    (a / b - 1.0).abs() < 0.02
}

/// How far apart the longest lines and their neighbours run, if most have one.
fn thickness(walls: &[&Figure]) -> Option<f64> {
    let mut lines: Vec<_> = walls.iter().flat_map(|figure| figure.segments()).collect();
    lines.sort_by(|a, b| length_of(b).total_cmp(&length_of(a)));
    lines.truncate(20 * MOST_MEASURED);
    let index = Segments::new(lines.iter().copied());
    lines.truncate(MOST_MEASURED.min(lines.len().div_ceil(4)));
    let apart: Vec<_> = lines
        .iter()
        .filter_map(|line| index.partner(*line, [0.002, 0.15].map(|share| share * length_of(line))))
        .collect();
    quantile(0.75, apart.iter().copied()).filter(|_| 2 * apart.len() > lines.len())
}

/// A number, and whether it is in metres because the text named its units: `5,40 m`, `12'-6"`.
fn length_in(text: &str) -> Option<(f64, bool)> {
    let text = text.trim().replace(',', ".");
    let number = |text: &str| {
        text.trim_matches([' ', '-'])
            .split(' ')
            .next()?
            .parse::<f64>()
            .ok()
    };
    if let Some((feet, inches)) = text.split_once('\'') {
        return Some((
            0.0254 * (12.0 * number(feet)? + number(&inches.replace('"', "")).unwrap_or(0.0)),
            true,
        ));
    }
    let mut named = UNITS[..3]
        .iter()
        .chain([&("\"", 0.0254)])
        .filter_map(|(unit, metres)| Some((number(text.strip_suffix(unit)?)? * metres, true)));
    named
        .next()
        .or_else(|| Some((text.parse().ok()?, false)))
        .filter(|&(length, _)| length > 0.0 && length < 1e9)
}
