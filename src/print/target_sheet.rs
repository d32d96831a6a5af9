//! The calibration target on paper.

use anyhow::{Result, ensure};
use image::buffer::ConvertBuffer;

use super::pdf::{Document, TextStyle};
use super::sheet::{NOTE, Printer, RULER_HEIGHT_MM, draw_marker, draw_ruler};
use crate::calibration::target::{self, RULER_MM};
use crate::detection::Dictionary;
use crate::lettering::Weight;

/// White paper round the markers, of about one of their cells.
const QUIET_MM: f64 = 6.0;
const INSTRUCTIONS_MM: f64 = 9.0;

pub fn target_sheet(printer: &Printer) -> Result<Vec<u8>> {
    let mut document = Document::new("crowdtable calibration target");
    add_target(&mut document, printer)?;
    document.finish()
}

pub(super) fn add_target(document: &mut Document, printer: &Printer) -> Result<()> {
    let dictionary = Dictionary::named(target::DICTIONARY)?;
    let edge = target::extent().max.y + QUIET_MM;
    ensure!(
        printer.reach()[1] >= edge + INSTRUCTIONS_MM.max(RULER_HEIGHT_MM),
        "A printer that makes the ruler {0} mm shrinks the page too much to correct; turn off \
         \"fit to page\", or use the sheet as it is with `crowdtable calibrate --ruler-mm {0}`.",
        printer.ruler_mm
    );
    printer.add_sheet(document, |page| {
        for (id, square) in target::markers() {
            let top_left = [square.min.x, -square.max.y];
            draw_marker(page, &dictionary.picture(id).convert(), top_left, square.width());
        }
        let first = format!(
            "crowdtable calibration target. {} Fix it flat to a stiff board or a book.",
            printer.how_to_print()
        );
        let second = format!(
            "If the ruler is not {RULER_MM} mm long, give its length: crowdtable calibrate --ruler-mm LENGTH"
        );
        page.text(&first, [0.0, -edge - 5.0], TextStyle { weight: Weight::Bold, ..NOTE });
        page.text(&second, [0.0, -edge - 0.5], NOTE);
        draw_ruler(page, edge);
    });
    Ok(())
}
