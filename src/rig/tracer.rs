//! Works out what each camera pixel sees, and which projector pixel lights it.

use nalgebra::{Matrix3, Point3, Vector3};

use super::solid::{Albedo, Face};
use super::{Installation, Solid};
use crate::geometry::{Bounds, CameraPx, Point, TableMm, Viewpoint};

const FLOOR: Albedo = [0.03, 0.028, 0.027];
/// Samples across a pixel that has an edge in it.
const FINE: usize = 4;
/// The room's light comes from this way, so that walls differ in shade.
const WINDOW: Vector3<f64> = Vector3::new(-0.55, -0.6, 0.0);

pub type Area = euclid::Box2D<usize, CameraPx>;

/// One camera pixel, all but the projected picture.
#[derive(Clone, Copy, Default)]
pub struct Texel {
    /// In 255ths.
    pub albedo: [u8; 3],
    /// The share of the room's light that reaches it, in 255ths.
    pub room: u8,
    /// In 16ths of a projector pixel; [`UNLIT`] in shadow.
    pub source: [u16; 2],
}

pub const UNLIT: [u16; 2] = [u16::MAX; 2];

/// A face as seen from one eye: each ray is known by where it meets the table.
struct Facing<'a> {
    face: &'a Face,
    /// From a point of the table to the face's own plane.
    to_face: Matrix3<f64>,
    on_table: Bounds<TableMm>,
}

impl<'a> Facing<'a> {
    fn from<U>(view: &Viewpoint<U>, face: &'a Face) -> Option<Self> {
        let eye = view.position?;
        if face.frame.inverse_transform_point(&eye).z <= 0.0 {
            return None;
        }
        let axes = face.frame.rotation.to_rotation_matrix().into_inner();
        let origin = face.frame.translation.vector;
        let to_ray = Matrix3::from_columns(&[
            axes.column(0).into(),
            axes.column(1).into(),
            origin - eye.coords,
        ]);
        let ray_of_ground = Matrix3::from_columns(&[Vector3::x(), Vector3::y(), -eye.coords]);
        let on_table = Bounds::from_points(
            face.corners()
                .map(|corner| view.shadow(Point::new(corner.x, corner.y), corner.z)),
        );
        Some(Self {
            face,
            to_face: to_ray.try_inverse()? * ray_of_ground,
            on_table,
        })
    }

    /// The point of the face on the ray to `ground`, and how near the eye it is: 1 on the table, more above it.
    fn hit(&self, ground: Point<TableMm>) -> Option<(Point<TableMm>, f64)> {
        if !self.on_table.contains(ground) {
            return None;
        }
        let local = self.to_face * Vector3::new(ground.x, ground.y, 1.0);
        Some((Point::new(local.x / local.z, local.y / local.z), local.z))
            .filter(|&(point, _)| self.face.shape.contains(point))
    }
}

pub struct Tracer {
    pub installation: Installation,
    /// Where the ray through each pixel's top left corner meets the table.
    ground: Vec<[f32; 2]>,
}

impl Tracer {
    pub fn new(installation: Installation) -> Self {
        const COARSE: u32 = 8;
        let (camera, [width, height]) = (&installation.camera, installation.camera.lens.size);
        let exact = |x: u32, y: u32| {
            camera.on_table(
                Point::new(f64::from(x * COARSE) - 0.5, f64::from(y * COARSE) - 0.5),
                0.0,
            )
        };
        let coarse: Vec<Vec<_>> = (0..height / COARSE + 2)
            .map(|y| (0..width / COARSE + 2).map(|x| exact(x, y)).collect())
            .collect();
        let ground = (0..=height)
            .flat_map(|y| (0..=width).map(move |x| (x, y)))
            .map(|(x, y)| {
                let (column, row) = ((x / COARSE) as usize, (y / COARSE) as usize);
                let corners = [
                    coarse[row][column],
                    coarse[row][column + 1],
                    coarse[row + 1][column],
                    coarse[row + 1][column + 1],
                ];
                between(
                    corners,
                    [x, y].map(|at| f64::from(at % COARSE) / f64::from(COARSE)),
                )
                .to_f32()
                .to_array()
            });
        Self {
            ground: ground.collect(),
            installation,
        }
    }

    pub fn whole(&self) -> Area {
        Area::from_size(
            self.installation
                .camera
                .lens
                .size
                .map(|pixels| pixels as usize)
                .into(),
        )
    }

    /// The pixels that a solid or its shadow can change.
    pub fn area_of(&self, solid: &Solid) -> Area {
        let Installation {
            camera, projector, ..
        } = &self.installation;
        let pixels = solid
            .faces
            .iter()
            .flat_map(Face::corners)
            .flat_map(|corner| {
                let under = Point::new(corner.x, corner.y);
                [
                    camera.pixel(under, corner.z),
                    camera.pixel(projector.shadow(under, corner.z), 0.0),
                ]
            });
        let whole = self.whole().to_f64();
        Bounds::from_points(pixels)
            .inflate(8.0, 8.0)
            .intersection(&whole)
            .unwrap_or_default()
            .to_usize()
    }

    pub fn trace(&self, solids: &[Solid], area: Area, texels: &mut [Texel]) {
        let near: Vec<&Face> = solids
            .iter()
            .filter(|solid| self.area_of(solid).intersects(&area))
            .flat_map(|solid| &solid.faces)
            .collect();
        let seen: Vec<_> = near
            .iter()
            .filter_map(|face| Facing::from(&self.installation.camera, face))
            .collect();
        let lit: Vec<_> = near
            .iter()
            .filter_map(|face| Facing::from(&self.installation.projector, face))
            .collect();
        let width = self.whole().width();
        let corner_row = |y: usize| -> Vec<(Point<TableMm>, Albedo)> {
            let ground = self.ground[y * (width + 1)..][area.min.x..=area.max.x]
                .iter()
                .map(|at| Point::from(at.map(f64::from)));
            ground
                .map(|ground| (ground, self.albedo(&seen, ground)))
                .collect()
        };
        let mut above = corner_row(area.min.y);
        for y in area.y_range() {
            let below = corner_row(y + 1);
            for (texel, (top, bottom)) in texels[y * width..][area.x_range()]
                .iter_mut()
                .zip(above.windows(2).zip(below.windows(2)))
            {
                let corners = [top[0], top[1], bottom[0], bottom[1]];
                let ground = corners.map(|corner| corner.0);
                let albedo = if corners.iter().all(|corner| corner.1 == top[0].1) {
                    top[0].1
                } else {
                    self.mean_albedo(&seen, ground)
                };
                *texel = self.texel(&seen, &lit, ground[0].lerp(ground[3], 0.5), albedo);
            }
            above = below;
        }
    }

    fn albedo(&self, seen: &[Facing], ground: Point<TableMm>) -> Albedo {
        match nearest(seen, ground) {
            Some((face, local)) => face.albedo_at(local),
            None if self.installation.table.contains(ground) => {
                self.installation.surface.albedo_at(ground)
            }
            None => FLOOR,
        }
    }

    fn mean_albedo(&self, seen: &[Facing], corners: [Point<TableMm>; 4]) -> Albedo {
        const COUNT: usize = FINE * FINE;
        // No two samples share a row or a column, so upright edges get all the steps of grey.
        let samples = (0..COUNT).map(|k| {
            [k, k % FINE * FINE + FINE - 1 - k / FINE].map(|at| (at as f64 + 0.5) / COUNT as f64)
        });
        samples
            .map(|at| self.albedo(seen, between(corners, at)))
            .fold([0.0; 3], |sum, albedo| {
                std::array::from_fn(|k| sum[k] + albedo[k] / COUNT as f32)
            })
    }

    fn texel(
        &self,
        seen: &[Facing],
        lit: &[Facing],
        ground: Point<TableMm>,
        albedo: Albedo,
    ) -> Texel {
        let projector = &self.installation.projector;
        let (point, normal) = match nearest(seen, ground) {
            Some((face, local)) => (
                face.frame * Point3::new(local.x, local.y, 0.0),
                face.frame * Vector3::z(),
            ),
            None => (Point3::new(ground.x, ground.y, 0.0), Vector3::z()),
        };
        let eye = projector.position.unwrap_or_default();
        let shadow = projector.shadow(Point::new(point.x, point.y), point.z);
        let nearness = eye.z / (eye.z - point.z);
        let blocked = normal.z.abs() < 0.3
            || projector.is_below() && point.z != 0.0
            || lit.iter().any(|facing| {
                facing
                    .hit(shadow)
                    .is_some_and(|(_, other)| other > nearness + 1e-4)
            });
        let pixel = projector.pixel(shadow, 0.0);
        let in_picture = Bounds::new(Point::origin(), projector.lens.corners()[2]).contains(pixel);
        let falloff = 1.0 - 0.25 * ((point.x + 150.0).powi(2) + point.y.powi(2)) / 900f64.powi(2);
        let room = falloff.max(0.4) * (0.5 + 0.5 * normal.z.abs() + 0.45 * normal.dot(&WINDOW));
        Texel {
            albedo: albedo.map(|share| (share * 255.0 + 0.5) as u8),
            room: (room * 255.0) as u8,
            source: if blocked || !in_picture {
                UNLIT
            } else {
                pixel.to_array().map(|at| (at * 16.0 + 0.5) as u16)
            },
        }
    }
}

fn nearest<'a>(
    facings: &[Facing<'a>],
    ground: Point<TableMm>,
) -> Option<(&'a Face, Point<TableMm>)> {
    let hits = facings
        .iter()
        .filter_map(|facing| Some((facing.face, facing.hit(ground)?)));
    hits.max_by(|a, b| a.1.1.total_cmp(&b.1.1))
        .map(|(face, (local, _))| (face, local))
}

/// A point among the top left, top right, bottom left and bottom right corners.
fn between([a, b, c, d]: [Point<TableMm>; 4], [x, y]: [f64; 2]) -> Point<TableMm> {
    a.lerp(b, x).lerp(c.lerp(d, x), y)
}
