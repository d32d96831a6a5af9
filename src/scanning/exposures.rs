//! What the camera saw of one block at each step of the stripes.

use glam::{Vec2, Vec3, Vec4};
use image::GrayImage;

use super::stripes::STEPS;
use crate::geometry::{Bounds, CameraPx, Point, Vector};

/// What each step adds to the stripes' cosine and sine, and to the mean light.
const WEIGHTS: [Vec3; STEPS] = [
    Vec3::new(0.25, 0.0, 0.125),
    Vec3::new(0.0, 0.25, 0.125),
    Vec3::new(-0.5, 0.0, 0.25),
    Vec3::new(0.0, -0.5, 0.25),
    Vec3::new(0.25, 0.0, 0.125),
    Vec3::new(0.0, 0.25, 0.125),
];

/// The light in one part of the camera's picture.
pub struct Exposures {
    area: euclid::Box2D<usize, CameraPx>,
    /// For each step, the sum of its frames, and how many they are.
    steps: [(Vec<f32>, u32); STEPS],
}

/// A [`Light`] for each pixel.
pub struct Fringes {
    area: euclid::Box2D<usize, CameraPx>,
    pixels: Vec<Vec4>,
}

#[derive(Clone, Copy)]
pub struct Light {
    /// The stripes' strength and phase.
    pub fringe: Vec2,
    pub mean: f32,
    /// How much brighter the last two steps were than the first two, which showed the same stripes.
    pub drift: f32,
}

impl Exposures {
    /// As much of `area` as a picture of this size has, but for room to shake.
    pub fn of(area: Bounds<CameraPx>, picture: [u32; 2]) -> Self {
        let inside = Bounds::from_size(picture.map(f64::from).into()).inflate(-4.0, -4.0);
        let area = area.intersection(&inside).unwrap_or_default().to_usize();
        Self {
            steps: std::array::from_fn(|_| (vec![0.0; area.area()], 0)),
            area,
        }
    }

    /// `shake` is under 3 pixels long.
    pub fn add(&mut self, step: usize, frame: &GrayImage, shake: Vector<CameraPx>) {
        let (sums, count) = &mut self.steps[step];
        let (whole, width) = (shake.floor(), frame.width() as usize);
        let [right, down] = (shake - whole).to_f32().to_array();
        let first = (self.area.min.to_f64() + whole).to_usize();
        for (y, sums) in sums.chunks_mut(self.area.width().max(1)).enumerate() {
            let [upper, lower] = [y, y + 1]
                .map(|y| &frame.as_raw()[(first.y + y) * width + first.x..][..sums.len() + 1]);
            for ((sum, upper), lower) in sums.iter_mut().zip(upper.windows(2)).zip(lower.windows(2))
            {
                let [upper, lower] = [upper, lower]
                    .map(|pair| f32::from(pair[0]) * (1.0 - right) + f32::from(pair[1]) * right);
                // Squaring undoes a camera's gamma well enough.
                *sum += (upper * (1.0 - down) + lower * down).powi(2);
            }
        }
        *count += 1;
    }

    pub fn has_every_step(&self) -> bool {
        self.steps.iter().all(|step| step.1 > 0)
    }

    pub fn fringes(&self) -> Fringes {
        let mut pixels = vec![Vec4::ZERO; self.area.area()];
        let total = |step: usize| {
            self.steps[step].0.iter().sum::<f32>().max(1.0) / self.steps[step].1.max(1) as f32
        };
        for (step, ((sums, count), weights)) in self.steps.iter().zip(WEIGHTS).enumerate() {
            // A change in the camera's exposure is no drift.
            let drift = match step {
                0 | 1 => -0.5,
                2 | 3 => 0.0,
                _ => 0.5 * total(step - 4) / total(step),
            };
            let weights = weights.extend(drift) / (*count).max(1) as f32;
            (pixels.iter_mut().zip(sums)).for_each(|(pixel, &sum)| *pixel += weights * sum);
        }
        Fringes {
            area: self.area,
            pixels,
        }
    }
}

impl Fringes {
    /// `None` outside the picture.
    pub fn at(&self, pixel: Point<CameraPx>) -> Option<Light> {
        let (place, width) = (pixel - self.area.min.to_f64(), self.area.width());
        let [x, y] = place.floor().try_cast::<usize>()?.to_array();
        let [right, down] = (place - place.floor()).to_f32().to_array();
        (x + 1 < width && y + 1 < self.area.height()).then(|| {
            let row =
                |y: usize| self.pixels[y * width + x].lerp(self.pixels[y * width + x + 1], right);
            let light = row(y).lerp(row(y + 1), down);
            Light {
                fringe: Vec2::new(light.x, light.y),
                mean: light.z,
                drift: light.w,
            }
        })
    }
}
