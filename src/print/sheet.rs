//! What every printed sheet has: a paper size, a correction for the printer, and a ruler.

use image::RgbImage;

use super::pdf::{Align, BLACK, Colour, Document, Page, TextStyle, WHITE};
use crate::calibration::target::RULER_MM;
use crate::lettering::Weight;

pub const GREY: Colour = [90; 3];
pub const NOTE: TextStyle = TextStyle {
    size_mm: 3.0,
    weight: Weight::Regular,
    align: Align::Centre,
    colour: BLACK,
};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub enum Paper {
    A4,
    Letter,
}

#[derive(Clone, Copy, Debug)]
pub struct Printer {
    pub paper: Paper,
    /// How long this printer made the ruler of an uncorrected sheet.
    pub ruler_mm: f64,
}

impl Printer {
    /// Landscape, which leaves the ruler room.
    fn page_mm(&self) -> [f64; 2] {
        match self.paper {
            Paper::A4 => [297.0, 210.0],
            Paper::Letter => [279.4, 215.9],
        }
    }

    fn enlargement(&self) -> f64 {
        RULER_MM / self.ruler_mm
    }

    /// Half the width and height that can be drawn on, in printed millimetres.
    pub(super) fn reach(&self) -> [f64; 2] {
        // A printer that shrinks the page adds a blank edge of its own.
        const BLANK_EDGE_MM: f64 = 6.0;
        self.page_mm()
            .map(|length| (length / 2.0 - BLANK_EDGE_MM).min(length / 2.0 / self.enlargement()))
    }

    /// `draw` works in printed millimetres from the page's centre, y down.
    pub(super) fn add_sheet(&self, document: &mut Document, draw: impl FnOnce(&mut Page)) {
        document.add_page(self.page_mm(), |page| {
            page.transform(
                [self.enlargement(); 2],
                self.page_mm().map(|length| length / 2.0),
            );
            draw(page);
        });
    }

    /// What to tell the reader about the print dialogue.
    pub fn how_to_print(&self) -> String {
        match self.ruler_mm == RULER_MM {
            true => "Print at 100 % (actual size), on one side only.".to_owned(),
            false => format!(
                "Corrected for a {} mm ruler: print as before, on one side only.",
                self.ruler_mm
            ),
        }
    }
}

pub const RULER_HEIGHT_MM: f64 = 7.5;

/// Centred, with its ticks and numbers hanging below `top`.
pub fn draw_ruler(page: &mut Page, top: f64) {
    let left = -RULER_MM / 2.0;
    let numbers = TextStyle {
        size_mm: 2.6,
        ..NOTE
    };
    page.line(&[[left, top], [-left, top]], 0.15, &[], BLACK);
    for mm in 0..=RULER_MM as u32 {
        let (x, is_end) = (left + f64::from(mm), mm % RULER_MM as u32 == 0);
        let length = match mm % 10 {
            0 => 4.0,
            5 => 2.8,
            _ => 1.6,
        };
        page.line(&[[x, top], [x, top + length]], 0.15, &[], BLACK);
        if mm % 10 == 0 {
            let weight = if is_end {
                Weight::Bold
            } else {
                Weight::Regular
            };
            page.text(
                &mm.to_string(),
                [x, top + 7.0],
                TextStyle { weight, ..numbers },
            );
        }
    }
    let unit = TextStyle {
        align: Align::Left,
        ..numbers
    };
    page.text("mm", [4.0 - left, top + 7.0], unit);
}

/// Black and white cells become one shape, which prints with exact edges and no seams.
pub fn draw_marker(page: &mut Page, picture: &RgbImage, [left, top]: [f64; 2], side_mm: f64) {
    if picture
        .pixels()
        .any(|pixel| pixel.0 != BLACK && pixel.0 != WHITE)
    {
        return page.picture(picture, [left, top, side_mm, side_mm]);
    }
    let cell = side_mm / f64::from(picture.width());
    let black = picture
        .enumerate_pixels()
        .filter(|(_, _, pixel)| pixel.0 == BLACK);
    let cells = black.map(|(x, y, _)| {
        [
            left + f64::from(x) * cell,
            top + f64::from(y) * cell,
            cell,
            cell,
        ]
    });
    page.rectangles(cells, BLACK);
}
