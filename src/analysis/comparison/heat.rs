//! What happened where on the floor.

use crate::analysis::density::{FloorGrid, LEVEL_E};
use crate::crowd::Walker;

/// Sums by cell of a [`FloorGrid`].
#[derive(Clone)]
pub struct Heat {
    person_seconds: Vec<f32>,
    /// Each person-second times the density round it.
    density_felt: Vec<f32>,
    metres: Vec<f32>,
    lost_s: Vec<f32>,
}

/// Values by cell of a [`FloorGrid`], for an average run.
pub struct Maps {
    /// Persons per m², as met by those who were there; 0 where nobody was.
    pub density: Vec<f32>,
    /// People who passed, per metre of width.
    pub footfall: Vec<f32>,
    /// Seconds lost against free walking, per m².
    pub delay: Vec<f32>,
}

impl Heat {
    pub fn new(grid: &FloorGrid) -> Self {
        Self {
            person_seconds: grid.zeros(),
            density_felt: grid.zeros(),
            metres: grid.zeros(),
            lost_s: grid.zeros(),
        }
    }

    /// Takes the crowd to stay as it is for `seconds`. Returns how many are at level E or worse.
    pub fn add(&mut self, grid: &FloorGrid, walkers: &[Walker], seconds: f32) -> usize {
        let density = grid.density(walkers.iter().map(|walker| walker.at));
        let mut crowded = 0;
        for (walker, cell) in walkers
            .iter()
            .filter_map(|walker| Some((walker, grid.cell_of(walker.at)?)))
        {
            self.person_seconds[cell] += seconds;
            self.density_felt[cell] += seconds * density[cell];
            self.metres[cell] += seconds * walker.speed;
            self.lost_s[cell] += seconds * (1.0 - walker.speed / walker.free_speed).max(0.0);
            crowded += usize::from(density[cell] >= LEVEL_E);
        }
        crowded
    }

    pub fn maps<'a>(
        grid: &FloorGrid,
        runs: impl ExactSizeIterator<Item = &'a Self> + Clone,
    ) -> Maps {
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
            density: (felt.iter().zip(time))
                .map(|(felt, time)| if time > 0.0 { felt / time } else { 0.0 })
                .collect(),
            footfall: mean(|heat| &heat.metres),
            delay: mean(|heat| &heat.lost_s),
        }
    }
}
