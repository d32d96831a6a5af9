//! The printed sheet: a ring of markers round a blank window that catches projected markers.
//!
//! One pattern fits both A4 and Letter, so nobody has to say which they used.
//! Coordinates are millimetres from the window's centre, with the sheet lying landscape.

use anyhow::Result;

use crate::detection::{Detector, Dictionary};
use crate::geometry::{Bounds, Point, TableMm};

pub const DICTIONARY: &str = "DICT_5X5_1000";
/// The sheet's ids start here; those below are free for the projector.
pub const FIRST_ID: u32 = 980;
/// The length of the printed ruler when the printer does not scale.
pub const RULER_MM: f64 = 200.0;

const COLUMNS: i32 = 6;
const ROWS: i32 = 4;
const PITCH_MM: f64 = 43.0;
const SIDE_MM: f64 = 33.0;

/// Reads the sheet's markers and the projected ones.
pub fn detector() -> Result<Detector> {
    Ok(Detector::for_projected(
        Dictionary::named(DICTIONARY)?.into(),
    ))
}

/// Each marker's id and black square.
pub fn markers() -> impl Iterator<Item = (u32, Bounds<TableMm>)> {
    let cells = (0..ROWS).flat_map(|row| (0..COLUMNS).map(move |column| (column, row)));
    let ring = cells.filter(|&(column, row)| column % (COLUMNS - 1) == 0 || row % (ROWS - 1) == 0);
    (FIRST_ID..).zip(ring.map(|(column, row)| {
        let centre = Point::new(
            (f64::from(column) - f64::from(COLUMNS - 1) / 2.0) * PITCH_MM,
            (f64::from(ROWS - 1) / 2.0 - f64::from(row)) * PITCH_MM,
        );
        Bounds::new(centre, centre).inflate(SIDE_MM / 2.0, SIDE_MM / 2.0)
    }))
}

/// The box round all the markers.
pub fn extent() -> Bounds<TableMm> {
    Bounds::from_points(markers().flat_map(|(_, square)| [square.min, square.max]))
}

/// The part that stays blank, up to the markers' inner edges.
pub fn window() -> Bounds<TableMm> {
    extent().inflate(-SIDE_MM, -SIDE_MM)
}
