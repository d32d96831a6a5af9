//! The layers' measurements, gathered from one view after another.

use std::sync::Arc;

use serde::Serialize;

use super::View;
use crate::analysis::density::FloorGrid;
use crate::crowd::{Snapshot, strides_between};
use crate::scene::{Layout, Scene};

/// How long density and delay are remembered, in simulated seconds.
const DENSITY_S: f64 = 2.0;
const DELAY_S: f64 = 30.0;
/// Each of Fruin's levels for walkways begins at about this share of the density at which it does for queues.
const QUEUEING_HEAD: f32 = 0.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Layer {
    Service,
    Footfall,
    DesireLines,
    Delay,
}

impl Layer {
    pub const ALL: [Self; 4] = [
        Self::Service,
        Self::Footfall,
        Self::DesireLines,
        Self::Delay,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Service => "Level of service",
            Self::Footfall => "Footfall",
            Self::DesireLines => "Desire lines",
            Self::Delay => "Delay",
        }
    }
}

/// One value for each cell of a [`FloorGrid`].
pub type Heat = Vec<f32>;

/// Those that are switched on.
#[derive(Serialize)]
pub struct LayerGrids {
    /// People on a square metre, those in queues counting for less.
    pub density: Option<Heat>,
    /// People past a metre.
    pub footfall: Option<Heat>,
    /// Seconds lost a minute on a square metre.
    pub delay: Option<Heat>,
}

/// By cell, for one layout. Measuring a large plan takes long, so it is no part of the review's own step.
pub struct LayerTally {
    pub layout: Layout,
    pub grid: FloorGrid,
    /// The last crowd that was added.
    pub crowd: Arc<Snapshot>,
    since_s: f64,
    heads: Vec<f32>,
    walked_m: Vec<f32>,
    /// Seconds lost per second.
    losing: Vec<f32>,
}

impl LayerTally {
    /// For the models where they last rested. `None` if the scene has no floor.
    pub fn new(scene: &Scene, view: &View) -> Option<Self> {
        let grid = FloorGrid::new(scene, scene.floor.as_ref()?, &view.rested);
        Some(Self {
            layout: view.rested.clone(),
            crowd: view.crowd.clone(),
            since_s: view.crowd.time_s,
            heads: grid.zeros(),
            walked_m: grid.zeros(),
            losing: grid.zeros(),
            grid,
        })
    }

    pub fn add(&mut self, crowd: &Arc<Snapshot>) {
        let elapsed_s = crowd.time_s - self.crowd.time_s;
        if elapsed_s <= 0.0 {
            return;
        }
        // A plain mean at first, so that a fresh layer is right at once.
        let [for_heads, for_delay] = [DENSITY_S, DELAY_S].map(|memory_s| {
            (elapsed_s / memory_s.min(crowd.time_s - self.since_s)).min(1.0) as f32
        });
        fade(&mut self.heads, for_heads);
        fade(&mut self.losing, for_delay);
        for (before, walker) in strides_between(&self.crowd, crowd) {
            let Some(cell) = self.grid.cell_under_feet(walker) else {
                continue;
            };
            self.heads[cell] += for_heads * walker.waits_at.map_or(1.0, |_| QUEUEING_HEAD);
            self.walked_m[cell] += before.at.distance_to(walker.at) as f32;
            self.losing[cell] +=
                for_delay * (1.0 - walker.speed / walker.free_speed).clamp(0.0, 1.0);
        }
        self.crowd = crowd.clone();
    }

    pub fn grids(&self, shown: &[Layer]) -> LayerGrids {
        let heat = |layer, amounts: &[f32], factor: f32| {
            let per_area = || self.grid.per_area(amounts).into_iter();
            (shown.contains(&layer)).then(|| per_area().map(|value| value * factor).collect())
        };
        LayerGrids {
            density: heat(Layer::Service, &self.heads, 1.0),
            // Metres walked on a square metre are people past a metre.
            footfall: heat(Layer::Footfall, &self.walked_m, 1.0),
            delay: heat(Layer::Delay, &self.losing, 60.0),
        }
    }
}

/// Goes to exactly zero in the end, as tiny numbers are slow.
fn fade(values: &mut [f32], share: f32) {
    for value in values {
        *value = if *value < 1e-6 {
            0.0
        } else {
            *value * (1.0 - share)
        };
    }
}
