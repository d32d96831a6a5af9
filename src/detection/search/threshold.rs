//! For each tile, the grey level below which a pixel counts as ink.

use super::filters::{self, greatest, least, mean, spread};
use crate::detection::plane::{Plane, View};
use crate::detection::simd::vectorised;

/// No one threshold suits all light, so a search tries several.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rule {
    /// A little above the darkest pixel near by. Light thrown on paper does not lift it past
    /// the unlit paper.
    NearInk,
    /// Half way between the extremes close by: follows shadows.
    Midway,
    /// The mean close by: keeps thin margins light and thin borders dark.
    Mean,
}

/// What the thresholds of one picture are made from.
#[derive(Default)]
pub struct Surroundings {
    /// The darkest and lightest pixel of each tile.
    own: [Plane; 2],
    /// The same over 3 × 3 tiles.
    close: [Plane; 2],
    /// What the present rule needs besides.
    extra: [Plane; 2],
    /// Differences below this are the camera's noise.
    noise: u8,
    line: Vec<u8>,
}

impl Surroundings {
    pub fn measure(&mut self, picture: View) {
        let [darkest, lightest] = &mut self.own;
        filters::tile_extremes(picture, darkest, lightest, &mut self.line);
        spread(darkest.view(), &mut self.close[0], &mut self.line, least);
        spread(
            lightest.view(),
            &mut self.close[1],
            &mut self.line,
            greatest,
        );
        self.noise = noise_range(darkest.view(), lightest.view());
    }

    /// `means` holds the mean of each tile. Where there is nothing to see the threshold is 0.
    pub fn thresholds(&mut self, rule: Rule, means: View, result: &mut Plane) {
        let [low, high] = self.close.each_ref().map(Plane::view);
        let [first, second] = &mut self.extra;
        match rule {
            Rule::NearInk => {
                spread(low, first, &mut self.line, least);
                spread(high, second, &mut self.line, greatest);
                let planes = [first.view(), second.view(), low];
                fill(result, planes, self.noise, |low, range, _| {
                    low + 1 + range * 5 / 16
                });
            }
            Rule::Midway => fill(result, [low, high, low], self.noise, |low, range, _| {
                low + range.div_ceil(2)
            }),
            Rule::Mean => {
                spread(means, first, &mut self.line, mean);
                let planes = [low, high, first.view()];
                fill(result, planes, self.noise, |_, range, mean| {
                    mean.saturating_sub(range / 32)
                });
            }
        }
    }
}

#[inline(always)]
fn fill(
    result: &mut Plane,
    [low, high, other]: [View; 3],
    noise: u8,
    rule: impl Fn(u16, u16, u16) -> u16,
) {
    vectorised(
        #[inline(always)]
        || {
            for (y, row) in result.reshape(low.width, low.height).enumerate() {
                let tiles = low.row(y).iter().zip(high.row(y)).zip(other.row(y));
                for (threshold, ((&low, &high), &other)) in row.iter_mut().zip(tiles) {
                    let range = high.wrapping_sub(low);
                    let level = rule(low.into(), range.into(), other.into()) as u8;
                    // Even in glare, ink is an eighth darker than its paper.
                    *threshold = if range > noise.max(high / 8) {
                        level
                    } else {
                        0
                    };
                }
            }
        },
    );
}

/// The range that noise alone gives over a few tiles, judged from the flatter tiles.
fn noise_range(darkest: View, lightest: View) -> u8 {
    /// A picture that is all detail must not be taken for all noise.
    const MOST: usize = 40;
    let mut counts = [0u32; 256];
    let step = (darkest.height / 32).max(1);
    for y in (0..darkest.height).step_by(step) {
        for (low, high) in darkest.row(y).iter().zip(lightest.row(y)).step_by(step) {
            counts[usize::from(high - low)] += 1;
        }
    }
    let quarter = counts.iter().sum::<u32>() / 4;
    let mut so_far = 0;
    let typical = counts.iter().position(|count| {
        so_far += count;
        so_far > quarter
    });
    (typical.unwrap_or(0) * 5 / 2).clamp(2, MOST) as u8
}
