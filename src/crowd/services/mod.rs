//! Where people wait to be served or let through.

mod gates;
mod indoors;
mod line;
mod queues;
mod serving;
pub mod waiting;

use serde::Serialize;

use super::STEP_S;
use crate::geometry::{Point, SiteM};
use crate::scene::PlaceId;

pub use gates::Gates;
pub use indoors::Indoors;
pub use queues::Queues;

/// How long the table's figure for being busy remembers.
const LATELY_S: f64 = 30.0;

/// One copy of a stop or a gate, one end of a connector, or a goal with opening times, as it is now.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Service {
    pub place: PlaceId,
    pub at: Point<SiteM>,
    pub queue: usize,
    /// What somebody who came now could expect. Infinite if it has shut for good.
    pub wait_s: f64,
    /// The share of what it could do that it has lately done.
    pub busy: Option<f64>,
    /// Those in its model, if they go in.
    pub inside: Option<usize>,
    /// Where its queues stand, each from its head.
    pub lines: Vec<Vec<Point<SiteM>>>,
}

/// Of all copies, since the start.
#[derive(Clone, Copy, Debug, Default)]
pub struct ServiceTally {
    pub served: usize,
    /// Summed over people.
    pub waited_s: f64,
    /// Summed over its places: the time for which they were in use, and for which they were there.
    pub busy_s: f64,
    pub open_s: f64,
}

/// A share, over the last half minute or so.
#[derive(Clone, Copy, Debug, Default)]
pub struct Utilisation {
    busy_s: f64,
    open_s: f64,
}

impl Utilisation {
    /// For one step.
    pub fn add(&mut self, busy_s: f64, open_s: f64, tally: &mut ServiceTally) {
        let kept = 1.0 - STEP_S / LATELY_S;
        (self.busy_s, self.open_s) = (self.busy_s * kept + busy_s, self.open_s * kept + open_s);
        tally.busy_s += busy_s;
        tally.open_s += open_s;
    }

    pub fn share(self) -> f64 {
        (self.busy_s / self.open_s.max(1e-9)).min(1.0)
    }
}
