//! Where a model's people are served, go in or come out.

use super::{Cutout, DETAIL, cut};
use crate::geometry::{Point, TableMm};
use crate::geometry::{SiteM, nearest_on_segment};
use crate::print::pdf::{Align, Colour, Page, TextStyle};
use crate::scene::BALUSTRADE_M;
use crate::scene::{Connector, Structure};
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
                PlaceId::Connector(_) => return None,
                PlaceId::Gate(gate) => if site.gates[gate].is_one_way {
                    "▼"
                } else {
                    "▼▲"
                }
                .to_owned(),
            };
            Some(Self { words, ends })
        };
        let of_connector = site
            .connector_on(piece)
            .map(|(_, connector)| Self::of_connector(site, connector));
        site.places_on(piece)
            .filter_map(mark)
            .chain(of_connector.into_iter().flatten())
            .collect()
    }

    /// A lift's door, or a flight's ends, their levels beside them, and its treads.
    fn of_connector(site: &Site, connector: &Connector) -> Vec<Self> {
        let mark = |words: String, ends: [Point<SiteM>; 2]| Self {
            words,
            ends: ends.map(|end| site.scale.to_table(end)),
        };
        let flight = match &connector.structure {
            Structure::Lift(lift) => {
                return Vec::from_iter(
                    lift.door
                        .map(|door| mark(format!("{}: door", connector.name), door)),
                );
            }
            Structure::Flight(flight, _) => flight,
        };
        let across = |along_m, side: f64| {
            [side, -side].map(|side| {
                flight
                    .station_at(along_m)
                    .beside(side * flight.width_m / 2.0)
            })
        };
        let mm_per_m = site.scale.mm_per_m();
        let arrow = |end: usize| {
            connector
                .drive()
                .map_or("", |drive| {
                    if drive.runs_up == (end == 0) {
                        "▲"
                    } else {
                        "▼"
                    }
                })
                .to_owned()
        };
        let beside = |end: usize| {
            let [from, to] = flight.stretch_at([0.0, flight.length_m()][end]);
            let length_m = (to.along_m - from.along_m).min(0.38 * flight.length_m());
            let along = [
                [0.0, length_m],
                [flight.length_m() - length_m, flight.length_m()],
            ][end];
            let out_m = flight.width_m / 2.0 + connector.drive().map_or(0.0, |_| BALUSTRADE_M);
            let words = format!(
                "{}: {} on {}",
                connector.name,
                connector.end_name(end),
                site.levels[connector.levels[end]].name
            );
            mark(
                words,
                along.map(|along_m| flight.station_at(along_m).beside(-out_m)),
            )
        };
        let span = [
            1.5 * BAND_MM / mm_per_m,
            flight.length_m() - 1.5 * BAND_MM / mm_per_m,
        ];
        let treads = flight
            .treads(span, (2.5 / mm_per_m).max(0.3))
            .into_iter()
            .filter(|_| connector.kind.has_steps());
        let markers = connector
            .location
            .piece()
            .map_or(&[][..], |piece| &site.pieces[piece].fiducials);
        let is_clear = |tread: &Self| {
            markers.iter().all(|marker| {
                nearest_on_segment(marker.pose.centre, tread.ends[0], tread.ends[1])
                    .distance_to(marker.pose.centre)
                    > 0.85 * marker.side_mm
            })
        };
        [
            mark(arrow(0), across(0.0, 1.0)),
            mark(arrow(1), across(flight.length_m(), -1.0)),
            beside(0),
            beside(1),
        ]
        .into_iter()
        .chain(
            treads
                .map(|ends| mark(String::new(), ends))
                .filter(is_clear),
        )
        .collect()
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

    pub(super) fn is_near(&self, point: Point<TableMm>) -> bool {
        !self.words.is_empty()
            && nearest_on_segment(point, self.ends[0], self.ends[1]).distance_to(point)
                < 1.5 * BAND_MM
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
        (length > BAND_MM && !self.words.is_empty()).then(|| Cutout {
            size_mm: [length, BAND_MM],
            draw: Box::new(draw),
        })
    }

    /// Thin, so that it takes little from a marker's white margin.
    fn draw(&self, page: &mut Page, length: f64, bottom: f64) {
        if self.words.is_empty() {
            return page.rectangles([[0.0, bottom - 0.1, length, 0.2]], INK);
        }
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
