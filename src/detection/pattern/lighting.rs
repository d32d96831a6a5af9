//! Takes uneven light out of a patch, going by the marker's black border and white margin.

use crate::detection::lanes::{LANES, Lanes};
use crate::detection::plane::GreyView;
use crate::detection::quad::{Quad, on_axis};
use crate::geometry::quantile;

/// Brightness along the left, top, right and bottom.
type Ring = [Lanes; 4];

pub struct Lighting {
    ink: Ring,
    paper: Ring,
}

impl Lighting {
    /// The border is darkest `inset` marker widths inside the outline.
    pub fn measure(picture: GreyView, quad: Quad, inset: f32) -> Self {
        let projection = quad.projection();
        let along = Lanes::from_fn(|k| (k as f32 + 0.5) / LANES as f32);
        let side_at = |side: usize, inset: f32| {
            let across = if side < 2 { inset } else { 1.0 - inset };
            picture.sample(projection.all(on_axis(side % 2, across.into(), along)))
        };
        Self {
            ink: std::array::from_fn(|side| side_at(side, inset)),
            paper: std::array::from_fn(|side| side_at(side, -0.03).max(side_at(side, -0.08))),
        }
    }

    /// The lightest ink and the dimmest paper, if they do not overlap. Holding values between the
    /// two takes out projected light and sharp shadows.
    pub fn safe_range(&self) -> Option<[f32; 2]> {
        let values = |ring: Ring| ring.into_iter().flat_map(|side| side.0);
        let ink = quantile(0.85, values(self.ink))?;
        let paper = quantile(0.15, values(self.paper))?;
        // A projected dot lifts ink a third of the way to paper, and may have missed the border.
        let lit_ink = (2.0 * quantile(0.5, values(self.ink))? + paper) / 3.0;
        (ink < paper).then_some([ink.max(lit_ink), paper])
    }

    /// The brightness of ink and of paper at a place, if the light changes smoothly, as glare does.
    pub fn ink_and_paper_at(&self, place: [f32; 2]) -> [f32; 2] {
        [&self.ink, &self.paper].map(|ring| between_sides(ring, place))
    }
}

/// A Coons patch: the blends across and down, less the blend of the corners that both hold.
fn between_sides(ring: &Ring, [u, v]: [f32; 2]) -> f32 {
    let blend = |a: f32, b: f32, share: f32| a + (b - a) * share;
    let on_side = |side: usize, along: f32| {
        let at = along * LANES as f32 - 0.5;
        let before = (at as usize).min(LANES - 2);
        blend(
            ring[side].0[before],
            ring[side].0[before + 1],
            at - before as f32,
        )
    };
    let across = |v: f32| blend(on_side(0, v), on_side(2, v), u);
    across(v) + blend(on_side(1, u) - across(0.0), on_side(3, u) - across(1.0), v)
}
