//! When the camera first saw the stripes. A busy computer is later than it was during the calibration.

use std::f64::consts::TAU;

use image::GrayImage;

use super::{Devices, Stripes};
use crate::geometry::Vector;

const SAMPLES: u32 = 600;
/// The stripes' strength over the mean grey, below which it may be chance.
const LEAST_STRENGTH: f64 = 0.012;

pub struct Onset {
    /// Pixels on the table near the stripes' rim, and how bright the first step is there, from −1 to 1.
    samples: Vec<([u32; 2], f64)>,
    /// Each frame's time, and how strongly it shows the first step.
    strengths: Vec<(f64, f64)>,
}

impl Onset {
    pub fn of(stripes: &Stripes, devices: &Devices) -> Option<Self> {
        let (camera, projector) = (&devices.camera, devices.projector.as_ref()?);
        let sample = |k: u32| {
            // A sunflower's spiral has no period of its own.
            let (sin, cos) = (2.399_963 * f64::from(k)).sin_cos();
            let out = stripes.radius * (0.65 + 0.3 * f64::from(k) / f64::from(SAMPLES));
            let lit = stripes.centre + Vector::new(cos, sin) * out;
            let seen = camera.pixel(projector.on_table(lit, 0.0), 0.0);
            Some((
                seen.round().try_cast()?.to_array(),
                (TAU * stripes.phase_at(lit)).cos(),
            ))
        };
        Some(Self {
            samples: (0..SAMPLES).filter_map(sample).collect(),
            strengths: Vec::new(),
        })
    }

    pub fn see(&mut self, frame: &GrayImage, time_s: f64) {
        let greys = (self.samples.iter()).filter_map(|&([x, y], weight)| {
            Some((f64::from(frame.get_pixel_checked(x, y)?[0]), weight))
        });
        let mean = (greys.clone().map(|(grey, _)| grey).sum::<f64>()
            / greys.clone().count().max(1) as f64)
            .max(1.0);
        let strength = greys
            .map(|(grey, weight)| (grey / mean - 1.0) * weight)
            .sum::<f64>();
        self.strengths.push((time_s, strength / f64::from(SAMPLES)));
    }

    /// From the first frame, which came before the stripes were asked for.
    pub fn delay_s(&self) -> Option<f64> {
        let &(start_s, before) = self.strengths.first()?;
        let most = (self.strengths.iter()).fold(before, |most, frame| frame.1.max(most));
        let pair = (self.strengths.windows(2)).find(|pair| pair[1].1 > before.midpoint(most))?;
        (most - before > LEAST_STRENGTH).then(|| pair[0].0.midpoint(pair[1].0) - start_s)
    }
}
