//! The hand-over from a thread that may block on a device to one that must not.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TrySendError, bounded};
use image::GrayImage;

use super::jpeg::LumaDecoder;
use super::raw::RawFrame;
use super::{CameraStatus, Controls, Delivery, FrameSource, Tint};

const RATE_SPAN: Duration = Duration::from_secs(2);
const LONG_SILENCE: Duration = Duration::from_secs(3);
/// A camera's first frame or two are often damaged, and that is no news.
const LEAST_REFUSED: u32 = 5;

/// The reading end. Only the newest frame waits in it, and is decoded when asked for.
pub struct Feed {
    frames: Receiver<(RawFrame, Instant)>,
    spares: Sender<RawFrame>,
    health: SharedHealth,
    jpeg: LumaDecoder,
    last_size: Option<(u32, u32)>,
    delivered_size: Option<(u32, u32)>,
}

/// The writing end. The feed ends when every copy has been dropped.
#[derive(Clone)]
pub struct Inlet {
    frames: Sender<(RawFrame, Instant)>,
    waiting: Receiver<(RawFrame, Instant)>,
    spares: (Sender<RawFrame>, Receiver<RawFrame>),
    health: SharedHealth,
}

#[derive(Clone)]
struct SharedHealth(Arc<Mutex<Health>>);

struct Health {
    status: CameraStatus,
    rate: RateMeter,
    /// Why no frames come, if that is known.
    trouble: Option<String>,
    wanted: bool,
    /// Frames refused since the last good one, and why the last of them was.
    refused: Option<(u32, &'static str)>,
    refused_lately: Instant,
    has_ended: bool,
}

impl Health {
    fn refuse(&mut self, fault: &'static str) {
        self.status.corrupt += 1;
        self.refused_lately = Instant::now();
        let before = self.refused.map_or(0, |(count, _)| count);
        self.refused = Some((before.saturating_add(1), fault));
    }
}

impl SharedHealth {
    fn get(&self) -> MutexGuard<'_, Health> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Feed {
    pub fn new(name: &str) -> (Self, Inlet) {
        let health = SharedHealth(Arc::new(Mutex::new(Health {
            status: CameraStatus {
                name: name.to_owned(),
                ..CameraStatus::default()
            },
            rate: RateMeter::default(),
            trouble: None,
            wanted: true,
            refused: None,
            refused_lately: Instant::now(),
            has_ended: false,
        })));
        let ((sender, frames), spares) = (bounded(1), bounded(2));
        let feed = Self {
            frames: frames.clone(),
            spares: spares.0.clone(),
            health: health.clone(),
            jpeg: LumaDecoder::default(),
            last_size: None,
            delivered_size: None,
        };
        let inlet = Inlet {
            frames: sender,
            waiting: frames,
            spares,
            health,
        };
        (feed, inlet)
    }

    /// One frame of another size is a damaged header; two in a row are a new size.
    fn believes(&mut self, size: (u32, u32)) -> bool {
        if self.last_size.replace(size).is_none_or(|last| last == size) {
            self.delivered_size = Some(size);
        }
        self.delivered_size == Some(size)
    }
}

impl FrameSource for Feed {
    fn next(&mut self, into: &mut GrayImage, wait: Duration) -> Delivery {
        let asked = Instant::now();
        loop {
            let (frame, arrived) = match self
                .frames
                .recv_timeout(wait.saturating_sub(asked.elapsed()))
            {
                Ok(newest) => newest,
                Err(error) if error.is_timeout() => return Delivery::Nothing,
                Err(_) => {
                    self.health.get().has_ended = true;
                    return Delivery::Ended;
                }
            };
            let fault = match frame.decode(&mut self.jpeg, into) {
                None => Some(frame.fault(&mut self.jpeg)),
                Some(()) if self.believes(into.dimensions()) => None,
                Some(()) => Some("their size keeps changing; send one size only"),
            };
            self.spares.try_send(frame).ok();
            let Some(fault) = fault else {
                self.health.get().refused = None;
                return Delivery::Frame { arrived };
            };
            self.health.get().refuse(fault);
            if asked.elapsed() >= wait {
                return Delivery::Nothing;
            }
        }
    }

    fn status(&self) -> CameraStatus {
        let health = self.health.get();
        let mut status = health.status.clone();
        status.rate = health.rate.per_second();
        let silent = (health.rate.silence() > LONG_SILENCE).then(|| {
            format!(
                "No frames are coming from {}; check its cable or its sender.",
                status.name
            )
        });
        let never_good = health.has_ended && self.delivered_size.is_none();
        let is_arriving = health.refused_lately.elapsed() < LONG_SILENCE;
        status.refusal = (health.refused)
            .filter(|&(count, _)| count >= LEAST_REFUSED && is_arriving || never_good)
            .map(|(_, fault)| {
                format!(
                    "Frames arrive from {}, but are refused: {fault}.",
                    status.name
                )
            });
        let trouble = health.trouble.clone().or(status.refusal.clone()).or(silent);
        status.warnings.splice(..0, trouble);
        status
    }

    fn tint(&self) -> Option<&Tint> {
        Some(&self.jpeg.tint)
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.health.get().wanted = false;
    }
}

impl Inlet {
    /// A used frame to fill again, so that none is allocated.
    pub fn spare(&self) -> RawFrame {
        self.spares.1.try_recv().unwrap_or_default()
    }

    pub fn deliver(&self, frame: RawFrame) {
        let mut newest = (frame, Instant::now());
        self.health.get().rate.count(newest.1);
        while let Err(TrySendError::Full(refused)) = self.frames.try_send(newest) {
            newest = refused;
            if let Ok((overtaken, _)) = self.waiting.try_recv() {
                self.health.get().status.dropped += 1;
                self.spares.0.try_send(overtaken).ok();
            }
        }
    }

    /// `fault` says what is wrong with such frames and, after a semicolon, the mend.
    pub fn refuse(&self, fault: &'static str) {
        self.health.get().refuse(fault);
    }

    pub fn set_trouble(&self, trouble: Option<String>) {
        self.health.get().trouble = trouble;
    }

    pub fn set_controls(&self, locked: Controls, warnings: Vec<String>) {
        let status = &mut self.health.get().status;
        (status.controls, status.warnings) = (locked, warnings);
    }

    /// How long ago the last frame came.
    pub fn silence(&self) -> Duration {
        self.health.get().rate.silence()
    }

    /// False once the feed has been dropped.
    pub fn is_wanted(&self) -> bool {
        self.health.get().wanted
    }
}

/// Frames a second, over the last moments.
struct RateMeter {
    arrivals: VecDeque<Instant>,
    latest: Instant,
}

impl Default for RateMeter {
    fn default() -> Self {
        Self {
            arrivals: VecDeque::new(),
            latest: Instant::now(),
        }
    }
}

impl RateMeter {
    fn count(&mut self, arrived: Instant) {
        while self
            .arrivals
            .front()
            .is_some_and(|&old| arrived - old > RATE_SPAN)
        {
            self.arrivals.pop_front();
        }
        self.arrivals.push_back(arrived);
        self.latest = arrived;
    }

    fn per_second(&self) -> f64 {
        match self.arrivals.front() {
            Some(&first) if first < self.latest && self.silence() < RATE_SPAN => {
                (self.arrivals.len() - 1) as f64 / (self.latest - first).as_secs_f64()
            }
            _ => 0.0,
        }
    }

    fn silence(&self) -> Duration {
        self.latest.elapsed()
    }
}
