//! Hands the models' poses on: to the crowd, to the window, and to other programs.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use image::GrayImage;

use super::events::{Event, EventLog};
use super::tuio::TuioOut;
use crate::calibration::{Calibration, Prompt};
use crate::camera::CameraStatus;
use crate::detection::{Detector, Marker, Vocabulary};
use crate::render::Stage;
use crate::scene::{Layout, Scene};
use crate::threads::Offer;
use crate::tracking::{Tracked, layout_of};

/// What the main thread asks of the thread that finds the models.
pub enum Order {
    Align,
    /// Whether frames are wanted along with the poses.
    SendFrames(bool),
    /// The scene file was saved again.
    Scene(Box<Outlook>),
}

/// All that the finding of models needs of one scene.
pub struct Outlook {
    pub stage: Stage,
    pub vocabulary: Vocabulary,
    pub detector: Detector,
    pub layouts: Offer<Layout>,
    pub walking: Receiver<usize>,
}

/// What is known after one frame.
#[derive(Clone, Default)]
pub struct Seen {
    /// When the frame came, and how long its markers took. `None` if there was no frame.
    pub timing: Option<(Instant, Duration)>,
    pub models: Vec<Tracked>,
    /// The scene whose pieces `models` are.
    pub scene: Option<Arc<Scene>>,
    /// For the people at the table.
    pub notices: Vec<String>,
    /// With the warnings that only the operator needs.
    pub status: CameraStatus,
    pub bumped: bool,
    pub calibration: Option<Arc<Calibration>>,
    pub prompt: Option<Prompt>,
    pub frame: Option<Arc<(GrayImage, Vec<Marker>)>>,
    pub ended: bool,
}

pub struct Publisher {
    pub outlook: Outlook,
    seen: Offer<Seen>,
    events: Option<EventLog>,
    tuio: Option<TuioOut>,
    walking: usize,
    fault: Option<String>,
}

impl Publisher {
    pub fn new(
        outlook: Outlook,
        seen: Offer<Seen>,
        events: Option<EventLog>,
        tuio: Option<TuioOut>,
    ) -> Self {
        Self {
            outlook,
            seen,
            events,
            tuio,
            walking: 0,
            fault: None,
        }
    }

    pub fn publish(&mut self, mut seen: Seen, time_s: f64) {
        let stage = &self.outlook.stage;
        self.outlook
            .layouts
            .put(layout_of(&stage.scene, stage.siting, &seen.models));
        seen.scene = Some(stage.scene.clone());
        seen.status.warnings.extend(self.fault.clone());
        self.seen.put(seen.clone());
        if let Some(tuio) = &mut self.tuio {
            tuio.send(stage, &seen.models, time_s);
        }
        self.walking = self.outlook.walking.try_recv().unwrap_or(self.walking);
        if let (Some(events), Some(_)) = (&mut self.events, seen.timing) {
            let event = Event {
                time_s,
                walking: self.walking,
                corrupt_frames: seen.status.corrupt,
                bumped: seen.bumped,
                models: &seen.models,
            };
            if let Err(error) = events.write(&stage.scene, stage.siting, &event) {
                (self.events, self.fault) = (None, Some(error.to_string()));
            }
        }
    }
}
