//! Where the rig's camera and projector hang, and how the room is lit.

use nalgebra::{Isometry3, Point3, Rotation3, Vector3};

use super::room::Conditions;
use super::surface::Surface;
use crate::geometry::{Bounds, CameraPx, Intrinsics, Point, ProjectorPx, TableMm, Viewpoint};

/// The rig's own frame has its origin near the middle of the projected picture.
#[derive(Clone, Debug)]
pub struct Installation {
    pub camera: Viewpoint<CameraPx>,
    pub projector: Viewpoint<ProjectorPx>,
    pub table: Bounds<TableMm>,
    /// Light on the table, where 1 just saturates the camera on white.
    pub room_light: f32,
    pub beam: f32,
    pub surface: Surface,
    /// `None` is steady light, and an exposure that is locked.
    pub conditions: Option<Conditions>,
}

impl Installation {
    /// A careful installation in a dim room, with the table filling the camera's picture.
    pub fn showroom(camera_size: [u32; 2], projector_size: [u32; 2]) -> Self {
        let mut lens = Intrinsics::ideal(camera_size, 1.16 * f64::from(camera_size[0]));
        lens.distortion[0] = -0.05;
        Self {
            camera: hung(lens, Point3::new(0.0, -170.0, 1480.0), 0.0),
            projector: hung(
                Intrinsics::ideal(projector_size, 1.6 * f64::from(projector_size[0])),
                Point3::new(0.0, -400.0, 1900.0),
                0.0,
            ),
            table: Bounds::new(Point::new(-625.0, -350.0), Point::new(625.0, 370.0)),
            room_light: 0.2,
            beam: 3.6,
            surface: Surface::SLATE,
            conditions: None,
        }
    }
}

/// A lens at `position` that looks at the origin, its picture's top towards +y but for `roll_deg`.
pub fn hung<U: Copy>(lens: Intrinsics<U>, position: Point3<f64>, roll_deg: f64) -> Viewpoint<U> {
    let down_the_picture = Rotation3::new(Vector3::z() * roll_deg.to_radians()) * -Vector3::y();
    let pose = Isometry3::face_towards(&position, &Point3::origin(), &down_the_picture).inverse();
    Viewpoint::posed(lens, &pose).expect("a lens above the table sees it")
}
