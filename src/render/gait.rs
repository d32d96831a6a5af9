//! How a walker's feet, arms and shoulders move, after Sakuma, Kuriyama and Kaneko.
//!
//! Standing, three paces and a side-step are blended by the walker's eased velocity, and all share one
//! cycle that advances with the distance walked. So the feet keep step with the speed and no pose jumps.

use std::f32::consts::TAU;

type Vec2 = euclid::default::Vector2D<f32>;

/// How long a change of pace takes to show.
const EASE_S: f32 = 0.25;
const SIDE_STEP_M: f32 = 0.16;
const HIP_M: f32 = 0.085;

/// Speed in m/s, step length in m, arm swing in m and shoulder twist in radians: standing, then 50, 80 and 110 m/min.
const PACES: [[f32; 4]; 4] = [
    [0.0, 0.0, 0.0, 0.0],
    [0.83, 0.55, 0.07, 0.06],
    [1.33, 0.72, 0.13, 0.11],
    [1.83, 0.85, 0.2, 0.17],
];

#[derive(Clone, Copy, Default)]
pub struct Gait {
    /// From 0 to 1 over two steps.
    phase: f32,
    /// In the body's frame: x ahead, y to the left.
    velocity: Vec2,
}

/// Metres in the body's frame; left, then right.
pub struct Posture {
    pub feet: [Vec2; 2],
    pub hands_ahead: [f32; 2],
    pub twist: f32,
}

impl Gait {
    /// People do not start in step with each other.
    pub fn of(id: u32) -> Self {
        Self {
            phase: (id % 16) as f32 / 16.0,
            ..Self::default()
        }
    }

    pub fn advance(&mut self, velocity: Vec2, elapsed_s: f32) {
        self.velocity = self.velocity.lerp(velocity, (elapsed_s / EASE_S).min(1.0));
        let [_, step, ..] = pace(self.velocity.x.abs());
        let steps_per_second = Vec2::new(
            self.velocity.x / step.max(0.3),
            self.velocity.y / (2.0 * SIDE_STEP_M),
        )
        .length();
        self.phase = (self.phase + steps_per_second * elapsed_s / 2.0).fract();
    }

    pub fn posture(&self) -> Posture {
        let [_, step, arm, twist] = pace(self.velocity.x.abs());
        let (lift, swing) = (self.phase * TAU).sin_cos();
        let apart = (self.velocity.y.abs() / 0.4).min(1.0) * SIDE_STEP_M * (1.0 + lift) / 2.0;
        let foot = Vec2::new(swing * step / 2.0 * 0.8, HIP_M + apart);
        Posture {
            feet: [foot, -foot],
            hands_ahead: [-swing * arm, swing * arm],
            twist: swing * twist,
        }
    }
}

fn pace(speed: f32) -> [f32; 4] {
    let faster = PACES
        .iter()
        .position(|pace| pace[0] > speed)
        .unwrap_or(PACES.len() - 1)
        .max(1);
    let (below, above) = (PACES[faster - 1], PACES[faster]);
    let share = ((speed - below[0]) / (above[0] - below[0])).min(1.0);
    std::array::from_fn(|k| below[k] + (above[k] - below[k]) * share)
}

#[cfg(test)]
mod tests {
    use super::*;

    const FRAME_S: f32 = 1.0 / 60.0;

    #[test]
    fn no_foot_jumps_however_abruptly_the_walker_starts_sidesteps_and_stops() {
        let (mut gait, mut before) = (Gait::of(3), Gait::of(3).posture().feet[0]);
        for velocity in [[1.8, 0.0], [0.0, 0.6], [0.8, -0.4], [0.0, 0.0]] {
            for _ in 0..120 {
                gait.advance(velocity.into(), FRAME_S);
                let foot = gait.posture().feet[0];
                assert!((foot - before).length() < 0.05);
                before = foot;
            }
        }
        assert!(
            (before - Vec2::new(0.0, HIP_M)).length() < 0.005,
            "standing has the feet together"
        );
    }

    #[test]
    fn steps_times_their_length_make_the_distance_walked() {
        for [speed, step, ..] in PACES.into_iter().skip(1) {
            let mut gait = Gait::default();
            let sides = (0..3600).map(|_| {
                gait.advance(Vec2::new(speed, 0.0), FRAME_S);
                gait.posture().feet[0].x > 0.0
            });
            let steps = sides
                .collect::<Vec<_>>()
                .windows(2)
                .filter(|pair| pair[0] != pair[1])
                .count();
            assert!((steps as f32 * step / (speed * 60.0) - 1.0).abs() < 0.03);
        }
    }
}
