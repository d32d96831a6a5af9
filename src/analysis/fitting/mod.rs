//! Walking parameters found from filmed or simulated crowds. See docs/fitting.md.

pub mod annealing;
mod climb;
mod film;
mod headings;

mod prediction;
mod reader;
mod rows;
mod sheet;
mod study;
mod title;

#[cfg(feature = "internals")]
pub use film::Film;

pub use reader::{Hints, read_film, read_groups};
pub use study::{Method, Study, choose_subjects};
pub use title::{FRAME_RATES, Unit};
