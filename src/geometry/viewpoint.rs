//! A camera or a projector in relation to the table.

use nalgebra::{Isometry3, Matrix3, Point3};

use super::{Bounds, Homography, Intrinsics, Point, Polygon, TableMm, Vector};

/// A homography for the table's surface, and a position that extends it to other heights.
///
/// Unlike a focal length and a pose, this also fits mirrors and digital keystone correction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Viewpoint<U> {
    pub lens: Intrinsics<U>,
    /// Table millimetres, z up. `None` treats everything as flat.
    pub position: Option<Point3<f64>>,
    to_ideal: Homography<TableMm, U>,
    from_ideal: Homography<U, TableMm>,
}

impl<U> Viewpoint<U> {
    /// `to_ideal` leads to undistorted pixels. `None` if it cannot be inverted.
    pub fn new(
        lens: Intrinsics<U>,
        to_ideal: Homography<TableMm, U>,
        position: Option<Point3<f64>>,
    ) -> Option<Self> {
        let from_ideal = to_ideal
            .inverse()
            .filter(|inverse| inverse.matrix.iter().all(|v| v.is_finite()))?;
        Some(Self {
            lens,
            position,
            to_ideal,
            from_ideal,
        })
    }

    /// A lens whose frame is reached from the table's by `table_to_lens`.
    pub fn posed(lens: Intrinsics<U>, table_to_lens: &Isometry3<f64>) -> Option<Self> {
        let mut plane = table_to_lens.rotation.to_rotation_matrix().into_inner();
        plane.set_column(2, &table_to_lens.translation.vector);
        let to_ideal = Homography::new(lens.matrix() * plane);
        Self::new(
            lens,
            to_ideal,
            Some(table_to_lens.inverse() * Point3::origin()),
        )
    }

    /// A flat view, in which `area` is as large as fits in the middle of the picture.
    pub fn overhead(size: [u32; 2], area: Bounds<TableMm>) -> Self {
        let lens = Intrinsics::ideal(size, f64::from(size[0]));
        let s = (f64::from(size[0]) / area.width()).min(f64::from(size[1]) / area.height());
        let x = lens.centre.x - s * area.center().x;
        let y = lens.centre.y + s * area.center().y;
        Self {
            lens,
            position: None,
            to_ideal: Homography::new(Matrix3::new(s, 0.0, x, 0.0, -s, y, 0.0, 0.0, 1.0)),
            from_ideal: Homography::new(Matrix3::new(1.0, 0.0, -x, 0.0, -1.0, y, 0.0, 0.0, s)),
        }
    }

    pub fn homography(&self) -> &Homography<TableMm, U> {
        &self.to_ideal
    }

    pub fn is_below(&self) -> bool {
        self.position.is_some_and(|position| position.z < 0.0)
    }

    /// The pixel whose ray passes `height` above `point`.
    pub fn pixel(&self, point: Point<TableMm>, height: f64) -> Point<U> {
        self.lens
            .distort(self.to_ideal.apply(self.shadow(point, height)))
    }

    /// Where a pixel's ray is at `height`.
    pub fn on_table(&self, pixel: Point<U>, height: f64) -> Point<TableMm> {
        let ground = self.from_ideal.apply(self.lens.undistort(pixel));
        match self.position {
            Some(eye) => ground.lerp(Point::new(eye.x, eye.y), height / eye.z),
            None => ground,
        }
    }

    /// Where the ray through a raised point meets the table.
    pub fn shadow(&self, point: Point<TableMm>, height: f64) -> Point<TableMm> {
        match self.position {
            // Nothing is seen level with the lens, so stop short of it.
            Some(eye) => point.lerp(
                Point::new(eye.x, eye.y),
                -(height / eye.z).min(0.9) / (1.0 - (height / eye.z).min(0.9)),
            ),
            None => point,
        }
    }

    pub fn pixels_per_mm(&self, at: Point<TableMm>) -> f64 {
        let step = |x, y| self.pixel(at + Vector::new(x, y), 0.0) - self.pixel(at, 0.0);
        step(1.0, 0.0).cross(step(0.0, 1.0)).abs().sqrt()
    }

    /// The part of the table in the picture.
    pub fn coverage(&self) -> Polygon<TableMm> {
        self.lens
            .corners()
            .into_iter()
            .map(|corner| self.on_table(corner, 0.0))
            .collect()
    }

    /// The upright rectangle inside [`Viewpoint::coverage`], for a picture that is nearly upright.
    pub fn inner_bounds(&self) -> Bounds<TableMm> {
        let corners = self.coverage().corners;
        let middle_two = |of: fn(&Point<TableMm>) -> f64| {
            let mut values: Vec<f64> = corners.iter().map(of).collect();
            values.sort_by(f64::total_cmp);
            (values[1], values[2])
        };
        let ((left, right), (bottom, top)) = (middle_two(|p| p.x), middle_two(|p| p.y));
        Bounds::new(Point::new(left, bottom), Point::new(right, top))
    }

    /// The same view in other table coordinates. `change` is a rigid move of the plane, mirrored if `turned_over`.
    pub fn in_frame(
        self,
        change: &Homography<TableMm, TableMm>,
        turned_over: bool,
    ) -> Option<Self> {
        let position = self.position.map(|eye| {
            let moved = change.apply(Point::new(eye.x, eye.y));
            Point3::new(moved.x, moved.y, if turned_over { -eye.z } else { eye.z })
        });
        Self::new(self.lens, change.inverse()?.then(&self.to_ideal), position)
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::Vector3;

    use super::*;
    use crate::geometry::CameraPx;

    #[test]
    fn a_raised_point_is_seen_where_the_lens_projects_it() {
        let mut lens = Intrinsics::<CameraPx>::ideal([1920, 1080], 1800.0);
        lens.distortion[0] = -0.1;
        let pose = Isometry3::new(
            Vector3::new(30.0, -50.0, 1500.0),
            Vector3::new(3.0, 0.1, 0.05),
        );
        let view = Viewpoint::posed(lens, &pose).unwrap();
        let expected = lens.project((pose * Point3::new(400.0, -200.0, 100.0)).coords);
        assert!(
            view.pixel(Point::new(400.0, -200.0), 100.0)
                .distance_to(expected)
                < 1e-6
        );
        assert!(
            view.on_table(expected, 100.0)
                .distance_to(Point::new(400.0, -200.0))
                < 1e-4
        );
    }
}
