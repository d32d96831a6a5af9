//! Reads the code in a quad, and decides whether to believe it.

mod book;
mod cells;
mod evidence;

use super::edges::{EdgeFitter, FINE_REACH};
use super::plane::GreyView;
use super::quad::{Quad, on_axis};
use super::reader::Decoded;
use super::{MarkerId, MarkerSet, Rejection};
use book::{CodeBook, Match};
use cells::Cells;
use evidence::Reading;

/// Below this many pixels a cell, neighbours cannot be told apart.
const LEAST_CELL_PX: f32 = 1.1;

/// The evidence, in bits, that a second reading with better corners might gain.
const HOPE: f32 = 2.0;
/// The evidence left over, in bits, at which a marker has full confidence.
const AMPLE: f32 = 20.0;
/// With less of its outline found, the corners of a marker whose margin is dark are not to be trusted.
const WHOLE_OUTLINE: f32 = 0.95;

pub struct CodeReader {
    book: CodeBook,
    cells: usize,
    edges: EdgeFitter,
}

/// A code that is believed.
pub struct Code {
    pub decoded: Decoded,
    pub expected: bool,
}

impl CodeReader {
    pub fn new(marker_set: &MarkerSet) -> Self {
        Self {
            book: CodeBook::new(marker_set),
            cells: marker_set.dictionary().cells(),
            edges: EdgeFitter::default(),
        }
    }

    /// The width of a cell, as a share of the marker's.
    pub fn cell(&self) -> f32 {
        1.0 / self.cells as f32
    }

    /// `quad` lies on the outline to within a quarter of a cell. `seen_before` is the code that
    /// was there in the last frame.
    pub fn read(
        &mut self,
        picture: GreyView,
        quad: Quad,
        seen_before: Option<u32>,
    ) -> Result<Code, Rejection> {
        if quad.width() * self.cell() < LEAST_CELL_PX {
            return Err(Rejection::TooSmall);
        }
        let first = self.best_reading(picture, quad, seen_before)?;
        if first.evidence(seen_before) < -HOPE {
            return Err(first.rejection());
        }
        self.expect_edges_of(first.found.white, quad, true);
        let rough = self
            .edges
            .fit(picture, quad, self.cell(), f32::INFINITY)
            .ok_or(Rejection::CrookedEdges)?;
        let settled =
            rough.quad.is_near(quad, 0.15) && quad.width() * self.cell() < 2.5 * FINE_REACH;
        let fit = if settled {
            rough
        } else {
            self.edges
                .fit(picture, rough.quad, self.cell(), FINE_REACH)
                .ok_or(Rejection::CrookedEdges)?
        };
        let reading = if first.is_flawless() {
            first
        } else {
            self.best_reading(picture, fit.quad, seen_before)?
        };
        let cells = Cells::sample(picture, fit.quad, self.cells);
        if fit.agreement < WHOLE_OUTLINE && cells.lacks_margin() {
            // What was taken for its outline is something else, such as the model's.
            let decoded =
                self.read_without_margin(picture, fit.quad.without_perspective(), seen_before);
            return (decoded.map(|decoded| Code {
                decoded,
                expected: true,
            }))
            .ok_or(Rejection::DoubtfulCode);
        }
        let cell_px = fit.quad.width() * self.cell();
        // Noise spoils the fine fit of a large blurred marker, but not the rough one.
        let doubt = reading
            .doubt(&fit, cell_px)
            .min(reading.doubt(&rough, cell_px) + 2.0)
            + reading.ambiguity(&self.book, &fit)
            + evidence::doubt_of_smear(cells.smear());
        let Match {
            id,
            top_left,
            white,
            expected,
            ..
        } = reading.found;
        let decoded = Decoded {
            id: MarkerId::Code(id),
            quad: fit.quad.starting_at(top_left),
            confidence: (reading.evidence(None) - doubt) / AMPLE,
        };
        let is_believed = white == first.found.white && reading.evidence(seen_before) > doubt;
        is_believed
            .then_some(Code { decoded, expected })
            .ok_or(reading.rejection())
    }

    /// For a marker on a ground as dark as its border, of which only the white cells show.
    pub fn read_without_margin(
        &mut self,
        picture: GreyView,
        quad: Quad,
        seen_before: Option<u32>,
    ) -> Option<Decoded> {
        let read = |reader: &Self, quad| {
            let whiteness = Cells::sample(picture, quad, reader.cells).whiteness_by_the_code()?;
            Reading::of(&whiteness, &reader.book).ok()?.without_margin()
        };
        // Beyond the picture's edge, its last pixels would pass for a border.
        let is_whole =
            (quad.0.iter()).all(|corner| picture.area().to_f32().contains(corner.to_point()));
        let first = read(self, quad).filter(|_| is_whole)?;
        self.expect_edges_of(first.found.white, quad, false);
        let rough = self.edges.fit(picture, quad, self.cell(), f32::INFINITY)?;
        let fit = (self.edges).fit(picture, rough.quad, self.cell(), FINE_REACH)?;
        let reading =
            read(self, fit.quad).filter(|reading| reading.found.white == first.found.white)?;
        let doubt = reading.doubt(&fit, fit.quad.width() * self.cell())
            + reading.ambiguity(&self.book, &fit);
        (reading.evidence(seen_before) > doubt).then(|| Decoded {
            id: MarkerId::Code(reading.found.id),
            quad: fit.quad.starting_at(reading.found.top_left),
            confidence: (reading.evidence(None) - doubt) / AMPLE,
        })
    }

    fn best_reading(
        &self,
        picture: GreyView,
        quad: Quad,
        seen_before: Option<u32>,
    ) -> Result<Reading, Rejection> {
        let plain = Cells::sample(picture, quad, self.cells);
        let mut best: Result<Reading, _> = Err(Rejection::BrokenBorder);
        for (sharpen, even) in [(false, true), (true, true), (false, false), (true, false)] {
            let cells = if sharpen { plain.sharpened() } else { plain };
            let whiteness = if even {
                cells
                    .whiteness_in_even_light()
                    .ok_or(Rejection::UnclearCells)?
            } else {
                cells.whiteness_in_uneven_light()
            };
            let reading = match Reading::of(&whiteness, &self.book) {
                Ok(reading) => reading,
                Err(why) => {
                    // The guess that got furthest tells most.
                    best = best.map_err(|earlier| why.max(earlier));
                    continue;
                }
            };
            if reading.is_flawless() {
                return Ok(reading);
            }
            if best
                .ok()
                .is_none_or(|best| reading.evidence(seen_before) > best.evidence(seen_before))
            {
                best = Ok(reading);
            }
        }
        best
    }

    /// The outline, and every side that a black and a white cell share.
    fn expect_edges_of(&mut self, white: u64, quad: Quad, has_outline: bool) {
        let (cells, cell) = (self.cells, self.cell());
        let inner = 1..cells - 1;
        let is_white = |[x, y]: [usize; 2]| {
            inner.contains(&x)
                && inner.contains(&y)
                && white >> ((y - 1) * (cells - 2) + x - 1) & 1 == 1
        };
        let spots: &[f32] = if quad.width() * cell > 12.0 || !has_outline {
            &[0.3, 0.7]
        } else {
            &[0.5]
        };
        self.edges
            .expect_outline(if has_outline { 3 * spots.len() } else { 0 });
        for axis in 0..2 {
            for (across, along) in
                (1..cells).flat_map(|across| inner.clone().map(move |along| (across, along)))
            {
                let [near, far] =
                    [across - 1, across].map(|across| is_white(on_axis(axis, across, along)));
                for spot in spots.iter().filter(|_| near != far) {
                    self.edges.expect(
                        axis,
                        across as f32 * cell,
                        (along as f32 + spot) * cell,
                        far,
                    );
                }
            }
        }
    }
}
