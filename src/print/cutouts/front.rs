//! Where a model's people are served, go in or come out.

use super::{Cutout, DETAIL, cut};
use crate::geometry::{Point, TableMm};
use crate::print::pdf::{Align, Colour, Page, TextStyle};
use crate::scene::{Location, PieceId, PlaceId, Site};

const BAND_MM: f64 = 4.0;
const INK: Colour = [0, 114, 178];

#[derive(Clone)]
pub struct FrontMark {
    words: String,
    /// The model is on its left.
    ends: [Point<TableMm>; 2],
}

impl FrontMark {
    pub fn all_on(site: &Site, piece: PieceId) -> Vec<Self> {
        let mark = |place| {
            let Location::OnPiece(_, marks) = site.location_of(place) else {
                return None;
            };
            let (name, ends) = (site.name_of(place), marks.front?);
            let words = match place {
                PlaceId::Goal(_) => format!("{name}: way in"),
                PlaceId::Entrance(_) => format!("{name}: way out"),
                PlaceId::Stop(_) => format!("{name}: front"),
                PlaceId::Gate(gate) => if site.gates[gate].is_one_way {
                    "▼"
                } else {
                    "▼▲"
                }
                .to_owned(),
            };
            Some(Self { words, ends })
        };
        site.places_on(piece).filter_map(mark).collect()
    }

    /// On a roof whose origin is the page's: a band along the front, read from before it.
    pub(super) fn draw_on_roof(&self, page: &mut Page) {
        let [from, to] = self.ends.map(|end| Point::<TableMm>::new(end.x, -end.y));
        let length = from.distance_to(to);
        page.placed(
            from.to_array(),
            (to.y - from.y).atan2(to.x - from.x),
            |page| self.draw(page, length, 0.0),
        );
    }

    /// To stick on a model of one's own.
    pub fn label(&self, room: [f64; 2]) -> Option<Cutout<'static>> {
        let (mark, length) = (
            self.clone(),
            self.ends[0].distance_to(self.ends[1]).min(room[0]),
        );
        let draw = move |page: &mut Page| {
            mark.draw(page, length, BAND_MM);
            cut(
                page,
                &[
                    [0.0, 0.0],
                    [length, 0.0],
                    [length, BAND_MM],
                    [0.0, BAND_MM],
                    [0.0, 0.0],
                ],
            );
        };
        (length > BAND_MM).then(|| Cutout {
            size_mm: [length, BAND_MM],
            draw: Box::new(draw),
        })
    }

    /// Thin, so that it takes little from a marker's white margin.
    fn draw(&self, page: &mut Page, length: f64, bottom: f64) {
        page.rectangles([[0.0, bottom - 1.0, length, 1.0]], INK);
        let style = TextStyle {
            align: Align::Centre,
            colour: INK,
            ..DETAIL
        };
        page.text(
            &self.words,
            [length / 2.0, bottom - 1.6],
            style.within(&self.words, length),
        );
    }
}
