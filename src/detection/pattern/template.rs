//! A pattern in the form in which it is compared.

use super::Pattern;
use super::patch::{FINEST, Patch, Window, centred};

/// How far from black to the picture's light a value must be to count as not border.
pub const LIGHT_SHARE: f32 = 0.4;

/// A picture's cells with a mean of 0 and a length of 1, so that a dot product correlates two.
#[derive(Clone, Copy)]
pub struct Signature {
    cells: [f32; FINEST * FINEST],
    /// Cells along a side.
    count: usize,
}

impl Signature {
    pub fn of(patch: &Patch, window: Window, count: usize) -> Self {
        // The outermost cells are left out where they are thin, because the border blurs into them.
        let trim = usize::from(count > 10);
        let [left, top, right, bottom] = window;
        let [dx, dy] = [right - left, bottom - top].map(|side| side * trim as f32 / count as f32);
        let count = count - 2 * trim;
        let mut all = [0.0; FINEST * FINEST];
        let cells = &mut all[..count * count];
        patch.cells([left + dx, top + dy, right - dx, bottom - dy], count, cells);
        let mean = cells.iter().sum::<f32>() / cells.len() as f32;
        cells.iter_mut().for_each(|cell| *cell -= mean);
        let raw = Self { cells: all, count };
        let scale = raw.correlation(&raw).sqrt().max(1e-3).recip();
        Self {
            cells: all.map(|cell| cell * scale),
            count,
        }
    }

    /// The largest difference over any small block, in standard deviations of the picture.
    ///
    /// Blur cancels within a block, but the one stroke that tells a G from a C does not.
    pub fn worst_difference(&self, other: &Self) -> f32 {
        let (count, block) = (self.count, self.count.div_ceil(5));
        let difference = |[left, top]: [usize; 2]| {
            let cells = (0..block * block).map(|k| (top + k / block) * count + left + k % block);
            cells
                .map(|at| self.cells[at] - other.cells[at])
                .sum::<f32>()
                .abs()
        };
        let corners =
            (0..=count - block).flat_map(|top| (0..=count - block).map(move |left| [left, top]));
        corners.map(difference).fold(0.0, f32::max) * count as f32 / (block * block) as f32
    }

    /// From −1 to 1.
    pub fn correlation(&self, other: &Self) -> f32 {
        let mut lanes = [0.0; 16];
        for (a, b) in self
            .cells
            .as_chunks::<16>()
            .0
            .iter()
            .zip(other.cells.as_chunks::<16>().0)
        {
            for k in 0..16 {
                lanes[k] += a[k] * b[k];
            }
        }
        lanes.iter().sum()
    }
}

pub struct Template {
    /// Entry `k` is the picture as seen in a quad whose corner `k` is its top left.
    pub turns: [Signature; 4],
    /// Cells along a side.
    pub count: usize,
    pub ratio: Option<f32>,
    /// The share of the picture's side that its light parts span.
    pub light_extent: f32,
    /// Its correlation with itself blurred to 3 × 3 patches, which any blob might reach.
    pub plainness: f32,
}

impl Template {
    /// Compares on a grid of at most `finest` cells a side.
    pub fn new(pattern: &Pattern, finest: usize) -> Self {
        let mut grey = pattern.grey();
        let count = (grey.width() as usize).min(finest);
        let mut patch = Patch::new();
        let turns: [_; 4] = std::array::from_fn(|_| {
            patch.copy(&grey);
            grey = image::imageops::rotate90(&grey);
            Signature::of(&patch, centred(1.0), count)
        });
        let light_extent = patch
            .light_extent(LIGHT_SHARE * patch.light(0.0), 0)
            .unwrap_or(1.0);
        let coarse = image::imageops::thumbnail(&pattern.grey(), 3, 3);
        patch.copy(&image::imageops::resize(
            &coarse,
            24,
            24,
            image::imageops::FilterType::Triangle,
        ));
        let plainness = turns[0].correlation(&Signature::of(&patch, centred(1.0), count));
        Self {
            plainness,
            turns,
            count,
            ratio: pattern.ratio.map(|ratio| ratio as f32),
            light_extent,
        }
    }

    /// The turn that fits `seen` best, with its correlation.
    pub fn best_turn(&self, seen: &Signature) -> (f32, usize) {
        let scores = self
            .turns
            .iter()
            .map(|turn| turn.correlation(seen))
            .zip(0..);
        scores.fold(
            (-1.0, 0),
            |best, next| if next.0 > best.0 { next } else { best },
        )
    }
}
