//! Keeping one camera running through stalls and pulled plugs.
//!
//! Each connection has a thread of its own. A driver call that never returns costs that thread
//! and no more: the supervisor gives up on it and starts another.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use crossbeam_channel::{Receiver, Sender, bounded, select, unbounded};
use image::GrayImage;

use super::device::{Device, Driver, Webcam};
use super::locking::{Locks, Watched};
use super::look::Look;
use super::memory::Memory;
use crate::camera::feed::{Feed, Inlet};
use crate::camera::jpeg::LumaDecoder;
use crate::camera::raw::RawFrame;
use crate::camera::{CameraStatus, Delivery, FrameSource, Lock, Options};

const RETRY: Duration = Duration::from_millis(500);
const HUNG: Duration = Duration::from_secs(6);
/// Long enough to answer the system's question about camera access.
const FIRST_OPENING: Duration = Duration::from_secs(60);
const READ_BACK: Duration = Duration::from_secs(5);
/// A changed control shows after about four frames, and a lens needs a little longer.
const SETTLING_FRAMES: usize = 8;

#[derive(Clone)]
pub struct Plan {
    pub driver: Arc<dyn Driver>,
    pub camera: Webcam,
    /// All that were plugged in at the start.
    pub cameras: Vec<Webcam>,
    pub options: Options,
    pub memory: Memory,
}

impl Plan {
    /// The same camera, on any port and under any number, but never its twin.
    fn find_again(&self) -> Result<Webcam> {
        let Webcam { name, port, .. } = &self.camera;
        let is_twin = |found: &Webcam| {
            let was_there = |other: &Webcam| other.name == found.name && other.port == found.port;
            found.port != *port && self.cameras.iter().any(was_there)
        };
        let found = self.driver.list()?.into_iter();
        found
            .filter(|found| found.name == *name && !is_twin(found))
            .min_by_key(|found| (found.port != *port, found.number != self.camera.number))
            .ok_or_else(|| anyhow!("The camera {name} is unplugged; plug it in again."))
    }
}

pub struct Running {
    feed: Feed,
    requests: Sender<Lock>,
    stop: Sender<()>,
    stopped: Receiver<()>,
}

impl Running {
    /// Fails if the camera cannot be opened now. Later failures are warnings.
    pub fn start(plan: Plan) -> Result<Self> {
        let name = plan.camera.name.clone();
        let (feed, inlet) = Feed::new(&name);
        let ((requests, requested), (opened, opening)) = (unbounded(), bounded(1));
        let ((stop, stopping), (done, stopped)) = (bounded(1), bounded(0));
        let shared = Arc::new(Shared {
            kept: Mutex::new(Kept {
                size: plan.options.size,
                locks: Locks::holding(plan.options.controls.clone()),
                unfinished: None,
            }),
            plan,
            inlet,
            requested,
            opened,
        });
        std::thread::spawn(move || {
            supervise(&shared, &stopping);
            drop::<Sender<()>>(done);
        });
        let running = Self {
            feed,
            requests,
            stop,
            stopped,
        };
        match opening.recv_timeout(FIRST_OPENING) {
            Ok(outcome) => outcome.map(|()| running),
            Err(_) => bail!("The camera {name} does not answer; plug it in again."),
        }
    }
}

impl FrameSource for Running {
    fn next(&mut self, into: &mut GrayImage, wait: Duration) -> Delivery {
        self.feed.next(into, wait)
    }

    fn status(&self) -> CameraStatus {
        self.feed.status()
    }

    fn lock(&mut self, which: Lock) {
        self.requests.send(which).ok();
    }
}

impl Drop for Running {
    /// Waits a moment for the camera to be closed and its automatics given back.
    fn drop(&mut self) {
        self.stop.try_send(()).ok();
        self.stopped.recv_timeout(Duration::from_secs(1)).ok();
    }
}

struct Shared {
    plan: Plan,
    inlet: Inlet,
    requested: Receiver<Lock>,
    /// Only the first outcome is heard.
    opened: Sender<Result<()>>,
    kept: Mutex<Kept>,
}

/// What one connection leaves to the next.
#[derive(Clone)]
struct Kept {
    size: Option<[u32; 2]>,
    locks: Locks,
    unfinished: Option<Lock>,
}

impl Shared {
    fn kept(&self) -> std::sync::MutexGuard<'_, Kept> {
        self.kept.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn supervise(shared: &Arc<Shared>, stopping: &Receiver<()>) {
    let mut time_to_open = FIRST_OPENING;
    loop {
        let retired = Arc::new(AtomicBool::new(false));
        let (done, ended) = bounded::<()>(0);
        let started = Instant::now();
        let (for_thread, retired_for_thread) = (shared.clone(), retired.clone());
        std::thread::spawn(move || {
            Connection::run(&for_thread, &retired_for_thread);
            drop(done);
        });
        let hung = || {
            let (age, silence) = (started.elapsed(), shared.inlet.silence());
            silence > HUNG && (silence < age || age > time_to_open)
        };
        while !hung() {
            select! {
                recv(ended) -> _ => break,
                recv(stopping) -> _ => {
                    retired.store(true, Ordering::Relaxed);
                    ended.recv_timeout(HUNG).ok();
                    return;
                }
                default(RETRY) => {}
            }
        }
        retired.store(true, Ordering::Relaxed);
        time_to_open = HUNG;
        if !stopping
            .recv_timeout(RETRY)
            .is_err_and(|error| error.is_timeout())
        {
            return;
        }
    }
}

struct Connection<'a> {
    shared: &'a Shared,
    retired: &'a AtomicBool,
    device: Box<dyn Device>,
}

impl<'a> Connection<'a> {
    fn run(shared: &'a Shared, retired: &'a AtomicBool) {
        let mut kept = shared.kept().clone();
        let plan = &shared.plan;
        let outcome = plan.find_again().and_then(|camera| {
            let device = plan.driver.open(&camera, kept.size)?;
            kept.size = Some(device.mode().size);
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
        loop {
            let (holding, mut warnings) = kept.locks.enforce(&mut *self.device);
            warnings.extend(memory_trouble.as_ref().map(ToString::to_string));
            inlet.set_controls(holding, warnings);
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
                kept.unfinished = None;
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
            inlet.count_corrupt();
        }
        Ok(())
    }
}

impl Watched for Connection<'_> {
    fn device(&mut self) -> &mut dyn Device {
        &mut *self.device
    }

    fn look(&mut self) -> Result<Look> {
        for _ in 0..SETTLING_FRAMES {
            self.pass_frame(|_| ())?;
        }
        let (mut jpeg, mut picture, mut decoded) =
            (LumaDecoder::default(), GrayImage::default(), None);
        while decoded.is_none() {
            self.pass_frame(|frame| decoded = frame.decode(&mut jpeg, &mut picture))?;
        }
        Ok(Look::of(&picture))
    }
}
