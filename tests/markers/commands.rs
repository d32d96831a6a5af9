use std::path::Path;

use assert_cmd::assert::Assert;
use assert_cmd::cargo::cargo_bin_cmd;
use crowdtable::internals::detection::MarkerId;
use predicates::prelude::*;
use predicates::str::contains;
use serde_json::{Value, json};

use crate::marker_set;
use crate::patterns::letter;
use crate::studio::Studio;

fn run(folder: &Path, line: &str) -> Assert {
    cargo_bin_cmd!("crowdtable")
        .current_dir(folder)
        .args(line.split(' '))
        .assert()
}

#[test]
fn a_picture_becomes_a_marker_that_detect_reports_beside_a_code() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    letter('R', [180, 0, 40])
        .save(folder.join("logo.png"))
        .unwrap();
    run(
        folder,
        "pattern logo.png --output kiosk.patt --ratio 0.7 --pixels 16",
    )
    .success()
    .stdout("marker = \"kiosk.patt\"\nmarker_mm = 40\npattern_ratio = 0.7\n")
    .stderr(contains("Warning").not());
    assert!(
        std::fs::read(folder.join("kiosk.pdf"))
            .unwrap()
            .starts_with(b"%PDF")
    );

    let mut marker_set = marker_set("DICT_5X5_100");
    marker_set
        .add_pattern(&folder.join("kiosk.patt"), Some(0.7))
        .unwrap();
    let markers = Studio::PLAIN.scatter([MarkerId::Code(42), MarkerId::Pattern(0)], 1);
    Studio::PLAIN
        .photograph(&marker_set, &markers, 1)
        .save(folder.join("table.png"))
        .unwrap();
    let found = run(folder, "detect table.png --dictionary DICT_5X5_100 --pattern kiosk.patt --threads 1 --repeat 3 --json").success();
    let report: Value = serde_json::from_slice(&found.get_output().stdout).unwrap();
    assert!(report["detect_ms"].as_f64().unwrap() > 0.0);
    assert_eq!(report["markers"].as_array().unwrap().len(), 2);
    for (index, id) in [json!(42), json!("kiosk")].into_iter().enumerate() {
        let marker = &report["markers"][index];
        let corners: [[f64; 2]; 4] = serde_json::from_value(marker["corners"].clone()).unwrap();
        assert_eq!(marker["id"], id);
        assert!(
            markers[index].corners[0].distance_to(corners[0].into()) < 0.7,
            "{marker}"
        );
    }
    run(folder, "detect table.png")
        .success()
        .stdout(contains("check that DICT_4X4_50"));
}

#[test]
fn pattern_warns_of_symmetry_and_of_a_twin_in_the_scene() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    for (name, one) in [("six", '6'), ("nine", '9'), ("aitch", 'H')] {
        letter(one, [0; 3])
            .save(folder.join(name).with_extension("png"))
            .unwrap();
    }
    let piece = |name: &str| {
        format!(
            "[[piece]]\nname = \"{name}\"\nmarker = \"{name}.patt\"\nmarker_mm = 40\nsize_mm = [60, 60]\n"
        )
    };
    std::fs::write(
        folder.join("hall.toml"),
        format!("format = 1\nscale = 100\n{}{}", piece("six"), piece("nine")),
    )
    .unwrap();
    run(folder, "pattern aitch.png")
        .success()
        .stderr(contains("is symmetric"));
    run(folder, "pattern six.png").success();
    run(folder, "pattern nine.png --scene hall.toml")
        .success()
        .stderr(contains("\"nine\" is too like \"six\""));
}

#[test]
fn pattern_spares_the_pdf_that_the_picture_came_from_and_names_its_file_as_the_scene_must() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    letter('R', [0; 3]).save(folder.join("logo.png")).unwrap();
    std::fs::write(folder.join("logo.pdf"), "%PDF a drawing").unwrap();
    run(folder, "pattern logo.png")
        .code(1)
        .stderr(contains("logo.pdf exists and is not as crowdtable left it"));
    assert_eq!(
        std::fs::read(folder.join("logo.pdf")).unwrap(),
        b"%PDF a drawing"
    );

    std::fs::create_dir(folder.join("site")).unwrap();
    std::fs::write(folder.join("site/hall.toml"), "format = 1").unwrap();
    for _again in 0..2 {
        run(
            folder,
            "pattern logo.png --output site/logo.patt --scene site/hall.toml",
        )
        .success()
        .stdout(contains("marker = \"logo.patt\""));
    }
    run(
        folder,
        "pattern logo.png --output up.patt --scene site/hall.toml",
    )
    .stdout(contains("marker = \"../up.patt\""));
}

#[test]
fn bad_input_is_refused_and_costs_no_file() {
    let folder = tempfile::tempdir().unwrap();
    let folder = folder.path();
    letter('R', [255; 3])
        .save(folder.join("blank.png"))
        .unwrap();
    std::fs::write(folder.join("short.patt"), "1 2 3").unwrap();
    for (line, code, words) in [
        ("pattern blank.png", 1, "blank.png is one even grey"),
        ("pattern blank.png --output blank.png", 1, "ends in .patt"),
        ("pattern blank.png --ratio 1", 2, "from 0.1 to 0.9"),
        (
            "detect blank.png --pattern short.patt",
            1,
            "short.patt holds 3 numbers",
        ),
        (
            "detect blank.png --dictionary 4x4",
            1,
            "the nearest name is DICT_4X4",
        ),
        ("detect lost.png", 1, "lost.png"),
        ("detect blank.png --scene hall.toml", 2, "--calibration"),
    ] {
        run(folder, line)
            .code(code)
            .stdout("")
            .stderr(contains(words));
    }
    assert_eq!(std::fs::read_dir(folder).unwrap().count(), 2);
}

#[test]
fn a_dump_shows_each_stage_and_says_why_a_marker_was_rejected() {
    let folder = tempfile::tempdir().unwrap();
    let (studio, codes) = (Studio::PLAIN, marker_set("DICT_4X4_50"));
    let [clean, smudged, blank] =
        [120.0, 320.0, 520.0].map(|x| studio.marker_at(MarkerId::Code(7), [x, 200.0].into(), 0.0));
    let mut picture = studio.photograph(&codes, &[clean, smudged, blank], 1);
    let side = clean.corners[0].distance_to(clean.corners[1]);
    for (x, y, pixel) in picture.enumerate_pixels_mut() {
        let off = |from: f64| {
            (f64::from(x) - from)
                .abs()
                .max((f64::from(y) - 200.0).abs())
                / side
        };
        match (off(320.0), off(520.0)) {
            (0.5..0.75, _) if x > 320 => pixel.0[0] /= 8,
            (_, ..0.45) => pixel.0[0] = 10,
            _ => {}
        }
    }
    picture.save(folder.path().join("frame.png")).unwrap();
    let done = run(folder.path(), "detect frame.png --dump stages --json").success();
    let found: Value = serde_json::from_slice(&done.get_output().stdout).unwrap();
    let confidence_near = |x: f64| {
        let mut markers = found["markers"].as_array().unwrap().iter();
        let marker =
            markers.find(|marker| (marker["corners"][0][0].as_f64().unwrap() - x).abs() < side)?;
        marker["confidence"].as_f64()
    };
    let [clean, smudged, blank] = [120.0, 320.0, 520.0].map(confidence_near);
    assert!(
        clean > Some(0.8) && smudged > Some(0.0) && smudged < clean && blank.is_none(),
        "{found}"
    );

    let stages = folder.path().join("stages");
    let list = std::fs::read_to_string(stages.join("rejected.csv")).unwrap();
    let is_the_blank = |row: &&str| {
        row.split(',')
            .nth(2)
            .unwrap()
            .parse()
            .is_ok_and(|x: f64| (x - 520.0).abs() < 3.0)
    };
    assert!(
        list.lines()
            .find(is_the_blank)
            .unwrap()
            .ends_with("nothing light inside"),
        "{list}"
    );
    let ink = image::open(stages.join("1-ordinary-b-threshold.png"))
        .unwrap()
        .into_luma8();
    let border = ((120.0 - 0.42 * side) / 2.0) as u32;
    assert_eq!((ink[(border, 100)].0, ink[(10, 10)].0), ([0], [255]));
    assert_eq!(stages.read_dir().unwrap().count(), 7 * 3 + 1);
}
