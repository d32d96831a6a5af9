//! The camera's lens from views of a flat pattern.

use nalgebra::Isometry3;

use super::least_squares::{Residuals, Unpacker, minimise, packed_pose};
use super::observations::{Correspondence, Printing, View, rms};
use crate::geometry::{Bounds, CameraPx, Homography, Intrinsics, Point, ProjectorPx, median};

pub const USUAL_STRETCH: f64 = 0.005;

/// Which parts of a lens a fit may change.
#[derive(Clone, Copy, Debug)]
pub enum LensModel {
    Unknown {
        size: [u32; 2],
    },
    /// From a lens file: trusted as it is.
    Known(Intrinsics<CameraPx>),
}

impl LensModel {
    /// About 65° across, like most webcams.
    fn guess(&self) -> Intrinsics<CameraPx> {
        match *self {
            Self::Unknown { size } => {
                Intrinsics::ideal(size, 0.8 * f64::from(size[0].max(size[1])))
            }
            Self::Known(lens) => lens,
        }
    }

    pub fn pack(&self, lens: &Intrinsics<CameraPx>) -> Vec<f64> {
        let [k1, k2, p1, p2, k3, ..] = lens.distortion;
        match self {
            Self::Unknown { .. } => vec![
                lens.focal[0],
                lens.focal[1] / lens.focal[0],
                lens.centre.x,
                lens.centre.y,
                k1,
                k2,
                p1,
                p2,
                k3,
            ],
            Self::Known(_) => Vec::new(),
        }
    }

    pub fn unpack(&self, parameters: &mut Unpacker) -> Intrinsics<CameraPx> {
        match *self {
            Self::Unknown { size } => {
                let [focal, aspect, x, y, k1, k2, p1, p2, k3] = parameters.take();
                Intrinsics {
                    size,
                    focal: [focal, focal * aspect],
                    centre: Point::new(x, y),
                    distortion: [k1, k2, p1, p2, k3, 0.0, 0.0, 0.0],
                }
            }
            Self::Known(lens) => lens,
        }
    }

    /// Holds what a few views cannot fix near what real lenses have.
    pub fn add_priors(&self, lens: &Intrinsics<CameraPx>, residuals: &mut Residuals) {
        let usual = self.guess();
        residuals.prior(lens.focal[0] / usual.focal[0] - 1.0, 0.5);
        residuals.prior(lens.focal[1] / lens.focal[0] - 1.0, 0.0005);
        for off_centre in (lens.centre - usual.centre).to_array() {
            residuals.prior(off_centre / usual.focal[0], 0.02);
        }
        for (coefficient, deviation) in lens
            .distortion
            .into_iter()
            .zip([0.5, 0.5, 0.002, 0.002, 0.3])
        {
            residuals.prior(coefficient, deviation);
        }
    }
}

pub struct LensFit {
    pub lens: Intrinsics<CameraPx>,
    /// For each view, from the pattern's frame to the lens's.
    pub poses: Vec<Isometry3<f64>>,
    pub printing: Printing,
}

impl LensFit {
    /// `table` is projected light on one plane, if there is any: it shows the distortion across the whole picture.
    pub fn solve(model: LensModel, views: &[View], table: &[Correspondence]) -> Option<Self> {
        let mut guess = model.guess();
        if let (LensModel::Unknown { .. }, Some(focal)) =
            (model, focal_from_perspective(&guess, views))
        {
            guess.focal = [focal; 2];
        }
        let mut start = model.pack(&guess);
        start.extend([0.0; 2]);
        for view in views {
            start.extend(packed_pose(&view.pose(&guess)?));
        }
        let anchors = anchors_of(table);
        let table_plane = Homography::fit(table);
        if let Some(plane) = table_plane {
            start.extend(
                anchors
                    .iter()
                    .flat_map(|&anchor| plane.apply(anchor).to_array()),
            );
        }
        let read = |parameters: &mut Unpacker| Self {
            lens: model.unpack(parameters),
            printing: {
                let [spread_px, stretch] = parameters.take();
                Printing { spread_px, stretch }
            },
            poses: views.iter().map(|_| parameters.pose()).collect(),
        };
        let solution = minimise(start, |parameters, residuals| {
            let parameters = &mut Unpacker::new(parameters);
            let fit = read(parameters);
            if table_plane.is_some() {
                let Some(plane) = Homography::fit(
                    &anchors.map(|anchor| (anchor, Point::from(parameters.take()))),
                ) else {
                    return;
                };
                table.iter().for_each(|&(shown, seen)| {
                    residuals.pixels(fit.lens.distort(plane.apply(shown)) - seen)
                });
            }
            for (view, &pose) in views.iter().zip(&fit.poses) {
                view.residuals(&fit.lens, pose, fit.printing)
                    .for_each(|miss| residuals.pixels(miss));
            }
            model.add_priors(&fit.lens, residuals);
            residuals.prior(fit.printing.spread_px, 1.0);
            // A board in photographs is taken as true, as OpenCV takes it.
            residuals.prior(
                fit.printing.stretch,
                if table.is_empty() {
                    1e-6
                } else {
                    USUAL_STRETCH
                },
            );
        })?;
        Some(read(&mut Unpacker::new(&solution.parameters)))
    }

    pub fn miss_px(&self, view: &View, index: usize) -> f64 {
        rms(view.residuals(&self.lens, self.poses[index], self.printing))
    }
}

/// The corners of the box round some spots. Where they land is a well-scaled way to give a homography.
pub fn anchors_of(spots: &[Correspondence]) -> [Point<ProjectorPx>; 4] {
    let bounds = Bounds::from_points(spots.iter().map(|spot| spot.0));
    let (min, max) = (bounds.min, bounds.max);
    [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)]
}

/// The focal length that makes the axes of clearly tilted patterns square and equal.
fn focal_from_perspective(lens: &Intrinsics<CameraPx>, views: &[View]) -> Option<f64> {
    let focals = views.iter().filter_map(|view| {
        let plane = lens.matrix().try_inverse()? * view.homography()?.matrix;
        let plane = plane / plane.column(0).norm();
        let (x, y) = (plane.column(0), plane.column(1));
        let flat = [
            2.0 * x.xy().dot(&y.xy()),
            x.xy().norm_squared() - y.xy().norm_squared(),
        ];
        let deep = [2.0 * x.z * y.z, x.z * x.z - y.z * y.z];
        let strength = deep[0].hypot(deep[1]);
        let ratio = (-(flat[0] * deep[0] + flat[1] * deep[1]) / strength.powi(2)).sqrt();
        (flat[0].hypot(flat[1]) > 0.08 && (0.25..8.0).contains(&ratio))
            .then_some(ratio * lens.focal[0])
    });
    median(focals)
}
