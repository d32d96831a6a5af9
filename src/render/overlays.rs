//! What a review adds to the picture: read-outs, lines, the places of a recalled layout, legends and the forecast.

use std::f64::consts::FRAC_PI_2;

use super::sprite::Sprite;
use super::{Colour, Layer, Readout, Sketch, Stage, Text, palette, panels};
use crate::geometry::{Point, Polygon, Pose, TableMm};
use crate::scene::Role;

#[derive(Clone, Debug, PartialEq)]
pub enum Overlay {
    Readout(Readout),
    CountingLine([Point<TableMm>; 2]),
    /// A model that is not really there, with its name on it.
    Model {
        piece: usize,
        pose: Pose<TableMm>,
        colour: Colour,
    },
    /// An outline with words round it.
    Ghost {
        piece: usize,
        pose: Pose<TableMm>,
        word: String,
        colour: Colour,
    },
    /// With the value at the top of its ramp, and its row from the table's edge.
    Legend {
        layer: Layer,
        top: f32,
        row: usize,
    },
    Forecast(panels::ForecastPanel),
    Why(super::why::Why),
    /// A vector field's path, from its start.
    FieldPath(Vec<Point<TableMm>>),
}

pub fn draw(stage: &Stage, overlay: &Overlay) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.unit());
    match overlay {
        Overlay::Readout(readout) => readout.draw(&mut sketch, stage),
        Overlay::CountingLine(ends) => {
            sketch.line(ends, 1.8 * unit, palette::WHITE);
            ends.iter().for_each(|&end| {
                sketch.fill(&Polygon::circle(end, 3.0 * unit, 12).into(), palette::WHITE)
            });
        }
        Overlay::Ghost {
            piece,
            pose,
            word,
            colour,
        } => {
            let foot = stage.scene.pieces[*piece]
                .shape
                .map(|corner| pose.place(corner));
            let (centre, reach) = foot.outline.bounding_circle();
            sketch.outline(&foot, 7.0 * unit, *colour);
            sketch.fill(&foot, colour.dimmed(0.3));
            // Goals and entrances have a ring of words already.
            let gap = if matches!(stage.scene.pieces[*piece].role, Role::Obstacle) {
                12.0
            } else {
                32.0
            };
            let text = Text::bold(word, 10.0 * unit, *colour).within(2.4 * reach);
            for bearing in [FRAC_PI_2, -FRAC_PI_2] {
                sketch.write_round(&text, centre, reach + gap * unit, bearing);
            }
        }
        Overlay::Model {
            piece,
            pose,
            colour,
        } => {
            let piece = &stage.scene.pieces[*piece];
            let foot = piece.shape.map(|corner| pose.place(corner));
            sketch.fill(&foot, colour.dimmed(0.4));
            sketch.outline(&foot, 1.5 * unit, *colour);
            let name = Text::plain(&piece.name, 11.0 * unit, palette::WHITE)
                .within(1.3 * foot.outline.bounding_circle().1);
            sketch.write(
                &name,
                Pose {
                    centre: pose.place(piece.labels[0].pose.centre),
                    angle: 0.0,
                },
            );
        }
        Overlay::Why(why) => why.draw(&mut sketch, stage),
        Overlay::FieldPath(path) => super::why::draw_field_path(&mut sketch, path, unit),
        Overlay::Legend { layer, top, row } => {
            return panels::at_both_edges(stage, |sketch, edge| {
                panels::legend(sketch, stage, edge, *layer, *top, *row)
            });
        }
        Overlay::Forecast(panel) => {
            return panels::at_both_edges(stage, |sketch, edge| panel.draw(sketch, stage, edge));
        }
    }
    sketch.sprite()
}
