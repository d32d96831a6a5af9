//! From the markers in each frame to steady poses of the models.

mod background;
mod claims;
mod lead;
mod lift;
mod occlusion;
mod patch;
mod pose_filter;
mod sighting;
mod sounding;
mod track;
mod tracker;

pub use lead::Lead;
pub use pose_filter::PoseFilter;
pub use sighting::{PieceCatalogue, Sighting};
pub use sounding::{Projector, Speckle};
pub use tracker::{Standing, Tracker};
