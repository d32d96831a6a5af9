//! Square cells in a model's own frame, round its marker, and masks over them.

use image::{GrayImage, Luma};
use imageproc::distance_transform::Norm;
use imageproc::morphology::{close, open};
use imageproc::region_labelling::{Connectivity, connected_components};

use super::Subject;
use crate::geometry::{Point, TableMm, Vector};

/// A larger block is measured more coarsely.
const MOST_CELLS_OUT: f64 = 220.0;

#[derive(Clone, Copy)]
pub struct Grid {
    middle: Point<TableMm>,
    pub pitch_mm: f64,
    /// From the middle to the rim.
    cells_out: u32,
}

impl Grid {
    pub fn round(subject: &Subject, finest_mm: f64) -> Self {
        let pitch_mm = finest_mm.max(subject.reach_mm / MOST_CELLS_OUT);
        Self {
            middle: subject.marker_centre(),
            pitch_mm,
            cells_out: (subject.reach_mm / pitch_mm) as u32,
        }
    }

    pub fn side(self) -> usize {
        2 * self.cells_out as usize + 1
    }

    pub fn point(self, [x, y]: [f64; 2]) -> Point<TableMm> {
        self.middle + (Vector::new(x, y) - Vector::splat(self.cells_out.into())) * self.pitch_mm
    }

    /// Row by row.
    pub fn points(self) -> impl Iterator<Item = Point<TableMm>> {
        (0..self.side().pow(2)).map(move |cell| {
            self.point([cell % self.side(), cell / self.side()].map(|at| at as f64))
        })
    }

    pub fn cell_at(self, point: Point<TableMm>) -> Option<usize> {
        let place = (point - self.middle) / self.pitch_mm + Vector::splat(self.cells_out.into());
        let [x, y] = place.round().try_cast::<usize>()?.to_array();
        (x.max(y) < self.side()).then(|| y * self.side() + x)
    }

    /// 0 in the middle, and 1 on the rim.
    pub fn outwardness(self, point: Point<TableMm>) -> f64 {
        point.distance_to(self.middle) / (f64::from(self.cells_out) * self.pitch_mm)
    }

    pub fn mask(self, holds: impl Fn(usize, Point<TableMm>) -> bool) -> GrayImage {
        let cells = self
            .points()
            .enumerate()
            .map(|(cell, point)| 255 * u8::from(holds(cell, point)));
        GrayImage::from_vec(self.side() as u32, self.side() as u32, cells.collect())
            .unwrap_or_default()
    }

    /// Without specks and cracks, the part of `mask` that hangs together with the marker, grown by this factor.
    pub fn block_in(self, mask: &GrayImage, subject: &Subject, factor: f64) -> GrayImage {
        let (marker, mask) = (
            subject.grown_marker(factor),
            close(&open(mask, Norm::LInf, 1), Norm::LInf, 1),
        );
        let near = marker.bounds();
        let mask = self.mask(|cell, point| {
            mask.as_raw()[cell] > 0 || near.contains(point) && marker.contains(point)
        });
        let mask = close(&open(&mask, Norm::LInf, 2), Norm::LInf, 2);
        self.joined_to(&mask, |cell| cell == self.side().pow(2) / 2)
    }

    /// The parts of `mask` that have a cell which `is_seed`.
    pub fn joined_to(self, mask: &GrayImage, is_seed: impl Fn(usize) -> bool) -> GrayImage {
        let parts = connected_components(mask, Connectivity::Four, Luma([0])).into_raw();
        let mut seeded: Vec<u32> = (0..parts.len())
            .filter(|&cell| parts[cell] > 0 && is_seed(cell))
            .map(|cell| parts[cell])
            .collect();
        seeded.dedup();
        self.mask(|cell, _| seeded.contains(&parts[cell]))
    }

    pub fn reaches_rim(self, mask: &GrayImage) -> bool {
        (self.points().zip(mask.iter()))
            .any(|(point, &level)| level > 0 && self.outwardness(point) > 0.96)
    }
}
