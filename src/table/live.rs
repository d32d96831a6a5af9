//! The main thread: starts the others, and draws what they report.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use crossbeam_channel::Receiver;

use super::events::EventLog;
use super::operator::Operator;
use super::pacing::Pacing;
use super::publishing::{Order, Publisher, Seen};
use super::scene_watch::SceneWatch;
use super::showing::Showing;
use super::tuio::TuioOut;

use super::{Eye, Meters, PromptPainter, Screen};
use crate::calibration::{Calibration, Witnesses};
use crate::messages::tell;

use crate::crowd::Settings;
use crate::detection::Engine;
use crate::display::Key;
use crate::export::tuio::TuioSender;
use crate::files::Neighbours;
use crate::geometry::{Point, TableMm};
use crate::review::ReviewFolder;
use crate::scene::Scene;
use crate::threads::{Worker, newest};

/// A warning whose figures keep changing must not flood the terminal.
const MOST_WARNINGS: usize = 200;

#[derive(Clone, Default)]
pub struct Options {
    pub crowd: Settings,
    pub detector: Engine,
    pub events: Option<PathBuf>,
    pub tuio_out: Option<String>,
    pub review: Option<ReviewFolder>,
    /// Whether the scene is loaded again when one of its files is saved.
    pub follows_files: bool,
    pub operator: bool,
    pub head_start_s: f64,
}

pub struct Table {
    pub meters: Meters,
    options: Options,
    eye: Worker<Order>,
    sights: Receiver<Seen>,
    seen: Seen,
    showing: Showing,
    scene_watch: Option<SceneWatch>,
    scene_mistake: Option<String>,
    prompts: PromptPainter,
    witnesses: Vec<(Point<TableMm>, f64)>,
    shows_camera: bool,
    operator: Option<Operator>,
    said: Vec<String>,
    pacing: Pacing,
}

impl Table {
    pub fn start(
        scene: Scene,
        eye: Eye,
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
            .transpose()?
            .map(TuioOut);
        let scene_watch = options
            .follows_files
            .then(|| SceneWatch::new(scene.files.clone()));
        let (showing, outlook) = Showing::start(scene, calibration.projector, &options)?;
        let (seen, sights) = newest();
        let publisher = Publisher::new(outlook, seen, events, tuio);
        let table = Self {
            meters: Meters::default(),
            prompts: PromptPainter::new(calibration.projector.lens.size)?,
            witnesses: if matches!(eye, Eye::Calibrated(..)) {
                Witnesses::new(&calibration, true).dots
            } else {
                Vec::new()
            },
            shows_camera: matches!(eye, Eye::Uncalibrated(_)),
            operator: options.operator.then(Operator::open).transpose()?,
            eye: eye.start(publisher, calibration)?,
            sights,
            seen: Seen::default(),
            showing,
            scene_watch,
            scene_mistake: None,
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
            && seconds.map_or(!self.seen.ended, |seconds| {
                start.elapsed().as_secs_f64() < seconds
            })
        {
            going_on = self.frame(screen);
        }
        if self.seen.ended {
            tell!("The camera's stream has ended.");
        }
        if self.seen.status.corrupt > 0 {
            tell!("Corrupt frames skipped: {}.", self.seen.status.corrupt);
        }
        going_on.and(self.stop())
    }

    /// Waits until a picture is due, and shows it. False when it is time to stop.
    pub fn frame(&mut self, screen: &mut dyn Screen) -> Result<bool> {
        let (arrived, start) = (self.wait()?, Instant::now());
        self.showing.update(&self.seen.models);
        let notices: Vec<String> = self
            .scene_mistake
            .iter()
            .chain(&self.seen.notices)
            .cloned()
            .chain(self.showing.notices(&self.seen.models))
            .collect();
        let picture = match &self.seen.prompt {
            Some(prompt) => self.prompts.draw(prompt),
            None => self
                .showing
                .draw(&self.seen.models, &notices, &self.witnesses),
        };
        self.meters.drawing.add(start.elapsed());
        screen.show(picture)?;
        if let Some(arrived) = arrived {
            self.meters.delay.add(arrived.elapsed());
        }
        self.tell_operator(notices)?;
        let Some(keys) = screen.keys() else {
            return Ok(false);
        };
        let pointer = screen
            .pointer()
            .map(|pixel| self.showing.stage().projector.on_table(pixel, 0.0));
        keys.into_iter()
            .try_for_each(|key| self.press(key, pointer))?;
        if std::mem::take(&mut self.showing.review.wants_alignment) {
            self.eye.order(Order::Align);
        }
        self.follow_scene_file(screen)?;
        Ok(!self.eye.has_ended() && !self.showing.has_failed())
    }

    #[cfg(feature = "internals")]
    pub fn crowd(&self) -> &crate::crowd::Snapshot {
        self.showing.crowd()
    }

    pub fn stop(self) -> Result<()> {
        self.eye.stop().and(self.showing.stop())
    }

    /// Waits until a picture is due. Returns when the newest camera frame came.
    fn wait(&mut self) -> Result<Option<Instant>> {
        let mut arrived = None;
        while let Ok(seen) = self.sights.recv_deadline(self.pacing.deadline()) {
            let mut at_once = Instant::now() >= self.pacing.deadline();
            if let Some((came, took)) = seen.timing {
                self.meters.detection.add(took);
                arrived = Some(came);
                at_once |= self.pacing.poses_came(seen.models != self.seen.models);
            }
            self.take(seen)?;
            if at_once {
                break;
            }
        }
        self.pacing.picture_starts();
        Ok(arrived)
    }

    fn take(&mut self, mut seen: Seen) -> Result<()> {
        if let (true, Some(frame), Some(_)) = (self.shows_camera, &seen.frame, seen.timing) {
            self.showing.painter.show_behind(&frame.0);
        }
        if let (Some(old), Some(new)) = (&self.seen.calibration, &seen.calibration)
            && !Arc::ptr_eq(old, new)
        {
            self.showing.realign(new.projector)?;
            self.witnesses = Witnesses::new(new, true).dots;
        }
        // The camera thread may be a frame behind a new scene.
        if !seen
            .scene
            .as_ref()
            .is_some_and(|scene| Arc::ptr_eq(scene, &self.showing.stage().scene))
        {
            seen.models.clear();
        }
        self.seen = seen;
        Ok(())
    }

    /// A saved scene takes the old one's place, unless it has a mistake in it.
    fn follow_scene_file(&mut self, screen: &mut dyn Screen) -> Result<()> {
        let Some(watch) = &mut self.scene_watch else {
            return Ok(());
        };
        let Some(path) = watch.saved() else {
            return Ok(());
        };
        let neighbours = Neighbours::of(&path);
        let started = Scene::load_among(&path, &neighbours)
            .inspect(Scene::tell_notes)
            .and_then(|scene| Showing::start(scene, self.showing.stage().projector, &self.options));
        watch.follow(&neighbours.named());
        self.scene_mistake = started
            .as_ref()
            .err()
            .map(|error| format!("{error:#} The scene before it keeps running."));
        let Ok((mut showing, outlook)) = started else {
            return Ok(());
        };

        tell!("Loaded {} again.", path.display());
        if let Some(folder) = &self.options.review
            && !folder.layouts().is_empty()
        {
            tell!("The saved layouts keep the scene as it was when each was saved.");
        }
        self.eye.order(Order::Scene(Box::new(outlook)));
        self.seen.models.clear();
        // The same mistake, made again, is worth saying again.
        self.said.clear();
        showing.review.take_over(&self.showing.review);
        screen.restage(&showing.stage().scene)?;
        std::mem::replace(&mut self.showing, showing).stop()
    }

    /// Each warning goes to the terminal once, and stays in the operator's window while it holds.
    fn tell_operator(&mut self, mut warnings: Vec<String>) -> Result<()> {
        warnings.extend_from_slice(&self.seen.status.warnings);
        for warning in &warnings {
            if !self.said.contains(warning) && self.said.len() < MOST_WARNINGS {
                tell!("{warning}");
                self.said.push(warning.clone());
            }
        }
        let Some(operator) = &mut self.operator else {
            return Ok(());
        };
        operator.update(
            &self.showing.stage().scene,
            &self.seen,
            self.showing.crowd(),
            &self.meters,
            &warnings,
        )?;
        operator
            .keys()
            .unwrap_or(vec![Key::O])
            .into_iter()
            .try_for_each(|key| self.press(key, None))
    }

    fn press(&mut self, key: Key, pointer: Option<Point<TableMm>>) -> Result<()> {
        if key == Key::O {
            self.operator = self.operator.is_none().then(Operator::open).transpose()?;
            self.ask_for_frames();
        }
        self.showing.press(key, pointer);
        Ok(())
    }

    fn ask_for_frames(&self) {
        self.eye.order(Order::SendFrames(
            self.operator.is_some() || self.shows_camera,
        ));
    }
}
