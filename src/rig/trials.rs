//! Installations and things that only tests and benchmarks set up.

use image::GrayImage;
use nalgebra::{Isometry3, Point3, Rotation3, Vector3};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use super::installation::hung;
use super::solid::{Face, PAPER, SKIN, centred_box, in_colour};
use super::surface::Surface;
use super::{Installation, Solid};
use crate::calibration::Mounting;
use crate::geometry::{Bounds, Homography, Intrinsics, Point, Polygon, Pose, Vector, Viewpoint};

impl Installation {
    /// A hurried installation in a lit room, different for each seed.
    pub fn seeded(seed: u64, camera_size: [u32; 2], projector_size: [u32; 2]) -> Self {
        let mut random = Pcg32::seed_from_u64(seed);
        let mut within = |reach: f64| random.random_range(-reach..reach);
        let height = 1500.0 + within(200.0);
        let mut lens = Intrinsics::ideal(camera_size, f64::from(camera_size[0]) * height / 1500.0);
        lens.centre += Vector::new(within(10.0), within(10.0));
        lens.distortion[..4].copy_from_slice(&[
            within(0.15),
            within(0.04),
            within(0.001),
            within(0.001),
        ]);
        let half_turns = if within(1.0) > 0.0 { 180.0 } else { 0.0 };
        let beam = Intrinsics::ideal(projector_size, 1.65 * f64::from(projector_size[0]));
        Self {
            camera: hung(
                lens,
                Point3::new(within(200.0), within(250.0), height),
                half_turns + within(4.0),
            ),
            projector: hung(
                beam,
                Point3::new(within(150.0), within(100.0) - 350.0, 1900.0),
                within(2.0),
            ),
            table: Bounds::new(Point::new(-900.0, -550.0), Point::new(900.0, 550.0)),
            room_light: 0.34,
            beam: 1.2,
            surface: Surface::SLATE,
            conditions: None,
        }
    }

    /// The same with the camera, the projector or both under a table of frosted glass.
    pub fn mounted(&self, mounting: Mounting) -> Self {
        fn moved<U: Copy>(view: Viewpoint<U>, below: bool) -> Viewpoint<U> {
            view.position.filter(|_| below).map_or(view, |eye| {
                hung(view.lens, Point3::new(eye.x, eye.y, -eye.z), 0.0)
            })
        }
        Self {
            camera: moved(self.camera, mounting.camera_below),
            projector: moved(self.projector, mounting.rear_projection),
            ..self.clone()
        }
    }
}

/// A camera or projector after a knock that turns its picture by `degrees` and shifts it by `pixels`.
pub fn bumped<U: Copy>(view: Viewpoint<U>, degrees: f64, pixels: [f64; 2]) -> Viewpoint<U> {
    let lens = view.lens;
    let turn = Rotation3::new(Vector3::new(
        -pixels[1] / lens.focal[1],
        pixels[0] / lens.focal[0],
        degrees.to_radians(),
    ));
    let in_picture =
        lens.matrix() * turn.matrix() * lens.matrix().try_inverse().unwrap_or_default();
    Viewpoint::new(
        lens,
        view.homography().then(&Homography::new(in_picture)),
        view.position,
    )
    .unwrap_or(view)
}

impl Solid {
    /// As a printer whose paper slips would make it: longer by this share along its y.
    pub fn stretched(mut self, share: f64) -> Self {
        for print in self.faces.iter_mut().flat_map(|face| &mut face.prints) {
            print.to_pixels.column_mut(1).unscale_mut(1.0 + share);
        }
        self
    }

    /// A square picture on a board, lying at the origin.
    pub fn poster(picture: GrayImage, side_mm: f64) -> Self {
        let mut board = Face::plain(
            Isometry3::translation(0.0, 0.0, 0.2),
            centred_box(side_mm, side_mm),
            PAPER,
        );
        board.print(in_colour(picture), Pose::default(), side_mm);
        Self { faces: vec![board] }
    }

    /// A palm over the origin, its arm reaching in from −y.
    pub fn hand(height_mm: f64) -> Self {
        let part = |y, lift, shape| {
            Face::plain(
                Isometry3::translation(0.0, y, height_mm + lift),
                shape,
                SKIN,
            )
        };
        Self {
            faces: vec![
                part(0.0, 0.0, Polygon::circle(Point::origin(), 62.0, 20).into()),
                part(-330.0, 1.0, centred_box(68.0, 600.0)),
            ],
        }
    }
}
