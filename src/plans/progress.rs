//! How far the reading of a large file has got, for whoever cares to show it.

use std::sync::OnceLock;

static WATCHER: OnceLock<fn(f64)> = OnceLock::new();

/// It is told the share that is done, and 1 at the end, from any thread.
pub fn watch(watcher: fn(f64)) {
    WATCHER.get_or_init(|| watcher);
}

pub(super) fn report(share: f64) {
    if let Some(watcher) = WATCHER.get() {
        watcher(share);
    }
}

/// Of one of many small steps, which together take the reading from a fifth done to nearly all.
pub(super) fn step(done: usize, all: usize) {
    if done.is_multiple_of((all / 100).max(1)) {
        report(0.2 + 0.75 * done as f64 / all.max(1) as f64);
    }
}
