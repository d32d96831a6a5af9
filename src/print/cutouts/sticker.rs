//! A marker to stick on a model.

use image::RgbImage;

use super::{Cutout, DETAIL, NAME, cut, fold};
use crate::print::pdf::Page;
use crate::print::sheet::{GREY, draw_marker};

/// The strip below the white margin, for the name.
const TAB_MM: f64 = 8.0;
/// Left of the name is the arrow.
const INDENT_MM: f64 = 6.0;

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
    /// Wider than the square only for a name that would be too small to read.
    pub fn cutout(self) -> Cutout<'static> {
        let text = NAME
            .width_of(&self.name)
            .max(DETAIL.width_of(&self.detail()));
        let tab = (0.7 * text + INDENT_MM + 1.5).min(120.0);
        let size_mm = [self.square_mm().max(tab), self.square_mm() + TAB_MM];
        Cutout {
            size_mm,
            draw: Box::new(move |page| self.draw(page, size_mm)),
        }
    }

    /// White paper round the black square, which the detector needs on a dark roof.
    pub(super) fn margin_mm(&self) -> f64 {
        (self.side_mm / 6.0).clamp(3.0, 12.0)
    }

    /// The marker alone, centred on the origin.
    pub(super) fn draw_centred(&self, page: &mut Page) {
        draw_marker(page, &self.picture, [-self.side_mm / 2.0; 2], self.side_mm);
    }

    fn detail(&self) -> String {
        format!("marker {} · {} mm", self.marker, self.side_mm)
    }

    fn square_mm(&self) -> f64 {
        self.side_mm + 2.0 * self.margin_mm()
    }

    fn draw(&self, page: &mut Page, [right, bottom]: [f64; 2]) {
        let square = self.square_mm();
        draw_marker(page, &self.picture, [self.margin_mm(); 2], self.side_mm);
        cut(
            page,
            &[
                [0.0, 0.0],
                [square, 0.0],
                [square, square],
                [right, square],
                [right, bottom],
                [0.0, bottom],
                [0.0, 0.0],
            ],
        );
        fold(page, &[[0.0, square], [square, square]]);
        let arrow = [[3.2, 1.9], [4.9, 5.9], [3.2, 5.0], [1.5, 5.9]];
        page.polygon(&arrow.map(|[x, y]| [x, square + y]), GREY);
        for (text, style, drop) in [(&self.name, NAME, 3.8), (&self.detail(), DETAIL, 6.7)] {
            page.text(
                text,
                [INDENT_MM, square + drop],
                style.within(text, right - INDENT_MM - 1.5),
            );
        }
    }
}
