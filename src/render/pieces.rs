//! The light round each model, and the dark on it.

use super::blackout::Blackout;
use super::brush::{Px, line};
use super::signs::Sign;
use super::sprite::Sprite;
use super::{Canvas, Sketch, Stage, palette};
use crate::geometry::{Polygon, Pose, Region, TableMm};
use crate::scene::{Fiducial, OnTable, Piece, Role};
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
    pub fn new(stage: &Stage, on_table: &OnTable) -> Self {
        let (piece, unit) = (&stage.scene.pieces[on_table.piece], stage.space.unit());
        let foot = piece.shape.map(|corner| on_table.pose.place(corner));
        let sign = match &piece.role {
            Role::Obstacle | Role::Token(_) => None,
            Role::Goal(id) => Some(Sign::goal(&piece.name, *id)),
            Role::Entrance(arrivals) => Some(Sign::entrance(&piece.name, arrivals)),
        };
        // A token is ringed by its read-out.
        let rings = foot.rings().filter(|_| !piece.is_token());
        let colour = sign.as_ref().map_or(palette::TEXT, |sign| sign.colour);
        Self {
            edges: rings
                .flat_map(|ring| ring.edges())
                .map(|(from, to)| [stage.pixel(from), stage.pixel(to)])
                .collect(),
            colour: colour
                .dimmed(if on_table.covered { 0.5 } else { 1.0 })
                .packed(),
            // The inner half of the line is under the model, and is blacked out with its foot.
            line_radius: (2.5 * unit * stage.projector.pixels_per_mm(on_table.pose.centre)) as f32,
            sign: sign
                .map(|sign| words_and_arrows(stage, &sign, &foot.outline))
                .unwrap_or_default(),
            dark: dark(stage, piece, on_table.pose, &foot),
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

fn words_and_arrows(stage: &Stage, sign: &Sign, foot: &Polygon<TableMm>) -> Sprite {
    let mut sketch = Sketch::new(&stage.projector);
    let unit = stage.space.unit();
    let (centre, reach) = foot.bounding_circle();
    sign.arrows(&mut sketch, foot, unit, |_| true);
    sign.write_round(&mut sketch, centre, reach + 18.0 * unit, unit);
    sketch.sprite()
}

fn dark(stage: &Stage, piece: &Piece, pose: Pose<TableMm>, foot: &Region<TableMm>) -> Blackout {
    let (mut blackout, size) = (Blackout::default(), stage.frame_size());
    let mut add = |region: &Region<TableMm>, height_mm: f64| {
        blackout.add(
            &region.map(|corner| stage.projector.pixel(corner, height_mm)),
            size,
        )
    };
    add(foot, 0.0);
    add(foot, piece.height_mm);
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
