//! Decides which marker, if any, a quad is.

use super::code::CodeReader;
use super::edges::{EdgeFitter, FINE_REACH};
use super::lanes::{LANES, Lanes};
use super::pattern::PatternReader;
use super::plane::View;
use super::quad::Quad;
use super::simd::vectorised;
use super::{MarkerId, Vocabulary};

/// How well a quad's sides must lie on straight edges before it is read.
const LEAST_AGREEMENT: f32 = 0.55;

/// A pattern has no inner edges to vouch for it, and takes longer to read.
const LEAST_AGREEMENT_FOR_PATTERN: f32 = 0.65;

pub struct Reader {
    outline: EdgeFitter,
    codes: CodeReader,
    patterns: Option<PatternReader>,
}

impl Reader {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let mut outline = EdgeFitter::default();
        outline.expect_outline(2);
        Self {
            outline,
            codes: CodeReader::new(vocabulary),
            patterns: PatternReader::new(vocabulary.patterns()),
        }
    }

    /// `rough` lies on the marker's outline to within half a cell. `seen_before` is the marker
    /// that was there in the last frame.
    pub fn read(
        &mut self,
        picture: View,
        rough: Quad,
        seen_before: Option<MarkerId>,
    ) -> Option<(MarkerId, Quad)> {
        let cell = self.codes.cell();
        let may_be_code = has_light_inside(picture, rough, cell);
        if !may_be_code && self.patterns.is_none() {
            return None;
        }
        let outline = self.outline.fit(picture, rough, cell, f32::INFINITY)?;
        if outline.agreement < LEAST_AGREEMENT {
            return None;
        }
        let (last_code, last_pattern) = match seen_before {
            Some(MarkerId::Code(id)) => (Some(id), None),
            Some(MarkerId::Pattern(index)) => (None, Some(index)),
            None => (None, None),
        };
        // The last frame's corners, fitted to the whole code, are better than the outline's.
        let at_rest = seen_before.is_some() && outline.quad.is_near(rough, 0.8);
        let start = if at_rest { rough } else { outline.quad };
        let code = may_be_code
            .then(|| self.codes.read(picture, start, last_code))
            .flatten();
        let coded = code
            .as_ref()
            .map(|code| (MarkerId::Code(code.id), code.quad));
        if code.is_some_and(|code| code.expected) {
            return coded;
        }
        self.read_pattern(picture, outline.quad, last_pattern)
            .or(coded)
    }

    fn read_pattern(
        &mut self,
        picture: View,
        quad: Quad,
        seen_before: Option<usize>,
    ) -> Option<(MarkerId, Quad)> {
        let patterns = self.patterns.as_mut()?;
        let outline = self
            .outline
            .fit(picture, quad, self.codes.cell(), FINE_REACH)?;
        if outline.agreement < LEAST_AGREEMENT_FOR_PATTERN {
            return None;
        }
        let (index, quad) = patterns.read(picture, outline.quad, seen_before)?;
        Some((MarkerId::Pattern(index), quad))
    }
}

/// A quick test that turns away plain dark shapes, which most quads are.
fn has_light_inside(picture: View, quad: Quad, cell: f32) -> bool {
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
