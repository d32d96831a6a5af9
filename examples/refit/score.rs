//! One set of parameters against the measurements, over several seeds.

use anyhow::Result;
use crowdtable::internals::crowd::Parameters;
use rayon::prelude::*;
use serde::Serialize;

use crate::case::{Case, Quantity};
use crate::tracks::mean;

#[derive(Serialize)]
pub struct Score<'a> {
    name: &'a str,
    kind: &'a str,
    is_filmed: bool,
    floor: Vec<[f64; 2]>,
    measured: &'a [(Quantity, f64)],
    by_seed: Vec<Vec<f64>>,
}

pub fn scores<'a>(
    cases: &[&'a Case],
    parameters: Parameters,
    seeds: u64,
) -> Result<Vec<Score<'a>>> {
    let score = |case: &&'a Case| {
        let run = |seed| Ok((case.measure)(&case.simulate(parameters, seed)?));
        Ok(Score {
            name: &case.name,
            kind: &case.kind,
            is_filmed: case.film.is_some(),
            floor: case
                .scene
                .floor
                .iter()
                .flat_map(|floor| &floor.corners)
                .map(|at| at.to_array())
                .collect(),
            measured: &case.measured,
            by_seed: (1..=seeds).map(run).collect::<Result<_>>()?,
        })
    };
    cases.par_iter().map(score).collect()
}

impl Score<'_> {
    /// Each measured value, with the mean error.
    pub fn row(&self) -> String {
        let cell = |(column, &(quantity, measured)): (usize, &(Quantity, f64))| {
            let simulated = mean(self.by_seed.iter().map(|values| values[column]));
            match quantity {
                Quantity::Left if simulated == 0.0 => String::new(),
                Quantity::Left => format!(" {:.1} % never arrive |", 100.0 * simulated),
                _ => format!(
                    " {measured:.2} ({:+.0} %) |",
                    100.0 * (simulated / measured - 1.0)
                ),
            }
        };
        format!(
            "| {} |{}",
            self.name,
            self.measured
                .iter()
                .enumerate()
                .map(cell)
                .collect::<String>()
        )
    }

    pub fn is_filmed(&self) -> bool {
        self.is_filmed
    }

    /// Of each run, in per cent.
    fn errors(&self, of: Quantity) -> impl Iterator<Item = f64> {
        let columns = self
            .measured
            .iter()
            .enumerate()
            .filter(move |(_, (quantity, _))| {
                *quantity == of || (*quantity, of) == (Quantity::FileSpeed, Quantity::Speed)
            });
        columns.flat_map(|(column, (_, measured))| {
            self.by_seed
                .iter()
                .map(move |values| 100.0 * (values[column] / measured - 1.0).abs())
        })
    }
}

/// The mean absolute error of one run in flow, density and speed, and the worst in flow.
pub fn summary(title: &str, scores: &[&Score]) -> String {
    let errors = |quantity| scores.iter().flat_map(move |score| score.errors(quantity));
    let cell = |quantity| match errors(quantity).next() {
        Some(_) => format!(" {:.1} % |", mean(errors(quantity))),
        None => " |".to_owned(),
    };
    let cells = [Quantity::Flow, Quantity::Density, Quantity::Speed]
        .map(cell)
        .concat();
    format!(
        "| {title} |{cells} {:.0} % |",
        errors(Quantity::Flow).fold(0.0, f64::max)
    )
}
