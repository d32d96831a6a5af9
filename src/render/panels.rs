//! The legend and the forecast, along both long edges.

use super::layers::LAYER_BRIGHTNESS;
use super::sprite::Sprite;
use super::{Colour, Sketch, Stage, Text, notices, palette, ramps};
use crate::geometry::{Pose, TableMm};
use crate::review::Layer;
use crate::scene::GoalId;

/// How far the forecast and the first legend reach in from their edge.
pub const DEPTH: f64 = 42.0;
const LEGEND_WIDTH: f64 = 250.0;
const COLUMN: f64 = 150.0;

#[derive(Clone, Debug, PartialEq)]
pub struct ForecastPanel {
    pub heading: String,
    pub is_warning: bool,
    pub figures: Vec<Figure>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Figure {
    pub caption: String,
    pub value: String,
    /// Against the baseline.
    pub change: String,
    pub colour: Colour,
}

pub fn at_both_edges(stage: &Stage, draw: impl Fn(&mut Sketch, Pose<TableMm>)) -> Sprite {
    let one = |edge| {
        let mut sketch = Sketch::new(&stage.projector);
        draw(&mut sketch, edge);
        sketch.sprite()
    };
    let sprites = notices::edges(stage).into_iter().map(one);
    sprites.reduce(Sprite::then).unwrap_or_default()
}

impl ForecastPanel {
    pub fn draw(&self, sketch: &mut Sketch, stage: &Stage, edge: Pose<TableMm>) {
        let (unit, width) = (stage.space.unit(), 3.0 * COLUMN);
        let panel = edge.shifted(
            stage.space.area.width() / 2.0 - (width / 2.0 + 36.0) * unit,
            21.0 * unit,
        );
        sketch.plate(
            panel,
            [width * unit, 41.0 * unit],
            5.0 * unit,
            palette::BLACK,
        );
        sketch.write(
            &Text::plain(
                &self.heading,
                8.0 * unit,
                if self.is_warning {
                    palette::WORSE
                } else {
                    palette::TEXT
                },
            )
            .within(width * unit),
            panel.shifted(0.0, 13.5 * unit),
        );
        for (column, figure) in (-1..).zip(&self.figures) {
            let cell = panel.shifted(f64::from(column) * COLUMN * unit, 0.0);
            let value = Text::bold(&figure.value, 14.0 * unit, palette::WHITE);
            let change = Text::bold(&figure.change, 10.0 * unit, figure.colour);
            let gap = if figure.change.is_empty() {
                0.0
            } else {
                5.0 * unit
            };
            sketch.write(
                &value,
                cell.shifted(-(change.width() + gap) / 2.0, -0.5 * unit),
            );
            sketch.write(
                &change,
                cell.shifted((value.width() + gap) / 2.0, -1.5 * unit),
            );
            sketch.write(
                &Text::plain(&figure.caption, 7.5 * unit, palette::QUIET)
                    .within((COLUMN - 6.0) * unit),
                cell.shifted(0.0, -13.5 * unit),
            );
        }
    }
}

pub fn legend(
    sketch: &mut Sketch,
    stage: &Stage,
    edge: Pose<TableMm>,
    layer: Layer,
    top: f32,
    row: usize,
) {
    let unit = stage.space.unit();
    let frame = edge.shifted(
        -0.14 * stage.space.area.width(),
        (18.0 + 34.0 * row as f64) * unit,
    );
    let (meaning, swatches) = key_of(stage, layer, top);
    sketch.plate(
        frame,
        [(LEGEND_WIDTH + 14.0) * unit, 34.0 * unit],
        5.0 * unit,
        palette::BLACK,
    );
    sketch.write(
        &Text::plain(
            format!("{}: {meaning}", layer.name()),
            8.0 * unit,
            palette::TEXT,
        )
        .within(LEGEND_WIDTH * unit),
        frame.shifted(0.0, 10.0 * unit),
    );
    let width = LEGEND_WIDTH * unit / swatches.len() as f64;
    for (index, (colour, label)) in swatches.iter().enumerate() {
        let x = (index as f64 + 0.5) * width - LEGEND_WIDTH * unit / 2.0;
        sketch.plate(
            frame.shifted(x, 0.0),
            [width - 0.8 * unit, 7.0 * unit],
            0.8 * unit,
            colour.dimmed(LAYER_BRIGHTNESS),
        );
        sketch.write(
            &Text::bold(label, 8.0 * unit, palette::QUIET).within(width),
            frame.shifted(x, -10.0 * unit),
        );
    }
}

/// What a layer's colours mean, and each colour with its label.
fn key_of(stage: &Stage, layer: Layer, top: f32) -> (&'static str, Vec<(Colour, String)>) {
    let ramp = |colour: fn(f32) -> Colour| {
        (0..=10u8).map(move |k| {
            (
                colour(f32::from(k) / 10.0),
                if k % 5 == 0 {
                    format!("{}", top * f32::from(k) / 10.0)
                } else {
                    String::new()
                },
            )
        })
    };
    match layer {
        Layer::Service => (
            "A free, E crowded, F jammed",
            ramps::SERVICE
                .into_iter()
                .zip(('A'..='F').map(String::from))
                .collect(),
        ),
        Layer::Footfall => (
            "people past each metre since the last move",
            ramp(ramps::footfall).collect(),
        ),
        Layer::Delay => (
            "seconds lost a minute on each m²",
            ramp(ramps::delay).collect(),
        ),
        Layer::DesireLines => (
            "paths taken, by goal",
            (0..7)
                .zip(&stage.scene.goals)
                .map(|(id, goal)| (palette::goal(GoalId(id)), goal.name.clone()))
                .collect(),
        ),
    }
}
