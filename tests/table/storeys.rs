//! Levels on the table: side by side, and one at a time.

use crowdtable::internals::crowd::{Fault, Settings};
use crowdtable::internals::geometry::{Bounds, Point, Viewpoint};
use crowdtable::internals::render::{Painter, Picture, Stage};
use crowdtable::internals::review::{Command, Notice, Review};
use crowdtable::internals::scene::{LevelId, Scene};

use crate::tokens::Held;
use crate::{SIZE, eventually, sample};

const GROUND: LevelId = LevelId(0);
const DECK: LevelId = LevelId(1);

fn on_a_table(width_mm: f64) -> Held {
    let scene = Scene::load(&sample("storeys-1.toml")).unwrap();
    let (scene, space) = scene.on_table(Bounds::zero().inflate(width_mm / 2.0, width_mm * 0.28));
    Held::of(Review::new(scene, space, Settings::default()).unwrap())
}

/// At a place in the building, on the level's own panel if it has one.
fn put(held: &mut Held, name: &str, copy: u32, [x, y]: [f64; 2], level: LevelId) {
    let review = held.session.review();
    let at = review
        .space()
        .to_table(Point::new(x, y) + review.scene().levels.sheet.offset(level));
    held.put(name, copy, [at.x, at.y, 0.0]);
}

/// Each model's level and place in the building.
fn places(scene: &Scene) -> Vec<(LevelId, [f64; 2])> {
    let sheet = &scene.levels.sheet;
    let centres = scene.layout.pieces.iter().map(|placed| placed.pose.centre);
    centres
        .map(|at| (sheet.level_at(at), sheet.folded(at).round().to_array()))
        .collect()
}

fn saved(held: &mut Held, name: &str) -> Scene {
    held.apply(Command::Save);
    eventually("it is written", || {
        held.run(0.05);
        held.folder.layout(name).exists()
    });
    Scene::load(&held.folder.layout(name)).unwrap()
}

#[test]
fn side_by_side_a_model_is_on_the_level_that_it_lies_on_and_is_saved_so() {
    let mut held = on_a_table(1200.0);
    assert_eq!(held.session.view().shown_level, None);
    put(&mut held, "bench", 0, [26.0, 6.0], DECK);
    put(&mut held, "bench", 1, [10.0, 6.0], GROUND);
    put(&mut held, "escalator", 0, [17.0, 12.0], DECK);
    put(&mut held, "Counting line", 0, [36.0, 12.0], DECK);
    held.run(60.0);
    let scene = saved(&mut held, "A");
    assert_eq!(
        places(&scene),
        [
            (GROUND, [17.0, 12.0]),
            (GROUND, [10.0, 6.0]),
            (DECK, [26.0, 6.0])
        ]
    );
    assert_eq!(scene.levels.sheet.level_at(scene.preset.lines[0][0]), DECK);
    held.replays_alike();
}

#[test]
fn an_escalator_that_falls_short_says_so_and_the_crowd_follows_it_when_it_does_not() {
    let mut held = on_a_table(1200.0);
    let aboard = |held: &Held| held.session.view().crowd.connectors.last().unwrap().aboard;
    put(&mut held, "escalator", 0, [13.0, 12.0], GROUND);
    held.run(40.0);
    let short = Notice::Unreached {
        connector: "escalator".into(),
        end: "head",
        level: "deck".into(),
        fault: Fault::InTheAir,
    };
    assert_eq!(
        (held.session.view().notices, aboard(&held)),
        (vec![short], 0)
    );
    // Half a metre short is as near as a hand lays it.
    put(&mut held, "escalator", 0, [16.0, 12.0], GROUND);
    held.run(30.0);
    assert!(held.session.view().notices.is_empty() && aboard(&held) > 4);
}

#[test]
fn one_at_a_time_a_model_keeps_the_level_that_was_shown_when_it_was_put_down() {
    let mut held = on_a_table(600.0);
    put(&mut held, "bench", 0, [10.0, 6.0], GROUND);
    held.put("Level", 0, [250.0, 0.0, 0.0]);
    held.put("Level", 0, [250.0, 0.0, -72.0]);
    assert_eq!(held.session.view().shown_level, Some(DECK));
    put(&mut held, "bench", 1, [26.0, 6.0], DECK);
    put(&mut held, "bench", 0, [11.0, 6.0], DECK);
    assert_eq!(
        places(&saved(&mut held, "A")),
        [(GROUND, [11.0, 6.0]), (DECK, [26.0, 6.0])]
    );
    put(&mut held, "bench", 0, [26.0, 18.0], DECK);
    // Put aside, this one must not turn up on another level.
    held.put("Level", 0, [250.0, 0.0, 0.0]);
    put(&mut held, "bench", 2, [-6.0, 12.0], GROUND);
    held.put("bench", 2, [290.0, 160.0, 0.0]);
    assert_eq!(
        places(&saved(&mut held, "B")),
        [(DECK, [26.0, 6.0]), (DECK, [26.0, 18.0])]
    );
    held.replays_alike();
}

#[test]
fn somebody_on_a_stair_is_seen_on_both_levels() {
    let mut held = on_a_table(1200.0);
    held.run(60.0);
    let (review, view) = (held.session.review(), held.session.view());
    let (space, sheet) = (review.space(), review.scene().levels.sheet);
    let projector = Viewpoint::overhead(SIZE, space.area);
    let mut painter = Painter::new(Stage {
        is_upright: false,
        scene: review.scene().clone(),
        space,
        projector,
    });
    let picture = painter.draw(&Picture::still(&view)).to_image();
    let rider = view
        .crowd
        .walkers
        .iter()
        .find(|walker| (1.0..3.0).contains(&walker.elevation_m))
        .unwrap();
    for level in [GROUND, DECK] {
        let at = projector
            .pixel(
                space.to_table(sheet.folded(rider.at) + sheet.offset(level)),
                0.0,
            )
            .round();
        let [red, _, blue] = picture[(at.x as u32, at.y as u32)].0;
        assert!(red > 110 && red > blue, "{red} and {blue} on {level:?}");
    }
}
