//! Notices a bump: small dots are always projected near the corners, and the camera checks that they stay put.

use image::GrayImage;

use super::Calibration;
use super::light_meter::METER_RING;
use crate::detection::dot_contrast;
use crate::geometry::{Bounds, CameraPx, Point, Polygon, TableMm, Vector};

pub(super) const RADIUS_PX: f64 = 3.2;
/// Longer than an arm takes to pass.
const PATIENCE_S: f64 = 2.0;

pub struct DriftMonitor {
    /// Centre and radius.
    pub dots: Vec<(Point<TableMm>, f64)>,
    expected: Vec<Point<CameraPx>>,
    /// Those that the last frame showed in their places.
    pub seen: Vec<Point<CameraPx>>,
    /// Whether the dots' absence means anything.
    armed: bool,
    last_in_place_s: Option<f64>,
}

impl DriftMonitor {
    /// Unless `armed`, dots that were never seen are taken to be too faint rather than displaced.
    pub fn new(calibration: &Calibration, armed: bool) -> Self {
        let Calibration {
            camera, projector, ..
        } = calibration;
        let picture = projector.inner_bounds();
        let radius = RADIUS_PX / camera.pixels_per_mm(picture.center());
        let margin = METER_RING[1] + 0.5;
        let in_view = Bounds::from_points(camera.lens.corners())
            .inflate(-margin * RADIUS_PX, -margin * RADIUS_PX);
        let towards_middle = |corner: Point<TableMm>| {
            (0..40)
                .map(|step| corner.lerp(picture.center(), f64::from(step) / 50.0))
                .find(|&at| in_view.contains(camera.pixel(at, 0.0)))
        };
        let corners =
            Polygon::rectangle(picture.inflate(-margin * radius, -margin * radius)).corners;
        let dots: Vec<_> = corners
            .into_iter()
            .filter_map(towards_middle)
            .map(|at| (at, radius))
            .collect();
        let expected = dots.iter().map(|&(at, _)| camera.pixel(at, 0.0)).collect();
        Self {
            dots,
            expected,
            seen: Vec::new(),
            armed,
            last_in_place_s: None,
        }
    }

    /// Takes one frame, and returns for how long the dots have been out of place.
    pub fn displaced_s(&mut self, frame: &GrayImage, time_s: f64) -> f64 {
        self.seen.clone_from(&self.expected);
        self.seen.retain(|&at| is_in_place(frame, at));
        // Two are enough: models and hands hide the others, and a bump spares one at most.
        let in_place = self.seen.len() >= 2;
        self.armed |= in_place;
        if in_place || !self.armed || self.expected.len() < 3 {
            self.last_in_place_s = Some(time_s);
        }
        time_s - *self.last_in_place_s.get_or_insert(time_s + PATIENCE_S)
    }

    pub fn is_bump(displaced_s: f64) -> bool {
        displaced_s > PATIENCE_S
    }
}

fn is_in_place(frame: &GrayImage, expected: Point<CameraPx>) -> bool {
    let reach = (1.6 * RADIUS_PX) as i32;
    let offsets = (-reach..=reach)
        .flat_map(|y| (-reach..=reach).map(move |x| Vector::new(f64::from(x), f64::from(y))));
    let dots = offsets
        .filter_map(|offset| Some((offset, dot_contrast(frame, expected + offset, RADIUS_PX)?)));
    dots.max_by(|a, b| a.1.total_cmp(&b.1))
        .is_some_and(|(offset, _)| offset.length() < 0.9 * RADIUS_PX)
}
