//! A piece as a paper model: one net for a box, or a roof and strips of wall for any other outline.

use super::wall::{GLUE, TAB_MM, draw_wall, end_tab, tab};
use super::{Cutout, DETAIL, FrontMark, NAME, Sticker, cut, fold};
use crate::geometry::{Bounds, Point, Polygon, Pose, TableMm};
use crate::print::pdf::{Align, Page, TextStyle};
use crate::scene::Piece;

/// Lower walls cannot be folded, so such a piece is a flat card.
const LOWEST_WALL_MM: f64 = 8.0;
/// Radians. Round a gentler corner, a wall is bent and not folded.
const CREASE: f64 = 0.35;
/// Radians. A gentler corner leaves no room for a tab between two walls.
const ROOM_FOR_TAB: f64 = 1.0;

/// A side of the roof on the page, with x along it and y away from the roof.
#[derive(Clone, Copy)]
struct Side {
    pose: Pose<TableMm>,
    length: f64,
    /// Radians at its end; above 0 where the roof is convex.
    turn: f64,
}

/// `None` if the paper is too small. Markers that are not well within the roof come on tabs of their own.
pub fn building<'a>(
    piece: &'a Piece,
    markers: &[Sticker],
    fronts: &[FrontMark],
    room: [f64; 2],
) -> Option<Vec<Cutout<'a>>> {
    let on_roof = piece.fiducials.iter().all(|fiducial| {
        let is_inside = |&corner: &Point<TableMm>| {
            piece.shape.contains(corner)
                && piece
                    .shape
                    .rings()
                    .all(|ring| ring.distance_to_edge(corner) >= 2.0)
        };
        fiducial.height_mm == piece.height_mm && fiducial.corners().iter().all(is_inside)
    });
    if on_roof {
        return folded(piece, markers, fronts, room);
    }
    let tabs = markers.iter().map(|marker| {
        Sticker {
            name: format!("{}: tab for its roof", marker.name),
            ..marker.clone()
        }
        .cutout()
    });
    let parts: Vec<_> = tabs.chain(folded(piece, &[], fronts, room)?).collect();
    parts.iter().all(|part| part.fits(room)).then_some(parts)
}

fn folded<'a>(
    piece: &'a Piece,
    markers: &[Sticker],
    fronts: &[FrontMark],
    room: [f64; 2],
) -> Option<Vec<Cutout<'a>>> {
    let rings: Vec<Vec<Side>> = (piece.shape.rings().enumerate())
        .map(|(k, ring)| sides(ring, k > 0))
        .collect();
    let all = rings.concat();
    let roof = |flaps| {
        roof(
            piece,
            markers.to_vec(),
            fronts.to_vec(),
            all.clone(),
            flaps,
            room,
        )
    };
    if piece.height_mm < LOWEST_WALL_MM {
        return Some(vec![roof(Flaps::None)?]);
    }
    let is_box = all.iter().all(|side| side.turn >= ROOM_FOR_TAB);
    if let Some(net) = is_box.then(|| roof(Flaps::Walls)).flatten() {
        return Some(vec![net]);
    }
    let mut parts = vec![roof(Flaps::Tabs)?];
    parts.extend(
        rings
            .iter()
            .flat_map(|ring| strips(piece, ring, room[0] - TAB_MM)),
    );
    parts.iter().all(|part| part.fits(room)).then_some(parts)
}

/// The page's y runs down.
fn on_page(point: Point<TableMm>) -> Point<TableMm> {
    Point::new(point.x, -point.y)
}

fn sides(ring: &Polygon<TableMm>, is_hole: bool) -> Vec<Side> {
    let mut ring = ring.map(on_page);
    if (ring.signed_area() > 0.0) != is_hole {
        ring.corners.reverse();
    }
    let ways: Vec<_> = ring.edges().map(|(from, to)| (from, to - from)).collect();
    let side = |(&(centre, way), &(_, next)): (&(_, euclid::Vector2D<f64, TableMm>), _)| Side {
        pose: Pose {
            centre,
            angle: way.y.atan2(way.x),
        },
        length: way.length(),
        turn: -f64::atan2(way.cross(next), way.dot(next)),
    };
    ways.iter()
        .zip(ways.iter().cycle().skip(1))
        .map(side)
        .collect()
}

#[derive(Clone, Copy, PartialEq)]
enum Flaps {
    None,
    Tabs,
    Walls,
}

impl Flaps {
    /// The cut round the flap of one side.
    fn edge(self, length: f64, height: f64) -> Vec<[f64; 2]> {
        match self {
            Self::None => vec![[0.0, 0.0], [length, 0.0]],
            Self::Tabs => tab(length, TAB_MM.min(height)).to_vec(),
            Self::Walls => [&[[0.0, 0.0], [0.0, height]], &end_tab(length, height)[..]].concat(),
        }
    }
}

/// Turned on the page if it only fits that way.
fn roof<'a>(
    piece: &'a Piece,
    markers: Vec<Sticker>,
    fronts: Vec<FrontMark>,
    sides: Vec<Side>,
    flaps: Flaps,
    room: [f64; 2],
) -> Option<Cutout<'a>> {
    let edge = move |side: &Side| flaps.edge(side.length, piece.height_mm);
    let corners: Vec<_> = (sides.iter())
        .flat_map(|side| {
            edge(side)
                .into_iter()
                .map(|corner| side.pose.place(corner.into()))
        })
        .collect();
    let (turn, bounds) = [0.0, std::f64::consts::FRAC_PI_2]
        .into_iter()
        .find_map(|turn| {
            let bounds = Bounds::from_points(
                corners
                    .iter()
                    .map(|&corner| Pose::new(0.0, 0.0, turn).place(corner)),
            );
            (bounds.width() <= room[0] && bounds.height() <= room[1]).then_some((turn, bounds))
        })?;
    let draw = move |page: &mut Page| {
        page.placed((-bounds.min).to_array(), turn, |page| {
            for side in &sides {
                page.placed(side.pose.centre.to_array(), side.pose.angle, |page| {
                    match flaps {
                        Flaps::None => {}
                        Flaps::Tabs => page.polygon(&edge(side), GLUE),
                        Flaps::Walls => draw_wall(page, piece, side.length, &[]),
                    }
                    if flaps != Flaps::None {
                        fold(page, &[[0.0, 0.0], [side.length, 0.0]]);
                    }
                    cut(page, &edge(side));
                });
            }
            fronts.iter().for_each(|front| front.draw_on_roof(page));
            draw_markers(page, piece, &markers, &fronts);
        });
    };
    Some(Cutout {
        size_mm: bounds.size().to_array(),
        draw: Box::new(draw),
    })
}

/// With the piece's name under the first, where the roof has room.
fn draw_markers(page: &mut Page, piece: &Piece, markers: &[Sticker], fronts: &[FrontMark]) {
    for (fiducial, marker) in piece.fiducials.iter().zip(markers) {
        page.placed(
            on_page(fiducial.pose.centre).to_array(),
            -fiducial.pose.angle,
            |page| {
                marker.draw_centred(page);
                let drop = fiducial.side_mm / 2.0 + marker.margin_mm() + 2.0;
                let style = TextStyle {
                    align: Align::Centre,
                    colour: DETAIL.colour,
                    ..NAME
                }
                .within(&piece.name, fiducial.side_mm);
                let reach = style.width_of(&piece.name) / 2.0;
                let is_on_roof = |x: f64| {
                    piece
                        .shape
                        .contains(fiducial.pose.place(Point::new(x, -drop - 1.0)))
                };
                let is_free = !fronts
                    .iter()
                    .any(|front| front.is_near(fiducial.pose.place(Point::new(0.0, -drop))));
                if is_free && piece.fiducials.len() == 1 && is_on_roof(-reach) && is_on_roof(reach)
                {
                    page.text(&piece.name, [0.0, drop], style);
                }
            },
        );
    }
}

/// The wall round one ring, in lengths that fit the paper.
fn strips<'a>(piece: &'a Piece, ring: &[Side], longest: f64) -> Vec<Cutout<'a>> {
    let (mut whole, mut creases) = (0.0, Vec::new());
    for side in ring {
        whole += side.length;
        creases.extend((side.turn.abs() > CREASE).then_some(whole));
    }
    let (mut strips, mut start) = (Vec::new(), 0.0);
    let even = whole / (whole / longest).ceil();
    while start < whole - 1e-6 {
        let last_crease = creases
            .iter()
            .copied()
            .rfind(|&at| at > start && at <= start + longest);
        let end = last_crease.unwrap_or(whole.min(start + even));
        let inside = creases.iter().filter(|&&at| start < at && at < end);
        let (creases, length): (Vec<f64>, _) = (inside.map(|at| at - start).collect(), end - start);
        let caption = format!(
            "{}: wall {}, counter-clockwise round the roof",
            piece.name,
            strips.len() + 1
        );
        let draw = move |page: &mut Page| {
            draw_wall(page, piece, length, &creases);
            cut(
                page,
                &[Flaps::Walls.edge(length, piece.height_mm), vec![[0.0; 2]]].concat(),
            );
            page.text(
                &caption,
                [1.0, piece.height_mm - 1.2],
                DETAIL.within(&caption, length - 2.0),
            );
        };
        strips.push(Cutout {
            size_mm: [length + TAB_MM, piece.height_mm],
            draw: Box::new(draw),
        });
        start = end;
    }
    strips
}
