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

/// A panic ends the program anyway, so a lock that one has poisoned is taken all the same.
pub fn locked<T>(mutex: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    mutex
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
