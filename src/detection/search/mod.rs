//! Finds the dark quads in a picture, which may be markers.

mod comparer;
mod components;
mod filters;
mod quad_fit;
mod threshold;

use super::PassTrace;
use super::candidates::Candidates;
use super::plane::{Area, GreyBuffer, GreyView};
use super::quad::{Pixel, Quad};
use super::white_cells::WhiteCells;
use components::ConnectedComponents;
pub use filters::TILE;
use quad_fit::QuadFitter;
use threshold::AdaptiveThreshold;
pub use threshold::ThresholdRule;

/// The narrowest quad that is worth reading, in pixels of the level searched.
const LEAST_WIDTH: f32 = 7.0;
const LEAST_WHITE_ROWS: u16 = 4;
/// The shortest side of a picture that is worth searching.
const LEAST_PICTURE: usize = 12;

/// One look at the picture, halved `level` times. Halving averages noise and blur away.
#[derive(Clone, Copy, Debug)]
pub struct Pass {
    pub name: &'static str,
    pub level: usize,
    pub rule: ThresholdRule,
    /// In sixteenths: ink must be this much darker than its paper.
    pub contrast: u8,
    /// It looks at the negative, for white cells instead of outlines.
    pub seeks_white: bool,
}

impl Pass {
    pub const fn new(name: &'static str, level: usize, rule: ThresholdRule, contrast: u8) -> Self {
        Self {
            name,
            level,
            rule,
            contrast,
            seeks_white: false,
        }
    }

    pub const fn for_white(self) -> Self {
        Self {
            seeks_white: true,
            ..self
        }
    }
}

/// The memory of a search, kept so that the next allocates nothing.
#[derive(Default)]
pub struct Search {
    /// The picture halved once, twice and so on.
    pyramid: Vec<GreyBuffer>,
    adaptive: AdaptiveThreshold,
    negative: GreyBuffer,
    rim: Vec<Pixel>,
    thresholds: GreyBuffer,
    components: ConnectedComponents,
    quad_fitter: QuadFitter,
}

impl Search {
    /// Gives `candidates` each quad that each pass sees. Passes of one level should be neighbours.
    ///
    /// Returns the number of runs of dark pixels, which is a measure of the work done.
    pub fn run(
        &mut self,
        picture: GreyView,
        area: Area,
        passes: &[Pass],
        candidates: &mut Candidates,
    ) -> usize {
        if area.width().min(area.height()) < LEAST_PICTURE {
            return 0;
        }
        let part = picture.crop(area);
        self.build_pyramid(
            part,
            passes
                .iter()
                .map(|pass| {
                    pass.level
                        + if pass.rule == ThresholdRule::Mean {
                            2
                        } else {
                            0
                        }
                })
                .max()
                .unwrap_or(0),
        );
        let mut work = 0;
        for passes in passes.chunk_by(|a, b| (a.level, a.seeks_white) == (b.level, b.seeks_white)) {
            let level = passes[0].level;
            let mut source = level
                .checked_sub(1)
                .map_or(part, |below| self.pyramid[below].view());
            if source.width.min(source.height) < LEAST_PICTURE {
                continue;
            }
            if passes[0].seeks_white {
                filters::invert(source, &mut self.negative);
                source = self.negative.view();
            }
            let scale = (1 << level) as f32;
            let corner = area.min.to_f32().to_vector() - Pixel::splat(0.5);
            self.adaptive.measure(source);
            for pass in passes {
                // A tile is one pixel of the picture halved twice more.
                let means = || self.pyramid[level + 1].view();
                self.adaptive.thresholds(pass, means, &mut self.thresholds);
                for found in candidates.quads() {
                    let in_tiles = found
                        .grown(1.15)
                        .0
                        .map(|at| (at - corner) / (scale * TILE as f32));
                    blank_out(&mut self.thresholds, Quad(in_tiles));
                }
                if let Some(trace) = &mut candidates.trace {
                    trace.push(PassTrace::new(pass, source, self.thresholds.view()));
                }
                self.components.find(source, self.thresholds.view());
                work += self.components.run_count();
                if pass.seeks_white {
                    self.components.each(LEAST_WHITE_ROWS, |top, spans| {
                        if !lies_on_ink(source, top, spans) {
                            return;
                        }
                        let ends = |(y, span): (u16, &[u16; 2])| {
                            span.map(|x| corner + Pixel::new(x.into(), f32::from(y) + 0.5) * scale)
                        };
                        let [first, last] = [
                            (top, spans[0]),
                            (top + spans.len() as u16, spans[spans.len() - 1]),
                        ];
                        let lid = |(y, [start, end]): (u16, [u16; 2])| {
                            (start..end).map(move |x| {
                                corner + Pixel::new(f32::from(x) + 0.5, y.into()) * scale
                            })
                        };
                        self.rim.clear();
                        (self.rim).extend(
                            (top..)
                                .zip(spans)
                                .flat_map(ends)
                                .chain(lid(first))
                                .chain(lid(last)),
                        );
                        if let Some(white) = WhiteCells::within(picture, &self.rim, scale) {
                            candidates.consider_white(picture, white);
                        }
                    });
                    continue;
                }
                self.components.each(LEAST_WIDTH as u16, |top, spans| {
                    if let Some(quad) = self.quad_fitter.quad_round(top, spans, LEAST_WIDTH) {
                        candidates.consider(
                            picture,
                            Quad(quad.0.map(|at| corner + at * scale)),
                            0.7 * scale,
                        );
                    }
                });
            }
        }
        work
    }

    fn build_pyramid(&mut self, picture: GreyView, levels: usize) {
        if self.pyramid.len() < levels {
            self.pyramid.resize_with(levels, GreyBuffer::default);
        }
        let mut source = picture;
        for half in &mut self.pyramid[..levels] {
            filters::halve(source, half);
            source = half.view();
        }
    }
}

/// A quick test of a blob in the negative, which turns away pale roofs on a table that is a little darker.
fn lies_on_ink(negative: GreyView, top: u16, spans: &[[u16; 2]]) -> bool {
    let (mut inside, mut outside) = (0, 0);
    for index in [1, 2, 3].map(|quarter| spans.len() * quarter / 4) {
        let (row, [start, end]) = (
            negative.row(usize::from(top) + index),
            spans[index].map(usize::from),
        );
        let light = |x: usize| u32::from(!row[x.min(row.len() - 1)]);
        inside += light(start).max(light(start + 1))
            + light(end.saturating_sub(1)).max(light(end.saturating_sub(2)));
        outside += light(start.saturating_sub(1)).min(light(start.saturating_sub(2)))
            + light(end).min(light(end + 1));
    }
    10 * outside < 6 * inside
}

/// Spares a pass the tiles whose centres lie in `quad`.
fn blank_out(thresholds: &mut GreyBuffer, quad: Quad) {
    let GreyView { width, height, .. } = thresholds.view();
    let rounded = |at: f32, most: usize| ((at + 0.5) as usize).min(most);
    let rows = quad.0.map(|corner| rounded(corner.y, height));
    for y in rows.into_iter().fold(height, usize::min)..rows.into_iter().fold(0, usize::max) {
        if let Some([left, right]) = quad.span_at(y as f32 + 0.5) {
            thresholds.row_mut(y)[rounded(left, width)..rounded(right, width)].fill(0);
        }
    }
}
