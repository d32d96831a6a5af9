//! Markers to cut out and stick on models.

use anyhow::{Result, bail};
use image::RgbImage;

use super::pdf::{Align, BLACK, Document, Page, TextStyle, WHITE};
use super::sheet::{GREY, NOTE, Printer, RULER_HEIGHT_MM, draw_ruler};
use crate::calibration::target::RULER_MM;
use crate::lettering::Weight;

const GAP_MM: f64 = 4.0;
const HEADER_MM: f64 = 11.0;
const FOOTER_MM: f64 = RULER_HEIGHT_MM + GAP_MM;
/// The strip below the white margin, for the name.
const TAB_MM: f64 = 8.0;
/// Left of the name is the arrow.
const INDENT_MM: f64 = 6.0;
const NAME: TextStyle = TextStyle {
    size_mm: 3.2,
    weight: Weight::Bold,
    align: Align::Left,
    colour: BLACK,
};
const DETAIL: TextStyle = TextStyle {
    size_mm: 2.2,
    weight: Weight::Regular,
    colour: GREY,
    ..NAME
};

#[derive(Clone)]
pub struct Sticker {
    pub name: String,
    /// The marker's number, or its pattern's name.
    pub marker: String,
    /// With its black border.
    pub picture: RgbImage,
    pub side_mm: f64,
}

impl Sticker {
    /// White paper round the black square, which the detector needs on a dark roof.
    fn margin_mm(&self) -> f64 {
        (self.side_mm / 6.0).clamp(3.0, 12.0)
    }

    fn detail(&self) -> String {
        format!("marker {} · {} mm", self.marker, self.side_mm)
    }

    fn square_mm(&self) -> f64 {
        self.side_mm + 2.0 * self.margin_mm()
    }

    /// Wider than the square only for a name that would be too small to read.
    fn size_mm(&self) -> [f64; 2] {
        let text = NAME
            .width_of(&self.name)
            .max(DETAIL.width_of(&self.detail()));
        let tab = (0.7 * text + INDENT_MM + 1.5).min(120.0);
        [self.square_mm().max(tab), self.square_mm() + TAB_MM]
    }

    fn draw(&self, page: &mut Page, [left, top]: [f64; 2]) {
        let ([width, height], square) = (self.size_mm(), self.square_mm());
        let (right, fold, bottom) = (left + width, top + square, top + height);
        let corner = [left, top].map(|edge| edge + self.margin_mm());
        draw_marker(page, &self.picture, corner, self.side_mm);
        let cut = [
            [left, fold],
            [left, top],
            [left + square, top],
            [left + square, fold],
            [right, fold],
            [right, bottom],
            [left, bottom],
            [left, fold],
        ];
        page.line(&cut, 0.15, &[1.5, 1.0], [150; 3]);
        page.line(
            &[[left, fold], [left + square, fold]],
            0.12,
            &[0.2, 0.8],
            [170; 3],
        );
        let arrow = [[3.2, 1.9], [4.9, 5.9], [3.2, 5.0], [1.5, 5.9]];
        page.polygon(&arrow.map(|[x, y]| [left + x, fold + y]), GREY);
        for (text, style, drop) in [(&self.name, NAME, 3.8), (&self.detail(), DETAIL, 6.7)] {
            let shrink = ((width - INDENT_MM - 1.5) / style.width_of(text)).min(1.0);
            let size_mm = style.size_mm * shrink;
            page.text(
                text,
                [left + INDENT_MM, fold + drop],
                TextStyle { size_mm, ..style },
            );
        }
    }
}

/// As many pages as the stickers need, largest first.
pub fn marker_sheets(title: &str, stickers: &[Sticker], printer: &Printer) -> Result<Vec<u8>> {
    let [across, down] = printer.reach();
    let pages = arrange(
        stickers,
        [2.0 * across - 1.0, 2.0 * down - HEADER_MM - FOOTER_MM],
    )?;
    let mut document = Document::new(title);
    for (number, placed) in (1..).zip(&pages) {
        printer.add_sheet(&mut document, |page| {
            let left = 0.5 - across;
            let heading = TextStyle {
                size_mm: 3.6,
                ..NAME
            };
            let size_mm = heading.size_mm * (200.0 / heading.width_of(title)).min(1.0);
            page.text(title, [left, 3.5 - down], TextStyle { size_mm, ..heading });
            let count = format!("page {number} of {}", pages.len());
            page.text(
                &count,
                [-left, 3.5 - down],
                TextStyle {
                    align: Align::Right,
                    ..NOTE
                },
            );
            let advice = format!(
                "{} Use matt paper, and cut on the dashes. Arrows point to the top. If the ruler \
                 is not {RULER_MM} mm long, print again with --ruler-mm LENGTH.",
                printer.how_to_print()
            );
            page.text(
                &advice,
                [left, 8.0 - down],
                TextStyle {
                    size_mm: 2.5,
                    ..DETAIL
                },
            );
            for (sticker, [x, y]) in placed {
                sticker.draw(page, [left + x, HEADER_MM - down + y]);
            }
            draw_ruler(page, down - RULER_HEIGHT_MM);
        });
    }
    document.finish()
}

type Placed<'a> = (&'a Sticker, [f64; 2]);

/// Fills rows, and then pages.
fn arrange(stickers: &[Sticker], [width, height]: [f64; 2]) -> Result<Vec<Vec<Placed<'_>>>> {
    let mut stickers: Vec<&Sticker> = stickers.iter().collect();
    stickers.sort_by(|a, b| b.side_mm.total_cmp(&a.side_mm));
    let mut pages = vec![Vec::new()];
    let (mut x, mut y, mut next_row) = (0.0, 0.0, 0.0);
    for sticker in stickers {
        let [wide, tall] = sticker.size_mm();
        if tall > height {
            bail!(
                "The {} mm marker of \"{}\" does not fit on the paper; make it {} mm or less.",
                sticker.side_mm,
                sticker.name,
                (height - (tall - sticker.side_mm)).floor()
            );
        }
        if x + wide > width {
            (x, y) = (0.0, next_row);
        }
        if y + tall > height {
            pages.push(Vec::new());
            (x, y, next_row) = (0.0, 0.0, 0.0);
        }
        let last = pages.len() - 1;
        pages[last].push((sticker, [x, y]));
        x += wide + GAP_MM;
        next_row = f64::max(next_row, y + tall + GAP_MM);
    }
    Ok(pages)
}

/// Black and white cells become one shape, which prints with exact edges and no seams.
pub(super) fn draw_marker(
    page: &mut Page,
    picture: &RgbImage,
    [left, top]: [f64; 2],
    side_mm: f64,
) {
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
