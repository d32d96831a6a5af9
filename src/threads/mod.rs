//! How work is run: threads and their channels, vector instructions, and timed stages.

mod newest;
mod panics;
mod simd;
mod stages;
mod stopping;
mod worker;

pub use newest::{NewestSender, newest};
pub use panics::{catch_panic, panic_is_expected};
pub use simd::vectorised;
pub use stages::Stages;
pub use stopping::{ask_to_stop, heed_stops, must_stop};
pub use worker::{Worker, yield_to_the_table};
