//! Four corners in a picture, and the perspective map from a unit square onto them.

use super::lanes::Lanes;
use crate::geometry::{CameraPx, Point};

pub type Pixel = euclid::Vector2D<f32, CameraPx>;

/// Clockwise as the picture is seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quad(pub [Pixel; 4]);

impl Quad {
    pub fn corners(&self) -> [Point<CameraPx>; 4] {
        self.0.map(|corner| corner.to_f64().to_point())
    }

    fn sides(&self) -> [Pixel; 4] {
        std::array::from_fn(|k| self.0[(k + 1) % 4] - self.0[k])
    }

    pub fn centre(&self) -> Pixel {
        self.0.iter().sum::<Pixel>() / 4.0
    }

    pub fn area(&self) -> f32 {
        let [a, b, c, d] = self.0;
        (c - a).cross(d - b) / 2.0
    }

    /// The distance across it the narrow way.
    pub fn width(&self) -> f32 {
        let longest = self
            .sides()
            .iter()
            .map(|side| side.square_length())
            .fold(0.0, f32::max);
        self.area() / longest.sqrt()
    }

    /// Whether a square could look like this through a camera.
    pub fn could_be_square(&self) -> bool {
        let sides = self.sides();
        let lengths = sides.map(|side| side.length());
        (0..4).all(|k| {
            let (next, opposite) = ((k + 1) % 4, (k + 2) % 4);
            sides[k].cross(sides[next]) > 0.25 * lengths[k] * lengths[next]
                && lengths[k] > 0.15 * lengths[next]
                && lengths[k] > 0.45 * lengths[opposite]
        })
    }

    /// Whether `other` is this same thing, or a part of it.
    pub fn covers(&self, other: Self) -> bool {
        let centre = other.centre();
        (0..4).all(|k| (self.0[(k + 1) % 4] - self.0[k]).cross(centre - self.0[k]) > 0.0)
            && other.area() < 2.0 * self.area()
    }

    /// Whether each corner is within `slack` pixels of one of the other's.
    pub fn is_near(&self, other: Self, slack: f32) -> bool {
        let is_matched = |a: &Pixel| {
            other
                .0
                .iter()
                .any(|b| (*a - *b).square_length() < slack * slack)
        };
        self.0.iter().all(is_matched)
    }

    /// The nearest parallelogram.
    pub fn without_perspective(&self) -> Self {
        let [a, b, c, d] = self.0;
        let twist = (a - b + c - d) / 4.0;
        Self([a - twist, b + twist, c - twist, d + twist])
    }

    /// Scaled about its centre.
    pub fn grown(&self, factor: f32) -> Self {
        let centre = self.centre();
        Self(self.0.map(|corner| centre + (corner - centre) * factor))
    }

    /// From where to where it crosses the level line at `y`.
    pub fn span_at(&self, y: f32) -> Option<[f32; 2]> {
        let mut crossings = (0..4).filter_map(|k| {
            let (a, b) = (self.0[k], self.0[(k + 1) % 4]);
            ((a.y > y) != (b.y > y)).then(|| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y))
        });
        let (a, b) = (crossings.next()?, crossings.next()?);
        Some([a.min(b), a.max(b)])
    }

    /// The same shape, starting from corner `first`.
    pub fn starting_at(mut self, first: usize) -> Self {
        self.0.rotate_left(first);
        self
    }

    pub fn projection(&self) -> Projection {
        let [origin, right, far, down] = self.0;
        let (a, b, skew) = (right - far, down - far, origin - right + far - down);
        let keystone = [skew.cross(b), a.cross(skew)].map(|k| k / a.cross(b));
        Projection {
            origin,
            axes: [
                (right - origin) * (1.0 + keystone[0]),
                (down - origin) * (1.0 + keystone[1]),
            ],
            keystone,
        }
    }
}

/// From (0, 0) at a quad's first corner and (1, 1) at its third, to pixels.
#[derive(Clone, Copy)]
pub struct Projection {
    origin: Pixel,
    axes: [Pixel; 2],
    keystone: [f32; 2],
}

impl Projection {
    pub fn at(&self, [u, v]: [f32; 2]) -> Pixel {
        self.origin
            + (self.axes[0] * u + self.axes[1] * v)
                / (1.0 + self.keystone[0] * u + self.keystone[1] * v)
    }

    /// Eight places at once, as x and y.
    #[inline(always)]
    pub fn all(&self, [u, v]: [Lanes; 2]) -> [Lanes; 2] {
        let nearness = 1.0 / (1.0 + self.keystone[0] * u + self.keystone[1] * v);
        let [right, down] = self.axes;
        [
            self.origin.x + (right.x * u + down.x * v) * nearness,
            self.origin.y + (right.y * u + down.y * v) * nearness,
        ]
    }
}

/// A place in the unit square, from its distances in the direction of `axis` and of the other.
#[inline(always)]
pub fn on_axis<T>(axis: usize, across: T, along: T) -> [T; 2] {
    if axis == 0 {
        [across, along]
    } else {
        [along, across]
    }
}
