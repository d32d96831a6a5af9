//! How a marker looked, by which it is known where it cannot be read.

use std::f64::consts::FRAC_PI_4;

use image::GrayImage;
use smallvec::SmallVec;

use super::background::BackgroundModel;
use crate::geometry::{CameraPx, Point, Pose, Vector, quantile};

type Quad = [Point<CameraPx>; 4];

/// How far a half-hidden marker is looked for, in its own widths and in radians.
const REACH: f64 = 0.75;
const TURNS: [f64; 5] = [0.0, -0.1, 0.1, -0.2, 0.2];

/// The grey level of each cell of a marker's place, and of the margin round it.
#[derive(Clone)]
pub struct Patch {
    pub quad: Quad,
    /// Across the marker; 9 at most.
    cells: usize,
    /// Row by row, as they would be in the light in which the background was learnt.
    levels: SmallVec<[f32; 64]>,
}

impl Patch {
    pub fn of(frame: &GrayImage, background: &BackgroundModel, quad: Quad, cells: usize) -> Self {
        let mut patch = Self {
            quad,
            cells,
            levels: SmallVec::new(),
        };
        let level = |point| level_at(frame, point) / background.gain_at(point);
        patch.levels = patch.points().map(level).collect();
        patch
    }

    /// The same place in another frame.
    pub fn again(&self, frame: &GrayImage, background: &BackgroundModel) -> Self {
        Self::of(frame, background, self.quad, self.cells)
    }

    pub fn centre(&self) -> Point<CameraPx> {
        self.quad[0].lerp(self.quad[2], 0.5)
    }

    pub fn width_px(&self) -> f64 {
        self.quad[0].distance_to(self.quad[2]) / std::f64::consts::SQRT_2
    }

    /// The margin may be thinner than a cell.
    fn shares(&self) -> impl Iterator<Item = [f64; 2]> + use<> {
        let (side, cells) = (self.cells + 2, self.cells as f64);
        let share = move |k: usize| (k as f64 - 0.5).clamp(-0.4, cells + 0.4) / cells;
        (0..side * side).map(move |index| [index % side, index / side].map(share))
    }

    fn points(&self) -> impl Iterator<Item = Point<CameraPx>> + use<> {
        let [a, b, c, d] = self.quad;
        self.shares()
            .map(move |[x, y]| a.lerp(b, x).lerp(d.lerp(c, x), y))
    }

    /// Each cell of the marker itself, and its level.
    pub fn inside(&self) -> impl Iterator<Item = (Point<CameraPx>, f32)> {
        let cells = self
            .points()
            .zip(self.levels.iter().copied())
            .zip(self.shares());
        cells
            .filter(|(_, shares)| shares.iter().all(|share| (0.0..1.0).contains(share)))
            .map(|(cell, _)| cell)
    }

    /// Each cell's level here and in `other`.
    fn pairs(&self, other: &Self) -> impl Iterator<Item = (f32, f32)> {
        self.inside()
            .zip(other.inside())
            .map(|(own, other)| (own.1, other.1))
    }

    fn ink_and_paper(&self) -> [f32; 2] {
        [0.15, 0.85].map(|share| quantile(share, self.levels.iter().copied()).unwrap_or(0.0))
    }

    /// Whether a good part of the place has changed since `earlier`.
    pub fn stirs(&self, earlier: &Self) -> bool {
        let changed = self
            .pairs(earlier)
            .filter(|(now, then)| (now - then).abs() > 7.0 + 0.08 * then);
        4 * changed.count() > self.cells * self.cells
    }

    /// Whether both dark and light parts of `marker` are still there. Nothing plain can match both.
    pub fn resembles(&self, marker: &Self) -> bool {
        let [ink, paper] = marker.ink_and_paper();
        [true, false].into_iter().all(|of_paper| {
            let cells = self
                .pairs(marker)
                .filter(|&(_, then)| (then > ink.midpoint(paper)) == of_paper);
            let (matching, all) = cells.fold((0, 0), |(matching, all), (now, then)| {
                (
                    matching + usize::from((now - then).abs() < 0.18 * (paper - ink)),
                    all + 1,
                )
            });
            2 * matching >= all.max(1)
        })
    }

    /// Whether more cells have changed colour than shine or noise could change. Two codes differ in three or more.
    pub fn is_other_than(&self, marker: &Self) -> bool {
        let [ink, paper] = marker.ink_and_paper();
        self.pairs(marker)
            .filter(|(now, then)| (now - then).abs() > 0.55 * (paper - ink))
            .count()
            >= 3
    }

    /// Where half of this marker shows: where it was or, if `may_have_moved`, near there.
    pub fn glimpse(
        &self,
        frame: &GrayImage,
        background: &BackgroundModel,
        may_have_moved: bool,
    ) -> Option<Quad> {
        let (template, centre) = (
            Template::of(self, background.gain_at(self.centre())),
            self.centre(),
        );
        let offsets = |angle: f64| -> Vec<Vector<CameraPx>> {
            let turn = Pose::new(0.0, 0.0, angle);
            self.points()
                .map(|point| turn.place((point - centre).to_point()).to_vector())
                .collect()
        };
        if template.flaws(frame, centre, &offsets(0.0)).is_some() {
            return Some(self.quad);
        }
        let step = self.width_px() / self.cells as f64 / 3.0;
        let reach = if may_have_moved {
            (3.0 * REACH * self.cells as f64) as i32
        } else {
            return None;
        };
        let mut found = Vec::new();
        for angle in TURNS {
            let offsets = offsets(angle);
            for [x, y] in (-reach..=reach).flat_map(|y| (-reach..=reach).map(move |x| [x, y])) {
                let shift = Vector::new(f64::from(x), f64::from(y)) * step;
                found.extend(
                    template
                        .flaws(frame, centre + shift, &offsets)
                        .map(|flaws| (flaws, shift, angle)),
                );
            }
        }
        // A cell is three steps wide, so a true match has neighbours, and lies in their middle.
        let fewest = found.iter().map(|found| found.0).min()?;
        found.retain(|found| found.0 == fewest);
        let count = found.len() as f64;
        let shift = found.iter().map(|found| found.1).sum::<Vector<CameraPx>>() / count;
        let pose = Pose {
            centre: centre + shift,
            angle: found.iter().map(|found| found.2).sum::<f64>() / count,
        };
        let is_one_place = found
            .iter()
            .all(|found| (found.1 - shift).length() < 3.0 * step);
        is_one_place.then(|| {
            self.quad
                .map(|corner| pose.place((corner - centre).to_point()))
        })
    }
}

/// A marker as black and white cells, one bit for each.
struct Template {
    white: u128,
    /// The cells on one side of each of eight lines through the middle.
    halves: [u128; 8],
    /// Ink is darker than the first, and paper brighter than the second. A hand is mostly between.
    limits: [f32; 2],
}

impl Template {
    fn of(marker: &Patch, gain: f32) -> Self {
        let [ink, paper] = marker.ink_and_paper();
        let half = |direction: usize| {
            let (sin, cos) = (direction as f64 * FRAC_PI_4).sin_cos();
            bits(
                marker
                    .shares()
                    .map(|[x, y]| (x - 0.5) * cos + (y - 0.5) * sin > 0.01),
            )
        };
        Self {
            white: bits(
                marker
                    .levels
                    .iter()
                    .map(|&level| level > ink.midpoint(paper)),
            ),
            halves: std::array::from_fn(half),
            limits: [0.35, 0.6].map(|share| gain * (ink + share * (paper - ink))),
        }
    }

    /// How many cells of the best half are wrong; `None` if they are too many.
    #[inline]
    fn flaws(
        &self,
        frame: &GrayImage,
        centre: Point<CameraPx>,
        offsets: &[Vector<CameraPx>],
    ) -> Option<u32> {
        let is_wrong = |(index, &offset): (usize, &Vector<CameraPx>)| match self.white >> index & 1
        {
            1 => level_at(frame, centre + offset) < self.limits[1],
            _ => level_at(frame, centre + offset) > self.limits[0],
        };
        let wrong = bits(offsets.iter().enumerate().map(is_wrong));
        let flaws = self
            .halves
            .iter()
            .map(|half| (half & wrong).count_ones())
            .min()?;
        (flaws as usize <= offsets.len() / 32).then_some(flaws)
    }
}

#[inline]
fn bits(cells: impl Iterator<Item = bool>) -> u128 {
    cells.enumerate().fold(0, |bits, (index, is_set)| {
        bits | u128::from(is_set) << index
    })
}

#[inline]
fn level_at(frame: &GrayImage, point: Point<CameraPx>) -> f32 {
    let [x, y] = [(point.x, frame.width()), (point.y, frame.height())]
        .map(|(at, size)| ((at + 0.5) as u32).min(size - 1));
    f32::from(frame.get_pixel(x, y)[0])
}
