//! People who find their way over a floor whose obstacles move. See docs/crowd.md.

mod checks;
mod connectors;
mod controls;
mod demand;
mod explanation;
mod fields;
mod ground;
mod groups;
mod guidance;
mod models;
mod neighbours;
mod parameters;
mod person;
mod routing;
mod scripted;
mod services;
mod sightlines;
mod simulation;
mod snapshot;
mod turns;

pub use checks::faults_of_connectors;
pub use connectors::{ConnectorState, Ride};
pub use controls::Controls;
pub use explanation::Explanation;
pub use ground::Fault;
pub use models::{Tally, forces, is_validated, model_names, model_of};
pub use parameters::Parameters;
pub use routing::Routing;
pub use scripted::ScriptedRun;
pub use services::{Service, ServiceTally};
pub use sightlines::Sightlines;
pub use simulation::{
    DENSITY_RADIUS_M, DensityGauge, Detour, LEAST_FLOOR_M2, Settings, Simulation,
};
pub use snapshot::{
    Counts, Origin, Queue, Snapshot, Stranded, Trip, Walker, seek, strides_between,
};

/// The simulated seconds in one step. It never changes, however slow the machine.
pub const STEP_S: f64 = 0.05;

/// The nearest whole number of steps.
pub const fn steps_in(seconds: f64) -> u64 {
    (seconds / STEP_S).round() as u64
}

/// Dividing gives 0.15 where multiplying gives 0.15000000000000002.
pub fn seconds_in(steps: u64) -> f64 {
    steps as f64 / STEP_S.recip()
}

/// Metres in the ground's own frame, or metres a second.
pub use glam::Vec2;
type Random = rand_pcg::Pcg32;

/// People are shared out between threads in batches of this many.
const BATCH: usize = 1024;

/// Counter-clockwise, by radians.
fn turned(direction: Vec2, angle: f32) -> Vec2 {
    Vec2::from_angle(angle).rotate(direction)
}
