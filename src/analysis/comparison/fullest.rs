//! When a place is fullest, which is when its alarm is tried.

/// A peak that lasts longer is of people who stay, and they take a while to get to where they stay.
const SHORT_PEAK_S: f64 = 30.0;

#[derive(Default)]
pub struct Fullest {
    most: usize,
    from_s: f64,
    until_s: f64,
    has_fallen: bool,
}

impl Fullest {
    /// Whether it is fuller than ever before.
    pub fn note(&mut self, inside: usize, time_s: f64) -> bool {
        let is_fuller = inside > self.most;
        if is_fuller {
            (self.most, self.from_s, self.has_fallen) = (inside, time_s, false);
        }
        self.has_fallen |= inside < self.most;
        if !self.has_fallen && inside > 0 {
            self.until_s = time_s;
        }
        is_fuller
    }

    /// The start of a short peak, and near the middle of a long one.
    pub fn time_s(&self) -> f64 {
        self.from_s + ((self.until_s - self.from_s - SHORT_PEAK_S).max(0.0) / 2.0).round()
    }
}
