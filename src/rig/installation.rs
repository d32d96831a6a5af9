//! Where the rig's camera and projector hang, and how the room is lit.

use nalgebra::{Isometry3, Point3, Rotation3, Vector3};
use rand::{RngExt, SeedableRng};
use rand_pcg::Pcg32;

use crate::calibration::Mounting;
use crate::geometry::{
    Bounds, CameraPx, Homography, Lens, Point, ProjectorPx, TableMm, Vector, Viewpoint,
};

/// The rig's own frame has its origin near the middle of the projected picture.
#[derive(Clone, Debug)]
pub struct Installation {
    pub camera: Viewpoint<CameraPx>,
    pub projector: Viewpoint<ProjectorPx>,
    pub table: Bounds<TableMm>,
    /// Light on the table, where 1 just saturates the camera on white.
    pub room_light: f32,
    pub beam: f32,
}

impl Installation {
    /// A careful installation in a dim room, with the table filling the camera's picture.
    pub fn showroom(camera_size: [u32; 2], projector_size: [u32; 2]) -> Self {
        let mut lens = Lens::ideal(camera_size, 1.16 * f64::from(camera_size[0]));
        lens.distortion[0] = -0.05;
        Self {
            camera: hung(lens, Point3::new(0.0, -170.0, 1480.0), 0.0),
            projector: hung(
                Lens::ideal(projector_size, 1.6 * f64::from(projector_size[0])),
                Point3::new(0.0, -270.0, 1900.0),
                0.0,
            ),
            table: Bounds::new(Point::new(-625.0, -350.0), Point::new(625.0, 362.0)),
            room_light: 0.2,
            beam: 3.6,
        }
    }

    /// A hurried installation in a lit room, different for each seed.
    pub fn seeded(seed: u64, camera_size: [u32; 2], projector_size: [u32; 2]) -> Self {
        let mut random = Pcg32::seed_from_u64(seed);
        let mut within = |reach: f64| random.random_range(-reach..reach);
        let height = 1500.0 + within(200.0);
        let mut lens = Lens::ideal(camera_size, f64::from(camera_size[0]) * height / 1500.0);
        lens.centre += Vector::new(within(10.0), within(10.0));
        lens.distortion[..4].copy_from_slice(&[
            within(0.15),
            within(0.04),
            within(0.001),
            within(0.001),
        ]);
        let half_turns = if within(1.0) > 0.0 { 180.0 } else { 0.0 };
        let beam = Lens::ideal(projector_size, 1.65 * f64::from(projector_size[0]));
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

/// A lens at `position` that looks at the origin, its picture's top towards +y but for `roll_deg`.
fn hung<U: Copy>(lens: Lens<U>, position: Point3<f64>, roll_deg: f64) -> Viewpoint<U> {
    let down_the_picture = Rotation3::new(Vector3::z() * roll_deg.to_radians()) * -Vector3::y();
    let pose = Isometry3::face_towards(&position, &Point3::origin(), &down_the_picture).inverse();
    Viewpoint::posed(lens, &pose).expect("a lens above the table sees it")
}
