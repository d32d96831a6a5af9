//! Finds the dark quads in a picture, which may be markers.

mod blobs;
mod filters;
mod outline;
mod threshold;

use super::plane::{Plane, View};
use super::quad::{Pixel, Quad};
use blobs::Blobs;
use outline::Outliner;
pub use threshold::Rule;
use threshold::Surroundings;

/// The narrowest quad that is worth reading, in pixels of the level searched.
const LEAST_WIDTH: f32 = 7.0;
/// The shortest side of a picture that is worth searching.
const LEAST_PICTURE: usize = 12;

/// One look at the picture, halved `level` times. Halving averages noise and blur away.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub level: usize,
    pub rule: Rule,
}

/// The memory of a search, kept so that the next allocates nothing.
#[derive(Default)]
pub struct Search {
    /// The picture halved once, twice and so on.
    pyramid: Vec<Plane>,
    surroundings: Surroundings,
    thresholds: Plane,
    blobs: Blobs,
    outliner: Outliner,
}

impl Search {
    /// Gives `visit` each quad that each pass sees. Passes of one level should be neighbours.
    pub fn run(&mut self, picture: View, passes: &[Pass], mut visit: impl FnMut(Quad)) {
        self.build_pyramid(
            picture,
            passes.iter().map(|pass| pass.level + 2).max().unwrap_or(0),
        );
        for passes in passes.chunk_by(|a, b| a.level == b.level) {
            let level = passes[0].level;
            let source = level
                .checked_sub(1)
                .map_or(picture, |below| self.pyramid[below].view());
            if source.width.min(source.height) < LEAST_PICTURE {
                continue;
            }
            let scale = (1 << level) as f32;
            let to_picture = |corner: Pixel| corner * scale + Pixel::splat((scale - 1.0) / 2.0);
            self.surroundings.measure(source);
            for pass in passes {
                let means = self.pyramid[level + 1].view();
                self.surroundings
                    .thresholds(pass.rule, means, &mut self.thresholds);
                self.blobs.find(source, self.thresholds.view());
                self.blobs.each(LEAST_WIDTH as u16, |top, spans| {
                    if let Some(quad) = self.outliner.quad_round(top, spans, LEAST_WIDTH) {
                        visit(Quad(quad.0.map(to_picture)));
                    }
                });
            }
        }
    }

    fn build_pyramid(&mut self, picture: View, levels: usize) {
        if self.pyramid.len() < levels {
            self.pyramid.resize_with(levels, Plane::default);
        }
        let mut source = picture;
        for half in &mut self.pyramid[..levels] {
            filters::halve(source, half);
            source = half.view();
        }
    }
}
