//! How threads talk: newest value wins, and failures come back as errors.

mod newest;
mod panics;
mod stopping;
mod worker;

pub use newest::{Offer, newest};
pub use panics::{catch_panic, panic_is_expected};
pub use stopping::{ask_to_stop, heed_stops, must_stop};
pub use worker::{Worker, yield_to_the_table};
