//! One walker as smooth ellipses, drawn by hand because thousands are needed in a few milliseconds.

use super::brush::{Px, cover};
use super::colour::blend;
use super::gait::Posture;
use super::{Canvas, Colour, palette};

/// Smaller figures have feet alone.
const LEGS_RADIUS_PX: f32 = 9.0;
/// The body's half width that the posture's metres are meant for.
const USUAL_RADIUS_M: f32 = 0.22;

/// A walker's frame in the picture.
#[derive(Clone, Copy)]
pub struct Figure {
    pub at: Px,
    /// Unit vectors. Under a mirrored projector `left` is not `ahead` turned the usual way.
    pub ahead: Px,
    pub left: Px,
    pub radius: f32,
}

/// The shades of one goal's walkers.
#[derive(Clone, Copy)]
pub struct Shades {
    pub body: u32,
    pub head: u32,
    pub limbs: u32,
    pub trail: u32,
}

impl Shades {
    pub fn of(colour: Colour) -> Self {
        Self {
            body: colour.packed(),
            head: colour.mix(palette::WHITE, 0.75).packed(),
            limbs: colour.dimmed(0.7).packed(),
            trail: colour.dimmed(0.72).packed(),
        }
    }
}

impl Figure {
    /// Sets the walker off from a bright layer.
    #[inline(always)]
    pub fn draw_shadow(&self, canvas: &mut Canvas) {
        self.ellipse(canvas, [0.1, 0.0], [1.3, 1.4], 0);
    }

    /// For somebody who is on another level.
    #[inline(always)]
    pub fn draw_dot(&self, canvas: &mut Canvas, colour: u32) {
        self.ellipse(canvas, [0.0, 0.0], [0.8, 0.9], colour);
    }

    /// For small scales: a body with a bright head at its front.
    #[inline(always)]
    pub fn draw_token(&self, canvas: &mut Canvas, shades: Shades) {
        self.ellipse(canvas, [0.0, 0.0], [0.95, 1.05], shades.body);
        self.ellipse(canvas, [0.55, 0.0], [0.6, 0.5], shades.head);
    }

    /// For large scales: a person seen from above.
    #[inline(always)]
    pub fn draw_person(&self, canvas: &mut Canvas, shades: Shades, posture: &Posture) {
        for foot in posture.feet.map(|foot| foot / USUAL_RADIUS_M) {
            if self.radius > LEGS_RADIUS_PX {
                self.ellipse(
                    canvas,
                    [foot.x / 2.0, foot.y],
                    [foot.x.abs() / 2.0 + 0.2, 0.24],
                    blend(0, shades.limbs, 170),
                );
            }
            self.ellipse(canvas, [foot.x + 0.25, foot.y], [0.5, 0.23], shades.limbs);
        }
        for (side, ahead) in [0.92, -0.92]
            .into_iter()
            .zip(posture.hands_ahead.map(|hand| hand / USUAL_RADIUS_M))
        {
            self.ellipse(
                canvas,
                [ahead / 2.0, side],
                [ahead.abs() / 2.0 + 0.3, 0.22],
                shades.limbs,
            );
        }
        // The twist is small enough to be its own sine.
        let (sin, cos) = (posture.twist, 1.0 - posture.twist * posture.twist / 2.0);
        let shoulders = Self {
            ahead: self.ahead * cos + self.left * sin,
            left: self.left * cos - self.ahead * sin,
            ..*self
        };
        shoulders.ellipse(canvas, [0.0, 0.0], [0.52, 1.05], shades.body);
        self.ellipse(canvas, [0.16, 0.0], [0.48, 0.41], shades.head);
    }

    /// A ring, so that being cut off does not rest on colour alone.
    #[inline(always)]
    pub fn draw_ring(&self, canvas: &mut Canvas, radii: f32, colour: u32) {
        let radius = self.radius * radii;
        cover(
            canvas,
            self.at,
            Px::splat(radius + 1.0),
            |offset| 1.1 - (offset.length() - radius).abs(),
            |under, cover| blend(under, colour, cover),
        );
    }

    /// Centre and half axes are in body radii, ahead and to the left.
    #[inline(always)]
    fn ellipse(&self, canvas: &mut Canvas, centre: [f32; 2], half: [f32; 2], colour: u32) {
        let centre = self.at + (self.ahead * centre[0] + self.left * centre[1]) * self.radius;
        let [long, wide] = half.map(|half| half * self.radius);
        let (along, across, sharpness) = (self.ahead / long, self.left / wide, long.min(wide));
        let inside = |offset: Px| {
            0.5 + (1.0 - Px::new(offset.dot(along), offset.dot(across)).length()) * sharpness
        };
        let reach = Px::new(
            Px::new(self.ahead.x * long, self.left.x * wide).length(),
            Px::new(self.ahead.y * long, self.left.y * wide).length(),
        );
        cover(canvas, centre, reach, inside, |under, cover| {
            blend(under, colour, cover)
        });
    }
}
