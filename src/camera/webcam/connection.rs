//! One opening of a camera: passing its frames on, and holding its controls meanwhile.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use image::GrayImage;

use super::device::{Device, NoBandwidth};
use super::locking::{Locks, Watched};
use super::session::{HUNG, Kept, Shared};
use crate::camera::jpeg::LumaDecoder;
use crate::camera::quality::FrameQuality;
use crate::camera::raw::RawFrame;

const READ_BACK: Duration = Duration::from_secs(5);
/// A changed control shows after about four frames, and a lens needs a little longer.
const SETTLING_FRAMES: usize = 8;

pub struct Connection<'a> {
    shared: &'a Shared,
    retired: &'a AtomicBool,
    device: Box<dyn Device>,
}

impl<'a> Connection<'a> {
    pub fn run(shared: &'a Shared, retired: &'a AtomicBool) {
        let mut kept = shared.kept().clone();
        let plan = &shared.plan;
        let outcome = plan.find_again().and_then(|camera| {
            let device = plan.driver.open(&camera, kept.wanted)?;
            kept.wanted.size = Some(device.mode().size);
            let mut connection = Self {
                shared,
                retired,
                device,
            };
            let outcome = connection.stream(&mut kept);
            // A successor may be using the camera by now.
            if shared.inlet.silence() < HUNG {
                kept.locks.give_back(&mut *connection.device);
            }
            outcome
        });
        if let (Err(error), false) = (outcome, retired.load(Ordering::Relaxed)) {
            if error.is::<NoBandwidth>() && !kept.wanted.compressed {
                shared.kept().wanted.compressed = true;
                return Self::run(shared, retired);
            }
            shared.inlet.set_trouble(Some(error.to_string()));
            shared.opened.try_send(Err(error)).ok();
        }
    }

    fn stream(&mut self, kept: &mut Kept) -> Result<()> {
        let Shared {
            plan,
            inlet,
            requested,
            opened,
            ..
        } = self.shared;
        let (remembered, mut memory_trouble) = match plan.memory.recall() {
            Ok(remembered) => (remembered, None),
            Err(error) => (Default::default(), Some(error)),
        };
        Locks::release_leftovers(&mut *self.device, &remembered);
        // Some cameras forget their controls when the stream starts.
        self.pass_frame(|_| ())?;
        let mut answered = 0;
        loop {
            let (holding, mut warnings) = kept.locks.enforce(&mut *self.device);
            warnings.extend(memory_trouble.as_ref().map(ToString::to_string));
            inlet.set_controls(holding, warnings);
            self.shared
                .open_requests
                .fetch_sub(std::mem::take(&mut answered), Ordering::SeqCst);
            inlet.set_trouble(None);
            opened.try_send(Ok(())).ok();
            let checked = Instant::now();
            self.shared.kept().clone_from(kept);
            while kept.unfinished.is_none() && checked.elapsed() < READ_BACK {
                self.pass_frame(|_| ())?;
                kept.unfinished = requested.try_recv().ok();
            }
            if let Some(which) = kept.unfinished {
                self.shared.kept().unfinished = Some(which);
                kept.locks.lock(self, which, &remembered)?;
                (kept.unfinished, answered) = (None, 1);
                memory_trouble = plan.memory.keep(&kept.locks.frozen).err();
            }
        }
    }

    /// Hands the next frame to the feed, after showing it to `inspect` if it is sound.
    fn pass_frame(&mut self, inspect: impl FnOnce(&RawFrame)) -> Result<()> {
        let inlet = &self.shared.inlet;
        let mut frame = inlet.spare();
        let sound = self.device.read(&mut frame)?;
        ensure!(
            !self.retired.load(Ordering::Relaxed),
            "The camera is closed."
        );
        if sound {
            inspect(&frame);
            inlet.deliver(frame);
        } else {
            inlet.refuse("the driver marks them as damaged; use a shorter cable, and no hub");
        }
        Ok(())
    }
}

impl Watched for Connection<'_> {
    fn device(&mut self) -> &mut dyn Device {
        &mut *self.device
    }

    fn look(&mut self) -> Result<FrameQuality> {
        for _ in 0..SETTLING_FRAMES {
            self.pass_frame(|_| ())?;
        }
        let mut jpeg = LumaDecoder::default();
        let mut picture = GrayImage::default();
        let mut decoded = None;
        while decoded.is_none() {
            self.pass_frame(|frame| decoded = frame.decode(&mut jpeg, &mut picture))?;
        }
        Ok(FrameQuality::of(&picture))
    }
}
