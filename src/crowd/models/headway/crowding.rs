//! How much room a walker keeps, and how much the crowd ahead slows them.
//!
//! The spacing s grows between walls, where nobody can get by. It shrinks with the urge U to hold
//! one's place in a merge; that is why a door carries more for its width than a corridor does.
//!
//! ```text
//! q  = (1 − (x − a)² − y²)₊ ⟨½ + 2x/d⟩ (r/0.38)²      each one's weight
//! ρ  = Σ q / (π/2)                                    ρₒ: the same, weighted by o
//! s  = (1 + η (1/A − 1)) / (1 + μ U)                  A: the share of the patch that walls leave
//! z  = s (ρ − λ ρₒ)₊ (1 + κ O + τ |Σ q e′_y| / (Σ q + ½))      O = ρₒ/(ρ + ½)
//! v₁ = v₀ max(1 − (z/ρmax)⁴, f + g ⟨2 O⟩)
//! K  = −Σ q (1 − 2o)₊ y e′_y / Σ q (1 − 2o)₊ y²       1 / the distance at which routes meet
//! ```
//!
//! U, never below 0, relaxes towards ⟪L K − ε + ω w (ρ − ρp)₊⟫ ⟨2 (1 − v₁/v₀)⟩, where w goes from 0
//! near a wall to 1 in the open.

use std::f32::consts::FRAC_PI_2;

use pulp::Simd;

use super::columns::{Others, Pair};
use super::lanes::{Lanes, Operand};
use super::{GLANCE_EVERY_STEPS, STEP};
use crate::crowd::{Parameters, Vec2};

/// Two radii of the people whom a density counts as one each.
const USUAL_RADII_M: f32 = 0.38;
const ONE_PERSON: f32 = USUAL_RADII_M * USUAL_RADII_M;

/// Sums over the people in the patch ahead.
pub struct Patch<S> {
    everybody: Lanes<S>,
    opposed: Lanes<S>,
    turning: Lanes<S>,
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
            turning: zero,
            leaning: zero,
            abreast: zero,
        }
    }

    /// `place` is ahead and to the left along `route`; `seen` is 0 for those who do not count.
    #[inline(always)]
    pub fn add(
        &mut self,
        p: &Parameters,
        others: &Others<S>,
        place: Pair<S>,
        seen: Lanes<S>,
        route: Vec2,
    ) {
        let kernel = (1.0 - (place.x - p.patch_ahead_m).squared() - place.y.squared()).max(0.0);
        let in_front = (place.x / others.distance * 2.0 + 0.5).unit();
        let weight = seen * kernel * in_front * others.radii.squared();
        let leftward = others.wanted.left_of(route);
        self.everybody += weight;
        self.opposed += weight * others.opposition;
        self.turning += weight * leftward;
        let rival = weight * (1.0 - others.opposition * 2.0).max(0.0) * place.y;
        self.leaning += rival * leftward;
        self.abreast += rival * place.y;
    }

    #[inline(always)]
    fn density(&self) -> f32 {
        self.everybody.sum() / (ONE_PERSON * FRAC_PI_2)
    }

    /// The urge to close up, one glance later. It grows in a slow crowd whose routes converge, or
    /// that is packed and has no wall to queue along.
    #[inline(always)]
    pub fn next_urge(&self, p: &Parameters, urge: f32, slowing: f32, in_the_open: f32) -> f32 {
        // One over the distance to where the routes meet.
        let convergence = -self.leaning.sum() / (self.abreast.sum() + 0.01);
        let packed = p.going_along * in_the_open * (self.density() - p.packed_density).max(0.0);
        let target = (convergence * p.funnel_m - p.mere_weaving + packed).clamp(-1.0, 1.0)
            * (2.0 * slowing).min(1.0);
        (urge + (target - urge) * (GLANCE_EVERY_STEPS as f32 * STEP / p.urge_s)).max(0.0)
    }

    #[inline(always)]
    pub fn share_of_speed(&self, p: &Parameters, spacing: f32) -> f32 {
        let (density, opposed) = (
            self.density(),
            self.opposed.sum() / (ONE_PERSON * FRAC_PI_2),
        );
        let opposition = opposed / (density + 0.5);
        let turning = self.turning.sum().abs() / (ONE_PERSON * (density * FRAC_PI_2 + 0.5));
        let unease = 1.0 + p.wariness * opposition + p.cornering * turning;
        let felt = spacing * unease * (density - p.passing * opposed).max(0.0);
        // Two streams that stopped for each other would never part.
        let least = p.shuffle + p.press_on * (2.0 * opposition).min(1.0);
        (1.0 - (felt / p.jam_density).powi(4)).max(least)
    }
}
