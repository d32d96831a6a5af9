//! From the markers in each frame to steady poses of the models.

mod backdrop;
mod presence;
mod sighting;
mod steady;
mod track;
mod tracker;

pub use sighting::{Catalogue, Sighting};
pub use steady::Steady;
pub use tracker::{Tracked, Tracker, layout_of};
