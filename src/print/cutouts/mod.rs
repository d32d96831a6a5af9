//! Things to cut out, laid on as few sheets as they need.

mod building;
mod front;
mod sticker;
mod token;
mod wall;

use super::pdf::{Align, BLACK, Colour, Document, Page, TextStyle};
use super::sheet::{GREY, NOTE, Printer, RULER_HEIGHT_MM, draw_ruler};
use crate::calibration::target::RULER_MM;
use crate::lettering::Weight;

pub use building::building;
pub use front::FrontMark;
pub use sticker::Sticker;
pub use token::token_card;

const GAP_MM: f64 = 4.0;
const HEADER_MM: f64 = 11.0;
const FOOTER_MM: f64 = RULER_HEIGHT_MM + GAP_MM;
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
const FAINT: Colour = [150; 3];

pub struct Cutout<'a> {
    pub size_mm: [f64; 2],
    /// From its top left corner.
    draw: Box<dyn Fn(&mut Page) + 'a>,
}

impl Cutout<'_> {
    pub fn fits(&self, [width, height]: [f64; 2]) -> bool {
        self.size_mm[0] <= width && self.size_mm[1] <= height
    }
}

/// The width and height that cut-outs have on a sheet.
pub fn room(printer: &Printer) -> [f64; 2] {
    let [across, down] = printer.reach();
    [2.0 * across - 1.0, 2.0 * down - HEADER_MM - FOOTER_MM]
}

/// Each cut-out must fit the [`room`].
pub fn add_sheets(document: &mut Document, title: &str, cutouts: &[Cutout], printer: &Printer) {
    let ([across, down], pages) = (printer.reach(), arrange(cutouts, room(printer)));
    let advice = format!(
        "{} Use matt paper. Cut on the dashes and round the rims, and fold back on the dots. If the ruler is not \
         {RULER_MM} mm long, print again with --ruler-mm LENGTH.",
        printer.how_to_print()
    );
    for (number, placed) in (1..).zip(&pages) {
        printer.add_sheet(document, |page| {
            let left = 0.5 - across;
            let heading = TextStyle {
                size_mm: 3.6,
                ..NAME
            };
            page.text(title, [left, 3.5 - down], heading.within(title, 200.0));
            let count = format!("sheet {number} of {}", pages.len());
            page.text(
                &count,
                [-left, 3.5 - down],
                TextStyle {
                    align: Align::Right,
                    ..NOTE
                },
            );
            let small = TextStyle {
                size_mm: 2.5,
                ..DETAIL
            };
            page.text(
                &advice,
                [left, 8.0 - down],
                small.within(&advice, -2.0 * left),
            );
            for (cutout, [x, y]) in placed {
                page.placed([left + x, HEADER_MM - down + y], 0.0, &cutout.draw);
            }
            draw_ruler(page, down - RULER_HEIGHT_MM);
        });
    }
}

type Placed<'a> = (&'a Cutout<'a>, [f64; 2]);

/// Tallest first, each in the first free corner of the first sheet that has one.
fn arrange<'a>(cutouts: &'a [Cutout], room: [f64; 2]) -> Vec<Vec<Placed<'a>>> {
    let mut cutouts: Vec<&Cutout> = cutouts.iter().collect();
    cutouts.sort_by(|a, b| b.size_mm[1].total_cmp(&a.size_mm[1]));
    let mut pages: Vec<Vec<Placed>> = Vec::new();
    for cutout in cutouts {
        match pages
            .iter_mut()
            .find_map(|page| Some((free_corner(page, cutout.size_mm, room)?, page)))
        {
            Some((corner, page)) => page.push((cutout, corner)),
            None => pages.push(vec![(cutout, [0.0; 2])]),
        }
    }
    pages
}

fn free_corner(page: &[Placed], size: [f64; 2], room: [f64; 2]) -> Option<[f64; 2]> {
    let beyond = |(other, at): &Placed, axis: usize| at[axis] + other.size_mm[axis] + GAP_MM;
    let [lefts, tops] = [0, 1].map(|axis| {
        let mut edges: Vec<f64> = page
            .iter()
            .map(|other| beyond(other, axis))
            .chain([0.0])
            .collect();
        edges.retain(|edge| edge + size[axis] <= room[axis]);
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        edges
    });
    let clears = |corner: [f64; 2], other: &Placed| {
        (0..2).any(|axis| {
            corner[axis] >= beyond(other, axis)
                || corner[axis] + size[axis] + GAP_MM <= other.1[axis]
        })
    };
    let mut corners = tops
        .iter()
        .flat_map(|&top| lefts.iter().map(move |&left| [left, top]));
    corners.find(|&corner| page.iter().all(|other| clears(corner, other)))
}

fn cut(page: &mut Page, line: &[[f64; 2]]) {
    page.line(line, 0.2, &[1.5, 1.0], GREY);
}

fn fold(page: &mut Page, line: &[[f64; 2]]) {
    page.line(line, 0.2, &[0.2, 0.8], FAINT);
}
