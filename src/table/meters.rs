//! Measured rates and delays.

use std::collections::VecDeque;
use std::time::{Duration, Instant};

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

    /// The milliseconds that `share` of the samples stay within.
    pub fn ms(&self, share: f64) -> f64 {
        let mut sorted: Vec<Duration> = self.samples.iter().map(|&(_, took)| took).collect();
        sorted.sort_unstable();
        sorted
            .get((sorted.len().saturating_sub(1) as f64 * share).round() as usize)
            .map_or(0.0, |took| took.as_secs_f64() * 1e3)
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
}
