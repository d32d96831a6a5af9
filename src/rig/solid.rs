//! The things on the rig's table, as flat faces.

use std::sync::Arc;

use image::{GrayImage, RgbImage};
use nalgebra::{Isometry3, Matrix3, Point3, Rotation3, Vector3};

use crate::calibration::target;
use crate::detection::{Dictionary, MarkerSet};
use crate::geometry::{Bounds, Point, Polygon, Pose, Region, TableMm};
use crate::scene::Piece;

/// The share of red, green and blue light that a surface gives back.
pub type Albedo = [f32; 3];

pub const PAPER: Albedo = [0.92, 0.91, 0.88];
const CARD: Albedo = [0.8, 0.72, 0.58];

pub const SKIN: Albedo = [0.5, 0.3, 0.22];
const INK: f32 = 0.05;

/// A flat shape in space, seen from the side of its z.
#[derive(Clone, PartialEq)]
pub struct Face {
    pub frame: Isometry3<f64>,
    pub shape: Region<TableMm>,
    albedo: Albedo,
    pub(super) prints: Vec<Print>,
}

/// A square picture on a face.
#[derive(Clone, PartialEq)]
pub(super) struct Print {
    /// From the face to the picture's pixels.
    pub(super) to_pixels: nalgebra::Matrix2x3<f64>,
    picture: Arc<RgbImage>,
}

#[derive(Clone, PartialEq)]
pub struct Solid {
    pub faces: Vec<Face>,
}

impl Face {
    pub fn plain(frame: Isometry3<f64>, shape: Region<TableMm>, albedo: Albedo) -> Self {
        Self {
            frame,
            shape,
            albedo,
            prints: Vec::new(),
        }
    }

    pub fn print(&mut self, picture: RgbImage, pose: Pose<TableMm>, side_mm: f64) {
        let scale = f64::from(picture.width()) / side_mm;
        let middle = f64::from(picture.width()) / 2.0;
        let to_own = nalgebra::Isometry2::new(pose.centre.to_array().into(), pose.angle)
            .inverse()
            .to_homogeneous();
        let to_pixels = nalgebra::Matrix2x3::new(scale, 0.0, middle, 0.0, -scale, middle) * to_own;
        self.prints.push(Print {
            to_pixels,
            picture: Arc::new(picture),
        });
    }

    pub fn albedo_at(&self, point: Point<TableMm>) -> Albedo {
        let printed = self.prints.iter().find_map(|print| {
            let pixel = print.to_pixels * Vector3::new(point.x, point.y, 1.0);
            print
                .picture
                .get_pixel_checked(pixel.x as u32, pixel.y as u32)
                .filter(|_| pixel.min() >= 0.0)
        });
        printed.map_or(self.albedo, |pixel| {
            std::array::from_fn(|k| {
                INK + (self.albedo[k] - INK) * (f32::from(pixel[k]) / 255.0).powi(2)
            })
        })
    }

    pub fn corners(&self) -> impl Iterator<Item = Point3<f64>> + '_ {
        self.shape
            .outline
            .corners
            .iter()
            .map(|corner| self.frame * Point3::new(corner.x, corner.y, 0.0))
    }
}

impl Solid {
    /// A piece's model at the origin, with its markers on its roof.
    pub fn model(piece: &Piece, marker_set: &MarkerSet) -> Self {
        let height = piece.height_mm.max(0.3);
        let mut roof = Face::plain(
            Isometry3::translation(0.0, 0.0, height),
            piece.shape.clone(),
            PAPER,
        );
        for fiducial in &piece.fiducials {
            roof.print(
                marker_set.picture(marker_set.id_of(&fiducial.marker)),
                fiducial.pose,
                fiducial.side_mm,
            );
        }
        let mut faces = vec![roof];
        for (index, ring) in piece.shape.rings().enumerate().filter(|_| height > 4.0) {
            let solid_on_the_left = (ring.signed_area() > 0.0) == (index == 0);
            faces.extend(ring.edges().map(|(a, b)| {
                if solid_on_the_left {
                    wall(a, b, height)
                } else {
                    wall(b, a, height)
                }
            }));
        }
        Self { faces }
    }

    /// The printed calibration target on A4, lying at the origin.
    pub fn sheet(dictionary: Dictionary) -> Self {
        let mut page = Face::plain(
            Isometry3::translation(0.0, 0.0, 0.2),
            centred_box(297.0, 210.0),
            PAPER,
        );
        for (id, square) in target::markers() {
            page.print(
                in_colour(dictionary.picture(id)),
                Pose {
                    centre: square.center(),
                    angle: 0.0,
                },
                square.width(),
            );
        }
        Self { faces: vec![page] }
    }

    /// A hand with its fingertips at the origin, and its arm towards −y.
    pub fn grip(height_mm: f64) -> Self {
        let part = |[x, y]: [f64; 2], [width, length]: [f64; 2], tone: f32| {
            let frame = Isometry3::translation(x, y, height_mm + f64::from(tone));
            Face::plain(
                frame,
                centred_box(width, length),
                SKIN.map(|share| share * tone),
            )
        };
        let fingers = [-31.0, -10.5, 10.5, 31.0]
            .map(|x: f64| part([x, -36.0 - x.abs() / 3.0], [18.0, 72.0], 1.04));
        let (palm, thumb) = (
            part([0.0, -112.0], [84.0, 96.0], 1.0),
            part([-54.0, -88.0], [20.0, 66.0], 0.96),
        );
        Self {
            faces: fingers
                .into_iter()
                .chain([palm, thumb, part([0.0, -400.0], [60.0, 490.0], 0.9)])
                .collect(),
        }
    }

    pub fn at(&self, pose: Pose<TableMm>) -> Self {
        self.moved(&Isometry3::new(
            Vector3::new(pose.centre.x, pose.centre.y, 0.0),
            Vector3::z() * pose.angle,
        ))
    }

    /// Raised by `height_mm` and tilted by degrees about x and y.
    pub fn lifted(&self, height_mm: f64, tilt_deg: [f64; 2]) -> Self {
        let [x, y] = tilt_deg.map(f64::to_radians);
        self.moved(&Isometry3::new(
            Vector3::z() * height_mm,
            Vector3::new(x, y, 0.0),
        ))
    }

    fn moved(&self, motion: &Isometry3<f64>) -> Self {
        Self {
            faces: self
                .faces
                .iter()
                .map(|face| Face {
                    frame: motion * face.frame,
                    ..face.clone()
                })
                .collect(),
        }
    }
}

/// The wall over an edge that has the solid on its left.
fn wall(from: Point<TableMm>, to: Point<TableMm>, height: f64) -> Face {
    let along = Vector3::new(to.x - from.x, to.y - from.y, 0.0).normalize();
    let axes = Rotation3::from_matrix_unchecked(Matrix3::from_columns(&[
        along,
        Vector3::z(),
        along.cross(&Vector3::z()),
    ]));
    let shape = Polygon::rectangle(Bounds::new(
        Point::origin(),
        Point::new(from.distance_to(to), height),
    ));
    Face::plain(
        Isometry3::from_parts([from.x, from.y, 0.0].into(), axes.into()),
        shape.into(),
        CARD,
    )
}

pub fn centred_box(width: f64, depth: f64) -> Region<TableMm> {
    Polygon::rectangle(Bounds::zero().inflate(width / 2.0, depth / 2.0)).into()
}

pub fn in_colour(picture: GrayImage) -> RgbImage {
    image::DynamicImage::from(picture).into_rgb8()
}
