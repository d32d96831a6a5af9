//! The light round each model, and the dark on it.

use super::signs::Sign;
use super::sprite::Sprite;
use super::{Sketch, Stage, palette};
use crate::geometry::{Polygon, Pose, Region, TableMm};
use crate::scene::{Label, Piece, Role};

/// The dark margin round a marker: its white border, the calibration's error, and a moving hand's lead.
const MARKER_MARGIN: f64 = 0.18;

/// A model to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Standing {
    /// Index into the scene's pieces.
    pub piece: usize,
    pub pose: Pose<TableMm>,
    pub covered: bool,
}

pub struct Drawn {
    pub light: Sprite,
    /// Laid over everything else, so that no light at all reaches a marker.
    pub dark: Sprite,
}

pub fn draw(stage: &Stage, standing: &Standing) -> Drawn {
    let piece = &stage.scene.pieces[standing.piece];
    let foot = piece.shape.map(|corner| standing.pose.place(corner));
    Drawn {
        light: light(stage, piece, standing, &foot),
        dark: dark(stage, piece, standing.pose, &foot),
    }
}

fn light(stage: &Stage, piece: &Piece, standing: &Standing, foot: &Region<TableMm>) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.unit());
    let sign = match &piece.role {
        // A token is ringed by its read-out.
        Role::Token(_) => return Sprite::default(),
        Role::Obstacle => None,
        Role::Goal(id) => Some(Sign::goal(&piece.name, *id)),
        Role::Entrance(arrivals) => Some(Sign::entrance(&piece.name, arrivals)),
    };
    let colour = sign.as_ref().map_or(palette::TEXT, |sign| sign.colour);
    // Half of the line is under the model, and is blacked out with its foot.
    sketch.outline(
        foot,
        5.0 * unit,
        colour.dimmed(if standing.covered { 0.5 } else { 1.0 }),
    );
    if let Some(sign) = sign {
        let (centre, reach) = foot.outline.bounding_circle();
        sign.arrows(&mut sketch, &foot.outline, unit, |_| true);
        sign.write_round(&mut sketch, centre, reach + 18.0 * unit, unit);
    }
    sketch.sprite()
}

fn dark(stage: &Stage, piece: &Piece, pose: Pose<TableMm>, foot: &Region<TableMm>) -> Sprite {
    let mut sketch = Sketch::new(&stage.projector);
    sketch.fill(foot, palette::BLACK);
    sketch.fill_raised(foot, piece.height_mm, palette::BLACK);
    for label in &piece.labels {
        let padded = Label {
            side_mm: label.side_mm * (1.0 + 2.0 * MARKER_MARGIN),
            ..label.clone()
        };
        let square: Polygon<_> = padded
            .corners()
            .into_iter()
            .map(|corner| pose.place(corner))
            .collect();
        sketch.fill_raised(&square.into(), label.height_mm, palette::BLACK);
    }
    sketch.sprite()
}
