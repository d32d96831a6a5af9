//! One scene on the table: its crowd, its review and its picture. Saving the scene file starts a new one.

use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use crossbeam_channel::Receiver;

use super::Options;
use super::notices::Notices;
use super::publishing::Outlook;
use super::simulating::{Order, Simulate, Stepped};
use crate::crowd::{Routing, Settings, Simulation, Snapshot, model_names};
use crate::detection::{Detector, Vocabulary};
use crate::display::Key;
use crate::geometry::{Point, Polygon, ProjectorPx, SiteM, TableMm, Viewpoint};
use crate::lettering::missing_characters;
use crate::messages::tell;
use crate::render::{Canvas, Moment, Overlay, Painter, Picture, Stage, Standing, Why};
use crate::review::{Recorder, Review, Wishes};
use crate::scene::{Scene, Siting};
use crate::threads::Worker;
use crate::tracking::Tracked;

pub struct Showing {
    pub painter: Painter,
    pub review: Review,
    crowd: Worker<Order>,
    steps: Receiver<Stepped>,
    /// The last two steps, and when the newer one came.
    before: Arc<Snapshot>,
    after: (Stepped, Instant),
    wishes: Option<Wishes>,
    start: Instant,
    notices: Notices,
}

impl Showing {
    pub fn start(
        mut scene: Scene,
        projector: Viewpoint<ProjectorPx>,
        options: &Options,
    ) -> Result<(Self, Outlook)> {
        let picture = projector.inner_bounds();
        scene.fit_to(picture.size().to_array());
        let siting = Siting::of(&scene, picture);
        let vocabulary = Vocabulary::for_scene(&scene)?;
        let detector = Detector::with_engine(vocabulary.clone(), options.detector)?;
        warn_of(&scene, &vocabulary);
        let lit_ground = Polygon::rectangle(picture).map(|corner| siting.to_site(corner));
        let simulated = Arc::new(with_floor(&scene, lit_ground));
        let settings = Settings {
            routing: Routing::Background,
            ..options.crowd.clone()
        };
        let simulation = Simulation::new(&simulated, settings)?;
        let model = simulation.model_name();
        let stage = Stage {
            scene: Arc::new(scene),
            siting,
            projector,
        };
        let folder = &options.review;
        let review = Review::new(simulated.clone(), stage.clone(), folder.clone())?;
        let start_recorder =
            |folder| Recorder::start(folder, &simulated, options.crowd.seed, model);
        let recorder = folder.as_ref().map(start_recorder).transpose();
        let (simulate, ends) = Simulate::new(simulation, recorder, options.head_start_s);
        let first = Stepped {
            model,
            ..Stepped::default()
        };
        let showing = Self {
            painter: Painter::new(stage.clone()),
            review,
            crowd: Worker::start("simulation", |orders| simulate.run(orders))?,
            steps: ends.stepped,
            before: Arc::default(),
            after: (first, Instant::now()),
            wishes: None,
            start: Instant::now(),
            notices: Notices::new(),
        };
        let outlook = Outlook {
            stage,
            vocabulary,
            detector,
            layouts: ends.layouts,
            walking: ends.walking,
        };
        Ok((showing, outlook))
    }

    pub fn stage(&self) -> &Stage {
        self.painter.stage()
    }

    pub fn crowd(&self) -> &Snapshot {
        &self.after.0.snapshot
    }

    pub fn has_failed(&self) -> bool {
        self.crowd.has_ended() || self.review.has_failed()
    }

    pub fn stop(self) -> Result<()> {
        self.crowd.stop().and(self.review.stop())
    }

    pub fn realign(&mut self, projector: Viewpoint<ProjectorPx>) -> Result<()> {
        self.painter = Painter::new(Stage {
            projector,
            ..self.stage().clone()
        });
        self.review.restage(self.stage().clone())
    }

    /// Takes in the newest step and the models, and passes the tokens' wishes on.
    pub fn update(&mut self, models: &[Tracked]) {
        if let Ok(stepped) = self.steps.try_recv() {
            self.before = std::mem::replace(&mut self.after, (stepped, Instant::now()))
                .0
                .snapshot;
        }
        self.review.update(
            models,
            &self.after.0.snapshot,
            self.start.elapsed().as_secs_f64(),
        );
        let wishes = self.review.wishes();
        if self.wishes.replace(wishes.clone()).as_ref() != Some(&wishes) {
            self.crowd.order(Order::Wishes(wishes));
        }
    }

    pub fn press(&mut self, key: Key, pointer: Option<Point<TableMm>>) {
        match key {
            Key::M if model_names().count() > 1 => {
                self.crowd.order(Order::NextModel);
                self.notices.announce_model();
            }
            Key::H | Key::F1 => self.notices.toggle_keys(),
            Key::F => self.crowd.order(Order::NextFieldSet),
            Key::W => {
                let stage = self.stage();
                let near = pointer.unwrap_or(stage.projector.inner_bounds().center());
                self.crowd.order(Order::Explain(stage.siting.to_site(near)));
            }
            _ => self.review.press(key, pointer),
        }
    }

    pub fn notices(&mut self, models: &[Tracked]) -> Vec<String> {
        let mut notices = self
            .notices
            .now(self.painter.stage(), &self.after.0, models);
        notices.extend(self.review.trouble.clone());
        notices
    }

    pub fn draw(
        &mut self,
        models: &[Tracked],
        notices: &[String],
        witnesses: &[(Point<TableMm>, f64)],
    ) -> &Canvas {
        if let Some(layers) = self.review.fresh_layers() {
            self.painter.show_layers(layers);
        }
        let ((after, since), siting) = (&self.after, self.painter.stage().siting);
        let mut overlays = self.review.overlays(after.model);
        overlays.extend(
            after.field_paths.iter().map(|path| {
                Overlay::FieldPath(path.iter().map(|&at| siting.to_table(at)).collect())
            }),
        );
        overlays.extend(
            after
                .explained
                .as_ref()
                .and_then(|(id, explanation)| Why::new(&after.snapshot, *id, explanation))
                .map(Overlay::Why),
        );
        let share = (since.elapsed().as_secs_f64() / after.interval.as_secs_f64()).min(1.0);
        let standing = models.iter().map(|model| Standing {
            piece: model.piece,
            pose: model.pose,
            covered: model.covered,
        });
        self.painter.draw(&Picture {
            crowd: Moment {
                before: &self.before,
                after: &after.snapshot,
                share,
            },
            pieces: &standing.collect::<Vec<_>>(),
            overlays: &overlays,
            notices,
            witnesses,
        })
    }
}

fn warn_of(scene: &Scene, vocabulary: &Vocabulary) {
    let mut names = (scene.pieces.iter().map(|piece| &piece.name))
        .chain(scene.goals.iter().map(|goal| &goal.name))
        .chain(scene.entrances.iter().map(|entrance| &entrance.name));
    let unreadable = names.find_map(|name| missing_characters(name));
    for warning in vocabulary.warnings().into_iter().chain(unreadable) {
        tell!("{warning}");
    }
}

/// The scene with `picture` as its floor if it has none, in its text too, so that saved layouts have it.
fn with_floor(scene: &Scene, picture: Polygon<SiteM>) -> Scene {
    if scene.floor.is_some() {
        return scene.clone();
    }
    let corners: Vec<_> = picture
        .corners
        .iter()
        .map(|corner| corner.to_array())
        .collect();
    Scene {
        floor: Some(picture),
        text: format!("floor = {corners:?}\n{}", scene.text).into(),
        ..scene.clone()
    }
}
