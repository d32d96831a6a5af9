//! When to draw: 60 times a second, in step with the camera, so that new poses never wait behind a picture.

use std::time::{Duration, Instant};

const FRAME: Duration = Duration::from_micros(16_667);
/// A picture that is due this close to the camera's next frame waits for it.
const GRACE: Duration = Duration::from_millis(7);

/// Sleeping always takes a little longer than asked.
const EARLY: Duration = Duration::from_micros(500);

pub struct Pacing {
    last_picture: Instant,
    last_poses: Instant,
    /// The usual time from one camera frame to the next.
    period: Duration,
}

impl Pacing {
    pub fn new() -> Self {
        Self {
            last_picture: Instant::now(),
            last_poses: Instant::now(),
            period: 2 * FRAME,
        }
    }

    /// When to draw if no poses come.
    pub fn deadline(&self) -> Instant {
        let due = self.last_picture + FRAME - EARLY;
        let expected = self.last_poses + self.period;
        if expected < due + GRACE {
            due.max(expected + GRACE)
        } else {
            due
        }
    }

    /// Notes that poses came, and returns whether to draw at once.
    pub fn poses_came(&mut self, moved: bool) -> bool {
        let since = std::mem::replace(&mut self.last_poses, Instant::now()).elapsed();
        self.period = (self.period * 7 + since.min(12 * FRAME)) / 8;
        moved || self.last_picture.elapsed() > FRAME / 2
    }

    pub fn picture_starts(&mut self) {
        self.last_picture = Instant::now();
    }
}
