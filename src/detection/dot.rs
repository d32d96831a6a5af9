//! Whether a dot of projected light lies at a given place.

use std::f32::consts::FRAC_1_SQRT_2 as SLANT;

use image::GrayImage;

use super::lanes::{LANES, Lanes};
use super::plane::GreyView;
use crate::geometry::{CameraPx, Point};

const COSINES: Lanes = Lanes([1.0, SLANT, 0.0, -SLANT, -1.0, -SLANT, 0.0, SLANT]);
const SINES: Lanes = Lanes([0.0, SLANT, 1.0, SLANT, 0.0, -SLANT, -1.0, -SLANT]);

/// The grey levels at eight places on a circle. The frame must have 2 × 2 pixels.
#[inline]
pub fn levels_round(frame: &GrayImage, centre: Point<CameraPx>, radius_px: f64) -> [f32; LANES] {
    let (centre, radius) = (centre.to_f32(), radius_px as f32);
    GreyView::from(frame)
        .sample([COSINES * radius + centre.x, SINES * radius + centre.y])
        .0
}

/// How much brighter a dot of this radius is than what is round it; `None` if there is no dot.
#[inline]
pub fn dot_contrast(frame: &GrayImage, centre: Point<CameraPx>, radius_px: f64) -> Option<f32> {
    let level = Lanes(levels_round(frame, centre, 0.45 * radius_px)).sum() / LANES as f32;
    let round = levels_round(frame, centre, 2.0 * radius_px);
    // One side may touch a neighbour or a walker.
    let as_bright = round
        .iter()
        .filter(|&&ground| ground > 0.97 * level - 2.0)
        .count();
    (as_bright <= 1).then(|| level - Lanes(round).sum() / LANES as f32)
}
