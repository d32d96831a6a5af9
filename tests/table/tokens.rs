//! Tokens and keys, on a review that is stepped by hand.

use std::sync::Arc;

use crowdtable::internals::crowd::{Settings, Simulation};
use crowdtable::internals::display::Key;
use crowdtable::internals::geometry::{Bounds, Pose, Viewpoint};
use crowdtable::internals::render::{ForecastPanel, Layer, Overlay, Readout, Stage, palette};
use crowdtable::internals::review::{Review, ReviewFolder};
use crowdtable::internals::scene::{Layout, Scene, Siting};
use crowdtable::internals::tracking::{Tracked, layout_of};

use crate::{SIZE, eventually, sample};

struct Held {
    stage: Stage,
    review: Review,
    simulation: Simulation,
    models: Vec<Tracked>,
    folder: tempfile::TempDir,
}

impl Held {
    fn new() -> Self {
        let scene = Arc::new(Scene::load(&sample("review-1.toml")).unwrap());
        let projector = Viewpoint::overhead(SIZE, Bounds::zero().inflate(600.0, 337.5));
        let stage = Stage {
            siting: Siting::of(&scene, projector.inner_bounds()),
            scene: scene.clone(),
            projector,
        };
        let simulation = Simulation::new(&scene, Settings::default()).unwrap();
        let folder = tempfile::tempdir().unwrap();
        let review = Review::new(
            scene,
            stage.clone(),
            Some(ReviewFolder::open(folder.path()).unwrap()),
        )
        .unwrap();
        Self {
            stage,
            review,
            simulation,
            models: Vec::new(),
            folder,
        }
    }

    /// Puts a piece or a token down, or moves it. `copy` tells two of one kind apart.
    fn put(&mut self, name: &str, copy: u32, [x, y, degrees]: [f64; 3]) {
        let piece = self
            .stage
            .scene
            .pieces
            .iter()
            .position(|piece| piece.name == name)
            .unwrap();
        let instance = 10 * piece as u32 + copy;
        self.models.retain(|model| model.instance != instance);
        self.models.push(Tracked {
            piece,
            instance,
            pose: Pose::new(x, y, degrees.to_radians()),
            covered: false,
            resting: true,
        });
        self.models.sort_by_key(|model| model.instance);
        self.run(0.05);
    }

    fn lift(&mut self, name: &str) {
        self.models
            .retain(|model| self.stage.scene.pieces[model.piece].name != name);
        self.run(0.05);
    }

    fn run(&mut self, seconds: f64) {
        for _ in 0..(seconds * 20.0).round() as u32 {
            self.review.update(
                &self.models,
                &Arc::new(self.simulation.snapshot()),
                self.simulation.time_s(),
            );
            self.simulation.set_layout(&layout_of(
                &self.stage.scene,
                self.stage.siting,
                &self.models,
            ));
            self.simulation.set_controls(&self.review.wishes().controls);
            self.simulation.step();
        }
    }

    fn overlays(&mut self) -> Vec<Overlay> {
        self.review.overlays(self.simulation.model_name())
    }

    fn readouts(&mut self) -> Vec<Readout> {
        self.overlays()
            .into_iter()
            .filter_map(|overlay| {
                if let Overlay::Readout(readout) = overlay {
                    Some(readout)
                } else {
                    None
                }
            })
            .collect()
    }

    fn panel(&mut self) -> ForecastPanel {
        self.overlays()
            .into_iter()
            .find_map(|overlay| {
                if let Overlay::Forecast(panel) = overlay {
                    Some(panel)
                } else {
                    None
                }
            })
            .unwrap()
    }
}

#[test]
fn two_people_turn_dials_at_once_and_each_read_out_faces_its_own_side() {
    let mut table = Held::new();
    table.put("Crowd size", 0, [-200.0, -290.0, 77.0]);
    table.put("Time", 0, [200.0, 290.0, 0.0]);
    table.put("Crowd size", 0, [-200.0, -290.0, 17.0]);
    table.put("Time", 0, [200.0, 290.0, 150.0]);
    let wishes = table.review.wishes();
    assert_eq!((wishes.controls.crowd_factor, wishes.pace), (2.0, 0.0));
    let shown: Vec<_> = table
        .readouts()
        .into_iter()
        .map(|readout| (readout.value, readout.frame.angle.to_degrees()))
        .collect();
    assert_eq!(
        shown,
        [("× 2".to_owned(), 0.0), ("Paused".to_owned(), 180.0)]
    );
    table.put("Time", 0, [200.0, 290.0, 120.0]);
    assert_eq!(
        table.review.wishes().pace,
        0.25,
        "turning back from beyond the end works at once"
    );
    table.lift("Time");
    assert_eq!(table.review.wishes().pace, 1.0);
}

#[test]
fn a_counting_line_spans_the_passage_and_counts_the_entrances_rate() {
    let mut table = Held::new();
    table.run(30.0);
    table.put("Counting line", 0, [0.0, 20.0, 90.0]);
    table.run(60.0);
    let ends = table
        .overlays()
        .into_iter()
        .find_map(|overlay| {
            if let Overlay::CountingLine(ends) = overlay {
                Some(ends)
            } else {
                None
            }
        })
        .unwrap();
    assert!((ends[0].distance_to(ends[1]) - 450.0).abs() < 0.01);
    let per_minute: f64 = table.readouts()[0]
        .value
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!((90.0..150.0).contains(&per_minute), "{per_minute}");
}

#[test]
fn an_attraction_stops_people_and_an_alarm_clears_the_floor_and_times_it() {
    let mut table = Held::new();
    table.put("Attraction", 0, [0.0, 90.0, 0.0]);
    table.run(60.0);
    assert_ne!(table.readouts()[0].value, "0 stopped");
    table.lift("Attraction");
    table.put("Alarm", 0, [0.0, -290.0, 0.0]);
    assert!(table.readouts()[0].title.starts_with("Evacuating"));
    table.run(90.0);
    let readout = table.readouts().remove(0);
    assert!(
        readout.title == "Everybody is out" && readout.value.starts_with("in 0:"),
        "{readout:?}"
    );
}

#[test]
fn a_saved_layout_is_a_scene_and_recalling_it_confirms_each_model() {
    let mut table = Held::new();
    table.put("wall", 0, [-100.0, 50.0, 0.0]);
    table.put("wall", 1, [150.0, -50.0, 20.0]);
    table.review.press(Key::Up, None);
    table.put("Save", 0, [0.0, -290.0, 0.0]);
    table.run(1.0);
    assert!(
        table
            .readouts()
            .iter()
            .any(|readout| readout.value == "Saved as A")
    );
    assert_eq!(
        ReviewFolder(table.folder.path().into()).layouts().len(),
        1,
        "a card that stays saves once"
    );
    let saved = Scene::load(&table.folder.path().join("layout-A.toml")).unwrap();
    let places: Vec<_> = Layout::initial(&saved)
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
    assert_eq!(table.readouts().pop().unwrap().value, "1 of 2 in place");
    table.put("wall", 0, [-102.0, 51.0, 180.0]);
    assert_eq!(table.readouts().pop().unwrap().value, "✓ All in place");
}

#[test]
fn a_layout_that_is_only_in_memory_is_not_called_saved() {
    let mut table = Held::new();
    let stage = table.stage.clone();
    table.review = Review::new(stage.scene.clone(), stage, None).unwrap();
    table.put("Save", 0, [0.0, -290.0, 0.0]);
    let readout = table.readouts().remove(0);
    assert!(readout.value == "Kept as A until you quit" && readout.title.contains("--review"));
}

#[test]
fn the_forecast_waits_for_the_hands_and_shows_a_worse_layout_as_worse() {
    let mut table = Held::new();
    table.run(0.05);
    table.review.press(Key::S, None);
    eventually("a first forecast", || {
        table
            .panel()
            .figures
            .first()
            .is_some_and(|travel| travel.change == "≈")
    });
    table.put("wall", 0, [0.0, 0.0, 0.0]);
    table.models[0].resting = false;
    table.run(0.05);
    assert!(table.panel().figures.is_empty());
    table.put("wall", 0, [300.0, 0.0, 0.0]);
    eventually("a second forecast that is sure", || {
        (table.panel().figures.first()).is_some_and(|travel| travel.colour != palette::QUIET)
    });
    let (panel, travel) = (table.panel(), table.panel().figures.remove(0));
    assert!(
        panel.heading.contains("layout A")
            && travel.change.starts_with('▲')
            && travel.colour == palette::WORSE,
        "{panel:?}"
    );
}

#[test]
fn each_layer_lights_the_floor_where_people_walk_and_has_a_legend() {
    let mut table = Held::new();
    table.review.press(Key::Up, None);
    table.run(30.0);
    for layer in Layer::ALL {
        table.review.press(Key::L, None);
        eventually(layer.name(), || {
            table.run(0.05);
            let Some(Some(picture)) = table.review.fresh_layers() else {
                return false;
            };
            let lit = |rows: std::ops::Range<usize>| {
                picture.pixels[rows.start * 1280..rows.end * 1280]
                    .iter()
                    .filter(|&&pixel| pixel != 0)
                    .count()
            };
            assert_eq!(lit(0..100), 0);
            lit(300..420) > 100 && table.overlays().iter().any(|overlay| matches!(overlay, Overlay::Legend { layer: shown, .. } if *shown == layer))
        });
    }
}

#[test]
fn a_turned_dial_keeps_its_setting_when_the_scene_is_saved_again() {
    let (mut before, mut after) = (Held::new(), Held::new());
    before.put("Crowd size", 0, [-200.0, -290.0, 77.0]);
    before.put("Crowd size", 0, [-200.0, -290.0, 17.0]);
    before.review.press(Key::T, None);
    after.review.take_over(&before.review);
    after.run(0.2);
    // The camera finds it as a new model.
    after.put("Crowd size", 1, [-200.1, -290.0, 17.0]);
    let controls = after.review.wishes().controls;
    assert_eq!(
        (controls.crowd_factor, controls.attractions.len()),
        (2.0, 1)
    );
}
