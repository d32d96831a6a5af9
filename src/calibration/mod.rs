//! Where the camera and the projector stand, from one printed sheet.

mod bundle;
mod charuco;
mod drift;
mod file;
mod least_squares;
mod lens_file;
mod lens_fit;
mod light_meter;
mod observations;
mod photographs;
mod realignment;
mod rehearsal;
mod saddle;
mod session;
mod sheet_watch;
mod survey;
mod table_scan;
mod tags;
pub mod target;

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use image::{GrayImage, imageops};

use crate::camera::Identity;
use crate::geometry::{Bounds, CameraPx, ProjectorPx, TableMm, Viewpoint};

pub use drift::DriftMonitor;
pub use lens_file::{load_lens, save_lens};
pub use light_meter::{LAMP_GREY, LightMeter, METER_RING};
pub use observations::View;
pub use photographs::lens_from_photographs;
pub use realignment::{Bumped, Realignment};
pub use rehearsal::Rehearsal;
pub use session::{Prompt, Session, Setup};
pub use survey::WantedView;
pub use tags::{TAG_CELLS, Tag};

/// The two things that a calibration cannot find out by looking.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mounting {
    pub camera_below: bool,
    pub rear_projection: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Calibration {
    pub camera: Viewpoint<CameraPx>,
    pub projector: Viewpoint<ProjectorPx>,
    /// The camera gives mirror images. `camera` describes them flipped back.
    pub mirrored: bool,
    /// The webcam's settings on which the lens depends, such as its focus.
    pub controls: BTreeMap<String, i64>,
    pub error_mm: f64,
    /// From showing a picture to having the camera's frame of it.
    pub delay_s: Option<f64>,
    pub webcam: Option<Identity>,
}

impl Calibration {
    /// Takes the camera's picture as the table, with `area` as large as fits in it.
    pub fn of_picture(camera_size: [u32; 2], window_size: [u32; 2], area: Bounds<TableMm>) -> Self {
        let camera = Viewpoint::overhead(camera_size, area);
        let projector = Viewpoint::overhead(window_size, camera.inner_bounds());
        Self {
            camera,
            projector,
            mirrored: false,
            controls: BTreeMap::new(),
            error_mm: 0.0,
            delay_s: None,
            webcam: None,
        }
    }

    /// Makes a frame ready for the detector, or refuses one of another size.
    pub fn prepare(&self, frame: &mut GrayImage) -> Result<()> {
        let [width, height] = self.camera.lens.size;
        if frame.dimensions() != (width, height) {
            bail!(
                "The calibration is for a camera picture of {width} × {height}, but this one is {} × {}; set the camera to that size, or run `crowdtable calibrate` again.",
                frame.width(),
                frame.height()
            );
        }
        if self.mirrored {
            imageops::flip_horizontal_in_place(frame);
        }
        Ok(())
    }

    pub fn check_screen(&self, size @ [width, height]: [u32; 2]) -> Result<()> {
        let [w, h] = self.projector.lens.size;
        if size != [w, h] {
            bail!(
                "The calibration is for a projector of {w} × {h}, but this screen is {width} × {height}; choose the projector with --monitor, set it to that size, or run `crowdtable calibrate` again."
            );
        }
        Ok(())
    }
}
