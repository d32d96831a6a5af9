//! Hands the models' poses on: to the review, to the window, and to other programs.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender};
use image::GrayImage;

use super::diagnosis::RecentFrames;
use super::events::{Event, EventLog};
use super::tuio::TuioOut;
use crate::calibration::{Calibration, Prompt};
use crate::camera::CameraStatus;
use crate::detection::{Detector, Marker, MarkerSet};
use crate::render::Stage;
use crate::scanning::Stripes;
use crate::scene::{Form, OnTable, Site};
use crate::threads::{NewestSender, Stages};
use crate::tracking::{Lead, Speckle};

/// What the main thread asks of the thread that finds the models.
pub enum CameraOrder {
    Align,
    /// Whether the camera's pictures are wanted along with the poses.
    SendPictures(bool),
    LendRecentFrames(Sender<RecentFrames>),
    /// The scene file was saved again.
    Scene(Box<TrackingConfig>),
}

/// The pieces on the table, and the forms of the spares that have been measured.
pub type Seen = (Vec<OnTable>, Vec<(u32, Form)>);

/// All that the finding of models needs of one scene.
pub struct TrackingConfig {
    pub stage: Stage,
    pub marker_set: MarkerSet,
    pub detector: Detector,
    pub to_review: NewestSender<Seen>,
    pub walking: Receiver<usize>,
}

/// What is known after one frame.
#[derive(Clone, Default)]
pub struct TrackedFrame {
    /// When the frame came, and how long its markers took. `None` if there was no frame.
    pub timing: Option<(Instant, Duration)>,
    pub stages: Stages,
    pub pieces: Vec<OnTable>,
    /// The site whose pieces `pieces` are.
    pub site: Option<Arc<Site>>,
    /// For the people at the table.
    pub notices: Vec<String>,
    /// The same, but nothing is wrong.
    pub news: Vec<String>,
    /// With the warnings that only the operator needs.
    pub status: CameraStatus,
    pub bumped: bool,
    /// Whether the room gives too little light to read markers by.
    pub is_dark: bool,
    pub speckles: Vec<Speckle>,
    pub stripes: Vec<Stripes>,
    /// Of the spares that have been measured, with their markers.
    pub forms: Vec<(u32, Form)>,
    pub calibration: Option<Arc<Calibration>>,
    pub prompt: Option<Prompt>,
    pub picture: Option<Arc<(GrayImage, Vec<Marker>)>>,
    pub ended: bool,
}

pub struct Publisher {
    pub config: TrackingConfig,
    to_window: NewestSender<TrackedFrame>,
    events: Option<EventLog>,
    tuio: Option<TuioOut>,
    lead: Lead,
    walking: usize,
    fault: Option<String>,
}

impl Publisher {
    pub fn new(
        config: TrackingConfig,
        to_window: NewestSender<TrackedFrame>,
        events: Option<EventLog>,
        tuio: Option<TuioOut>,
    ) -> Self {
        Self {
            config,
            to_window,
            events,
            tuio,
            lead: Lead::default(),
            walking: 0,
            fault: None,
        }
    }

    pub fn publish(&mut self, mut frame: TrackedFrame, time_s: f64) {
        let stage = &self.config.stage;
        self.config
            .to_review
            .put((frame.pieces.clone(), frame.forms.clone()));
        frame.site = Some(stage.scene.site.clone());
        frame.status.warnings.extend(self.fault.clone());
        let mut drawn = frame.clone();
        if let Some(delay_s) = frame
            .calibration
            .as_ref()
            .and_then(|calibration| calibration.delay_s)
        {
            self.lead.apply(&mut drawn.pieces, time_s, delay_s);
        }
        self.to_window.put(drawn);
        if let Some(tuio) = &mut self.tuio {
            tuio.send(stage, &frame.pieces, time_s);
        }
        self.walking = self.config.walking.try_recv().unwrap_or(self.walking);
        if let (Some(events), Some(_)) = (&mut self.events, frame.timing) {
            let event = Event {
                time_s,
                walking: self.walking,
                corrupt_frames: frame.status.corrupt,
                bumped: frame.bumped,
                pieces: &frame.pieces,
                forms: &frame.forms,
            };
            if let Err(error) = events.write(&stage.scene, stage.space, &event) {
                (self.events, self.fault) = (None, Some(error.to_string()));
            }
        }
    }
}
