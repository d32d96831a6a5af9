//! What a reader must know of stairs, escalators and lifts.

use super::Writer;
use crate::analysis::comparison::name_of;
use crate::crowd::{Detour, Origin, Stranded};
use crate::files::rounded;
use crate::render::unusable;
use crate::report::wording::{isolated, listed, people};
use crate::scene::{Connector, PlaceId, Scene, Structure};

/// Of the connectors, and of one layout's detours, so many are spelt out.
const MOST_NAMED: usize = 12;
const MOST_DETOURS: usize = 4;

impl Writer<'_> {
    /// What was assumed of each. One that all layouts have stands once.
    pub(super) fn connectors(&self) -> Vec<String> {
        let described = |layout: usize| -> Vec<String> {
            let evaluator = &self.comparison.trials[layout].evaluator;
            let of = |index: usize| describe(&evaluator.scene.connectors[index], &evaluator.scene);
            evaluator
                .connectors
                .iter()
                .take(MOST_NAMED)
                .map(|state| of(state.connector))
                .collect()
        };
        self.once_each(self.layouts().map(described).collect())
    }

    /// `by_layout` are sentences with no full stop.
    fn once_each(&self, by_layout: Vec<Vec<String>>) -> Vec<String> {
        let mut sentences = Vec::new();
        for words in by_layout.iter().flatten() {
            let layouts: Vec<_> = self
                .layouts()
                .filter(|&layout| by_layout[layout].contains(words))
                .collect();
            let sentence = match layouts.len() == by_layout.len() {
                true => format!("{words}."),
                false => format!("Only in {}. {words}.", self.names(&layouts)),
            };
            if !sentences.contains(&sentence) {
                sentences.push(sentence);
            }
        }
        sentences
    }

    pub(super) fn unusable_connectors(&self, layout: usize) -> Vec<String> {
        let evaluator = &self.comparison.trials[layout].evaluator;
        let faults = evaluator
            .connectors
            .iter()
            .filter_map(|state| unusable(&evaluator.scene, state, isolated));
        let sentences = faults.map(|words| format!("In {}, {words}", self.name(layout)));
        sentences.collect()
    }

    /// What is odd about them, whichever layout wins.
    pub(super) fn doubted_connectors(&self) -> Vec<String> {
        let doubted = |layout: usize| -> Vec<String> {
            let doubts = self.comparison.trials[layout]
                .scene()
                .connector_doubts()
                .take(MOST_NAMED);
            doubts
                .map(|(connector, doubt)| {
                    format!(
                        "The {} {} {doubt}",
                        connector.kind.noun(),
                        isolated(&connector.name)
                    )
                })
                .collect()
        };
        self.once_each(self.layouts().map(doubted).collect())
    }

    /// A forgotten `level` makes a journey shorter.
    pub(super) fn different_levels(&self) -> Option<String> {
        let levels_in = |layout: usize| -> Vec<(&String, &String)> {
            let scene = self.comparison.trials[layout].scene();
            let places = scene
                .fixed_outlines()
                .filter(|(place, _)| !matches!(place, PlaceId::Connector(_)));
            places
                .filter_map(|(place, outline)| {
                    Some((
                        scene.name_of(place),
                        scene.levels.name_at(outline.centroid())?,
                    ))
                })
                .collect()
        };
        let first = levels_in(0);
        self.layouts().skip(1).find_map(|other| {
            let (name, ours, theirs) = levels_in(other)
                .into_iter()
                .filter(|place| !first.contains(place))
                .find_map(|(name, theirs)| {
                    Some((name, first.iter().find(|place| place.0 == name)?.1, theirs))
                })?;
            Some(format!(
                "More than the models' places differs: {} is on {} in {}, and on {} in {}.",
                isolated(name),
                isolated(ours),
                self.name(0),
                isolated(theirs),
                self.name(other)
            ))
        })
    }

    /// Who is left upstairs in the evacuation.
    pub(super) fn awaiting_rescue(&self) -> Option<String> {
        let of_layout = |layout: usize| {
            let (trial, scene) = (
                &self.comparison.trials[layout],
                self.comparison.trials[layout].scene(),
            );
            let waiting = |run: usize| {
                trial.outcomes[run]
                    .evacuation
                    .stranded
                    .iter()
                    .filter(|who| who.awaits_rescue)
            };
            let runs = 0..trial.outcomes.len();
            let most = runs
                .clone()
                .map(|run| waiting(run).count())
                .max()
                .filter(|&most| most > 0)?;
            let kinds: std::collections::BTreeSet<_> = runs
                .flat_map(waiting)
                .map(|who| (who.population, scene.levels.sheet.level_at(who.at)))
                .collect();
            let kinds = kinds.into_iter().map(|(population, level)| {
                format!(
                    "{} on {}",
                    isolated(&scene.populations[population].name),
                    isolated(&scene.levels[level].name)
                )
            });
            Some(format!(
                "up to {} in {} ({})",
                people(most as f64),
                self.name(layout),
                listed(kinds)
            ))
        };
        let left: Vec<_> = self.layouts().filter_map(of_layout).collect();
        if left.is_empty() {
            return None;
        }
        Some(format!(
            "Some cannot get out in an alarm, as lifts are not used then: {}. The evacuation times leave them out. They need a refuge, a ramp, or an evacuation lift (`exit = true`).",
            listed(left)
        ))
    }

    /// The longest first.
    pub(super) fn detours(&self) -> Vec<String> {
        let of_layout = |layout: usize| -> Vec<String> {
            let evaluator = &self.comparison.trials[layout].evaluator;
            let (scene, mut detours) = (
                &evaluator.scene,
                evaluator.detours.iter().collect::<Vec<_>>(),
            );
            detours.sort_by(|a, b| (b.metres - b.direct_m).total_cmp(&(a.metres - a.direct_m)));
            let describe = |detour: &&Detour| {
                let from = match detour.from {
                    Origin::Person => String::new(),
                    origin => format!(" from {}", isolated(&name_of(origin, scene))),
                };
                let by = listed(
                    detour
                        .by
                        .iter()
                        .map(|&index| isolated(&scene.connectors[index].name)),
                );
                let more = match (detour.metres - detour.direct_m).round() {
                    0.0 => "no detour".to_owned(),
                    more @ 0.0.. => format!("a detour of {more}\u{a0}m"),
                    less => format!("{}\u{a0}m less than the usual way", -less),
                };
                format!(
                    "In {}, the step-free way{from} to {} ({}) is {:.0}\u{a0}m long{}{by}: {more}.",
                    self.name(layout),
                    isolated(&scene.goals[detour.goal.0].name),
                    isolated(&scene.populations[detour.population].name),
                    detour.metres,
                    if by.is_empty() { "" } else { ", by " },
                )
            };
            detours.iter().take(MOST_DETOURS).map(describe).collect()
        };
        self.layouts().flat_map(of_layout).collect()
    }
}

fn describe(connector: &Connector, scene: &Scene) -> String {
    let mut levels: Vec<_> = connector
        .levels
        .iter()
        .map(|&level| isolated(&scene.levels[level].name))
        .collect();
    levels.dedup();
    let details = match &connector.structure {
        Structure::Lift(lift) => {
            let used = if connector.serves_in_alarm {
                "also"
            } else {
                "not"
            };
            format!(
                "for {} at {}\u{a0}m/s, {used} used in an alarm",
                lift.people, lift.speed
            )
        }
        Structure::Flight(flight, drive) => {
            let driven = drive.map_or(String::new(), |drive| {
                let way = match (flight.rise_m() > 0.0, drive.runs_up) {
                    (false, _) => "",
                    (_, true) => " up",
                    (_, false) => " down",
                };
                format!(
                    ", running{way} at {}\u{a0}m/s and taking {:.0} a minute",
                    drive.speed, drive.per_minute
                )
            });
            let in_alarm = match (connector.serves_in_alarm, drive) {
                (false, _) => "; not used in an alarm",
                (true, Some(_)) => "; it stops in an alarm, and is walked both ways",
                (true, None) => "",
            };
            format!(
                "{}\u{a0}m wide{driven}{in_alarm}",
                rounded(flight.width_m, 2)
            )
        }
    };
    let place = if levels.len() > 1 { "joining" } else { "on" };
    format!(
        "{}: {} {place} {}, {details}",
        isolated(&connector.name),
        connector.kind.noun(),
        listed(levels)
    )
}

/// As the end of a sentence.
pub(super) fn no_step_free_way(who: &Stranded, scene: &Scene) -> Option<String> {
    let has_steps = scene
        .connectors
        .iter()
        .any(|connector| !connector.is_step_free());
    (has_steps && scene.populations[who.population].is_step_free())
        .then(|| "; they need a step-free way".to_owned())
}
