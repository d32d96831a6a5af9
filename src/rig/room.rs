//! Rooms as studios have them, each with one kind of trouble and a camera that sets its own exposure.

use nalgebra::{Isometry3, Point3, Vector3};

use super::Installation;
use super::installation::hung;
use super::surface::Surface;
use crate::geometry::{Intrinsics, Viewpoint};

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Room {
    /// Lit, with a pale table
    Plain,
    /// Brighter than the projector, with clouds and people's shadows
    Daylight,
    LightsOff,
    /// A projector with a colour wheel, lamps that flicker, and a glossy table
    Dlp,
    /// A printed plan covers the table
    SitePlan,
    /// A table of the colour of a hand, with people's shadows
    Wood,
    /// Coarse, wide, soft, noisy and late
    CheapCamera,
    /// The camera trembles
    Shaky,
    /// The projector stands low, at the table's edge
    ShortThrow,
}

/// What changes from frame to frame.
#[derive(Clone, Copy, Debug, Default)]
pub struct Conditions {
    pub passing_shadows: bool,
    /// A colour wheel against a rolling shutter, as a share of the beam; and the mains, of the room's light.
    pub bands: f32,
    pub flicker: f32,
    /// The share of the beam that the table mirrors into the middle of the picture.
    pub glare: f32,
    pub shake_px: f32,
    pub is_soft: bool,
    /// From a picture to its photograph.
    pub late_frames: usize,
}

impl Installation {
    pub fn in_room(mut self, room: Room) -> Self {
        let mut conditions = Conditions {
            late_frames: 2,
            ..Conditions::default()
        };
        let mut light = 0.3;
        self.surface = Surface::Paint([0.6, 0.6, 0.59]);
        match room {
            Room::Plain => {}
            Room::Daylight => (light, conditions.passing_shadows) = (2.5, true),
            Room::LightsOff => light = 0.002,
            Room::Dlp => {
                (
                    light,
                    conditions.bands,
                    conditions.flicker,
                    conditions.glare,
                ) = (0.16, 0.4, 0.1, 0.5)
            }
            Room::SitePlan => self.surface = Surface::Plan,
            Room::Wood => (self.surface, conditions.passing_shadows) = (Surface::Wood, true),
            Room::CheapCamera => {
                let size = self.camera.lens.size.map(|pixels| pixels * 4 / 5);
                let mut lens = Intrinsics::ideal(size, 0.8 * f64::from(size[0]));
                lens.distortion[..2].copy_from_slice(&[-0.25, 0.07]);
                self.camera = hung(lens, Point3::new(30.0, -90.0, 1000.0), 2.0);
                (conditions.is_soft, conditions.late_frames) = (true, 7);
            }
            Room::Shaky => conditions.shake_px = 1.1,
            Room::ShortThrow => self.projector = self.short_throw(),
        }
        Self {
            room_light: light * self.beam,
            conditions: Some(conditions),
            ..self
        }
    }

    /// It looks straight down, through a lens that is shifted far off its axis.
    fn short_throw<U: Copy>(&self) -> Viewpoint<U> {
        let ([back, up], size) = ([470.0, 540.0], self.projector.lens.size);
        let focal = f64::from(size[0]) * up / self.projector.inner_bounds().width();
        let mut lens = Intrinsics::ideal(size, focal);
        lens.centre.y += focal * back / up;
        let down = Isometry3::new(
            Vector3::new(0.0, -back, up),
            Vector3::x() * std::f64::consts::PI,
        );
        Viewpoint::posed(lens, &down.inverse()).expect("a lens above the table sees it")
    }
}

impl Conditions {
    /// The shares of the room's light and of the beam at a row that is `y` of the way down.
    pub(super) fn bands_at(&self, y: f32, frame: u32) -> [f32; 2] {
        let frame = (frame % 10_000) as f32;
        [
            1.0 + self.flicker * (19.0 * y + 2.0 * frame).sin(),
            1.0 + self.bands * (25.0 * y + 2.4 * frame).sin(),
        ]
    }

    /// The share of the room's light that clouds and somebody who walks to and fro leave, `x` of the way across.
    pub(super) fn shade_at(&self, x: f32, time_s: f32) -> f32 {
        let person = bell((x - 0.5 - 0.4 * (time_s / 2.0).sin()) / 0.14);
        let cloud = 1.0 + 0.25 * (time_s / 3.5).sin() * (1.4 - x);
        if self.passing_shadows {
            cloud * (1.0 - 0.42 * person)
        } else {
            1.0
        }
    }

    pub(super) fn shake_at(&self, time_s: f32) -> [f32; 2] {
        [19.0, 28.0].map(|rate| {
            self.shake_px * (rate * time_s).sin() * (0.65 + 0.35 * (0.9 * time_s).sin())
        })
    }
}

pub(super) fn bell(widths: f32) -> f32 {
    (-widths * widths).exp()
}
