//! The main thread: starts the others, and draws what they report.

use std::net::IpAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use crossbeam_channel::{Receiver, bounded};
use tracing::{info, warn};

use super::diagnosis::{Diagnoses, Evidence};
use super::events::EventLog;
use super::keys::{Naming, command_for, keys_notice};
use super::loader_thread::{Loader, LoaderOrder};
use super::operator::Operator;
use super::pacing::Pacing;
use super::publishing::{CameraOrder, Publisher, TrackedFrame};
use super::running_scene::{LoadedScene, RunningScene};
use super::sharing::Sharing;
use super::tuio::TuioOut;
use super::{Meters, PoseSource, PromptPainter, Screen};
use crate::calibration::{Calibration, DriftMonitor};
use crate::crowd::Settings;
use crate::detection::Engine;
use crate::display::Key;
use crate::geometry::{Point, TableMm};
use crate::render::{CameraAids, sentence_for};
use crate::review::{Handover, ReviewFolder};
use crate::scene::Scene;
use crate::threads::{Worker, newest};
use crate::tuio::TuioSender;

/// A warning whose figures keep changing must not flood the terminal.
const MOST_WARNINGS: usize = 200;
const TOO_SLOW: &str = "This computer cannot keep up with the crowd, so the clock runs slow.";

/// Whether the projector lights the whole table, so that markers can be read.
#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Lamp {
    /// While the room is dark
    #[default]
    Auto,
    On,
    Off,
}

#[derive(Clone, Default)]
pub struct Options {
    pub lamp: Lamp,
    pub crowd: Settings,
    pub detector: Engine,
    pub events: Option<PathBuf>,
    pub tuio_out: Option<String>,
    pub review: Option<ReviewFolder>,
    /// Where guests may join.
    pub share: Option<IpAddr>,
    /// Whether the scene is loaded again when one of its files is saved.
    pub follows_files: bool,
    pub operator: bool,
    pub head_start_s: f64,
    /// Where diagnoses go. If given, one is written at the end.
    pub diagnosis: Option<PathBuf>,
    /// The latest lines of the program's log.
    pub recent_log: Option<fn() -> String>,
}

pub struct Table {
    pub meters: Meters,
    options: Options,
    camera: Worker<CameraOrder>,
    frames: Receiver<TrackedFrame>,
    frame: TrackedFrame,
    scene: RunningScene,
    loader: Option<Loader>,
    scene_mistake: Option<String>,
    /// On a key that could do nothing, and when that was pressed.
    remark: Option<(&'static str, Instant)>,
    prompts: PromptPainter,
    drift_dots: Vec<(Point<TableMm>, f64)>,
    shows_camera: bool,
    shows_keys: bool,
    naming: Option<Naming>,
    operator: Option<Operator>,
    sharing: Option<Sharing>,
    diagnoses: Diagnoses,
    said: Vec<String>,
    pacing: Pacing,
}

impl Table {
    pub fn start(
        scene: Scene,
        poses: PoseSource,
        calibration: Calibration,
        options: Options,
    ) -> Result<Self> {
        let events = options
            .events
            .as_deref()
            .map(EventLog::create)
            .transpose()?;
        let tuio = options
            .tuio_out
            .as_deref()
            .map(TuioSender::to)
            .transpose()?;
        let start_loader =
            || Loader::start(scene.files.clone(), calibration.projector, options.clone());
        let loader = options.follows_files.then(start_loader).transpose()?;
        let loaded = LoadedScene::new(scene, calibration.projector, &options)?;
        let (hand_on, handover) = bounded(1);
        hand_on.send(Handover::from_folder(options.review.as_ref())?)?;
        let (scene, config) = RunningScene::start(loaded, handover, &options)?;
        let (to_window, frames) = newest();
        let publisher = Publisher::new(config, to_window, events, tuio.map(TuioOut));
        let table = Self {
            meters: Meters::default(),
            prompts: PromptPainter::new(calibration.projector.lens.size)?,
            drift_dots: match poses {
                PoseSource::Calibrated(..) => DriftMonitor::new(&calibration, true).dots,
                _ => Vec::new(),
            },
            shows_camera: matches!(poses, PoseSource::Uncalibrated(_)),
            shows_keys: false,
            naming: None,
            operator: options.operator.then(Operator::open).transpose()?,
            sharing: options
                .share
                .map(|address| Sharing::start(address, options.review.clone()))
                .transpose()?,
            diagnoses: Diagnoses::start(&options)?,
            camera: poses.start(publisher, calibration)?,
            frames,
            frame: TrackedFrame::default(),
            scene,
            loader,
            scene_mistake: None,
            remark: None,
            options,
            said: Vec::new(),
            pacing: Pacing::new(),
        };
        table.ask_for_frames();
        Ok(table)
    }

    /// Runs until the user stops it, and for `seconds` or else until the camera's stream ends.
    pub fn run(mut self, screen: &mut dyn Screen, seconds: Option<f64>) -> Result<()> {
        let (start, mut going_on) = (Instant::now(), Ok(true));
        while matches!(going_on, Ok(true))
            && seconds.map_or(!self.frame.ended, |seconds| {
                start.elapsed().as_secs_f64() < seconds
            })
        {
            going_on = self.frame(screen);
        }
        if self.frame.ended {
            info!("The camera's stream has ended.");
        }
        if self.frame.status.corrupt > 0 {
            warn!("Corrupt frames skipped: {}.", self.frame.status.corrupt);
        }
        going_on.and(self.stop())
    }

    /// Waits until a picture is due, and shows it. False when it is time to stop.
    pub fn frame(&mut self, screen: &mut dyn Screen) -> Result<bool> {
        let (arrived, start) = (self.wait(), Instant::now());
        self.follow_review();
        if let Some(sharing) = &self.sharing {
            let stage = self.scene.stage();
            sharing
                .guests
                .show(&stage.scene, stage.space, &self.scene.published.view)
                .into_iter()
                .for_each(|command| self.scene.command(command));
        }
        let warnings = self.warnings();
        let shown: Vec<_> = (self
            .naming
            .iter()
            .map(Naming::prompt)
            .chain(warnings.clone()))
        .collect();
        let aids = CameraAids {
            drift_dots: &self.drift_dots,
            speckles: &self.frame.speckles,
            stripes: &self.frame.stripes,
            lamp: self.options.lamp == Lamp::On
                || self.options.lamp == Lamp::Auto && self.frame.is_dark,
        };
        let picture = match &self.frame.prompt {
            Some(prompt) => self.prompts.draw(prompt),
            None => (self.scene).draw(&self.frame.pieces, &shown, aids),
        };
        let picture = match self
            .sharing
            .as_mut()
            .filter(|_| self.frame.prompt.is_none())
        {
            Some(sharing) => sharing.with_invitation(picture),
            None => picture,
        };
        self.meters.drawing.add(start.elapsed());
        screen.show(picture)?;
        if let Some(arrived) = arrived {
            self.meters.delay.add(arrived.elapsed());
        }
        self.meters.picture_stages.add(&self.scene.painter.stages);
        self.meters.log_now_and_then();
        self.tell_operator(warnings)?;
        let Some(mut keys) = screen.keys() else {
            return Ok(false);
        };
        let typed = screen.typed(self.naming.is_some());
        if let Some(naming) = &mut self.naming
            && let Some(command) = naming.take(&typed, &std::mem::take(&mut keys))
        {
            self.scene.command(command);
            self.naming = None;
        }
        let pointer =
            (screen.pointer()).map(|pixel| self.scene.stage().projector.on_table(pixel, 0.0));
        keys.into_iter()
            .try_for_each(|key| self.press(key, pointer))?;
        self.follow_scene_file(screen)?;
        let loader_failed = (self.loader.iter()).any(|loader| loader.worker.has_ended());
        Ok(!self.camera.has_ended() && !self.scene.has_failed() && !loader_failed)
    }

    #[cfg(feature = "internals")]
    pub fn guests_address(&self) -> Option<&str> {
        self.sharing
            .as_ref()
            .map(|sharing| sharing.guests.address())
    }

    #[cfg(feature = "internals")]
    pub fn view(&self) -> &crate::review::View {
        self.scene.view()
    }

    pub fn stop(self) -> Result<()> {
        if self.options.diagnosis.is_some() {
            self.diagnose();
        }
        let stopped = (self.diagnoses.stop())
            .and(self.camera.stop())
            .and(self.scene.stop());
        stopped.and(self.loader.map_or(Ok(()), |loader| loader.worker.stop()))
    }

    /// Waits until a picture is due. Returns when the newest camera frame came.
    fn wait(&mut self) -> Option<Instant> {
        let mut arrived = None;
        while let Ok(frame) = self.frames.recv_deadline(self.pacing.deadline()) {
            let mut at_once = Instant::now() >= self.pacing.deadline();
            if let Some((came, took)) = frame.timing {
                self.meters.detection.add(took);
                self.meters.frame_stages.add(&frame.stages);
                arrived = Some(came);
                at_once |= self.pacing.poses_came(frame.pieces != self.frame.pieces);
            }
            self.take(frame);
            if at_once {
                break;
            }
        }
        self.pacing.picture_starts();
        arrived
    }

    fn take(&mut self, mut frame: TrackedFrame) {
        if let (true, Some(picture), Some(_)) = (self.shows_camera, &frame.picture, frame.timing) {
            self.scene.painter.show_behind(&picture.0);
        }
        if let (Some(old), Some(new)) = (&self.frame.calibration, &frame.calibration)
            && !Arc::ptr_eq(old, new)
        {
            self.scene.realign(new.projector);
            self.order_loader(LoaderOrder::Realign(Box::new(new.projector)));
            self.drift_dots = DriftMonitor::new(new, true).dots;
        }
        // The camera thread may be a frame behind a new scene.
        if !(frame.site.iter()).any(|site| Arc::ptr_eq(site, self.scene.stage().scene.plain_site()))
        {
            frame.pieces.clear();
        }
        self.frame = frame;
    }

    fn follow_review(&mut self) {
        let alignments = self.scene.published.alignments;
        if self.scene.update() {
            self.meters.step_stages.add(&self.scene.published.stages);
        }
        if self.scene.published.alignments > alignments {
            self.camera.order(CameraOrder::Align);
        }
    }

    /// A saved scene takes the old one's place, unless it has a mistake in it.
    fn follow_scene_file(&mut self, screen: &mut dyn Screen) -> Result<()> {
        let loaded = match (self.loader.as_ref()).and_then(|loader| loader.loaded.try_recv().ok()) {
            Some(Ok(loaded)) => loaded,
            Some(Err(error)) => {
                self.scene_mistake = Some(format!("{error:#} The scene before it keeps running."));
                return Ok(());
            }
            None => return Ok(()),
        };
        let (scene, config) = RunningScene::start(loaded, self.scene.hand_on(), &self.options)?;
        self.camera.order(CameraOrder::Scene(Box::new(config)));
        self.frame.pieces.clear();
        // The same mistake, made again, is worth saying again.
        (self.scene_mistake, self.said) = (None, Vec::new());
        let old = std::mem::replace(&mut self.scene, scene);
        self.order_loader(LoaderOrder::Retire(Box::new(old)));
        // The projector may have been aligned anew during the loading.
        if let Some(calibration) = &self.frame.calibration
            && calibration.projector != self.scene.stage().projector
        {
            self.scene.realign(calibration.projector);
        }
        screen.restage(&self.scene.stage().scene)
    }

    fn order_loader(&self, order: LoaderOrder) {
        if let Some(loader) = &self.loader {
            loader.worker.order(order);
        }
    }

    /// For the people at the table, besides the review's own notices.
    fn warnings(&mut self) -> Vec<String> {
        (self
            .scene_mistake
            .iter()
            .chain(&self.frame.notices)
            .chain(&self.frame.news)
            .cloned())
        .chain(self.scene.published.too_slow.then(|| TOO_SLOW.to_owned()))
        .chain(
            self.remark
                .filter(|remark| remark.1.elapsed().as_secs() < 5)
                .map(|remark| remark.0.to_owned()),
        )
        .chain(self.diagnoses.news())
        .chain(self.shows_keys.then(keys_notice))
        .collect()
    }

    /// Each warning goes to the log once, and stays in the operator's window while it holds.
    fn tell_operator(&mut self, mut warnings: Vec<String>) -> Result<()> {
        warnings.retain(|warning| !self.frame.news.contains(warning));
        warnings.extend(self.scene.view().notices.iter().map(sentence_for));
        warnings.extend_from_slice(&self.frame.status.warnings);
        for warning in &warnings {
            if !self.said.contains(warning) && self.said.len() < MOST_WARNINGS {
                warn!("{warning}");
                self.said.push(warning.clone());
            }
        }
        let Some(operator) = &mut self.operator else {
            return Ok(());
        };
        let (site, crowd) = (&self.scene.stage().scene, &self.scene.view().crowd);
        operator.update(site, &self.frame, crowd, &self.meters, &warnings)?;
        let keys = operator.keys().unwrap_or(vec![Key::O]);
        keys.into_iter().try_for_each(|key| self.press(key, None))
    }

    fn press(&mut self, key: Key, pointer: Option<Point<TableMm>>) -> Result<()> {
        match (key, command_for(key, pointer, self.scene.stage().space)) {
            (_, Some(command)) => self.scene.command(command),
            (Key::H | Key::F1, _) => self.shows_keys ^= true,
            (Key::N, _) => self.naming = Some(Naming::default()),
            (Key::I, _) => self.sharing.iter_mut().for_each(Sharing::toggle_invitation),
            (Key::D, _) => self.diagnose(),
            (Key::K, _) => self.keep_spares(),
            (Key::O, _) => {
                self.operator = self.operator.is_none().then(Operator::open).transpose()?;
                self.ask_for_frames();
            }
            _ => {}
        }
        Ok(())
    }

    /// Adds the measured spares on the table to the scene's file, which is then loaded again.
    fn keep_spares(&mut self) {
        let (scene, mut layout) = (&self.scene.stage().scene, self.scene.view().rested.clone());
        layout.pieces.retain(|placed| {
            (scene.pieces[placed.piece].code())
                .is_some_and(|marker| scene.spares.form_of(marker).is_some())
        });
        let text = scene
            .arranged(layout, scene.preset.clone())
            .spares_as_text();
        let remark = match (text.is_empty(), &self.loader) {
            (true, _) => "There is no measured spare on the table to keep.",
            (_, None) => {
                "This scene has no file to keep a spare in; make one with `crowdtable init`."
            }
            _ => return self.order_loader(LoaderOrder::Append(text)),
        };
        self.remark = Some((remark, Instant::now()));
    }

    fn diagnose(&self) {
        let (lend, frames) = bounded(1);
        self.camera.order(CameraOrder::LendRecentFrames(lend));
        self.meters.log();
        self.diagnoses.write(Evidence {
            scene: self.scene.stage().scene.clone(),
            calibration: self
                .frame
                .calibration
                .clone()
                .filter(|_| !self.shows_camera),
            status: self.frame.status.clone(),
            frames,
        });
    }

    fn ask_for_frames(&self) {
        (self.camera).order(CameraOrder::SendPictures(
            self.operator.is_some() || self.shows_camera,
        ));
    }
}
