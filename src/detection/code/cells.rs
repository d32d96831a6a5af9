//! The brightness of a marker's cells, and ways to tell white from black under different light.

use std::ops::Range;

use crate::detection::lanes::{LANES, Lanes};
use crate::detection::plane::GreyView;
use crate::detection::quad::Quad;
use crate::geometry::quantile;
use crate::threads::vectorised;

/// The largest code with its border and a ring of margin.
const MOST: usize = 11;
/// A row is padded to whole vectors.
const ROW: usize = 2 * LANES;

/// One value for each cell of a marker and of the margin round it.
#[derive(Clone, Copy)]
pub struct Cells {
    side: usize,
    values: [[f32; ROW]; MOST],
}

/// Rings of cells, counted from the outside.
pub const MARGIN: usize = 0;
pub const BORDER: usize = 1;

impl Cells {
    /// `cells` is the count along the quad's side.
    pub fn sample(picture: GreyView, quad: Quad, cells: usize) -> Self {
        let (side, projection) = (cells + 2, quad.projection());
        let places = sample_places(cells, quad.width() / cells as f32);
        let mut result = Self::filled(side, 0.0);
        vectorised(
            #[inline(always)]
            || {
                for y in 0..side {
                    let mut lines = [[[0.0; LANES]; 3]; 2];
                    for (line, &v) in lines.iter_mut().zip(&places[2 * y..]) {
                        for (values, &us) in line
                            .iter_mut()
                            .zip(places.as_chunks().0)
                            .take((2 * side).div_ceil(LANES))
                        {
                            *values = picture.sample(projection.all([Lanes(us), v.into()])).0;
                        }
                    }
                    for x in 0..side {
                        let upper = &lines[0].as_flattened()[2 * x..];
                        let lower = &lines[1].as_flattened()[2 * x..];
                        let (a, b, c, d) = (upper[0], upper[1], lower[0], lower[1]);
                        result.values[y][x] =
                            match (x == 0 || x == side - 1, y == 0 || y == side - 1) {
                                (true, _) => (a + c).max(b + d) / 2.0,
                                (_, true) => (a + b).max(c + d) / 2.0,
                                _ => (a + b + c + d) / 4.0,
                            };
                    }
                }
            },
        );
        result
    }

    fn filled(side: usize, value: f32) -> Self {
        Self {
            side,
            values: [[value; ROW]; MOST],
        }
    }

    fn inside(&self, ring: usize) -> Range<usize> {
        ring + 1..self.side - ring - 1
    }

    pub fn ring(&self, ring: usize) -> impl Iterator<Item = f32> {
        let (values, far) = (&self.values, self.side - 1 - ring);
        (ring..far).flat_map(move |k| {
            [
                values[ring][k],
                values[k][far],
                values[far][k + 1],
                values[k + 1][ring],
            ]
        })
    }

    /// The cells inside the border, row by row.
    pub fn code(&self) -> impl Iterator<Item = f32> {
        self.values[self.inside(BORDER)]
            .iter()
            .flat_map(|row| &row[self.inside(BORDER)])
            .copied()
    }

    /// Works on the padding too, which keeps the loop simple enough to vectorise.
    #[inline(always)]
    fn zip(mut self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        for (value, &other) in self
            .values
            .as_flattened_mut()
            .iter_mut()
            .zip(other.values.as_flattened())
        {
            *value = combine(*value, other);
        }
        self
    }

    #[inline(always)]
    fn map(&self, change: impl Fn(f32) -> f32) -> Self {
        self.zip(self, |value, _| change(value))
    }

    /// Gives thin parts back the contrast that blur took from them.
    pub fn sharpened(&self) -> Self {
        let (v, mut sharp) = (&self.values, *self);
        for y in self.inside(MARGIN) {
            for x in self.inside(MARGIN) {
                let around = (v[y - 1][x] + v[y + 1][x] + v[y][x - 1] + v[y][x + 1]) / 4.0;
                sharp.values[y][x] = (2.0 * v[y][x] - around).max(0.0);
            }
        }
        sharp
    }

    /// −1 for black and 1 for white, by one level for the whole marker.
    ///
    /// White is judged by the dimmer white cells, since a projector only ever adds light.
    pub fn whiteness_in_even_light(&self) -> Option<Self> {
        let black = quantile(0.5, self.ring(BORDER))?;
        let above_black = black + 0.3 * (quantile(0.4, self.ring(MARGIN))? - black);
        let white = quantile(
            0.3,
            self.ring(MARGIN)
                .chain(self.code())
                .filter(|&value| value > above_black),
        )?;
        let scale = 2.0 / (white - black);
        (white > black + 1.0).then(|| self.map(|value| (value - black) * scale - 1.0))
    }

    /// How much lighter two opposite sides of the border are than the other two, where black is 0 and white 2.
    /// A movement smears the margin into both; a shine or a shadow takes one.
    pub fn smear(&self) -> f32 {
        let Some(whiteness) = self.whiteness_in_even_light() else {
            return 0.0;
        };
        let side =
            |which| quantile(0.5, whiteness.ring(BORDER).skip(which).step_by(4)).unwrap_or(0.0);
        let [top, right, bottom, left] = [0, 1, 2, 3].map(side);
        (top.min(bottom) - left.max(right)).max(left.min(right) - top.max(bottom))
    }

    /// Whether much of the margin is as dark as the border.
    pub fn lacks_margin(&self) -> bool {
        let margin = self
            .whiteness_by_the_code()
            .and_then(|whiteness| quantile(0.3, whiteness.ring(MARGIN)));
        margin.is_some_and(|whiteness| whiteness < -0.7)
    }

    /// −1 for black and 1 for white, where there is no margin to show what white is.
    pub fn whiteness_by_the_code(&self) -> Option<Self> {
        let black = quantile(0.5, self.ring(BORDER))?;
        let middle = black.midpoint(self.code().fold(black, f32::max));
        let white = quantile(0.5, self.code().filter(|&value| value > middle))?;
        Some(self.map(|value| (value - black) * 2.0 / (white - black) - 1.0))
    }

    /// −1 for black and 1 for white, by the black and white cells round each cell.
    pub fn whiteness_in_uneven_light(&self) -> Self {
        let mut known = Self::filled(self.side, 1.0);
        for (ring, colour) in [(MARGIN, -1.0), (BORDER, 0.0)] {
            for y in self.inside(ring) {
                known.values[y][self.inside(ring)].fill(colour);
            }
        }
        vectorised(
            #[inline(always)]
            || {
                // Roots keep a bright neighbour from outvoting those in the same shadow.
                let roots = self.map(f32::sqrt);
                let mut whiteness = roots;
                for _round in 0..3 {
                    let black = roots.mean_near(&known.map(|colour| (-colour).max(0.0)));
                    let white = roots.mean_near(&known.map(|colour| colour.max(0.0)));
                    let span = white.zip(&black, |white, black| {
                        (white - black).max(0.05 * white + 0.01)
                    });
                    let middle = white.zip(&black, |white, black| (white + black) / 2.0);
                    whiteness = roots
                        .zip(&middle, |root, middle| root - middle)
                        .zip(&span, |above, span| 2.0 * above / span);
                    for y in self.inside(BORDER) {
                        for x in self.inside(BORDER) {
                            known.values[y][x] = whiteness.values[y][x].clamp(-1.0, 1.0);
                        }
                    }
                }
                whiteness
            },
        )
    }

    /// For each cell, the weighted mean of the others, the nearest counting most.
    #[inline(always)]
    fn mean_near(&self, weights: &Self) -> Self {
        let sums = self.zip(weights, |value, weight| value * weight).sum_near();
        sums.zip(&weights.sum_near(), |sum, total| sum / total.max(1e-6))
    }

    #[inline(always)]
    fn sum_near(&self) -> Self {
        let nearness = Self {
            side: self.side,
            values: NEARNESS,
        };
        nearness
            .times(self)
            .times(&nearness)
            .zip(self, |all, own| all - own)
    }

    /// As matrices.
    #[inline(always)]
    fn times(&self, other: &Self) -> Self {
        let mut product = Self::filled(self.side, 0.0);
        for (result, factors) in product.values[..self.side].iter_mut().zip(&self.values) {
            let mut sums = [0.0; ROW];
            for (factor, row) in factors.iter().zip(&other.values[..self.side]) {
                for x in 0..ROW {
                    sums[x] += factor * row[x];
                }
            }
            *result = sums;
        }
        product
    }
}

/// How much one row or column counts for another: a fifth as much with each step.
const NEARNESS: [[f32; ROW]; MOST] = {
    let mut table = [[0.0; ROW]; MOST];
    let mut at = 0;
    while at < MOST * MOST {
        let (y, x) = (at / MOST, at % MOST);
        table[y][x] = 1.0 / 5u32.pow(x.abs_diff(y) as u32) as f32;
        at += 1;
    }
    table
};

/// Two places in each cell along an axis, margins included, in marker widths.
fn sample_places(cells: usize, cell_px: f32) -> [f32; 3 * LANES] {
    // Keep a pixel and a half clear of the neighbours, which blur in.
    let spread = (0.5 - 1.5 / cell_px).clamp(0.0, 0.2);
    // A margin may be thinner than a cell, so it is tried close in as well.
    let close = (1.0 / cell_px).clamp(0.15, 0.5);
    std::array::from_fn(|index| {
        let (middle, which) = ((index / 2) as f32 - 0.5, index % 2);
        let place = match index / 2 {
            0 => -[0.5, close][which],
            cell if cell > cells => cells as f32 + [close, 0.5][which],
            _ => middle + [-spread, spread][which],
        };
        place / cells as f32
    })
}
