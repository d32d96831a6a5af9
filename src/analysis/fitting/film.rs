//! A filmed crowd.

use crate::crowd::Vec2;

#[derive(Clone, Debug, PartialEq)]
pub struct Film {
    pub tracks: Vec<Track>,
    /// The usual time between a person's samples.
    pub sample_s: f64,
}

/// One person, for as long as they were seen without a break.
#[derive(Clone, Debug, PartialEq)]
pub struct Track {
    pub id: i64,
    /// Rising; never empty.
    pub times_s: Vec<f64>,
    pub places: Vec<Vec2>,
}

impl Track {
    pub fn start_s(&self) -> f64 {
        self.times_s[0]
    }

    pub fn end_s(&self) -> f64 {
        self.times_s[self.times_s.len() - 1]
    }

    /// On the straight line between two samples; `None` before the first and after the last.
    pub fn at(&self, time_s: f64) -> Option<Vec2> {
        const ROUNDING_S: f64 = 1e-6;
        let is_seen = (self.start_s() - ROUNDING_S..=self.end_s() + ROUNDING_S).contains(&time_s);
        if !is_seen || self.times_s.len() < 2 {
            return None;
        }
        let next = self.times_s.partition_point(|&sampled| sampled < time_s);
        let next = next.clamp(1, self.times_s.len() - 1);
        let (before, after) = (self.times_s[next - 1], self.times_s[next]);
        let share = ((time_s - before) / (after - before)) as f32;
        Some(self.places[next - 1].lerp(self.places[next], share))
    }

    /// The mean over the last `span_s`, so that it tells nothing of what comes next.
    pub fn velocity(&self, time_s: f64, span_s: f64) -> Option<Vec2> {
        Some((self.at(time_s)? - self.at(time_s - span_s)?) / span_s as f32)
    }
}
