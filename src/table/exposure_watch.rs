//! When to lock the camera's exposure: once it has settled, and again whenever the room's light has changed.

use image::GrayImage;

use crate::camera::Lock;
use crate::geometry::quantile;

/// Time for the exposure to follow the first picture; and a passing shadow is over sooner.
const SETTLE_S: f64 = 2.5;
/// Of the level at which it was locked.
const TOLERATED: std::ops::Range<f64> = 0.55..1.5;

#[derive(Default)]
pub struct ExposureWatch {
    has_locked: bool,
    level: Option<f64>,
    last_right_s: f64,
}

impl ExposureWatch {
    pub fn lock_due(&mut self, frame: &GrayImage, is_locking: bool, time_s: f64) -> Option<Lock> {
        let level = f64::from(quantile(0.5, frame.iter().copied().step_by(4099))?) + 4.0;
        if self.has_locked
            && (is_locking || TOLERATED.contains(&(level / *self.level.get_or_insert(level))))
        {
            self.last_right_s = time_s;
        }
        if time_s - self.last_right_s < SETTLE_S {
            return None;
        }
        (self.level, self.last_right_s) = (None, time_s);
        Some(if std::mem::replace(&mut self.has_locked, true) {
            Lock::Afresh
        } else {
            Lock::All
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_locks_once_and_again_only_when_the_light_has_changed_for_good() {
        let mut watch = ExposureWatch::default();
        let level = |tenth| match tenth {
            50..60 => 30,
            100.. => 220,
            _ => 100,
        };
        let locks = (0..300).filter_map(|tenth| {
            let frame = GrayImage::from_pixel(8, 8, [level(tenth)].into());
            Some((
                tenth / 10,
                watch.lock_due(&frame, false, f64::from(tenth) / 10.0)?,
            ))
        });
        assert_eq!(
            locks.collect::<Vec<_>>(),
            [(2, Lock::All), (12, Lock::Afresh)]
        );
    }
}
