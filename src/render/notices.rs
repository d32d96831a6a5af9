//! Words for the people round the table, written once for each long side.

use std::f64::consts::PI;

use super::sprite::Sprite;
use super::{Sketch, Stage, Text, palette, wrap};
use crate::crowd::{Queue, Snapshot};
use crate::geometry::{Point, Pose, TableMm};

/// A frame at the middle of each long edge, with y towards the table's middle.
pub fn edges(stage: &Stage) -> [Pose<TableMm>; 2] {
    let picture = stage.projector.inner_bounds();
    [
        Pose::new(picture.center().x, picture.min.y, 0.0),
        Pose::new(picture.center().x, picture.max.y, PI),
    ]
}

pub fn clock(time_s: f64) -> String {
    format!("{}:{:02}", time_s as u64 / 60, time_s as u64 % 60)
}

pub fn tally_of(snapshot: &Snapshot) -> String {
    format!(
        "{}  ·  {} walking  ·  {} arrived",
        clock(snapshot.time_s),
        snapshot.counts.walking,
        snapshot.counts.arrived
    )
}

/// The clock and the counts, at the left of whoever stands at `edge`.
pub fn tally(stage: &Stage, words: &str, edge: Pose<TableMm>) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.unit());
    let text = Text::plain(words, 8.5 * unit, palette::QUIET);
    let left = -stage.projector.inner_bounds().width() / 2.0 + 40.0 * unit;
    sketch.label(
        &text,
        Pose {
            centre: edge.place(Point::new(left + text.width() / 2.0, 9.0 * unit)),
            ..edge
        },
    );
    sketch.sprite()
}

pub fn sentences(stage: &Stage, sentences: &[String], edge: Pose<TableMm>) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.unit());
    let width = 0.6 * stage.projector.inner_bounds().width();
    let lines: Vec<Text> = sentences
        .iter()
        .take(3)
        .flat_map(|sentence| wrap(&Text::plain(sentence, 12.0 * unit, palette::WARNING), width))
        .collect();
    for (row, line) in (0..).zip(lines.iter().rev()) {
        sketch.label(
            line,
            Pose {
                centre: edge.place(Point::new(0.0, (54.0 + 16.0 * f64::from(row)) * unit)),
                ..edge
            },
        );
    }
    sketch.sprite()
}

/// How many wait outside an entrance, or why nobody comes.
pub fn queue(stage: &Stage, queue: &Queue) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.unit());
    let words = if queue.lacks_goal {
        "its goal is not on the table".to_owned()
    } else {
        format!("{} waiting", queue.count)
    };
    let text = Text::bold(words, 10.0 * unit, palette::WARNING);
    let (at, picture) = (
        stage.siting.to_table(queue.at),
        stage.projector.inner_bounds(),
    );
    let room = picture.inflate(-text.width() / 2.0 - 5.0 * unit, -40.0 * unit);
    let edge = edges(stage)[usize::from(at.y > picture.center().y)];
    let centre = Pose { centre: at, ..edge }
        .place(Point::new(0.0, 80.0 * unit))
        .max(room.min)
        .min(room.max);
    sketch.label(&text, Pose { centre, ..edge });
    sketch.sprite()
}
