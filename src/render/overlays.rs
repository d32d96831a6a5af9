//! What a review adds to the picture: read-outs, lines, the places of a recalled layout, legends and the forecast.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::sprite::Sprite;
use super::{Colour, Layer, Sketch, Stage, Text, palette, panels};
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

#[derive(Clone, Debug, PartialEq)]
pub struct Readout {
    /// The token's centre, turned so that text along it faces whoever placed it.
    pub frame: Pose<TableMm>,
    pub radius: f64,
    pub title: String,
    pub value: String,
    pub colour: Colour,
    /// For a dial: its notch, and how many it has.
    pub gauge: Option<(usize, usize)>,
}

pub fn draw(stage: &Stage, overlay: &Overlay) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.unit());
    match overlay {
        Overlay::Readout(readout) => draw_readout(&mut sketch, stage, readout),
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

fn draw_readout(sketch: &mut Sketch, stage: &Stage, readout: &Readout) {
    let (
        unit,
        &Readout {
            frame,
            radius,
            colour,
            ..
        },
    ) = (stage.unit(), readout);
    if radius > 0.0 {
        sketch.outline(
            &Polygon::circle(frame.centre, radius, 40).into(),
            3.0 * unit,
            colour,
        );
    }
    if let Some((notch, notches)) = readout.gauge {
        for k in 0..notches {
            // Clockwise across the far side, where no hand hides it.
            let bearing = frame.angle + FRAC_PI_2
                - (k as f64 / (notches - 1).max(1) as f64 - 0.5)
                    * (0.06 * notches as f64).min(0.55)
                    * TAU;
            let at = Pose {
                angle: bearing,
                ..frame
            }
            .place(Point::new(radius + 7.5 * unit, 0.0));
            let (size, shade) = if k == notch {
                (3.4, colour)
            } else {
                (1.7, palette::QUIET)
            };
            sketch.fill(&Polygon::circle(at, size * unit, 12).into(), shade);
        }
    }
    let (title, value) = (
        Text::plain(&readout.title, 8.5 * unit, palette::QUIET),
        Text::bold(&readout.value, 13.0 * unit, colour),
    );
    let size = [title.width().max(value.width()) + 12.0 * unit, 31.0 * unit];
    let [across, up] = if frame.angle.sin().abs() > 0.7 {
        [size[1], size[0]]
    } else {
        size
    };
    let room = stage
        .projector
        .inner_bounds()
        .inflate(-across / 2.0, -up / 2.0);
    let plate = Pose {
        centre: frame
            .place(Point::new(0.0, radius + 29.0 * unit))
            .max(room.min)
            .min(room.max),
        ..frame
    };
    sketch.plate(plate, size, 5.0 * unit, palette::BLACK);
    sketch.write(&title, plate.shifted(0.0, 8.0 * unit));
    sketch.write(&value, plate.shifted(0.0, -5.5 * unit));
}
