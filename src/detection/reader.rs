//! Decides which marker, if any, a quad is.

use super::code::CodeReader;
use super::edges::EdgeFitter;
use super::pattern::PatternReader;
use super::plane::View;
use super::quad::Quad;
use super::{Marker, MarkerId, Vocabulary};

/// How well a quad's sides must lie on straight edges before it is read.
const LEAST_AGREEMENT: f32 = 0.55;

pub struct Reader {
    outline: EdgeFitter,
    codes: CodeReader,
    patterns: Option<PatternReader>,
}

impl Reader {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        let mut outline = EdgeFitter::default();
        outline.expect_outline(6);
        Self {
            outline,
            codes: CodeReader::new(vocabulary),
            patterns: PatternReader::new(vocabulary.patterns()),
        }
    }

    /// `rough` lies on the marker's outline to within half a cell.
    pub fn read(&mut self, picture: View, rough: Quad) -> Option<Marker> {
        let cell = self.codes.cell();
        let may_be_code = has_light_inside(picture, rough, cell);
        if !may_be_code && self.patterns.is_none() {
            return None;
        }
        let outline = self.outline.fit(picture, rough, cell, f32::INFINITY)?;
        if outline.agreement < LEAST_AGREEMENT {
            return None;
        }
        let code = may_be_code
            .then(|| self.codes.read(picture, outline.quad))
            .flatten();
        let (id, quad) = match code {
            Some(code) if code.expected => (MarkerId::Code(code.id), code.quad),
            _ => self
                .read_pattern(picture, outline.quad)
                .or(code.map(|code| (MarkerId::Code(code.id), code.quad)))?,
        };
        Some(Marker {
            id,
            corners: quad.corners(),
        })
    }

    fn read_pattern(&mut self, picture: View, quad: Quad) -> Option<(MarkerId, Quad)> {
        let patterns = self.patterns.as_mut()?;
        let outline = self.outline.fit(picture, quad, self.codes.cell(), 4.0)?;
        let (index, quad) = patterns.read(picture, outline.quad)?;
        Some((MarkerId::Pattern(index), quad))
    }
}

/// A quick test that turns away plain dark shapes, which most quads are.
fn has_light_inside(picture: View, quad: Quad, cell: f32) -> bool {
    let projection = quad.projection();
    let sample = |us, vs| {
        let (xs, ys) = projection.all::<8>(us, vs);
        picture.sample(xs, ys)
    };
    let ring = |near: f32| {
        let far = 1.0 - near;
        let values = sample(
            [0.3, 0.7, far, far, 0.7, 0.3, near, near],
            [near, near, 0.3, 0.7, far, far, 0.7, 0.3],
        );
        values.iter().sum::<f32>() / 8.0
    };
    let (border, margin) = (ring(0.5 * cell), ring(-0.4 * cell));
    let across: [f32; 8] =
        std::array::from_fn(|k| cell * 1.5 + (1.0 - 3.0 * cell) * k as f32 / 7.0);
    let light = border + 0.3 * (margin - border).max(0.0) + 1.0;
    [0, 2, 3, 5, 7].into_iter().any(|row| {
        sample(across, [across[row]; 8])
            .iter()
            .any(|&value| value > light)
    })
}
