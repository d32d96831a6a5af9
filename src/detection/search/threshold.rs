//! For each tile, the grey level below which a pixel counts as ink.

use super::Pass;
use super::filters::{self, greatest, least, mean, spread};
use crate::detection::plane::{GreyBuffer, GreyView};
use crate::threads::vectorised;

/// No one threshold suits all light, so a search tries several.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ThresholdRule {
    /// A little above the darkest pixel near by. Light thrown on paper does not lift it past
    /// the unlit paper.
    NearInk,
    /// Below the level of whole tiles of table or paper near by. It is blind to projected
    /// walkers, and so quick among them, but also to a thin margin on a dark ground.
    BelowGround,
    /// Half way between the extremes close by: follows shadows.
    Midway,
    /// The mean close by: keeps thin margins light and thin borders dark.
    Mean,
}

/// What the thresholds of one picture are made from.
#[derive(Default)]
pub struct AdaptiveThreshold {
    /// The darkest and lightest pixel of each tile.
    own: [GreyBuffer; 2],
    /// The same over 3 × 3 tiles.
    close: [GreyBuffer; 2],
    /// What the present rule needs besides.
    extra: [GreyBuffer; 2],
    /// Differences below this are the camera's noise.
    noise: u8,
    line: Vec<u8>,
}

impl AdaptiveThreshold {
    pub fn measure(&mut self, picture: GreyView) {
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

    /// `means` gives the mean of each tile. Where there is nothing to see the threshold is 0.
    pub fn thresholds<'a>(
        &mut self,
        pass: &Pass,
        means: impl FnOnce() -> GreyView<'a>,
        result: &mut GreyBuffer,
    ) {
        let [first, second] = &mut self.extra;
        let close = self.close.each_ref().map(GreyBuffer::view);
        let gate = Gate {
            own: self.own.each_ref().map(GreyBuffer::view),
            noise: self.noise,
            contrast: pass.contrast,
        };
        match pass.rule {
            ThresholdRule::NearInk => {
                spread(close[0], first, &mut self.line, least);
                spread(close[1], second, &mut self.line, greatest);
                let wide = [first.view(), second.view()];
                gate.fill(result, wide, gate.own[0], |low, range, _| {
                    low.saturating_add(1 + (u16::from(range) * 5 / 16) as u8)
                });
            }
            ThresholdRule::BelowGround => {
                spread(gate.own[0], first, &mut self.line, greatest);
                spread(first.view(), second, &mut self.line, greatest);
                spread(close[0], first, &mut self.line, least);
                gate.fill(
                    result,
                    [first.view(), second.view()],
                    gate.own[0],
                    |low, range, _| {
                        low + (u16::from(range) * 9 / 16).min(u16::from(low) + 32) as u8
                    },
                );
            }
            ThresholdRule::Midway => gate.fill(result, close, gate.own[0], |low, range, _| {
                low + range.div_ceil(2)
            }),
            ThresholdRule::Mean => {
                spread(means(), first, &mut self.line, mean);
                gate.fill(result, close, first.view(), |_, range, mean| {
                    mean.saturating_sub(range / 32)
                });
            }
        }
    }
}

/// Keeps a rule from cutting noise and faint texture into specks, which are slow to join.
struct Gate<'a> {
    own: [GreyView<'a>; 2],
    noise: u8,
    contrast: u8,
}

impl Gate<'_> {
    /// `rule` is given the darkest pixel near by, the range, and the tile's value in `means`.
    #[inline(always)]
    fn fill(
        &self,
        result: &mut GreyBuffer,
        [lows, highs]: [GreyView; 2],
        means: GreyView,
        rule: impl Fn(u8, u8, u8) -> u8,
    ) {
        let (noise, contrast, width) = (self.noise, u16::from(self.contrast), lows.width);
        let flat = noise - noise / 3;
        vectorised(
            #[inline(always)]
            || {
                for (y, row) in result.reshape(width, lows.height).enumerate() {
                    let near = lows.row(y).iter().zip(highs.row(y)).zip(means.row(y));
                    let own = self.own[0].row(y).iter().zip(self.own[1].row(y));
                    for ((threshold, ((&low, &high), &mean)), (&own_low, &own_high)) in
                        row.iter_mut().zip(near).zip(own)
                    {
                        let range = high.wrapping_sub(low);
                        let level = rule(low, range, mean);
                        let whole = if own_high < level { u8::MAX } else { 0 };
                        let level = if own_high.wrapping_sub(own_low) > flat.min(range / 2) {
                            level
                        } else {
                            whole
                        };
                        let least = noise.max((u16::from(high) * contrast / 16) as u8);
                        *threshold = if range > least { level } else { 0 };
                    }
                }
            },
        );
    }
}

/// The range that noise alone gives over a few tiles, judged from the flatter tiles.
fn noise_range(darkest: GreyView, lightest: GreyView) -> u8 {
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
