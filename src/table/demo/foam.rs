//! Blocks of the shapes that people cut.

use rand::RngExt;
use rand_pcg::Pcg32;

use crate::geometry::{Point, Polygon, TableMm};
use crate::scene::Form;

/// With room for a marker of this size at the origin.
pub fn cut_block(marker_mm: f64, random: &mut Pcg32) -> Form {
    let mut between =
        |least: f64, most: f64| (marker_mm * random.random_range(least..most)).round();
    let (near, long, deep, height_mm) = (
        between(0.75, 0.9),
        between(1.7, 2.7),
        between(1.6, 2.4),
        between(0.5, 2.2),
    );
    let corners: &[[f64; 2]] = match random.random_range(0..5) {
        0 => &[[-near, -near], [long, -near], [long, near], [-near, near]],
        1 => &[
            [-near, -near],
            [long, -near],
            [long, near],
            [near, near],
            [near, deep],
            [-near, deep],
        ],
        2 => &[
            [-long, -near],
            [long, -near],
            [long, deep],
            [long - near, deep],
            [long - near, near],
            [near - long, near],
            [near - long, deep],
            [-long, deep],
        ],
        3 => &[
            [-near, -near],
            [1.4 * long, -near],
            [near, near],
            [-near, 1.3 * deep],
        ],
        _ => {
            return Form {
                outline: Polygon::circle(Point::origin(), 0.7 * long, 32).corners,
                height_mm,
            };
        }
    };
    Form {
        outline: corners
            .iter()
            .map(|&corner| Point::<TableMm>::from(corner))
            .collect(),
        height_mm,
    }
}
