//! How much the crowd ahead slows a walker.
//!
//! People who walk side by side keep their distance, but those who merge close up so as to hold
//! their place. That is why a door carries more for its width than a corridor does.
//!
//! ```text
//! q  = (1 − ((x − a)² + y²)/R²)₊ ⟨½ + 2x/d⟩ (r/0.38)²      each one's weight
//! ρ  = Σ q / (πR²/2) / (1 + μ U)                           ρₒ: the same, weighted by o
//! z  = ρ (1 + η w)(1 + κ n/(n + ½)) / ρ½
//! F  = f + g ρₒ/(ρ + ½)
//! v₁ = v₀ (F + (1 − F)/(1 + z³)) · max(0.05, 1 − ((ρ − 2ρₒ)₊ / min(ρmax, ρfull/(1 + μ U)))⁴)
//! K  = −Σ q (1 − 2o)₊ y e′_y / Σ q (1 − 2o)₊ y²            1 / the distance at which routes meet
//! ```
//!
//! w is Σ (1 − distance)₊ over the nearest wall on either hand, and n = Σ (2o − 1)₊ counts the
//! oncoming people in view. The urge U, never below 0, relaxes towards ⟪L K − δ⟫ ⟨2 (1 − v₁/v₀)⟩.

use std::f32::consts::FRAC_PI_2;

use pulp::Simd;

use super::columns::{Others, Pair};
use super::lanes::{Lanes, Operand};
use super::parameters as p;
use super::{GLANCE_EVERY_STEPS, STEP};
use crate::crowd::Vec2;

/// Two radii of the people whom a density counts as one each.
const USUAL_RADII_M: f32 = 0.38;
/// The share of speed that is left at the jam density.
const NEVER_QUITE_STILL: f32 = 0.05;

/// Sums over the people in the patch ahead.
pub struct Patch<S> {
    everybody: Lanes<S>,
    opposed: Lanes<S>,
    /// With `abreast`, a least-squares fit of how routes lean inwards with their distance aside.
    leaning: Lanes<S>,
    abreast: Lanes<S>,
}

impl<S: Simd> Patch<S> {
    #[inline(always)]
    pub fn empty(simd: S) -> Self {
        let zero = 0.0.lanes(simd);
        Self {
            everybody: zero,
            opposed: zero,
            leaning: zero,
            abreast: zero,
        }
    }

    /// `place` is ahead and to the left along `route`; `seen` is 0 for those who do not count.
    #[inline(always)]
    pub fn add(&mut self, others: &Others<S>, place: Pair<S>, seen: Lanes<S>, route: Vec2) {
        let kernel = (1.0
            - ((place.x - p::PATCH_AHEAD_M).squared() + place.y.squared())
                * (1.0 / (p::PATCH_M * p::PATCH_M)))
            .max(0.0);
        let in_front = (place.x / others.distance * 2.0 + 0.5).unit();
        let weight = seen * kernel * in_front * others.radii.squared();
        self.everybody += weight;
        self.opposed += weight * others.opposition;
        let rival = weight * (1.0 - others.opposition * 2.0).max(0.0) * place.y;
        self.leaning += rival * others.wanted.left_of(route);
        self.abreast += rival * place.y;
    }

    /// The urge to close up, one glance later. It grows in a slow crowd whose routes converge.
    #[inline(always)]
    pub fn next_urge(&self, urge: f32, slowing: f32) -> f32 {
        // One over the distance to where the routes meet.
        let convergence = -self.leaning.sum() / (self.abreast.sum() + 0.01);
        let target = (convergence * p::FUNNEL_M - p::MERE_WEAVING).clamp(-1.0, 1.0)
            * (2.0 * slowing).min(1.0);
        let response_s = if target > urge {
            p::URGE_RISE_S
        } else {
            p::URGE_FADE_S
        };
        (urge + (target - urge) * (GLANCE_EVERY_STEPS as f32 * STEP / response_s)).max(0.0)
    }

    /// `unease` is how many times as crowded walls and oncoming people make it feel.
    #[inline(always)]
    pub fn share_of_speed(&self, urge: f32, unease: f32) -> f32 {
        let area = USUAL_RADII_M * USUAL_RADII_M * FRAC_PI_2 * p::PATCH_M * p::PATCH_M;
        let tolerance = 1.0 + p::CLOSING_UP * urge;
        let scale = 1.0 / (area * tolerance);
        let (density, opposed) = (self.everybody.sum() * scale, self.opposed.sum() * scale);
        let crowded = (density * unease / p::HALF_SPEED_DENSITY).powi(3);
        let least = p::SHUFFLE + p::PRESS_ON * opposed / (density + 0.5);
        // Only their own stream stops people: two that stopped for each other would never part.
        let limit = p::JAM_DENSITY.min(p::PACKED_DENSITY / tolerance);
        let jammed = ((density - 2.0 * opposed).max(0.0) / limit).powi(4);
        (least + (1.0 - least) / (1.0 + crowded)) * (1.0 - jammed).max(NEVER_QUITE_STILL)
    }
}
