//! The virtual rig as a camera.

use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use image::GrayImage;

use crate::camera::{CameraStatus, Delivery, FrameSource, Tint};
use crate::render::Canvas;
use crate::rig::{RigCamera, Solid, tint_of};
use crate::threads::{NewestSender, newest};

const FRAME: Duration = Duration::from_micros(33_333);

/// The main thread's ends of the rig's channels.
pub struct Lines {
    pub projected: NewestSender<Canvas>,
    pub solids: NewestSender<Vec<Solid>>,
    pub photographs: Receiver<Canvas>,
}

pub struct RigFeed {
    rig: RigCamera,
    projected: Receiver<Canvas>,
    solids: Receiver<Vec<Solid>>,
    photographs: NewestSender<Canvas>,
    picture: Canvas,
    tint: Tint,
    due: Instant,
}

impl RigFeed {
    pub fn new(rig: RigCamera) -> (Self, Lines) {
        let (projected, solids, photographs) = (newest(), newest(), newest());
        let feed = Self {
            rig,
            projected: projected.1,
            solids: solids.1,
            photographs: photographs.0,
            picture: Canvas::default(),
            tint: Tint::default(),
            due: Instant::now(),
        };
        (
            feed,
            Lines {
                projected: projected.0,
                solids: solids.0,
                photographs: photographs.1,
            },
        )
    }
}

impl FrameSource for RigFeed {
    fn next(&mut self, into: &mut GrayImage, wait: Duration) -> Delivery {
        std::thread::sleep(self.due.saturating_duration_since(Instant::now()).min(wait));
        self.due = (self.due + FRAME).max(Instant::now());
        if let Ok(solids) = self.solids.try_recv() {
            self.rig.arrange(solids);
        }
        if let Ok(picture) = self.projected.try_recv() {
            self.picture = picture;
        }
        let mut photograph = Canvas::default();
        self.rig
            .photograph(&self.picture, into, Some(&mut photograph));
        self.tint = tint_of(&photograph);
        self.photographs.put(photograph);
        Delivery::Frame {
            arrived: Instant::now(),
        }
    }

    fn tint(&self) -> Option<&Tint> {
        Some(&self.tint)
    }

    fn status(&self) -> CameraStatus {
        CameraStatus {
            name: "the virtual rig".to_owned(),
            ..CameraStatus::default()
        }
    }
}
