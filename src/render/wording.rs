//! A view's read-outs and notices in words.

use super::notices::clock;
use crate::review::{Measurement, Notice, Readout, Receipt};
use crate::scene::TokenKind;

/// A title and a value.
pub fn words_for(readout: &Readout) -> (String, String) {
    let named = |value: &str| (readout.kind.name().to_owned(), value.to_owned());
    match &readout.measurement {
        Measurement::Factor(0.0) if readout.kind == TokenKind::Time => named("Paused"),
        Measurement::Factor(factor) => named(&format!("× {factor}")),
        Measurement::Layer(layer) => named(layer.map_or("All layers", |layer| layer.name())),
        Measurement::Crossings { total, per_minute } => (
            format!("{total} crossed"),
            per_minute.map_or("counting…".to_owned(), |rate| format!("{rate} a minute")),
        ),
        Measurement::Stopped(count) => named(&format!("{count} stopped")),
        Measurement::Evacuating { inside, elapsed_s } => {
            (format!("Evacuating: {inside} left"), clock(*elapsed_s))
        }
        Measurement::Evacuated { took_s } => (
            "Everybody is out".to_owned(),
            format!("in {}", clock(*took_s)),
        ),
        Measurement::Receipt(None) => named("Lay it down"),
        Measurement::Receipt(Some(Receipt::Failed)) => named("Not saved"),
        Measurement::Receipt(Some(Receipt::Writing(name))) => named(&format!("Saving as {name}…")),
        Measurement::Receipt(Some(Receipt::Written(name))) => named(&format!("Saved as {name}")),
        Measurement::Receipt(Some(Receipt::InMemory(name))) => (
            "To save to disk, start with --review FOLDER".to_owned(),
            format!("Kept as {name} until you quit"),
        ),
        Measurement::Recalled {
            layout,
            is_complete: true,
            ..
        } => (format!("Layout {layout}"), "✓ All in place".to_owned()),
        Measurement::Recalled {
            layout,
            in_place,
            of,
            ..
        } => (
            format!("Layout {layout}"),
            format!("{in_place} of {of} in place"),
        ),
        Measurement::NothingSaved => named("Nothing is saved yet"),
        Measurement::Aligning => named("Take the card off"),
    }
}

pub fn sentence_for(notice: &Notice) -> String {
    match notice {
        Notice::CutOff => "The people ringed in red have no way to their goal.".to_owned(),
        Notice::Bare => "Put the models on the table, with their markers towards the camera.".to_owned(),
        Notice::Overflows => "The floor is larger than the picture; write scale = \"fit\" in the scene to see all of it.".to_owned(),
        Notice::WalkingModel(name) => format!("Walking model: {name}"),
        Notice::FittedScale(scale) => format!("The floor fits the picture at a scale of 1:{scale}."),
        Notice::Fault(error) => error.clone(),
    }
}
