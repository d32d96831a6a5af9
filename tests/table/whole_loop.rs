use std::io::Write;
use std::time::{Duration, Instant};

use crowdtable::internals::calibration::target;
use crowdtable::internals::detection::Dictionary;
use crowdtable::internals::geometry::{Point, Pose};
use crowdtable::internals::rig::Solid;
use serde_json::Value;

use crate::studio::{Studio, apart, place_of};
use crate::xvfb::eventually;
use crate::{model, sample, scene};

/// x, y, height, and the tilts about x and y.
const SHEET_POSES: [[f64; 5]; 8] = [
    [-330.0, -180.0, 0.0, 0.0, 0.0],
    [-200.0, 0.0, 220.0, 0.0, 28.0],
    [330.0, -180.0, 0.0, 0.0, 0.0],
    [330.0, 180.0, 0.0, 0.0, 0.0],
    [200.0, 0.0, 260.0, 0.0, -28.0],
    [0.0, 60.0, 200.0, 28.0, 0.0],
    [-330.0, 180.0, 0.0, 0.0, 0.0],
    [0.0, -90.0, 280.0, -26.0, 8.0],
];

/// Shows the sheet's poses over and over, in an order that the program did not ask for.
fn calibrate(studio: &mut Studio) {
    let mut program = studio.start(&["calibrate", "--camera", "-"]);
    eventually("the table is scanned", || {
        studio.send_frame(&mut program);
        studio.log().contains("0 of 8")
    });
    let sheet = Solid::sheet(Dictionary::named(target::DICTIONARY).unwrap());
    for [x, y, height, about_x, about_y] in SHEET_POSES.into_iter().cycle().take(64) {
        studio.rig.arrange(vec![
            sheet
                .lifted(height, [about_x, about_y])
                .at(Pose::new(x, y, 0.05)),
        ]);
        let (start, before) = (Instant::now(), studio.log());
        while start.elapsed() < Duration::from_secs(3)
            && studio.log() == before
            && !before.contains("Calibrated")
        {
            studio.send_frame(&mut program);
        }
    }
    drop(program.0.stdin.take());
    assert!(program.0.wait().unwrap().success(), "{}", studio.log());
}

#[test]
fn a_calibrated_table_follows_hands_and_keeps_its_light_off_the_markers() {
    let (mut studio, scene) = (Studio::new(31), scene());
    calibrate(&mut studio);
    let models = |kiosk: Option<f64>| {
        let others = [
            ("door", [-420.0, 0.0, 0.0]),
            ("gate", [420.0, 20.0, 0.0]),
            ("tower", [-250.0, 10.0, 30.0]),
        ];
        others
            .into_iter()
            .chain(kiosk.map(|y| ("kiosk", [50.0, y, 10.0])))
            .map(|(name, at)| model(&scene, name, at))
            .collect::<Vec<_>>()
    };
    studio.rig.arrange(models(Some(-50.0)));
    let mut program = studio.start(&[
        "run",
        sample("scene-1.toml").to_str().unwrap(),
        "--no-record",
        "--camera",
        "-",
        "--calibration",
        "calibration.toml",
        "--events",
        "events.jsonl",
    ]);
    let rest = studio.film_until(&mut program, "people walk", |event| {
        event["walking"].as_u64() > Some(15)
    });
    let [door, gate, kiosk] = ["door", "gate", "kiosk"].map(|name| place_of(&rest, name).unwrap());
    assert!((apart(door, gate) - 840.24).abs() < 1.0 && rest["bumped"] == false);

    let (screen, projector) = (studio.screen(), studio.rig.installation().projector);
    let lit = |x: f64, y: f64, height: f64| {
        let pixel = projector.pixel(Point::new(x, y), height).round().to_usize();
        screen.pixels[pixel.y * screen.size[0] + pixel.x] & 0xff_ffff != 0
    };
    assert!((-20..=20).all(|x| (-20..=20).all(|y| !lit(
        -250.0 + f64::from(x),
        10.0 + f64::from(y),
        120.0
    ))));
    assert!(
        (-60..60)
            .filter(|&y| lit(-335.0, f64::from(y), 0.0))
            .count()
            > 3,
        "trails lead away from the door"
    );

    studio.rig.arrange(
        [
            models(Some(-50.0)),
            vec![Solid::hand(140.0).at(Pose::new(50.0, -50.0, 0.0))],
        ]
        .concat(),
    );
    let is_covered = |event: &Value| {
        event["pieces"]
            .as_array()
            .unwrap()
            .iter()
            .any(|piece| piece["covered"] == true)
    };
    let since = studio.film_until(&mut program, "the kiosk is covered", is_covered)["time_s"]
        .as_f64()
        .unwrap();
    let later = studio.film_until(&mut program, "time passes", |event| {
        event["time_s"].as_f64() > Some(since + 1.5)
    });
    assert!(apart(place_of(&later, "kiosk").unwrap(), kiosk) < 1.0);

    studio.rig.arrange(models(Some(70.0)));
    studio.film_until(&mut program, "the move is followed", |event| {
        place_of(event, "kiosk").is_some_and(|now| (apart(now, kiosk) - 120.0).abs() < 1.0)
    });
    studio.rig.arrange(models(None));
    studio.film_until(&mut program, "the kiosk is gone", |event| {
        place_of(event, "kiosk").is_none()
    });

    eventually("a corrupt frame is counted", || {
        program
            .0
            .stdin
            .as_mut()
            .unwrap()
            .write_all(b"\xff\xd8\xff\xdb\x00\x03\x00\xff\xd9")
            .unwrap();
        std::thread::sleep(Duration::from_millis(50));
        studio.send_frame(&mut program);
        studio.events().pop().unwrap()["corrupt_frames"].as_u64() > Some(0)
    });
    eventually("a frozen camera is reported", || {
        studio.log().contains("The camera has stopped")
    });
    let frozen = studio.screen().pixels;
    eventually("the crowd walks on", || studio.screen().pixels != frozen);
    studio.xdotool("key Escape");
    assert!(program.0.wait().unwrap().success());
}

#[test]
fn with_no_calibration_the_cameras_picture_is_the_table() {
    let (mut studio, scene) = (Studio::new(32), scene());
    studio.rig.arrange(vec![
        model(&scene, "door", [-300.0, 0.0, 0.0]),
        model(&scene, "gate", [300.0, 0.0, 0.0]),
    ]);
    let mut program = studio.start(&[
        "run",
        sample("scene-1.toml").to_str().unwrap(),
        "--camera",
        "-",
        "--events",
        "events.jsonl",
        "--operator",
        "--no-record",
    ]);
    let event = studio.film_until(&mut program, "people walk", |event| {
        event["walking"].as_u64() > Some(3)
    });
    assert!(
        (apart(
            place_of(&event, "door").unwrap(),
            place_of(&event, "gate").unwrap()
        ) / 600.0
            - 1.0)
            .abs()
            < 0.06
    );
    assert!(
        studio
            .log()
            .contains("the camera's picture is taken as the table")
    );
    drop(program.0.stdin.take());
    assert!(program.0.wait().unwrap().success());
}

#[test]
fn the_demos_mouse_drags_turns_removes_and_adds_models() {
    let studio = Studio::new(0);
    let mut program = studio.start(&[
        "demo",
        "--events",
        "events.jsonl",
        "--screenshot",
        "demo.png",
    ]);
    let until = |what: &str, condition: &dyn Fn(&Value) -> bool| {
        eventually(what, || studio.events().last().is_some_and(condition))
    };
    until("the crowd walks", &|event| {
        event["walking"].as_u64() > Some(50)
    });
    let taxis = place_of(&studio.events().pop().unwrap(), "Taxis").unwrap();
    let on_taxis = "search --name crowdtable.demo mousemove --window %1 496 510 sleep 0.3";
    studio.xdotool(&format!(
        "{on_taxis} mousedown 1 sleep 0.5 mousemove_relative 90 0 sleep 0.5 mouseup 1"
    ));
    until("the taxis follow the mouse", &|event| {
        place_of(event, "Taxis").is_some_and(|now| now[0] > taxis[0] + 70.0)
    });
    studio.xdotool("click --repeat 4 --delay 150 4");
    let turned =
        |piece: &Value| piece["name"] == "Taxis" && piece["angle_deg"].as_f64() > Some(6.0);
    until("they turn", &|event| {
        event["pieces"].as_array().unwrap().iter().any(turned)
    });
    for (what, present) in [("they go", false), ("they come back", true)] {
        studio.xdotool("mousedown 3 sleep 0.5 mouseup 3 sleep 0.3");
        until(what, &|event| place_of(event, "Taxis").is_some() == present);
    }
    studio.xdotool("mousemove_relative 120 0 sleep 0.3 key 3");
    until("a token is laid", &|event| {
        place_of(event, "Layer").is_some()
    });
    studio.xdotool("key Escape");
    assert!(program.0.wait().unwrap().success());
    assert_eq!(
        image::image_dimensions(studio.path("demo.png")).unwrap(),
        (1600, 900)
    );
}

#[test]
fn with_no_display_the_demo_says_where_it_wrote_its_picture_and_models_move_by_themselves() {
    let studio = Studio::new(0);
    let mut command = studio.command(&["demo", "--events", "events.jsonl"]);
    let output = command
        .env_remove("DISPLAY")
        .env_remove("WAYLAND_DISPLAY")
        .output()
        .unwrap();
    assert!(
        output.status.success()
            && String::from_utf8_lossy(&output.stderr).contains("crowdtable-demo.png")
    );
    let picture = image::open(studio.path("crowdtable-demo.png"))
        .unwrap()
        .into_rgb8();
    assert!(
        picture
            .pixels()
            .filter(|pixel| pixel[0] > 150 && pixel[2] < 100)
            .count()
            > 1000,
        "orange walkers show"
    );
    let events = studio.events();
    let first = events
        .iter()
        .find(|event| event["pieces"].as_array().unwrap().len() == 6)
        .unwrap();
    let last = events.last().unwrap();
    let moved = |name: &str| {
        apart(
            place_of(first, name).unwrap(),
            place_of(last, name).unwrap(),
        ) > 20.0
    };
    assert!(
        ["Kiosk", "Café", "Fountain", "Flower stall"]
            .into_iter()
            .any(moved)
    );
}
