//! When the simulation's next step is due, and whether the computer keeps up.

use std::time::{Duration, Instant};

/// Time lost beyond this is not made up: the clock runs slow instead.
const MOST_DEBT: Duration = Duration::from_millis(150);
/// How often the recording notes how far the crowd has come. A kill loses no more.
const HEARTBEAT: Duration = Duration::from_millis(400);

pub struct StepClock {
    pub due: Instant,
    last_tick: Instant,
    last_beat: Instant,
    /// How long ticks have lately taken, over how long they should.
    slowness: f64,
}

impl StepClock {
    pub fn new() -> Self {
        let now = Instant::now();
        Self {
            due: now,
            last_tick: now,
            last_beat: now,
            slowness: 1.0,
        }
    }

    /// Notes a tick that should have taken `planned`, and returns how long the next is likely to.
    pub fn ticked(&mut self, planned: Duration) -> Duration {
        let now = Instant::now();
        let took = now - std::mem::replace(&mut self.last_tick, now);
        // Capped, so that one hiccup does not pass for a slow machine.
        let slowness = took.div_duration_f64(planned).min(3.0 * self.slowness);
        self.slowness += (slowness - self.slowness) * 0.03;
        self.due = (self.due + planned).max(now.checked_sub(MOST_DEBT).unwrap_or(now));
        planned.mul_f64(self.slowness.max(1.0))
    }

    pub fn runs_slow(&self) -> bool {
        self.slowness > 1.2
    }

    /// True once in each heartbeat.
    pub fn beats(&mut self) -> bool {
        let is_due = self.last_tick - self.last_beat >= HEARTBEAT;
        if is_due {
            self.last_beat = self.last_tick;
        }
        is_due
    }
}
