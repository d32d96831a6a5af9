//! What leaves the table for paper and other programs.

mod cutouts;
mod kit;
pub mod pdf;
pub mod report;
mod sheet;
mod target_sheet;
pub mod tuio;

pub use cutouts::Sticker;
pub use kit::{Printout, marker_sheets, scene_markers, starter_kit};
pub use sheet::{Paper, Printer};
pub use target_sheet::target_sheet;
