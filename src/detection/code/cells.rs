//! The brightness of a marker's cells, and ways to tell white from black under different light.

use crate::detection::plane::View;
use crate::detection::quad::Quad;
use crate::detection::simd::vectorised;

/// The largest code with its border and a ring of margin.
const MOST: usize = 11;

type Grid = [[f32; MOST]; MOST];

/// One value for each cell of a marker and of the margin round it.
#[derive(Clone, Copy)]
pub struct Cells {
    side: usize,
    values: Grid,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Part {
    Margin,
    Border,
    Code,
}

impl Cells {
    /// `cells` is the count along the quad's side.
    pub fn sample(picture: View, quad: Quad, cells: usize) -> Self {
        let (side, projection) = (cells + 2, quad.projection());
        let cell_px = quad.width() / cells as f32;
        // Keep a pixel and a half clear of the neighbours, which blur in.
        let spread = (0.5 - 1.5 / cell_px).clamp(0.0, 0.2);
        // A margin may be thinner than a cell, so it is tried close in as well.
        let close = (1.0 / cell_px).clamp(0.15, 0.5);
        let pair = |index: usize| {
            let places = match index {
                0 => [-0.5, -close],
                _ if index == side - 1 => [cells as f32 + close, cells as f32 + 0.5],
                _ => [index as f32 - 0.5 - spread, index as f32 - 0.5 + spread],
            };
            places.map(|place| place / cells as f32)
        };
        let pairs: [_; MOST] = std::array::from_fn(pair);
        let mut result = Self {
            side,
            values: Grid::default(),
        };
        vectorised(
            #[inline(always)]
            || {
                for (y, &[top, bottom]) in pairs[..side].iter().enumerate() {
                    for (x, &[left, right]) in pairs[..side].iter().enumerate() {
                        let (xs, ys) =
                            projection.all([left, right, left, right], [top, top, bottom, bottom]);
                        let [a, b, c, d] = picture.sample(xs, ys);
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

    fn part(&self, x: usize, y: usize) -> Part {
        match x.min(y).min(self.side - 1 - x.max(y)) {
            0 => Part::Margin,
            1 => Part::Border,
            _ => Part::Code,
        }
    }

    /// Row by row.
    pub fn each(&self, mut visit: impl FnMut(Part, f32)) {
        for y in 0..self.side {
            for x in 0..self.side {
                visit(self.part(x, y), self.values[y][x]);
            }
        }
    }

    fn map(&self, change: impl Fn(usize, usize, f32) -> f32) -> Self {
        let mut changed = *self;
        for y in 0..self.side {
            for x in 0..self.side {
                changed.values[y][x] = change(x, y, self.values[y][x]);
            }
        }
        changed
    }

    /// The value that `share` of the chosen cells lie below.
    fn quantile(&self, share: f32, chosen: impl Fn(Part, f32) -> bool) -> Option<f32> {
        let (mut values, mut count) = ([0; MOST * MOST], 0);
        self.each(|part, value| {
            values[count] = (value * 64.0) as i32;
            count += usize::from(chosen(part, value));
        });
        let rank = (share * count as f32) as usize;
        (count > 0).then(|| *values[..count].select_nth_unstable(rank).1 as f32 / 64.0)
    }

    /// Gives thin parts back the contrast that blur took from them.
    pub fn sharpened(&self) -> Self {
        let v = &self.values;
        self.map(|x, y, value| match self.part(x, y) {
            Part::Margin => value,
            _ => (value
                + 0.25 * (4.0 * value - v[y - 1][x] - v[y + 1][x] - v[y][x - 1] - v[y][x + 1]))
                .max(0.0),
        })
    }

    /// −1 for black and 1 for white, by one level for the whole marker.
    ///
    /// White is judged by the dimmer white cells, since a projector only ever adds light.
    pub fn whiteness_in_even_light(&self) -> Option<Self> {
        let black = self.quantile(0.5, |part, _| part == Part::Border)?;
        let margin = self.quantile(0.4, |part, _| part == Part::Margin)?;
        let above_black = black + 0.3 * (margin - black);
        let white = self.quantile(0.3, |part, value| {
            part != Part::Border && value > above_black
        })?;
        (white > black + 1.0)
            .then(|| self.map(|_, _, value| 2.0 * (value - black) / (white - black) - 1.0))
    }

    /// −1 for black and 1 for white, by the black and white cells round each cell.
    pub fn whiteness_in_uneven_light(&self) -> Self {
        // Roots keep a bright neighbour from outvoting those in the same shadow.
        let roots = self.map(|_, _, value| value.sqrt());
        let mut whiteness = self.map(|_, _, _| 0.0);
        for _round in 0..3 {
            let known = whiteness.map(|x, y, guess| match self.part(x, y) {
                Part::Margin => 1.0,
                Part::Border => -1.0,
                Part::Code => guess.clamp(-1.0, 1.0),
            });
            let [black, white] = [-1.0, 1.0]
                .map(|colour| roots.mean_near(&known.map(|_, _, k| (k * colour).max(0.0))));
            whiteness = roots.map(|x, y, root| {
                let (black, white) = (black.values[y][x], white.values[y][x]);
                (2.0 * root - black - white) / (white - black).max(0.05 * white + 0.01)
            });
        }
        whiteness
    }

    /// For each cell, the weighted mean of the others, the nearest counting most.
    fn mean_near(&self, weights: &Self) -> Self {
        let sums = self
            .map(|x, y, value| value * weights.values[y][x])
            .sum_near();
        let totals = weights.sum_near();
        sums.map(|x, y, sum| sum / totals.values[y][x].max(1e-6))
    }

    fn sum_near(&self) -> Self {
        const FALL: f32 = 0.2;
        let smear_and_flip = |grid: &Grid| {
            let (mut smeared, mut down, mut up) = (*grid, [0.0; MOST], [0.0; MOST]);
            for y in 1..self.side {
                let mirrored = self.side - 1 - y;
                for x in 0..MOST {
                    down[x] = FALL * (down[x] + grid[y - 1][x]);
                    up[x] = FALL * (up[x] + grid[mirrored + 1][x]);
                    smeared[y][x] += down[x];
                    smeared[mirrored][x] += up[x];
                }
            }
            std::array::from_fn(|x| std::array::from_fn(|y| smeared[y][x]))
        };
        let all: Grid = smear_and_flip(&smear_and_flip(&self.values));
        self.map(|x, y, own| all[y][x] - own)
    }
}
