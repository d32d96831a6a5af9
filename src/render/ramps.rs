//! The layers' colours. Each ramp only gets lighter, so it reads the same with any colour vision and on a weak projector.

use super::Colour;

/// Fruin's levels A to F.
pub const SERVICE: [Colour; 6] = [
    Colour([30, 36, 90]),
    Colour([62, 66, 170]),
    Colour([140, 62, 175]),
    Colour([210, 80, 110]),
    Colour([248, 148, 48]),
    Colour([252, 240, 140]),
];

const FOOTFALL: [[u8; 3]; 5] = [
    [0, 0, 0],
    [36, 52, 120],
    [30, 116, 160],
    [60, 180, 165],
    [205, 240, 205],
];
const DELAY: [[u8; 3]; 5] = [
    [0, 0, 0],
    [105, 24, 62],
    [195, 52, 52],
    [245, 140, 60],
    [255, 232, 180],
];

/// `share` runs from 0 to 1.
pub fn footfall(share: f32) -> Colour {
    along(&FOOTFALL, share)
}

pub fn delay(share: f32) -> Colour {
    along(&DELAY, share)
}

/// The next of 1, 2, 5, 10, 20 and so on: a ramp's top, or an axis's step.
pub fn round_above(value: f64) -> f64 {
    let decade = 10_f64.powf(value.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .find(|step| step * decade >= value);
    decade * step.unwrap_or(10.0)
}

fn along(stops: &[[u8; 3]], share: f32) -> Colour {
    let at = share.clamp(0.0, 1.0) * (stops.len() - 1) as f32;
    let below = (at as usize).min(stops.len() - 2);
    Colour(stops[below]).mix(Colour(stops[below + 1]), at - below as f32)
}
