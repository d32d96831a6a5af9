//! Equations 1 to 4 of Fujita and Morita, as accelerations. Fitting uses them too.

use crate::crowd::Vec2;
use crate::scene::walking::Temper;

/// The paper gives no mass, k or κ; these are Helbing, Farkas and Vicsek's.
const MASS_KG: f32 = 80.0;
const COMPRESSION: f32 = 1.2e5 / MASS_KG;
const FRICTION: f32 = 2.4e5 / MASS_KG;
/// A smaller push, in newtons, is left out.
const FAINTEST_N: f32 = 0.1;
/// The most of a slide that one contact takes away in one substep. More would overshoot.
const MOST_GRIP: f32 = 0.25;
/// Metres a second: a strong A would fling away somebody who enters beside another.
const FASTEST: f32 = 4.0;

/// One person's forces, for substeps of one length.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forces {
    substep_s: f32,
    relaxation_rate: f32,
    strength: f32,
    per_range: f32,
    /// The gap beyond which nothing is felt.
    pub reach_m: f32,
}

impl Forces {
    pub fn new(temper: Temper, substep_s: f32) -> Self {
        let (strength_n, range_m) = (temper.strength_n as f32, temper.range_m as f32);
        Self {
            substep_s,
            relaxation_rate: 1.0 / temper.relaxation_s as f32,
            strength: strength_n / MASS_KG,
            per_range: 1.0 / range_m,
            reach_m: range_m * (strength_n / FAINTEST_N).ln(),
        }
    }

    /// From a body or wall. `offset` runs from its centre to the walker's, `radii` is the distance
    /// at which they touch, and `slip` is its velocity less the walker's.
    #[inline]
    pub fn push(&self, offset: Vec2, radii: f32, slip: Vec2) -> Vec2 {
        let square = offset.length_squared();
        if square > (radii + self.reach_m).powi(2) || square < 1e-12 {
            return Vec2::ZERO;
        }
        let distance = square.sqrt();
        let shunning = self.strength * ((radii - distance).min(0.0) * self.per_range).exp();
        offset / distance * shunning + self.contact(offset, radii, slip)
    }

    /// The part of [`Self::push`] that comes of touching, and so is felt from all sides. If only one of the two
    /// felt any of it, the pair would drive itself along.
    #[inline]
    pub fn contact(&self, offset: Vec2, radii: f32, slip: Vec2) -> Vec2 {
        let square = offset.length_squared();
        if square >= radii * radii || square < 1e-12 {
            return Vec2::ZERO;
        }
        let distance = square.sqrt();
        let (normal, overlap) = (offset / distance, radii - distance);
        let (tangent, grip) = (normal.perp(), FRICTION * overlap);
        let friction = grip.min(MOST_GRIP / self.substep_s) * slip.dot(tangent);
        let resisting = self.strength * (overlap * self.per_range).min(20.0).exp_m1();
        normal * (COMPRESSION * overlap + resisting) + tangent * friction
    }

    /// The velocity one substep on.
    #[inline]
    pub fn accelerate(&self, velocity: Vec2, desired: Vec2, pushes: Vec2) -> Vec2 {
        let driving = (desired - velocity) * self.relaxation_rate;
        (velocity + (driving + pushes) * self.substep_s).clamp_length_max(FASTEST)
    }
}

/// The view variant's test. `offset` runs from the other to the walker.
#[inline]
pub fn is_behind(offset: Vec2, direction: Vec2) -> bool {
    offset.dot(direction) > 0.0
}
