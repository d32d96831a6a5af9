//! Times an evacuation.

use crate::crowd::Snapshot;
use crate::render::clock;

#[derive(Default)]
pub struct Alarm {
    since_s: Option<f64>,
    took_s: Option<f64>,
}

impl Alarm {
    pub fn update(&mut self, ringing: bool, crowd: &Snapshot) {
        if !ringing {
            *self = Self::default();
            return;
        }
        let elapsed_s = crowd.time_s - *self.since_s.get_or_insert(crowd.time_s);
        if crowd.counts.walking == 0 {
            self.took_s.get_or_insert(elapsed_s);
        }
    }

    pub fn is_ringing(&self) -> bool {
        self.since_s.is_some()
    }

    /// A title and a value.
    pub fn reading(&self, crowd: &Snapshot) -> (String, String) {
        match self.took_s {
            Some(took_s) => (
                "Everybody is out".to_owned(),
                format!("in {}", clock(took_s)),
            ),
            None => (
                format!("Evacuating: {} left", crowd.counts.walking),
                clock(crowd.time_s - self.since_s.unwrap_or(crowd.time_s)),
            ),
        }
    }
}
