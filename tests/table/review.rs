//! A whole review, with the real program on the virtual rig.

use assert_cmd::cargo::cargo_bin_cmd;
use crowdtable::internals::crowd::{Routing, Settings, model_names, model_of};
use crowdtable::internals::geometry::Point;
use crowdtable::internals::render::{Colour, palette, panel_for};
use crowdtable::internals::review::{Command, Handover, Notice, Replay, ReviewFolder, Session};
use crowdtable::internals::scene::Scene;
use serde_json::Value;

use crate::studio::{Studio, place_of};
use crate::tokens::{Held, review};
use crate::xvfb::Process;
use crate::{eventually, model, sample, truth};

/// A studio with a calibration, and the review's scene as site.toml.
pub fn ready_studio(seed: u64) -> Studio {
    let studio = Studio::new(seed);
    truth(studio.rig.installation())
        .save(&studio.path("calibration.toml"))
        .unwrap();
    std::fs::copy(sample("review-1.toml"), studio.path("site.toml")).unwrap();
    studio
}

pub const RUN: [&str; 8] = [
    "run",
    "site.toml",
    "--camera",
    "-",
    "--calibration",
    "calibration.toml",
    "--events",
    "events.jsonl",
];

pub fn json_of(studio: &Studio, words: &[&str]) -> Value {
    let output = studio.command(words).output().unwrap();
    serde_json::from_slice(&output.stdout)
        .unwrap_or_else(|_| panic!("{}", String::from_utf8_lossy(&output.stderr)))
}

fn arrange(studio: &mut Studio, things: &[(&str, [f64; 3])]) {
    let scene = Scene::load(&studio.path("site.toml")).unwrap();
    studio.rig.arrange(
        things
            .iter()
            .map(|&(name, at)| model(&scene, name, at))
            .collect(),
    );
}

fn save(studio: &mut Studio, program: &mut Process, wall: [f64; 3], name: &str) {
    arrange(studio, &[("wall", wall)]);
    studio.film_until(program, "the wall stands", |event| {
        place_of(event, "Save").is_none()
            && place_of(event, "wall").is_some_and(|[x, _]| (x - wall[0]).abs() < 1.0)
    });
    arrange(studio, &[("wall", wall), ("Save", [-300.0, -230.0, 10.0])]);
    eventually("the layout is saved", || {
        studio.send_frame(program);
        studio
            .path(&format!("site-reviews/001/layout-{name}.toml"))
            .exists()
    });
}

fn film_until_lit(studio: &mut Studio, program: &mut Process, at: [f64; 2], colour: Colour) {
    let pixel = studio
        .rig
        .installation()
        .projector
        .pixel(Point::from(at), 0.0)
        .round()
        .to_usize();
    eventually("the place is lit", || {
        studio.send_frame(program);
        let screen = studio.screen();
        screen.pixels[pixel.y * screen.size[0] + pixel.x] & 0xff_ffff == colour.packed()
    });
}

#[test]
fn a_review_imports_a_plan_saves_two_layouts_recalls_one_and_ends_in_a_report_and_a_replay() {
    let mut studio = ready_studio(41);
    let text = std::fs::read_to_string(studio.path("site.toml")).unwrap();
    let from_plan = text.replace(
        "floor = [[0, 0], [40, 0], [40, 18], [0, 18]]",
        "plan = { file = 'site.wkt', units = 'm' }",
    );
    std::fs::write(studio.path("site.toml"), from_plan).unwrap();
    std::fs::write(
        studio.path("site.wkt"),
        "POLYGON ((0 0, 40 0, 40 18, 0 18, 0 0), (8 2, 9 2, 9 3, 8 3, 8 2))",
    )
    .unwrap();
    let (out_of_the_way, in_the_way) = ([-100.0, 170.0, 90.0], [330.0, 0.0, 0.0]);
    let mut program = studio.start(&RUN);
    save(&mut studio, &mut program, out_of_the_way, "A");
    save(&mut studio, &mut program, in_the_way, "B");

    let cards = [
        ("Recall", [-300.0, -230.0, 0.0]),
        ("Layer", [0.0, -230.0, 0.0]),
    ];
    arrange(&mut studio, &[("wall", in_the_way), cards[0], cards[1]]);
    film_until_lit(&mut studio, &mut program, [-100.0, 133.0], palette::WARNING);
    arrange(&mut studio, &[("wall", out_of_the_way), cards[0], cards[1]]);
    film_until_lit(&mut studio, &mut program, [-100.0, 133.0], palette::GOOD);
    arrange(&mut studio, &cards);
    let last = studio.film_until(&mut program, "a model goes while a layer shows", |event| {
        place_of(event, "wall").is_none()
    });
    drop(program);
    // The review holds its own copy of the plan.
    std::fs::remove_file(studio.path("site.wkt")).unwrap();

    let replayed = json_of(&studio, &["replay", "site-reviews/001", "--json"]);
    assert_eq!(replayed["parts"][0]["same_crowd"], true);
    assert!(
        replayed["parts"][0]["entered"].as_u64().unwrap() + 6 >= last["walking"].as_u64().unwrap(),
        "the kill lost little"
    );
    assert!(
        studio
            .command(&[
                "replay",
                "site-reviews/001",
                "--speed",
                "20",
                "--output",
                "review.gif"
            ])
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(
        image::image_dimensions(studio.path("review.gif")).unwrap(),
        (960, 540)
    );

    let arrived = |layout: &str| {
        json_of(
            &studio,
            &[
                "simulate",
                &format!("site-reviews/001/layout-{layout}.toml"),
                "--seconds",
                "45",
                "--json",
            ],
        )["arrived"]
            .as_u64()
    };
    assert!(arrived("A") > arrived("B"));

    let report = studio
        .command(&[
            "report",
            "site-reviews/001",
            "--seeds",
            "3",
            "--seconds",
            "90",
            "--output",
            "report.html",
        ])
        .output()
        .unwrap();
    assert!(
        report.status.success(),
        "{}",
        String::from_utf8_lossy(&report.stderr)
    );
    assert!(
        String::from_utf8_lossy(&report.stdout).contains("A is the better layout"),
        "{}",
        String::from_utf8_lossy(&report.stdout)
    );
    assert!(
        std::fs::read_to_string(studio.path("report.html"))
            .unwrap()
            .contains("改札")
    );
}

#[test]
fn a_stored_review_opens_whole() {
    let folder = ReviewFolder(sample("review-1"));
    let mut replay = Replay::open(&folder, 1).unwrap();
    while replay.step().unwrap() {}
    assert_eq!(
        (
            replay.review.simulation().time_s(),
            replay.review.simulation().model_name(),
            replay.review.view().pieces.len()
        ),
        (5.0, "subgoal", 6)
    );
    assert_eq!(
        Scene::load(&folder.layout("A"))
            .unwrap()
            .layout
            .pieces
            .len(),
        6
    );
}

#[test]
fn a_stored_review_of_the_second_format_opens_with_its_tokens_and_forecast() {
    let mut replay = Replay::open(&ReviewFolder(sample("review-2")), 1).unwrap();
    while replay.step().unwrap() {}
    let view = replay.review.view();
    assert_eq!(
        (view.pieces.len(), view.readouts.len(), view.layers.len()),
        (2, 5, 1)
    );
    assert!(view.forecast.is_some() && view.baseline.as_deref() == Some("A"));
}

#[test]
fn a_replay_gives_the_very_same_crowd_in_every_walking_model() {
    let names: Vec<_> = model_names().collect();
    for (&first, &second) in names.iter().zip(names.iter().cycle().skip(1)) {
        let settings = Settings {
            seed: 5,
            model: Some(first.to_owned()),
            routing: Routing::Background,
            ..Settings::default()
        };
        let mut table = Held::with(settings);
        for x in [-300.0, -200.0] {
            table.run(3.0);
            table.put("wall", 0, [x, 0.0, 17.0]);
            eventually("the new routes are taken up", || {
                table.run(0.05);
                table.session.review().simulation().routes_fit_layout()
            });
        }
        table.apply(Command::WalkingModel(Some(second.to_owned())));
        table.run(3.0);
        assert!(table.session.view().crowd.counts.walking > 8, "{first}");
        table.replays_alike();
    }
}

#[test]
fn a_deleted_or_empty_part_does_not_hide_the_later_ones() {
    let temporary = tempfile::tempdir().unwrap();
    let folder = ReviewFolder::open(temporary.path()).unwrap();
    let start = || {
        let session = Session::start(
            review(Settings::default()),
            Some(folder.clone()),
            Handover::default(),
        );
        session.unwrap().close(drop).unwrap();
    };
    let replay = || {
        cargo_bin_cmd!("crowdtable")
            .args(["replay", "--json"])
            .arg(&folder.0)
            .assert()
    };
    (0..3).for_each(|_| start());
    std::fs::remove_file(folder.recording(1)).unwrap();
    std::fs::write(folder.recording(2), "").unwrap();
    let played: Value = serde_json::from_slice(&replay().success().get_output().stdout).unwrap();
    assert_eq!(played["parts"].as_array().unwrap().len(), 1);
    start();
    let recorded = std::fs::read_to_string(folder.recording(4)).unwrap();
    std::fs::write(
        folder.recording(4),
        recorded.replace("headway", "of-the-future"),
    )
    .unwrap();
    replay()
        .code(1)
        .stderr(predicates::str::contains("recording-4.jsonl, line 1"));
}

#[test]
fn a_key_lays_its_token_where_the_mouse_points() {
    let mut studio = ready_studio(42);
    let mut program = studio.start(&RUN);
    studio.film_until(&mut program, "the window has settled", |event| {
        event["time_s"].as_f64() > Some(2.5)
    });
    studio.xdotool("mousemove 300 360 sleep 0.5 key t sleep 0.3 key s");
    let layout = studio.path("site-reviews/001/layout-A.toml");
    eventually("the layout is saved", || layout.exists());
    let attraction = Scene::load(&layout).unwrap().preset.attractions[0];
    assert!(
        attraction.x < 12.0,
        "{attraction:?} is not in the floor's left third"
    );
}

#[test]
fn a_walking_model_that_is_not_validated_is_named_for_as_long_as_it_is_used() {
    let mut table = Held::with(Settings::default());
    for (model, letter, is_doubted) in [("sight", "A", true), ("headway", "B", false)] {
        table.apply(Command::WalkingModel(Some(model.to_owned())));
        table.apply(Command::Save);
        let later_s = if is_doubted { 60.0 } else { 120.0 };
        table.apply(Command::Clock(later_s));
        let view = table.session.view();
        assert_eq!(
            view.notices.contains(&Notice::WalkingModel(model)),
            is_doubted
        );
        assert_eq!(
            panel_for(&view).heading.contains("Not validated"),
            is_doubted
        );
        let path = table.folder.layout(letter);
        eventually("it is written", || path.exists());
        let saved = Scene::load(&path).unwrap();
        assert_eq!(
            (
                model_of(&saved).as_str(),
                saved.text.contains("not validated")
            ),
            (model, is_doubted)
        );
    }
}
