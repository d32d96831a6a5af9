#![cfg(target_os = "linux")]

use std::process::{Command, Stdio};

use crowdtable::internals::scene::{MarkerName, Scene};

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
    let scene = std::fs::read_to_string(sample("scene-1.toml")).unwrap();
    let calibration = std::fs::read_to_string(sample("calibration-1.toml")).unwrap();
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
        (
            "run scene.toml --camera small.png --events ./scene.toml",
            &["would be lost"],
        ),
        ("run site.dxf", &["is a drawing", "[plan]"]),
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
    let folder = tempfile::tempdir().unwrap();
    let clean = std::fs::read_to_string(sample("scene-1.toml"))
        .unwrap()
        .replace("gate", "café");
    let load = |bytes: &[u8]| {
        let path = folder.path().join("駅 前.toml");
        std::fs::write(&path, bytes).unwrap();
        Scene::load(&path).map(|scene| format!("{:?}", (scene.scale, &scene.goals, &scene.pieces)))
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
        clean.replace('\n', "\r").into_bytes(),
        clean
            .replace("scale = 50", "scale = 50.0")
            .replace("marker = 3", "marker = 3.0")
            .into_bytes(),
        clean.replacen("café", "cafe\u{301}", 1).into_bytes(),
        clean
            .replace("\"goal\"", "\"Goal\"")
            .replace("\"entrance\"", "\"ENTRANCE\"")
            .into_bytes(),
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

#[test]
fn a_path_that_worked_on_windows_or_macos_finds_the_same_file() {
    let folder = tempfile::tempdir().unwrap();
    let patterns = folder.path().join("図面 Cafe\u{301}");
    std::fs::create_dir(&patterns).unwrap();
    std::fs::write(patterns.join("new.PATT"), "").unwrap();
    let scene = std::fs::read_to_string(sample("scene-1.toml")).unwrap();
    for written in [
        "'図面 Café/new.PATT'",
        r"'.\図面 café\NEW.patt'",
        r#""図面 Café\new.patt""#,
    ] {
        let text = scene.replace("marker = 3", &format!("marker = {written}"));
        let scene = Scene::parse(&text, &folder.path().join("site.toml")).unwrap();
        let found = scene
            .pieces
            .iter()
            .find_map(|piece| match &piece.fiducials[0].marker {
                MarkerName::Pattern { file, .. } => file.canonicalize().ok(),
                MarkerName::Code(_) => None,
            });
        assert_eq!(
            found,
            patterns.join("new.PATT").canonicalize().ok(),
            "{written}"
        );
    }
}

#[test]
fn a_stop_whose_accent_is_stored_apart_is_still_visited() {
    let scene = |via: &str| {
        let stop = "{ name = 'café', outline = [[4, 0], [5, 0], [5, 1]] }";
        let text = format!(
            "format = 1\nstop = [{stop}, {stop}]\nperson = [{{ at = [1, 1], via = '{via}' }}]"
        );
        Scene::parse(&text, "site.toml".as_ref())
    };
    assert_eq!(
        scene("cafe\u{301}").unwrap().people[0].journey.via,
        [[0, 1]]
    );
    assert!(
        scene("xyz")
            .unwrap_err()
            .to_string()
            .ends_with("use one of café.")
    );
}

#[test]
fn each_common_slip_of_the_pen_gets_its_own_mend() {
    for (lines, mend) in [
        (
            "Scale = 50",
            "line 2: `Scale` has capital letters, and keys are lower case; write `scale`",
        ),
        ("```toml", "delete it"),
        ("scale = 50\nscale = 1_000", "twice"),
        (
            "[[entrance]]\nto = [\"King's Cross\"]\nper_minute = 9x",
            "line 4: 9x is more than a number",
        ),
        ("scale = 1:50", "put it in quotes, \"1:50\""),
        ("scale = 12,5", "write 12.5"),
        ("scale = 40mm # tall", "with no unit"),
        ("scale = １２０", "U+FF11"),
        ("[goal]\nname = 'out'", "write [[goal]]"),
        ("[[entrance]]\nto = { 閲覧室 = 1 }", "needs quotes"),
        (
            "[plan]\nfile = \"C:\\Users\\me\\site.dxf\"",
            "'single quotes'",
        ),
        (
            "floor = [[0, 0], [9, 0], [9, 9]\n\n[[goal]]\nname = 'out'",
            "starts on line 2 is still open",
        ),
    ] {
        let error =
            Scene::parse(&format!("format = 1\n{lines}"), "site.toml".as_ref()).unwrap_err();
        assert!(error.to_string().contains(mend), "{error}");
    }
}

#[test]
fn a_piece_in_the_wrong_unit_is_noted_and_the_projects_own_scenes_are_not() {
    let notes = |keys: &str| {
        let top = "format = 1\nscale = 100\nfloor = [[0, 0], [50, 0], [50, 30]]";
        let text = format!("{top}\n[[piece]]\nname = 'a'\nmarker = 1\nmarker_mm = 40\n{keys}");
        Scene::parse(&text, "site.toml".as_ref())
            .unwrap()
            .notes
            .concat()
    };
    assert!(notes("size_mm = [5, 7.5]").contains("line 5: piece \"a\" is 7.5 mm long"));
    assert!(notes("size_mm = [5000, 7500]").contains("larger than a table"));
    assert!(notes("size_mm = [50, 75]\nat = [400, 240]").contains("far off the floor"));
    assert!(
        notes("size_mm = [50, 75]\n[preset]\nattractions = [[-99, 0]]")
            .contains("from [0, 0] to [50, 30] m")
    );
    assert_eq!(notes("diameter_mm = 8\nmarker_at_mm = [30, 0]"), "");
    for name in ["forecourt", "station", "exhibition", "evacuation"] {
        let path = format!("{}/scenes/{name}.toml", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(Scene::load(path.as_ref()).unwrap().notes.concat(), "");
    }
}
