//! What is measured and recorded of a crowd.

pub mod fitting;
pub mod density;
mod trajectories;

pub use trajectories::TrajectoryFile;
