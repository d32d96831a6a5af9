//! Whether the room is too dark to read markers by.
//!
//! A camera's automatic exposure hides that, so it is judged against the projector: each drift dot lies in
//! a black disc inside a grey ring, and the darker the room, the more the two differ.

use image::GrayImage;

use super::drift::RADIUS_PX;
use crate::detection::levels_round;
use crate::geometry::{CameraPx, Point, median};

/// The grey of the ring, and of the whole table while the projector lights it: 6 % of its white.
pub const LAMP_GREY: u8 = 70;
/// From where to where the ring lies, in radii of its dot.
pub const METER_RING: [f64; 2] = [3.4, 5.0];
/// The ring's level over the disc's, where the room gives 2.5 % and 5 % of the projector's white.
const DARK: f64 = 1.8;
const LIT: f64 = 1.45;
/// A projector's bands and a passing shadow are over sooner.
const STEADYING_S: f64 = 0.5;

#[derive(Default)]
pub struct LightMeter {
    pub is_dark: bool,
    /// The logarithm of the ratio, and when it was last measured.
    reading: Option<(f64, f64)>,
}

impl LightMeter {
    /// The least and the most light for a pattern, as shares of the projector's white: more would burn out in the camera.
    pub fn range_for_patterns(&self) -> [f64; 2] {
        let lamp = (f64::from(LAMP_GREY) / 255.0).powf(2.2);
        let room = (self.reading).map_or(1.0, |(ratio, _)| {
            lamp / ((2.0 * ratio).exp() - 1.0).max(0.01)
        });
        let least = if self.is_dark { lamp / 4.0 } else { 0.0 };
        [least, (1.7 * room).clamp(2.2 * lamp, 1.0)]
    }

    pub fn measure(&mut self, frame: &GrayImage, dots: &[Point<CameraPx>], time_s: f64) {
        let ratio = |&dot: &Point<CameraPx>| {
            let level = |radii: f64| {
                median(levels_round(frame, dot, radii * RADIUS_PX).map(f64::from)).unwrap_or(0.0)
                    + 1.0
            };
            (level(METER_RING[0].midpoint(METER_RING[1])) / level(2.3)).ln()
        };
        let Some(now) = median(dots.iter().map(ratio)) else {
            return;
        };
        let (before, since_s) = self.reading.unwrap_or((now, time_s));
        let steadied = before + (now - before) * ((time_s - since_s) / STEADYING_S).min(0.5);
        self.reading = Some((steadied, time_s));
        self.is_dark = steadied.exp() > if self.is_dark { LIT } else { DARK };
    }
}
