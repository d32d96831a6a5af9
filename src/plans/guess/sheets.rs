//! On a sheet that is painted, and has no layers to speak of, the walls are the dark fills and the heaviest lines.

use std::collections::BTreeMap;

use super::roles::{doubled_length, lines_of, share_of};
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

pub fn walls<'a>(layers: &[(&'a str, &Layer)], masks: &[Figure], metres: f64) -> Vec<&'a str> {
    let mut by_pen = BTreeMap::<String, (Pen, Vec<&str>, Vec<Figure>)>::new();
    for &(name, layer) in layers {
        if let Some(pen) = pen_of(name) {
            let entry = by_pen
                .entry(pen.name())
                .or_insert((pen, Vec::new(), Vec::new()));
            entry.1.push(name);
            // Rooms may be painted white on a dark building.
            let drawn = layer.figures.iter().map(|figure| Drawn {
                figure: figure.clone(),
                part: Part::Walls,
                layer: 0,
                is_only_swings: false,
            });
            entry.2.extend(
                unmasked(
                    drawn.collect(),
                    if pen.width.is_none() { masks } else { &[] },
                )
                .into_iter()
                .map(|it| it.figure),
            );
        }
    }
    // Letters and arrows have no long lines.
    let long = |figures: &[Figure]| {
        lines_of(figures).0 * share_of(figures, |line| length_of(line) * metres > 0.7)
    };
    let is_slim = |figures: &[Figure]| {
        let area = |figure: &Figure| {
            let areas: Vec<f64> = figure
                .paths
                .iter()
                .map(|path| {
                    Polygon {
                        corners: path.clone(),
                    }
                    .signed_area()
                    .abs()
                })
                .collect();
            (2.0 * areas.iter().copied().fold(0.0, f64::max) - areas.iter().sum::<f64>()).abs()
        };
        let slim: Vec<_> = figures
            .iter()
            .filter(|figure| {
                2.0 * area(figure) * metres
                    < THICKEST_M * figure.segments().map(|line| length_of(&line)).sum::<f64>()
            })
            .cloned()
            .collect();
        long(&slim) > 0.6 * long(figures)
    };
    let pens = by_pen
        .values()
        .map(|(pen, names, figures)| (pen, names, figures, long(figures)));
    let pens: Vec<_> = pens
        .filter(|(pen, _, figures, _)| match pen.width {
            None => pen.lightness() < 0.8 && is_slim(figures),
            Some(_) => pen.lightness() < 0.6 && pen.is_grey(),
        })
        .collect();
    let most = pens.iter().map(|pen| pen.3).fold(0.0, f64::max);
    let has_fuller = pens.iter().any(|pen| {
        pen.3 > 0.3 * most
            && pen
                .2
                .iter()
                .flat_map(Figure::segments)
                .nth(3 * FRAME_LINES)
                .is_some()
    });
    // A sheet's frame is heavy too, but has few lines.
    let counts = |figures: &[Figure], length: f64| {
        length > 0.04 * most
            && (figures
                .iter()
                .flat_map(Figure::segments)
                .nth(FRAME_LINES)
                .is_some()
                || !has_fuller)
    };
    let heaviest = pens
        .iter()
        .filter(|pen| counts(pen.2, pen.3))
        .filter_map(|pen| pen.0.width)
        .fold(0.0, f64::max);
    let filled: f64 = pens
        .iter()
        .filter(|pen| pen.0.width.is_none())
        .map(|pen| pen.3)
        .sum();
    let is_wall = |&&(pen, _, figures, length): &&(&Pen, _, &Vec<Figure>, f64)| match pen.width {
        None => length > 0.04 * most,
        Some(width) if filled > 0.5 * most => {
            width >= 0.7 * heaviest
                && (width * metres > 0.09 || doubled_length(figures, metres) > 0.0)
        }
        Some(width) => width >= 0.7 * heaviest && counts(figures, length),
    };
    pens.iter()
        .filter(is_wall)
        .flat_map(|pen| pen.1.iter().copied())
        .collect()
}
