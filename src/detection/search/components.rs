//! Joins the dark pixels of a picture into blobs, a row's run at a time.

use std::hint::select_unpredictable;

use super::comparer::Comparer;
use super::filters::TILE;
use crate::detection::plane::GreyView;
use crate::threads::vectorised;

/// Pixels that are compared at once.
const STRETCH: usize = 64;
const NONE: u32 = u32::MAX;
/// On average. A blob with more is texture.
const MOST_RUNS_PER_ROW: usize = 10;

/// Dark pixels side by side, from `start` up to but not including `end`.
#[derive(Clone, Copy)]
struct Run {
    start: u16,
    end: u16,
    y: u16,
    /// An earlier run of the same blob, or itself.
    parent: u32,
    /// The blob's next run in reading order.
    next: u32,
}

#[derive(Default)]
pub struct ConnectedComponents {
    /// Of the whole tiles, in pixels.
    width: u16,
    runs: Vec<Run>,
    /// For each blob's first run, its last.
    last: Vec<u32>,
    /// The stretches of one row of tiles that have anything to see: their numbers and thresholds.
    stretches: Vec<(usize, [u8; STRETCH])>,
    /// Where one row turns from light to dark, and back.
    changes: Vec<u16>,
    spans: Vec<[u16; 2]>,
}

impl ConnectedComponents {
    /// `thresholds` has one value for each whole tile. Pixels join by their sides, not corners.
    pub fn find(&mut self, picture: GreyView, thresholds: GreyView) {
        vectorised(
            #[inline(always)]
            || self.scan(picture, thresholds),
        );
    }

    #[inline(always)]
    fn scan(&mut self, picture: GreyView, thresholds: GreyView) {
        self.runs.clear();
        self.width = (thresholds.width * TILE) as u16;
        self.changes.resize(picture.width + 8, 0);
        let (comparer, mut above) = (Comparer::new(), 0);
        for tile_row in 0..thresholds.height {
            self.choose_stretches(thresholds.row(tile_row));
            for y in tile_row * TILE..(tile_row + 1) * TILE {
                let first = self.runs.len();
                self.add_runs(comparer, picture.row(y), y as u16);
                self.join_rows(above, first);
                above = first;
            }
        }
        self.chain();
    }

    #[inline(always)]
    fn choose_stretches(&mut self, levels: &[u8]) {
        const TILES: usize = STRETCH / TILE;
        self.stretches.clear();
        let (whole, rest) = levels.as_chunks::<TILES>();
        // The last stretch always has a spare tile, in which any run ends.
        let mut last = [0; TILES];
        last[..rest.len()].copy_from_slice(rest);
        let mut run_may_be_open = false;
        for (index, levels) in whole.iter().chain([&last]).enumerate() {
            if run_may_be_open || *levels != [0; TILES] {
                let mut pixels = [0; TILES];
                for (pixels, &level) in pixels.iter_mut().zip(levels) {
                    *pixels = u32::from(level) * 0x0101_0101;
                }
                self.stretches.push((index, bytemuck::cast(pixels)));
            }
            run_may_be_open = levels[TILES - 1] != 0;
        }
    }

    #[inline(always)]
    fn add_runs(&mut self, comparer: Comparer, row: &[u8], y: u16) {
        let (whole, rest) = row.as_chunks::<STRETCH>();
        let (mut carry, mut count) = (0, 0);
        for &(index, ref thresholds) in &self.stretches {
            let word = if let Some(pixels) = whole.get(index) {
                comparer.below(pixels, thresholds)
            } else {
                let mut padded = [u8::MAX; STRETCH];
                padded[..rest.len()].copy_from_slice(rest);
                comparer.below(&padded, thresholds)
            };
            let mut changes = word ^ (word << 1 | carry);
            carry = word >> 63;
            let mut at = count;
            count += changes.count_ones() as usize;
            // Four at a time, needed or not: a branch for each would often be mispredicted.
            while changes != 0 {
                for change in &mut self.changes[at..at + 4] {
                    *change = ((index * STRETCH) as u32 + changes.trailing_zeros()) as u16;
                    changes &= changes.wrapping_sub(1);
                }
                at += 4;
            }
        }
        let first = self.runs.len() as u32;
        let pairs = self.changes[..count].as_chunks().0.iter().enumerate();
        self.runs.extend(pairs.map(|(k, &[start, end])| Run {
            start,
            end,
            y,
            parent: first + k as u32,
            next: NONE,
        }));
    }

    /// The row above starts at run `above`, and the newest row at run `first`.
    #[inline(always)]
    fn join_rows(&mut self, mut above: usize, first: usize) {
        let runs = &mut self.runs[..];
        let mut here = first;
        while above < first && here < runs.len() {
            let (upper, lower) = (runs[above], runs[here]);
            let touch = (upper.start < lower.end) & (lower.start < upper.end);
            // Mostly a run just carries on the blob above it, which takes no branch.
            let parent = select_unpredictable(
                touch & (lower.parent == here as u32),
                upper.parent,
                lower.parent,
            );
            runs[here].parent = parent;
            if select_unpredictable(touch, upper.parent, parent) != parent {
                let (a, b) = (root(runs, upper.parent), root(runs, parent));
                runs[a.max(b) as usize].parent = a.min(b);
                runs[here].parent = a.min(b);
            }
            let upper_ends_first = upper.end < lower.end;
            above += usize::from(upper_ends_first);
            here += usize::from(!upper_ends_first);
        }
    }

    /// Links each blob's runs in reading order.
    fn chain(&mut self) {
        self.last.clear();
        self.last.extend(0..self.runs.len() as u32);
        let (runs, last) = (&mut self.runs[..], &mut self.last[..]);
        for index in 0..runs.len() {
            // Parents come first, so each already points at its root.
            let root = runs[runs[index].parent as usize].parent;
            runs[last[root as usize] as usize].next = index as u32;
            (runs[index].parent, runs[index].next) = (root, NONE);
            last[root as usize] = index as u32;
        }
    }

    pub fn run_count(&self) -> usize {
        self.runs.len()
    }

    /// Gives each blob of `least_rows` or more as its top row and, for each row, where it starts
    /// and ends. A blob comes before those inside it.
    pub fn each(&mut self, least_rows: u16, mut visit: impl FnMut(u16, &[[u16; 2]])) {
        for (index, (first, &last)) in self.runs.iter().zip(&self.last).enumerate() {
            // Any run but a blob's first is its own last, and so has one row.
            let rows = self.runs[last as usize].y + 1 - first.y;
            if rows < least_rows {
                continue;
            }
            self.spans.clear();
            self.spans.resize(rows.into(), [u16::MAX, 0]);
            let (mut at, mut spare_runs) = (index, MOST_RUNS_PER_ROW * usize::from(rows));
            while let Some(run) = self.runs.get(at)
                && spare_runs > 0
            {
                let span = &mut self.spans[usize::from(run.y - first.y)];
                *span = [span[0].min(run.start), run.end];
                // A corner may touch the picture's side, but the background lies all along it.
                let cost = if run.start == 0 || run.end == self.width {
                    4 * MOST_RUNS_PER_ROW
                } else {
                    1
                };
                (at, spare_runs) = (run.next as usize, spare_runs.saturating_sub(cost));
            }
            if at == NONE as usize {
                visit(first.y, &self.spans);
            }
        }
    }
}

#[inline(always)]
fn root(runs: &mut [Run], mut at: u32) -> u32 {
    while runs[at as usize].parent != at {
        let grandparent = runs[runs[at as usize].parent as usize].parent;
        runs[at as usize].parent = grandparent;
        at = grandparent;
    }
    at
}
