//! Holds a resting pose perfectly still, and passes a moving one on with no lag.

use std::collections::VecDeque;

use crate::geometry::{Pose, TableMm, Vector, median, wrap_angle};

/// In camera pixels at the marker's corners: the least that counts as a move.
const LEAST_MOVE_PX: f64 = 0.7;
const SETTLE_S: f64 = 0.25;
/// How many frames the estimate of a resting pose remembers.
const MEMORY: f64 = 30.0;

pub struct PoseFilter {
    pose: Pose<TableMm>,
    pub resting: bool,
    recent: VecDeque<(f64, Pose<TableMm>)>,
    /// At rest: the running mean of the measurements, and how far they scatter round it.
    mean: Pose<TableMm>,
    scatter_mm: f64,
    /// Since when it has been a little off its resting pose.
    doubted_s: Option<f64>,
    /// From a marker's centre to its corner, which turns angles into distances.
    lever_mm: f64,
    least_move_mm: f64,
}

impl PoseFilter {
    pub fn new(pose: Pose<TableMm>, lever_mm: f64, pixels_per_mm: f64) -> Self {
        let least_move_mm = LEAST_MOVE_PX / pixels_per_mm;
        Self {
            pose,
            resting: false,
            recent: VecDeque::new(),
            mean: pose,
            scatter_mm: 0.0,
            doubted_s: None,
            lever_mm,
            least_move_mm,
        }
    }

    pub fn pose(&self) -> Pose<TableMm> {
        self.pose
    }

    /// It has not moved, but is now known to be this far from where it was thought to be.
    pub fn shift(&mut self, by: Vector<TableMm>) {
        let poses = self.recent.iter_mut().map(|(_, pose)| pose);
        poses
            .chain([&mut self.pose, &mut self.mean])
            .for_each(|pose| pose.centre += by);
    }

    /// Table millimetres a second.
    pub fn velocity(&self) -> Vector<TableMm> {
        let mut newest_first = self.recent.iter().rev();
        match (newest_first.next(), newest_first.next()) {
            (Some(new), Some(old)) if new.0 > old.0 => {
                (new.1.centre - old.1.centre) / (new.0 - old.0)
            }
            _ => Vector::zero(),
        }
    }

    pub fn measure(&mut self, measured: Pose<TableMm>, time_s: f64) {
        if self.resting && self.still_rests(measured, time_s) {
            return;
        }
        (self.resting, self.pose) = (false, measured);
        self.recent.push_back((time_s, measured));
        while self.recent.len() > 3 && time_s - self.recent[1].0 >= SETTLE_S {
            self.recent.pop_front();
        }
        if self.recent.len() >= 3 && time_s - self.recent[0].0 >= SETTLE_S {
            self.try_to_settle();
        }
    }

    fn still_rests(&mut self, measured: Pose<TableMm>, time_s: f64) -> bool {
        let threshold = self.least_move_mm.max(4.0 * self.scatter_mm);
        let off = self.distance(measured, self.pose);
        if off > threshold {
            // A small step that does not last is a flicker of light, or a camera that shakes.
            return off < 3.0 * threshold
                && time_s - *self.doubted_s.get_or_insert(time_s) < SETTLE_S;
        }
        if self.doubted_s.take().is_some() {
            self.scatter_mm += (threshold - self.scatter_mm) / 8.0;
        } else {
            self.scatter_mm += (self.distance(measured, self.mean) - self.scatter_mm) / MEMORY;
            self.mean = towards(self.mean, measured, 1.0 / MEMORY);
        }
        if self.distance(self.mean, self.pose) > 0.6 * threshold {
            self.pose = self.mean;
        }
        true
    }

    /// Rests once the recent poses go nowhere, however noisy the camera is.
    fn try_to_settle(&mut self) {
        let poses: Vec<_> = self.recent.iter().map(|&(_, pose)| pose).collect();
        let mean = poses
            .iter()
            .zip(1..)
            .fold(poses[0], |mean, (&pose, count)| {
                towards(mean, pose, 1.0 / f64::from(count))
            });
        let steps = poses.windows(2).map(|pair| self.distance(pair[0], pair[1]));
        let typical_step = median(steps).unwrap_or(0.0);
        let farthest = poses
            .iter()
            .map(|&pose| self.distance(pose, mean))
            .fold(0.0, f64::max);
        if farthest < (1.5 * typical_step).clamp(0.5 * self.least_move_mm, 3.0 * self.least_move_mm)
        {
            (self.resting, self.doubted_s) = (true, None);
            (self.pose, self.mean) = (mean, mean);
            self.scatter_mm = 0.7 * typical_step;
            self.recent.clear();
        }
    }

    fn distance(&self, a: Pose<TableMm>, b: Pose<TableMm>) -> f64 {
        a.centre
            .distance_to(b.centre)
            .hypot(wrap_angle(a.angle - b.angle) * self.lever_mm)
    }
}

fn towards(from: Pose<TableMm>, to: Pose<TableMm>, share: f64) -> Pose<TableMm> {
    Pose {
        centre: from.centre.lerp(to.centre, share),
        angle: wrap_angle(from.angle + wrap_angle(to.angle - from.angle) * share),
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn follow(noise_mm: f64, truth: impl Fn(f64) -> f64) -> Vec<f64> {
        let mut random = rand_pcg::Pcg32::seed_from_u64(1);
        let mut filter = PoseFilter::new(Pose::new(truth(0.0), 0.0, 0.0), 28.0, 1.2);
        let mut noise = || random.random_range(-noise_mm..=noise_mm);
        let frame = |frame: i32| {
            let time_s = f64::from(frame) / 30.0;
            filter.measure(
                Pose::new(truth(time_s) + noise(), noise(), noise() / 28.0),
                time_s,
            );
            filter.pose().centre.x
        };
        (0..300).map(frame).collect()
    }

    #[test]
    fn a_resting_model_is_perfectly_still_on_a_quiet_and_on_a_noisy_camera() {
        for noise_mm in [0.05, 0.5] {
            let shown = follow(noise_mm, |_| 100.0);
            assert!(
                shown[30..].iter().all(|&x| x == shown[30]),
                "noise {noise_mm}"
            );
        }
    }

    #[test]
    fn a_push_is_followed_in_the_frame_that_shows_it() {
        let truth = |time_s: f64| 100.0 + 150.0 * (time_s - 2.0).clamp(0.0, 1.0);
        for (frame, x) in (0..).zip(follow(0.05, truth)) {
            assert!(
                (x - truth(f64::from(frame) / 30.0)).abs() < 0.1,
                "frame {frame}"
            );
        }
    }
}
