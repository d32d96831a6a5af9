//! The main thread: starts the other two, and draws what they report.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::Receiver;

use super::alignment::Alignment;
use super::events::EventLog;
use super::newest::newest;
use super::operator::Operator;
use super::simulating::{self, Simulate, Stepped};
use super::watching::{self, Seen, Watch};
use super::worker::Worker;
use super::{Meters, PromptPainter, Screen};
use crate::calibration::{Calibration, Witnesses};
use crate::camera::FrameSource;
use crate::crowd::{Routing, Settings, Simulation, Snapshot};
use crate::detection::{Detector, Vocabulary};
use crate::display::Key;
use crate::geometry::{Point, Polygon, TableMm};
use crate::render::{Moment, Painter, Picture, Stage, Standing};
use crate::scene::{Scene, Siting};
use crate::tracking::{Catalogue, Tracker};

const FRAME: Duration = Duration::from_micros(16_667);

/// The camera and what is known about it.
pub struct Installed {
    pub source: Box<dyn FrameSource>,
    pub calibration: Calibration,
    /// False when the camera's picture stands in for the table.
    pub calibrated: bool,
    /// Where a re-alignment is saved.
    pub file: Option<PathBuf>,
}

#[derive(Clone, Default)]
pub struct Options {
    pub crowd: Settings,
    pub events: Option<PathBuf>,
    pub operator: bool,
    pub head_start_s: f64,
}

pub struct Table {
    pub meters: Meters,
    camera: Worker<watching::Order>,
    crowd: Worker<simulating::Order>,
    sights: Receiver<Seen>,
    steps: Receiver<Stepped>,
    seen: Seen,
    /// The last two steps, and when the newer one came.
    before: Arc<Snapshot>,
    after: (Stepped, Instant),
    painter: Painter,
    prompts: PromptPainter,
    witnesses: Vec<(Point<TableMm>, f64)>,
    calibrated: bool,
    operator: Option<Operator>,
    said: Vec<String>,
    next_frame: Instant,
}

impl Table {
    pub fn start(scene: Scene, installed: Installed, options: &Options) -> Result<Self> {
        let Installed {
            source,
            calibration,
            calibrated,
            file,
        } = installed;
        let picture = calibration.projector.inner_bounds();
        let (siting, vocabulary) = (Siting::of(&scene, picture), Vocabulary::for_scene(&scene)?);
        let floor = scene
            .floor
            .clone()
            .unwrap_or_else(|| Polygon::rectangle(picture).map(|corner| siting.to_site(corner)));
        let settings = Settings {
            routing: Routing::Background,
            ..options.crowd.clone()
        };
        let simulation = Simulation::new(
            &Scene {
                floor: Some(floor),
                ..scene.clone()
            },
            settings,
        )?;
        let stage = Stage {
            scene: Arc::new(scene),
            siting,
            projector: calibration.projector,
        };
        let ((layouts, for_crowd), (seen, sights), (stepped, steps), (walking, for_events)) =
            (newest(), newest(), newest(), newest());
        let witnesses = if calibrated {
            Witnesses::new(&calibration, true).dots
        } else {
            Vec::new()
        };
        let watch = Watch {
            source,
            scene: stage.scene.clone(),
            siting,
            tracker: Tracker::new(Catalogue::new(
                &stage.scene,
                &vocabulary,
                calibration.camera,
            )),
            detector: Detector::new(vocabulary),
            alignment: Alignment::new(calibration, file),
            calibrated,
            events: options
                .events
                .as_deref()
                .map(EventLog::create)
                .transpose()?,
            layouts,
            seen,
            walking: for_events,
        };
        let simulate = Simulate {
            simulation,
            head_start_s: options.head_start_s,
            layouts: for_crowd,
            stepped,
            walking,
        };
        let table = Self {
            meters: Meters::default(),
            prompts: PromptPainter::new(stage.projector.lens.size)?,
            painter: Painter::new(stage),
            operator: options.operator.then(Operator::open).transpose()?,
            camera: Worker::start("camera", |orders| watch.run(orders))?,
            crowd: Worker::start("simulation", |orders| simulate.run(orders))?,
            sights,
            steps,
            seen: Seen::default(),
            before: Arc::default(),
            after: (
                Stepped {
                    keeping_up: 1.0,
                    ..Stepped::default()
                },
                Instant::now(),
            ),
            witnesses,
            calibrated,
            said: Vec::new(),
            next_frame: Instant::now(),
        };
        table.ask_for_frames();
        Ok(table)
    }

    /// Runs until the user stops it, and for `seconds` or else until the camera's stream ends.
    pub fn run(mut self, screen: &mut dyn Screen, seconds: Option<f64>) -> Result<()> {
        let start = Instant::now();
        while seconds.map_or(!self.seen.ended, |seconds| {
            start.elapsed().as_secs_f64() < seconds
        }) && self.frame(screen)?
        {}
        if self.seen.ended {
            eprintln!("The camera's stream has ended.");
        }
        if self.seen.status.corrupt > 0 {
            eprintln!("Corrupt frames skipped: {}.", self.seen.status.corrupt);
        }
        self.stop()
    }

    /// Waits until a picture is due, and shows it. False when it is time to stop.
    pub fn frame(&mut self, screen: &mut dyn Screen) -> Result<bool> {
        let arrived = self.wait();
        if let Ok(stepped) = self.steps.try_recv() {
            self.before = std::mem::replace(&mut self.after, (stepped, Instant::now()))
                .0
                .snapshot;
        }
        let notices = self.notices();
        self.show(screen, &notices)?;
        if let Some(arrived) = arrived {
            self.meters.delay.add(arrived.elapsed());
        }
        self.tell_operator(notices)?;
        let Some(keys) = screen.keys() else {
            return Ok(false);
        };
        keys.into_iter().try_for_each(|key| self.press(key))?;
        Ok(!self.camera.has_ended() && !self.crowd.has_ended())
    }

    pub fn crowd(&self) -> &Snapshot {
        &self.after.0.snapshot
    }

    pub fn stop(self) -> Result<()> {
        self.camera.stop().and(self.crowd.stop())
    }

    /// Waits for the next frame time, or for a model to move. Returns when the newest camera frame came.
    fn wait(&mut self) -> Option<Instant> {
        let mut arrived = None;
        while let Ok(seen) = self.sights.recv_deadline(self.next_frame) {
            if let Some((came, took)) = seen.timing {
                self.meters.detection.add(took);
                arrived = Some(came);
            }
            let moved = seen.models != self.seen.models;
            self.take(seen);
            if moved {
                self.next_frame = self.next_frame.min(Instant::now());
                break;
            }
        }
        self.next_frame = (self.next_frame + FRAME).max(Instant::now());
        arrived
    }

    fn take(&mut self, seen: Seen) {
        if let (false, Some(frame), Some(_)) = (self.calibrated, &seen.frame, seen.timing) {
            self.painter.show_behind(&frame.0);
        }
        if let (Some(old), Some(new)) = (&self.seen.calibration, &seen.calibration)
            && !Arc::ptr_eq(old, new)
        {
            self.painter = Painter::new(Stage {
                projector: new.projector,
                ..self.painter.stage().clone()
            });
            self.witnesses = Witnesses::new(new, true).dots;
        }
        self.seen = seen;
    }

    fn notices(&self) -> Vec<String> {
        let (scene, counts, keeping_up) = (
            &self.painter.stage().scene,
            self.crowd().counts,
            self.after.0.keeping_up,
        );
        let mut notices = self.seen.notices.clone();
        if keeping_up < 0.85 {
            notices.push(
                "This computer cannot keep up with the crowd, so the clock runs slow.".to_owned(),
            );
        }
        if counts.cut_off > 0 {
            notices.push("The people ringed in red have no way to their goal.".to_owned());
        }
        if counts.entered == 0
            && self.seen.models.is_empty()
            && !scene.pieces.is_empty()
            && self.crowd().time_s > 2.0
        {
            notices.push(
                "Put the models on the table, with their markers towards the camera.".to_owned(),
            );
        }
        notices
    }

    fn show(&mut self, screen: &mut dyn Screen, notices: &[String]) -> Result<()> {
        if let Some(prompt) = &self.seen.prompt {
            return screen.show(self.prompts.draw(prompt));
        }
        let (start, (after, since)) = (Instant::now(), &self.after);
        let share = (since.elapsed().as_secs_f64() / after.interval.as_secs_f64()).min(1.0);
        let standing = self.seen.models.iter().map(|model| Standing {
            piece: model.piece,
            pose: model.pose,
            covered: model.covered,
        });
        let picture = self.painter.draw(&Picture {
            crowd: Moment {
                before: &self.before,
                after: &after.snapshot,
                share,
            },
            pieces: &standing.collect::<Vec<_>>(),
            notices,
            witnesses: &self.witnesses,
        });
        self.meters.drawing.add(start.elapsed());
        screen.show(picture)
    }

    /// Each warning goes to the terminal once, and stays in the operator's window while it holds.
    fn tell_operator(&mut self, mut warnings: Vec<String>) -> Result<()> {
        warnings.extend_from_slice(&self.seen.status.warnings);
        for warning in &warnings {
            if !self.said.contains(warning) && self.said.len() < 200 {
                eprintln!("{warning}");
                self.said.push(warning.clone());
            }
        }
        let Some(operator) = &mut self.operator else {
            return Ok(());
        };
        operator.update(
            &self.painter.stage().scene,
            &self.seen,
            &self.after.0.snapshot,
            &self.meters,
            &warnings,
        )?;
        match operator.keys() {
            Some(keys) => keys.into_iter().try_for_each(|key| self.press(key)),
            None => self.press(Key::O),
        }
    }

    fn press(&mut self, key: Key) -> Result<()> {
        match key {
            Key::A => self.camera.order(watching::Order::Align),
            Key::O => {
                self.operator = self.operator.is_none().then(Operator::open).transpose()?;
                self.ask_for_frames();
            }
            _ => {}
        }
        Ok(())
    }

    fn ask_for_frames(&self) {
        self.camera.order(watching::Order::SendFrames(
            self.operator.is_some() || !self.calibrated,
        ));
    }
}
