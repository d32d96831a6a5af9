//! Looks cells up in a dictionary, and says how unlikely the match is to be chance.

use crate::detection::MarkerSet;
use crate::threads::vectorised;

/// A dictionary's codes in all four turns.
pub struct CodeBook {
    /// Entry `4 * id + k` is the code as read from a quad whose corner `k` is its top left.
    entries: Vec<u64>,
    expected: Vec<bool>,
    expected_count: usize,
    side: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Match {
    pub id: u32,
    /// Which of the quad's corners is the marker's top left.
    pub top_left: usize,
    /// The code's white cells, as the quad is turned.
    pub white: u64,
    /// Cells that were clear, but wrong.
    pub errors: u32,
    /// In bits: random cells would match this well once in 2 to this power.
    pub surprise: f32,
    /// Of the code's white shapes.
    pub corners: u32,
    pub expected: bool,
}

impl CodeBook {
    pub fn new(marker_set: &MarkerSet) -> Self {
        let dictionary = marker_set.dictionary();
        let side = dictionary.cells() - 2;
        let ids = 0..dictionary.len() as u32;
        let turns = |id| {
            std::iter::successors(Some(dictionary.white_bits(id)), move |&bits| {
                Some(turned_clockwise(bits, side))
            })
            .take(4)
        };
        let expected: Vec<_> = ids.clone().map(|id| marker_set.expects_code(id)).collect();
        Self {
            entries: ids.flat_map(turns).collect(),
            expected_count: expected.iter().filter(|&&expected| expected).count(),
            expected,
            side,
        }
    }

    /// How far the cells are from being another code: the whiteness, summed over the cells that tell the two apart.
    pub fn lead_over_rivals(&self, found: &Match, whiteness: &[f32]) -> f32 {
        /// So many cells cannot all be in doubt in a code that was matched.
        const FAR: u32 = 8;
        let support = |cell: u32| {
            whiteness[cell as usize].clamp(-1.0, 1.0)
                * if found.white >> cell & 1 == 1 {
                    1.0
                } else {
                    -1.0
                }
        };
        let lead = |differing: u64| {
            let rests = std::iter::successors(Some(differing), |rest| {
                Some(rest & (rest - 1)).filter(|&rest| rest != 0)
            });
            rests
                .map(|rest| support(rest.trailing_zeros()))
                .sum::<f32>()
        };
        let rivals =
            (self.entries.iter().enumerate()).filter(|(index, _)| index / 4 != found.id as usize);
        let near = rivals
            .map(|(_, entry)| entry ^ found.white)
            .filter(|differing| (1..FAR).contains(&differing.count_ones()));
        near.map(lead).fold(FAR as f32, f32::min)
    }

    /// The one code nearest to the cells that are `clear`; `None` if two are as near.
    pub fn nearest(&self, white: u64, clear: u64) -> Option<Match> {
        // Each key holds the errors and then the entry, so that one minimum finds both.
        let (mut best, mut second) = (u32::MAX, u32::MAX);
        vectorised(
            #[inline(always)]
            || {
                for (index, entry) in self.entries.iter().enumerate() {
                    let key = ((entry ^ white) & clear).count_ones() << 16 | index as u32;
                    if key < second {
                        (best, second) = (key.min(best), key.max(best));
                    }
                }
            },
        );
        let errors = best >> 16;
        let index = (best & 0xffff) as usize;
        let rival = (second & 0xffff) as usize;
        // A symmetric code ties with itself.
        if second >> 16 == errors && self.entries[rival] != self.entries[index] {
            return None;
        }
        let expected = self.expected[index / 4];
        let candidates = if expected {
            4 * self.expected_count
        } else {
            self.entries.len()
        };
        let clear_count = clear.count_ones();
        Some(Match {
            id: (index / 4) as u32,
            top_left: index % 4,
            white: self.entries[index],
            corners: corners(self.entries[index], self.side),
            errors,
            surprise: clear_count as f32
                - (candidates as f32 * ways_to_err(clear_count, errors)).log2(),
            expected,
        })
    }
}

fn turned_clockwise(bits: u64, side: usize) -> u64 {
    let moved = |at: usize| (bits >> at & 1) << (at % side * side + side - 1 - at / side);
    (0..side * side).map(moved).sum()
}

/// How many readings of `cells` cells lie within `errors` of one code.
fn ways_to_err(cells: u32, errors: u32) -> f32 {
    let mut exactly = 1.0;
    let more = (0..errors).map(|k| {
        exactly *= (cells - k) as f32 / (k + 1) as f32;
        exactly
    });
    1.0 + more.sum::<f32>()
}

/// How many corners the white shapes of a code have.
fn corners(white: u64, side: usize) -> u32 {
    let row = |y: usize| {
        if y < side {
            white >> (y * side) & ((1 << side) - 1)
        } else {
            0
        }
    };
    let between = |above: u64, below: u64| {
        let changes = above ^ below;
        let crossings = changes & changes << 1 & (above ^ above << 1);
        (changes ^ changes << 1).count_ones() + 2 * crossings.count_ones()
    };
    between(0, row(0)) + (0..side).map(|y| between(row(y), row(y + 1))).sum::<u32>()
}
