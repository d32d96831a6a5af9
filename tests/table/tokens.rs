//! Tokens and commands, on a review that is stepped by hand and has no window.

use crowdtable::internals::crowd::Settings;
use crowdtable::internals::geometry::{Bounds, Pose, Viewpoint};
use crowdtable::internals::render::{LayerPainter, Stage};
use crowdtable::internals::review::{
    Command, Handover, Layer, Measurement, Receipt, Replay, Review, ReviewFolder, Session, View,
};
use crowdtable::internals::scene::{CopyId, OnTable, Scene, TokenKind};
use crowdtable::internals::table::Playback;

use crate::{SIZE, eventually, sample};

/// The sample scene on a table of 1.2 m.
pub fn review(settings: Settings) -> Review {
    review_of("review-1.toml", settings)
}

pub fn review_of(name: &str, settings: Settings) -> Review {
    let scene = Scene::load(&sample(name)).unwrap();
    let (scene, space) = scene.on_table(Bounds::zero().inflate(600.0, 337.5));
    Review::new(scene, space, settings).unwrap()
}

pub struct Held {
    pub session: Session,
    pub pieces: Vec<OnTable>,
    pub folder: ReviewFolder,
    temporary: tempfile::TempDir,
    /// The view before each step.
    shown: Vec<View>,
}

impl Held {
    pub fn with(settings: Settings) -> Self {
        Self::of(review(settings))
    }

    pub fn of(review: Review) -> Self {
        let temporary = tempfile::tempdir().unwrap();
        let folder = ReviewFolder::open(temporary.path()).unwrap();
        let handover = Handover::from_folder(Some(&folder)).unwrap();
        Self {
            session: Session::start(review, Some(folder.clone()), handover).unwrap(),
            pieces: Vec::new(),
            folder,
            temporary,
            shown: Vec::new(),
        }
    }

    fn new() -> Self {
        Self::with(Settings::default())
    }

    /// As when the scene file is saved again: the camera has yet to find everything anew.
    fn edited(mut self) -> Self {
        let mut handover = Handover::default();
        self.session.close(|left| handover = left).unwrap();
        self.session = Session::start(
            review(Settings::default()),
            Some(self.folder.clone()),
            handover,
        )
        .unwrap();
        self.pieces.clear();
        self.run(0.2);
        self
    }

    /// Puts a piece or a token down, or moves it. `copy` tells two of one kind apart.
    pub fn put(&mut self, name: &str, copy: u32, [x, y, degrees]: [f64; 3]) {
        let piece = self.session.review().scene().piece_named(name).unwrap();
        let copy = CopyId(10 * piece.0 as u32 + copy);
        self.pieces.retain(|old| old.copy != copy);
        self.pieces.push(OnTable {
            piece,
            copy,
            pose: Pose::new(x, y, degrees.to_radians()),
            covered: false,
            lift_mm: 0.0,
            resting: true,
        });
        self.pieces.sort_by_key(|piece| piece.copy);
        self.run(0.05);
    }

    pub fn lift(&mut self, name: &str) {
        let piece = self.session.review().scene().piece_named(name).unwrap();
        self.pieces.retain(|old| old.piece != piece);
        self.run(0.05);
    }

    pub fn apply(&mut self, command: Command) {
        self.session.apply(command).unwrap();
    }

    pub fn run(&mut self, seconds: f64) {
        for _ in 0..(seconds * 20.0).round() as u32 {
            if let Some(change) = self.session.review().change_to(&self.pieces) {
                self.apply(change);
            }
            self.session.collect().unwrap();
            let time_s = self.session.review().simulation().time_s();
            self.session.heartbeat(time_s).unwrap();
            self.session.step();
            self.shown.push(self.session.view());
        }
    }

    fn until(&mut self, what: &str, holds: impl Fn(&View) -> bool) {
        eventually(what, || {
            self.run(0.05);
            holds(&self.session.view())
        });
    }

    fn measurements(&self) -> Vec<Measurement> {
        let readouts = self.session.view().readouts.into_iter();
        readouts.map(|readout| readout.measurement).collect()
    }

    fn until_saved_as(&mut self, name: &str) {
        let receipt = Measurement::Receipt(Some(Receipt::Written(name.to_owned())));
        self.until("the layout is written", |view| {
            view.readouts
                .iter()
                .any(|readout| readout.measurement == receipt)
        });
    }

    /// Ends it, and checks that its replay has the very same view after every step.
    pub fn replays_alike(self) -> (ReviewFolder, tempfile::TempDir) {
        self.session.close(drop).unwrap();
        let mut replay = Replay::open(&self.folder, 1).unwrap();
        for (step, shown) in self.shown.iter().enumerate() {
            assert!(replay.step().unwrap());
            let replayed = replay.review.view();
            assert!(
                replayed.crowd == shown.crowd,
                "the crowds part at step {step}"
            );
            assert_eq!(&replayed, shown);
        }
        assert!(!replay.step().unwrap() && replay.parted_s.is_none());
        (self.folder, self.temporary)
    }
}

#[test]
fn two_people_turn_dials_at_once_and_each_read_out_faces_its_own_side() {
    let mut table = Held::new();
    table.put("Crowd size", 0, [-200.0, -290.0, 77.0]);
    table.put("Time", 0, [200.0, 290.0, 0.0]);
    table.put("Crowd size", 0, [-200.0, -290.0, 17.0]);
    table.put("Time", 0, [200.0, 290.0, 150.0]);
    let review = table.session.review();
    assert_eq!((review.controls().crowd_factor, review.pace()), (2.0, 0.0));
    let shown: Vec<_> = (review.view().readouts.into_iter())
        .map(|readout| (readout.measurement, readout.pose.angle.to_degrees()))
        .collect();
    assert_eq!(
        shown,
        [
            (Measurement::Factor(2.0), 0.0),
            (Measurement::Factor(0.0), 180.0)
        ]
    );
    table.put("Time", 0, [200.0, 290.0, 120.0]);
    assert_eq!(
        table.session.review().pace(),
        0.25,
        "turning back from beyond the end works at once"
    );
    table.lift("Time");
    assert_eq!(table.session.review().pace(), 1.0);
}

#[test]
fn a_counting_line_spans_the_passage_and_counts_the_entrances_rate() {
    let mut table = Held::new();
    table.run(30.0);
    table.put("Counting line", 0, [0.0, 20.0, 90.0]);
    table.run(60.0);
    let [from, to] = table.session.view().counting_lines[0];
    assert!((from.distance_to(to) - 18.0).abs() < 0.001);
    let shown = table.measurements();
    assert!(
        matches!(
            shown[..],
            [Measurement::Crossings {
                per_minute: Some(90..150),
                ..
            }]
        ),
        "{shown:?}"
    );
}

#[test]
fn an_attraction_stops_people_and_an_alarm_clears_the_floor_and_times_it() {
    let mut table = Held::new();
    table.put("Attraction", 0, [0.0, 90.0, 0.0]);
    table.run(60.0);
    assert!(matches!(
        table.measurements()[..],
        [Measurement::Stopped(1..)]
    ));
    table.lift("Attraction");
    table.put("Alarm", 0, [0.0, -290.0, 0.0]);
    assert!(matches!(
        table.measurements()[..],
        [Measurement::Evacuating { inside: 10.., .. }]
    ));
    table.run(90.0);
    let shown = table.measurements();
    assert!(
        matches!(shown[..], [Measurement::Evacuated { took_s: 5.0..60.0 }]),
        "{shown:?}"
    );
}

#[test]
fn a_saved_layout_is_a_scene_and_recalling_it_confirms_each_model() {
    let mut table = Held::new();
    table.put("wall", 0, [-100.0, 50.0, 0.0]);
    table.put("wall", 1, [150.0, -50.0, 20.0]);
    table.apply(Command::Turn(TokenKind::Crowd, 1));
    table.put("Save", 0, [0.0, -290.0, 0.0]);
    table.until_saved_as("A");
    table.run(1.0);
    assert_eq!(
        table.folder.layouts().len(),
        1,
        "a card that stays saves once"
    );
    let saved = Scene::load(&table.folder.layout("A")).unwrap();
    let places: Vec<_> = saved
        .layout
        .pieces
        .iter()
        .map(|placed| placed.pose.centre.to_array())
        .collect();
    assert_eq!(
        (places, saved.preset.crowd_factor),
        (vec![[16.0, 11.0], [26.0, 7.0]], 1.25)
    );

    table.lift("Save");
    table.put("wall", 0, [-300.0, 0.0, 0.0]);
    table.put("Recall", 0, [0.0, -290.0, 0.0]);
    assert!(matches!(
        table.measurements().pop(),
        Some(Measurement::Recalled {
            in_place: 1,
            of: 2,
            is_complete: false,
            ..
        })
    ));
    table.put("wall", 0, [-102.0, 51.0, 180.0]);
    assert!(matches!(
        table.measurements().pop(),
        Some(Measurement::Recalled {
            is_complete: true,
            ..
        })
    ));
}

#[test]
fn a_layout_that_is_only_in_memory_is_not_called_saved() {
    let mut review = review(Settings::default());
    review.apply(&Command::Save).unwrap();
    assert_eq!(
        review.view().readouts[0].measurement,
        Measurement::Receipt(Some(Receipt::InMemory("A".to_owned())))
    );
}

#[test]
fn a_layout_that_cannot_be_written_is_not_called_saved() {
    let mut table = Held::new();
    std::fs::create_dir(table.folder.layout("A")).unwrap();
    table.apply(Command::Save);
    table.until("the failure is shown", |view| {
        view.readouts[0].measurement == Measurement::Receipt(Some(Receipt::Failed))
    });
    let view = table.session.view();
    assert!(view.baseline.is_none() && format!("{:?}", view.notices).contains("layout-A.toml"));
}

#[test]
fn the_forecast_waits_for_the_hands_and_shows_a_worse_layout_as_worse() {
    let mut table = Held::new();
    table.apply(Command::Save);
    let change = |view: &View| view.forecast.as_ref()?.readings[0].difference;
    table.until("a first forecast", |view| {
        change(view).is_some_and(|gap| gap.mean == 0.0)
    });
    table.put("wall", 0, [0.0, 0.0, 0.0]);
    table.pieces[0].resting = false;
    table.run(0.05);
    assert_eq!(table.session.view().forecast, None);
    table.put("wall", 0, [300.0, 0.0, 0.0]);
    table.until("a second forecast that is sure", |view| {
        change(view).is_some_and(|gap| gap.is_real())
    });
    let view = table.session.view();
    assert!(change(&view).unwrap().mean > 0.0 && view.baseline.as_deref() == Some("A"));
}

#[test]
fn each_layer_lights_the_floor_where_people_walk_and_has_a_legend() {
    let mut table = Held::new();
    table.apply(Command::Turn(TokenKind::Crowd, 1));
    table.run(30.0);
    let (scene, space) = (
        table.session.review().scene().clone(),
        table.session.review().space(),
    );
    let projector = Viewpoint::overhead(SIZE, space.area);
    let mut painter = LayerPainter::new(Stage {
        is_upright: false,
        scene,
        space,
        projector,
    });
    table
        .shown
        .iter()
        .step_by(3)
        .for_each(|view| painter.follow(view));
    for layer in Layer::ALL {
        table.apply(Command::Cycle(TokenKind::Layer));
        let picture = painter.draw(&table.session.view().layers).unwrap();
        let lit = |rows: std::ops::Range<usize>| {
            let pixels = &picture.canvas.pixels[rows.start * 1280..rows.end * 1280];
            pixels.iter().filter(|&&pixel| pixel != 0).count()
        };
        assert!(lit(0..100) == 0 && lit(300..420) > 100, "{layer:?}");
        assert!(matches!(picture.tops[..], [(shown, _)] if shown == layer));
    }
}

#[test]
fn a_turned_dial_keeps_its_setting_when_the_scene_is_saved_again() {
    let mut table = Held::new();
    table.put("Crowd size", 0, [-200.0, -290.0, 77.0]);
    table.put("Crowd size", 0, [-200.0, -290.0, 17.0]);
    table.apply(Command::Toggle(TokenKind::Attraction, None));
    let mut table = table.edited();
    table.put("Crowd size", 1, [-200.1, -290.0, 17.0]);
    let controls = table.session.review().controls();
    assert_eq!(
        (controls.crowd_factor, controls.attractions.len()),
        (2.0, 1)
    );
}

#[test]
fn editing_the_scene_does_not_fire_a_save_card_that_lies_on_the_table() {
    let mut table = Held::new();
    table.put("Save", 0, [0.0, -290.0, 0.0]);
    // The second edit comes before the camera has found the card again.
    let mut table = table.edited().edited();
    table.put("Save", 1, [0.2, -290.0, 0.0]);
    table.until_saved_as("A");
    table.lift("Save");
    table.put("Save", 2, [0.2, -290.0, 0.0]);
    table.until_saved_as("B");
    assert_eq!(table.folder.layouts().len(), 2);
}

#[test]
fn a_replay_shows_tokens_layers_and_forecasts_as_the_table_did() {
    let mut table = Held::new();
    table.put("wall", 0, [100.0, 0.0, 0.0]);
    table.put("Save", 0, [0.0, -290.0, 0.0]);
    table.until_saved_as("A");
    table.put("Counting line", 0, [-200.0, 20.0, 90.0]);
    table.put("Recall", 0, [300.0, 290.0, 0.0]);
    table.put("wall", 0, [200.0, 50.0, 30.0]);
    table.apply(Command::Explain([0.0; 2].into()));
    table.until("a forecast", |view| view.forecast.is_some());
    table.run(15.0);
    let plain_s = table.session.view().crowd.time_s;
    table.put("Layer", 0, [-300.0, -290.0, 0.0]);
    table.run(1.0);
    let last = table.session.view();
    assert_eq!(
        (&last.layers[..], last.readouts.len()),
        (&[Layer::Service][..], 4)
    );
    assert!(!last.ghosts.is_empty() && last.explained.is_some());
    assert!(serde_json::to_value(&last).unwrap()["forecast"]["runs"].as_u64() > Some(0));

    let (folder, _kept) = table.replays_alike();
    let mut playback = Playback::new(Replay::open(&folder, 1).unwrap(), SIZE);
    let [plain, layered] = [plain_s, plain_s + 0.9].map(|time_s| {
        let pixels = &playback.at(time_s).unwrap().unwrap().pixels;
        pixels
            .iter()
            .filter(|&&pixel| pixel & 0xff_ffff != 0)
            .count()
    });
    assert!(layered > plain + 20_000, "{plain}, {layered}");
}
