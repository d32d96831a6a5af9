//! Measured rates and delays.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

use tracing::debug;

use crate::geometry::quantile;
use crate::threads::Stages;

const LOGGED_EVERY: Duration = Duration::from_secs(10);
/// Half a minute of camera frames.
const KEPT: usize = 900;

/// The latest durations of something that happens again and again.
#[derive(Clone, Default)]
pub struct Meter {
    samples: VecDeque<(Instant, Duration)>,
}

impl Meter {
    pub fn add(&mut self, took: Duration) {
        if self.samples.len() == KEPT {
            self.samples.pop_front();
        }
        self.samples.push_back((Instant::now(), took));
    }

    /// Over the last `window`, or since the first sample.
    pub fn per_second(&self, window: Duration) -> f64 {
        let span = self
            .samples
            .front()
            .map_or(window, |(first, _)| first.elapsed().min(window));
        self.samples
            .iter()
            .filter(|(at, _)| at.elapsed() < span)
            .count() as f64
            / span.as_secs_f64()
    }

    fn mean_ms(&self) -> f64 {
        let total: Duration = self.samples.iter().map(|&(_, took)| took).sum();
        1e3 * total.as_secs_f64() / self.samples.len() as f64
    }

    /// The milliseconds that `share` of the samples stay within.
    pub fn ms(&self, share: f64) -> f64 {
        quantile(
            share,
            self.samples
                .iter()
                .map(|(_, took)| took.as_secs_f64() * 1e3),
        )
        .unwrap_or(0.0)
    }
}

/// A meter for each stage of something.
#[derive(Clone, Default)]
pub struct StageMeters(Vec<(&'static str, Meter)>);

impl StageMeters {
    pub fn add(&mut self, stages: &Stages) {
        for &(name, took) in stages.laps() {
            match self.0.iter_mut().find(|stage| stage.0 == name) {
                Some((_, meter)) => meter.add(took),
                None => self.0.push_mut((name, Meter::default())).1.add(took),
            }
        }
    }

    /// Means, since some stages work only now and then.
    pub fn means_ms(&self) -> impl Iterator<Item = (&'static str, f64)> {
        self.0.iter().map(|(name, meter)| (*name, meter.mean_ms()))
    }
}

#[derive(Clone, Default)]
pub struct Meters {
    /// Finding and tracking the markers in a decoded frame.
    pub detection: Meter,
    /// Painting a picture, without showing it.
    pub drawing: Meter,
    /// From a frame's arrival until the picture with its poses has been handed to the screen.
    pub delay: Meter,
    pub frame_stages: StageMeters,
    pub step_stages: StageMeters,
    pub picture_stages: StageMeters,
    logged: Option<Instant>,
}

impl Meters {
    pub fn stages(&self) -> [(&'static str, &StageMeters); 3] {
        [
            ("Frame", &self.frame_stages),
            ("Step", &self.step_stages),
            ("Picture", &self.picture_stages),
        ]
    }

    pub fn log_now_and_then(&mut self) {
        if self.logged.get_or_insert_with(Instant::now).elapsed() > LOGGED_EVERY {
            self.logged = None;
            self.log();
        }
    }

    pub fn log(&self) {
        let [frames, pictures] =
            [&self.detection, &self.drawing].map(|meter| meter.per_second(LOGGED_EVERY));
        debug!(
            "{frames:.0} frames and {pictures:.0} pictures a second; 99 % of frames shown within {:.0} ms",
            self.delay.ms(0.99)
        );
        for (whole, stages) in self.stages() {
            let times = stages
                .means_ms()
                .map(|(name, ms)| format!("{name} {ms:.2}"));
            debug!("{whole}, mean ms: {}", times.collect::<Vec<_>>().join(", "));
        }
    }
}
