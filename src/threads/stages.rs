//! The named stages of a frame, a step or a picture, and how long each took.

use std::time::{Duration, Instant};

#[derive(Clone, Debug, Default)]
pub struct Stages {
    laps: Vec<(&'static str, Duration)>,
    since: Option<Instant>,
}

impl Stages {
    pub fn restart(&mut self) {
        self.restart_from(Instant::now());
    }

    pub fn restart_from(&mut self, start: Instant) {
        self.laps.clear();
        self.since = Some(start);
    }

    /// Ends the stage of this name, and starts the next.
    pub fn lap(&mut self, name: &'static str) {
        let now = Instant::now();
        let since = self.since.replace(now).unwrap_or(now);
        self.laps.push((name, now.saturating_duration_since(since)));
    }

    /// In the order in which they ran.
    pub fn laps(&self) -> &[(&'static str, Duration)] {
        &self.laps
    }

    /// Adds another run's times to those of the same names.
    pub fn add(&mut self, other: &Self) {
        for &(name, took) in &other.laps {
            match self.laps.iter_mut().find(|lap| lap.0 == name) {
                Some(lap) => lap.1 += took,
                None => self.laps.push((name, took)),
            }
        }
    }
}
