//! What leaves the table for paper and other programs.

mod marker_sheets;
pub mod pdf;
mod sheet;
mod target_sheet;
pub mod tuio;

pub use marker_sheets::{Sticker, marker_sheets};
pub use sheet::{Paper, Printer};
pub use target_sheet::target_sheet;
