//! Where a moving model will be by the time that its outline is on the table.

use std::collections::BTreeMap;

use crate::geometry::{Point, TableMm, Vector};
use crate::scene::{CopyId, OnTable};

/// Of the delay. With all of it, an outline would run past a model that stops.
const SHARE: f64 = 0.7;
const FARTHEST_MM: f64 = 50.0;
/// How quickly the time between frames is learnt.
const LEARNING: f64 = 0.05;

#[derive(Default)]
pub struct Lead {
    /// When the last frame came, and the usual time between two.
    last_s: Option<f64>,
    frame_s: Option<f64>,
    /// Of those that move: the last place, and the velocity that led there.
    moving: BTreeMap<CopyId, (Point<TableMm>, Vector<TableMm>)>,
}

impl Lead {
    /// Give it every frame's models. `delay_s` is from drawing a picture to getting the frame that shows it.
    pub fn apply(&mut self, pieces: &mut [OnTable], time_s: f64, delay_s: f64) {
        let (before, elapsed_s) = (std::mem::take(&mut self.moving), self.elapsed_s(time_s));
        for piece in pieces
            .iter_mut()
            .filter(|piece| !piece.resting && !piece.covered)
        {
            let at = piece.pose.centre;
            let velocities =
                (before.get(&piece.copy).zip(elapsed_s)).map(|(&(was_at, earlier), elapsed_s)| {
                    (earlier, (at - was_at) / elapsed_s, elapsed_s)
                });
            self.moving.insert(
                piece.copy,
                (at, velocities.map_or(Vector::zero(), |(_, later, _)| later)),
            );
            if let Some((earlier, later, elapsed_s)) = velocities {
                piece.pose.centre += ahead(earlier, later, elapsed_s, SHARE * delay_s);
            }
        }
    }

    /// In whole frames, as they are taken evenly but arrive unevenly.
    fn elapsed_s(&mut self, time_s: f64) -> Option<f64> {
        let elapsed_s =
            Some(time_s - self.last_s.replace(time_s)?).filter(|&elapsed_s| elapsed_s > 1e-3)?;
        let frame_s = self.frame_s.get_or_insert(elapsed_s);
        *frame_s += LEARNING * (elapsed_s.min(2.0 * *frame_s) - *frame_s);
        Some(*frame_s * (elapsed_s / *frame_s).round().max(1.0))
    }
}

/// Never beyond where its braking would stop it. The lesser of two speeds counts, so a jump is not carried on.
fn ahead(
    earlier: Vector<TableMm>,
    later: Vector<TableMm>,
    elapsed_s: f64,
    lead_s: f64,
) -> Vector<TableMm> {
    let Some(direction) = later.try_normalize() else {
        return Vector::zero();
    };
    let (was, is) = (earlier.dot(direction), later.length());
    let braking = (was - is).max(0.0) / elapsed_s;
    let speed = (was.min(is) - braking * elapsed_s / 2.0).max(0.0);
    direction
        * (speed * lead_s)
            .min(speed * speed / (2.0 * braking + 1e-9))
            .min(FARTHEST_MM)
}
