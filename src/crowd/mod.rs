//! People who find their way over a floor whose obstacles move. See docs/crowd.md.

mod checks;
mod controls;
mod demand;
mod ground;
mod guidance;
mod models;
mod neighbours;
mod person;
mod routing;
mod scripted;
mod simulation;
mod snapshot;

pub use controls::Controls;
pub use models::model_names;
pub use routing::Routing;
pub use scripted::ScriptedRun;
pub use simulation::{Settings, Simulation};
pub use snapshot::{Counts, Origin, Queue, Snapshot, Trip, Walker};

/// The simulated seconds in one step. It never changes, however slow the machine.
pub const STEP_S: f64 = 0.05;

/// Metres in the ground's own frame, or metres a second.
type Vec2 = euclid::default::Vector2D<f32>;
type Random = rand_pcg::Pcg32;

/// People are shared out between threads in batches of this many.
const BATCH: usize = 1024;
