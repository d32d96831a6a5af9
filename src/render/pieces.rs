//! The light round each model, and the dark on it.

use super::blackout::Blackout;
use super::brush::{Px, line};
use super::levels::FAINT;
use super::signs::{Flow, Sign};
use super::sprite::Sprite;
use super::{Canvas, Sketch, Stage, palette};
use crate::geometry::{Point, Polygon, Region, TableMm};
use crate::scene::{Fiducial, Location, Marks, OnTable, Piece, PlaceId, outward};
use crate::threads::vectorised;

/// The dark margin round a marker: its white border, the calibration's error, and a moving hand's lead.
const MARKER_MARGIN: f64 = 0.18;

pub struct Drawn {
    /// The foot's edges in the picture.
    edges: Vec<[Px; 2]>,
    colour: u32,
    line_radius: f32,
    sign: Sprite,
    /// Laid over everything else, so that no light at all reaches a marker.
    pub dark: Blackout,
    /// The part of the table that the model stands on or shades.
    pub shade: Polygon<TableMm>,
}

impl Drawn {
    /// `is_shown` is false for one on a level that is not.
    pub fn new(stage: &Stage, on_table: &OnTable, is_shown: bool) -> Self {
        let (piece, unit) = (&stage.scene.pieces[on_table.piece], stage.space.unit());
        let foot = piece.shape.map(|corner| on_table.pose.place(corner));
        let site = &stage.scene;
        let (mut marks, mut colour) = (Sketch::new(&stage.projector), palette::TEXT);
        for place in site
            .places_on(on_table.piece)
            .filter(|_| !on_table.is_lifted() && is_shown)
        {
            let sign = Sign::of(site, place);
            match site.location_of(place) {
                Location::OnPiece(
                    _,
                    Marks {
                        front: Some(front), ..
                    },
                ) => {
                    let front = front.map(|end| on_table.pose.place(end));
                    match place {
                        PlaceId::Gate(_) => {
                            mark_lane(&mut marks, &sign, front, &foot.outline, unit)
                        }
                        _ => sign.mark_front(&mut marks, front, false, unit),
                    }
                }
                _ => {
                    sign.arrows(&mut marks, &foot.outline, unit, |_| true);
                    colour = sign.colour;
                }
            }
        }
        // A token is ringed by its read-out, and a stair is drawn whole.
        let rings = foot.rings().filter(|_| {
            !piece.is_token() && site.connector_on(on_table.piece).is_none() || on_table.is_lifted()
        });
        let (brightness, width) = match (on_table.is_lifted(), on_table.covered) {
            (true, _) => (0.45, 0.9),
            _ if !is_shown => (FAINT, 1.5),
            // The inner half of the line is under the model, and is blacked out with its foot.
            (_, true) => (0.5, 2.5),
            _ => (1.0, 2.5),
        };
        Self {
            edges: rings
                .flat_map(|ring| ring.edges())
                .map(|(from, to)| [stage.pixel(from), stage.pixel(to)])
                .collect(),
            colour: colour.dimmed(brightness).packed(),
            line_radius: (width * unit * stage.projector.pixels_per_mm(on_table.pose.centre))
                as f32,
            sign: marks.sprite(),
            dark: dark(stage, piece, on_table, &foot),
            shade: Polygon::convex_hull(
                foot.outline
                    .corners
                    .iter()
                    .flat_map(|&corner| [corner, stage.projector.shadow(corner, piece.height_mm)]),
            ),
        }
    }

    pub fn light(&self, frame: &mut Canvas) {
        self.sign.lay_over(frame);
        vectorised(
            #[inline(always)]
            || {
                for &[from, to] in &self.edges {
                    line(frame, from, to, self.line_radius, self.colour);
                }
            },
        );
    }
}

/// Its line is under the roof, so both its mouths are marked.
fn mark_lane(
    sketch: &mut Sketch,
    sign: &Sign,
    line: [Point<TableMm>; 2],
    foot: &Polygon<TableMm>,
    unit: f64,
) {
    let (middle, out) = (line[0].lerp(line[1], 0.5), outward(line));
    for side in [1.0, -1.0] {
        let depth = (0..5000)
            .map(f64::from)
            .find(|&mm| !foot.contains(middle + out * side * mm));
        let shift = out * side * (depth.unwrap_or(0.0) + 3.0 * unit);
        let sign = Sign {
            flow: if side > 0.0 { sign.flow } else { Flow::Stays },
            ..sign.clone()
        };
        sign.mark_front(sketch, line.map(|end| end + shift), true, unit);
    }
}

fn dark(stage: &Stage, piece: &Piece, on_table: &OnTable, foot: &Region<TableMm>) -> Blackout {
    let OnTable { pose, lift_mm, .. } = *on_table;
    let (mut blackout, size) = (Blackout::default(), stage.frame_size());
    let mut add = |region: &Region<TableMm>, height_mm: f64| {
        blackout.add(
            &region.map(|corner| stage.projector.pixel(corner, height_mm + lift_mm)),
            size,
        )
    };
    // Walkers go on under a lifted model, and are seen on a stair that is a card.
    let is_trodden = piece.is_flat() && stage.scene.connector_on(on_table.piece).is_some();
    if !on_table.is_lifted() && !is_trodden {
        add(foot, 0.0);
        add(foot, piece.height_mm);
    }
    for fiducial in &piece.fiducials {
        let padded = Fiducial {
            side_mm: fiducial.side_mm * (1.0 + 2.0 * MARKER_MARGIN),
            ..fiducial.clone()
        };
        let square: Polygon<_> = padded
            .corners()
            .into_iter()
            .map(|corner| pose.place(corner))
            .collect();
        add(&square.into(), fiducial.height_mm);
    }
    blackout
}
