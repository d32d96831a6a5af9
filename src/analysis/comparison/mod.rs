//! Layouts run side by side over several seeds. See docs/report.md.

mod brief;
mod demand;
mod evaluator;
mod figures;
mod fullest;
mod heat;
mod measure;
mod outcome;
mod places;
mod run;
mod tracks;
mod verdict;

use anyhow::{Context, Result};
use rayon::prelude::*;
use std::collections::BTreeSet;

use super::density::FloorGrid;
use crate::crowd::Stranded;
use crate::geometry::{Point, SiteM};
use crate::scene::{Gate, Scene};
use heat::Heat;

pub use super::statistics::{CONFIDENCE, Estimate};
pub use brief::{Brief, LONGEST_S};
pub use demand::{Difference, Stream};
pub use evaluator::{Evaluator, SEEDS};
pub use figures::{Figure, Place};
pub use heat::Maps;
pub use measure::Measure;
pub use outcome::{Emptying, Outcome, Peak};
pub use run::{RunObserver, name_of};
pub use verdict::Verdict;

/// Of everybody, so many must be going round a gate before that is said.
const AVOIDING_SHARE: f64 = 0.05;

pub type Line = [Point<SiteM>; 2];

/// One layout and its runs.
pub struct Trial {
    pub name: String,
    pub evaluator: Evaluator,
    /// By seed, from 1.
    pub outcomes: Vec<Outcome>,
}

impl Trial {
    pub fn scene(&self) -> &Scene {
        &self.evaluator.scene
    }

    /// Those of every run who never got through, and those who would not if they came.
    pub fn stranded(&self) -> impl Iterator<Item = &Stranded> {
        let in_runs = self
            .outcomes
            .iter()
            .flat_map(|outcome| outcome.stranded().map(|(who, _)| who));
        in_runs.chain(&self.evaluator.without_routes)
    }

    /// Whether the evacuation that it is judged by leaves people to be rescued, where `other` gets them out.
    pub fn abandons_more_than(&self, other: &Self) -> bool {
        let abandons = |trial: &Self| {
            (trial
                .outcomes
                .iter()
                .flat_map(|outcome| &outcome.evacuation.stranded))
            .any(|who| who.awaits_rescue)
        };
        self.evaluator.brief.is_about_evacuation && abandons(self) && !abandons(other)
    }

    /// Whether most runs were still filling when the entrances shut.
    pub fn keeps_growing(&self) -> bool {
        2 * self
            .outcomes
            .iter()
            .filter(|outcome| outcome.was_still_filling)
            .count()
            > self.outcomes.len()
    }

    /// Whether an evacuation finds fewer people here than in `other` because they wait to get in, which flatters it.
    pub fn keeps_out_more_than(&self, other: &Self) -> bool {
        let gap = |measure| {
            let gap = Figure::of(measure, Place::Everywhere, [self, other]).difference(0, 1);
            gap.map_or(0.0, |gap| gap.mean)
        };
        let inside = Figure::of(Measure::Inside, Place::Everywhere, [other]).estimate(0);
        self.evaluator.brief.is_about_evacuation
            && gap(Measure::Waiting) > 1.0
            && inside.is_some_and(|inside| gap(Measure::Inside) < -0.05 * inside.mean)
    }

    /// People a run who pass the gates of this name.
    pub fn through(&self, gate: &str) -> f64 {
        let served = self
            .outcomes
            .iter()
            .filter_map(|outcome| Some(outcome.places.services.get(gate)?.served));
        served.sum::<usize>() as f64 / self.outcomes.len().max(1) as f64
    }

    /// A gate that holds people up in `other`, and that clearly fewer pass here. They go round it, or it is not on the table.
    pub fn gate_avoided<'a>(&self, other: &'a Self) -> Option<&'a Gate> {
        let holds_up = |gate: &&Gate| {
            gate.per_minute.is_some() || gate.is_one_way || !gate.timetable.is_always_open()
        };
        let gates = || other.scene().gates.iter().filter(holds_up);
        // Those who choose one gate over another avoid nothing.
        let names: BTreeSet<_> = gates()
            .chain(self.scene().gates.iter().filter(holds_up))
            .map(|gate| &gate.name)
            .collect();
        let share = |trial: &Self| {
            let people = trial
                .outcomes
                .iter()
                .map(|outcome| outcome.people)
                .sum::<usize>() as f64;
            names.iter().map(|name| trial.through(name)).sum::<f64>() * trial.outcomes.len() as f64
                / people.max(1.0)
        };
        let fewer = |gate: &Gate| other.through(&gate.name) - self.through(&gate.name);
        let is_ours = |gate: &&Gate| self.scene().gates.iter().any(|ours| ours.name == gate.name);
        let is_avoided =
            share(self) < share(other) - AVOIDING_SHARE && self.stranded().next().is_none();
        gates()
            .filter(is_ours)
            .filter(|gate| is_avoided && fewer(gate) > 0.0)
            .max_by(|a, b| fewer(a).total_cmp(&fewer(b)))
    }

    /// The same, if it or a stair is on a model: a fixed way round was drawn on purpose, but a model leaves one by accident.
    pub fn loose_gate<'a>(&self, other: &'a Self) -> Option<&'a Gate> {
        self.gate_avoided(other)
            .filter(|gate| gate.location.piece().is_some() || self.has_movable_connector())
    }

    pub fn has_movable_connector(&self) -> bool {
        self.evaluator
            .connectors
            .iter()
            .any(|state| state.copy.is_some())
    }

    /// The highest of all the runs.
    pub fn peak(&self, of: fn(&Outcome) -> &Emptying) -> Option<Peak> {
        let peaks = self.outcomes.iter().map(|outcome| of(outcome).peak);
        peaks
            .filter(|peak| peak.density > 0.0)
            .max_by(|a, b| a.density.total_cmp(&b.density))
    }
}

pub struct Comparison {
    pub brief: Brief,
    pub trials: Vec<Trial>,
    /// For each trial.
    pub maps: Vec<Maps>,
    pub figures: Vec<Figure>,
    pub seeds: u64,
}

impl Comparison {
    /// Each layout has a name and a floor. `on_run` is called as each seed of each is done.
    pub fn run(
        layouts: Vec<(String, Scene)>,
        seeds: u64,
        seconds: Option<f64>,
        on_run: impl Fn() + Sync,
    ) -> Result<Self> {
        let brief = Brief::of(layouts.iter().map(|(_, scene)| scene), seconds);
        // All first, as a mistake in the last layout should not wait for the runs of the others.
        let trial = |(name, scene)| {
            Ok(Trial {
                name,
                evaluator: Evaluator::new(scene, &brief)?,
                outcomes: Vec::new(),
            })
        };
        let mut trials: Vec<Trial> = layouts.into_iter().map(trial).collect::<Result<_>>()?;
        let maps = trials
            .iter_mut()
            .map(|trial| try_out(trial, seeds, &on_run))
            .collect::<Result<_>>()?;
        Ok(Self {
            figures: figures::all(&trials, brief.lines.len()),
            brief,
            trials,
            maps,
            seeds,
        })
    }

    /// `measure` must be one that is taken over the whole floor.
    pub fn overall(&self, measure: Measure) -> &Figure {
        let figure = self.figures.iter().find(|figure| figure.measure == measure);
        figure.expect("every measure has a figure, and those of the whole floor come first")
    }
}

fn try_out(trial: &mut Trial, seeds: u64, on_run: &(impl Fn() + Sync)) -> Result<Maps> {
    let scene = trial.scene();
    let floor = scene
        .floor
        .as_ref()
        .with_context(|| format!("{} has no floor", scene.source))?;
    let grid = FloorGrid::new(scene, floor, &scene.layout);
    let run = |seed| {
        let mut heat = Heat::new(&grid);
        let outcome = trial
            .evaluator
            .run(seed, true, &mut heat)?
            .context("The run was dropped")?;
        on_run();
        Ok((outcome, heat))
    };
    let runs: Vec<(Outcome, Heat)> = (1..=seeds)
        .into_par_iter()
        .map(run)
        .collect::<Result<_>>()?;
    let maps = Heat::maps(&grid, runs.iter().map(|(_, heat)| heat));
    trial.outcomes = runs.into_iter().map(|(outcome, _)| outcome).collect();
    Ok(maps)
}
