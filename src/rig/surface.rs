//! What the rig's table is made of.

use super::solid::Albedo;
use crate::geometry::{Point, Pose, TableMm};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Surface {
    Paint(Albedo),
    Wood,
    /// Streets, and blocks with outlines and hatching.
    Plan,
}

impl Surface {
    pub const SLATE: Self = Self::Paint([0.2, 0.215, 0.26]);

    /// In a few steps, as the tracer works hard only on pixels with an edge in them.
    pub(super) fn albedo_at(self, at: Point<TableMm>) -> Albedo {
        match self {
            Self::Paint(albedo) => albedo,
            Self::Wood => {
                let grain = (0.09 * at.y + 2.0 * (0.006 * at.x + 0.013 * at.y).sin()).sin()
                    + 0.6 * (0.31 * at.y + 0.004 * at.x).sin();
                [0.5, 0.31, 0.19].map(|share| share * (1.0 + 0.07 * (1.5 * grain).round() as f32))
            }
            Self::Plan => [plan_at(Pose::new(0.0, 0.0, 0.2).local(at)); 3],
        }
    }
}

fn plan_at(at: Point<TableMm>) -> f32 {
    let [(column, x), (row, y)] = [(at.x, 135.0), (at.y, 95.0)]
        .map(|(mm, pitch): (f64, f64)| ((mm / pitch).floor() as i64, mm.rem_euclid(pitch)));
    let kind = (7 * column + 13 * row + column * row).rem_euclid(6);
    let inside_mm = (x - 16.0)
        .min(112.0 + 4.0 * kind as f64 - x)
        .min(y - 12.0)
        .min(88.0 - 3.0 * kind as f64 - y);
    match (inside_mm, kind) {
        (..0.0, _) => 0.8,
        (..1.5, _) => 0.12,
        (_, 0) if (x + y) % 9.0 < 1.0 => 0.25,
        _ => [0.8, 0.34, 0.66, 0.45, 0.8, 0.55][kind as usize],
    }
}
