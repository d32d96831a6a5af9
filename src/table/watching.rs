//! The camera thread: frames in, poses out.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, TryRecvError};
use image::GrayImage;

use super::alignment::Alignment;
use super::events::{Event, EventLog};
use super::newest::Offer;
use crate::calibration::{Calibration, Prompt};
use crate::camera::{CameraStatus, Delivery, FrameSource, Lock};
use crate::detection::{Detector, Marker};
use crate::scene::{Layout, Placed, Scene, Siting};
use crate::tracking::{Tracked, Tracker};

/// Also how soon an order is heard while no frames come.
const WAIT: Duration = Duration::from_millis(100);
const STALLED: Duration = Duration::from_millis(1500);
/// Time for the exposure to follow the black picture, before it is locked.
const SETTLE_S: f64 = 2.5;
/// Frames still on their way after a re-alignment show its bright picture.
const AFTERGLOW_S: f64 = 0.4;

pub enum Order {
    Align,
    /// Whether frames are wanted along with the poses.
    SendFrames(bool),
}

/// What the camera thread knows after one frame.
#[derive(Clone, Default)]
pub struct Seen {
    /// When the frame came, and how long its markers took. `None` if there was no frame.
    pub timing: Option<(Instant, Duration)>,
    pub models: Vec<Tracked>,
    /// For the people at the table.
    pub notices: Vec<String>,
    /// With the warnings that only the operator needs.
    pub status: CameraStatus,
    pub calibration: Option<Arc<Calibration>>,
    pub prompt: Option<Prompt>,
    pub frame: Option<Arc<(GrayImage, Vec<Marker>)>>,
    pub ended: bool,
}

pub struct Watch {
    pub source: Box<dyn FrameSource>,
    pub scene: Arc<Scene>,
    pub siting: Siting,
    pub detector: Detector,
    pub tracker: Tracker,
    pub alignment: Alignment,
    /// False when the camera's picture stands in for the table.
    pub calibrated: bool,
    pub events: Option<EventLog>,
    pub layouts: Offer<Layout>,
    pub seen: Offer<Seen>,
    pub walking: Receiver<usize>,
}

#[derive(Default)]
struct State {
    frame: GrayImage,
    seen: Seen,
    walking: usize,
    send_frames: bool,
    locked: bool,
    blind_until_s: f64,
    /// A fault that stays, and one that only the newest frame had.
    lasting_fault: Option<String>,
    frame_fault: Option<String>,
}

impl Watch {
    pub fn run(mut self, orders: Receiver<Order>) -> Result<()> {
        let (start, mut last_frame, mut state) = (Instant::now(), Instant::now(), State::default());
        loop {
            match orders.try_recv() {
                Ok(Order::Align) if self.calibrated => {
                    self.alignment.start_mending(&state.seen.models)?
                }
                Ok(Order::SendFrames(wanted)) => state.send_frames = wanted,
                Err(TryRecvError::Disconnected) => return Ok(()),
                Ok(Order::Align) | Err(TryRecvError::Empty) => {}
            }
            state.seen.timing = None;
            match self.source.next(&mut state.frame, WAIT) {
                Delivery::Frame { arrived } => {
                    last_frame = Instant::now();
                    self.handle(
                        &mut state,
                        arrived.saturating_duration_since(start).as_secs_f64(),
                    );
                    state.seen.timing = Some((arrived, last_frame.elapsed()));
                }
                Delivery::Nothing => {}
                Delivery::Ended => {
                    state.seen.ended = true;
                    std::thread::sleep(WAIT);
                }
            }
            self.publish(
                &mut state,
                start.elapsed().as_secs_f64(),
                last_frame.elapsed() > STALLED,
            );
        }
    }

    fn handle(&mut self, state: &mut State, time_s: f64) {
        state.frame_fault = self
            .alignment
            .calibration
            .prepare(&mut state.frame)
            .err()
            .map(|error| error.to_string());
        if state.frame_fault.is_some() {
            return;
        }
        if self.alignment.prompt().is_some() {
            self.alignment.mend(&state.frame, time_s);
            self.tracker.set_camera(self.alignment.calibration.camera);
            state.blind_until_s = time_s + AFTERGLOW_S;
        } else if time_s >= state.blind_until_s {
            self.track(state, time_s);
        }
        if time_s > SETTLE_S && !std::mem::replace(&mut state.locked, true) {
            self.source.lock(Lock::All);
        }
    }

    fn track(&mut self, state: &mut State, time_s: f64) {
        let markers = self.detector.follow(&state.frame, &self.tracker.expected());
        self.tracker.update(&state.frame, markers, time_s);
        state.seen.models = self.tracker.models().collect();
        let placed = |model: &Tracked| Placed {
            piece: model.piece,
            instance: model.instance,
            pose: self.siting.pose_on_site(model.pose),
        };
        self.layouts.put(Layout {
            pieces: state.seen.models.iter().map(placed).collect(),
        });
        state.seen.frame = state
            .send_frames
            .then(|| Arc::new((state.frame.clone(), markers.to_vec())));
        if self.calibrated {
            self.alignment
                .watch(&state.frame, &state.seen.models, time_s);
        }
    }

    fn publish(&mut self, state: &mut State, time_s: f64, stalled: bool) {
        let seen = &mut state.seen;
        let stall = stalled.then(|| {
            "The camera has stopped. The models stay where they were until it is back.".to_owned()
        });
        seen.notices = [
            stall,
            state.frame_fault.clone(),
            self.alignment.notice(time_s),
        ]
        .into_iter()
        .flatten()
        .collect();
        seen.status = self.source.status();
        seen.status.warnings.extend(
            state
                .lasting_fault
                .clone()
                .into_iter()
                .chain(self.size_warnings()),
        );
        seen.calibration = Some(self.alignment.calibration.clone());
        seen.prompt = self.alignment.prompt().filter(|_| !stalled);
        self.seen.put(seen.clone());
        state.walking = self.walking.try_recv().unwrap_or(state.walking);
        if let (Some(events), Some(_)) = (&mut self.events, seen.timing) {
            let event = Event {
                time_s,
                walking: state.walking,
                corrupt_frames: seen.status.corrupt,
                bumped: self.alignment.bumped,
                models: &seen.models,
            };
            if let Err(error) = events.write(&self.scene, self.siting, &event) {
                (self.events, state.lasting_fault) = (None, Some(error.to_string()));
            }
        }
    }

    fn size_warnings(&self) -> impl Iterator<Item = String> + '_ {
        self.tracker.wrong_sizes().filter(|_| self.calibrated).map(|(piece, ratio)| {
            let (name, looks) = (&self.scene.pieces[piece].name, if ratio > 1.0 { "larger" } else { "smaller" });
            format!("The marker on \"{name}\" looks {looks} than the scene says; check its marker_mm and height_mm.")
        })
    }
}
