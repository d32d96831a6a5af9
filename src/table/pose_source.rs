//! Where the poses come from.

use std::path::PathBuf;

use anyhow::Result;

use super::alignment::Alignment;
use super::camera_thread::CameraThread;
use super::publishing::{CameraOrder, Publisher};
use super::tuio;
use crate::calibration::Calibration;
use crate::camera::FrameSource;
use crate::threads::Worker;
use crate::tuio::TuioReceiver;

pub enum PoseSource {
    /// With the file in which a re-alignment is saved.
    Calibrated(Box<dyn FrameSource>, Option<PathBuf>),
    /// A camera whose picture stands in for the table.
    Uncalibrated(Box<dyn FrameSource>),
    Tuio(TuioReceiver),
}

impl PoseSource {
    pub(super) fn start(
        self,
        publisher: Publisher,
        calibration: Calibration,
    ) -> Result<Worker<CameraOrder>> {
        Worker::start("camera", move |orders| {
            let (source, file, calibrated) = match self {
                Self::Calibrated(source, file) => (source, file, true),
                Self::Uncalibrated(source) => (source, None, false),
                Self::Tuio(receiver) => return tuio::listen(receiver, publisher, orders),
            };
            let alignment = Alignment::new(calibration, file);
            CameraThread::new(source, publisher, alignment, calibrated)?.run(orders)
        })
    }
}
