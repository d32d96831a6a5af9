//! What all the layouts of a comparison are put through.

use super::Line;
use crate::geometry::{Point, SiteM};
use crate::scene::{Arrivals, Journey, Scene, Timetable};

/// How long a steady stream is run for.
const USUAL_S: f64 = 300.0;
/// People keep coming for this long after a burst, so that it meets them.
const AFTER_BURST_S: f64 = 60.0;
pub const LONGEST_S: f64 = 86_400.0;
/// How long people get to arrive once the entrances have shut, beside what they stand out on the way.
const OVERTIME_S: f64 = 900.0;
/// Counting lines of different layouts whose ends are this near are one line.
const SAME_LINE_M: f64 = 0.5;

#[derive(Clone)]
pub struct Brief {
    /// How long people keep coming.
    pub seconds: f64,
    pub overtime_s: f64,
    /// Then the figures are of runs that end in an evacuation, and otherwise of runs with no alarm.
    pub is_about_evacuation: bool,
    /// For layouts that give no time of their own. `None` is when the place is fullest.
    pub alarm_s: Option<f64>,
    /// Those of all layouts, each counted in all: in the building's coordinates, and with their levels.
    pub lines: Vec<(Line, Option<String>)>,
}

impl Brief {
    /// With no `seconds`, a run takes in everybody who is due at a set time.
    pub fn of<'a>(scenes: impl Iterator<Item = &'a Scene> + Clone, seconds: Option<f64>) -> Self {
        let most = |of: fn(&Scene) -> f64| scenes.clone().map(of).fold(0.0, f64::max);
        let is_evacuated = |scene: &Scene| {
            scene.preset.alarm_s.is_some()
                || scene.preset.evacuation
                || (is_full_from_the_start(scene)
                    && scene.journeys().all(|journey| journey.via.is_empty())
                    && (scene.goals.iter())
                        .all(|goal| goal.is_exit && goal.timetable.is_always_open())
                    && scene
                        .gates
                        .iter()
                        .all(|gate| !gate.is_one_way && gate.timetable.is_always_open()))
        };
        Self {
            seconds: seconds.unwrap_or(most(seconds_needed).ceil().min(LONGEST_S)),
            overtime_s: OVERTIME_S
                + (most(longest_stay_s) + most(longest_closure_s))
                    .ceil()
                    .min(LONGEST_S),
            is_about_evacuation: scenes.clone().all(is_evacuated),
            alarm_s: scenes.clone().find_map(|scene| scene.preset.alarm_s),
            lines: distinct_lines(scenes),
        }
    }

    /// On this scene's sheet. One on a level that it lacks has no length.
    pub fn lines_in(&self, scene: &Scene) -> Vec<Line> {
        let on_sheet = |([from, to], level): &(Line, Option<String>)| {
            let start = scene.levels.located(*from, level.as_ref());
            start.map_or([*from; 2], |start| [start, *to + (start - *from)])
        };
        self.lines.iter().map(on_sheet).collect()
    }
}

pub fn is_full_from_the_start(scene: &Scene) -> bool {
    scene.arrivals().next().is_none() && scene.people.iter().all(|person| person.start_s == 0.0)
}

/// The most that anybody stands before setting off and at stops.
fn longest_stay_s(scene: &Scene) -> f64 {
    let longest = |places: &Vec<usize>| {
        places
            .iter()
            .map(|&stop| scene.stops[stop].dwell.most)
            .fold(0.0, f64::max)
    };
    let stay =
        |journey: &Journey| journey.delay.most + journey.via.iter().map(longest).sum::<f64>();
    scene.journeys().map(stay).fold(0.0, f64::max)
}

fn longest_closure_s(scene: &Scene) -> f64 {
    let timetables = (scene.goals.iter().map(|goal| &goal.timetable))
        .chain(scene.gates.iter().map(|gate| &gate.timetable));
    timetables
        .map(Timetable::longest_wait_s)
        .fold(0.0, f64::max)
}

fn seconds_needed(scene: &Scene) -> f64 {
    // A place where people stay takes that long to fill.
    let steady_s = USUAL_S.max(2.0 * longest_stay_s(scene));
    let needed = |arrivals: &Arrivals| {
        // All of a rate that changes, and enough of its last part.
        let changes = arrivals.rates.len() > 1;
        let stream_s = arrivals.periods().last().map(|[from_s, until_s, _]| {
            if changes && until_s.is_finite() {
                until_s
            } else {
                until_s.min(from_s + steady_s)
            }
        });
        let bursts_s = last_burst_s(arrivals).map(|last_s| last_s + AFTER_BURST_S);
        stream_s.into_iter().chain(bursts_s).fold(0.0, f64::max)
    };
    let individuals = scene.people.iter().map(|person| person.start_s + 1.0);
    scene
        .arrivals()
        .map(needed)
        .chain(individuals)
        .fold(USUAL_S, f64::max)
}

/// When the last burst comes, or the stream last changes to a rate that brings people.
pub fn last_surge_s(arrivals: &Arrivals) -> Option<f64> {
    let change_s = arrivals.periods().skip(1).last().map(|[from_s, ..]| from_s);
    change_s
        .into_iter()
        .chain(last_burst_s(arrivals))
        .reduce(f64::max)
}

/// Of bursts that never end, the second: it meets whoever is left of the first.
fn last_burst_s(arrivals: &Arrivals) -> Option<f64> {
    let Arrivals { start_s, end_s, .. } = *arrivals;
    Some(match arrivals.burst?.every_s {
        f64::INFINITY => start_s,
        every_s if end_s.is_infinite() => start_s + every_s,
        every_s => start_s + ((end_s - start_s) / every_s).floor() * every_s,
    })
}

fn distinct_lines<'a>(scenes: impl Iterator<Item = &'a Scene>) -> Vec<(Line, Option<String>)> {
    let mut lines: Vec<(Line, Option<String>)> = Vec::new();
    for scene in scenes {
        let earlier = lines.len();
        for ends in &scene.preset.lines {
            let offset = scene
                .levels
                .sheet
                .offset(scene.levels.sheet.level_at(ends[0]));
            let ([from, to], level) = (
                ends.map(|end| end - offset),
                scene.levels.name_at(ends[0]).cloned(),
            );
            let is_near = |a: Point<SiteM>, b: Point<SiteM>| {
                a.distance_to(from).max(b.distance_to(to)) < SAME_LINE_M
            };
            if !lines[..earlier]
                .iter()
                .any(|([a, b], its)| *its == level && (is_near(*a, *b) || is_near(*b, *a)))
            {
                lines.push(([from, to], level));
            }
        }
    }
    lines
}
