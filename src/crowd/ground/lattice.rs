//! Evenly spaced points over the floor, row by row.

use std::ops::Range;

use super::Segment;
use crate::crowd::Vec2;

#[derive(Clone, Copy, Debug, Default)]
pub struct Lattice {
    /// Where node 0 is.
    pub origin: Vec2,
    pub spacing: f32,
    pub columns: usize,
    pub rows: usize,
    per_metre: f32,
}

impl Lattice {
    /// Covers the box from zero to `size`, with two nodes to spare on every side. The spacing is
    /// `finest` unless that takes more than about `most_nodes`.
    pub fn covering(size: Vec2, finest: f32, most_nodes: usize) -> Self {
        let by_area = (size.x * size.y / most_nodes as f32).sqrt();
        let spacing = finest.max(by_area);
        let count = |length: f32| (length / spacing).ceil() as usize + 4;
        Self {
            origin: Vec2::splat(-1.5 * spacing),
            spacing,
            columns: count(size.x),
            rows: count(size.y),
            per_metre: 1.0 / spacing,
        }
    }

    /// Moved back by a share of the spacing each way, and still covering as much.
    pub fn shifted(self, share: Vec2) -> Self {
        Self {
            origin: self.origin - share * self.spacing,
            columns: self.columns + 1,
            rows: self.rows + 1,
            ..self
        }
    }

    pub fn nodes(&self) -> usize {
        self.columns * self.rows
    }

    pub fn position(&self, node: usize) -> Vec2 {
        self.at(node % self.columns, node / self.columns)
    }

    pub fn at(&self, column: usize, row: usize) -> Vec2 {
        self.origin + Vec2::new(column as f32, row as f32) * self.spacing
    }

    /// In columns and rows.
    #[inline]
    pub fn scaled(&self, point: Vec2) -> Vec2 {
        (point - self.origin) * self.per_metre
    }

    #[inline]
    pub fn nearest(&self, point: Vec2) -> usize {
        let scaled = self.scaled(point);
        let column = ((scaled.x + 0.5) as u32 as usize).min(self.columns - 1);
        let row = ((scaled.y + 0.5) as u32 as usize).min(self.rows - 1);
        row * self.columns + column
    }

    /// The four nodes round `point`, lower left first, with their bilinear weights.
    #[inline]
    pub fn around(&self, point: Vec2) -> [(usize, f32); 4] {
        let scaled = self.scaled(point);
        let column = (scaled.x as u32).min(self.columns as u32 - 2);
        let row = (scaled.y as u32).min(self.rows as u32 - 2);
        let (x, y) = (scaled.x - column as f32, scaled.y - row as f32);
        let node = row as usize * self.columns + column as usize;
        [
            (node, (1.0 - x) * (1.0 - y)),
            (node + 1, x * (1.0 - y)),
            (node + self.columns, (1.0 - x) * y),
            (node + self.columns + 1, x * y),
        ]
    }

    pub fn columns_between(&self, low: f32, high: f32) -> Range<usize> {
        self.between(low - self.origin.x, high - self.origin.x, self.columns)
    }

    pub fn rows_between(&self, low: f32, high: f32) -> Range<usize> {
        self.between(low - self.origin.y, high - self.origin.y, self.rows)
    }

    fn between(&self, low: f32, high: f32, count: usize) -> Range<usize> {
        let end = ((high * self.per_metre + 1.0) as usize).min(count);
        ((low * self.per_metre).ceil() as usize).min(end)..end
    }

    /// Visits each node within `reach` of `segment`, with its distance.
    pub fn near(&self, segment: &Segment, reach: f32, mut visit: impl FnMut(usize, f32)) {
        let (from, to) = (segment.from, segment.to());
        for row in self.rows_between(from.y.min(to.y) - reach, from.y.max(to.y) + reach) {
            let y = self.at(0, row).y;
            let x_at = |y: f32| {
                from.x + segment.along.x * ((y - from.y) / segment.along.y).clamp(0.0, 1.0)
            };
            let (a, b) = if segment.along.y.abs() < 1e-3 {
                (from.x, to.x)
            } else {
                (x_at(y - reach), x_at(y + reach))
            };
            for column in self.columns_between(a.min(b) - reach, a.max(b) + reach) {
                let distance = segment.distance(self.at(column, row));
                if distance <= reach {
                    visit(row * self.columns + column, distance);
                }
            }
        }
    }
}

/// Points of the unit square, of which any run covers it evenly: Roberts's R2 sequence.
pub fn scattered(index: u64) -> Vec2 {
    const STRIDES: [u64; 2] = [0xc13f_a9a9_02a6_328f, 0x91e1_0da5_c79e_7b1c];
    let share = |stride: u64| (index.wrapping_mul(stride) >> 40) as f32 / (1 << 24) as f32;
    STRIDES.map(share).into()
}
