//! One measured crowd, and the scene that repeats it.

use std::path::Path;

use anyhow::Result;
use crowdtable::internals::crowd::{Parameters, Settings};
use crowdtable::internals::scene::Scene;
use serde::Serialize;

use crate::tracks::Tracks;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    Flow,
    Density,
    Speed,
    /// People's mean distance from the nearest wall, which tells whether a queue clings to one.
    OffWall,
    /// Speed again, but published as the mean of many runs.
    #[serde(rename = "speed")]
    FileSpeed,
    /// The share who never arrive.
    Left,
}

impl Quantity {
    /// In units of the error that is thought ordinary. Bounded, so that one locked run does not steer the fit.
    pub fn misfit(self, simulated: f64, measured: f64) -> f64 {
        let ratio = (simulated / measured).clamp(0.4, 2.5).ln();
        match self {
            Self::Flow => ratio / 0.04,
            Self::Density | Self::Speed => ratio / 0.1,
            Self::OffWall | Self::FileSpeed => ratio / 0.06,
            Self::Left => (simulated - measured).min(0.2) / 0.04,
        }
    }
}

/// Gives a value for each of a case's quantities.
pub type Measuring = Box<dyn Fn(&Tracks) -> Vec<f64> + Sync>;

pub struct Case {
    pub name: String,
    /// Cases of one kind are left out of a fit together.
    pub kind: String,
    pub scene: Scene,
    pub seconds: f64,
    pub measured: Vec<(Quantity, f64)>,
    pub measure: Measuring,
    /// `None` where only figures were published.
    pub film: Option<Tracks>,
}

impl Case {
    pub fn simulate(&self, parameters: Parameters, seed: u64) -> Result<Tracks> {
        let settings = Settings {
            parameters,
            ..Settings::seeded(seed)
        };
        Tracks::simulate(&self.scene, settings, self.seconds)
    }

    pub fn misfits(&self, parameters: Parameters, seed: u64) -> Result<Vec<f64>> {
        let values = (self.measure)(&self.simulate(parameters, seed)?);
        let misfit = |(&(quantity, measured), value): (&(Quantity, f64), f64)| {
            quantity.misfit(value, measured)
        };
        Ok(self.measured.iter().zip(values).map(misfit).collect())
    }
}

pub fn scene_of(name: &str, tables: &str) -> Result<Scene> {
    Scene::parse(&format!("format = 1\n{tables}"), Path::new(name))
}

pub fn rectangle([x0, y0, x1, y1]: [f64; 4]) -> String {
    format!("{:?}", [[x0, y0], [x1, y0], [x1, y1], [x0, y1]])
}
