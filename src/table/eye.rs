//! Where the poses come from.

use std::path::PathBuf;

use anyhow::Result;

use super::alignment::Alignment;
use super::publishing::{Order, Publisher};
use super::tuio;
use super::watching::Watch;
use crate::calibration::Calibration;
use crate::camera::FrameSource;
use crate::export::tuio::TuioReceiver;
use crate::threads::Worker;

pub enum Eye {
    /// With the file in which a re-alignment is saved.
    Calibrated(Box<dyn FrameSource>, Option<PathBuf>),
    /// A camera whose picture stands in for the table.
    Uncalibrated(Box<dyn FrameSource>),
    Tuio(TuioReceiver),
}

impl Eye {
    pub(super) fn start(
        self,
        publisher: Publisher,
        calibration: Calibration,
    ) -> Result<Worker<Order>> {
        Worker::start("camera", move |orders| {
            let (source, file, calibrated) = match self {
                Self::Calibrated(source, file) => (source, file, true),
                Self::Uncalibrated(source) => (source, None, false),
                Self::Tuio(receiver) => return tuio::listen(receiver, publisher, orders),
            };
            let alignment = Alignment::new(calibration, file);
            Watch::new(source, publisher, alignment, calibrated).run(orders)
        })
    }
}
