//! Joins the dark pixels of a picture into blobs, a row's run at a time.

use super::filters::TILE;
use crate::detection::plane::View;
use crate::detection::simd::mark_below;

const NONE: u32 = u32::MAX;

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
pub struct Blobs {
    runs: Vec<Run>,
    /// For each blob's first run, its last.
    last: Vec<u32>,
    thresholds: Vec<u8>,
    bits: Vec<u64>,
    spans: Vec<[u16; 2]>,
}

impl Blobs {
    /// `thresholds` has one value for each whole tile. Pixels join by their sides, not corners.
    pub fn find(&mut self, picture: View, thresholds: View) {
        self.runs.clear();
        // One spare pixel at least, so that every run ends.
        let words = picture.width / 64 + 1;
        self.bits.resize(words, 0);
        self.thresholds.clear();
        self.thresholds.resize(words * 64, 0);
        let mut above = 0;
        for y in 0..thresholds.height * TILE {
            if y % TILE == 0 {
                let tiles = self.thresholds.as_chunks_mut::<TILE>().0.iter_mut();
                for (pixels, &level) in tiles.zip(thresholds.row(y / TILE)) {
                    *pixels = (u32::from(level) * 0x0101_0101).to_ne_bytes();
                }
            }
            self.mark_dark(picture.row(y));
            let first = self.runs.len();
            self.add_runs(y as u16);
            self.join_rows(above, first);
            above = first;
        }
        self.chain();
    }

    fn mark_dark(&mut self, row: &[u8]) {
        let (whole, rest) = row.as_chunks::<64>();
        let thresholds = self.thresholds.as_chunks::<64>().0;
        mark_below(whole, thresholds, &mut self.bits);
        let mut padded = [u8::MAX; 64];
        padded[..rest.len()].copy_from_slice(rest);
        mark_below(
            &[padded],
            &thresholds[whole.len()..],
            &mut self.bits[whole.len()..],
        );
    }

    fn add_runs(&mut self, y: u16) {
        let (mut carry, mut start) = (0, None);
        for (index, &word) in self.bits.iter().enumerate() {
            let mut changes = word ^ (word << 1 | carry);
            carry = word >> 63;
            while changes != 0 {
                let x = (index as u32 * 64 + changes.trailing_zeros()) as u16;
                changes &= changes - 1;
                match start.take() {
                    None => start = Some(x),
                    Some(start) => {
                        let parent = self.runs.len() as u32;
                        self.runs.push(Run {
                            start,
                            end: x,
                            y,
                            parent,
                            next: NONE,
                        });
                    }
                }
            }
        }
    }

    /// The row above starts at run `above`, and the newest row at run `first`.
    fn join_rows(&mut self, mut above: usize, first: usize) {
        let runs = &mut self.runs[..];
        let mut here = first;
        while above < first && here < runs.len() {
            let (upper, lower) = (runs[above], runs[here]);
            if upper.start < lower.end && lower.start < upper.end {
                let (a, b) = (root(runs, upper.parent), root(runs, lower.parent));
                runs[a.max(b) as usize].parent = a.min(b);
            }
            let upper_ends_first = upper.end < lower.end;
            above += usize::from(upper_ends_first);
            here += usize::from(!upper_ends_first);
        }
    }

    fn chain(&mut self) {
        self.last.resize(self.runs.len(), 0);
        for index in 0..self.runs.len() {
            // Parents come first, so each already points at its root.
            let root = self.runs[self.runs[index].parent as usize].parent as usize;
            self.runs[index].parent = root as u32;
            if root != index {
                self.runs[self.last[root] as usize].next = index as u32;
            }
            self.last[root] = index as u32;
        }
    }

    /// Gives each blob of `least_rows` or more as its top row and, for each row, where it starts
    /// and ends. A blob comes before those inside it.
    pub fn each(&mut self, least_rows: u16, mut visit: impl FnMut(u16, &[[u16; 2]])) {
        for (index, first) in self.runs.iter().enumerate() {
            if first.parent as usize != index
                || self.runs[self.last[index] as usize].y + 1 - first.y < least_rows
            {
                continue;
            }
            self.spans.clear();
            let mut at = index;
            while let Some(run) = self.runs.get(at) {
                match self.spans.get_mut(usize::from(run.y - first.y)) {
                    Some(span) => span[1] = run.end,
                    None => self.spans.push([run.start, run.end]),
                }
                at = run.next as usize;
            }
            visit(first.y, &self.spans);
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
