//! One scene on the table: its review's thread and its painter. Saving the scene file starts a new one.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use crossbeam_channel::{Receiver, unbounded};
use tracing::warn;

use super::Options;
use super::backdrop_thread::{Painted, paint_backdrops};
use super::publishing::TrackingConfig;
use super::review_thread::{Channels, Published, ReviewOrder, ReviewThread};
use crate::crowd::{Routing, Settings, Snapshot};
use crate::detection::{Detector, MarkerSet};
use crate::geometry::{ProjectorPx, Viewpoint};
use crate::lettering::missing_characters;
use crate::render::{CameraAids, Canvas, Painter, Picture, Stage};
use crate::review::{Command, Handover, Review, Session, View};
use crate::scene::{OnTable, Scene};
use crate::threads::{Worker, newest};

/// All that is slow to make of a scene.
pub struct LoadedScene {
    review: Review,
    painter: Painter,
    marker_set: MarkerSet,
    detector: Detector,
}

impl LoadedScene {
    pub fn new(scene: Scene, projector: Viewpoint<ProjectorPx>, options: &Options) -> Result<Self> {
        let (scene, space) = scene.on_table(projector.inner_bounds());
        let marker_set = MarkerSet::for_scene(&scene)?;
        let detector = Detector::with_engine(marker_set.clone(), options.detector)?;
        warn_of(&scene, &marker_set);
        let settings = Settings {
            routing: Routing::Background,
            ..options.crowd.clone()
        };
        Ok(Self {
            review: Review::new(scene.clone(), space, settings)?,
            painter: Painter::new(Stage {
                is_upright: false,
                scene,
                space,
                projector,
            }),
            marker_set,
            detector,
        })
    }
}

pub struct RunningScene {
    pub painter: Painter,
    /// The newest.
    pub published: Published,
    review: Worker<ReviewOrder>,
    views: Receiver<Published>,
    backdrop: Worker<Stage>,
    painted: Receiver<Painted>,
    /// The crowd before the newest, and when that came.
    before: (Arc<Snapshot>, Instant),
}

impl RunningScene {
    /// Returns at once. The review begins when `handover` has come.
    pub fn start(
        loaded: LoadedScene,
        handover: Receiver<Handover>,
        options: &Options,
    ) -> Result<(Self, TrackingConfig)> {
        let LoadedScene {
            review,
            painter,
            marker_set,
            detector,
        } = loaded;
        let (to_review, pieces) = newest();
        let (to_window, views) = newest();
        let (to_backdrop, backdrop_views) = newest();
        let (to_camera, walking) = newest();
        let (report, painted) = unbounded();
        let channels = Channels {
            pieces,
            to_window,
            to_backdrop,
            to_camera,
        };
        let (folder, head_start_s) = (options.review.clone(), options.head_start_s);
        let hold = move |orders| {
            let session = Session::start(review, folder, handover.recv().unwrap_or_default())?;
            ReviewThread::new(session, channels).run(&orders, head_start_s)
        };
        let stage = painter.stage().clone();
        let config = TrackingConfig {
            stage: stage.clone(),
            marker_set,
            detector,
            to_review,
            walking,
        };
        let paint = move |restages| paint_backdrops(stage, &restages, &backdrop_views, &report);
        let running = Self {
            painter,
            published: Published::default(),
            review: Worker::start("review", hold)?,
            views,
            backdrop: Worker::start("backdrop", paint)?,
            painted,
            before: (Arc::default(), Instant::now()),
        };
        Ok((running, config))
    }

    pub fn stage(&self) -> &Stage {
        self.painter.stage()
    }

    pub fn view(&self) -> &View {
        &self.published.view
    }

    pub fn command(&self, command: Command) {
        self.review.order(ReviewOrder::Do(command));
    }

    /// Ends the review. What it hands on comes once its layouts are written.
    pub fn hand_on(&self) -> Receiver<Handover> {
        let (heir, handover) = unbounded();
        self.review.order(ReviewOrder::HandOn(heir));
        handover
    }

    pub fn realign(&self, projector: Viewpoint<ProjectorPx>) {
        let mut stage = self.stage().clone();
        (stage.projector, stage.space.area) = (projector, projector.inner_bounds());
        self.command(Command::Area(stage.space.area));
        self.backdrop.order(stage);
    }

    /// Takes in what the other threads have made. True if the crowd has stepped.
    pub fn update(&mut self) -> bool {
        for painted in self.painted.try_iter() {
            match painted {
                Painted::Layers(layers) => self.painter.show_layers(layers),
                Painted::Painter(painter) => self.painter = *painter,
            }
        }
        let Ok(published) = self.views.try_recv() else {
            return false;
        };
        let old = std::mem::replace(&mut self.published, published);
        let has_stepped = !Arc::ptr_eq(&old.view.crowd, &self.view().crowd);
        if has_stepped {
            self.before = (old.view.crowd.clone(), Instant::now());
        }
        has_stepped
    }

    /// `pieces` are the camera's newest.
    pub fn draw(&mut self, pieces: &[OnTable], warnings: &[String], aids: CameraAids) -> &Canvas {
        let mut view = self.view().clone();
        view.catch_up(pieces);
        let (before, since) = &self.before;
        self.painter.draw(&Picture {
            view: &view,
            before,
            share: since
                .elapsed()
                .div_duration_f64(self.published.interval)
                .min(1.0),
            warnings,
            aids,
        })
    }

    pub fn has_failed(&self) -> bool {
        self.review.has_ended() || self.backdrop.has_ended()
    }

    pub fn stop(self) -> Result<()> {
        self.review.stop().and(self.backdrop.stop())
    }
}

fn warn_of(scene: &Scene, marker_set: &MarkerSet) {
    let mut names = (scene.pieces.iter().map(|piece| &piece.name))
        .chain(scene.goals.iter().map(|goal| &goal.name))
        .chain(scene.entrances.iter().map(|entrance| &entrance.name));
    let unreadable = names.find_map(|name| missing_characters(name));
    for warning in marker_set.warnings().into_iter().chain(unreadable) {
        warn!("{warning}");
    }
}
