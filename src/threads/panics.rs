//! The panics of other people's code that must not end the program.

use std::cell::Cell;
use std::panic::{UnwindSafe, catch_unwind};

thread_local! {
    static EXPECTED: Cell<bool> = const { Cell::new(false) };
}

/// `None` if `work` panicked.
pub fn catch_panic<T>(work: impl FnOnce() -> T + UnwindSafe) -> Option<T> {
    let before = EXPECTED.replace(true);
    let outcome = catch_unwind(work);
    EXPECTED.set(before);
    outcome.ok()
}

/// Whether this thread is inside [`catch_panic`].
pub fn panic_is_expected() -> bool {
    EXPECTED.get()
}
