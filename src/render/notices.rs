//! Words for the people round the table, written once for each long side.

use std::f64::consts::PI;

use super::sprite::Sprite;
use super::{Sketch, Stage, Text, palette, wrap};
use crate::crowd::{Queue, Snapshot};
use crate::geometry::{Bounds, Point, Pose, TableMm, Vector};

/// A frame at the middle of each long edge, with y towards the table's middle.
pub fn edges(stage: &Stage) -> [Pose<TableMm>; 2] {
    let picture = stage.space.area;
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
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.space.unit());
    let text = Text::plain(words, 8.5 * unit, palette::QUIET);
    let left = -stage.space.area.width() / 2.0 + 40.0 * unit;
    sketch.label(&text, edge.shifted(left + text.width() / 2.0, 9.0 * unit));
    sketch.sprite()
}

pub fn sentences(stage: &Stage, sentences: &[String], edge: Pose<TableMm>) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.space.unit());
    let width = 0.6 * stage.space.area.width();
    let lines: Vec<Text> = sentences
        .iter()
        .take(3)
        .flat_map(|sentence| wrap(&Text::plain(sentence, 12.0 * unit, palette::WARNING), width))
        .collect();
    for (row, line) in (0..).zip(lines.iter().rev()) {
        sketch.label(
            line,
            edge.shifted(0.0, (54.0 + 16.0 * f64::from(row)) * unit),
        );
    }
    sketch.sprite()
}

/// How many wait outside an entrance, or why nobody comes.
pub fn queue(stage: &Stage, queue: &Queue) -> Sprite {
    let (mut sketch, unit) = (Sketch::new(&stage.projector), stage.space.unit());
    let words = if queue.lacks_goal {
        "its goal is not on the table".to_owned()
    } else {
        format!("{} waiting", queue.count)
    };
    let text = Text::bold(words, 10.0 * unit, palette::WARNING);
    sketch.label(&text, queue_place(stage, queue, text.width()));
    sketch.sprite()
}

/// The room kept for a queue's count whether or not it shows, so that nothing hops when it does.
pub fn queue_room(stage: &Stage, queue: &Queue) -> Bounds<TableMm> {
    let half = Vector::new(if queue.lacks_goal { 80.0 } else { 40.0 }, 7.0) * stage.space.unit();
    let centre = queue_place(stage, queue, 2.0 * half.x).centre;
    Bounds::new(centre - half, centre + half)
}

fn queue_place(stage: &Stage, queue: &Queue, width: f64) -> Pose<TableMm> {
    let unit = stage.space.unit();
    let at = stage.space.to_table(queue.at);
    let picture = stage.space.area;
    let room = picture.inflate(-width / 2.0 - 5.0 * unit, -40.0 * unit);
    let edge = edges(stage)[usize::from(at.y > picture.center().y)];
    let centre = Pose { centre: at, ..edge }.place(Point::new(0.0, 80.0 * unit));
    Pose {
        centre: centre.max(room.min).min(room.max),
        ..edge
    }
}
