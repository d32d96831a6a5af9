//! One layout with one seed, watched until everybody has arrived.

use anyhow::Result;

use super::Line;
use super::brief::Brief;
use super::fullest::Fullest;
use super::outcome::{Emptying, Outcome, Walk};
use super::tracks::Tracks;
use crate::analysis::density::{LEVEL_E, as_on_a_walkway};
use crate::crowd::{
    Counts, DensityGauge, Origin, STEP_S, ScriptedRun, Settings, Simulation, Snapshot, Walker,
    seconds_in, steps_in,
};
use crate::scene::Scene;

/// Longer than those who are cut off take to choose another goal.
const STANDSTILL_S: f64 = 10.0;
/// Slower than this, in m/s, somebody stands.
const STANDING: f32 = 0.1;
const STEPS_A_SECOND: u64 = steps_in(1.0);
/// Ten a second, as in a trajectory file.
const STEPS_A_FRAME: u64 = STEPS_A_SECOND / 10;
const STEPS_A_SAMPLE: u64 = STEPS_A_SECOND / 2;

pub trait RunObserver {
    /// The run is dropped once this is false.
    fn stays(&self) -> bool {
        true
    }

    /// The crowd, with the density round each, as it is taken to be for `seconds`.
    fn sees(&mut self, _walkers: &[Walker], _densities: &[f32], _seconds: f64) {}
}

pub struct Run {
    crowd: ScriptedRun,
    steps: u64,
    lines: Vec<Line>,
    alarm_step: Option<u64>,
    /// Nobody comes after this.
    shut_s: f64,
    overtime_s: f64,
    /// Somebody last had a way to go, or a scripted hand was still to come.
    hope_s: f64,
    gauge: DensityGauge,
}

impl Run {
    /// `scene` lets nobody in after `shut_s`.
    pub fn new(scene: &Scene, brief: &Brief, seed: u64, shut_s: f64) -> Result<Self> {
        Ok(Self {
            crowd: ScriptedRun::new(scene, Settings::seeded(seed))?,
            steps: 0,
            lines: brief.lines_in(scene),
            alarm_step: scene.preset.alarm_s.map(steps_in),
            shut_s,
            overtime_s: brief.overtime_s,
            hope_s: scene
                .moves
                .last()
                .map_or(0.0, |hand| hand.time_s)
                .max(shut_s),
            gauge: DensityGauge::default(),
        })
    }

    /// `drill` gets a copy of the run in which the alarm sounds when the most are inside.
    pub fn watch(
        mut self,
        observer: &mut dyn RunObserver,
        mut drill: Option<&mut Option<Self>>,
    ) -> Option<Outcome> {
        let (mut outcome, mut tracks) = (Outcome::default(), Tracks::new(self.lines.clone()));
        let (mut present, mut fullest) = (Vec::new(), Fullest::default());
        loop {
            let (simulation, counts) = (&self.crowd.simulation, self.crowd.simulation.counts());
            outcome.walks.extend(walks_ended(simulation));
            outcome.people = counts.entered + counts.queued;
            self.note(0, &mut outcome.occupancy);
            if let Some(alarm_step) = self.alarm_step.filter(|&step| step <= self.steps) {
                self.note(alarm_step, &mut outcome.evacuation);
            }
            if self.crowd.is_over() || self.has_ended(counts) {
                break;
            }
            if self.steps.is_multiple_of(STEPS_A_SECOND) && self.time_s() <= self.shut_s {
                present.push(counts.walking + counts.queued);
            }
            if let Some(drill) = drill
                .as_deref_mut()
                .filter(|_| self.is_fuller(&mut fullest))
            {
                *drill = Some(self.fork());
            }
            if self.steps == steps_in(self.shut_s) {
                outcome.places.note_how_busy(&self.crowd.simulation);
            }
            outcome.on_floor_s += counts.walking as f64 * STEP_S;
            outcome.outside_s += counts.queued as f64 * STEP_S;
            if self.steps.is_multiple_of(STEPS_A_FRAME) {
                let crowd = self.crowd.simulation.snapshot();
                self.measure(&crowd, &mut outcome, observer);
                tracks.follow(
                    &self.crowd.simulation.scene().levels.sheet,
                    crowd.walkers,
                    self.time_s(),
                );
            }
            observer.stays().then(|| self.step())?;
        }
        if let Some(Some(drill)) = drill {
            drill.sound_alarm_at(fullest.time_s());
        }
        outcome.occupancy.stranded = self.crowd.simulation.remaining();
        if self.alarm_step.is_some() {
            outcome.evacuation.stranded = outcome.occupancy.stranded.clone();
        }
        let arrived_at = |goal: &str| outcome.walks.iter().filter(|walk| walk.to == goal).count();
        outcome.places.finish(&self.crowd.simulation, arrived_at);
        outcome.was_still_filling = keeps_growing(&present);
        outcome.metres = tracks.metres;
        outcome.crossings = tracks.into_crossings();
        Some(outcome)
    }

    pub fn fullest_s(mut self, observer: &dyn RunObserver) -> Option<f64> {
        let mut fullest = Fullest::default();
        while !self.has_ended(self.crowd.simulation.counts()) {
            self.is_fuller(&mut fullest);
            observer.stays().then(|| self.step())?;
        }
        Some(fullest.time_s())
    }

    /// The evacuation alone.
    pub fn evacuate(mut self) -> Emptying {
        let (alarm_step, mut emptying) = (self.alarm_step.unwrap_or(0), Emptying::default());
        (self.steps..alarm_step).for_each(|_| self.step());
        loop {
            self.note(alarm_step, &mut emptying);
            if self.has_ended(self.crowd.simulation.counts()) {
                emptying.stranded = self.crowd.simulation.remaining();
                return emptying;
            }
            if self.steps.is_multiple_of(STEPS_A_SAMPLE) {
                let simulation = &self.crowd.simulation;
                let since_s = seconds_in(self.steps - alarm_step);
                (emptying.peak).note(
                    &simulation.snapshot().walkers,
                    &self.gauge.read(simulation),
                    since_s,
                );
            }
            self.step();
        }
    }

    fn step(&mut self) {
        self.crowd.step();
        self.steps += 1;
    }

    fn time_s(&self) -> f64 {
        seconds_in(self.steps)
    }

    /// Counts once a second.
    fn is_fuller(&self, fullest: &mut Fullest) -> bool {
        self.steps.is_multiple_of(STEPS_A_SECOND)
            && fullest.note(self.crowd.simulation.counts().walking, self.time_s())
    }

    fn fork(&self) -> Self {
        Self {
            crowd: self.crowd.fork(),
            lines: Vec::new(),
            gauge: DensityGauge::default(),
            ..*self
        }
    }

    fn sound_alarm_at(&mut self, time_s: f64) {
        self.crowd.sound_alarm_at(time_s);
        (self.alarm_step, self.shut_s) = (Some(steps_in(time_s)), time_s);
        self.hope_s = self.crowd.last_move_s().max(time_s);
    }

    /// Whether there is nothing more to wait for.
    fn has_ended(&mut self, counts: Counts) -> bool {
        let time_s = self.time_s();
        if counts.walking > counts.cut_off {
            self.hope_s = self.hope_s.max(time_s);
        }
        let is_empty = time_s >= self.shut_s && counts.walking + counts.queued == 0;
        is_empty || time_s > (self.hope_s + STANDSTILL_S).min(self.shut_s + self.overtime_s)
    }

    fn note(&self, from_step: u64, emptying: &mut Emptying) {
        let (simulation, steps) = (&self.crowd.simulation, self.steps - from_step);
        emptying.from_s = seconds_in(from_step);
        if steps.is_multiple_of(STEPS_A_SECOND) {
            emptying.people.push(simulation.counts().walking as f64);
        }
        if steps > 0 && !simulation.last_arrivals().is_empty() {
            emptying.got_out += simulation.last_arrivals().len();
            emptying.seconds = seconds_in(steps);
        }
    }

    fn measure(&mut self, crowd: &Snapshot, outcome: &mut Outcome, observer: &mut dyn RunObserver) {
        let (walkers, frame_s) = (&crowd.walkers, seconds_in(STEPS_A_FRAME));
        for walker in walkers.iter().filter(|walker| {
            !walker.is_waiting
                && walker.speed > STANDING
                && walker.ride.is_none_or(|ride| !ride.is_carried)
        }) {
            outcome.walking_s += frame_s;
            outcome.walking_m += frame_s * f64::from(walker.speed);
        }
        if !self.steps.is_multiple_of(STEPS_A_SAMPLE) {
            return;
        }
        let (densities, seconds) = (
            self.gauge.read(&self.crowd.simulation),
            seconds_in(STEPS_A_SAMPLE),
        );
        outcome
            .places
            .sample(self.crowd.simulation.scene(), crowd, &densities, seconds);
        outcome.crowded_s += (walkers.iter().zip(&densities))
            .filter(|&(walker, &density)| as_on_a_walkway(walker, density) >= LEVEL_E)
            .count() as f64
            * seconds;
        outcome
            .occupancy
            .peak
            .note(walkers, &densities, self.time_s());
        if let Some(steps) = self
            .alarm_step
            .and_then(|alarm_step| self.steps.checked_sub(alarm_step))
        {
            outcome
                .evacuation
                .peak
                .note(walkers, &densities, seconds_in(steps));
        }
        observer.sees(walkers, &densities, seconds);
    }
}

/// Whether even the quietest second of the last quarter is fuller than that of the third, and far fuller than that of the second.
/// A burst that is still being worked off does not make it so.
fn keeps_growing(present: &[usize]) -> bool {
    let least = |quarter: usize| {
        present[quarter * present.len() / 4..(quarter + 1) * present.len() / 4]
            .iter()
            .min()
    };
    matches!([1, 2, 3].map(least), [Some(early), Some(middle), Some(late)] if late > middle && *late > 2 * early + 10)
}

fn walks_ended(simulation: &Simulation) -> impl Iterator<Item = Walk> {
    let scene = simulation.scene();
    simulation.last_arrivals().iter().map(|trip| Walk {
        from: name_of(trip.from, scene),
        to: scene.goals[trip.goal.0].name.clone(),
        seconds: trip.arrived_s - trip.entered_s,
        arrived_s: trip.arrived_s,
        is_step_free: !scene.connectors.is_empty()
            && scene.populations[trip.population].is_step_free(),
        detour_m: None,
    })
}

pub fn name_of(origin: Origin, scene: &Scene) -> String {
    match origin {
        Origin::Entrance(index) => scene.entrances[index].name.clone(),
        Origin::Crowd(_) if scene.crowds.len() == 1 => "The crowd".to_owned(),
        Origin::Crowd(index) => format!("Crowd {}", index + 1),
        Origin::Person => "Individuals".to_owned(),
    }
}
