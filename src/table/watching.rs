//! The camera thread: frames in, poses out.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, TryRecvError};
use image::GrayImage;

use super::alignment::Alignment;
use super::publishing::{Order, Publisher, Seen};
use crate::camera::{Delivery, FrameSource, Lock};
use crate::tracking::{Catalogue, Tracker};

/// Also how soon an order is heard while no frames come.
const WAIT: Duration = Duration::from_millis(100);
const STALLED: Duration = Duration::from_millis(1500);
/// Time for the exposure to follow the black picture, before it is locked.
const SETTLE_S: f64 = 2.5;
/// Frames still on their way after a re-alignment show its bright picture.
const AFTERGLOW_S: f64 = 0.4;

pub struct Watch {
    source: Box<dyn FrameSource>,
    publisher: Publisher,
    tracker: Tracker,
    alignment: Alignment,
    /// False when the camera's picture stands in for the table.
    calibrated: bool,
    frame: GrayImage,
    seen: Seen,
    send_frames: bool,
    locked: bool,
    blind_until_s: f64,
    wrong_size: Option<String>,
}

impl Watch {
    pub fn new(
        source: Box<dyn FrameSource>,
        publisher: Publisher,
        alignment: Alignment,
        calibrated: bool,
    ) -> Self {
        Self {
            tracker: tracker_for(&publisher, &alignment),
            source,
            publisher,
            alignment,
            calibrated,
            frame: GrayImage::default(),
            seen: Seen::default(),
            send_frames: false,
            locked: false,
            blind_until_s: 0.0,
            wrong_size: None,
        }
    }

    pub fn run(mut self, orders: Receiver<Order>) -> Result<()> {
        let (start, mut last_frame) = (Instant::now(), Instant::now());
        loop {
            match orders.try_recv() {
                Ok(order) => self.obey(order)?,
                Err(TryRecvError::Disconnected) => return Ok(()),
                Err(TryRecvError::Empty) => {}
            }
            self.seen.timing = None;
            match self.source.next(&mut self.frame, WAIT) {
                Delivery::Frame { arrived } => {
                    last_frame = Instant::now();
                    self.handle(arrived.saturating_duration_since(start).as_secs_f64());
                    self.seen.timing = Some((arrived, last_frame.elapsed()));
                }
                Delivery::Nothing => {}
                Delivery::Ended => {
                    self.seen.ended = true;
                    std::thread::sleep(WAIT);
                }
            }
            self.publish(
                start.elapsed().as_secs_f64(),
                last_frame.elapsed() > STALLED,
            );
        }
    }

    fn obey(&mut self, order: Order) -> Result<()> {
        match order {
            Order::Align if self.calibrated => self.alignment.start_mending(&self.seen.models)?,
            Order::Align => {}
            Order::SendFrames(wanted) => self.send_frames = wanted,
            Order::Scene(outlook) => {
                self.publisher.outlook = *outlook;
                self.tracker = tracker_for(&self.publisher, &self.alignment);
                self.seen.models.clear();
            }
        }
        Ok(())
    }

    fn handle(&mut self, time_s: f64) {
        self.wrong_size = self
            .alignment
            .calibration
            .prepare(&mut self.frame)
            .err()
            .map(|error| error.to_string());
        if self.wrong_size.is_some() {
            return;
        }
        if self.alignment.prompt().is_some() {
            self.alignment.mend(&self.frame, time_s);
            self.tracker.set_camera(self.alignment.calibration.camera);
            self.blind_until_s = time_s + AFTERGLOW_S;
        } else if time_s >= self.blind_until_s {
            self.track(time_s);
        }
        if time_s > SETTLE_S && !std::mem::replace(&mut self.locked, true) {
            self.source.lock(Lock::All);
        }
    }

    fn track(&mut self, time_s: f64) {
        let markers = self
            .publisher
            .outlook
            .detector
            .follow(&self.frame, &self.tracker.expected());
        self.tracker.update(&self.frame, markers, time_s);
        self.seen.models = self.tracker.models().collect();
        self.seen.frame = self
            .send_frames
            .then(|| Arc::new((self.frame.clone(), markers.to_vec())));
        // A camera that is searching for its exposure or focus loses the dots without having moved.
        if self.calibrated && !self.seen.status.locking {
            self.alignment.watch(&self.frame, &self.seen.models, time_s);
        }
    }

    fn publish(&mut self, time_s: f64, stalled: bool) {
        let stall = stalled.then(|| {
            "The camera has stopped. The models stay where they were until it is back.".to_owned()
        });
        let mut status = self.source.status();
        status.warnings.extend(self.size_warnings());
        let seen = &mut self.seen;
        seen.notices = [
            stall,
            self.wrong_size.clone(),
            self.alignment.notice(time_s),
        ]
        .into_iter()
        .flatten()
        .collect();
        (seen.status, seen.bumped) = (status, self.alignment.bumped);
        seen.calibration = Some(self.alignment.calibration.clone());
        seen.prompt = self.alignment.prompt().filter(|_| !stalled);
        self.publisher.publish(seen.clone(), time_s);
    }

    fn size_warnings(&self) -> impl Iterator<Item = String> + '_ {
        self.tracker.wrong_sizes().filter(|_| self.calibrated).map(|(piece, ratio)| {
            let (name, looks) = (&self.publisher.outlook.stage.scene.pieces[piece].name, if ratio > 1.0 { "larger" } else { "smaller" });
            format!("The marker on \"{name}\" looks {looks} than the scene says; check its marker_mm and height_mm.")
        })
    }
}

fn tracker_for(publisher: &Publisher, alignment: &Alignment) -> Tracker {
    Tracker::new(Catalogue::new(
        &publisher.outlook.stage.scene,
        &publisher.outlook.vocabulary,
        alignment.calibration.camera,
    ))
}
