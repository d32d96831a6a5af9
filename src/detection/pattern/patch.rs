//! A marker seen square on, from which any part can be read at any coarseness.

use crate::detection::lanes::{LANES, Lanes};
use crate::detection::plane::GreyView;
use crate::detection::quad::Quad;
use crate::threads::vectorised;

const SIDE: usize = 80;
/// The finest grid on which pictures are compared.
pub const FINEST: usize = 16;

/// Left, top, right and bottom, as shares of the patch's side.
pub type Window = [f32; 4];

pub fn centred(ratio: f32) -> Window {
    [-0.5, -0.5, 0.5, 0.5].map(|edge| 0.5 + edge * ratio)
}

pub struct Patch {
    values: [[f32; SIDE]; SIDE],
    /// The sum of all values above and to the left.
    sums: [[f32; SIDE + 1]; SIDE + 1],
}

impl Patch {
    pub fn new() -> Box<Self> {
        Box::new(Self {
            values: [[0.0; SIDE]; SIDE],
            sums: [[0.0; SIDE + 1]; SIDE + 1],
        })
    }

    pub fn take(&mut self, picture: GreyView, quad: Quad) {
        let projection = quad.projection();
        let place = |index: usize| (index as f32 + 0.5) / SIDE as f32;
        vectorised(
            #[inline(always)]
            || {
                for (y, row) in self.values.iter_mut().enumerate() {
                    for (chunk, values) in row.as_chunks_mut().0.iter_mut().enumerate() {
                        let across = Lanes::from_fn(|k| place(LANES * chunk + k));
                        *values = picture.sample(projection.all([across, place(y).into()])).0;
                    }
                }
            },
        );
        self.add_up();
    }

    /// Holds every value within a range.
    pub fn clip(&mut self, [least, most]: [f32; 2]) {
        self.values
            .as_flattened_mut()
            .iter_mut()
            .for_each(|value| *value = value.max(least).min(most));
        self.add_up();
    }

    /// Makes ink and paper the same everywhere, given their brightness at any place.
    pub fn level(&mut self, ink_and_paper_at: impl Fn([f32; 2]) -> [f32; 2]) {
        const BLOCK: usize = 4;
        for (y, rows) in self.values.chunks_exact_mut(BLOCK).enumerate() {
            for x in 0..SIDE / BLOCK {
                let [ink, paper] = ink_and_paper_at(
                    [x, y].map(|at| (at as f32 + 0.5) * BLOCK as f32 / SIDE as f32),
                );
                let gain = 200.0 / (paper - ink).max(4.0);
                for value in rows
                    .iter_mut()
                    .flat_map(|row| &mut row[BLOCK * x..BLOCK * (x + 1)])
                {
                    *value = ((*value - ink) * gain).clamp(0.0, 200.0);
                }
            }
        }
        self.add_up();
    }

    /// Takes a whole square picture, with sharp pixels.
    pub fn copy(&mut self, picture: &image::GrayImage) {
        let source = |at: usize| ((2 * at + 1) * picture.width() as usize / (6 * SIDE)) as u32;
        for (y, row) in self.values.iter_mut().enumerate() {
            for (x, value) in row.iter_mut().enumerate() {
                let spots =
                    (0..9).map(|k| picture[(source(3 * x + k % 3), source(3 * y + k / 3))][0]);
                *value = spots.map(f32::from).sum::<f32>() / 9.0;
            }
        }
        self.add_up();
    }

    fn add_up(&mut self) {
        for (y, row) in self.values.iter().enumerate() {
            let mut in_row = 0.0;
            for (x, value) in row.iter().enumerate() {
                in_row += value;
                self.sums[y + 1][x + 1] = self.sums[y][x + 1] + in_row;
            }
        }
    }

    /// The values of the square ring `depth` samples in from the outline.
    fn ring(&self, depth: usize) -> impl Iterator<Item = f32> + '_ {
        let (values, far) = (&self.values, SIDE - 1 - depth);
        (depth..far).flat_map(move |k| {
            [
                values[depth][k],
                values[k][far],
                values[far][k + 1],
                values[k + 1][depth],
            ]
        })
    }

    /// The mean of the darkest ring near the outline, and its depth.
    pub fn border(&self) -> (f32, usize) {
        let mean =
            |depth: usize| self.ring(depth).sum::<f32>() / (4 * (SIDE - 1 - 2 * depth)) as f32;
        (1..SIDE / 8)
            .map(|depth| (mean(depth), depth))
            .fold((f32::MAX, 0), |a, b| if b.0 < a.0 { b } else { a })
    }

    /// The usual value of the light parts: a mean in which each counts by its own lightness.
    pub fn light(&self, black: f32) -> f32 {
        let inner = self.values[SIDE / 8..SIDE - SIDE / 8]
            .iter()
            .flat_map(|row| &row[SIDE / 8..SIDE - SIDE / 8]);
        let (squares, sum) = inner
            .map(|value| (value - black).max(0.0))
            .fold((0.0, 1e-6), |(q, s), v| (q + v * v, s + v));
        black + squares / sum
    }

    /// The side of the centred square that holds what is lighter than `level`, from `depth` in.
    pub fn light_extent(&self, level: f32, depth: usize) -> Option<f32> {
        let is_light =
            |&depth: &usize| self.ring(depth).filter(|&value| value > level).count() > SIDE / 16;
        (depth..SIDE / 2).find(is_light).map(Self::side_within)
    }

    /// The share of the patch's side that is left `depth` samples in from the outline.
    pub fn side_within(depth: usize) -> f32 {
        1.0 - 2.0 * depth as f32 / SIDE as f32
    }

    /// The sums of `count` × `count` equal parts of the window, row by row.
    pub fn cells(&self, window: Window, count: usize, cells: &mut [f32]) {
        let cuts = |from: f32, to: f32| -> [(usize, f32); FINEST + 1] {
            std::array::from_fn(|k| {
                let at = ((from + (to - from) * k as f32 / count as f32) * SIDE as f32)
                    .clamp(0.0, SIDE as f32 - 1e-3);
                (at as usize, at - (at as usize) as f32)
            })
        };
        let (columns, rows) = (cuts(window[0], window[2]), cuts(window[1], window[3]));
        let blend = |a: f32, b: f32, share: f32| a + (b - a) * share;
        let sums_along = |(y, down): (usize, f32)| {
            let at = |y: usize, (x, right): (usize, f32)| {
                blend(self.sums[y][x], self.sums[y][x + 1], right)
            };
            columns.map(|column| blend(at(y, column), at(y + 1, column), down))
        };
        let mut above = sums_along(rows[0]);
        for (row, &cut) in cells.chunks_exact_mut(count).zip(&rows[1..=count]) {
            let below = sums_along(cut);
            for (x, cell) in row.iter_mut().enumerate() {
                *cell = below[x + 1] - below[x] - above[x + 1] + above[x];
            }
            above = below;
        }
    }
}
