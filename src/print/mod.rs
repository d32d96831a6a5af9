//! What is printed: the calibration sheet, markers, tokens and paper models.

mod cutouts;
mod kit;
pub mod pdf;
mod sheet;
mod target_sheet;

pub use cutouts::Sticker;
pub use kit::{Printout, marker_sheets, scene_markers, starter_kit};
pub use sheet::{Paper, Printer};
pub use target_sheet::target_sheet;
