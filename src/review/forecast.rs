//! The forecast: the report's own runs of the layout on the table, a seed at a time.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use crate::analysis::comparison::{
    Brief, Estimate, Evaluator, Figure, Measure, Place, RunObserver, SEEDS, Trial,
};
use crate::scene::Site;
use crate::scene::{Layout, Preset, Scene, Spares};

/// All that a forecast depends on, beside the scene.
#[derive(Clone, PartialEq)]
pub struct Question {
    layout: Layout,
    preset: Preset,
    model: &'static str,
    spares: Spares,
}

impl Question {
    /// As it would be saved, so that a report on that file has the very same runs.
    pub fn new(site: &Site, layout: &Layout, preset: &Preset, model: &'static str) -> Self {
        let preset = Preset {
            lines: Vec::new(),
            ..preset.as_saved(&site.levels.sheet)
        };
        Self {
            layout: layout.as_saved(&site.levels.sheet),
            preset,
            model,
            spares: Spares::default(),
        }
    }

    pub fn with(self, spares: Spares) -> Self {
        Self { spares, ..self }
    }

    /// A layout with no runs yet.
    pub fn trial(&self, scene: &Scene) -> Result<Trial> {
        let mut scene =
            (scene.with_spares(&self.spares)).arranged(self.layout.clone(), self.preset.clone());
        scene.walking.model = Some(self.model.to_owned());
        let brief = Brief::of(std::iter::once(&scene), None);
        Ok(Trial {
            name: String::new(),
            evaluator: Evaluator::new(scene, &brief)?,
            outcomes: Vec::new(),
        })
    }
}

/// Adds the next seed's run, unless the observer leaves.
pub fn refine(trial: &mut Trial, observer: &mut dyn RunObserver) -> Result<()> {
    let outcome = trial
        .evaluator
        .run(trial.outcomes.len() as u64 + 1, false, observer)?;
    trial.outcomes.extend(outcome);
    Ok(())
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Forecast {
    pub runs: usize,
    /// No more runs are to come, of this layout or of the baseline.
    pub is_final: bool,
    pub readings: [Reading; 3],
    pub flaw: Option<Flaw>,
    pub keeps_growing: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Reading {
    pub measure: Measure,
    /// `None` if nobody gave it a value.
    pub estimate: Option<Estimate>,
    /// From the baseline, where the two can be compared.
    pub difference: Option<Estimate>,
}

/// Why the figures cannot be taken as they stand, or cannot be set against the baseline's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Flaw {
    /// Of this population.
    NoRoute(String),
    HeldUp,
    Lacks(String),
    BaselineLacks(String),
    BaselineStrands,
    OtherCrowd,
    /// At this stop.
    OtherStay(String),
    KeptOut,
    /// In one of the two, people go round this gate.
    LooseGate(String),
    /// One of the two leaves people to be rescued, and the other gets them out.
    Rescue,
}

impl Forecast {
    pub fn of(ours: &Trial, baseline: Option<&Trial>) -> Self {
        let flaw = flaw_of(ours).or_else(|| unlike(ours, baseline?));
        let reading = |measure| {
            let figure = Figure::of(
                measure,
                Place::Everywhere,
                [ours].into_iter().chain(baseline),
            );
            let is_compared = baseline.is_some() && flaw.is_none();
            Reading {
                measure,
                estimate: figure.estimate(0),
                difference: is_compared.then(|| figure.difference(0, 1)).flatten(),
            }
        };
        Self {
            runs: ours.outcomes.len(),
            is_final: [ours]
                .into_iter()
                .chain(baseline)
                .all(|trial| trial.outcomes.len() as u64 >= SEEDS),
            readings: [
                Measure::judged_by(&ours.evaluator.brief),
                Measure::Crowded,
                Measure::Density,
            ]
            .map(reading),
            keeps_growing: ours.keeps_growing(),
            flaw,
        }
    }
}

fn flaw_of(trial: &Trial) -> Option<Flaw> {
    match trial.stranded().min_by_key(|who| !who.has_no_route) {
        Some(who) if who.has_no_route => Some(Flaw::NoRoute(
            trial.scene().populations[who.population].name.clone(),
        )),
        Some(_) => Some(Flaw::HeldUp),
        None => None,
    }
}

fn unlike(ours: &Trial, baseline: &Trial) -> Option<Flaw> {
    let (here, there) = (&ours.evaluator.demand, &baseline.evaluator.demand);
    (here.lacks(there).next().cloned().map(Flaw::Lacks))
        .or_else(|| there.lacks(here).next().cloned().map(Flaw::BaselineLacks))
        .or_else(|| here.difference(there).map(|_| Flaw::OtherCrowd))
        .or_else(|| {
            here.other_stay(there)
                .map(|(stop, _)| Flaw::OtherStay(stop.clone()))
        })
        .or_else(|| {
            (ours.keeps_out_more_than(baseline) || baseline.keeps_out_more_than(ours))
                .then_some(Flaw::KeptOut)
        })
        .or_else(|| {
            (ours.abandons_more_than(baseline) || baseline.abandons_more_than(ours))
                .then_some(Flaw::Rescue)
        })
        .or_else(|| flaw_of(baseline).map(|_| Flaw::BaselineStrands))
        .or_else(|| {
            let gate = ours.loose_gate(baseline).or(baseline.loose_gate(ours))?;
            Some(Flaw::LooseGate(gate.name.clone()))
        })
}
