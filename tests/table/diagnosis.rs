//! Finding out why a table misbehaves in a room that we cannot see.

use std::process::Stdio;

use crowdtable::internals::scene::Scene;

use crate::review::{RUN, ready_studio};
use crate::studio::{apart, place_of};
use crate::{eventually, model, sample, shell};

#[test]
fn the_key_writes_a_folder_that_plays_again_elsewhere_with_the_models_where_they_stood() {
    let mut studio = ready_studio(61);
    let scene = Scene::load(&studio.path("site.toml")).unwrap();
    studio
        .rig
        .arrange(vec![model(&scene, "wall", [120.0, -40.0, 20.0])]);
    let mut program = studio.start(&RUN);
    let live = studio.film_until(&mut program, "the table has settled", |event| {
        event["time_s"].as_f64() > Some(2.5)
    });
    studio.xdotool("key d");
    eventually("the folder is written", || {
        studio.log().contains("To play it again")
    });
    drop(program);
    let said = studio.log();
    assert!(!said.contains("DEBUG"), "{said}");
    let log =
        std::fs::read_to_string(studio.path("site-reviews/001/diagnosis/001/log.txt")).unwrap();
    for words in [
        "\"wall\" appeared",
        "Frame, mean ms: decode",
        "detect",
        "Step, mean ms",
    ] {
        assert!(log.contains(words), "{words} is not in {log}");
    }

    for file in ["site.toml", "calibration.toml", "events.jsonl"] {
        std::fs::remove_file(studio.path(file)).unwrap();
    }
    let call = said
        .lines()
        .find_map(|line| line.strip_prefix("  crowdtable "))
        .unwrap();
    let words: Vec<_> = call
        .split(' ')
        .chain(["--events", "events.jsonl"])
        .collect();
    let _program = studio.start(&words);
    eventually("the wall is seen again", || {
        let again = studio
            .events()
            .last()
            .and_then(|event| place_of(event, "wall"));
        again.is_some_and(|again| apart(again, place_of(&live, "wall").unwrap()) < 0.5)
    });
}

#[test]
fn the_log_is_printed_only_when_asked_for_and_never_silences_a_message() {
    let folder = tempfile::tempdir().unwrap();
    let text = std::fs::read_to_string(sample("review-1.toml")).unwrap();
    std::fs::write(
        folder.path().join("site.toml"),
        text.replace("floor = ", "# floor = "),
    )
    .unwrap();
    let said = |variable: &str, flag: &str| {
        let line = format!("RUST_LOG={variable} \"$0\" simulate site.toml --seconds 1 {flag}");
        let output = shell(folder.path(), &line)
            .stdout(Stdio::null())
            .output()
            .unwrap();
        let said = String::from_utf8(output.stderr).unwrap();
        assert!(
            output.status.success() && said.matches("has no floor").count() == 1,
            "{said}"
        );
        said
    };
    for quiet in ["", "off", "other_program=trace"] {
        assert_eq!(said(quiet, "").lines().count(), 1);
    }
    for (variable, flag) in [("", "-v"), ("debug", ""), ("crowdtable::scene=debug", "")] {
        assert!(said(variable, flag).contains("DEBUG"));
    }
    assert!(said("a=b=c", "").contains("RUST_LOG is ignored"));
}
