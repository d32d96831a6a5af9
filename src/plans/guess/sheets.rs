//! On a sheet that is painted, and has no layers to speak of, the walls are the dark fills and the heaviest lines.

use std::collections::BTreeMap;

use super::roles::{doubled_length, long_length};
use crate::geometry::Polygon;
use crate::plans::building::Drawn;
use crate::plans::clipping::unmasked;
use crate::plans::drawing::{Figure, Layer};
use crate::plans::layers::Part;
use crate::plans::painting::Pen;
use crate::plans::segments::length_of;

/// The thickest that a fill is taken for a wall, on average.
const THICKEST_M: f64 = 0.9;
/// The most in a frame with its title block.
const FRAME_LINES: usize = 16;

pub fn pen_of(layer: &str) -> Option<Pen> {
    Pen::named(layer.rsplit('/').next()?)
}

/// Not a tint. What has no pen counts too.
pub fn is_ink(layer: &str) -> bool {
    pen_of(layer).is_none_or(|pen| pen.width.is_some() || pen.lightness() < 0.6)
}

/// All that one pen has drawn.
struct Strokes<'a> {
    pen: Pen,
    layers: Vec<&'a str>,
    figures: Vec<Figure>,
    /// Of its long lines.
    length: f64,
}

impl Strokes<'_> {
    fn has_more_lines_than(&self, count: usize) -> bool {
        let mut lines = self.figures.iter().flat_map(Figure::segments);
        lines.nth(count).is_some()
    }
}

pub fn walls<'a>(layers: &[(&'a str, &Layer)], masks: &[Figure], metres: f64) -> Vec<&'a str> {
    let mut pens = by_pen(layers, masks, metres);
    pens.retain(|it| match it.pen.width {
        None => it.pen.lightness() < 0.8 && is_slim(it, metres),
        Some(_) => it.pen.lightness() < 0.6 && it.pen.is_grey(),
    });
    let most = pens.iter().map(|it| it.length).fold(0.0, f64::max);
    let has_fuller =
        (pens.iter()).any(|it| it.length > 0.3 * most && it.has_more_lines_than(3 * FRAME_LINES));
    // A sheet's frame is heavy too, but has few lines.
    let counts = |it: &Strokes| {
        it.length > 0.04 * most && (it.has_more_lines_than(FRAME_LINES) || !has_fuller)
    };
    let heaviest = pens
        .iter()
        .filter(|it| counts(it))
        .filter_map(|it| it.pen.width)
        .fold(0.0, f64::max);
    let fills = pens.iter().filter(|it| it.pen.width.is_none());
    let filled: f64 = fills.map(|it| it.length).sum();
    let is_wall = |it: &&Strokes| match it.pen.width {
        None => it.length > 0.04 * most,
        Some(width) if filled > 0.5 * most => {
            width >= 0.7 * heaviest
                && (width * metres > 0.09 || doubled_length(&it.figures, metres) > 0.0)
        }
        Some(width) => width >= 0.7 * heaviest && counts(it),
    };
    pens.iter()
        .filter(is_wall)
        .flat_map(|it| it.layers.iter().copied())
        .collect()
}

fn by_pen<'a>(layers: &[(&'a str, &Layer)], masks: &[Figure], metres: f64) -> Vec<Strokes<'a>> {
    let mut pens = BTreeMap::new();
    for &(name, layer) in layers {
        let Some(pen) = pen_of(name) else { continue };
        let strokes = pens.entry(pen.name()).or_insert(Strokes {
            pen,
            layers: Vec::new(),
            figures: Vec::new(),
            length: 0.0,
        });
        strokes.layers.push(name);
        let drawn = layer.figures.iter().map(|figure| Drawn {
            figure: figure.clone(),
            part: Part::Walls,
            layer: 0,
            is_only_swings: false,
        });
        // Rooms may be painted white on a dark building.
        let masks = if pen.width.is_none() { masks } else { &[] };
        let shown = unmasked(drawn.collect(), masks).into_iter();
        strokes.figures.extend(shown.map(|it| it.figure));
    }
    for strokes in pens.values_mut() {
        strokes.length = long_length(&strokes.figures, metres);
    }
    pens.into_values().collect()
}

/// Whether most of its fills are as thin as walls.
fn is_slim(strokes: &Strokes, metres: f64) -> bool {
    let is_thin = |figure: &&Figure| {
        let round: f64 = figure.segments().map(|line| length_of(&line)).sum();
        2.0 * area_of(figure) * metres < THICKEST_M * round
    };
    let slim: Vec<_> = strokes.figures.iter().filter(is_thin).cloned().collect();
    long_length(&slim, metres) > 0.6 * strokes.length
}

/// Its largest ring, less the others.
fn area_of(figure: &Figure) -> f64 {
    let rings = figure
        .paths
        .iter()
        .cloned()
        .map(|corners| Polygon { corners });
    let areas: Vec<f64> = rings.map(|ring| ring.signed_area().abs()).collect();
    (2.0 * areas.iter().copied().fold(0.0, f64::max) - areas.iter().sum::<f64>()).abs()
}
