//! Perspective maps from one plane to another.

use std::marker::PhantomData;

use nalgebra::{Matrix3, SMatrix, SVector, Vector3};

use super::{Point, Vector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Homography<From, To> {
    pub matrix: Matrix3<f64>,
    planes: PhantomData<(From, To)>,
}

impl<From, To> Homography<From, To> {
    pub fn new(matrix: Matrix3<f64>) -> Self {
        Self {
            matrix,
            planes: PhantomData,
        }
    }

    /// The least-squares map through four or more pairs; `None` if they do not fix one.
    pub fn fit(pairs: &[(Point<From>, Point<To>)]) -> Option<Self> {
        if pairs.len() < 4 {
            return None;
        }
        let from = Homography::<From, From>::normalising(pairs.iter().map(|pair| pair.0));
        let to = Homography::<To, To>::normalising(pairs.iter().map(|pair| pair.1));
        let mut normal = SMatrix::<f64, 8, 8>::zeros();
        let mut right = SVector::<f64, 8>::zeros();
        for &(p, q) in pairs {
            let (p, q) = (from.apply(p), to.apply(q));
            for (row, value) in [
                ([p.x, p.y, 1.0, 0.0, 0.0, 0.0, -q.x * p.x, -q.x * p.y], q.x),
                ([0.0, 0.0, 0.0, p.x, p.y, 1.0, -q.y * p.x, -q.y * p.y], q.y),
            ] {
                let row = SVector::from(row);
                normal += row * row.transpose();
                right += row * value;
            }
        }
        let factors = normal.cholesky()?;
        if factors.l_dirty().diagonal().min() < 1e-6 {
            return None;
        }
        let h = factors.solve(&right);
        let between = Matrix3::new(h[0], h[1], h[2], h[3], h[4], h[5], h[6], h[7], 1.0);
        let matrix = to.matrix.try_inverse()? * between * from.matrix;
        matrix
            .iter()
            .all(|v| v.is_finite())
            .then(|| Self::new(matrix))
    }

    pub fn apply(&self, point: Point<From>) -> Point<To> {
        let mapped = self.matrix * Vector3::new(point.x, point.y, 1.0);
        Point::new(mapped.x / mapped.z, mapped.y / mapped.z)
    }

    pub fn inverse(&self) -> Option<Homography<To, From>> {
        self.matrix.try_inverse().map(Homography::new)
    }

    pub fn then<Next>(&self, next: &Homography<To, Next>) -> Homography<From, Next> {
        Homography::new(next.matrix * self.matrix)
    }
}

impl<U> Homography<U, U> {
    /// Centres points and scales them to about unit size, which keeps a fit well conditioned.
    fn normalising(points: impl ExactSizeIterator<Item = Point<U>> + Clone) -> Self {
        let count = points.len() as f64;
        let mean = points.clone().map(Point::to_vector).sum::<Vector<U>>() / count;
        let spread = points.map(|p| (p.to_vector() - mean).length()).sum::<f64>() / count;
        let s = 1.0 / spread.max(1e-12);
        Self::new(Matrix3::new(
            s,
            0.0,
            -s * mean.x,
            0.0,
            s,
            -s * mean.y,
            0.0,
            0.0,
            1.0,
        ))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{CameraPx, TableMm};

    #[test]
    fn four_pairs_give_back_the_map_and_a_line_of_points_gives_none() {
        let truth: Homography<TableMm, CameraPx> = Homography::new(Matrix3::new(
            1.2, 0.1, 300.0, -0.2, 1.1, 80.0, 1e-4, 2e-4, 1.0,
        ));
        let through = |points: [[f64; 2]; 4]| points.map(|p| (p.into(), truth.apply(p.into())));
        let fitted =
            Homography::fit(&through([[0., 0.], [900., 0.], [900., 500.], [0., 500.]])).unwrap();
        let probe = Point::new(123.0, 456.0);
        assert!(fitted.apply(probe).distance_to(truth.apply(probe)) < 1e-6);
        assert!(Homography::fit(&through([[0., 0.], [1., 1.], [2., 2.], [3., 3.]])).is_none());
    }
}
