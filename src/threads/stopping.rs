//! The program's wish to end, which loops with a window or a camera heed so that they can tidy up.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

static HEEDED: AtomicBool = AtomicBool::new(false);
static ASKED: AtomicBool = AtomicBool::new(false);

/// Promises that the main thread looks at [`must_stop`] from now on.
pub fn heed_stops() {
    HEEDED.store(true, Relaxed);
}

/// False if asking is no use: nobody listens, or they were asked before.
pub fn ask_to_stop() -> bool {
    HEEDED.load(Relaxed) && !ASKED.swap(true, Relaxed)
}

pub fn must_stop() -> bool {
    ASKED.load(Relaxed)
}
