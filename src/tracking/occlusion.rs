//! Tells a covered model from one that is gone, by looking at its place.
//!
//! A hand comes with an arm, which must cross the table round the model. So a model is covered if its place
//! is not bare table and something reaches in from outside, or if part of its marker still shows.

use image::GrayImage;

use super::background::BackgroundModel;
use crate::geometry::{Bounds, CameraPx, Point, Polygon, median};

const SIDE: usize = 8;
/// The width of a wrist or two fingers.
const ARM_MM: f64 = 22.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Occlusion {
    /// At least part of the marker is there, though it was not read.
    Showing,
    Covered,
    Empty,
}

/// Grey levels on a grid across a marker's place.
#[derive(Clone, Copy)]
pub struct Patch {
    quad: [Point<CameraPx>; 4],
    levels: [f32; SIDE * SIDE],
}

impl Patch {
    /// The levels are stored as they would be in the backdrop's light.
    pub fn of(frame: &GrayImage, background: &BackgroundModel, quad: [Point<CameraPx>; 4]) -> Self {
        let level = |index| {
            let point = grid_point(&quad, index).round();
            let [x, y] = [(point.x, frame.width()), (point.y, frame.height())]
                .map(|(at, size)| (at as u32).min(size - 1));
            f32::from(frame.get_pixel(x, y)[0]) / background.gain()
        };
        Self {
            quad,
            levels: std::array::from_fn(level),
        }
    }

    /// The same place in another frame.
    pub fn again(&self, frame: &GrayImage, background: &BackgroundModel) -> Self {
        Self::of(frame, background, self.quad)
    }

    /// Whether a good part of the place has changed since `earlier`.
    pub fn stirs(&self, earlier: &Self) -> bool {
        self.levels
            .iter()
            .zip(earlier.levels)
            .filter(|&(&now, then)| (now - then).abs() > 9.0)
            .count()
            > SIDE * SIDE / 6
    }

    /// Whether both dark and light parts of `marker` are still there. Nothing plain can match both.
    fn resembles(&self, marker: &Self) -> bool {
        let (dark, light) = marker
            .levels
            .iter()
            .fold((f32::MAX, 0f32), |(dark, light), &level| {
                (dark.min(level), light.max(level))
            });
        let matching_share = |of_light: bool| {
            let side = marker
                .levels
                .iter()
                .zip(self.levels)
                .filter(|&(&then, _)| (then > (dark + light) / 2.0) == of_light);
            let (matching, all) = side.fold((0.0, 0.0), |(matching, all), (then, now)| {
                (
                    matching + f32::from((now - then).abs() < 0.18 * (light - dark)),
                    all + 1.0,
                )
            });
            matching / all
        };
        matching_share(true) > 0.45 && matching_share(false) > 0.45
    }
}

pub struct Place<'a> {
    pub frame: &'a GrayImage,
    pub background: &'a BackgroundModel,
    pub silhouette: Bounds<CameraPx>,
    /// The silhouettes of the models that were read in this frame.
    pub others: &'a [Bounds<CameraPx>],
    pub pixels_per_mm: f64,
}

impl Place<'_> {
    /// `marker` is how the place looked when the marker was last read.
    pub fn judge(&self, marker: &Patch, now: &Patch) -> Occlusion {
        if now.resembles(marker) {
            return Occlusion::Showing;
        }
        let ring = self.ring();
        let table =
            median(ring.iter().flatten().map(|&(bare, _)| f64::from(bare))).unwrap_or(0.0) as f32;
        let levels = now.levels.map(|level| level * self.background.gain());
        let is_bare = |index: &usize| {
            let remembered = self
                .background
                .compare(self.frame, grid_point(&now.quad, *index));
            alike(table, levels[*index]) || remembered.is_some_and(|(bare, now)| alike(bare, now))
        };
        if (0..levels.len()).filter(is_bare).count() > levels.len() * 4 / 5 {
            return Occlusion::Empty;
        }
        // No projected light falls on the marker's place, so if that is brighter than the table, the cover is.
        let pale_cover = levels
            .iter()
            .filter(|&&level| level > table && !alike(table, level))
            .count()
            > levels.len() / 3;
        let is_arm = |sample: &Option<(f32, f32)>| {
            sample.is_some_and(|(bare, now)| !alike(bare, now) && (now < bare || pale_cover))
        };
        let twice_round: Vec<bool> = ring.iter().chain(&ring).map(is_arm).collect();
        let widest = twice_round
            .split(|&arm| !arm)
            .map(<[bool]>::len)
            .max()
            .unwrap_or(0);
        let least = (ARM_MM * self.pixels_per_mm / self.background.cell_px()).max(2.0);
        if widest as f64 >= least {
            Occlusion::Covered
        } else {
            Occlusion::Empty
        }
    }

    /// The table's level, remembered and now, at each step round the model.
    fn ring(&self) -> Vec<Option<(f32, f32)>> {
        let step = self.background.cell_px();
        let around = Polygon::rectangle(self.silhouette.inflate(2.0 * step, 2.0 * step));
        let along = |(from, to): (Point<CameraPx>, Point<CameraPx>)| {
            let steps = (from.distance_to(to) / step).clamp(1.0, 400.0) as u32;
            (0..steps).map(move |k| from.lerp(to, f64::from(k) / f64::from(steps)))
        };
        let clear =
            |point: &Point<CameraPx>| !self.others.iter().any(|other| other.contains(*point));
        let sample = |point| {
            Some(point)
                .filter(clear)
                .and_then(|point| self.background.compare(self.frame, point))
        };
        around.edges().flat_map(along).map(sample).collect()
    }
}

/// Whether the backdrop has learnt this marker as part of the table.
pub fn is_in_background(
    frame: &GrayImage,
    background: &BackgroundModel,
    quad: &[Point<CameraPx>; 4],
) -> bool {
    let samples =
        (0..SIDE * SIDE).filter_map(|index| background.compare(frame, grid_point(quad, index)));
    samples.filter(|&(bare, now)| alike(bare, now)).count() > SIDE * SIDE * 3 / 4
}

fn alike(expected: f32, seen: f32) -> bool {
    (seen - expected).abs() < 0.09 * expected + 4.0
}

fn grid_point(quad: &[Point<CameraPx>; 4], index: usize) -> Point<CameraPx> {
    let [x, y] = [index % SIDE, index / SIDE].map(|k| (k as f64 + 0.5) / SIDE as f64);
    quad[0].lerp(quad[1], x).lerp(quad[3].lerp(quad[2], x), y)
}
