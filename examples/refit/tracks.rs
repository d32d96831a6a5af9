//! Trajectories, filmed or simulated, and what is measured on them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;

use anyhow::{Context, Result, bail};
use crowdtable::internals::crowd::{ScriptedRun, Settings};
use crowdtable::internals::geometry::{Bounds, Point, Polygon, SiteM};
use crowdtable::internals::scene::Scene;

pub type At = Point<SiteM>;

/// Speeds are taken over this long, which evens out the sway of heads.
const SPEED_WINDOW_S: f64 = 0.8;

pub struct Tracks {
    pub frames_a_second: f64,
    /// Each person's frames, in order, with their places.
    pub people: Vec<Vec<(u32, At)>>,
    /// Those who never arrived.
    pub left: usize,
}

/// While the middle 80 % of the people cross a line.
pub struct Period {
    frames: [u32; 2],
    /// People a second.
    pub flow: f64,
}

impl Tracks {
    /// Rows of `id frame x y`.
    pub fn read(path: &Path, frames_a_second: f64, metres_per_unit: f64) -> Result<Self> {
        let text = std::fs::read_to_string(path)
            .with_context(|| format!("Cannot read {}", path.display()))?;
        let mut people = BTreeMap::<i64, Vec<_>>::new();
        for (line, row) in (1..).zip(text.lines()) {
            if row.starts_with('#') || row.trim().is_empty() {
                continue;
            }
            let numbers: Result<Vec<f64>, _> =
                row.split_whitespace().take(4).map(str::parse).collect();
            let Ok(&[id, frame, x, y]) = numbers.as_deref() else {
                bail!(
                    "{}, line {line}: write each row as `id frame x y`.",
                    path.display()
                );
            };
            people
                .entry(id as i64)
                .or_default()
                .push((frame as u32, At::new(x, y) * metres_per_unit));
        }
        let first = people
            .values()
            .flatten()
            .map(|&(frame, _)| frame)
            .min()
            .unwrap_or(0);
        for track in people.values_mut() {
            track.sort_by_key(|&(frame, _)| frame);
            track.iter_mut().for_each(|(frame, _)| *frame -= first);
        }
        Ok(Self {
            frames_a_second,
            people: people.into_values().collect(),
            left: 0,
        })
    }

    pub fn simulate(scene: &Scene, settings: Settings, seconds: f64) -> Result<Self> {
        let mut run = ScriptedRun::new(scene, settings)?;
        let mut people = Vec::new();
        for frame in 0.. {
            let crowd = run.simulation.snapshot();
            people.resize(crowd.counts.entered, Vec::new());
            for walker in crowd.walkers {
                people[walker.id as usize - 1].push((frame, walker.at));
            }
            if crowd.time_s >= seconds || run.is_over() {
                break;
            }
            run.step();
            run.step();
        }
        let counts = run.simulation.counts();
        Ok(Self {
            frames_a_second: 10.0,
            people,
            left: counts.walking + counts.queued,
        })
    }

    pub fn seconds(&self) -> f64 {
        let last = self
            .people
            .iter()
            .filter_map(|track| Some(track.last()?.0))
            .max();
        f64::from(last.unwrap_or(0)) / self.frames_a_second
    }

    /// `None` if too few cross.
    pub fn period(&self, [a, b]: [At; 2]) -> Option<Period> {
        // Rounded places often lie right on the line, so that counts as one side of it.
        let is_left = |at: At| (b - a).cross(at - a) > 0.0;
        let crosses = |from: At, to: At| {
            is_left(from) != is_left(to)
                && (to - from).cross(a - from) * (to - from).cross(b - from) <= 0.0
        };
        let crossing = |track: &Vec<(u32, At)>| {
            let stride = track
                .windows(2)
                .find(|pair| crosses(pair[0].1, pair[1].1))?;
            Some(stride[1].0)
        };
        let mut frames: Vec<_> = self.people.iter().filter_map(crossing).collect();
        frames.sort_unstable();
        let most = frames.len().checked_sub(1)? as f64;
        let [first, last] = [0.1, 0.9].map(|share| (share * most).round() as usize);
        (frames[first] < frames[last]).then(|| Period {
            frames: [frames[first], frames[last]],
            flow: (last - first) as f64 * self.frames_a_second
                / f64::from(frames[last] - frames[first]),
        })
    }

    /// Everybody who is in `area` from the first of `frames` to the second, with their speed if that is known.
    fn sightings(
        &self,
        area: Bounds<SiteM>,
        [first, last]: [u32; 2],
    ) -> impl Iterator<Item = (At, Option<f64>)> {
        let half = (SPEED_WINDOW_S * self.frames_a_second / 2.0).round() as usize;
        self.people.iter().flat_map(move |track| {
            let speed = move |index: usize| {
                let (from, to) = (
                    track.get(index.checked_sub(half)?)?,
                    track.get(index + half)?,
                );
                Some(from.1.distance_to(to.1) * self.frames_a_second / f64::from(to.0 - from.0))
            };
            (track.iter().enumerate())
                .filter(move |(_, (frame, at))| {
                    (first..=last).contains(frame) && area.contains(*at)
                })
                .map(move |(index, &(_, at))| (at, speed(index)))
        })
    }

    pub fn density(&self, area: Bounds<SiteM>, period: &Period) -> f64 {
        let frames = f64::from(period.frames[1] - period.frames[0] + 1);
        self.sightings(area, period.frames).count() as f64 / frames / area.area()
    }

    pub fn speed(&self, area: Bounds<SiteM>, period: &Period) -> f64 {
        mean(
            self.sightings(area, period.frames)
                .filter_map(|(_, speed)| speed),
        )
    }

    /// The mean distance of those in `area` from the floor's edge.
    pub fn off_wall(&self, floor: &Polygon<SiteM>, area: Bounds<SiteM>, period: &Period) -> f64 {
        let sightings = self.sightings(area, period.frames).step_by(7);
        mean(sightings.map(|(at, _)| floor.distance_to_edge(at)))
    }

    pub fn write(&self, path: &Path) -> Result<()> {
        let mut rows = String::new();
        for (id, track) in self.people.iter().enumerate() {
            for (frame, at) in track {
                let time_s = f64::from(*frame) / self.frames_a_second;
                writeln!(rows, "{id} {time_s:.3} {:.3} {:.3}", at.x, at.y)?;
            }
        }
        crowdtable::internals::files::write_atomically(path, rows.as_bytes())
    }
}

/// 0 of nothing.
pub fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / f64::max(count, 1.0)
}
