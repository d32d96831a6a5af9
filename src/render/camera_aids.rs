//! Light that is for the camera, and not for the people.

use super::blackout::Blackout;
use super::sprite::{Sprite, SpriteCache};
use super::{Canvas, Colour, Sketch, Stage, palette};
use crate::calibration::{LAMP_GREY, METER_RING};
use crate::geometry::{Point, Polygon, TableMm};
use crate::scanning::Stripes;
use crate::threads::vectorised;
use crate::tracking::Speckle;

#[derive(Clone, Copy, Default)]
pub struct CameraAids<'a> {
    /// By which it checks that nothing was bumped, and measures the room's light: centre and radius.
    pub drift_dots: &'a [(Point<TableMm>, f64)],
    /// By which it tells a covered model from one that is gone.
    pub speckles: &'a [Speckle],
    /// By which it measures models.
    pub stripes: &'a [Stripes],
    /// Whether the whole table is lit, so that markers can be read in a dark room.
    pub lamp: bool,
}

#[derive(Default)]
pub struct AidPainter {
    drift_dots: SpriteCache<(Point<TableMm>, f64)>,
    speckles: SpriteCache<Speckle>,
}

impl AidPainter {
    pub fn draw(&mut self, stage: &Stage, aids: CameraAids, frame: &mut Canvas) {
        if aids.lamp {
            light_all(frame);
        }
        aids.stripes
            .iter()
            .for_each(|stripes| draw_stripes(stripes, frame));
        (self.drift_dots).show(
            frame,
            aids.drift_dots.iter().copied(),
            |&(centre, radius)| drift_dot(stage, centre, radius),
        );
        (self.speckles).show(frame, aids.speckles.iter().cloned(), |speckle| {
            let mut sketch = Sketch::new(&stage.projector);
            for &dot in &speckle.dots {
                sketch.fill(
                    &Polygon::circle(dot, speckle.radius_mm, 10).into(),
                    palette::WHITE,
                );
            }
            sketch.sprite()
        });
    }
}

fn draw_stripes(stripes: &Stripes, frame: &mut Canvas) {
    const STEPS: usize = 256;
    let greys: [u32; STEPS] = std::array::from_fn(|step| {
        Colour::grey(stripes.grey_at(step as f64 / STEPS as f64)).packed() & 0xff_ffff
    });
    let mut markers = Blackout::default();
    (stripes.spared.iter()).for_each(|marker| markers.add(&marker.clone().into(), frame.size));
    markers.spare(frame, |frame| {
        let (centre, radius, [width, height]) = (stripes.centre, stripes.radius, frame.size);
        let span = |middle: f64, half: f64, most: usize| {
            ((middle - half) as usize).min(most)..((middle + half) as usize).min(most)
        };
        for y in span(centre.y, radius, height) {
            let across = span(
                centre.x,
                (radius * radius - (y as f64 - centre.y).powi(2))
                    .max(0.0)
                    .sqrt(),
                width,
            );
            // In turns, as a fraction that wraps round.
            let fixed = |turns: f64| (turns.rem_euclid(1.0) * f64::from(u32::MAX)) as u32;
            let (mut phase, stride) = (
                fixed(stripes.turns_at(Point::new(across.start as f64, y as f64))),
                fixed(stripes.frequency.x),
            );
            for pixel in &mut frame.pixels[y * width..][across] {
                (*pixel, phase) = (greys[(phase >> 24) as usize], phase.wrapping_add(stride));
            }
        }
    });
}

/// Raises black to the lamp's grey, and keeps white and every difference between.
fn light_all(frame: &mut Canvas) {
    let (floor, share) = (
        Colour::grey(LAMP_GREY).packed() & 0xff_ffff,
        u32::from(255 - LAMP_GREY),
    );
    vectorised(
        #[inline(always)]
        || {
            for pixel in &mut frame.pixels {
                *pixel = super::colour::scaled(*pixel, share) + floor;
            }
        },
    );
}

fn drift_dot(stage: &Stage, centre: Point<TableMm>, radius: f64) -> Sprite {
    let mut sketch = Sketch::new(&stage.projector);
    let discs = [
        (METER_RING[1], Colour::grey(LAMP_GREY)),
        (METER_RING[0], palette::BLACK),
        (1.0, palette::WHITE),
    ];
    for (radii, colour) in discs {
        sketch.fill(&Polygon::circle(centre, radii * radius, 32).into(), colour);
    }
    sketch.sprite()
}
