//! A folder from which somebody elsewhere can see why a table misbehaves, and run it again.

use std::collections::VecDeque;
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, unbounded};
use image::{GrayImage, ImageFormat};
use tracing::info;

use super::Options;
use crate::calibration::Calibration;
use crate::camera::{CameraStatus, timed_name};
use crate::files::{for_a_shell, next_numbered_folder, write_atomically};
use crate::review::write_scene_copy;
use crate::scene::Scene;
use crate::threads::{Worker, yield_to_the_table};

/// About ten frames a second are kept, for four seconds or as long as the memory lasts.
const LEAST_GAP_S: f64 = 0.09;
const KEPT_S: f64 = 4.0;
const MOST_BYTES: usize = 84_000_000;
const NEWS: Duration = Duration::from_secs(8);

/// The camera's latest frames as it delivered them, each with its time.
#[derive(Clone, Default)]
pub struct RecentFrames(VecDeque<(f64, Arc<GrayImage>)>);

impl RecentFrames {
    pub fn add(&mut self, frame: &GrayImage, time_s: f64) {
        if (self.0.back()).is_some_and(|(last_s, _)| time_s - last_s < LEAST_GAP_S) {
            return;
        }
        let is_full = (self.0.len() + 1) * frame.len() > MOST_BYTES;
        let oldest = (self.0).pop_front_if(|(first_s, _)| is_full || time_s - *first_s > KEPT_S);
        let mut kept = oldest
            .and_then(|(_, kept)| Arc::into_inner(kept))
            .unwrap_or_default();
        kept.clone_from(frame);
        self.0.push_back((time_s, Arc::new(kept)));
    }
}

pub struct Evidence {
    pub scene: Scene,
    pub calibration: Option<Arc<Calibration>>,
    pub status: CameraStatus,
    /// Nothing comes if there is no camera.
    pub frames: Receiver<RecentFrames>,
}

/// Writes them on a thread of its own.
pub struct Diagnoses {
    worker: Worker<Evidence, Result<()>>,
    outcomes: Receiver<String>,
    news: Option<(String, Instant)>,
}

impl Diagnoses {
    pub fn start(options: &Options) -> Result<Self> {
        let in_review = options
            .review
            .as_ref()
            .map(|folder| folder.0.join("diagnosis"));
        let parent = options.diagnosis.clone().or(in_review);
        let (recent_log, is_required) = (options.recent_log, options.diagnosis.is_some());
        let parent = parent.unwrap_or_else(|| "crowdtable-diagnosis".into());
        let (report, outcomes) = unbounded();
        let work = move |orders: Receiver<Evidence>| {
            yield_to_the_table();
            let mut last = Ok(());
            for evidence in orders {
                let written =
                    evidence.write(&parent, &recent_log.map(|log| log()).unwrap_or_default());
                drop(report.send(match &written {
                    Ok(folder) => format!("The diagnosis is in {}.", folder.display()),
                    Err(error) => format!("{error:#}"),
                }));
                last = written.map(drop);
            }
            Ok(if is_required { last } else { Ok(()) })
        };
        Ok(Self {
            worker: Worker::start("diagnosis", work)?,
            outcomes,
            news: None,
        })
    }

    pub fn write(&self, evidence: Evidence) {
        self.worker.order(evidence);
    }

    /// What became of the last one, for a few seconds.
    pub fn news(&mut self) -> Option<String> {
        if let Ok(outcome) = self.outcomes.try_recv() {
            self.news = Some((outcome, Instant::now()));
        }
        let (news, since) = self.news.as_ref()?;
        (since.elapsed() < NEWS).then(|| news.clone())
    }

    pub fn stop(self) -> Result<()> {
        self.worker.stop()?
    }
}

impl Evidence {
    /// Into the next of `parent/001`, `002` and so on.
    fn write(self, parent: &Path, log: &str) -> Result<PathBuf> {
        let frames = self
            .frames
            .recv_timeout(Duration::from_secs(5))
            .unwrap_or_default()
            .0;
        let no_room = || {
            format!(
                "Cannot write a diagnosis in {}; choose another folder with --diagnosis",
                parent.display()
            )
        };
        let folder = next_numbered_folder(parent).with_context(no_room)?;
        write_scene_copy(&self.scene, &folder.join("scene.toml"))?;
        if let Some(calibration) = &self.calibration {
            calibration.save(&folder.join("calibration.toml"))?;
        }
        let (version, system) = (env!("CARGO_PKG_VERSION"), std::env::consts::OS);
        let CameraStatus {
            name,
            corrupt,
            dropped,
            controls,
            ..
        } = &self.status;
        let log = format!(
            "crowdtable {version} on {system}\nCamera: {name}; {corrupt} frames corrupt, {dropped} skipped; controls {controls:?}\n\n{log}"
        );
        write_atomically(&folder.join("log.txt"), log.as_bytes())?;
        let Some(&(first_s, _)) = frames.front() else {
            info!(
                "Wrote {}, with no frames, as no camera has given any.",
                folder.display()
            );
            return Ok(folder);
        };
        std::fs::create_dir(folder.join("frames")).with_context(no_room)?;
        for (time_s, frame) in &frames {
            let mut png = Cursor::new(Vec::new());
            frame.write_to(&mut png, ImageFormat::Png)?;
            write_atomically(
                &folder.join("frames").join(timed_name(time_s - first_s)),
                png.get_ref(),
            )?;
        }
        let path = |name| for_a_shell(&folder.join(name));
        let calibration =
            (self.calibration).map(|_| format!(" --calibration {}", path("calibration.toml")));
        info!(
            "Wrote {}. To play it again:\n  crowdtable run {} --camera {}{} --no-record",
            folder.display(),
            path("scene.toml"),
            path("frames"),
            calibration.unwrap_or_default()
        );
        Ok(folder)
    }
}
