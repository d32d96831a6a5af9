//! Keeping one camera running through stalls and pulled plugs.
//!
//! Each connection has a thread of its own. A driver call that never returns costs that thread
//! and no more: the supervisor gives up on it and starts another.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};
use crossbeam_channel::{Receiver, Sender, bounded, select, unbounded};
use image::GrayImage;

use super::connection::Connection;
use super::device::{Driver, Identity, Wanted, Webcam};
use super::locking::Locks;
use super::memory::Memory;
use crate::camera::feed::{Feed, Inlet};
use crate::camera::{CameraStatus, Delivery, FrameSource, Lock, Options, Tint};

const RETRY: Duration = Duration::from_millis(500);
pub const HUNG: Duration = Duration::from_secs(6);
/// Long enough to answer the system's question about camera access.
const FIRST_OPENING: Duration = Duration::from_secs(60);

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
    pub fn find_again(&self) -> Result<Webcam> {
        let Webcam {
            name,
            port,
            infrared,
            ..
        } = &self.camera;
        let is_twin = |found: &Webcam| {
            let was_there = |other: &Webcam| other.name == found.name && other.port == found.port;
            found.port != *port && self.cameras.iter().any(was_there)
        };
        let found = self.driver.list()?.into_iter();
        found
            .filter(|found| found.name == *name && found.infrared == *infrared && !is_twin(found))
            .min_by_key(|found| (found.port != *port, found.number != self.camera.number))
            .ok_or_else(|| anyhow!("The camera {name} is unplugged; plug it in again."))
    }
}

pub struct Running {
    feed: Feed,
    requests: Sender<Lock>,
    shared: Arc<Shared>,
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
                wanted: Wanted {
                    size: plan.options.size,
                    compressed: false,
                },
                locks: Locks::holding(plan.options.controls.clone()),
                unfinished: None,
            }),
            plan,
            inlet,
            requested,
            open_requests: AtomicUsize::new(0),
            opened,
        });
        let supervised = shared.clone();
        std::thread::spawn(move || {
            supervise(&supervised, &stopping);
            drop::<Sender<()>>(done);
        });
        let running = Self {
            feed,
            requests,
            shared,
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

    fn tint(&self) -> Option<&Tint> {
        self.feed.tint()
    }

    fn status(&self) -> CameraStatus {
        let Webcam { name, port, .. } = self.shared.plan.camera.clone();
        CameraStatus {
            identity: Some(Identity { name, port }),
            // Read first, so that the controls are no older than it.
            locking: self.shared.open_requests.load(Ordering::SeqCst) > 0,
            ..self.feed.status()
        }
    }

    fn lock(&mut self, which: Lock) {
        self.shared.open_requests.fetch_add(1, Ordering::SeqCst);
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

pub struct Shared {
    pub plan: Plan,
    pub inlet: Inlet,
    pub requested: Receiver<Lock>,
    pub open_requests: AtomicUsize,
    /// Only the first outcome is heard.
    pub opened: Sender<Result<()>>,
    kept: Mutex<Kept>,
}

/// What one connection leaves to the next.
#[derive(Clone)]
pub struct Kept {
    pub wanted: Wanted,
    pub locks: Locks,
    pub unfinished: Option<Lock>,
}

impl Shared {
    pub fn kept(&self) -> std::sync::MutexGuard<'_, Kept> {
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
