//! Times an evacuation.

use super::Measurement;
use crate::crowd::Snapshot;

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

    pub fn measurement(&self, crowd: &Snapshot) -> Measurement {
        match self.took_s {
            Some(took_s) => Measurement::Evacuated { took_s },
            None => Measurement::Evacuating {
                inside: crowd.counts.walking,
                elapsed_s: crowd.time_s - self.since_s.unwrap_or(crowd.time_s),
            },
        }
    }
}
