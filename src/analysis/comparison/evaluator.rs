//! The one answer to "how good is this layout?", a seed at a time. The table's forecast and the report both ask it.

use anyhow::Result;

use super::brief::{Brief, is_full_from_the_start};
use super::demand::Demand;
use super::outcome::Outcome;
use super::run::name_of;
use super::run::{Run, RunObserver};
use crate::crowd::{ConnectorState, Detour};
use crate::crowd::{Settings, Simulation, Stranded};
use crate::scene::Scene;

/// Runs of each layout, unless a report is told otherwise.
pub const SEEDS: u64 = 10;

pub struct Evaluator {
    pub scene: Scene,
    pub demand: Demand,
    /// Kinds of people who have no way through, whether or not a run draws one.
    pub without_routes: Vec<Stranded>,
    /// Stops that cannot hold as many as they are said to serve, each with how many it can.
    pub cramped_stops: Vec<(usize, usize)>,
    /// For each goal that is on the table, the width of the door that it stands for.
    pub goal_widths_m: Vec<Option<f32>>,
    pub detours: Vec<Detour>,
    /// As they stand at the start.
    pub connectors: Vec<ConnectorState>,
    /// `None` is when the place is fullest.
    pub alarm_s: Option<f64>,
    pub brief: Brief,
}

impl Evaluator {
    pub fn new(scene: Scene, brief: &Brief) -> Result<Self> {
        let start = Simulation::new(&scene, Settings::default())?;
        let alarm_s = scene.preset.alarm_s.or(brief.alarm_s);
        let starts_with_alarm = brief.is_about_evacuation
            && alarm_s.unwrap_or(0.0) == 0.0
            && is_full_from_the_start(&scene);
        let alarm_s = alarm_s.or(starts_with_alarm.then_some(0.0));
        let open_s = alarm_s
            .filter(|_| brief.is_about_evacuation)
            .unwrap_or(brief.seconds);
        let is_cramped = |&(stop, room): &(usize, usize)| {
            scene.stops[stop].dwell.most > 0.0
                && scene.stops[stop].serves.is_some_and(|serves| serves > room)
        };
        Ok(Self {
            demand: Demand::of(&scene, open_s, !starts_with_alarm),
            // A scripted hand may yet open a way.
            without_routes: match starts_with_alarm || !scene.moves.is_empty() {
                true => Vec::new(),
                false => start.without_routes(),
            },
            cramped_stops: (0..scene.stops.len())
                .filter_map(|stop| Some((stop, start.room_at(stop)?)))
                .filter(is_cramped)
                .collect(),
            goal_widths_m: (0..scene.goals.len())
                .map(|goal| start.width_of_goal(goal))
                .collect(),
            detours: start.detours()?,
            connectors: start.snapshot().connectors,
            alarm_s,
            brief: brief.clone(),
            scene,
        })
    }

    /// The run that a layout is judged by; with `drill`, an evacuation too. `None` if the onlooker left.
    pub fn run(
        &self,
        seed: u64,
        drill: bool,
        observer: &mut dyn RunObserver,
    ) -> Result<Option<Outcome>> {
        let everyday = || {
            let mut scene = self.scene.clone();
            (scene.preset.alarm_s, scene.closing_s) = (None, self.brief.seconds);
            Run::new(&scene, &self.brief, seed, self.brief.seconds)
        };
        let with_alarm = |alarm_s| {
            let mut scene = self.scene.clone();
            scene.preset.alarm_s = Some(alarm_s);
            Run::new(&scene, &self.brief, seed, alarm_s)
        };
        if self.brief.is_about_evacuation {
            let alarm_s = match self.alarm_s {
                Some(alarm_s) => Some(alarm_s),
                None => everyday()?.fullest_s(observer),
            };
            let run = alarm_s.map(with_alarm).transpose()?;
            return Ok(run.and_then(|run| run.watch(observer, None)));
        }
        let mut fullest = None;
        let keep = (drill && self.alarm_s.is_none()).then_some(&mut fullest);
        let Some(mut outcome) = everyday()?.watch(observer, keep) else {
            return Ok(None);
        };
        for walk in outcome.walks.iter_mut().filter(|walk| walk.is_step_free) {
            let is_its = |detour: &&Detour| {
                name_of(detour.from, &self.scene) == walk.from
                    && self.scene.goals[detour.goal.0].name == walk.to
            };
            let metres: Vec<_> = self
                .detours
                .iter()
                .filter(is_its)
                .map(|detour| detour.metres - detour.direct_m)
                .collect();
            walk.detour_m =
                (!metres.is_empty()).then(|| metres.iter().sum::<f64>() / metres.len() as f64);
        }
        let timed = self.alarm_s.filter(|_| drill).map(with_alarm).transpose()?;
        if let Some(drill) = timed.or(fullest) {
            outcome.evacuation = drill.evacuate();
        }
        Ok(Some(outcome))
    }
}
