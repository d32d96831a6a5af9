//! Mends a calibration after a bump, from projected markers alone. The models stay on the table.

use anyhow::{Result, anyhow};
use image::GrayImage;
use nalgebra::Point3;

use super::observations::{Correspondence, plane_pose};
use super::table_scan::TableScan;
use super::tags::{TagPool, on_one_plane};
use super::{Calibration, Prompt, target};
use crate::detection::Detector;
use crate::geometry::{Homography, Vector, Viewpoint};

const MOST_S: f64 = 12.0;
/// Markers that fell on a roof miss the table's plane by more.
const ON_TABLE_PX: f64 = 1.2;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Bumped {
    Camera,
    Projector,
}

pub struct Realignment {
    old: Calibration,
    bumped: Bumped,
    detector: Detector,
    pool: TagPool,
    scan: TableScan,
    since_s: Option<f64>,
    last_frame_s: Option<f64>,
}

impl Realignment {
    pub fn new(old: Calibration, bumped: Bumped) -> Result<Self> {
        let mut pool = TagPool::new(old.projector.lens.size);
        Ok(Self {
            scan: TableScan::new(&mut pool),
            old,
            bumped,
            detector: target::detector()?,
            pool,
            since_s: None,
            last_frame_s: None,
        })
    }

    pub fn prompt(&self) -> Prompt {
        let Calibration {
            camera, projector, ..
        } = &self.old;
        let in_camera = |x, y| {
            camera.pixel(
                projector.on_table(projector.lens.centre + Vector::new(x, y), 0.0),
                0.0,
            )
        };
        let mirror_tags = (in_camera(1.0, 0.0) - in_camera(0.0, 0.0))
            .cross(in_camera(0.0, 1.0) - in_camera(0.0, 0.0))
            < 0.0;
        Prompt {
            grey: self.scan.grey,
            tags: self.scan.tags.clone(),
            mirror_tags,
            measuring: true,
            ..Prompt::default()
        }
    }

    /// Takes a frame that [`Calibration::prepare`] has made ready.
    pub fn see(&mut self, frame: &GrayImage, time_s: f64) -> Result<Option<Calibration>> {
        let failure = || {
            anyhow!(
                "The camera could not read the projected picture; see that it still looks at the table, or calibrate again."
            )
        };
        let markers = self.detector.detect(frame);
        self.pool
            .note_shown(self.last_frame_s.replace(time_s).unwrap_or(time_s));
        self.pool.note_seen(markers, time_s);
        let spots = self.pool.spots(markers);
        match self.scan.see(&mut self.pool, &spots, frame.width(), time_s) {
            Some(scanned) => self.mended(&scanned.spots).map(Some).ok_or_else(failure),
            None if time_s - *self.since_s.get_or_insert(time_s) > MOST_S => Err(failure()),
            None => Ok(None),
        }
    }

    fn mended(&self, spots: &[Correspondence]) -> Option<Calibration> {
        let Calibration {
            mut camera,
            mut projector,
            ..
        } = self.old;
        let ideal: Vec<Correspondence> = spots
            .iter()
            .map(|&(shown, seen)| (projector.lens.undistort(shown), camera.lens.undistort(seen)))
            .collect();
        let flat =
            Some(on_one_plane(&ideal, ON_TABLE_PX)).filter(|flat| flat.len() * 2 >= spots.len())?;
        let beam_to_camera = Homography::fit(&flat)?;
        match self.bumped {
            Bumped::Camera => {
                let on_table = |&(shown, seen): &Correspondence| {
                    (
                        projector.on_table(projector.lens.distort(shown), 0.0),
                        camera.lens.distort(seen),
                    )
                };
                let position = plane_pose(&camera.lens, flat.iter().map(on_table))?.inverse()
                    * Point3::origin();
                camera = Viewpoint::new(
                    camera.lens,
                    projector.homography().then(&beam_to_camera),
                    Some(position),
                )?;
            }
            // A knock turns a projector far more than it moves it.
            Bumped::Projector => {
                projector = Viewpoint::new(
                    projector.lens,
                    camera.homography().then(&beam_to_camera.inverse()?),
                    projector.position,
                )?
            }
        }
        Some(Calibration {
            camera,
            projector,
            ..self.old.clone()
        })
    }
}
