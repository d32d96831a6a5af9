//! A view's read-outs and notices in words.

use super::notices::clock;
use crate::crowd::ConnectorState;
use crate::crowd::Fault;
use crate::crowd::Service;
use crate::crowd::is_validated;
use crate::files::rounded;
use crate::review::{Measurement, Notice, Readout, Receipt};
use crate::scene::{PlaceId, SHOPPERS, Site, TokenKind};

/// A title and a value.
pub fn words_for(site: &Site, readout: &Readout) -> (String, String) {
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
        Measurement::Queue(service) => (site.name_of(service.place).clone(), figures_of([service])),
        Measurement::Spot {
            area,
            people,
            density,
            level,
            speed,
        } => (
            format!(
                "{}: {}{}",
                area.as_deref().unwrap_or("Here"),
                match people {
                    0 => "nobody".to_owned(),
                    1 => "1 person".to_owned(),
                    _ => format!("{people} people"),
                },
                speed.map_or(String::new(), |speed| format!(" at {speed:.1} m/s"))
            ),
            format!("{density:.1}/m² · level {level}"),
        ),
        Measurement::Role { spare: None, .. } => named("Lay it against a spare"),
        Measurement::Role {
            spare: Some(spare),
            setting,
            clerks,
        } => (
            format!("{}: {spare}", readout.kind.name()),
            match (readout.kind, setting, clerks) {
                (TokenKind::Entrance, Some(rate), _) => format!("{rate} a minute"),
                (_, Some(seconds), Some(clerks)) => format!("{seconds} s each · {clerks} at once"),
                (_, &Some(seconds), None) => {
                    format!("{:.0} % stay {}", 100.0 * SHOPPERS, clock(seconds))
                }
                _ => "✓".to_owned(),
            },
        ),
        Measurement::Level(level) => named(level.as_deref().unwrap_or("All are shown")),
        Measurement::NothingSaved => named("Nothing is saved yet"),
        Measurement::Aligning => named("Take the card off"),
    }
}

/// Of neighbours that are as good as one another. Rounded, since figures that flicker cannot be read.
pub fn figures_of<'a>(services: impl IntoIterator<Item = &'a Service, IntoIter: Clone>) -> String {
    let services = services.into_iter();
    let queue: usize = services.clone().map(|service| service.queue).sum();
    let wait_s = services
        .clone()
        .map(|service| service.wait_s)
        .fold(f64::INFINITY, f64::min);
    let busy: Vec<_> = services
        .clone()
        .filter_map(|service| service.busy)
        .collect();
    let inside = services
        .clone()
        .filter_map(|service| service.inside)
        .reduce(|a, b| a + b);
    let is_goal = services
        .clone()
        .any(|service| matches!(service.place, PlaceId::Goal(_)));
    let wait = match wait_s {
        f64::INFINITY => Some("shut".to_owned()),
        0.0 if is_goal => Some("open".to_owned()),
        _ if is_goal => Some(format!("opens in {}", clock(wait_s.ceil()))),
        ..2.5 => None,
        _ => Some(format!("{} wait", clock((wait_s / 5.0).round() * 5.0))),
    };
    let parts = [
        inside.map(|inside| format!("{inside} inside")),
        (queue > 0 || inside.is_none()).then(|| {
            if queue == 0 {
                "no queue".to_owned()
            } else {
                format!("{queue} waiting")
            }
        }),
        wait,
        (!busy.is_empty()).then(|| {
            format!(
                "{:.0} % busy",
                (20.0 * busy.iter().sum::<f64>() / busy.len() as f64).round() * 5.0
            )
        }),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join(" · ")
}

pub fn sentence_for(notice: &Notice) -> String {
    match notice {
        Notice::CutOff => "The people ringed in red have no way to their goal.".to_owned(),
        Notice::Bare => "Put the models on the table, with their markers towards the camera.".to_owned(),
        Notice::Overflows => "The floor is larger than the picture; write scale = \"fit\" in the scene to see all of it.".to_owned(),
        Notice::WalkingModel(name) if is_validated(name) => format!("Back to “{name}”, the validated walking model. Counts and layers still hold what came before."),
        Notice::WalkingModel(name) => format!("People walk by “{name}”, which is not validated. Judge no design by it."),
        Notice::FittedScale(scale) => format!("The floor fits the picture at a scale of 1:{scale}."),
        Notice::Unmeasured(spare) => format!("Not saved, as {spare} is not measured. Wait for that or take it off, and save again."),
Notice::Unreached { connector, end, level, fault } => fault_in_words(connector, end, level, *fault),
        Notice::AwaitRescue { count, population, level } => format!("{count} on {level} cannot get out ({population}), as lifts are not used in an alarm."),
        Notice::Stacked => "One level is shown at a time: turn the Level token, or press V. A model joins the level on which it is put down.".to_owned(),
        Notice::Fault(error) => error.clone(),
    }
}

/// Why nobody can take it, if that is so. `quoted` sets a user's name off.
pub fn unusable(site: &Site, state: &ConnectorState, quoted: fn(&str) -> String) -> Option<String> {
    let (connector, (end, fault)) = (&site.connectors[state.connector], state.fault()?);
    let level = quoted(&site.levels[connector.levels[end]].name);
    Some(fault_in_words(
        &quoted(&connector.name),
        connector.end_name(end),
        &level,
        fault,
    ))
}

fn fault_in_words(connector: &str, end: &str, level: &str, fault: Fault) -> String {
    match fault {
        Fault::InTheAir => {
            format!("{connector} does not reach {level}: there is no floor before its {end}.")
        }
        Fault::InAWall => format!("{connector} cannot be used on {level}: its {end} faces a wall."),
        Fault::BehindAModel => {
            format!("{connector} cannot be used on {level}: a model blocks its {end}.")
        }
        Fault::ThroughAWall => {
            format!("{connector} cannot be used: it runs through a wall or a column on {level}.")
        }
        Fault::ThroughAModel => {
            format!("{connector} cannot be used: a model stands across it on {level}.")
        }
        Fault::ThroughAnother => {
            format!("{connector} cannot be used: another stair, escalator or lift is in its place.")
        }
    }
}

pub fn level_title(name: &str, elevation_m: f64) -> String {
    let sign = match elevation_m {
        0.0 => '±',
        ..0.0 => '−',
        _ => '+',
    };
    format!("{name}  {sign}{} m", rounded(elevation_m.abs(), 2))
}
