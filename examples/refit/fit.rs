//! Gauss-Newton on a noisy simulator: slopes come from a regression over scattered trials.

use anyhow::{Context, Result};
use nalgebra::{DMatrix, DVector};
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

use crate::case::Case;
use crate::sheet::Sheet;

/// All in natural logarithms of the parameters: how far trials scatter, how far the prior lets a
/// parameter go, and how far one step is trusted.
const SCATTER: f64 = 0.09;
const PRIOR_DEVIATION: f64 = 0.4;
const TRUSTED: f64 = 0.1;
/// What a round's trials count for in the next.
const FADING: f64 = 0.7;

struct Trial {
    at: DVector<f64>,
    misfits: DVector<f64>,
    weight: f64,
}

pub struct Fit<'a> {
    sheet: &'a Sheet,
    cases: Vec<&'a Case>,
    pub at: DVector<f64>,
    trials: Vec<Trial>,
    random: rand_pcg::Pcg32,
}

impl<'a> Fit<'a> {
    pub fn new(sheet: &'a Sheet, cases: Vec<&'a Case>, at: DVector<f64>, seed: u64) -> Self {
        Self {
            sheet,
            cases,
            at,
            trials: Vec::new(),
            random: SeedableRng::seed_from_u64(seed),
        }
    }

    /// The same fit, with all that it has learnt from one kind of case forgotten.
    pub fn without(&self, kind: &str) -> Self {
        let kinds = self
            .cases
            .iter()
            .flat_map(|case| case.measured.iter().map(|_| &case.kind));
        let rows: Vec<_> = kinds
            .enumerate()
            .filter(|(_, other)| *other != kind)
            .map(|(row, _)| row)
            .collect();
        let trial = |trial: &Trial| Trial {
            at: trial.at.clone(),
            misfits: trial.misfits.select_rows(&rows),
            ..*trial
        };
        Self {
            cases: self
                .cases
                .iter()
                .copied()
                .filter(|case| case.kind != kind)
                .collect(),
            at: self.at.clone(),
            trials: self.trials.iter().map(trial).collect(),
            random: self.random.clone(),
            sheet: self.sheet,
        }
    }

    /// Runs `pairs` of trials, mirrored about the present point. Gives their mean absolute misfit.
    pub fn explore(&mut self, pairs: usize) -> Result<f64> {
        let mut plans = Vec::new();
        for _ in 0..pairs {
            let offset = self.at.map(|_| {
                if self.random.random() {
                    SCATTER
                } else {
                    -SCATTER
                }
            });
            let seed = u64::from(self.random.random::<u32>());
            plans.extend([(&self.at + &offset, seed), (&self.at - &offset, seed)]);
        }
        let run = |(at, seed): (DVector<f64>, u64)| {
            let parameters = self.sheet.parameters(&at)?;
            let misfits = self.cases.iter().map(|case| case.misfits(parameters, seed));
            Ok(Trial {
                at,
                misfits: misfits.collect::<Result<Vec<_>>>()?.concat().into(),
                weight: 1.0,
            })
        };
        let fresh: Vec<Trial> = plans.into_par_iter().map(run).collect::<Result<_>>()?;
        let misfit = crate::tracks::mean(fresh.iter().map(|trial| trial.misfits.abs().mean()));
        self.trials
            .iter_mut()
            .for_each(|trial| trial.weight *= FADING);
        self.trials.extend(fresh);
        Ok(misfit)
    }

    /// Moves towards the least misfit that the trials so far suggest.
    pub fn step(&mut self) -> Result<()> {
        let (misfits, slopes) = self.response()?;
        let count = self.at.len();
        let (to_prior, damping) = (PRIOR_DEVIATION.powi(-2), TRUSTED.powi(-2));
        let mut step = DVector::zeros(count);
        // Huber's loss, by reweighting: a film that no parameters can match must not bend the rest.
        for _ in 0..10 {
            let weights =
                (&misfits + &slopes * &step).map(|misfit| 1.0 / (misfit.abs() / 1.5).max(1.0));
            let weighted = slopes.transpose() * DMatrix::from_diagonal(&weights);
            let normal =
                &weighted * &slopes + DMatrix::identity(count, count) * (to_prior + damping);
            let downhill = (&self.sheet.prior - &self.at) * to_prior - weighted * &misfits;
            step = normal
                .cholesky()
                .context("The step has no solution")?
                .solve(&downhill);
        }
        self.at += step;
        Ok(())
    }

    /// The misfits at the present point, and their slopes, by ridge regression.
    fn response(&self) -> Result<(DVector<f64>, DMatrix<f64>)> {
        let (count, rows) = (self.at.len(), self.trials[0].misfits.len());
        let mut normal = DMatrix::identity(count + 1, count + 1) * 4.0 * SCATTER * SCATTER;
        let mut sums = DMatrix::zeros(count + 1, rows);
        for trial in &self.trials {
            let terms = (&trial.at - &self.at).insert_row(0, 1.0);
            normal += &terms * terms.transpose() * trial.weight;
            sums += terms * trial.misfits.transpose() * trial.weight;
        }
        let solved = normal
            .cholesky()
            .context("The trials tell nothing")?
            .solve(&sums)
            .transpose();
        Ok((solved.column(0).into(), solved.columns(1, count).into()))
    }
}
