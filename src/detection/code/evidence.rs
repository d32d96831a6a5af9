//! Whether to believe a code.
//!
//! Random cells match a small dictionary often, so the less a code proves, the more its look must.
//! All is counted in bits. The weights are rounded from a logistic fit to photographs of markers
//! against text, bricks, noise and markers of other dictionaries.

use super::book::{CodeBook, Match};
use super::cells::{BORDER, Cells, MARGIN};
use crate::detection::Rejection;
use crate::detection::edges::Fit;

/// A cell whose whiteness is nearer to 0 than this is left out of the match.
const CLEAR: f32 = 0.12;
/// From this whiteness on, a cell is fully black or white.
const FULL: f32 = 0.7;
/// What a marker may lose by its look when its code proves nothing.
const ALLOWANCE: f32 = 15.5;
/// Wrong cells are forgiven only if the rest is still this surprising.
const LEAST_SURPRISE_WITH_ERRORS: f32 = 6.0;
/// What it is worth that the same marker was here a frame ago.
const SEEN_BEFORE: f32 = 10.0;
const MARGIN_WEIGHT: f32 = 20.0;
/// What a code with no outline to be seen loses: fewer edges vouch for it, and it is tried in several places.
const NO_OUTLINE: f32 = 12.0;
/// With no outline, a plainer code is any white box or bar.
const LEAST_CORNERS: u32 = 10;
const MOST_BITS: usize = 49;

/// The cells under one guess about the light.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub found: Match,
    /// The share of the border that is light.
    border_flaws: f32,
    /// The share of the margin that is dark.
    margin_flaws: f32,
    /// From 0 to 1: how far the code's cells are from full black or white.
    greyness: f32,
    /// Of the code's cells, row by row.
    whiteness: [f32; MOST_BITS],
}

impl Reading {
    pub fn of(whiteness: &Cells, book: &CodeBook) -> Result<Self, Rejection> {
        let (mut white, mut clear, mut bits, mut greyness) = (0u64, 0u64, 0, 0.0);
        whiteness.code().for_each(|value| {
            white |= u64::from(value > 0.0) << bits;
            clear |= u64::from(value.abs() > CLEAR) << bits;
            greyness += (1.0 - value.abs() / FULL).max(0.0);
            bits += 1;
        });
        let share_unlike = |ring: usize, colour: f32| {
            let count =
                |(unlike, all), value: f32| (unlike + u8::from(value * colour < 0.0), all + 1u8);
            let (unlike, all) = whiteness.ring(ring).fold((0, 0), count);
            f32::from(unlike) / f32::from(all)
        };
        let border_flaws = share_unlike(BORDER, -1.0);
        if border_flaws > 0.25 {
            return Err(Rejection::BrokenBorder);
        }
        if bits - clear.count_ones() > bits / 5 || white == 0 {
            return Err(Rejection::UnclearCells);
        }
        let mut code = whiteness.code();
        Ok(Self {
            found: book.nearest(white, clear).ok_or(Rejection::UnknownCode)?,
            whiteness: std::array::from_fn(|_| code.next().unwrap_or(0.0)),
            border_flaws,
            margin_flaws: share_unlike(MARGIN, 1.0),
            greyness: greyness / bits as f32,
        })
    }

    /// Why it is not believed, if it is not.
    pub fn rejection(&self) -> Rejection {
        match self.found.errors {
            0 => Rejection::DoubtfulCode,
            _ => Rejection::UnknownCode,
        }
    }

    /// Whether another guess about the light could hardly do better.
    pub fn is_flawless(&self) -> bool {
        self.found.errors == 0 && self.border_flaws == 0.0 && self.greyness < 0.04
    }

    /// Before the edges are looked at, which can only lower it. Above 0 is belief.
    pub fn evidence(&self, seen_before: Option<u32>) -> f32 {
        let prior = if seen_before == Some(self.found.id) {
            SEEN_BEFORE
        } else {
            0.0
        };
        // Real shapes are not random cells, and come near a code more often than those would.
        let surprise = self.found.surprise + prior - self.found.errors as f32;
        if self.found.errors > 0 && surprise < LEAST_SURPRISE_WITH_ERRORS {
            return f32::NEG_INFINITY;
        }
        ALLOWANCE + surprise
            - 30.0 * self.border_flaws
            - MARGIN_WEIGHT * self.margin_flaws
            - 48.0 * self.greyness
    }

    /// The same cells, of a marker that lies on a ground as dark as its border.
    pub fn without_margin(self) -> Option<Self> {
        let margin_flaws = NO_OUTLINE / MARGIN_WEIGHT;
        (self.found.errors == 0
            && self.border_flaws == 0.0
            && self.found.expected
            && self.found.corners >= LEAST_CORNERS)
            .then_some(Self {
                margin_flaws,
                ..self
            })
    }

    /// What it costs that another code is nearly as near. A smeared cell can tip a flawed marker over to that.
    pub fn ambiguity(&self, book: &CodeBook, fit: &Fit) -> f32 {
        let flaws = 9.0 * self.found.errors as f32
            + 130.0 * self.border_flaws
            + 20.0 * (self.greyness - 0.04).max(0.0)
            + 250.0 * (fit.lean - 0.05).max(0.0);
        if flaws < 0.1 {
            return 0.0;
        }
        let lead = book.lead_over_rivals(&self.found, &self.whiteness);
        (3.5 - lead).max(0.0) * flaws + 15.0 * (1.2 - lead).max(0.0)
    }

    /// What the edges take from the evidence.
    pub fn doubt(&self, fit: &Fit, cell_px: f32) -> f32 {
        let astray = 1.0 - fit.inner_agreement;
        // Overexposed paper blooms into the ink; nothing makes ink spread as far.
        let bloom = (0.06 * (cell_px - 2.0)).clamp(0.0, 0.12);
        let misfit = 30.0 * astray + 75.0 * fit.lean.max(-fit.lean - bloom).max(0.0);
        let smallness = 3.0 * (5.0 / cell_px).log2().max(0.0);
        // Bars and boxes are everywhere, and when small they all look alike.
        let missing_corners = 14u32.saturating_sub(self.found.corners) as f32;
        let plainness = missing_corners * ((3.5 - 0.5 * cell_px).clamp(0.6, 1.9) + 4.0 * astray);
        // Where toner shines, part of a marker looks like a whole one with a soft side, or like an oblong box.
        let oblong = (fit.quad.area() / fit.quad.width().powi(2) - 1.4).max(0.0);
        let partness = 28.0 * (fit.missing_side - 0.15).max(0.0)
            + 2.5 * oblong * (missing_corners - 6.0).max(0.0);
        misfit + smallness + plainness + partness
    }
}

/// A smear of about two cells turns a lone white cell as grey as the border, and what is left may be another code.
pub fn doubt_of_smear(smear: f32) -> f32 {
    150.0 * (smear - 0.2).max(0.0)
}
