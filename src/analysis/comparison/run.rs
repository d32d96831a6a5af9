//! One layout with one seed, watched until everybody has arrived.

use anyhow::Result;

use super::Line;
use super::heat::Heat;
use super::tracks::Tracks;
use crate::analysis::density::FloorGrid;
use crate::crowd::{Counts, Origin, STEP_S, ScriptedRun, Settings, Trip, steps_in};
use crate::scene::{Role, Scene};

/// How long people get to arrive once the entrances have shut.
pub const OVERTIME_S: f64 = 900.0;
/// Longer than those who are cut off take to choose another goal.
const STANDSTILL_S: f64 = 10.0;
const STEPS_A_SECOND: u64 = steps_in(1.0);
/// Ten a second, as in a trajectory file.
const STEPS_A_FRAME: u64 = STEPS_A_SECOND / 10;
const STEPS_A_HEAT_SAMPLE: u64 = STEPS_A_SECOND / 2;

pub struct Walk {
    pub from: String,
    pub to: String,
    pub seconds: f64,
    pub arrived_s: f64,
}

/// Times are summed over people.
#[derive(Default)]
pub struct Outcome {
    /// All who were due, whether or not they got in.
    pub people: usize,
    pub stranded: usize,
    pub on_floor_s: f64,
    pub outside_s: f64,
    pub crowded_s: f64,
    pub metres: f64,
    pub walks: Vec<Walk>,
    /// For each line, when each person first crossed it.
    pub crossings: Vec<Vec<f64>>,
    pub occupancy: Emptying,
    pub evacuation: Emptying,
}

#[derive(Clone, Default)]
pub struct Emptying {
    /// People on the floor, second by second.
    pub people: Vec<f64>,
    /// Until the last who got out did.
    pub seconds: f64,
    pub left_inside: usize,
}

impl Emptying {
    pub fn people_at(&self, second: usize) -> f64 {
        self.people
            .get(second)
            .copied()
            .unwrap_or(self.left_inside as f64)
    }

    /// Until a tenth of the most who were there are left; `None` if more are left for good.
    pub fn seconds_until_most_are_out(&self) -> Option<f64> {
        let few = self.people.iter().copied().fold(0.0, f64::max) / 10.0;
        let last = self.people.iter().rposition(|&people| people > few)?;
        let (before, after) = (self.people[last], self.people_at(last + 1));
        (after <= few).then(|| (last as f64 + (before - few) / (before - after)).min(self.seconds))
    }

    fn note(&mut self, step: u64, run: &ScriptedRun) {
        self.left_inside = run.simulation.counts().walking;
        if step.is_multiple_of(STEPS_A_SECOND) {
            self.people.push(self.left_inside as f64);
        }
        if step > 0 && !run.simulation.last_arrivals().is_empty() {
            self.seconds = step as f64 * STEP_S;
        }
    }
}

/// Tells when there is nothing more to wait for.
struct Ending {
    /// Nobody comes after this.
    shut_s: f64,
    /// Somebody last had a way to go, or a scripted hand was still to come.
    hope_s: f64,
}

impl Ending {
    fn new(scene: &Scene, shut_s: f64) -> Self {
        Self {
            shut_s,
            hope_s: scene
                .moves
                .last()
                .map_or(0.0, |hand| hand.time_s)
                .max(shut_s),
        }
    }

    fn has_come(&mut self, time_s: f64, counts: Counts) -> bool {
        if counts.walking > counts.cut_off {
            self.hope_s = self.hope_s.max(time_s);
        }
        let is_empty = time_s >= self.shut_s && counts.walking + counts.queued == 0;
        is_empty || time_s > (self.hope_s + STANDSTILL_S).min(self.shut_s + OVERTIME_S)
    }
}

/// The scene with no alarm, and with nobody due after `seconds`.
pub fn shutting_at(scene: &Scene, seconds: f64) -> Scene {
    let mut scene = scene.clone();
    let fixed = scene
        .entrances
        .iter_mut()
        .map(|entrance| &mut entrance.arrivals);
    let movable = scene
        .pieces
        .iter_mut()
        .filter_map(|piece| match &mut piece.role {
            Role::Entrance(arrivals) => Some(arrivals),
            _ => None,
        });
    // A train that is due at the very end belongs to the next period.
    fixed
        .chain(movable)
        .for_each(|arrivals| arrivals.end_s = arrivals.end_s.min(seconds - 1e-6));
    scene.people.retain(|person| person.start_s < seconds);
    scene.preset.alarm_s = None;
    scene
}

fn alarm_step(scene: &Scene) -> u64 {
    steps_in(scene.preset.alarm_s.unwrap_or_default())
}

/// `scene` lets nobody in after `shut_s`. With no alarm in it, the whole run counts as the evacuation.
pub fn watch(
    scene: &Scene,
    seed: u64,
    shut_s: f64,
    grid: &FloorGrid,
    lines: &[Line],
) -> Result<(Outcome, Heat)> {
    let mut run = ScriptedRun::new(scene, Settings::seeded(seed))?;
    let mut ending = Ending::new(scene, shut_s);
    let mut outcome = Outcome::default();
    let mut heat = Heat::new(grid);
    let mut tracks = Tracks::new(lines);
    let alarm_step = alarm_step(scene);
    for step in 0.. {
        let (time_s, counts) = (run.simulation.time_s(), run.simulation.counts());
        outcome.occupancy.note(step, &run);
        if let Some(since) = u64::checked_sub(step, alarm_step) {
            outcome.evacuation.note(since, &run);
        }
        outcome.walks.extend(
            run.simulation
                .last_arrivals()
                .iter()
                .map(|trip| Walk::of(trip, scene)),
        );
        outcome.people = counts.entered + counts.queued;
        outcome.stranded = counts.walking + counts.queued;
        if run.is_over() || ending.has_come(time_s, counts) {
            break;
        }
        outcome.on_floor_s += counts.walking as f64 * STEP_S;
        outcome.outside_s += counts.queued as f64 * STEP_S;
        if step.is_multiple_of(STEPS_A_FRAME) {
            let walkers = run.simulation.snapshot().walkers;
            if step.is_multiple_of(STEPS_A_HEAT_SAMPLE) {
                let seconds = STEPS_A_HEAT_SAMPLE as f64 * STEP_S;
                outcome.crowded_s += heat.add(grid, &walkers, seconds as f32) as f64 * seconds;
            }
            tracks.follow(walkers, time_s);
        }
        run.step();
    }
    outcome.metres = tracks.metres;
    outcome.crossings = tracks.into_crossings();
    Ok((outcome, heat))
}

/// The evacuation alone, from the moment of the scene's alarm.
pub fn evacuate(scene: &Scene, seed: u64) -> Result<Emptying> {
    let alarm_s = scene.preset.alarm_s.unwrap_or_default();
    let mut run = ScriptedRun::new(scene, Settings::seeded(seed))?;
    let mut ending = Ending::new(scene, alarm_s);
    (0..alarm_step(scene)).for_each(|_| run.step());
    let mut emptying = Emptying::default();
    for step in 0.. {
        emptying.note(step, &run);
        if ending.has_come(run.simulation.time_s(), run.simulation.counts()) {
            break;
        }
        run.step();
    }
    Ok(emptying)
}

impl Walk {
    fn of(trip: &Trip, scene: &Scene) -> Self {
        Self {
            from: match trip.from {
                Origin::Entrance(index) => scene.entrances[index].name.clone(),
                Origin::Piece(index) => scene.pieces[index].name.clone(),
                Origin::Crowd(_) if scene.crowds.len() == 1 => "The crowd".to_owned(),
                Origin::Crowd(index) => format!("Crowd {}", index + 1),
                Origin::Person => "Individuals".to_owned(),
            },
            to: scene.goals[trip.goal.0].name.clone(),
            seconds: trip.arrived_s - trip.entered_s,
            arrived_s: trip.arrived_s,
        }
    }
}
