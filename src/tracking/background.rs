//! A slow, coarse memory of how the bare table looks.

use image::GrayImage;

use crate::camera::Tint;
use crate::geometry::{Bounds, CameraPx, Point, Vector, median};

const COLUMNS: u32 = 200;
/// Grey levels a second: a hand that hovers for a few seconds is not learnt.
const LEARNING_RATE: f32 = 5.0;
/// In this time a hand that is going somewhere moves by two cells, and one that trembles does not.
const MOMENT_S: f64 = 0.18;
/// Blue or red difference, in levels, that is more than noise and white balance make.
const OTHER_HUE: f32 = 7.0;

/// How one place looks.
#[derive(Clone, Copy, Debug)]
pub struct Look {
    pub level: f32,
    /// Blue and red difference; 0 from a grey camera.
    pub chroma: [f32; 2],
}

impl Look {
    const UNKNOWN: Self = Self {
        level: f32::NAN,
        chroma: [0.0; 2],
    };

    pub fn times(self, gain: f32) -> Self {
        Self {
            level: self.level * gain,
            chroma: self.chroma.map(|part| part * gain),
        }
    }

    pub fn is_as_bright_as(self, seen: Self) -> bool {
        (seen.level - self.level).abs() < 0.09 * self.level + 4.0
    }

    /// Whatever their brightness, so that a shadow has the hue of what it falls on.
    pub fn has_hue_of(self, seen: Self) -> bool {
        let [blue, red] = self.times((seen.level + 4.0) / (self.level + 4.0)).chroma;
        (blue - seen.chroma[0]).hypot(red - seen.chroma[1]) < OTHER_HUE
    }

    pub fn is_like(self, seen: Self) -> bool {
        self.is_as_bright_as(seen) && self.has_hue_of(seen)
    }
}

#[derive(Default)]
pub struct BackgroundModel {
    cell_px: u32,
    grid: [u32; 2],
    /// By cell; unknown where a model has stood since the start.
    bare: Vec<Look>,
    /// The newest frame, in the light in which `bare` was learnt.
    now: Vec<Look>,
    /// Two earlier ones, of which the first is one to two [`MOMENT_S`] old; and the age of the second.
    before: [Vec<Look>; 2],
    age_s: f64,
    hidden: Vec<bool>,
    /// How much brighter each row is than when it was learnt. A rolling shutter turns flicker into bands.
    gains: Vec<f32>,
}

impl BackgroundModel {
    pub fn cell_px(&self) -> f64 {
        f64::from(self.cell_px)
    }

    pub fn gain_at(&self, point: Point<CameraPx>) -> f32 {
        let row = (point.y / self.cell_px()) as usize;
        self.gains
            .get(row)
            .or(self.gains.last())
            .map_or(1.0, |&gain| gain)
    }

    /// Follows the room's light at once, and learns everything outside `hidden` slowly.
    pub fn learn(
        &mut self,
        frame: &GrayImage,
        tint: Option<&Tint>,
        hidden: &[Bounds<CameraPx>],
        elapsed_s: f64,
    ) {
        if self.bare.is_empty() {
            self.cell_px = frame.width().div_ceil(COLUMNS).max(2);
            self.grid = [frame.width(), frame.height()].map(|pixels| pixels / self.cell_px);
            self.bare = vec![Look::UNKNOWN; (self.grid[0] * self.grid[1]) as usize];
            self.now.clone_from(&self.bare);
            self.before = [self.bare.clone(), self.bare.clone()];
        }
        self.mark_hidden(hidden);
        if self.age_s >= MOMENT_S {
            self.before.swap(0, 1);
            std::mem::swap(&mut self.now, &mut self.before[1]);
            self.age_s = 0.0;
        }
        self.age_s += elapsed_s;
        self.now.clear();
        for [x, y] in (0..self.grid[1]).flat_map(|y| (0..self.grid[0]).map(move |x| [x, y])) {
            self.now.push(look_in(
                frame,
                tint,
                [x, y].map(|at| at * self.cell_px),
                self.cell_px,
            ));
        }
        self.measure_gains();
        let step = LEARNING_RATE * elapsed_s.min(0.2) as f32;
        let towards = |old: f32, new: f32, step: f32| old + (new - old).clamp(-step, step);
        for ((bare, now), _) in
            (self.bare.iter_mut().zip(&self.now).zip(&self.hidden)).filter(|(_, hidden)| !**hidden)
        {
            *bare = match bare.level.is_nan() {
                true => *now,
                false => Look {
                    level: towards(bare.level, now.level, step),
                    chroma: [0, 1].map(|k| towards(bare.chroma[k], now.chroma[k], step / 5.0)),
                },
            };
        }
    }

    fn measure_gains(&mut self) {
        let columns = (self.grid[0] as usize).max(1);
        let of_row = |row: usize| {
            let cells = (row * columns..(row + 1) * columns).step_by(5);
            let known = cells.filter(|&cell| !self.hidden[cell] && self.bare[cell].level > 8.0);
            median(known.map(|cell| f64::from(self.now[cell].level / self.bare[cell].level)))
        };
        let rows: Vec<_> = (0..self.grid[1] as usize).map(of_row).collect();
        let whole = median(rows.iter().flatten().copied()).map_or(1.0, |gain| gain.max(0.05));
        // An arm that lies along a row is no band.
        let gain = |row: &Option<f64>| {
            row.map_or(whole, |gain| gain.clamp(0.8 * whole, 1.25 * whole)) as f32
        };
        self.gains = rows.iter().map(gain).collect();
        for (row, gain) in self.now.chunks_mut(columns).zip(&self.gains) {
            row.iter_mut()
                .for_each(|look| *look = look.times(gain.recip()));
        }
    }

    /// For a place that was learnt while a model stood on it unrecognised.
    pub fn forget(&mut self, place: Bounds<CameraPx>) {
        for cell in self.cells_in(place) {
            self.bare[cell] = Look::UNKNOWN;
        }
    }

    /// How the bare table looked at `point`, if that is known.
    pub fn bare_at(&self, point: Point<CameraPx>) -> Option<Look> {
        Some(self.bare[self.cell_at(point)?]).filter(|bare| !bare.level.is_nan())
    }

    /// How it looks now, in the same light.
    pub fn now_at(&self, point: Point<CameraPx>) -> Option<Look> {
        Some(self.now[self.cell_at(point)?])
    }

    /// How much brighter `area` is than the rest of the room makes it. Somebody's shadow may lie on it.
    pub fn shade_in(&self, area: Bounds<CameraPx>) -> f32 {
        let known = (self.cells_in(area).step_by(3))
            .filter(|&cell| !self.hidden[cell] && self.bare[cell].level > 8.0);
        let ratios = known.map(|cell| f64::from(self.now[cell].level / self.bare[cell].level));
        median(ratios).map_or(1.0, |shade| shade.clamp(0.6, 1.5) as f32)
    }

    /// The middle of what has moved in `area` in the last moment, if that is `least_px` long or more.
    ///
    /// Only what is darker than the table counts, as walkers are brighter; and shadows creep too slowly.
    pub fn movement_in(&self, area: Bounds<CameraPx>, least_px: f64) -> Option<Point<CameraPx>> {
        let shade = self.shade_in(area);
        let has_moved = |cell: usize| {
            let (bare, now, before) = (
                self.bare[cell].times(shade),
                self.now[cell],
                self.before[0][cell],
            );
            let is_hand = |look: Look| {
                look.level < 0.85 * bare.level - 3.0
                    || bare.is_as_bright_as(look) && !bare.has_hue_of(look)
            };
            let has_changed =
                (now.level - before.level).abs() > 0.12 * bare.level || !now.has_hue_of(before);
            has_changed
                && (is_hand(now) && bare.is_like(before) || is_hand(before) && bare.is_like(now))
        };
        let columns = self.grid[0] as usize;
        let is_thick = |&cell: &usize| {
            cell + columns + 1 < self.now.len()
                && [0, 1, columns, columns + 1]
                    .iter()
                    .all(|step| has_moved(cell + step))
        };
        let middle =
            |cell: usize| Vector::new((cell % columns) as f64 + 0.5, (cell / columns) as f64 + 0.5);
        let (sum, count) = (self.cells_in(area).filter(is_thick))
            .fold((Vector::zero(), 0.0), |(sum, count), cell| {
                (sum + middle(cell), count + 1.0)
            });
        (count >= (least_px / self.cell_px()).max(2.0))
            .then(|| (sum * self.cell_px() / count).to_point())
    }

    fn mark_hidden(&mut self, hidden: &[Bounds<CameraPx>]) {
        self.hidden.clear();
        self.hidden.resize(self.bare.len(), false);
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
}

/// Its level is the second darkest of four pixels: a projector only adds light, and its trails are thin.
#[inline]
fn look_in(frame: &GrayImage, tint: Option<&Tint>, [x, y]: [u32; 2], cell_px: u32) -> Look {
    let far = cell_px * 2 / 3;
    let [a, b, c, d] =
        [[0, 0], [far, 0], [0, far], [far, far]].map(|[dx, dy]| frame.get_pixel(x + dx, y + dy)[0]);
    let chroma = tint.and_then(|tint| tint.at([x, y].map(|at| (at + far / 2) as usize)));
    Look {
        level: f32::from(a.min(b).max(c.min(d)).min(a.max(b).min(c.max(d)))),
        chroma: chroma.unwrap_or_default().map(f32::from),
    }
}
