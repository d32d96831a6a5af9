//! Decides which marker, if any, a quad is.

use super::code::CodeReader;
use super::edges::{EdgeFitter, FINE_REACH};
use super::lanes::{LANES, Lanes};
use super::pattern::PatternReader;
use super::plane::GreyView;
use super::quad::Quad;
use super::white_cells::WhiteCells;
use super::{MarkerId, MarkerSet, Rejection};
use crate::threads::vectorised;

/// How well a quad's sides must lie on straight edges before it is read.
const LEAST_AGREEMENT: f32 = 0.55;

/// A pattern has no inner edges to vouch for it, and takes longer to read.
const LEAST_AGREEMENT_FOR_PATTERN: f32 = 0.65;

#[derive(Clone, Copy)]
pub struct Decoded {
    pub id: MarkerId,
    /// From the marker's top left.
    pub quad: Quad,
    pub confidence: f32,
}

pub struct Reader {
    outline: EdgeFitter,
    codes: CodeReader,
    patterns: Option<PatternReader>,
}

impl Reader {
    pub fn new(marker_set: &MarkerSet) -> Self {
        let mut outline = EdgeFitter::default();
        outline.expect_outline(2);
        Self {
            outline,
            codes: CodeReader::new(marker_set),
            patterns: PatternReader::new(marker_set.patterns()),
        }
    }

    /// `rough` lies on the marker's outline to within half a cell. `seen_before` is the marker
    /// that was there in the last frame.
    pub fn read(
        &mut self,
        picture: GreyView,
        rough: Quad,
        seen_before: Option<MarkerId>,
    ) -> Result<Decoded, Rejection> {
        let cell = self.codes.cell();
        let may_be_code = has_light_inside(picture, rough, cell);
        if !may_be_code && self.patterns.is_none() {
            return Err(Rejection::PlainInside);
        }
        let outline = self.outline.fit(picture, rough, cell, f32::INFINITY);
        let Some(outline) = outline.filter(|fit| fit.agreement >= LEAST_AGREEMENT) else {
            let last_code = seen_before.and_then(MarkerId::code);
            let again =
                last_code.and_then(|id| self.codes.read_without_margin(picture, rough, Some(id)));
            return again.ok_or(Rejection::CrookedEdges);
        };
        let (last_code, last_pattern) = match seen_before {
            Some(MarkerId::Code(id)) => (Some(id), None),
            Some(MarkerId::Pattern(index)) => (None, Some(index)),
            None => (None, None),
        };
        // The last frame's corners, fitted to the whole code, are better than the outline's.
        let at_rest = seen_before.is_some() && outline.quad.is_near(rough, 0.8);
        let start = if at_rest { rough } else { outline.quad };
        let code = match may_be_code {
            true => self.codes.read(picture, start, last_code),
            false => Err(Rejection::PlainInside),
        };
        match code {
            Ok(code) if code.expected || self.patterns.is_none() => Ok(code.decoded),
            code => match (self.read_pattern(picture, outline.quad, last_pattern), code) {
                (Some(pattern), _) => Ok(pattern),
                (None, Err(Rejection::UnknownCode | Rejection::UnclearCells))
                    if self.patterns.is_some() =>
                {
                    Err(Rejection::UnknownPattern)
                }
                (None, code) => code.map(|code| code.decoded),
            },
        }
    }

    /// The one code with no margin that these white cells can be part of.
    pub fn read_round(&mut self, picture: GreyView, white: WhiteCells) -> Option<Decoded> {
        let cells = self.codes.cell().recip().round() as usize;
        let quads = white
            .frames(cells)
            .filter(|&quad| white.has_dark_border(picture, quad, cells));
        let mut codes =
            quads.filter_map(|quad| self.codes.read_without_margin(picture, quad, None));
        let first = codes.next()?;
        codes.all(|other| other.id == first.id).then_some(first)
    }

    fn read_pattern(
        &mut self,
        picture: GreyView,
        quad: Quad,
        seen_before: Option<usize>,
    ) -> Option<Decoded> {
        let patterns = self.patterns.as_mut()?;
        let outline = self
            .outline
            .fit(picture, quad, self.codes.cell(), FINE_REACH)?;
        if outline.agreement < LEAST_AGREEMENT_FOR_PATTERN {
            return None;
        }
        patterns.read(picture, outline.quad, seen_before)
    }
}

/// A quick test that turns away plain dark shapes, which most quads are.
fn has_light_inside(picture: GreyView, quad: Quad, cell: f32) -> bool {
    let projection = quad.projection();
    let ring = |near: f32| {
        let far = 1.0 - near;
        [
            Lanes([0.3, 0.7, far, far, 0.7, 0.3, near, near]),
            Lanes([near, near, 0.3, 0.7, far, far, 0.7, 0.3]),
        ]
    };
    let across =
        Lanes::from_fn(|k| cell * 1.5 + (1.0 - 3.0 * cell) * k as f32 / (LANES - 1) as f32);
    vectorised(
        #[inline(always)]
        || {
            let border = picture.sample(projection.all(ring(0.5 * cell))).sum() / LANES as f32;
            let margin = picture.sample(projection.all(ring(-0.4 * cell))).sum() / LANES as f32;
            let mut lightest = Lanes::default();
            for down in across.0 {
                lightest = lightest.max(picture.sample(projection.all([across, down.into()])));
            }
            let light = border + 0.4 * (margin - border).max(0.0) + 1.0;
            lightest.0.iter().any(|&value| value > light)
        },
    )
}
