//! Words for the people round the table, written once for each long side.

use std::f64::consts::PI;

use super::sprite::Sprite;
use super::{Sketch, Stage, Text, palette, wrap};
use crate::crowd::Snapshot;
use crate::geometry::{Pose, TableMm};

/// A frame at the middle of each long edge that people stand at, with y towards the table's middle.
pub fn edges(stage: &Stage) -> Vec<Pose<TableMm>> {
    let picture = stage.space.area;
    let far = (!stage.is_upright).then(|| Pose::new(picture.center().x, picture.max.y, PI));
    [Pose::new(picture.center().x, picture.min.y, 0.0)]
        .into_iter()
        .chain(far)
        .collect()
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
