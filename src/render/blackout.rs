//! Areas that must get no light, as runs of whole pixels: quick to make anew for a moving model.

use std::ops::Range;

use super::Canvas;
use crate::geometry::{ProjectorPx, Region};

#[derive(Default)]
pub struct Blackout {
    /// Indices into a frame's pixels.
    runs: Vec<Range<usize>>,
}

impl Blackout {
    /// Adds the pixels whose centres lie in `region`, on a frame of `size`.
    pub fn add(&mut self, region: &Region<ProjectorPx>, size: [usize; 2]) {
        let first_from = |at: f64, size: usize| ((at + 1.0) as usize).min(size);
        let mut crossings = Vec::new();
        for (a, b) in region.rings().flat_map(|ring| ring.edges()) {
            let rows = first_from(a.y.min(b.y), size[1])..first_from(a.y.max(b.y), size[1]);
            let slope = (b.x - a.x) / (b.y - a.y);
            crossings.extend(
                rows.map(|y| y * size[0] + first_from(a.x + (y as f64 - a.y) * slope, size[0])),
            );
        }
        crossings.sort_unstable();
        self.runs.extend(
            crossings
                .as_chunks()
                .0
                .iter()
                .map(|&[start, end]| start..end),
        );
    }

    /// Lets `draw` change all of the frame but these areas.
    pub fn spare(&self, frame: &mut Canvas, draw: impl FnOnce(&mut Canvas)) {
        let kept: Vec<_> = (self.runs.iter())
            .map(|run| frame.pixels[run.clone()].to_vec())
            .collect();
        draw(frame);
        for (run, kept) in self.runs.iter().zip(kept) {
            frame.pixels[run.clone()].copy_from_slice(&kept);
        }
    }

    pub fn lay_over(&self, frame: &mut Canvas) {
        self.runs
            .iter()
            .for_each(|run| frame.pixels[run.clone()].fill(0));
    }
}
