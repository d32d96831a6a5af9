//! What happened where on the floor.

use super::RunObserver;
use crate::analysis::density::{FloorGrid, as_on_a_walkway};
use crate::crowd::Walker;

/// Sums by cell of a [`FloorGrid`].
pub struct Heat<'a> {
    grid: &'a FloorGrid,
    person_seconds: Vec<f32>,
    /// Each person-second times the density round it.
    density_felt: Vec<f32>,
    metres: Vec<f32>,
    lost_s: Vec<f32>,
}

/// Values by cell, for an average run.
pub struct Maps {
    pub grid: FloorGrid,
    /// Persons per m², as met by those who were there; 0 where nobody was.
    pub density: Vec<f32>,
    /// People who passed, per metre of width.
    pub footfall: Vec<f32>,
    /// Seconds lost against free walking, per m².
    pub delay: Vec<f32>,
}

impl RunObserver for Heat<'_> {
    fn sees(&mut self, walkers: &[Walker], densities: &[f32], seconds: f64) {
        let seconds = seconds as f32;
        for (walker, density) in walkers.iter().zip(densities) {
            let Some(cell) = self.grid.cell_under_feet(walker) else {
                continue;
            };
            self.person_seconds[cell] += seconds;
            self.density_felt[cell] += seconds * as_on_a_walkway(walker, *density);
            self.metres[cell] += seconds * walker.speed;
            self.lost_s[cell] += seconds * (1.0 - walker.speed / walker.free_speed).max(0.0);
        }
    }
}

impl<'a> Heat<'a> {
    pub fn new(grid: &'a FloorGrid) -> Self {
        Self {
            grid,
            person_seconds: grid.zeros(),
            density_felt: grid.zeros(),
            metres: grid.zeros(),
            lost_s: grid.zeros(),
        }
    }

    pub fn maps(grid: &FloorGrid, runs: impl ExactSizeIterator<Item = &'a Self> + Clone) -> Maps {
        let mean = |of: fn(&Self) -> &[f32]| {
            let mut mean = grid.zeros();
            for run in runs.clone() {
                mean.iter_mut()
                    .zip(of(run))
                    .for_each(|(mean, value)| *mean += value / runs.len() as f32);
            }
            grid.per_area(&mean)
        };
        let felt = mean(|heat| &heat.density_felt);
        let time = mean(|heat| &heat.person_seconds);
        Maps {
            grid: grid.clone(),
            density: (felt.iter().zip(time))
                .map(|(felt, time)| if time > 0.0 { felt / time } else { 0.0 })
                .collect(),
            footfall: mean(|heat| &heat.metres),
            delay: mean(|heat| &heat.lost_s),
        }
    }
}
