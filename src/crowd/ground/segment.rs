//! A straight piece of wall.

use crate::crowd::Vec2;

/// As a wall, it has the solid on its left.
#[derive(Clone, Copy, Debug, Default)]
pub struct Segment {
    pub from: Vec2,
    pub along: Vec2,
    inverse_square_length: f32,
}

impl Segment {
    pub fn new(from: Vec2, to: Vec2) -> Self {
        let along = to - from;
        Self {
            from,
            along,
            inverse_square_length: 1.0 / along.length_squared().max(1e-12),
        }
    }

    pub fn to(&self) -> Vec2 {
        self.from + self.along
    }

    #[inline]
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        let share = (point - self.from).dot(self.along) * self.inverse_square_length;
        self.from + self.along * share.clamp(0.0, 1.0)
    }

    #[inline]
    pub fn distance(&self, point: Vec2) -> f32 {
        (point - self.nearest(point)).length()
    }

    /// Whether the line from `a` to `b` crosses or touches it.
    #[inline]
    pub fn cuts(&self, a: Vec2, b: Vec2) -> bool {
        let (start, line) = (self.from - a, b - a);
        let sides = [
            self.along.perp_dot(-start),
            self.along.perp_dot(b - self.from),
        ];
        sides[0] * sides[1] <= 0.0
            && sides != [0.0; 2]
            && line.perp_dot(start) * line.perp_dot(start + self.along) <= 0.0
    }
}
