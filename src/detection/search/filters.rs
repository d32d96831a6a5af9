//! Whole-picture filters, written so that the compiler vectorises them.

use crate::detection::plane::{GreyBuffer, GreyView};
use crate::threads::vectorised;

/// The side of a tile, in pixels.
pub const TILE: usize = 4;

/// The mean of each 2 × 2 pixels.
pub fn halve(source: GreyView, half: &mut GreyBuffer) {
    let pair_sum =
        |pair: &[u8; 2]| (u16::from_le_bytes(*pair) & 255) + (u16::from_le_bytes(*pair) >> 8);
    vectorised(
        #[inline(always)]
        || {
            for (y, row) in half
                .reshape(source.width / 2, source.height / 2)
                .enumerate()
            {
                let upper = source.row(2 * y).as_chunks().0;
                let lower = source.row(2 * y + 1).as_chunks().0;
                for ((mean, upper), lower) in row.iter_mut().zip(upper).zip(lower) {
                    *mean = ((pair_sum(upper) + pair_sum(lower) + 2) >> 2) as u8;
                }
            }
        },
    );
}

/// The darkest and the lightest pixel of each tile. `lines` is scratch space.
pub fn tile_extremes(
    source: GreyView,
    darkest: &mut GreyBuffer,
    lightest: &mut GreyBuffer,
    lines: &mut Vec<u8>,
) {
    let (width, height) = (source.width / TILE, source.height / TILE);
    lines.resize(2 * source.width, 0);
    let (lows, highs) = lines.split_at_mut(source.width);
    let rows = darkest
        .reshape(width, height)
        .zip(lightest.reshape(width, height));
    vectorised(
        #[inline(always)]
        || {
            for (y, (darkest, lightest)) in rows.enumerate() {
                let row = |k: usize| source.row(TILE * y + k);
                let columns = row(0).iter().zip(row(1)).zip(row(2)).zip(row(3));
                for ((low, high), (((&a, &b), &c), &d)) in
                    lows.iter_mut().zip(&mut *highs).zip(columns)
                {
                    *low = a.min(b).min(c.min(d));
                    *high = a.max(b).max(c.max(d));
                }
                fold_fours(lows, darkest, u32::min);
                fold_fours(highs, lightest, u32::max);
            }
        },
    );
}

#[inline(always)]
fn fold_fours(line: &[u8], folded: &mut [u8], pick: impl Fn(u32, u32) -> u32) {
    for (folded, four) in folded.iter_mut().zip(line.as_chunks().0) {
        let four = u32::from_le_bytes(*four);
        *folded = pick(
            pick(four & 255, four >> 8 & 255),
            pick(four >> 16 & 255, four >> 24),
        ) as u8;
    }
}

/// Combines each 3 × 3 pixels, down and then across. `line` is scratch space.
pub fn spread(
    source: GreyView,
    result: &mut GreyBuffer,
    line: &mut Vec<u8>,
    combine: impl Fn(u8, u8, u8) -> u8,
) {
    let (width, height) = (source.width, source.height);
    line.resize(width + 2, 0);
    let three = |result: &mut [u8], a: &[u8], b: &[u8], c: &[u8]| {
        for (((result, &a), &b), &c) in result.iter_mut().zip(a).zip(b).zip(c) {
            *result = combine(a, b, c);
        }
    };
    vectorised(
        #[inline(always)]
        || {
            for (y, row) in result.reshape(width, height).enumerate() {
                let (above, below) = (y.saturating_sub(1), (y + 1).min(height - 1));
                three(
                    &mut line[1..],
                    source.row(above),
                    source.row(y),
                    source.row(below),
                );
                (line[0], line[width + 1]) = (line[1], line[width]);
                three(row, line, &line[1..], &line[2..]);
            }
        },
    );
}

pub fn invert(source: GreyView, negative: &mut GreyBuffer) {
    for (y, row) in negative.reshape(source.width, source.height).enumerate() {
        row.iter_mut()
            .zip(source.row(y))
            .for_each(|(inverse, level)| *inverse = !level);
    }
}

pub fn least(a: u8, b: u8, c: u8) -> u8 {
    a.min(b).min(c)
}

pub fn greatest(a: u8, b: u8, c: u8) -> u8 {
    a.max(b).max(c)
}

pub fn mean(a: u8, b: u8, c: u8) -> u8 {
    let sum = u16::from(a) + u16::from(b) + u16::from(c) + 1;
    ((u32::from(sum) * 21846) >> 16) as u8
}
