//! One scene on the table: its crowd, its review and its picture. Saving the scene file starts a new one.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::Receiver;

use super::Options;
use super::publishing::Outlook;
use super::simulating::{Channels, Order, Simulate, Stepped};
use crate::crowd::{Routing, Settings, Simulation, Snapshot, model_names};
use crate::detection::{Detector, Vocabulary};
use crate::display::Key;
use crate::geometry::{Point, Polygon, ProjectorPx, TableMm, Viewpoint};
use crate::lettering::missing_characters;
use crate::render::{Canvas, Moment, Overlay, Painter, Picture, Stage, Standing, Why};
use crate::review::{Recorder, Review, Wishes};
use crate::scene::{Scene, Siting};
use crate::threads::{Worker, newest};
use crate::tracking::Tracked;

/// People are often without a route for a moment while a model is moved.
const CUT_OFF_PATIENCE: Duration = Duration::from_secs(1);
const NEWS: Duration = Duration::from_secs(4);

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
    all_had_routes: Instant,
    model_changed: Option<Instant>,
}

impl Showing {
    pub fn start(
        mut scene: Scene,
        projector: Viewpoint<ProjectorPx>,
        options: &Options,
    ) -> Result<(Self, Outlook)> {
        let picture = projector.inner_bounds();
        scene.fit_to(picture.size().to_array());
        let (siting, vocabulary) = (Siting::of(&scene, picture), Vocabulary::for_scene(&scene)?);
        let names = scene
            .pieces
            .iter()
            .map(|piece| &piece.name)
            .chain(scene.goals.iter().map(|goal| &goal.name))
            .chain(scene.entrances.iter().map(|entrance| &entrance.name));
        for warning in vocabulary
            .warnings()
            .into_iter()
            .chain(names.filter_map(|name| missing_characters(name)).take(1))
        {
            eprintln!("{warning}");
        }
        let simulated = Arc::new(with_floor(
            &scene,
            Polygon::rectangle(picture).map(|corner| siting.to_site(corner)),
        ));
        let simulation = Simulation::new(
            &simulated,
            Settings {
                routing: Routing::Background,
                ..options.crowd.clone()
            },
        )?;
        let (stage, model) = (
            Stage {
                scene: Arc::new(scene),
                siting,
                projector,
            },
            simulation.model_name(),
        );
        let ((layouts, for_crowd), (stepped, steps), (walking, for_events)) =
            (newest(), newest(), newest());
        let detector = Detector::with_engine(vocabulary.clone(), options.detector)?;
        let review = Review::new(
            simulated.clone(),
            stage.clone(),
            simulation.fork(),
            options.review.clone(),
        )?;
        let recorder = options
            .review
            .as_ref()
            .map(|folder| Recorder::start(folder, &simulated, options.crowd.seed, model))
            .transpose();
        let (simulate, head_start_s) = (
            Simulate::new(
                simulation,
                Channels {
                    layouts: for_crowd,
                    stepped,
                    walking,
                },
                recorder,
            ),
            options.head_start_s,
        );
        let showing = Self {
            painter: Painter::new(stage.clone()),
            review,
            crowd: Worker::start("simulation", move |orders| {
                simulate.run(orders, head_start_s)
            })?,
            steps,
            before: Arc::default(),
            after: (
                Stepped {
                    model,
                    ..Stepped::default()
                },
                Instant::now(),
            ),
            wishes: None,
            start: Instant::now(),
            all_had_routes: Instant::now(),
            model_changed: None,
        };
        Ok((
            showing,
            Outlook {
                stage,
                vocabulary,
                detector,
                layouts,
                walking: for_events,
            },
        ))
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
        if self.crowd().counts.cut_off == 0 {
            self.all_had_routes = Instant::now();
        }
    }

    pub fn press(&mut self, key: Key, pointer: Option<Point<TableMm>>) {
        match key {
            Key::M if model_names().count() > 1 => {
                self.crowd.order(Order::NextModel);
                self.model_changed = Some(Instant::now());
            }
            Key::F => self.crowd.order(Order::NextFieldSet),
            Key::W => {
                self.crowd.order(Order::Explain(self.stage().siting.to_site(
                    pointer.unwrap_or(self.stage().projector.inner_bounds().center()),
                )))
            }
            _ => self.review.press(key, pointer),
        }
    }

    pub fn notices(&self, models: &[Tracked]) -> Vec<String> {
        let (stage, stepped) = (self.stage(), &self.after.0);
        let is_bare = self.crowd().counts.entered == 0
            && models.is_empty()
            && !stage.scene.pieces.is_empty()
            && self.crowd().time_s > 2.0;
        let room = stage.projector.inner_bounds().size() * 1.02 / stage.siting.scale.mm_per_m();
        let overflows = stage
            .scene
            .floor
            .as_ref()
            .is_some_and(|floor| !room.contains(floor.bounds().size().cast_unit()));
        let general = [
            (
                stepped.too_slow,
                "This computer cannot keep up with the crowd, so the clock runs slow.",
            ),
            (
                self.all_had_routes.elapsed() > CUT_OFF_PATIENCE,
                "The people ringed in red have no way to their goal.",
            ),
            (
                is_bare,
                "Put the models on the table, with their markers towards the camera.",
            ),
            (
                overflows && self.start.elapsed() < 3 * NEWS,
                "The floor is larger than the picture; write scale = \"fit\" in the scene to see all of it.",
            ),
        ];
        let model = self
            .model_changed
            .filter(|since| since.elapsed() < NEWS)
            .map(|_| format!("Walking model: {}", stepped.model));
        let general = general
            .into_iter()
            .filter(|&(holds, _)| holds)
            .map(|(_, sentence)| sentence.to_owned());
        general
            .chain(model)
            .chain(stepped.fault.clone())
            .chain(self.review.trouble.clone())
            .collect()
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

/// The scene with `picture` as its floor if it has none, in its text too, so that saved layouts have it.
fn with_floor(scene: &Scene, picture: Polygon<crate::geometry::SiteM>) -> Scene {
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
