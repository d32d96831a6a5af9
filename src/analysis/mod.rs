//! What is measured and recorded of a crowd.

mod trajectories;

pub use trajectories::TrajectoryFile;
