//! Least squares over plain numbers, with derivatives by finite differences.

use levenberg_marquardt::{LeastSquaresProblem, LevenbergMarquardt};
use nalgebra::{DMatrix, DVector, Dyn, Isometry3, Owned, Vector3};

use crate::geometry::{CameraPx, Vector};

/// How far a good corner is expected to miss, in camera pixels. Priors are weighed against it.
const TYPICAL_MISS_PX: f64 = 0.15;
/// Misses beyond this pull less and less, so that a finger on a corner does no harm.
const OUTLIER_PX: f64 = 0.7;

/// What a trial of the parameters gets wrong, in standard deviations.
#[derive(Default)]
pub struct Residuals(Vec<f64>);

impl Residuals {
    pub fn pixels(&mut self, miss: Vector<CameraPx>) {
        let softening =
            (2.0 / (1.0 + (1.0 + miss.square_length() / OUTLIER_PX.powi(2)).sqrt())).sqrt();
        self.0
            .extend((miss * softening / TYPICAL_MISS_PX).to_array());
    }

    /// What to believe while the pictures do not say otherwise.
    pub fn prior(&mut self, off_by: f64, deviation: f64) {
        self.0.push(off_by / deviation);
    }
}

/// Hands out a list of parameters in the order in which it was packed.
pub struct Unpacker<'a>(&'a [f64]);

impl<'a> Unpacker<'a> {
    pub fn new(parameters: &'a [f64]) -> Self {
        Self(parameters)
    }

    pub fn take<const N: usize>(&mut self) -> [f64; N] {
        let (first, rest) = self.0.split_at(N);
        self.0 = rest;
        std::array::from_fn(|k| first[k])
    }

    /// The inverse of [`packed_pose`].
    pub fn pose(&mut self) -> Isometry3<f64> {
        Isometry3::new(Vector3::from(self.take()), Vector3::from(self.take()))
    }
}

pub fn packed_pose(pose: &Isometry3<f64>) -> [f64; 6] {
    let (shift, turn) = (pose.translation.vector, pose.rotation.scaled_axis());
    [shift.x, shift.y, shift.z, turn.x, turn.y, turn.z]
}

pub struct Solution {
    pub parameters: Vec<f64>,
    /// The standard deviation of each parameter.
    pub deviations: Vec<f64>,
}

/// `judge` must report the same number of misses for any parameters.
pub fn minimise(start: Vec<f64>, judge: impl Fn(&[f64], &mut Residuals)) -> Option<Solution> {
    let problem = Problem {
        parameters: start.into(),
        judge,
    };
    let (problem, _) = LevenbergMarquardt::new()
        .with_ftol(1e-7)
        .with_patience(3)
        .minimize(problem);
    let (residuals, jacobian) = (problem.residuals()?, problem.jacobian()?);
    let variance = (residuals.norm_squared() / residuals.len() as f64).max(1.0);
    let covariance = jacobian.tr_mul(&jacobian).cholesky()?.inverse() * variance;
    Some(Solution {
        parameters: problem.parameters.data.into(),
        deviations: covariance.diagonal().iter().map(|v| v.sqrt()).collect(),
    })
}

struct Problem<F> {
    parameters: DVector<f64>,
    judge: F,
}

impl<F: Fn(&[f64], &mut Residuals)> Problem<F> {
    fn misses_at(&self, parameters: &DVector<f64>) -> Option<DVector<f64>> {
        let mut residuals = Residuals::default();
        (self.judge)(parameters.as_slice(), &mut residuals);
        let usable = !residuals.0.is_empty() && residuals.0.iter().all(|miss| miss.is_finite());
        usable.then(|| residuals.0.into())
    }
}

impl<F: Fn(&[f64], &mut Residuals)> LeastSquaresProblem<f64, Dyn, Dyn> for Problem<F> {
    type ResidualStorage = Owned<f64, Dyn>;
    type JacobianStorage = Owned<f64, Dyn, Dyn>;
    type ParameterStorage = Owned<f64, Dyn>;

    fn set_params(&mut self, parameters: &DVector<f64>) {
        self.parameters.copy_from(parameters);
    }

    fn params(&self) -> DVector<f64> {
        self.parameters.clone()
    }

    fn residuals(&self) -> Option<DVector<f64>> {
        self.misses_at(&self.parameters)
    }

    fn jacobian(&self) -> Option<DMatrix<f64>> {
        let here = self.residuals()?;
        let slopes = (0..self.parameters.len()).map(|k| {
            let mut nudged = self.parameters.clone();
            let step = 1e-7 * nudged[k].abs().max(1.0);
            nudged[k] += step;
            Some((self.misses_at(&nudged)? - &here) / step)
        });
        Some(DMatrix::from_columns(&slopes.collect::<Option<Vec<_>>>()?))
    }
}
