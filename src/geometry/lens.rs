//! A pinhole with OpenCV's distortion model.

use nalgebra::{Matrix2, Matrix3, Vector2, Vector3};

use super::Point;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Intrinsics<U> {
    /// Width and height of the picture.
    pub size: [u32; 2],
    /// In pixels, along x and y.
    pub focal: [f64; 2],
    pub centre: Point<U>,
    /// k1, k2, p1, p2, k3, k4, k5, k6.
    pub distortion: [f64; 8],
}

impl<U> Intrinsics<U> {
    /// No distortion, and the axis through the middle of the picture.
    pub fn ideal(size: [u32; 2], focal: f64) -> Self {
        let [x, y] = size.map(|pixels| (f64::from(pixels) - 1.0) / 2.0);
        Self {
            size,
            focal: [focal; 2],
            centre: Point::new(x, y),
            distortion: [0.0; 8],
        }
    }

    pub fn matrix(&self) -> Matrix3<f64> {
        let ([fx, fy], centre) = (self.focal, self.centre);
        Matrix3::new(fx, 0.0, centre.x, 0.0, fy, centre.y, 0.0, 0.0, 1.0)
    }

    /// The pixel that sees a point in the lens's own frame: x right, y down, z ahead.
    pub fn project(&self, point: Vector3<f64>) -> Point<U> {
        self.pixel_of(self.bend(point.xy() / point.z))
    }

    /// From where a pinhole would show a thing to where this lens does.
    pub fn distort(&self, ideal: Point<U>) -> Point<U> {
        self.pixel_of(self.bend(self.slope_of(ideal)))
    }

    /// The inverse of [`Intrinsics::distort`], by Newton's method.
    pub fn undistort(&self, pixel: Point<U>) -> Point<U> {
        const NUDGE: f64 = 1e-6;
        let wanted = self.slope_of(pixel);
        let mut slope = wanted;
        for _ in 0..12 {
            let bent = self.bend(slope);
            if (bent - wanted).norm_squared() < 1e-18 {
                break;
            }
            let change = [Vector2::x(), Vector2::y()]
                .map(|axis| (self.bend(slope + axis * NUDGE) - bent) / NUDGE);
            let jacobian = Matrix2::from_columns(&change);
            // Beyond the fold of the polynomial there is no inverse.
            match jacobian
                .try_inverse()
                .filter(|_| jacobian.determinant() > 0.02)
            {
                Some(inverse) => slope -= inverse * (bent - wanted),
                None => break,
            }
        }
        self.pixel_of(slope)
    }

    /// The picture's corner pixels, clockwise from its top left.
    pub fn corners(&self) -> [Point<U>; 4] {
        let [right, bottom] = self.size.map(|pixels| f64::from(pixels) - 1.0);
        [[0.0, 0.0], [right, 0.0], [right, bottom], [0.0, bottom]].map(Point::from)
    }

    fn bend(&self, slope: Vector2<f64>) -> Vector2<f64> {
        let [k1, k2, p1, p2, k3, k4, k5, k6] = self.distortion;
        let (x, y, r2) = (slope.x, slope.y, slope.norm_squared());
        let radial =
            (1.0 + r2 * (k1 + r2 * (k2 + r2 * k3))) / (1.0 + r2 * (k4 + r2 * (k5 + r2 * k6)));
        Vector2::new(
            x * radial + 2.0 * p1 * x * y + p2 * (r2 + 2.0 * x * x),
            y * radial + p1 * (r2 + 2.0 * y * y) + 2.0 * p2 * x * y,
        )
    }

    fn slope_of(&self, pixel: Point<U>) -> Vector2<f64> {
        Vector2::new(
            (pixel.x - self.centre.x) / self.focal[0],
            (pixel.y - self.centre.y) / self.focal[1],
        )
    }

    fn pixel_of(&self, slope: Vector2<f64>) -> Point<U> {
        Point::new(
            self.centre.x + slope.x * self.focal[0],
            self.centre.y + slope.y * self.focal[1],
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::CameraPx;

    #[test]
    fn undistorting_undoes_a_strong_barrel_up_to_the_corners() {
        let mut lens = Intrinsics::<CameraPx>::ideal([1920, 1080], 1200.0);
        lens.distortion[..4].copy_from_slice(&[-0.3, 0.1, 0.001, -0.002]);
        for corner in lens.corners() {
            let ideal = lens.undistort(corner);
            assert!(ideal.distance_to(corner) > 100.0);
            assert!(lens.distort(ideal).distance_to(corner) < 1e-4);
        }
    }
}
