//! Colours that a projector shows well on black, and that colour-blind people tell apart.

/// Red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub [u8; 3]);

impl Colour {
    pub const fn grey(level: u8) -> Self {
        Self([level; 3])
    }

    /// `share` of the way to `other`.
    pub fn mix(self, other: Self, share: f32) -> Self {
        Self(std::array::from_fn(|k| {
            (f32::from(self.0[k]) * (1.0 - share) + f32::from(other.0[k]) * share).round() as u8
        }))
    }

    pub fn dimmed(self, share: f32) -> Self {
        palette::BLACK.mix(self, share)
    }

    /// As a window takes it: 0RGB.
    pub fn packed(self) -> u32 {
        let [red, green, blue] = self.0;
        u32::from_be_bytes([0, red, green, blue])
    }
}

/// `over` on top of `under`, covering it by `cover` 256ths.
#[inline(always)]
pub fn blend(under: u32, over: u32, cover: u32) -> u32 {
    scaled(under, 256 - cover) + scaled(over, cover)
}

/// A packed colour at `share` 256ths of its brightness.
#[inline(always)]
pub fn scaled(pixel: u32, share: u32) -> u32 {
    (((pixel & 0xff_00ff) * share) >> 8) & 0xff_00ff | (((pixel & 0xff00) * share) >> 8) & 0xff00
}

/// The brighter of two packed colours, channel by channel.
#[inline(always)]
pub fn brighter(a: u32, b: u32) -> u32 {
    (a & 0xff_0000).max(b & 0xff_0000) | (a & 0xff00).max(b & 0xff00) | (a & 0xff).max(b & 0xff)
}

pub mod palette {
    use super::Colour;
    use crate::scene::{GoalId, LevelId};

    pub const BLACK: Colour = Colour::grey(0);
    pub const WHITE: Colour = Colour::grey(255);
    pub const TEXT: Colour = Colour([235, 238, 245]);
    pub const QUIET: Colour = Colour([185, 195, 215]);
    pub const WALL: Colour = Colour([170, 185, 215]);
    pub const STOP: Colour = Colour([255, 228, 170]);
    pub const GATE: Colour = Colour([205, 170, 255]);
    pub const WARNING: Colour = Colour([255, 205, 70]);
    pub const GOOD: Colour = Colour([20, 225, 160]);
    pub const BETTER: Colour = Colour([80, 195, 255]);
    pub const WORSE: Colour = Colour([255, 150, 40]);
    pub const ALARM: Colour = Colour([255, 60, 50]);

    /// After Okabe and Ito's set, brightened. Red is kept for trouble.
    const GOALS: [[u8; 3]; 7] = [
        [255, 170, 30],
        [80, 195, 255],
        [20, 225, 160],
        [250, 135, 205],
        [250, 240, 90],
        [150, 140, 255],
        [200, 235, 220],
    ];

    /// Pale, so that they are not taken for goals. Neighbours differ in warmth, which any eye tells apart.
    const LEVELS: [[u8; 3]; 4] = [
        [150, 215, 255],
        [255, 205, 150],
        [175, 245, 190],
        [245, 180, 235],
    ];

    pub fn level(id: LevelId) -> Colour {
        Colour(LEVELS[id.0 % LEVELS.len()])
    }

    pub fn goal(id: GoalId) -> Colour {
        Colour(GOALS[id.0 % GOALS.len()])
    }
}
