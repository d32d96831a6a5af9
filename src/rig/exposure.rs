//! A photograph in a room whose light changes, by a camera that follows it.

use image::{GrayImage, imageops};

use super::room::{Conditions, bell};
use super::tracer::Texel;
use crate::camera::luma;

pub const FRAME_S: f32 = 1.0 / 30.0;
/// The mean light that the camera aims for, and the most gain that it has for that.
const MIDDLE_GREY: f32 = 0.24;
const MOST_GAIN: f32 = 30.0;
/// A projector's black, as a share of its white.
const BLACK: f32 = 0.005;

pub struct AutoExposure {
    pub conditions: Conditions,
    /// The room's light and the projector's white.
    lights: [f32; 2],
    gain: f32,
    frames: u32,
    /// For each column, the share of the room's light, and of the glare.
    columns: Vec<[f32; 2]>,
}

impl AutoExposure {
    pub fn new(conditions: Conditions, room_light: f32, beam: f32) -> Self {
        let gain = (2.0 * MIDDLE_GREY / (room_light + BLACK * beam)).min(MOST_GAIN);
        Self {
            conditions,
            lights: [room_light, beam],
            gain,
            frames: 0,
            columns: Vec::new(),
        }
    }

    /// Of the sensor's usual noise.
    pub fn noisiness(&self) -> f32 {
        (self.gain / 2.0).max(1.0).sqrt() * if self.conditions.is_soft { 3.0 } else { 1.3 }
    }

    pub fn begin_frame(&mut self, width: usize, frames_on: usize) {
        self.frames += frames_on as u32;
        let column = |x: usize| {
            let x = x as f32 / width as f32;
            [
                self.conditions.shade_at(x, self.frames as f32 * FRAME_S),
                bell((x - 0.5) / 0.07),
            ]
        };
        self.columns = (0..width).map(column).collect();
    }

    /// Packs the row that is `y` of the way down. `beam` gives the light on a texel; `None` in the projector's shadow.
    pub fn expose_row(
        &self,
        y: f32,
        texels: &[Texel],
        beam: impl Fn(&Texel) -> Option<[f32; 3]>,
        row: &mut [u32],
    ) {
        let [flicker, band] = self.conditions.bands_at(y, self.frames);
        let (room, glare) = (
            self.lights[0] * flicker / 255.0,
            self.conditions.glare * bell((y - 0.5) / 0.12),
        );
        for ((pixel, texel), [shade, shine]) in row.iter_mut().zip(texels).zip(&self.columns) {
            let beam = beam(texel).map_or([0.0; 3], |light| {
                light.map(|light| (light + BLACK * self.lights[1]) * band)
            });
            let room = room * shade * f32::from(texel.room);
            let [red, green, blue] = [0, 1, 2].map(|k| {
                let light =
                    (room + beam[k]) * f32::from(texel.albedo[k]) / 255.0 + beam[k] * glare * shine;
                (255.0 * (light * self.gain).sqrt()) as u8
            });
            *pixel = u32::from_be_bytes([luma([red, green, blue]), red, green, blue]);
        }
    }

    pub fn end_frame(&mut self, grey: &mut GrayImage) {
        let lights = grey
            .iter()
            .step_by(101)
            .map(|&level| (f32::from(level) / 255.0).powi(2));
        let mean = lights.clone().sum::<f32>() / lights.len() as f32;
        self.gain = (self.gain * (MIDDLE_GREY / mean.max(1e-4)).powf(0.2)).min(MOST_GAIN);
        if self.conditions.is_soft {
            *grey = imageops::fast_blur(grey, 0.9);
        }
        if self.conditions.shake_px > 0.0 {
            shift(grey, self.conditions.shake_at(self.frames as f32 * FRAME_S));
        }
    }
}

/// Between pixels, and round the picture's edges.
fn shift(grey: &mut GrayImage, offset: [f32; 2]) {
    for (pixels, stride) in offset.into_iter().zip([1, grey.width() as usize]) {
        let whole = pixels.floor();
        let places = (whole as isize * stride as isize).rem_euclid(grey.len() as isize);
        grey.rotate_left(places as usize);
        let (share, levels) = ((256.0 * (pixels - whole)) as u16, &mut **grey);
        for at in 0..levels.len() - stride {
            levels[at] = ((u16::from(levels[at]) * (256 - share)
                + u16::from(levels[at + stride]) * share
                + 128)
                >> 8) as u8;
        }
    }
}
