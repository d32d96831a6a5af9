//! What goes wrong in a day's workshop.

use std::process::Stdio;
use std::time::Duration;

use crowdtable::internals::camera::{CameraStatus, Delivery, FrameSource};

use crowdtable::internals::rig::Installation;
use crowdtable::internals::scene::Scene;
use crowdtable::internals::table::{Options, PoseSource, Table};
use xcb::x;

use crate::nowhere::Nowhere;
use crate::review::{RUN, json_of, ready_studio};
use crate::studio::place_of;
use crate::xvfb::Process;
use crate::{SIZE, eventually, scene, shell, truth};

fn people_walk(event: &serde_json::Value) -> bool {
    event["walking"].as_u64() > Some(1)
}

#[test]
fn saving_the_scene_takes_effect_and_a_mistake_in_it_leaves_the_old_one_running() {
    let mut studio = ready_studio(51);
    let mut program = studio.start(&RUN);
    let text = std::fs::read_to_string(studio.path("site.toml")).unwrap();
    studio.film_until(&mut program, "people walk", people_walk);
    std::fs::write(
        studio.path("site.toml"),
        text.replace("per_minute", "per_minuet"),
    )
    .unwrap();
    eventually("the mistake is named", || {
        studio.log().contains("did you mean `per_minute`")
    });
    let walking =
        studio.film_until(&mut program, "people still walk", people_walk)["walking"].as_u64();
    studio.film_until(&mut program, "more come", |event| {
        event["walking"].as_u64() > walking
    });
    std::fs::write(
        studio.path("site.toml"),
        text.replace("per_minute = 120", "per_minute = 0"),
    )
    .unwrap();
    studio.film_until(&mut program, "the new scene runs", |event| {
        event["walking"] == 0
    });
    drop(program);
    assert_eq!(
        json_of(&studio, &["replay", "site-reviews/001", "--json"])["parts"]
            .as_array()
            .unwrap()
            .len(),
        2
    );
}

#[test]
fn a_full_disk_ends_the_recording_but_not_the_review_and_what_was_written_replays() {
    let mut studio = ready_studio(52);
    // The limit on file size stands in for the disk. The messages go through a pipe, which it spares.
    let line = "set -o pipefail; (trap '' XFSZ; ulimit -f 2; exec \"$0\" run site.toml --camera - --calibration calibration.toml) 2>&1 | cat >log.txt";
    std::fs::write(studio.path("log.txt"), "").unwrap();

    let mut program = Process(
        shell(&studio.path(""), line)
            .env("DISPLAY", &studio.server.display)
            .env("XDG_CONFIG_HOME", studio.path(""))
            .stdin(Stdio::piped())
            .spawn()
            .unwrap(),
    );
    studio.send_frame(&mut program);
    eventually("the table starts", || {
        studio.send_frame(&mut program);
        studio.log().contains("review is kept")
    });
    eventually("the recording stops", || {
        studio.xdotool("key Up key Down");
        studio.log().contains("no longer recorded")
    });
    let before = studio.screen().pixels;
    eventually("the crowd walks on", || studio.screen().pixels != before);
    drop(program.0.stdin.take());
    assert!(program.0.wait().unwrap().success());
    assert_eq!(
        json_of(&studio, &["replay", "site-reviews/001", "--json"])["parts"][0]["same_crowd"],
        true
    );
}

#[test]
fn ctrl_c_and_closing_the_window_each_end_the_program_cleanly() {
    for by_signal in [true, false] {
        let mut studio = ready_studio(53);
        let mut program = studio.start(&RUN);
        studio.film_until(&mut program, "people walk", people_walk);
        if by_signal {
            assert!(
                shell(&studio.path(""), &format!("kill -INT {}", program.0.id()))
                    .status()
                    .unwrap()
                    .success()
            );
        } else {
            ask_windows_to_close(&studio.server.display);
        }
        eventually("it ends", || program.0.try_wait().unwrap().is_some());
        assert!(program.0.wait().unwrap().success(), "{}", studio.log());
        assert_eq!(
            json_of(&studio, &["replay", "site-reviews/001", "--json"])["parts"][0]["same_crowd"],
            true
        );
    }
}

/// As a window manager does for a click on the close button.
fn ask_windows_to_close(display: &str) {
    let server = xcb::Connection::connect(Some(display)).unwrap().0;
    let atom = |name: &[u8]| {
        server
            .wait_for_reply(server.send_request(&x::InternAtom {
                only_if_exists: false,
                name,
            }))
            .unwrap()
            .atom()
    };
    let root = server.get_setup().roots().next().unwrap().root();
    for &window in server
        .wait_for_reply(server.send_request(&x::QueryTree { window: root }))
        .unwrap()
        .children()
    {
        let data = x::ClientMessageData::Data32([
            xcb::Xid::resource_id(&atom(b"WM_DELETE_WINDOW")),
            0,
            0,
            0,
            0,
        ]);
        let event = &x::ClientMessageEvent::new(window, atom(b"WM_PROTOCOLS"), data);
        let destination = x::SendEventDest::Window(window);
        server
            .send_and_check_request(&x::SendEvent {
                propagate: false,
                destination,
                event_mask: x::EventMask::NO_EVENT,
                event,
            })
            .unwrap();
    }
}

#[test]
fn a_panic_in_the_camera_thread_ends_the_table_with_a_message() {
    struct Broken;
    impl FrameSource for Broken {
        fn next(&mut self, _: &mut image::GrayImage, _: Duration) -> Delivery {
            panic!("a fault in the driver")
        }
        fn status(&self) -> CameraStatus {
            CameraStatus::default()
        }
    }
    let table = Table::start(
        scene(),
        PoseSource::Calibrated(Box::new(Broken), None),
        truth(&Installation::seeded(1, SIZE, SIZE)),
        Options::default(),
    )
    .unwrap();
    assert!(
        table
            .run(&mut Nowhere(SIZE), None)
            .unwrap_err()
            .to_string()
            .contains("The camera thread failed")
    );
}

#[test]
fn the_demo_takes_up_a_new_piece_and_keeps_its_models_and_settings() {
    let studio = ready_studio(54);
    let _program = studio.start(&[
        "demo",
        "site.toml",
        "--events",
        "events.jsonl",
        "--review",
        "kept",
    ]);
    let sees = |name: &str| {
        let place = || {
            studio
                .events()
                .last()
                .and_then(|event| place_of(event, name))
        };
        eventually("the camera sees it", || place().is_some());
    };
    eventually("the demo runs", || !studio.events().is_empty());
    let to_the_left = "search --name crowdtable.demo mousemove --window %1 300 300 sleep 0.3";
    studio.xdotool(&format!("{to_the_left} mousedown 3 sleep 0.5 mouseup 3"));
    sees("wall");
    studio.xdotool("key Up");
    let text = std::fs::read_to_string(studio.path("site.toml")).unwrap();
    let piece = "\n[[piece]]\nname = 'new'\nmarker = 33\nmarker_mm = 50\nsize_mm = [80, 80]\nat = [30, 9]\n";
    std::fs::write(studio.path("site.toml"), text + piece).unwrap();
    sees("new");
    sees("wall");
    studio.xdotool("key s");
    let layout = studio.path("kept/layout-A.toml");
    eventually("the layout is saved", || layout.exists());
    assert_eq!(Scene::load(&layout).unwrap().preset.crowd_factor, 1.25);
}

#[test]
fn exporting_the_plan_again_takes_effect_and_a_log_that_cannot_be_written_stops_nothing() {
    let mut studio = ready_studio(55);
    let scene = "format = 1\nplan = { file = 'site.wkt', units = 'm' }";
    let plan = |width: u32| format!("floor: POLYGON ((0 0, {width} 0, {width} 18, 0 18, 0 0))");
    std::fs::write(studio.path("site.toml"), scene).unwrap();
    std::fs::write(studio.path("site.wkt"), plan(40)).unwrap();
    std::fs::write(studio.path("log.txt"), "").unwrap();
    let full_disk = std::fs::File::create("/dev/full").unwrap();
    let mut command = studio.command(&RUN);
    let mut program = Process(
        command
            .stdin(Stdio::piped())
            .stderr(full_disk)
            .spawn()
            .unwrap(),
    );
    studio.film_until(&mut program, "the table starts", |_| true);
    let export = |name: &str, version: u32| {
        std::fs::write(studio.path(name), plan(30)).unwrap();
        let copy = studio.path(&format!("site-reviews/001/files/{version}/{name}"));
        eventually("the new plan is in the review", || {
            std::fs::read_to_string(&copy).is_ok_and(|copy| copy == plan(30))
        });
    };
    export("site.wkt", 2);
    std::fs::write(studio.path("site.toml"), scene.replace("site", "later")).unwrap();
    // Time for the table to find that plan missing.
    std::thread::sleep(Duration::from_secs(1));
    export("later.wkt", 1);
    drop(program.0.stdin.take());
    assert!(program.0.wait().unwrap().success());
}
