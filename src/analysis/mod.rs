//! What is measured and recorded of a crowd.

pub mod comparison;
pub mod density;
pub mod fitting;
pub mod statistics;
mod trajectories;

pub use statistics::Statistic;
pub use trajectories::TrajectoryFile;
