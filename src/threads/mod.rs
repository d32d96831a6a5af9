//! How threads talk: newest value wins, and failures come back as errors.

mod newest;
mod worker;

pub use newest::{Offer, newest};
pub use worker::{Worker, yield_to_the_table};
