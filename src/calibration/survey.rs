//! Judges the views gathered so far: what they give, or what is missing.

use anyhow::{Result, bail};
use nalgebra::{Isometry3, Matrix3, Point3, Vector3};
use tracing::{info, warn};

use super::bundle::{Bundle, BundleFit};
use super::lens_fit::{LensFit, LensModel};
use super::observations::{Correspondence, View};
use super::{Calibration, Mounting, Setup, target};
use crate::geometry::{Bounds, Homography, Point, ProjectorPx, TableMm, Vector, Viewpoint, median};

const TILTED_VIEWS: usize = 4;
/// Of the flat views, and of the tilted ones.
const MOST_DONE_WITHOUT: usize = 2;
/// Less than this is the fit's own noise.
const LEAST_STRETCH: f64 = 0.003;
const MOST_VIEWS: usize = 24;
const LEAST_TILT_DEG: f64 = 12.0;
const MOST_MISS_MM: f64 = 2.0;
const MOST_CAMERA_DOUBT_MM: f64 = 1.0;
const MOST_PROJECTOR_DOUBT_MM: f64 = 3.0;

/// What the person with the sheet should do next.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum WantedView {
    LayFlat(Point<ProjectorPx>),
    HoldTilted(Point<ProjectorPx>),
}

pub struct Survey {
    model: LensModel,
    setup: Setup,
    table: Vec<Correspondence>,
    views: Vec<View>,
    /// Of all of `views`.
    fit: Option<LensFit>,
    /// For each of the picture's quarters, whether the sheet has lain in it.
    quarters: [bool; 4],
    tilted: usize,
    /// Views that would not come, and are no longer asked for.
    spared_quarters: [bool; 4],
    spared_tilted: usize,
    bent: usize,
    /// What was wrong with the last view, if anything.
    pub remark: Option<&'static str>,
}

impl Survey {
    pub fn new(model: LensModel, setup: Setup, table: Vec<Correspondence>) -> Self {
        Self {
            model,
            setup,
            fit: None,
            spared_quarters: [false; 4],
            spared_tilted: 0,
            table,
            views: Vec::new(),
            quarters: [false; 4],
            tilted: 0,
            bent: 0,
            remark: None,
        }
    }

    pub fn views(&self) -> &[View] {
        &self.views
    }

    pub fn table(&self) -> &[Correspondence] {
        &self.table
    }

    /// For when the frames turn out to need the opposite flip.
    pub fn mirror_camera(&mut self, width: u32) {
        self.table
            .iter_mut()
            .for_each(|(_, seen)| seen.x = f64::from(width) - 1.0 - seen.x);
    }

    /// Views done, and views wanted.
    pub fn progress(&self) -> (usize, usize) {
        let flat = 4 - self.wanted_quarters().count();
        (
            flat + (self.tilted + self.spared_tilted).min(self.tilted_wanted()),
            4 + self.tilted_wanted(),
        )
    }

    pub fn wish(&self) -> WantedView {
        match self.wanted_quarters().next() {
            Some(quarter) => WantedView::LayFlat(self.place(quarter, 0.3)),
            None => {
                WantedView::HoldTilted(self.place((self.tilted + self.spared_tilted) % 4, 0.15))
            }
        }
    }

    fn wanted_quarters(&self) -> impl Iterator<Item = usize> {
        (0..4).filter(|&quarter| !self.quarters[quarter] && !self.spared_quarters[quarter])
    }

    /// Stops asking for the view that it asks for now. The fit must still be as sure as ever.
    pub fn do_without(&mut self) -> Result<Option<Calibration>> {
        let (done, wanted) = self.progress();
        let spared = self
            .spared_quarters
            .iter()
            .filter(|&&spared| spared)
            .count();
        let quarter = self.wanted_quarters().next();
        match quarter {
            _ if self.views.is_empty() || done == wanted => return Ok(None),
            Some(quarter) if spared < MOST_DONE_WITHOUT => self.spared_quarters[quarter] = true,
            None if self.spared_tilted < MOST_DONE_WITHOUT => self.spared_tilted += 1,
            _ => return Ok(None),
        }
        info!("That view will not come, so the calibration tries to do without it.");
        self.remark = None;
        self.conclude()
    }

    /// Gives the calibration once the views are enough, or refuses if more would not help.
    pub fn add(&mut self, view: View) -> Result<Option<Calibration>> {
        self.views.push(view);
        let fit = LensFit::solve(self.model, &self.views, &self.table)
            .filter(|fit| !self.newest_is_bent(fit));
        let Some(fit) = fit else {
            self.views.pop();
            self.bent += 1;
            self.remark = Some("The sheet looks bent. Fix it flat to a board or a book.");
            if self.bent > MOST_VIEWS {
                bail!(
                    "The sheet never looked flat to the camera; fix it to a stiff board, check the focus and calibrate again."
                );
            }
            return Ok(None);
        };
        self.count_views(&fit);
        self.fit = Some(fit);
        self.conclude()
    }

    fn conclude(&mut self) -> Result<Option<Calibration>> {
        let (done, wanted) = self.progress();
        let solve = |first: &LensFit| {
            let bundle = Bundle {
                model: self.model,
                projector_size: self.setup.projector_size,
                table: &self.table,
                views: &self.views,
                flat: &lying_flat(&first.poses),
            };
            bundle.solve(first)
        };
        if let Some(fit) = self.fit.as_ref().filter(|_| done == wanted).and_then(solve) {
            if fit.miss_mm > MOST_MISS_MM {
                bail!(
                    "The fit is off by {:.1} mm, and {MOST_MISS_MM} mm is the limit; see that the table is flat and that neither camera nor projector moves or refocuses, and calibrate again.",
                    fit.miss_mm
                );
            }
            if let Some(calibration) = self.accept(&fit) {
                return Ok(Some(calibration));
            }
            self.remark = Some("Nearly there. Hold it higher, and tilt it another way.");
        }
        if self.views.len() >= MOST_VIEWS {
            bail!(
                "{MOST_VIEWS} views did not show where the camera and the projector stand; calibrate again, laying the sheet on each ring, then holding it 20 cm up, tilted by 30°."
            );
        }
        Ok(None)
    }

    fn tilted_wanted(&self) -> usize {
        // Under glass, markers touch the surface: heights play no part.
        if self.setup.mounting.camera_below {
            0
        } else {
            TILTED_VIEWS
        }
    }

    /// A place in one quarter of the part of the picture that the camera sees.
    fn place(&self, quarter: usize, from_middle: f64) -> Point<ProjectorPx> {
        let seen = Bounds::from_points(self.table.iter().map(|spot| spot.0));
        let [x, y] = [[-1.0, 1.0], [1.0, 1.0], [1.0, -1.0], [-1.0, -1.0]][quarter];
        seen.center() + Vector::new(x * seen.width(), y * seen.height()) * from_middle
    }

    fn newest_is_bent(&self, fit: &LensFit) -> bool {
        let residuals: Vec<f64> = self
            .views
            .iter()
            .enumerate()
            .map(|(index, view)| fit.miss_px(view, index))
            .collect();
        let usual = median(residuals.iter().copied()).unwrap_or(0.0);
        let most = (3.0 * usual).clamp(0.6, 1.2) * (f64::from(fit.lens.size[0]) / 1920.0).max(1.0);
        residuals.last().is_some_and(|&miss| miss > most)
    }

    /// Sorts the views into flat and tilted ones.
    fn count_views(&mut self, fit: &LensFit) {
        let flat = lying_flat(&fit.poses);
        let up = flat
            .iter()
            .position(|&flat| flat)
            .map_or(Vector3::z(), |index| fit.poses[index] * Vector3::z());
        let to_projector = Homography::fit(&self.table).and_then(|plane| plane.inverse());
        (self.quarters, self.tilted) = ([false; 4], 0);
        for ((view, pose), &flat) in self.views.iter().zip(&fit.poses).zip(&flat) {
            self.remark = None;
            if let (true, Some(to_projector)) = (flat, to_projector) {
                let middle = to_projector.apply(fit.lens.project(pose.translation.vector));
                for quarter in 0..4 {
                    let place = self.place(quarter, 0.3);
                    self.quarters[quarter] |= middle.distance_to(place)
                        < 0.7 * place.distance_to(self.place(quarter, 0.0));
                }
            } else if (pose * Vector3::z()).angle(&up).to_degrees() < LEAST_TILT_DEG {
                self.remark = Some("Lay it right down, or tilt it further.");
            } else if view.spots.is_empty() && !self.setup.mounting.rear_projection {
                self.remark = Some(
                    "No projected markers were seen in the sheet's window. Turn it to the projector, out of your shadow, or dim the room.",
                );
            } else {
                self.tilted += 1;
            }
        }
    }

    fn accept(&self, fit: &BundleFit) -> Option<Calibration> {
        let Mounting {
            camera_below,
            rear_projection,
        } = self.setup.mounting;
        let camera_doubt = if camera_below {
            0.0
        } else {
            fit.camera_doubt_mm
        };
        let mut projector = fit.projector;
        if camera_below || rear_projection {
            projector.position = None;
        } else if fit.projector_doubt_mm > MOST_PROJECTOR_DOUBT_MM {
            return None;
        }
        let change = to_picture_frame(&projector, camera_below)?;
        if camera_doubt > MOST_CAMERA_DOUBT_MM {
            return None;
        }
        Some(Calibration {
            camera: fit.camera.in_frame(&change, camera_below)?,
            projector: projector.in_frame(&change, camera_below)?,
            mirrored: false,
            controls: Default::default(),
            error_mm: fit
                .miss_mm
                .hypot(camera_doubt)
                .hypot(self.doubt_of_scale_mm(fit)),
            delay_s: None,
            webcam: None,
        })
    }

    /// The fit finds that a sheet is stretched, but only its ruler tells which way.
    fn doubt_of_scale_mm(&self, fit: &BundleFit) -> f64 {
        if self.setup.ruler_mm.is_some() || fit.stretch.abs() < LEAST_STRETCH {
            return 0.0;
        }
        warn!(
            "The printer has stretched the sheet by {:.1} % one way. Measure its ruler; unless that is {} mm, calibrate again with --ruler-mm.",
            100.0 * fit.stretch.abs(),
            target::RULER_MM
        );
        // A rectangle's points lie 0.29 of its diagonal from its middle, RMS.
        0.29 * fit
            .projector
            .coverage()
            .bounds()
            .size()
            .to_vector()
            .length()
            * fit.stretch.abs()
    }
}

/// The largest set of sheets in one plane; of equal sets, the farthest from the camera.
fn lying_flat(poses: &[Isometry3<f64>]) -> Vec<bool> {
    let in_plane_of = |plane: &Isometry3<f64>| -> Vec<bool> {
        let near = |pose: &Isometry3<f64>| {
            let relative = plane.inv_mul(pose);
            let up = relative * Vector3::z();
            // Along the mean of the two normals, so that a slight curl in one sheet is not levered up by distance.
            let gap = relative
                .translation
                .vector
                .dot(&(up + Vector3::z()).normalize());
            up.z > 4f64.to_radians().cos()
                && gap.abs() < 8.0 + 0.015 * relative.translation.vector.norm()
        };
        poses.iter().map(near).collect()
    };
    let support = |plane: &&Isometry3<f64>| {
        let depth = plane.inverse_transform_point(&Point3::origin()).z;
        (
            in_plane_of(plane).iter().filter(|&&near| near).count(),
            depth as i64,
        )
    };
    poses
        .iter()
        .max_by_key(support)
        .map(in_plane_of)
        .unwrap_or_default()
}

/// To the table's own frame: right-handed from above, y up the picture, the origin at its lower left.
fn to_picture_frame(
    projector: &Viewpoint<ProjectorPx>,
    seen_from_below: bool,
) -> Option<Homography<TableMm, TableMm>> {
    let middle = projector.lens.centre;
    let step = |x, y| {
        projector.on_table(middle + Vector::new(x, y), 0.0) - projector.on_table(middle, 0.0)
    };
    let along = step(1.0, 0.0).normalize();
    let up = Vector::<TableMm>::new(-along.y, along.x) * along.cross(step(0.0, -1.0)).signum();
    let right: Vector<TableMm> =
        Vector::new(up.y, -up.x) * if seen_from_below { -1.0 } else { 1.0 };
    let turn = Homography::new(Matrix3::new(
        right.x, right.y, 0.0, up.x, up.y, 0.0, 0.0, 0.0, 1.0,
    ));
    let origin = projector
        .in_frame(&turn, seen_from_below)?
        .inner_bounds()
        .min;
    Some(turn.then(&Homography::new(Matrix3::new_translation(
        &nalgebra::Vector2::new(-origin.x, -origin.y),
    ))))
}
