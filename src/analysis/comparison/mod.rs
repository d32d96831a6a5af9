//! Layouts run side by side over several seeds. See docs/report.md.

mod figures;
mod heat;
mod measure;
mod run;
mod tracks;
mod verdict;

use anyhow::{Context, Result};
use rayon::prelude::*;

use super::density::FloorGrid;
use crate::crowd::{Settings, Simulation};
use crate::geometry::{Point, SiteM};
use crate::scene::{Layout, Role, Scene};
use heat::Heat;

pub use super::statistics::{CONFIDENCE, Estimate, quantile};
pub use figures::{Figure, Place};
pub use heat::Maps;
pub use measure::Measure;
pub use run::{OVERTIME_S, Outcome};
pub use verdict::Verdict;

/// When the alarm sounds in layouts that do not say: late enough for most floors to have filled.
const DRILL_S: f64 = 120.0;
/// Counting lines whose ends are this near are one line.
const SAME_LINE_M: f64 = 0.5;

pub type Line = [Point<SiteM>; 2];

/// One layout and its runs.
pub struct Trial {
    pub name: String,
    pub scene: Scene,
    pub grid: FloorGrid,
    pub maps: Maps,
    /// By seed, from 1.
    pub outcomes: Vec<Outcome>,
    /// `None` where nobody comes in, so that the whole run is the evacuation.
    pub alarm_s: Option<f64>,
}

pub struct Comparison {
    pub trials: Vec<Trial>,
    /// Those of all layouts, each counted in all.
    pub lines: Vec<Line>,
    pub figures: Vec<Figure>,
    pub seeds: u64,
    /// How long people kept coming.
    pub seconds: f64,
    /// Then the figures are of runs that end in an evacuation, and otherwise of runs with no alarm.
    pub is_about_evacuation: bool,
}

impl Comparison {
    /// Each layout has a name and a floor. `on_run` is called as each seed of each is done.
    pub fn run(
        layouts: Vec<(String, Scene)>,
        seeds: u64,
        seconds: f64,
        on_run: impl Fn() + Sync,
    ) -> Result<Self> {
        let scenes = || layouts.iter().map(|(_, scene)| scene);
        // A mistake in the last layout should not wait for the runs of the others.
        scenes().try_for_each(|scene| Simulation::new(scene, Settings::default()).map(drop))?;
        let usual_alarm_s = scenes().find_map(|scene| scene.preset.alarm_s);
        let has_drill = scenes().any(has_entrances);
        let mut comparison = Self {
            trials: Vec::new(),
            lines: distinct_lines(scenes().flat_map(|scene| &scene.preset.lines)),
            figures: Vec::new(),
            seeds,
            seconds,
            is_about_evacuation: scenes()
                .all(|scene| scene.preset.alarm_s.is_some() || !has_entrances(scene)),
        };
        for (name, scene) in layouts {
            let alarm_s = (scene.preset.alarm_s.or(usual_alarm_s))
                .or(has_drill.then_some(DRILL_S.min(seconds)));
            let trial = comparison.try_out(name, scene, alarm_s, &on_run)?;
            comparison.trials.push(trial);
        }
        comparison.figures = figures::all(&comparison.trials, comparison.lines.len());
        Ok(comparison)
    }

    /// `measure` must be one that is taken over the whole floor.
    pub fn overall(&self, measure: Measure) -> &Figure {
        let figure = self.figures.iter().find(|figure| figure.measure == measure);
        figure.expect("every measure has a figure, and those of the whole floor come first")
    }

    fn try_out(
        &self,
        name: String,
        scene: Scene,
        alarm_s: Option<f64>,
        on_run: &(impl Fn() + Sync),
    ) -> Result<Trial> {
        let floor = scene
            .floor
            .as_ref()
            .with_context(|| format!("{} has no floor", scene.source))?;
        let grid = FloorGrid::new(&scene, floor, &Layout::initial(&scene));
        let (everyday, mut drill) = (run::shutting_at(&scene, self.seconds), scene.clone());
        drill.preset.alarm_s = alarm_s;
        let (watched, shut_s) = match alarm_s.filter(|_| self.is_about_evacuation) {
            Some(alarm_s) => (&drill, alarm_s),
            None => (&everyday, self.seconds),
        };
        let run = |seed| {
            let (mut outcome, heat) = run::watch(watched, seed, shut_s, &grid, &self.lines)?;
            if !self.is_about_evacuation {
                outcome.evacuation = run::evacuate(&drill, seed)?;
            }
            on_run();
            Ok((outcome, heat))
        };
        let runs: Vec<(Outcome, Heat)> = (1..=self.seeds)
            .into_par_iter()
            .map(run)
            .collect::<Result<_>>()?;
        let maps = Heat::maps(&grid, runs.iter().map(|(_, heat)| heat));
        Ok(Trial {
            outcomes: runs.into_iter().map(|(outcome, _)| outcome).collect(),
            name,
            scene,
            grid,
            maps,
            alarm_s,
        })
    }
}

fn has_entrances(scene: &Scene) -> bool {
    let mut pieces = scene.pieces.iter();
    !scene.entrances.is_empty() || pieces.any(|piece| matches!(piece.role, Role::Entrance(_)))
}

fn distinct_lines<'a>(all: impl Iterator<Item = &'a Line>) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for &[from, to] in all {
        let is_near = |a: Point<SiteM>, b: Point<SiteM>| {
            a.distance_to(from).max(b.distance_to(to)) < SAME_LINE_M
        };
        if !lines.iter().any(|&[a, b]| is_near(a, b) || is_near(b, a)) {
            lines.push([from, to]);
        }
    }
    lines
}
