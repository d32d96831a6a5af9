//! Measures the height of whatever lies where a marker was, by throwing dots on it.
//!
//! The higher they land, the further the camera sees them shifted. That tells a hand from the table
//! whatever their colours, and whatever is printed on the table.

use image::GrayImage;
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::patch::Patch;
use crate::detection::dot_contrast;
use crate::geometry::{
    Bounds, CameraPx, Point, ProjectorPx, TableMm, Vector, Viewpoint, nearest_on_segment,
};

const RADIUS_PX: f64 = 2.2;
const PITCH_PX: f64 = 11.0;
/// The dots are looked for within this of the marker's middle, or further on a large one.
const LEAST_WINDOW_PX: f64 = 26.0;
const HIGHEST_MM: f64 = 200.0;
/// A smaller shift may be the calibration's error.
const LEAST_SHIFT_PX: f64 = 2.5;
/// A hand lies at least this far above a roof.
const HAND_MM: f64 = 40.0;
/// The dots pause after each answer, so that they never keep a marker from being read.
const PAUSE_S: f64 = 0.7;
/// How long they are looked for, once they should have been seen.
const LOOK_S: f64 = 0.45;

/// What the tracker may know of the projector.
#[derive(Clone, Copy)]
pub struct Projector {
    pub viewpoint: Viewpoint<ProjectorPx>,
    /// From projector to camera.
    pub delay_s: f64,
}

/// Dots for the projector to show.
#[derive(Clone, Debug, PartialEq)]
pub struct Speckle {
    pub dots: Vec<Point<TableMm>>,
    pub radius_mm: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Answer {
    /// The dots are on their way.
    Awaited,
    Bare,
    Raised,
    /// They fell in a shadow, or their shift is too small to tell.
    Unknown,
}

pub struct Sounding {
    speckle: Speckle,
    /// For each pixel of shift, where the camera would see the dots that land in the marker's place.
    heights: Vec<Vec<Point<CameraPx>>>,
    /// Across the shift, one pixel long.
    sideways: Vector<CameraPx>,
    /// Whether a hand on this model would shift the dots.
    tells_bare: bool,
    delay_s: f64,
    /// When the dots came on, or will.
    since_s: f64,
    /// When the camera will have seen the last of those that went off.
    dark_s: f64,
    answer: Answer,
}

impl Sounding {
    /// `None` where camera and projector look along one line. No dot falls within `spared`.
    pub fn start(
        camera: &Viewpoint<CameraPx>,
        projector: &Projector,
        marker: &Patch,
        roof_mm: f64,
        spared: &[Bounds<TableMm>],
        time_s: f64,
    ) -> Option<Self> {
        let (beam, centre) = (&projector.viewpoint, marker.centre());
        let eye = beam
            .position
            .filter(|eye| eye.z > 1.5 * HIGHEST_MM && !camera.is_below())?;
        let aim = |height: f64| beam.shadow(camera.on_table(centre, height), height);
        let (low, high) = (aim(0.0), aim(HIGHEST_MM));
        let shift = camera.pixel(high, 0.0) - centre;
        let scale = camera.pixels_per_mm(low);
        let steps = (low.distance_to(high) * scale).min(1000.0);
        if steps < 2.0 * LEAST_SHIFT_PX {
            return None;
        }
        let window_px = (0.6 * marker.width_px()).clamp(LEAST_WINDOW_PX, 2.0 * LEAST_WINDOW_PX);
        let reach = 1.2 * window_px / scale;
        let mut dots = scattered(
            Bounds::from_points([low, high]).inflate(reach, reach),
            PITCH_PX / scale,
        );
        dots.retain(|&dot| {
            dot.distance_to(nearest_on_segment(dot, low, high)) < reach
                && !spared.iter().any(|spared| spared.contains(dot))
        });
        // The shift grows as height / (eye − height).
        let height_at = |step: f64| {
            let grown = step / steps * HIGHEST_MM / (eye.z - HIGHEST_MM);
            eye.z * grown / (1.0 + grown)
        };
        let seen_at = |step: u32| {
            let height = height_at(f64::from(step));
            let aimed = aim(height);
            let near = dots.iter().filter(|dot| dot.distance_to(aimed) < reach);
            let pixels = near.map(|dot| {
                camera.pixel(dot.lerp(Point::new(eye.x, eye.y), height / eye.z), height)
            });
            pixels
                .filter(|pixel| pixel.distance_to(centre) < window_px)
                .collect()
        };
        Some(Self {
            heights: (0..=steps as u32).map(seen_at).collect(),
            sideways: Vector::new(-shift.y, shift.x).try_normalize()?,
            tells_bare: height_at(LEAST_SHIFT_PX) < roof_mm + HAND_MM,
            speckle: Speckle {
                dots,
                radius_mm: RADIUS_PX / scale,
            },
            delay_s: projector.delay_s,
            since_s: time_s,
            dark_s: time_s,
            answer: Answer::Awaited,
        })
    }

    pub fn speckle(&self, time_s: f64) -> Option<&Speckle> {
        (time_s >= self.since_s).then_some(&self.speckle)
    }

    /// Whether a frame of this time may have dots in it.
    pub fn may_show(&self, time_s: f64) -> bool {
        time_s > self.since_s || time_s < self.dark_s
    }

    /// `has_changed` if the place looks different from what the last answer was about.
    pub fn listen(
        &mut self,
        frame: &GrayImage,
        shake: Vector<CameraPx>,
        has_changed: bool,
        time_s: f64,
    ) -> Answer {
        if has_changed {
            // A marker that has just come into view is read before the dots are back.
            (self.answer, self.since_s) = (Answer::Awaited, self.since_s.min(time_s + 0.1));
        }
        if time_s > self.since_s {
            let overdue =
                (time_s > self.since_s + self.delay_s + LOOK_S).then_some(Answer::Unknown);
            if let Some(answer) = self.measure(frame, shake).or(overdue) {
                (self.answer, self.since_s) = (answer, time_s + self.delay_s + PAUSE_S);
                self.dark_s = time_s + 1.5 * self.delay_s + 0.1;
            }
        }
        self.answer
    }

    fn measure(&self, frame: &GrayImage, shake: Vector<CameraPx>) -> Option<Answer> {
        let brightness = |dots: &[Point<CameraPx>], offset: Vector<CameraPx>| {
            let (needed, mut missing, mut sum) = ((dots.len() * 3).div_ceil(5).max(6), 0, 0.0);
            for &dot in dots {
                match dot_contrast(frame, dot + offset, RADIUS_PX) {
                    Some(contrast) => sum += contrast,
                    None => missing += 1,
                }
                if missing + needed > dots.len() {
                    return None;
                }
            }
            (!dots.is_empty()).then(|| sum / dots.len() as f32)
        };
        let tries = (self.heights.iter().enumerate()).flat_map(|(step, dots)| {
            [-1.5, 0.0, 1.5]
                .map(|aside| Some((step, brightness(dots, shake + self.sideways * aside)?)))
        });
        let (step, _) = tries.flatten().max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(match step as f64 > LEAST_SHIFT_PX {
            true => Answer::Raised,
            false if self.tells_bare => Answer::Bare,
            false => Answer::Unknown,
        })
    }
}

/// An irregular pattern, so that it matches itself at one shift only. It is fixed to the table, so that two agree where they meet.
fn scattered(area: Bounds<TableMm>, pitch_mm: f64) -> Vec<Point<TableMm>> {
    let pitch_mm = pitch_mm.round().max(1.0);
    let cells = area
        .scale(pitch_mm.recip(), pitch_mm.recip())
        .round_out()
        .to_i64();
    let dot = |[x, y]: [i64; 2]| {
        let mut random = Pcg32::seed_from_u64((x << 32 ^ y) as u64);
        let place = [x, y].map(|at| (at as f64 + random.random_range(0.27..0.73)) * pitch_mm);
        random.random_bool(0.7).then(|| place.into())
    };
    cells
        .y_range()
        .flat_map(|y| cells.x_range().map(move |x| [x, y]))
        .filter_map(dot)
        .collect()
}
