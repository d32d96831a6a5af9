//! Every coordinate carries its plane in its type, so that two planes cannot be mixed up.

use std::f64::consts::{PI, TAU};

macro_rules! planes {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq)]
        pub struct $name;
    )*};
}

planes! {
    /// Camera pixels: x right, y down, centres at whole numbers.
    CameraPx,
    /// Projector pixels: x right, y down, centres at whole numbers.
    ProjectorPx,
    /// Millimetres on the table, right-handed seen from above.
    TableMm,
    /// Metres of the real place, right-handed seen from above.
    SiteM
}

pub type Point<U> = euclid::Point2D<f64, U>;
pub type Vector<U> = euclid::Vector2D<f64, U>;
pub type Bounds<U> = euclid::Box2D<f64, U>;

/// Where a rigid thing stands.
#[derive(Debug, Default, Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(bound = "")]
pub struct Pose<U> {
    pub centre: Point<U>,
    /// Radians, counter-clockwise.
    pub angle: f64,
}

impl<U: Copy> Pose<U> {
    pub fn new(x: f64, y: f64, angle: f64) -> Self {
        Self {
            centre: Point::new(x, y),
            angle,
        }
    }

    /// The pose that best puts each pair's first point, in the thing's own frame, on its second.
    pub fn fit(pairs: &[(Point<U>, Point<U>)]) -> Self {
        let sum = pairs.iter().fold([Vector::zero(); 2], |sum, (a, b)| {
            [sum[0] + a.to_vector(), sum[1] + b.to_vector()]
        });
        let [own, seen] = sum.map(|sum| (sum / pairs.len() as f64).to_point());
        let (sin, cos) = pairs.iter().fold((0.0, 0.0), |(sin, cos), &(a, b)| {
            (
                sin + (a - own).cross(b - seen),
                cos + (a - own).dot(b - seen),
            )
        });
        let turned = Self::new(0.0, 0.0, f64::atan2(sin, cos));
        Self {
            centre: seen - turned.place(own).to_vector(),
            ..turned
        }
    }

    /// From the thing's own frame to the plane.
    pub fn place(&self, local: Point<U>) -> Point<U> {
        let (sin, cos) = self.angle.sin_cos();
        self.centre + Vector::new(cos * local.x - sin * local.y, sin * local.x + cos * local.y)
    }

    /// The same heading, moved within its own frame.
    pub fn shifted(&self, x: f64, y: f64) -> Self {
        Self {
            centre: self.place(Point::new(x, y)),
            ..*self
        }
    }

    /// From the plane to the thing's own frame.
    pub fn local(&self, point: Point<U>) -> Point<U> {
        let (sin, cos) = self.angle.sin_cos();
        let offset = point - self.centre;
        Point::new(
            cos * offset.x + sin * offset.y,
            cos * offset.y - sin * offset.x,
        )
    }
}

/// Steps along x and y to the eight places round something, in the order in which a label tries them.
pub const COMPASS: [[f64; 2]; 8] = [
    [0.0, 1.0],
    [0.0, -1.0],
    [1.0, 0.0],
    [-1.0, 0.0],
    [1.0, 1.0],
    [-1.0, 1.0],
    [1.0, -1.0],
    [-1.0, -1.0],
];

/// The same direction, from −π to π.
pub fn wrap_angle(radians: f64) -> f64 {
    (radians + PI).rem_euclid(TAU) - PI
}
