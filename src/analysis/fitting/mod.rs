//! Walking parameters found from filmed or simulated crowds. See docs/fitting.md.

pub mod annealing;
mod climb;
mod film;
mod plot;
mod prediction;
mod reader;
mod rows;
mod study;

#[cfg(feature = "internals")]
pub use film::Film;
pub use plot::distributions;
pub use reader::{Hints, Unit, read_film, read_groups};
pub use study::{Method, Statistic, Study, choose_subjects};
