//! `crowdtable doctor` on pictures whose faults are known.

use assert_cmd::cargo::cargo_bin_cmd;
use crowdtable::internals::detection::Dictionary;
use image::{GrayImage, imageops};

use crate::plain;

const SCENE: &str = "format = 1\nscale = 100\n[[piece]]\nname = \"kiosk\"\nmarker = 7\nmarker_mm = 30\nsize_mm = [50, 50]";

fn table_with_marker(side: u32) -> GrayImage {
    let mut table = plain([1280, 400], 255);
    let marker = Dictionary::named("DICT_4X4_50").unwrap().picture(7);
    let marker = imageops::resize(&marker, side, side, imageops::FilterType::Nearest);
    imageops::replace(&mut table, &marker, 600, 150);
    table.iter_mut().for_each(|grey| *grey = 20 + *grey / 3 * 2);
    table
}

fn report_on(picture: &GrayImage) -> String {
    let folder = tempfile::tempdir().unwrap();
    picture.save(folder.path().join("table.png")).unwrap();
    std::fs::write(folder.path().join("scene.toml"), SCENE).unwrap();
    let mut doctor = cargo_bin_cmd!("crowdtable");
    doctor.current_dir(&folder).env_remove("DISPLAY");
    doctor.args(
        "doctor --camera table.png --scene scene.toml --seconds 0.2 --screenshot seen.png"
            .split(' '),
    );
    let report = String::from_utf8(doctor.assert().success().get_output().stdout.clone()).unwrap();
    assert!(
        image::open(folder.path().join("seen.png"))
            .unwrap()
            .into_luma8()
            == *picture
    );
    report
}

fn assert_says(report: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(report.contains(phrase), "no \"{phrase}\" in:\n{report}");
    }
}

#[test]
fn a_good_picture_will_do() {
    let phrases = [
        "good  Size",
        "good  Exposure",
        "good  Focus",
        "good  Markers: 1",
        "\"kiosk\", is 96 pixels",
    ];
    assert_says(&report_on(&table_with_marker(96)), &phrases);
}

#[test]
fn blur_is_told_from_darkness() {
    let blurred = imageops::blur(&table_with_marker(96), 2.5);
    assert_says(
        &report_on(&blurred),
        &["MEND  Focus: edges are blurred", "good  Exposure"],
    );
    assert_says(
        &report_on(&plain([640, 480], 8)),
        &[
            "MEND  Exposure: too dark",
            "MEND  Size",
            "none of DICT_4X4_50",
        ],
    );
}

#[test]
fn a_small_marker_gets_the_size_it_needs() {
    assert_says(
        &report_on(&table_with_marker(18)),
        &["MEND  Markers", "18 pixels wide, and needs 4"],
    );
}

#[test]
fn a_stream_that_is_not_mjpeg_fails_in_one_sentence() {
    let mut doctor = cargo_bin_cmd!("crowdtable");
    doctor
        .args(["doctor", "--camera", "-"])
        .write_stdin("RIFF....AVI ")
        .env_remove("DISPLAY");
    doctor
        .assert()
        .code(1)
        .stderr("crowdtable: No good frame came from standard input. The stream is not MJPEG; with ffmpeg, write it with `-f mjpeg`.\n");
}

#[test]
fn a_mirror_image_and_a_negative_are_named_and_read() {
    let mut table = table_with_marker(96);
    let second = imageops::resize(
        &Dictionary::named("DICT_4X4_50").unwrap().picture(23),
        96,
        96,
        imageops::Nearest,
    );
    imageops::replace(&mut table, &second, 200, 100);
    let mut negative = table.clone();
    imageops::invert(&mut negative);
    for (picture, word, left) in [
        (imageops::flip_horizontal(&table), "mirrored", 679.5),
        (negative, "inverted", 599.5),
    ] {
        assert_says(
            &report_on(&picture),
            &[&format!("MEND  Markers: the picture is {word}")],
        );
        let folder = tempfile::tempdir().unwrap();
        picture.save(folder.path().join("table.png")).unwrap();
        let mut detect = cargo_bin_cmd!("crowdtable");
        let output = detect
            .current_dir(&folder)
            .args(["detect", "table.png", "--json"])
            .output()
            .unwrap();
        assert_says(&String::from_utf8_lossy(&output.stderr), &[word]);
        let markers =
            &serde_json::from_slice::<serde_json::Value>(&output.stdout).unwrap()["markers"];
        assert!(markers[0]["id"] == 7 && markers[1]["id"] == 23, "{markers}");
        assert!((markers[0]["corners"][0][0].as_f64().unwrap() - left).abs() < 0.3);
        let table = cargo_bin_cmd!("crowdtable")
            .current_dir(&folder)
            .args(["detect", "table.png"])
            .output()
            .unwrap();
        assert!(!String::from_utf8_lossy(&table.stdout).contains("NaN"));
    }
}
