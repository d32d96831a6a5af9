//! Notices a bump: small dots are always projected near the corners, and the camera checks that they stay put.

use image::GrayImage;

use super::Calibration;
use crate::geometry::{Bounds, CameraPx, Point, Polygon, TableMm, Vector, median};

const RADIUS_PX: f64 = 3.2;
const LEAST_CONTRAST: f64 = 10.0;
/// Longer than an arm takes to pass.
const PATIENCE_S: f64 = 2.0;

pub struct DriftMonitor {
    /// Centre and radius.
    pub dots: Vec<(Point<TableMm>, f64)>,
    expected: Vec<Point<CameraPx>>,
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
        let in_view =
            Bounds::from_points(camera.lens.corners()).inflate(-5.0 * RADIUS_PX, -5.0 * RADIUS_PX);
        let towards_middle = |corner: Point<TableMm>| {
            (0..40)
                .map(|step| corner.lerp(picture.center(), f64::from(step) / 50.0))
                .find(|&at| in_view.contains(camera.pixel(at, 0.0)))
        };
        let corners = Polygon::rectangle(picture.inflate(-3.0 * radius, -3.0 * radius)).corners;
        let dots: Vec<_> = corners
            .into_iter()
            .filter_map(towards_middle)
            .map(|at| (at, radius))
            .collect();
        let expected = dots.iter().map(|&(at, _)| camera.pixel(at, 0.0)).collect();
        Self {
            dots,
            expected,
            armed,
            last_in_place_s: None,
        }
    }

    /// Takes one frame, and returns for how long the dots have been out of place.
    pub fn displaced_s(&mut self, frame: &GrayImage, time_s: f64) -> f64 {
        // Two are enough: models and hands hide the others, and a bump spares one at most.
        let in_place = self
            .expected
            .iter()
            .filter(|&&at| is_in_place(frame, at))
            .count()
            >= 2;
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
    let reach = (2.5 * RADIUS_PX) as i32;
    let offsets = (-reach..=reach)
        .flat_map(|y| (-reach..=reach).map(move |x| Vector::new(f64::from(x), f64::from(y))));
    let level = |point: Point<CameraPx>| {
        frame
            .get_pixel_checked(point.x as u32, point.y as u32)
            .map(|pixel| (point, f64::from(pixel[0])))
    };
    let samples: Vec<_> = offsets
        .filter_map(|offset| level(expected.round() + offset))
        .collect();
    let ground = median(samples.iter().map(|sample| sample.1)).unwrap_or(0.0);
    let peak = samples.iter().map(|sample| sample.1).fold(0.0, f64::max);
    let bright: Vec<_> = samples
        .iter()
        .filter(|sample| sample.1 > (ground + peak) / 2.0)
        .map(|sample| sample.0 - expected)
        .collect();
    let off = bright.iter().sum::<Vector<CameraPx>>().length() / bright.len() as f64;
    peak - ground > LEAST_CONTRAST
        && bright.len() as f64 > RADIUS_PX * RADIUS_PX
        && off < 0.8 * RADIUS_PX
}
