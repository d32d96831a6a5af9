//! Rows of figures, with a cell for each layout.

use serde::Serialize;

use super::wording;
use crate::analysis::comparison::{Figure, Measure, Place};
use crate::analysis::density::queue_level;
use crate::analysis::density::{letter_of, level_on_flight};

#[derive(Serialize)]
pub struct Row {
    title: String,
    unit: &'static str,
    cells: Vec<Option<Cell>>,
}

#[derive(Serialize)]
pub struct Cell {
    value: String,
    margin: String,
    /// Of the row's largest value.
    percent: u32,
    /// Against the first layout; empty in that one.
    difference: String,
    judgement: &'static str,
}

/// The rows of each place that `is_wanted`, under its name. One that no layout has a value for is left out.
pub fn by_place(figures: &[Figure], is_wanted: fn(&Place) -> bool) -> Vec<(String, Vec<Row>)> {
    let places = figures.chunk_by(|a, b| a.place == b.place);
    let rows = |figures: &[Figure]| {
        let rows = figures
            .iter()
            .map(Row::of)
            .filter(|row| row.cells.iter().any(Option::is_some));
        (wording::place(&figures[0].place), rows.collect())
    };
    places
        .filter(|figures| is_wanted(&figures[0].place))
        .map(rows)
        .collect()
}

impl Row {
    pub fn of(figure: &Figure) -> Self {
        let (measure, layouts) = (figure.measure, 0..figure.values.len());
        let means = layouts
            .clone()
            .filter_map(|layout| Some(figure.estimate(layout)?.mean));
        let largest = means.fold(f64::MIN_POSITIVE, f64::max);
        let cell = |layout| {
            let estimate = figure.estimate(layout)?;
            let gap = figure.difference(layout, 0).filter(|_| layout > 0);
            Some(Cell {
                value: match measure {
                    Measure::Detour => wording::signed(measure, estimate.mean),
                    _ => wording::number(measure, estimate.mean),
                },
                margin: match measure {
                    Measure::QueueDensity => format!("level {}", queue_level(estimate.mean)),
                    Measure::StairDensity | Measure::RampDensity => format!(
                        "level {}",
                        letter_of(level_on_flight(
                            measure == Measure::StairDensity,
                            estimate.mean as f32
                        ))
                    ),
                    _ => wording::margin(measure, estimate),
                },
                percent: (100.0 * estimate.mean / largest).round() as u32,
                difference: gap
                    .map(|gap| wording::signed(measure, gap.mean))
                    .unwrap_or_default(),
                judgement: gap.map_or("", |gap| wording::judgement(measure, gap)),
            })
        };
        let ([_, title, unit], place) = (measure.words(), wording::place(&figure.place));
        Self {
            title: if place.is_empty() || matches!(figure.place, Place::Service(_) | Place::Area(_))
            {
                title.to_owned()
            } else {
                place
            },
            unit: match measure {
                Measure::Count => "people",
                Measure::Flow => "a minute",
                _ => unit,
            },
            cells: layouts.map(cell).collect(),
        }
    }
}
