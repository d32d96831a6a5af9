//! What a review adds to the picture: read-outs, lines, the places of a recalled layout, legends and the forecast.

use std::f64::consts::FRAC_PI_2;

use super::labels::RING;
use super::readout::Plate;
use super::signs::Sign;
use super::sprite::Sprite;
use super::why::Why;
use super::{Sketch, Stage, Text, palette, panels};
use crate::geometry::{Point, Polygon, Pose, TableMm};
use crate::review::{Ghost, GhostKind, Layer, View};
use crate::scene::LevelId;
use crate::scene::{PieceId, SpareRole};

#[derive(Clone, Debug, PartialEq)]
pub enum Overlay {
    Plate(Plate),
    /// A place's name round its model.
    Ring {
        sign: Sign,
        centre: Point<TableMm>,
        radius: f64,
    },
    /// The name of the level that a model is on, round it.
    LevelTag {
        level: LevelId,
        centre: Point<TableMm>,
        radius: f64,
    },
    QueueLine(Vec<Point<TableMm>>),
    CountingLine([Point<TableMm>; 2]),
    /// A model that is not really there, with its name on it.
    Model {
        piece: PieceId,
        pose: Pose<TableMm>,
    },
    Ghost(Ghost),
    /// With the value at the top of its ramp, and its row from the table's edge.
    Legend {
        layer: Layer,
        top: f32,
        row: usize,
    },
    Forecast(panels::ForecastPanel),
    Why(Why),
    /// A vector field's path, from its start.
    FieldPath(Vec<Point<TableMm>>),
}

/// All but the labels and the forecast. `tops` are those of the layers in the picture.
pub fn of(stage: &Stage, view: &View, tops: &[(Layer, f32)]) -> Vec<Overlay> {
    let on_table = |&at: &_| stage.space.to_table(at);
    let lines = (view.counting_lines.iter())
        .filter(|ends| stage.space.shows(ends[0]))
        .map(|ends| Overlay::CountingLine(ends.each_ref().map(on_table)));
    let queues = (view
        .crowd
        .services
        .iter()
        .filter(|service| stage.space.shows(service.at))
        .flat_map(|service| &service.lines))
    .map(|line| Overlay::QueueLine(line.iter().map(on_table).collect()));
    let legends = (0..)
        .zip(tops)
        .map(|(row, &(layer, top))| Overlay::Legend { layer, top, row });
    let paths = (view.field_paths.iter())
        .filter(|path| stage.space.shows(path[0]))
        .map(|path| Overlay::FieldPath(path.iter().map(on_table).collect()));
    let why = (view.explained.as_ref()).and_then(|explained| Why::new(&view.crowd, explained));
    lines
        .chain(
            view.ghosts
                .iter()
                .filter(|ghost| stage.space.shows(ghost.pose.centre))
                .cloned()
                .map(Overlay::Ghost),
        )
        .chain(queues)
        .chain(legends)
        .chain(paths)
        .chain(why.map(Overlay::Why))
        .collect()
}

fn as_what(role: Option<(SpareRole, f64)>) -> String {
    match role {
        None => ", as an obstacle".to_owned(),
        Some((SpareRole::Exit, _)) => ", as an exit".to_owned(),
        Some((SpareRole::Shop, seconds)) => format!(", as a shop of {seconds} s"),
        Some((SpareRole::Desk, seconds)) => format!(", as a desk of {seconds} s"),
        Some((SpareRole::Entrance, rate)) => format!(", as an entrance of {rate}/min"),
    }
}

pub fn draw(stage: &Stage, overlay: &Overlay) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.space.unit());
    match overlay {
        Overlay::Plate(plate) => plate.draw(&mut sketch, stage),
        Overlay::Ring {
            sign,
            centre,
            radius,
        } => sign.write_round(&mut sketch, *centre, radius + RING[0] * unit, unit),
        &Overlay::LevelTag {
            level,
            centre,
            radius,
        } => {
            let brightness = if stage.space.shows_level(level) {
                1.0
            } else {
                0.6
            };
            let text = Text::bold(
                &stage.scene.levels[level].name,
                8.5 * unit,
                palette::level(level).dimmed(brightness),
            )
            .within(1.4 * radius + 10.0 * unit);
            for bearing in [-FRAC_PI_2, FRAC_PI_2]
                .into_iter()
                .take(if stage.is_upright { 1 } else { 2 })
            {
                sketch.write_round(&text, centre, radius + 6.0 * unit, bearing);
            }
        }
        Overlay::QueueLine(points) => sketch.line(points, 0.6 * unit, palette::STOP.dimmed(0.6)),
        Overlay::CountingLine(ends) => {
            sketch.line(ends, 1.8 * unit, palette::WHITE);
            ends.iter().for_each(|&end| {
                sketch.fill(&Polygon::circle(end, 3.0 * unit, 12).into(), palette::WHITE)
            });
        }
        Overlay::Ghost(Ghost {
            piece,
            form,
            role,
            pose,
            kind,
        }) => {
            let (word, colour) = &match kind {
                GhostKind::InPlace => ("✓ in place".to_owned(), palette::GOOD),
                GhostKind::Missing => (
                    format!(
                        "{} goes here{}",
                        stage.scene.pieces[*piece].name,
                        form.as_ref().map_or(String::new(), |_| as_what(*role))
                    ),
                    palette::WARNING,
                ),
                GhostKind::Surplus => ("✕ take off".to_owned(), palette::ALARM),
            };
            let pose = stage.space.pose_on_table(*pose);
            let saved = form.as_ref().map(|form| form.polygon().into());
            let foot = saved
                .as_ref()
                .unwrap_or(&stage.scene.pieces[*piece].shape)
                .map(|corner| pose.place(corner));
            let (centre, reach) = foot.outline.bounding_circle();
            sketch.outline(&foot, 7.0 * unit, *colour);
            sketch.fill(&foot, colour.dimmed(0.3));
            // Goals and entrances have a ring of words already.
            let gap = if stage.scene.places_on(*piece).next().is_none() {
                12.0
            } else {
                32.0
            };
            let text = Text::bold(word, 10.0 * unit, *colour).within(2.4 * reach);
            for bearing in [-FRAC_PI_2, FRAC_PI_2]
                .into_iter()
                .take(if stage.is_upright { 1 } else { 2 })
            {
                sketch.write_round(&text, centre, reach + gap * unit, bearing);
            }
        }
        Overlay::Model { piece, pose } => {
            let piece = &stage.scene.pieces[*piece];
            let foot = piece.shape.map(|corner| pose.place(corner));
            for solid in &piece.solids {
                sketch.fill(
                    &solid.map(|corner| pose.place(corner)),
                    palette::WALL.dimmed(0.4),
                );
            }
            let name = Text::plain(&piece.name, 11.0 * unit, palette::WHITE)
                .within(1.3 * foot.outline.bounding_circle().1);
            sketch.write(
                &name,
                Pose {
                    centre: pose.place(piece.fiducials[0].pose.centre),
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
