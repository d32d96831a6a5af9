//! The printed sheets, read back through poppler and the detector.
#![cfg(feature = "internals")]

use std::path::Path;
use std::process::Command;

use assert_cmd::assert::Assert;
use assert_cmd::cargo::cargo_bin_cmd;
use crowdtable::internals::calibration::target;
use crowdtable::internals::camera::{load_grey, pictures_in};
use crowdtable::internals::detection::{Detector, Dictionary, Marker, MarkerId, MarkerSet};
use crowdtable::internals::scene::Scene;
use image::GrayImage;
use predicates::str::contains;
use tempfile::{TempDir, tempdir};

const PIXELS_PER_MM: f64 = 10.0;

fn print(folder: &TempDir, words: &str) -> Assert {
    cargo_bin_cmd!("crowdtable")
        .current_dir(folder)
        .arg("print")
        .args(words.split(' '))
        .assert()
}

fn poppler(folder: &TempDir, words: &str) -> String {
    let (tool, words) = words.split_once(' ').unwrap();
    let output = Command::new(tool)
        .current_dir(folder)
        .args(words.split(' '))
        .output()
        .expect("install poppler-utils");
    assert_eq!(String::from_utf8_lossy(&output.stderr), "");
    String::from_utf8(output.stdout).unwrap()
}

fn pages(folder: &TempDir, pdf: &str) -> Vec<GrayImage> {
    poppler(folder, &format!("pdftoppm -r 254 -gray -tiff {pdf} page"));
    pictures(folder)
}

fn pictures(folder: &TempDir) -> Vec<GrayImage> {
    pictures_in(folder.path())
        .unwrap()
        .iter()
        .map(|page| load_grey(page).unwrap())
        .collect()
}

fn side_mm(marker: &Marker) -> f64 {
    marker.corners[0].distance_to(marker.corners[1]) / PIXELS_PER_MM
}

fn write_scene(folder: &Path, pieces: &[(&str, &str, f64)]) -> Scene {
    let piece = |(name, marker, side): &(&str, &str, f64)| {
        format!(
            "[[piece]]\nname = \"{name}\"\nmarker = {marker}\nmarker_mm = {side}\nsize_mm = [99, 99]\n"
        )
    };
    let text = format!(
        "format = 1\nscale = 100\n{}",
        pieces.iter().map(piece).collect::<String>()
    );
    std::fs::write(folder.join("scene.toml"), text).unwrap();
    Scene::load(&folder.join("scene.toml")).unwrap()
}

#[test]
fn the_target_is_where_the_calibration_expects_it_on_any_paper_and_printer() {
    for (options, size, scale) in [
        ("--paper a4", (2970, 2100), 1.0),
        ("--paper letter", (2794, 2159), 1.0),
        ("--ruler-mm 190", (2970, 2100), 200.0 / 190.0),
    ] {
        let folder = tempdir().unwrap();
        print(&folder, &format!("target {options} --output t.pdf")).success();
        let [page] = &pages(&folder, "t.pdf")[..] else {
            panic!("not one page")
        };
        assert!(page.width().abs_diff(size.0) <= 1 && page.height().abs_diff(size.1) <= 1);
        let to_pixel = |x: f64, y: f64| {
            let zoom = scale * PIXELS_PER_MM;
            (
                f64::from(size.0 - 1) / 2.0 + x * zoom,
                f64::from(size.1 - 1) / 2.0 - y * zoom,
            )
        };
        let grey = |x: f64, y: f64| {
            page[(
                to_pixel(x, y).0.round() as u32,
                to_pixel(x, y).1.round() as u32,
            )][0]
        };

        let mut detector = Detector::new(Dictionary::named(target::DICTIONARY).unwrap().into());
        let found = detector.detect(page);
        assert_eq!(found.len(), target::markers().count());
        for (id, square) in target::markers() {
            let marker = found
                .iter()
                .find(|marker| marker.id == MarkerId::Code(id))
                .unwrap();
            assert!(
                marker.corners[0].distance_to(to_pixel(square.min.x, square.max.y).into()) < 1.0
            );
            assert!(
                marker.corners[2].distance_to(to_pixel(square.max.x, square.min.y).into()) < 1.0
            );
        }
        let window = target::window()
            .scale(10.0, 10.0)
            .inflate(-2.0, -2.0)
            .to_i32();
        let blank = |x, y| grey(f64::from(x) / 10.0, f64::from(y) / 10.0) == 255;
        assert!(
            window
                .x_range()
                .all(|x| window.y_range().all(|y| blank(x, y)))
        );

        let ticks: Vec<i32> = (-1100..1100).filter(|&x| !blank(x, -880)).collect();
        assert!((ticks[0] + 1000).abs() <= 2 && (ticks[ticks.len() - 1] - 1000).abs() <= 2);
    }
}

#[test]
fn every_marker_comes_out_once_upright_and_at_its_size() {
    let folder = tempdir().unwrap();
    // A dark blue corner on white, in ARToolKit's four rotations of three planes.
    let corner =
        |turn: usize, at: usize| (at / 16 < 8, at % 16 < 8) == (matches!(turn, 0 | 3), turn < 2);
    let sample = |at: usize| {
        if !corner(at / 768, at % 256) {
            "255 "
        } else if at % 768 < 256 {
            "120 "
        } else {
            "0 "
        }
    };
    std::fs::write(
        folder.path().join("logo.patt"),
        (0..3072).map(sample).collect::<String>(),
    )
    .unwrap();
    let names: Vec<String> = (0..14).map(|number| number.to_string()).collect();
    let mut pieces: Vec<_> = (0..14)
        .map(|k| (&*names[k], &*names[k], [80.0, 40.0, 12.5][k % 3]))
        .collect();
    pieces.push(("shop", "\"logo.patt\"", 50.0));
    let scene = write_scene(folder.path(), &pieces);
    print(&folder, "markers scene.toml --paper letter").success();

    let marker_set = MarkerSet::for_scene(&scene).unwrap();
    let mut detector = Detector::new(marker_set.clone());
    let pages = pages(&folder, "markers.pdf");
    let found: Vec<Marker> = pages
        .iter()
        .flat_map(|page| detector.detect(page).to_vec())
        .collect();
    assert!(pages.len() > 1);
    assert_eq!(found.len(), pieces.len());
    for label in scene.pieces.iter().flat_map(|piece| &piece.fiducials) {
        let marker = found
            .iter()
            .find(|marker| marker.id == marker_set.id_of(&label.marker))
            .unwrap();
        assert!((side_mm(marker) - label.side_mm).abs() < 0.2, "{marker:?}");
        assert!(
            marker.corners[0].x < marker.corners[2].x && marker.corners[0].y < marker.corners[2].y
        );
    }
}

#[test]
fn names_stay_text_in_small_embedded_fonts() {
    let folder = tempdir().unwrap();
    let names = ["Ticket office (Ünter)", "改札口 きっぷ", "Вокзал"];
    write_scene(
        folder.path(),
        &[
            (names[0], "1", 40.0),
            (names[1], "2", 40.0),
            (names[2], "3", 40.0),
        ],
    );
    let printed = print(&folder, "markers scene.toml").success();
    let messages = String::from_utf8_lossy(&printed.get_output().stderr);
    assert!(!messages.contains("No font"), "{messages}");
    let text = poppler(&folder, "pdftotext markers.pdf -");
    assert!(names.iter().all(|name| text.contains(name)), "{text}");
    assert!(
        poppler(&folder, "pdffonts markers.pdf")
            .lines()
            .skip(2)
            .all(|font| font.contains("yes yes yes"))
    );
    assert!(folder.path().join("markers.pdf").metadata().unwrap().len() < 60_000);
}

#[test]
fn what_cannot_be_printed_is_refused_with_the_mend() {
    let folder = tempdir().unwrap();
    print(&folder, "target --ruler-mm 19.4")
        .code(2)
        .stderr(contains("millimetres"));
    print(&folder, "target --ruler-mm 170")
        .code(1)
        .stderr(contains("fit to page"));
    write_scene(folder.path(), &[]);
    print(&folder, "markers scene.toml")
        .code(1)
        .stderr(contains("no pieces"));
    print(&folder, "target --output scene.toml")
        .code(1)
        .stderr(contains("ends in .pdf"));
    write_scene(folder.path(), &[("hall", "1", 190.0)]);
    print(&folder, "markers scene.toml")
        .code(1)
        .stderr(contains("\"hall\" does not fit"));
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn the_kit_has_the_target_and_every_model_and_token_at_true_size() {
    let folder = tempdir().unwrap();
    let init = ["init", "--scene", "exhibition", "--paper", "letter"];
    cargo_bin_cmd!("crowdtable")
        .current_dir(&folder)
        .args(init)
        .assert()
        .success();
    let scene = Scene::load(&folder.path().join("scene.toml")).unwrap();
    let marker_set = MarkerSet::for_scene(&scene).unwrap();
    let pages = pages(&folder, "kit.pdf");
    let mut detector = Detector::new(Dictionary::named(target::DICTIONARY).unwrap().into());
    assert_eq!(detector.detect(&pages[0]).len(), target::markers().count());
    let mut detector = Detector::new(marker_set.clone());
    let found: Vec<(&GrayImage, Marker)> = (pages[1..].iter())
        .flat_map(|page| {
            detector
                .detect(page)
                .to_vec()
                .into_iter()
                .map(move |marker| (page, marker))
        })
        .collect();
    for piece in &scene.pieces {
        let label = &piece.fiducials[0];
        let copies: Vec<_> = found
            .iter()
            .filter(|(_, marker)| marker.id == marker_set.id_of(&label.marker))
            .collect();
        assert_eq!(
            copies.len(),
            scene
                .layout
                .copies_of(scene.piece_named(&piece.name).unwrap())
                .count()
                .max(1),
            "{}",
            piece.name
        );
        let (page, marker) = copies[0];
        assert!((side_mm(marker) - label.side_mm).abs() < 0.2);
        // Each side of the piece must lie on a printed line, as seen from its marker.
        let [top_left, top_right, _, bottom_left] = marker.corners;
        let is_inked = |point| {
            let share = label.pose.local(point) / label.side_mm;
            let at = top_left
                + (top_right - top_left) * (0.5 + share.x)
                + (bottom_left - top_left) * (0.5 - share.y);
            (0..25).any(|k| page[(at.x as u32 + k % 5 - 2, at.y as u32 + k / 5 - 2)][0] < 240)
        };
        for (from, to) in piece.shape.outline.edges() {
            assert!(
                (1..9).any(|k| is_inked(from.lerp(to, f64::from(k) / 9.0))),
                "{}",
                piece.name
            );
        }
    }
    let text = poppler(&folder, "pdftotext kit.pdf -");
    assert!(text.contains("Pavilion: wall 1") && text.contains("Turn clockwise"));
}

#[test]
fn a_marker_that_is_larger_than_its_roof_comes_on_a_tab_and_a_front_is_marked() {
    let folder = tempdir().unwrap();
    write_scene(folder.path(), &[("tower", "1", 98.0)]);
    let text = std::fs::read_to_string(folder.path().join("scene.toml")).unwrap();
    let more = "\n[[piece]]\nname = 'desk'\nrole = 'stop'\nmarker = 2\nmarker_mm = 30\nsize_mm = [90, 60]\nheight_mm = 20
[[piece]]\nname = 'hall'\nrole = 'goal'\nmarker = 3\nmarker_mm = 30\nsize_mm = [400, 400]\nfront_mm = [[-30, -200], [30, -200]]";
    std::fs::write(folder.path().join("scene.toml"), text + more).unwrap();
    print(&folder, "kit scene.toml")
        .success()
        .stderr(contains(
            "\"hall\" is larger than the paper, so only its markers",
        ))
        .stderr(contains("no [[token]]"));
    let words = poppler(&folder, "pdftotext kit.pdf -");
    for wanted in ["tower: tab for its roof", "desk: front", "hall: way in"] {
        assert!(words.contains(wanted), "{wanted} is not in {words}");
    }
}

/// Compares pictures and words, as the bytes change with the compiler and the compressor.
#[test]
fn the_ready_made_pdfs_are_what_the_program_prints() {
    let folder = tempdir().unwrap();
    cargo_bin_cmd!("crowdtable")
        .current_dir(&folder)
        .arg("init")
        .assert()
        .success();
    print(&folder, "target").success();
    let contents = |pdf: &Path| {
        let folder = tempdir().unwrap();
        std::fs::copy(pdf, folder.path().join("a.pdf")).unwrap();
        poppler(&folder, "pdftoppm -r 50 -gray -tiff a.pdf page");
        (poppler(&folder, "pdftotext a.pdf -"), pictures(&folder))
    };
    for (stored, fresh, command) in [
        ("markers/starter-kit.pdf", "kit.pdf", "init"),
        ("calibration/target-a4.pdf", "target.pdf", "print target"),
    ] {
        let project = Path::new(env!("CARGO_MANIFEST_DIR"));
        assert!(
            contents(&project.join(stored)) == contents(&folder.path().join(fresh)),
            "replace {stored} with the {fresh} that `crowdtable {command}` writes"
        );
    }
}
