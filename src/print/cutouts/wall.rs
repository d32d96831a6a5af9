//! A paper model's walls and glue tabs.

use super::{DETAIL, NAME, fold};
use crate::print::pdf::{Align, Colour, Page, TextStyle};
use crate::scene::Piece;

pub const TAB_MM: f64 = 7.0;
const WALL: Colour = [238, 232, 220];
const GLAZING: Colour = [196, 212, 224];
pub const GLUE: Colour = [228; 3];

/// A glue tab on the line from the origin to `length` along x.
pub fn tab(length: f64, depth: f64) -> [[f64; 2]; 4] {
    let bevel = depth.min(length / 2.5);
    [
        [0.0, 0.0],
        [bevel, depth],
        [length - bevel, depth],
        [length, 0.0],
    ]
}

/// A glue tab on a wall's end, from its foot to its top.
pub fn end_tab(length: f64, height: f64) -> [[f64; 2]; 4] {
    tab(height, TAB_MM.min(height / 2.5)).map(|[along, out]| [length + out, height - along])
}

/// From its top left corner, with the tab on its end.
pub fn draw_wall(page: &mut Page, piece: &Piece, length: f64, creases: &[f64]) {
    let height = piece.height_mm;
    page.rectangles([[0.0, 0.0, length, height]], WALL);
    page.polygon(&end_tab(length, height), GLUE);
    let edges = [&[0.0], creases, &[length]].concat();
    for face in edges.windows(2) {
        page.placed([face[0], 0.0], 0.0, |page| {
            draw_front(page, &piece.name, face[1] - face[0], height)
        });
        fold(page, &[[face[1], 0.0], [face[1], height]]);
    }
    if height >= 20.0 {
        let style = TextStyle {
            align: Align::Centre,
            ..DETAIL
        };
        page.placed(
            [length + 2.5, height / 2.0],
            std::f64::consts::FRAC_PI_2,
            |page| page.text("glue", [0.0; 2], style),
        );
    }
}

/// A name over shop windows.
fn draw_front(page: &mut Page, name: &str, width: f64, height: f64) {
    const BAY_MM: f64 = 13.0;
    let size_mm = (height / 3.5).min(5.0);
    let sign = TextStyle {
        size_mm,
        align: Align::Centre,
        colour: [60; 3],
        ..NAME
    }
    .within(name, width - 6.0);
    if sign.size_mm >= 2.0 {
        page.text(name, [width / 2.0, 1.5 * size_mm], sign);
    }
    let bays = ((width - 4.0) / BAY_MM).floor();
    let top = 2.2 * size_mm;
    let foot = height - 5.0;
    if bays >= 1.0 && foot - top >= 4.0 {
        let left = (width - bays * BAY_MM) / 2.0 + 1.0;
        let window = |bay: u32| {
            [
                left + f64::from(bay) * BAY_MM,
                top,
                BAY_MM - 2.0,
                foot - top,
            ]
        };
        page.rectangles((0..bays as u32).map(window), GLAZING);
    }
}
