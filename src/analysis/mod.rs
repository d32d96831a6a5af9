//! What is measured and recorded of a crowd.

pub mod comparison;
pub mod density;
pub mod fitting;
mod trajectories;

pub use trajectories::TrajectoryFile;
