#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};

use crowdtable::internals::scene::Scene;

use crate::sample;
use crate::studio::Studio;

fn assert_refused(command: &mut Command, parts: &[&str]) {
    let output = command.stdin(Stdio::null()).output().unwrap();
    let message = String::from_utf8_lossy(&output.stderr);
    assert_eq!(
        (output.status.code(), message.lines().count()),
        (Some(1), 1),
        "{message}"
    );
    assert!(parts.iter().all(|part| message.contains(part)), "{message}");
}

#[test]
fn each_missing_or_wrong_thing_gets_one_sentence_with_the_mend() {
    let studio = Studio::new(0);
    let (scene, calibration) = (
        std::fs::read_to_string(sample("scene-1.toml")).unwrap(),
        std::fs::read_to_string(sample("calibration-1.toml")).unwrap(),
    );
    for (name, text) in [
        ("scene.toml", scene.clone()),
        (
            "misspelt.toml",
            scene.replace("height_mm = 120", "hieght_mm = 120"),
        ),
        ("marker.toml", scene.replace("marker = 3", "marker = 50")),
        ("quotes.toml", scene.replace("\"tower\"", "“tower”")),
        ("good.toml", calibration.clone()),
        (
            "future.toml",
            calibration.replace("format = 1", "format = 9"),
        ),
        (
            "zero.toml",
            calibration.replacen("size_px = [1920, 1080]", "size_px = [0, 0]", 1),
        ),
    ] {
        std::fs::write(studio.path(name), text).unwrap();
    }
    image::GrayImage::new(640, 480)
        .save(studio.path("small.png"))
        .unwrap();
    for (line, parts) in [
        ("run absent.toml", &["absent.toml", "check the path"][..]),
        (
            "run misspelt.toml",
            &["misspelt.toml, line 28", "did you mean `height_mm`"],
        ),
        ("run quotes.toml", &["quotes.toml, line 24", "U+201C"]),
        ("run marker.toml", &["marker.toml", "DICT_4X4_50"]),
        (
            "run scene.toml --calibration absent.toml",
            &["absent.toml", "crowdtable calibrate"],
        ),
        (
            "run scene.toml --calibration future.toml",
            &["future.toml", "update crowdtable"],
        ),
        (
            "run scene.toml --calibration zero.toml",
            &["zero.toml", "[camera]"],
        ),
        ("run scene.toml --camera absent.png", &["absent.png"]),
        ("run scene.toml --camera 77", &["77"]),
        ("run scene.toml --camera -", &["standard input"]),
        (
            "run scene.toml --camera small.png --calibration good.toml",
            &["good.toml", "1920 × 1080", "640 × 480"],
        ),
        ("calibrate --camera - --output good.toml", &["stream ended"]),
        (
            "calibrate --camera - --output nowhere/new.toml",
            &["nowhere"],
        ),
    ] {
        assert_refused(
            &mut studio.command(&line.split(' ').collect::<Vec<_>>()),
            parts,
        );
    }
    assert_refused(
        studio
            .command(&["run", "scene.toml", "--camera", "small.png"])
            .env_remove("DISPLAY"),
        &["display"],
    );
    assert_eq!(
        std::fs::read_to_string(studio.path("good.toml")).unwrap(),
        calibration
    );
}

#[test]
fn a_scene_is_the_same_however_it_was_saved_or_is_refused_for_its_encoding() {
    let (folder, clean) = (
        tempfile::tempdir().unwrap(),
        std::fs::read_to_string(sample("scene-1.toml"))
            .unwrap()
            .replace("gate", "café"),
    );
    let load = |bytes: &[u8]| {
        let path = folder.path().join("駅 前.toml");
        std::fs::write(&path, bytes).unwrap();
        Scene::load(&path).map(|scene| format!("{:?}", (scene.scale, scene.goals, scene.pieces)))
    };
    let utf16 = |text: &str| {
        text.encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect::<Vec<_>>()
    };
    for same in [
        format!("\u{feff}{clean}").into_bytes(),
        utf16(&format!("\u{feff}{clean}")),
        clean.replace('\n', "\r\n").into_bytes(),
        clean
            .replace("scale = 50", "scale = 50.0")
            .replace("marker = 3", "marker = 3.0")
            .into_bytes(),
        clean.replacen("café", "cafe\u{301}", 1).into_bytes(),
    ] {
        assert_eq!(load(&same).unwrap(), load(clean.as_bytes()).unwrap());
    }
    for other in [
        utf16(&clean),
        encoding_rs::WINDOWS_1252.encode(&clean).0.into(),
        encoding_rs::SHIFT_JIS
            .encode(&clean.replace("café", "改札"))
            .0
            .into(),
    ] {
        assert!(load(&other).unwrap_err().to_string().contains("as UTF-8"));
    }
}
