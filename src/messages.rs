//! Messages for the person at the terminal.

/// Like `eprintln!`, which would panic when the log's disk is full or its reader has gone.
macro_rules! tell {
    ($($words:tt)*) => {{
        use std::io::Write as _;
        writeln!(std::io::stderr(), $($words)*).ok();
    }};
}
pub(crate) use tell;
