//! What guests can do, and what they cannot.

use std::io::{BufRead, BufReader, Write};
use std::net::Ipv4Addr;
use std::path::Path;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use crowdtable::internals::crowd::Settings;
use crowdtable::internals::geometry::Bounds;
use crowdtable::internals::page::Guests;
use crowdtable::internals::review::{Command, Minutes, Notice, Review, ReviewFolder};
use crowdtable::internals::scene::{Scene, Starter};
use serde_json::json;
use tempfile::TempDir;

use crate::client::{Client, SCENE};

/// With one layout saved.
fn table() -> (Review, Guests, Client, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let (scene, space) = Scene::parse(SCENE, Path::new("private/scene.toml"))
        .unwrap()
        .on_table(Bounds::from_size([1200.0, 675.0].into()));
    let mut review = Review::new(scene, space, Settings::default()).unwrap();
    review.apply(&Command::Save).unwrap();
    let guests = Guests::invite(
        Ipv4Addr::LOCALHOST.into(),
        Some(ReviewFolder(folder.path().to_owned())),
    )
    .unwrap();
    let mut view = review.view();
    view.notices.push(Notice::Fault(
        "Cannot write private/layout-A.toml".to_owned(),
    ));
    guests.show(review.scene(), review.space(), &Arc::new(view));
    let client = Client::of(guests.address());
    (review, guests, client, folder)
}

#[test]
fn a_guest_reaches_no_file_no_camera_and_no_setting() {
    let (_, _guests, client, _folder) = table();
    for path in [
        "document",
        "status",
        "camera.png",
        "underlay.png",
        "kit.pdf",
        "reports/1",
        "drawing/0",
        "editor.js",
        "minutes.toml",
    ] {
        assert_eq!(client.ask("GET", path, "").0, 404, "{path}");
    }
    assert!(
        ["edit", "jobs", "control", "files/a.dxf"]
            .iter()
            .all(|path| client.post(path, json!({})).0 == 404)
    );
    assert_eq!(client.post("say", json!({ "do": "pause" })).0, 400);
    assert!(
        ["site", "frame", "remarks"]
            .iter()
            .all(|path| !client.get(path).to_string().contains("private"))
    );
    assert_eq!(
        Client {
            token: "x".to_owned(),
            ..client
        }
        .ask("GET", "frame", "")
        .0,
        403
    );
}

#[test]
fn remarks_and_votes_stand_in_the_report_as_text() {
    let (review, guests, client, folder) = table();
    let remark = "<script>alert(1)</script> & \"more\"";
    for word in [
        json!({ "do": "remark", "by": "<b>", "text": remark, "at": [3.04, 4], "level": 0 }),
        json!({ "do": "vote", "guest": "1", "by": "", "layout": "A" }),
        json!({ "do": "vote", "guest": "1", "by": "Client", "layout": "A" }),
        json!({ "do": "name", "title": "By the\ndoor" }),
    ] {
        assert_eq!(client.post("say", word).0, 200);
    }
    assert_eq!(
        client
            .post(
                "say",
                json!({ "do": "vote", "guest": "2", "by": "", "layout": "Z" })
            )
            .0,
        400
    );
    assert_eq!(client.post("say", json!({ "do": "remark", "by": "", "text": "x".repeat(501), "at": [0, 0], "level": 0 })).0, 400);
    assert_eq!(
        guests.show(review.scene(), review.space(), &Arc::default()),
        [Command::Name("By the door".to_owned())]
    );
    std::fs::write(
        folder.path().join("layout-A.toml"),
        format!("{SCENE}[preset]\nname = 'First'"),
    )
    .unwrap();
    assert_cmd::cargo::cargo_bin_cmd!("crowdtable")
        .current_dir(&folder)
        .args(["report", ".", "--seeds", "2", "--seconds", "5"])
        .assert()
        .success();
    let page = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    assert!(
        page.contains("<bdi>First</bdi>: 1 vote</strong> from <bdi>Client</bdi>")
            && page.contains("&lt;script&gt;alert(1)")
            && !page.contains("<script>alert")
    );
}

#[test]
fn minutes_of_the_first_format_open() {
    let minutes = Minutes::load(&ReviewFolder(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/page/samples/review-1"),
    ))
    .unwrap();
    assert_eq!(
        (minutes.remarks[0].at, minutes.tally()),
        ([12.5, 4.0], vec![("B", vec!["Client"])])
    );
}

#[test]
fn one_who_floods_is_slowed_and_those_who_stall_hold_nobody_up() {
    let (mut review, guests, client, _folder) = table();
    let statuses: Vec<_> = (0..200)
        .map(|guest| {
            client
                .post(
                    "say",
                    json!({ "do": "vote", "guest": guest.to_string(), "by": "", "layout": "A" }),
                )
                .0
        })
        .collect();
    assert!(
        statuses.contains(&429) && statuses.iter().filter(|&&status| status == 200).count() == 5
    );
    let stalled: Vec<_> = (0..20)
        .map(|guest| {
            let (mut stream, request) = (
                client.connect(),
                format!(
                    "GET /{}/frame HTTP/1.1\r\nHost: {}\r\n\r\n",
                    client.token, client.host
                ),
            );
            // Half of them stop in the middle of asking, and half never read.
            stream
                .write_all(&request.as_bytes()[..request.len() - 10 * (guest % 2)])
                .unwrap();
            stream
        })
        .collect();
    for _ in 0..100 {
        review.step();
        guests.show(review.scene(), review.space(), &Arc::new(review.view()));
    }
    client.until("frame", |frame| frame["time_s"].as_f64() > Some(4.0));
    drop(stalled);
}

#[test]
fn a_guest_is_told_when_a_remark_cannot_be_kept() {
    let (_, _guests, client, folder) = table();
    std::fs::create_dir(folder.path().join("minutes.toml")).unwrap();
    let (status, why) = client.post(
        "say",
        json!({ "do": "remark", "by": "", "text": "Wider", "at": [1, 1], "level": 0 }),
    );
    assert!(
        status == 400 && !why.contains(&*folder.path().to_string_lossy()),
        "{why}"
    );
    assert_eq!(client.get("remarks")["remarks"], json!([]));
}

#[test]
fn a_table_with_storeys_queues_and_guests_outlasts_an_edit_and_loses_nothing_when_it_is_killed() {
    let folder = tempfile::tempdir().unwrap();
    let text = Starter::Interchange
        .name_and_text()
        .1
        .replace(
            "name = \"Kiosk\"",
            "name = \"Kiosk\"\nrole = \"stop\"\nserves = 1\ndwell_s = 20",
        )
        .replace("to = \"Train\"", "via = \"Kiosk\"\nto = \"Train\"");
    let scene = folder.path().join("site.toml");
    std::fs::write(&scene, &text).unwrap();
    let mut program = std::process::Command::new(env!("CARGO_BIN_EXE_crowdtable"))
        .args([
            "demo",
            "site.toml",
            "--headless",
            "--seconds",
            "300",
            "--review",
            "held",
            "--share=127.0.0.1",
        ])
        .current_dir(&folder)
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut said = BufReader::new(program.stderr.take().unwrap())
        .lines()
        .map_while(Result::ok);
    let address = said.find_map(|line| {
        line.split(' ')
            .find(|word| word.starts_with("http:"))
            .map(str::to_owned)
    });
    let client = Client::of(&address.unwrap());
    while client.ask("GET", "frame", "").0 != 200 {
        std::thread::sleep(Duration::from_millis(100));
    }
    let before = client.until("frame", |frame| frame["time_s"].as_f64() > Some(3.0));
    assert_eq!(
        client
            .post("say", json!({ "do": "name", "title": "As found" }))
            .0,
        200
    );
    client.until("frame", |frame| frame["saved"][0][1] == "As found");
    std::fs::write(&scene, text.replace("per_minute = 50", "per_minute = 70")).unwrap();
    client.until("frame", |frame| {
        frame["edition"] != before["edition"] && frame["time_s"].as_f64() > Some(1.0)
    });
    assert_eq!(
        client
            .post(
                "say",
                json!({ "do": "vote", "guest": "1", "by": "", "layout": "A" })
            )
            .0,
        200
    );
    program.kill().unwrap();
    program.wait().unwrap();
    let held = ReviewFolder(folder.path().join("held"));
    assert_eq!(Minutes::load(&held).unwrap().votes.len(), 1);
    assert_eq!(
        Scene::load(&held.layout("A"))
            .unwrap()
            .preset
            .name
            .as_deref(),
        Some("As found")
    );
    let replayed = assert_cmd::cargo::cargo_bin_cmd!("crowdtable")
        .args(["replay", "--json"])
        .arg(&held.0)
        .assert()
        .success();
    let replay: serde_json::Value = serde_json::from_slice(&replayed.get_output().stdout).unwrap();
    assert_eq!(replay["parts"][0]["same_crowd"], true, "{replay}");
}
