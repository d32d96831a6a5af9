//! What the camera saw during a calibration.

use nalgebra::{Isometry3, Point3};

use super::target;
use crate::detection::{Marker, MarkerId};
use crate::geometry::{
    CameraPx, Homography, Intrinsics, Point, Polygon, ProjectorPx, TableMm, Vector,
};

/// A projector pixel, and where the camera saw its light.
pub type Correspondence = (Point<ProjectorPx>, Point<CameraPx>);

/// A printed point, and where the camera saw it.
#[derive(Clone, Copy, Debug)]
pub struct Corner {
    pub printed: Point<TableMm>,
    pub seen: Point<CameraPx>,
    /// Where the corner moves when its black square grows by a pixel all round. Gamma and ink both do that.
    pub outward: Vector<CameraPx>,
}

/// How the sheet differs from its drawing.
#[derive(Clone, Copy, Debug, Default)]
pub struct Printing {
    /// How much larger than printed the black squares look, on each side.
    pub spread_px: f64,
    /// The share by which it is too tall for its length. Paper slips in a printer.
    pub stretch: f64,
}

/// The sheet in one frame.
#[derive(Clone, Debug, Default)]
pub struct View {
    pub corners: Vec<Corner>,
    /// Projected light caught on the sheet's blank window.
    pub spots: Vec<Correspondence>,
}

impl View {
    /// `print_scale` is the printed size over the intended one.
    pub fn of_sheet(markers: &[Marker], print_scale: f64) -> Self {
        let mut corners = Vec::new();
        for (id, square) in target::markers() {
            let Some(marker) = markers
                .iter()
                .find(|marker| marker.id == MarkerId::Code(id))
            else {
                continue;
            };
            let printed = Polygon::rectangle(square).corners.into_iter().rev();
            corners.extend(printed.zip(marker.corners).map(|(printed, seen)| Corner {
                printed: printed * print_scale,
                seen,
                outward: (seen - marker.centre()).normalize() * std::f64::consts::SQRT_2,
            }));
        }
        Self {
            corners,
            spots: Vec::new(),
        }
    }

    /// The mean of the frames that show all that this one does. A camera may tremble as a hand does.
    pub fn steadied(mut self, frames: &[Self]) -> Self {
        let shifts = |frame: &Self| -> Option<Vec<Vector<CameraPx>>> {
            let corners = (self.corners.iter()).map(|own| {
                Some(
                    frame
                        .corners
                        .iter()
                        .find(|other| other.printed == own.printed)?
                        .seen
                        - own.seen,
                )
            });
            let spots = (self.spots.iter())
                .map(|own| Some(frame.spots.iter().find(|other| other.0 == own.0)?.1 - own.1));
            corners.chain(spots).collect()
        };
        let frames: Vec<_> = frames.iter().filter_map(shifts).collect();
        let seen = (self.corners.iter_mut().map(|corner| &mut corner.seen))
            .chain(self.spots.iter_mut().map(|spot| &mut spot.1));
        for (index, seen) in seen.enumerate() {
            *seen += frames
                .iter()
                .map(|shifts| shifts[index])
                .sum::<Vector<CameraPx>>()
                / frames.len().max(1) as f64;
        }
        self
    }

    pub fn marker_count(&self) -> usize {
        self.corners.len() / 4
    }

    /// From the sheet to the picture, ignoring distortion.
    pub fn homography(&self) -> Option<Homography<TableMm, CameraPx>> {
        Homography::fit(
            &self
                .corners
                .iter()
                .map(|corner| (corner.printed, corner.seen))
                .collect::<Vec<_>>(),
        )
    }

    /// From the sheet's frame to the lens's, as a first guess.
    pub fn pose(&self, lens: &Intrinsics<CameraPx>) -> Option<Isometry3<f64>> {
        plane_pose(
            lens,
            self.corners
                .iter()
                .map(|corner| (corner.printed, corner.seen)),
        )
    }

    /// How far each corner is from where `lens` would show it.
    pub fn residuals<'a>(
        &'a self,
        lens: &'a Intrinsics<CameraPx>,
        sheet_to_lens: Isometry3<f64>,
        printing: Printing,
    ) -> impl Iterator<Item = Vector<CameraPx>> + 'a {
        self.corners.iter().map(move |corner| {
            let point = sheet_to_lens
                * Point3::new(
                    corner.printed.x,
                    corner.printed.y * (1.0 + printing.stretch),
                    0.0,
                );
            lens.project(point.coords) + corner.outward * printing.spread_px - corner.seen
        })
    }
}

/// The pose of a plane in front of a known lens, from points on it.
pub fn plane_pose(
    lens: &Intrinsics<CameraPx>,
    pairs: impl Iterator<Item = (Point<TableMm>, Point<CameraPx>)>,
) -> Option<Isometry3<f64>> {
    let pairs: Vec<_> = pairs
        .map(|(printed, seen)| (printed, lens.undistort(seen)))
        .collect();
    let plane = lens.matrix().try_inverse()? * Homography::fit(&pairs)?.matrix;
    let inside = pairs.first()?.0;
    let ahead = (plane * nalgebra::Vector3::new(inside.x, inside.y, 1.0))
        .z
        .signum();
    let plane = plane * ahead / (plane.column(0).norm() * plane.column(1).norm()).sqrt();
    let (x, y) = (plane.column(0).into_owned(), plane.column(1).into_owned());
    let parts =
        nalgebra::Matrix3::from_columns(&[x, y, x.cross(&y)]).try_svd(true, true, 1e-12, 100)?;
    let rotation = nalgebra::Rotation3::from_matrix_unchecked(parts.u? * parts.v_t?);
    Some(Isometry3::from_parts(
        plane.column(2).into_owned().into(),
        rotation.into(),
    ))
}

pub fn rms(residuals: impl IntoIterator<Item = Vector<CameraPx>>) -> f64 {
    let (sum, count) = residuals
        .into_iter()
        .fold((0.0, 0.0), |(sum, count), miss| {
            (sum + miss.square_length(), count + 1.0)
        });
    (sum / f64::max(count, 1.0)).sqrt()
}
