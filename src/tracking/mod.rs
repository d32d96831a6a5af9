//! From the markers in each frame to steady poses of the models.

mod background;
mod occlusion;
mod pose_filter;
mod sighting;
mod track;
mod tracker;

pub use pose_filter::PoseFilter;
pub use sighting::{PieceCatalogue, Sighting};
pub use tracker::Tracker;
