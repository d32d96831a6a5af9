//! Plans, the starter kit, TUIO and the report.
#![cfg(feature = "internals")]

mod plans;
mod tuio;
