//! Reads the code in a quad, and decides whether to believe it.

mod book;
mod cells;

use super::Vocabulary;
use super::edges::{EdgeFitter, Fit, Probe};
use super::plane::View;
use super::quad::Quad;
use book::{CodeBook, Match};
use cells::{Cells, Part};

/// A cell whose whiteness is nearer to 0 than this is left out of the match.
const CLEAR: f32 = 0.12;
/// Below this many pixels a cell, neighbours cannot be told apart.
const LEAST_CELL_PX: f32 = 1.1;

pub struct CodeReader {
    book: CodeBook,
    cells: usize,
    edges: EdgeFitter,
}

/// A code that is believed.
pub struct Code {
    pub id: u32,
    /// From the marker's top left.
    pub quad: Quad,
    pub expected: bool,
}

/// The cells under one guess about the light.
#[derive(Clone, Copy, Debug)]
struct Reading {
    found: Match,
    unclear: u32,
    /// The shares of the border that are light and of the margin that are dark.
    border_flaws: f32,
    margin_flaws: f32,
    /// From 0 to 1: how near the code's cells are to full black or white.
    clarity: f32,
}

impl CodeReader {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        Self {
            book: CodeBook::new(vocabulary),
            cells: vocabulary.dictionary().cells(),
            edges: EdgeFitter::default(),
        }
    }

    /// The width of a cell, as a share of the marker's.
    pub fn cell(&self) -> f32 {
        1.0 / self.cells as f32
    }

    /// `quad` lies on the outline to within a quarter of a cell.
    pub fn read(&mut self, picture: View, quad: Quad) -> Option<Code> {
        if quad.width() * self.cell() < LEAST_CELL_PX {
            return None;
        }
        let first = self.best_reading(picture, quad)?;
        self.expect_edges_of(first.found.white, quad);
        let rough = self.edges.fit(picture, quad, self.cell(), f32::INFINITY)?;
        let fit = self.edges.fit(picture, rough.quad, self.cell(), 4.0)?;
        let reading = if first.is_flawless() {
            first
        } else {
            self.best_reading(picture, fit.quad)?
        };
        let Match {
            id,
            top_left,
            white,
            expected,
            ..
        } = reading.found;
        (white == first.found.white && reading.convinces(&rough)).then(|| Code {
            id,
            quad: fit.quad.starting_at(top_left),
            expected,
        })
    }

    fn best_reading(&self, picture: View, quad: Quad) -> Option<Reading> {
        let plain = Cells::sample(picture, quad, self.cells);
        let mut best: Option<Reading> = None;
        for (sharpen, even) in [(false, true), (true, true), (false, false), (true, false)] {
            let cells = if sharpen { plain.sharpened() } else { plain };
            let whiteness = if even {
                cells.whiteness_in_even_light()?
            } else {
                cells.whiteness_in_uneven_light()
            };
            let Some(reading) = self.look_up(&whiteness) else {
                continue;
            };
            if reading.is_flawless() {
                return Some(reading);
            }
            if best.is_none_or(|best| reading.evidence() > best.evidence()) {
                best = Some(reading);
            }
        }
        best.filter(|best| best.found.errors == 0 || best.found.surprise > 4.0)
    }

    fn look_up(&self, whiteness: &Cells) -> Option<Reading> {
        let (mut white, mut clear, mut bits) = (0u64, 0u64, 0);
        let (mut light_border, mut dark_margin, mut clarity) = (0, 0, 0.0);
        whiteness.each(|part, value| match part {
            Part::Margin => dark_margin += u32::from(value < 0.0),
            Part::Border => light_border += u32::from(value > 0.0),
            Part::Code => {
                white |= u64::from(value > 0.0) << bits;
                clear |= u64::from(value.abs() > CLEAR) << bits;
                clarity += value.abs().min(0.7) / 0.7;
                bits += 1;
            }
        });
        let unclear = bits - clear.count_ones();
        let border_flaws = light_border as f32 / (4 * (self.cells - 1)) as f32;
        if border_flaws > 0.25 || unclear > bits / 5 || white == 0 {
            return None;
        }
        Some(Reading {
            found: self.book.nearest(white, clear)?,
            unclear,
            border_flaws,
            margin_flaws: dark_margin as f32 / (4 * (self.cells + 1)) as f32,
            clarity: clarity / bits as f32,
        })
    }

    /// The outline, and every side that a black and a white cell share.
    fn expect_edges_of(&mut self, white: u64, quad: Quad) {
        let (cells, cell) = (self.cells, self.cell());
        let inner = 1..cells - 1;
        let is_white = |[x, y]: [usize; 2]| {
            inner.contains(&x)
                && inner.contains(&y)
                && white >> ((y - 1) * (cells - 2) + x - 1) & 1 == 1
        };
        let spots: &[f32] = if quad.width() * cell > 12.0 {
            &[0.3, 0.7]
        } else {
            &[0.5]
        };
        self.edges.expect_outline(cells * spots.len() + 4);
        for axis in 0..2 {
            for (across, along) in
                (1..cells).flat_map(|across| inner.clone().map(move |along| (across, along)))
            {
                let [near, far] =
                    [across - 1, across].map(|across| is_white(on_axis(axis, across, along)));
                for spot in spots.iter().filter(|_| near != far) {
                    self.edges.expect(Probe {
                        place: on_axis(axis, across as f32 * cell, (along as f32 + spot) * cell),
                        axis,
                        polarity: if far { 1.0 } else { -1.0 },
                    });
                }
            }
        }
    }
}

fn on_axis<T>(axis: usize, across: T, along: T) -> [T; 2] {
    if axis == 0 {
        [across, along]
    } else {
        [along, across]
    }
}

impl Reading {
    fn is_flawless(&self) -> bool {
        self.found.errors == 0
            && self.unclear == 0
            && self.border_flaws == 0.0
            && self.clarity > 0.8
    }

    /// In bits.
    fn evidence(&self) -> f32 {
        self.found.surprise
            - 30.0 * self.border_flaws
            - 10.0 * self.margin_flaws
            - 10.0 * (1.0 - self.clarity)
    }

    /// A small dictionary matches by chance, so the less the code proves, the more the look must.
    fn convinces(&self, fit: &Fit) -> bool {
        (self.found.errors == 0 || self.found.surprise > 6.0)
            && self.evidence() - 40.0 * (1.0 - fit.agreement) > -5.0
    }
}
