//! Four corners in a picture, and the perspective map from a unit square onto them.

use crate::geometry::{CameraPx, Point};

pub type Pixel = euclid::Vector2D<f32, CameraPx>;

/// Clockwise as the picture is seen.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quad(pub [Pixel; 4]);

impl Quad {
    pub fn from_corners(corners: [Point<CameraPx>; 4]) -> Self {
        Self(corners.map(|corner| corner.to_vector().to_f32()))
    }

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

    pub fn contains(&self, point: Pixel) -> bool {
        (0..4).all(|k| (self.0[(k + 1) % 4] - self.0[k]).cross(point - self.0[k]) > 0.0)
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
    #[inline(always)]
    fn depth(&self, [u, v]: [f32; 2]) -> f32 {
        1.0 + self.keystone[0] * u + self.keystone[1] * v
    }

    #[inline(always)]
    pub fn at(&self, place: [f32; 2]) -> Pixel {
        self.origin
            + (self.axes[0] * place[0] + self.axes[1] * place[1]) * self.depth(place).recip()
    }

    /// The pixels that a unit along `axis` covers at `place`.
    #[inline(always)]
    pub fn tangent(&self, place: [f32; 2], axis: usize) -> Pixel {
        (self.axes[axis] - (self.at(place) - self.origin) * self.keystone[axis])
            * self.depth(place).recip()
    }

    /// Many places at once, as x and y.
    #[inline(always)]
    pub fn all<const N: usize>(&self, us: [f32; N], vs: [f32; N]) -> ([f32; N], [f32; N]) {
        let (mut xs, mut ys) = ([0.0; N], [0.0; N]);
        for k in 0..N {
            (xs[k], ys[k]) = self.at([us[k], vs[k]]).to_tuple();
        }
        (xs, ys)
    }
}
