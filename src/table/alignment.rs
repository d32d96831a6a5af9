//! Keeps camera and projector in agreement during a review.

use std::path::PathBuf;
use std::sync::Arc;

use image::GrayImage;

use super::measuring::NEWS_S;
use crate::calibration::{Bumped, Calibration, DriftMonitor, LightMeter, Prompt, Realignment};
use crate::scanning::Devices;
use crate::scene::OnTable;
use crate::tracking::Projector;

/// From projector to camera, for a calibration of the first format, which did not measure it.
const USUAL_DELAY_S: f64 = 0.25;

pub struct Alignment {
    pub calibration: Arc<Calibration>,
    pub bumped: bool,
    pub light: LightMeter,
    drift: DriftMonitor,
    /// Where a new calibration is saved.
    file: Option<PathBuf>,
    realignment: Option<Realignment>,
    /// The resting models when all was last well. If they seem to have moved, it was the camera that did.
    when_aligned: Vec<OnTable>,
    news: Option<(String, f64)>,
}

impl Alignment {
    pub fn new(calibration: Calibration, file: Option<PathBuf>) -> Self {
        let drift = DriftMonitor::new(&calibration, true);
        Self {
            calibration: Arc::new(calibration),
            bumped: false,
            light: LightMeter::default(),
            drift,
            file,
            realignment: None,
            when_aligned: Vec::new(),
            news: None,
        }
    }

    /// What the tracker may use of the projector.
    pub fn projector(&self) -> Projector {
        Projector {
            viewpoint: self.calibration.projector,
            delay_s: self.calibration.delay_s.unwrap_or(USUAL_DELAY_S),
        }
    }

    pub fn devices(&self) -> Devices {
        let Calibration {
            camera, projector, ..
        } = *self.calibration;
        let are_above = [camera.position, projector.position]
            .iter()
            .all(|eye| eye.is_some_and(|eye| eye.z > 0.0));
        Devices {
            camera,
            projector: are_above.then_some(projector),
            delay_s: self.projector().delay_s,
            light: self.light.range_for_patterns(),
        }
    }

    pub fn watch(&mut self, frame: &GrayImage, pieces: &[OnTable], time_s: f64) {
        let displaced_s = self.drift.displaced_s(frame, time_s);
        self.bumped = DriftMonitor::is_bump(displaced_s);
        // From under the glass, the projector cannot light markers that are on roofs.
        if self.calibration.projector.position.is_some() || self.calibration.camera.is_below() {
            self.light.measure(frame, &self.drift.seen, time_s);
        }
        if displaced_s == 0.0 {
            self.when_aligned = pieces
                .iter()
                .copied()
                .filter(|model| model.resting)
                .collect();
        }
    }

    pub fn start_realigning(&mut self, pieces: &[OnTable]) -> anyhow::Result<()> {
        let unmoved = |old: &&OnTable| {
            pieces.iter().any(|new| {
                !new.covered
                    && new.copy == old.copy
                    && new.pose.centre.distance_to(old.pose.centre) < 1.0
            })
        };
        let camera_is_firm =
            2 * self.when_aligned.iter().filter(unmoved).count() > self.when_aligned.len();
        let bumped = if camera_is_firm {
            Bumped::Projector
        } else {
            Bumped::Camera
        };
        self.realignment = Some(Realignment::new((*self.calibration).clone(), bumped)?);
        Ok(())
    }

    /// What the projector must show while the realignment lasts.
    pub fn prompt(&self) -> Option<Prompt> {
        self.realignment.as_ref().map(Realignment::prompt)
    }

    /// Takes a frame while the realignment lasts.
    pub fn realign(&mut self, frame: &GrayImage, time_s: f64) {
        let Some(outcome) = self
            .realignment
            .as_mut()
            .and_then(|realignment| realignment.see(frame, time_s).transpose())
        else {
            return;
        };
        let saved = outcome.and_then(|calibration| {
            (self.drift, self.bumped) = (DriftMonitor::new(&calibration, false), false);
            self.calibration = Arc::new(calibration);
            self.file
                .as_ref()
                .map_or(Ok(()), |file| self.calibration.save(file))
        });
        let news = saved.map_or_else(|error| error.to_string(), |()| "Aligned again.".to_owned());
        (self.realignment, self.news) = (None, Some((news, time_s)));
    }

    pub fn notice(&self, time_s: f64) -> Option<String> {
        let news = self
            .news
            .as_ref()
            .filter(|(_, since_s)| time_s - since_s < NEWS_S)
            .map(|(news, _)| news.clone());
        news.or_else(|| self.bumped.then(|| "The camera or the projector has moved. Lay down the Align card, or press A; the models can stay.".to_owned()))
    }
}
