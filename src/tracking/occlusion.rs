//! Tells a covered model from one that is gone, by looking at its place.
//!
//! A hand comes with an arm, which must cross the table round the model. So a model is covered if its place
//! is not bare table, and the same thing reaches in from outside.

use image::GrayImage;

use super::background::{BackgroundModel, Look};
use super::patch::Patch;
use crate::geometry::{Bounds, CameraPx, Point, Polygon, quantile};

/// The width of a wrist or two fingers.
const ARM_MM: f64 = 22.0;
/// So far round a model, an arm covers much less than half of the table.
const SURROUNDINGS_MM: f64 = 90.0;

pub struct Place<'a> {
    pub frame: &'a GrayImage,
    pub background: &'a BackgroundModel,
    pub silhouette: Bounds<CameraPx>,
    /// The silhouettes of the models that were read in this frame, and whether each is on its way somewhere.
    pub others: &'a [(Bounds<CameraPx>, bool)],
    pub pixels_per_mm: f64,
}

impl Place<'_> {
    /// `now` is the marker's place in this frame.
    pub fn is_covered(&self, now: &Patch) -> bool {
        if (self.others.iter())
            .any(|&(other, is_passing)| is_passing && other.contains(now.centre()))
        {
            return true;
        }
        let reach = SURROUNDINGS_MM * self.pixels_per_mm;
        let shade = self
            .background
            .shade_in(self.silhouette.inflate(reach, reach));
        let ring = self.ring(shade);
        let cell = |(point, level)| {
            (
                point,
                Look {
                    level,
                    chroma: self
                        .background
                        .now_at(point)
                        .map_or([0.0; 2], |look| look.chroma),
                },
            )
        };
        let cells: Vec<_> = now.inside().map(cell).collect();
        let (table, cover) = (
            typical(ring.iter().flatten().map(|&(bare, _)| bare)),
            typical(cells.iter().map(|cell| cell.1)),
        );
        let is_bare = |&&(point, look): &&(Point<CameraPx>, Look)| {
            table.is_like(look)
                || (self.background.bare_at(point))
                    .is_some_and(|bare| bare.times(shade).is_like(look))
        };
        if cells.iter().filter(is_bare).count() > cells.len() * 4 / 5 {
            return false;
        }
        let is_arm = |sample: &Option<(Look, Look)>| {
            sample.is_some_and(|(bare, now)| {
                let is_cover =
                    (0.7..1.3).contains(&(now.level / cover.level)) && cover.has_hue_of(now);
                // No projected light falls on the marker's place, so if that is brighter than the table, the cover is.
                let is_light = now.level > bare.level
                    && !bare.is_as_bright_as(now)
                    && (cover.level < table.level || table.is_as_bright_as(cover));
                is_cover && !bare.is_like(now) && !is_light
            })
        };
        let twice_round: Vec<bool> = ring.iter().chain(&ring).map(is_arm).collect();
        let widest = twice_round
            .split(|&arm| !arm)
            .map(<[bool]>::len)
            .max()
            .unwrap_or(0);
        widest as f64 >= (ARM_MM * self.pixels_per_mm / self.background.cell_px()).max(2.0)
    }

    /// The table, remembered and now, at each step round the model.
    fn ring(&self, shade: f32) -> Vec<Option<(Look, Look)>> {
        let step = self.background.cell_px();
        let around = Polygon::rectangle(self.silhouette.inflate(2.0 * step, 2.0 * step));
        let along = |(from, to): (Point<CameraPx>, Point<CameraPx>)| {
            let steps = (from.distance_to(to) / step).clamp(1.0, 400.0) as u32;
            (0..steps).map(move |k| from.lerp(to, f64::from(k) / f64::from(steps)))
        };
        let sample = |point| {
            let is_clear = !self.others.iter().any(|other| other.0.contains(point));
            let bare = self.background.bare_at(point).filter(|_| is_clear)?;
            Some((bare.times(shade), self.background.now_at(point)?))
        };
        around.edges().flat_map(along).map(sample).collect()
    }
}

fn typical(looks: impl Iterator<Item = Look> + Clone) -> Look {
    let middle = |part: &dyn Fn(Look) -> f32| quantile(0.5, looks.clone().map(part)).unwrap_or(0.0);
    Look {
        level: middle(&|look| look.level),
        chroma: [0, 1].map(|k| middle(&|look| look.chroma[k])),
    }
}

/// Whether the background has learnt this marker as part of the table.
pub fn is_in_background(background: &BackgroundModel, marker: &Patch) -> bool {
    let is_learnt = |&(point, _): &(Point<CameraPx>, f32)| {
        (background.bare_at(point).zip(background.now_at(point)))
            .is_some_and(|(bare, now)| bare.is_as_bright_as(now))
    };
    marker.inside().filter(is_learnt).count() > marker.inside().count() * 3 / 4
}
