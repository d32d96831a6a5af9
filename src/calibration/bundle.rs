//! Camera, projector and sheet poses fitted together.
//!
//! The frame is that of the first sheet that lay flat, z towards the camera.

use nalgebra::{Isometry3, Point3, Vector3};

use super::least_squares::{Residuals, Unpacker, minimise, packed_pose};
use super::lens_fit::{LensFit, LensModel, USUAL_STRETCH, anchors_of};
use super::observations::{Correspondence, Printing, View, rms};
use crate::geometry::{
    CameraPx, Homography, Intrinsics, Point, ProjectorPx, TableMm, Vector, Viewpoint,
};

/// The height of the model for which errors are stated.
pub const TALL_MM: f64 = 100.0;

pub struct Bundle<'a> {
    pub model: LensModel,
    pub projector_size: [u32; 2],
    pub table: &'a [Correspondence],
    pub views: &'a [View],
    /// For each view, whether the sheet lay on the table.
    pub flat: &'a [bool],
}

pub struct BundleFit {
    pub camera: Viewpoint<CameraPx>,
    pub projector: Viewpoint<ProjectorPx>,
    /// What the fit leaves unexplained on the table.
    pub miss_mm: f64,
    /// How far the doubt about where each stands could shift a tall model's roof.
    pub camera_doubt_mm: f64,
    pub projector_doubt_mm: f64,
    pub stretch: f64,
}

/// One trial of all the unknowns.
struct Trial {
    lens: Intrinsics<CameraPx>,
    table_to_lens: Isometry3<f64>,
    projector: Viewpoint<ProjectorPx>,
    printing: Printing,
    /// The thickness of whatever the sheet is fixed to.
    board_mm: f64,
    sheets: Vec<Isometry3<f64>>,
}

impl Bundle<'_> {
    pub fn solve(&self, first: &LensFit) -> Option<BundleFit> {
        let solution = minimise(self.start(first)?, |parameters, residuals| {
            if let Some(trial) = self.trial(parameters) {
                self.residuals(&trial)
                    .for_each(|miss| residuals.pixels(miss));
                self.add_priors(&trial, residuals);
            }
        })?;
        let trial = self.trial(&solution.parameters)?;
        let camera = Viewpoint::posed(trial.lens, &trial.table_to_lens)?;
        let lit = trial.projector.coverage();
        let doubt = |position: Option<Point3<f64>>, deviation: &[f64]| {
            let eye = position?;
            let reach = lit
                .corners
                .iter()
                .map(|c| c.distance_to(Point::new(eye.x, eye.y)))
                .fold(0.0, f64::max);
            let sideways = Vector3::new(deviation[0], deviation[1], deviation[2] * reach / eye.z);
            Some(sideways.norm() * TALL_MM / eye.z.abs())
        };
        Some(BundleFit {
            miss_mm: self.worst_miss_px(&trial) / camera.pixels_per_mm(lit.centroid()),
            camera_doubt_mm: doubt(camera.position, &solution.deviations[..3])?,
            projector_doubt_mm: doubt(trial.projector.position, &solution.deviations[6..9])?,
            camera,
            projector: trial.projector,
            stretch: trial.printing.stretch,
        })
    }

    fn origin_view(&self) -> Option<usize> {
        self.flat.iter().position(|&flat| flat)
    }

    fn start(&self, first: &LensFit) -> Option<Vec<f64>> {
        let origin = self.origin_view()?;
        let lens_to_table = first.poses[origin].inverse();
        let camera = Viewpoint::posed(first.lens, &first.poses[origin])?;
        let lit: Vec<_> = self
            .table
            .iter()
            .map(|&(shown, seen)| (shown, camera.on_table(seen, 0.0)))
            .collect();
        let to_table = Homography::fit(&lit)?;
        let mut start = packed_pose(&lens_to_table).to_vec();
        let sheets: Vec<_> = first
            .poses
            .iter()
            .map(|pose| lens_to_table * pose)
            .collect();
        let eye = self
            .where_beams_meet(&camera, &to_table, &sheets)
            .or(camera.position)?;
        start.extend(eye.iter());
        start.extend(
            anchors_of(self.table)
                .iter()
                .flat_map(|&anchor| to_table.apply(anchor).to_array()),
        );
        start.extend([
            0.0,
            0.0,
            0.0,
            first.printing.spread_px,
            first.printing.stretch,
            0.0,
        ]);
        start.extend(self.model.pack(&first.lens));
        for (index, sheet) in sheets
            .iter()
            .enumerate()
            .filter(|&(index, _)| index != origin)
        {
            if self.flat[index] {
                start.extend([
                    sheet.translation.x,
                    sheet.translation.y,
                    sheet.rotation.euler_angles().2,
                ]);
            } else {
                start.extend(packed_pose(sheet));
            }
        }
        Some(start)
    }

    /// The point nearest to all the projector's rays that a raised sheet caught.
    fn where_beams_meet(
        &self,
        camera: &Viewpoint<CameraPx>,
        to_table: &Homography<ProjectorPx, TableMm>,
        sheets: &[Isometry3<f64>],
    ) -> Option<Point3<f64>> {
        let eye = camera.position?;
        let (mut normal, mut right) = (nalgebra::Matrix3::zeros(), Vector3::zeros());
        for ((view, sheet), _) in self
            .views
            .iter()
            .zip(sheets)
            .zip(self.flat)
            .filter(|(_, flat)| !**flat)
        {
            for &(shown, seen) in &view.spots {
                let ground = on_surface(to_table.apply(shown));
                let beam = (crossing(eye, on_surface(camera.on_table(seen, 0.0)), sheet) - ground)
                    .normalize();
                let across = nalgebra::Matrix3::identity() - beam * beam.transpose();
                normal += across;
                right += across * ground.coords;
            }
        }
        Some(Point3::from(normal.try_inverse()? * right))
            .filter(|meeting| (300.0..10_000.0).contains(&meeting.z))
    }

    fn trial(&self, parameters: &[f64]) -> Option<Trial> {
        let parameters = &mut Unpacker::new(parameters);
        let table_to_lens = parameters.pose().inverse();
        let position = Point3::from(parameters.take::<3>());
        let to_ideal = Homography::fit(
            &anchors_of(self.table).map(|anchor| (Point::from(parameters.take()), anchor)),
        )?;
        let [k1, p1, p2, spread_px, stretch, board_mm] = parameters.take();
        // The projector's true focal length is not needed: this one only scales its distortion.
        let mut beam =
            Intrinsics::ideal(self.projector_size, f64::from(self.projector_size[0]) / 2.0);
        beam.distortion[..4].copy_from_slice(&[k1, 0.0, p1, p2]);
        let lens = self.model.unpack(parameters);
        let origin = self.origin_view()?;
        let sheets = self.flat.iter().enumerate().map(|(index, &flat)| {
            if !flat {
                return parameters.pose();
            }
            let [x, y, angle] = if index == origin {
                [0.0; 3]
            } else {
                parameters.take()
            };
            Isometry3::new(Vector3::new(x, y, board_mm), Vector3::z() * angle)
        });
        let projector = Viewpoint::new(beam, to_ideal, Some(position))?;
        Some(Trial {
            sheets: sheets.collect(),
            lens,
            table_to_lens,
            projector,
            printing: Printing { spread_px, stretch },
            board_mm,
        })
    }

    fn residuals<'a>(&'a self, trial: &'a Trial) -> impl Iterator<Item = Vector<CameraPx>> + 'a {
        let see = |point: Point3<f64>| trial.lens.project((trial.table_to_lens * point).coords);
        let ground = |shown| on_surface(trial.projector.on_table(shown, 0.0));
        let eye = trial.projector.position.unwrap_or_default();
        let on_table = self
            .table
            .iter()
            .map(move |&(shown, seen)| see(ground(shown)) - seen);
        let on_sheets = self
            .views
            .iter()
            .zip(&trial.sheets)
            .flat_map(move |(view, sheet)| {
                let caught = view
                    .spots
                    .iter()
                    .map(move |&(shown, seen)| see(crossing(eye, ground(shown), sheet)) - seen);
                view.residuals(&trial.lens, trial.table_to_lens * sheet, trial.printing)
                    .chain(caught)
            });
        on_table.chain(on_sheets)
    }

    /// The worse of print and light, as the many printed corners would otherwise hide a projector that moved.
    fn worst_miss_px(&self, trial: &Trial) -> f64 {
        let residuals: Vec<_> = self.residuals(trial).collect();
        let (table, mut rest) = residuals.split_at(self.table.len());
        let [mut printed, mut caught]: [Vec<Vector<CameraPx>>; 2] = Default::default();
        for view in self.views {
            printed.extend(rest.split_off(..view.corners.len()).unwrap_or_default());
            caught.extend(rest.split_off(..view.spots.len()).unwrap_or_default());
        }
        rms(table.iter().copied())
            .max(rms(printed))
            .max(rms(caught))
    }

    fn add_priors(&self, trial: &Trial, residuals: &mut Residuals) {
        self.model.add_priors(&trial.lens, residuals);
        residuals.prior(trial.printing.spread_px, 1.0);
        residuals.prior(trial.printing.stretch, USUAL_STRETCH);
        let measurable = self
            .views
            .iter()
            .zip(self.flat)
            .any(|(view, &flat)| flat && !view.spots.is_empty());
        residuals.prior(trial.board_mm, if measurable { 10.0 } else { 0.01 });
        trial
            .projector
            .lens
            .distortion
            .iter()
            .for_each(|&coefficient| residuals.prior(coefficient, 0.001));
        let from_camera = trial.table_to_lens * trial.projector.position.unwrap_or_default();
        from_camera
            .iter()
            .for_each(|&distance| residuals.prior(distance, 1500.0));
    }
}

fn on_surface(point: Point<TableMm>) -> Point3<f64> {
    Point3::new(point.x, point.y, 0.0)
}

/// Where the line from `from` to `to` meets a sheet's plane.
fn crossing(from: Point3<f64>, to: Point3<f64>, sheet: &Isometry3<f64>) -> Point3<f64> {
    let [above, below] = [from, to].map(|end| sheet.inverse_transform_point(&end).z);
    from + (to - from) * (above / (above - below))
}
