//! A slow, coarse memory of how the bare table looks.

use image::GrayImage;

use crate::geometry::{Bounds, CameraPx, Point, median};

const COLUMNS: u32 = 200;
/// Grey levels a second: a hand that hovers for a few seconds is not learnt.
const LEARNING_RATE: f32 = 5.0;
/// Each frame learns one row in this many.
const ROW_STRIDE: u32 = 4;

#[derive(Default)]
pub struct BackgroundModel {
    cell_px: u32,
    grid: [u32; 2],
    /// By cell; NaN where a model has stood since the start.
    levels: Vec<f32>,
    hidden: Vec<bool>,
    /// How much brighter the room is than when the levels were learnt.
    gain: f32,
    frames: u32,
}

impl BackgroundModel {
    pub fn cell_px(&self) -> f64 {
        f64::from(self.cell_px)
    }

    pub fn gain(&self) -> f32 {
        self.gain
    }

    /// Follows the room's light at once, and learns everything outside `hidden` slowly.
    pub fn learn(&mut self, frame: &GrayImage, hidden: &[Bounds<CameraPx>], elapsed_s: f64) {
        if self.levels.is_empty() {
            self.cell_px = frame.width().div_ceil(COLUMNS).max(2);
            self.grid = [frame.width(), frame.height()].map(|pixels| pixels / self.cell_px);
            self.levels = vec![f32::NAN; (self.grid[0] * self.grid[1]) as usize];
        }
        self.mark_hidden(hidden);
        let known = (0..self.levels.len())
            .step_by(61)
            .filter(|&cell| !self.hidden[cell] && self.levels[cell] > 8.0);
        let ratios = known.map(|cell| f64::from(self.level_in(frame, cell) / self.levels[cell]));
        self.gain = median(ratios).map_or(1.0, |gain| gain.max(0.05) as f32);
        let step = LEARNING_RATE * ROW_STRIDE as f32 * elapsed_s.min(0.2) as f32;
        for row in (self.frames % ROW_STRIDE..self.grid[1]).step_by(ROW_STRIDE as usize) {
            for cell in (row * self.grid[0]..(row + 1) * self.grid[0]).map(|cell| cell as usize) {
                if !self.hidden[cell] {
                    let (old, new) = (self.levels[cell], self.level_in(frame, cell) / self.gain);
                    self.levels[cell] = if old.is_nan() {
                        new
                    } else {
                        old + (new - old).clamp(-step, step)
                    };
                }
            }
        }
        self.frames = self.frames.wrapping_add(1);
    }

    /// For a place that was learnt while a model stood on it unrecognised.
    pub fn forget(&mut self, place: Bounds<CameraPx>) {
        for cell in self.cells_in(place) {
            self.levels[cell] = f32::NAN;
        }
    }

    /// The level of the bare table at `point` in today's light, and the level there now.
    pub fn compare(&self, frame: &GrayImage, point: Point<CameraPx>) -> Option<(f32, f32)> {
        let cell = self.cell_at(point)?;
        let expected = self.levels[cell] * self.gain;
        (!expected.is_nan()).then(|| (expected, self.level_in(frame, cell)))
    }

    fn mark_hidden(&mut self, hidden: &[Bounds<CameraPx>]) {
        self.hidden.clear();
        self.hidden.resize(self.levels.len(), false);
        for &place in hidden {
            for cell in self.cells_in(place) {
                self.hidden[cell] = true;
            }
        }
    }

    fn cell_at(&self, point: Point<CameraPx>) -> Option<usize> {
        let [x, y] = (point / self.cell_px())
            .floor()
            .try_cast::<u32>()?
            .to_array();
        (x < self.grid[0] && y < self.grid[1]).then(|| (y * self.grid[0] + x) as usize)
    }

    fn cells_in(&self, place: Bounds<CameraPx>) -> impl Iterator<Item = usize> + use<> {
        let ([columns, rows], cell_px) = (self.grid, self.cell_px());
        let span = |from: f64, to: f64, count: u32| {
            (from / cell_px) as u32..((to / cell_px).ceil() as u32).min(count)
        };
        let across = span(place.min.x, place.max.x, columns);
        span(place.min.y, place.max.y, rows)
            .flat_map(move |y| across.clone().map(move |x| (y * columns + x) as usize))
    }

    /// The second darkest of four pixels: a projector only adds light, and its trails are thin.
    fn level_in(&self, frame: &GrayImage, cell: usize) -> f32 {
        let [x, y] = [cell as u32 % self.grid[0], cell as u32 / self.grid[0]]
            .map(|index| index * self.cell_px);
        let far = self.cell_px * 2 / 3;
        let [a, b, c, d] = [[0, 0], [far, 0], [0, far], [far, far]]
            .map(|[dx, dy]| frame.get_pixel(x + dx, y + dy)[0]);
        f32::from(a.min(b).max(c.min(d)).min(a.max(b).min(c.max(d))))
    }
}
