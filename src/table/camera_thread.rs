//! The camera thread: frames in, poses out.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use crossbeam_channel::{Receiver, TryRecvError};
use image::GrayImage;
use tracing::{debug, trace};

use super::alignment::Alignment;
use super::diagnosis::RecentFrames;
use super::disguise_watch::DisguiseWatch;
use super::exposure_watch::ExposureWatch;
use super::measuring::{AFTERGLOW_S, Measuring};
use super::publishing::{CameraOrder, Publisher, TrackedFrame};
use crate::camera::{Delivery, FrameSource, Tint};
use crate::detection::Disguise;
use crate::scene::{OnTable, Site};
use crate::tracking::{PieceCatalogue, Tracker};

/// Also how soon an order is heard while no frames come.
const WAIT: Duration = Duration::from_millis(100);
const STALLED: Duration = Duration::from_millis(1500);

pub struct CameraThread {
    source: Box<dyn FrameSource>,
    publisher: Publisher,
    tracker: Tracker,
    measuring: Measuring,
    alignment: Alignment,
    /// False when the camera's picture stands in for the table.
    calibrated: bool,
    picture: GrayImage,
    recent: RecentFrames,
    tracked: TrackedFrame,
    sends_pictures: bool,
    tint: Option<Tint>,
    exposure: ExposureWatch,
    disguise: DisguiseWatch,
    blind_until_s: f64,
    wrong_size: Option<String>,
}

impl CameraThread {
    pub fn new(
        source: Box<dyn FrameSource>,
        publisher: Publisher,
        alignment: Alignment,
        calibrated: bool,
    ) -> Result<Self> {
        let mut tracker = tracker_for(&publisher, &alignment);
        Ok(Self {
            measuring: Measuring::start(&publisher.config.stage.scene, Vec::new(), &mut tracker)?,
            tracker,
            source,
            publisher,
            alignment,
            calibrated,
            picture: GrayImage::default(),
            recent: RecentFrames::default(),
            tracked: TrackedFrame::default(),
            sends_pictures: false,
            tint: None,
            exposure: ExposureWatch::default(),
            disguise: DisguiseWatch::default(),
            blind_until_s: 0.0,
            wrong_size: None,
        })
    }

    pub fn run(mut self, orders: Receiver<CameraOrder>) -> Result<()> {
        let (start, mut last_frame) = (Instant::now(), Instant::now());
        loop {
            match orders.try_recv() {
                Ok(order) => self.obey(order)?,
                Err(TryRecvError::Disconnected) => return Ok(()),
                Err(TryRecvError::Empty) => {}
            }
            self.tracked.timing = None;
            match self.source.next(&mut self.picture, WAIT) {
                Delivery::Frame { arrived } => {
                    last_frame = Instant::now();
                    self.tracked.stages.restart_from(arrived);
                    self.tracked.stages.lap("decode");
                    self.handle(arrived.saturating_duration_since(start).as_secs_f64())?;
                    self.tracked.timing = Some((arrived, last_frame.elapsed()));
                }
                Delivery::Nothing => {}
                Delivery::Ended => {
                    self.tracked.ended = true;
                    std::thread::sleep(WAIT);
                }
            }
            self.publish(
                start.elapsed().as_secs_f64(),
                last_frame.elapsed() > STALLED,
            );
        }
    }

    fn obey(&mut self, order: CameraOrder) -> Result<()> {
        match order {
            CameraOrder::Align if self.calibrated => {
                self.alignment.start_realigning(&self.tracked.pieces)?
            }
            CameraOrder::Align => {}
            CameraOrder::SendPictures(wanted) => self.sends_pictures = wanted,
            CameraOrder::LendRecentFrames(lend) => drop(lend.send(self.recent.clone())),
            CameraOrder::Scene(config) => {
                debug!("The scene is new, so every piece is looked for anew");
                self.publisher.config = *config;
                self.start_afresh()?;
            }
        }
        Ok(())
    }

    fn start_afresh(&mut self) -> Result<()> {
        self.tracker = tracker_for(&self.publisher, &self.alignment);
        let forms = std::mem::take(&mut self.measuring.forms);
        self.measuring =
            Measuring::start(&self.publisher.config.stage.scene, forms, &mut self.tracker)?;
        self.tracked.pieces.clear();
        Ok(())
    }

    fn handle(&mut self, time_s: f64) -> Result<()> {
        self.recent.add(&self.picture, time_s);
        self.wrong_size = self
            .alignment
            .calibration
            .prepare(&mut self.picture)
            .err()
            .map(|error| error.to_string());
        self.tracked.stages.lap("prepare");
        if self.wrong_size.is_some() {
            return Ok(());
        }
        if let Some(disguise) = self.disguise.found {
            disguise.undo(&mut self.picture);
        }
        self.tint = self.source.tint().cloned();
        if let Some(tint) = &mut self.tint
            && self.alignment.calibration.mirrored
                != (self.disguise.found == Some(Disguise::Mirrored))
        {
            tint.mirror(self.picture.width());
        }
        if self.alignment.prompt().is_some() {
            self.alignment.realign(&self.picture, time_s);
            let projector = self.alignment.projector();
            self.tracker
                .set_devices(self.alignment.calibration.camera, Some(projector));
            self.blind_until_s = time_s + projector.delay_s + AFTERGLOW_S;
        } else if time_s >= self.blind_until_s {
            self.track(time_s)?;
            // Stripes would be locked in.
            if self.tracked.stripes.is_empty()
                && let Some(lock) =
                    (self.exposure).lock_due(&self.picture, self.tracked.status.locking, time_s)
            {
                self.source.lock(lock);
            }
        }
        ensure!(!self.measuring.has_failed(), "The measuring thread failed.");
        Ok(())
    }

    fn track(&mut self, time_s: f64) -> Result<()> {
        let config = &mut self.publisher.config;
        let markers = config
            .detector
            .follow(&self.picture, &self.tracker.expected());
        if (self.disguise).look(&self.picture, markers, &config.marker_set, time_s) {
            // Whatever was read so far was misread.
            return self.start_afresh();
        }
        self.tracked.stages.lap("detect");
        trace!(?markers);
        self.tracker
            .update(&self.picture, self.tint.as_ref(), markers, time_s);
        self.tracked.speckles = self.tracker.speckles();
        if !self.tracked.status.locking {
            (self.measuring).see(
                &self.picture,
                &config.stage.scene,
                &mut self.tracker,
                self.alignment.devices(),
                time_s,
            );
        }
        (self.tracked.stripes, self.tracked.forms) =
            (self.measuring.stripes(), self.measuring.forms.clone());
        let pieces: Vec<_> = self.tracker.pieces().collect();
        log_changes(&config.stage.scene, &self.tracked.pieces, &pieces);
        self.tracked.pieces = pieces;
        self.tracked.picture = self
            .sends_pictures
            .then(|| Arc::new((self.picture.clone(), markers.to_vec())));
        self.tracked.stages.lap("track");
        // A camera that is searching for its exposure or focus loses the dots without having moved.
        if self.calibrated && !self.tracked.status.locking {
            self.alignment
                .watch(&self.picture, &self.tracked.pieces, time_s);
        }
        self.tracked.stages.lap("drift");
        Ok(())
    }

    fn publish(&mut self, time_s: f64, stalled: bool) {
        let mut status = self.source.status();
        let stall = stalled.then(|| match &status.refusal {
            Some(refusal) => format!("{refusal} The models stay where they were."),
            None => "The camera has stopped. The models stay where they were until it is back."
                .to_owned(),
        });
        status.warnings.extend(self.disguise.warning());
        status.warnings.extend(self.size_warnings());
        status.warnings.extend_from_slice(&self.measuring.doubts);
        let tracked = &mut self.tracked;
        tracked.notices = [
            stall,
            self.wrong_size.clone(),
            self.alignment.notice(time_s),
        ]
        .into_iter()
        .flatten()
        .chain(self.measuring.notices(&self.publisher.config.stage.scene))
        .collect();
        tracked.news = self.measuring.news();
        (tracked.status, tracked.bumped) = (status, self.alignment.bumped);
        if std::mem::replace(&mut tracked.is_dark, self.alignment.light.is_dark) != tracked.is_dark
        {
            debug!(
                "The room is {}",
                if tracked.is_dark { "dark" } else { "lit" }
            );
        }
        if stalled {
            (tracked.speckles, tracked.stripes) = Default::default();
        }
        tracked.calibration = Some(self.alignment.calibration.clone());
        tracked.prompt = self.alignment.prompt().filter(|_| !stalled);
        self.publisher.publish(tracked.clone(), time_s);
    }

    fn size_warnings(&self) -> impl Iterator<Item = String> + '_ {
        self.tracker.wrong_sizes().filter(|_| self.calibrated).map(|(piece, ratio)| {
            let (name, looks) = (&self.publisher.config.stage.scene.pieces[piece].name, if ratio > 1.0 { "larger" } else { "smaller" });
            format!("The marker on \"{name}\" looks {looks} than the scene says; check its marker_mm and height_mm.")
        })
    }
}

fn tracker_for(publisher: &Publisher, alignment: &Alignment) -> Tracker {
    Tracker::new(
        PieceCatalogue::new(
            &publisher.config.stage.scene,
            &publisher.config.marker_set,
            alignment.calibration.camera,
        ),
        Some(alignment.projector()),
    )
}

fn log_changes(site: &Site, before: &[OnTable], now: &[OnTable]) {
    let find = |pieces: &[OnTable], copy| pieces.iter().copied().find(|piece| piece.copy == copy);
    for piece in before
        .iter()
        .chain(now.iter().filter(|new| find(before, new.copy).is_none()))
    {
        let change = match [before, now].map(|pieces| find(pieces, piece.copy)) {
            [None, _] => "appeared",
            [_, None] => "is gone",
            [Some(old), Some(new)] if !old.is_lifted() && new.is_lifted() => "is lifted",
            [Some(old), Some(new)] if old.is_lifted() && !new.is_lifted() => "is put down",
            [Some(old), Some(new)] if old.covered == new.covered => continue,
            [Some(old), _] if old.covered => "is in view again",
            _ => "is covered",
        };
        let (name, at) = (
            &site.pieces[piece.piece].name,
            find(now, piece.copy).unwrap_or(*piece).pose.centre,
        );
        debug!("{name:?} {change} at {:.0}, {:.0} mm", at.x, at.y);
    }
}
