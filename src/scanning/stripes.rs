//! The pattern: a disc of soft stripes, which move on by a quarter of their width at each step.

use std::f64::consts::TAU;

use super::{Devices, Subject};
use crate::geometry::{Point, Polygon, ProjectorPx, Vector};

/// Two more than a whole turn takes, which cancels light that changes steadily meanwhile.
pub const STEPS: usize = 6;
/// A block may be this much higher than it seems, if its marker was printed too small.
const HEADROOM_MM: f64 = 55.0;
/// One stripe's shift stands for this many times the greatest height, so that no two heights look alike.
const HEIGHTS_IN_A_PERIOD: f64 = 1.7;
const LEAST_PERIOD_CAMERA_PX: f64 = 14.0;
const GAMMA: f64 = 2.2;

#[derive(Clone, Debug, PartialEq)]
pub struct Stripes {
    pub centre: Point<ProjectorPx>,
    pub radius: f64,
    /// Stripes to a pixel, along x and y.
    pub frequency: Vector<ProjectorPx>,
    /// Markers, which get no stripes.
    pub spared: Vec<Polygon<ProjectorPx>>,
    pub(super) step: usize,
    /// The least and the most light, as shares of the projector's white.
    light: [f64; 2],
}

impl Stripes {
    /// They lie across the way in which height shifts them. `None` if it does not.
    pub fn for_subject(subject: &Subject, devices: &Devices) -> Option<Self> {
        let (camera, projector, height) = (
            &devices.camera,
            devices.projector.as_ref()?,
            subject.rough_height_mm,
        );
        let seen = subject.marker[0].1.lerp(subject.marker[2].1, 0.5);
        let lit_at = |height| projector.pixel(camera.on_table(seen, height), height);
        let (shift, at) = (
            lit_at(top_mm(subject)) - lit_at(0.0),
            camera.on_table(seen, height),
        );
        let step =
            |x, y| (projector.pixel(at + Vector::new(x, y), height) - lit_at(height)).length();
        let scale = step(1.0, 0.0).max(step(0.0, 1.0));
        let period = (HEIGHTS_IN_A_PERIOD * shift.length())
            .max(LEAST_PERIOD_CAMERA_PX * scale / camera.pixels_per_mm(at));
        Some(Self {
            centre: lit_at(0.0).lerp(lit_at(height), 0.5),
            radius: 1.03 * scale * subject.reach_mm + lit_at(0.0).distance_to(lit_at(height)) / 2.0,
            frequency: shift.try_normalize()? / period,
            spared: Vec::new(),
            step: 0,
            light: devices.light,
        })
    }

    /// How many stripes on from the middle a pixel is, at the first step.
    pub(super) fn phase_at(&self, pixel: Point<ProjectorPx>) -> f64 {
        self.frequency.dot(pixel - self.centre)
    }

    /// The same at the present step.
    pub fn turns_at(&self, pixel: Point<ProjectorPx>) -> f64 {
        self.phase_at(pixel) - self.step as f64 / 4.0
    }

    pub fn grey_at(&self, turns: f64) -> u8 {
        let [least, most] = self.light;
        (255.0 * (least + (most - least) * (1.0 + (TAU * turns).cos()) / 2.0).powf(GAMMA.recip()))
            .round() as u8
    }

    pub fn reach(&self, marker: &Polygon<ProjectorPx>) -> bool {
        (marker.corners.iter()).any(|corner| corner.distance_to(self.centre) < self.radius)
    }

    pub fn overlaps(&self, other: &Self) -> bool {
        self.centre.distance_to(other.centre) < self.radius + other.radius
    }
}

/// The greatest height that is looked for.
pub fn top_mm(subject: &Subject) -> f64 {
    subject.rough_height_mm.max(0.0) + HEADROOM_MM
}
