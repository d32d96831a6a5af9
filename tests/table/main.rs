//! The table on the virtual rig: calibration, tracking, the picture, and the program as a whole.
#![cfg(feature = "internals")]

mod alignment;
mod bad_input;
mod calibration;
mod damage;
#[cfg(target_os = "linux")]
mod diagnosis;
#[cfg(target_os = "linux")]
mod faults;
mod forecast;
mod hands;
mod identity;
mod lenses;
mod limits;
#[cfg(target_os = "linux")]
#[path = "../support/nowhere.rs"]
mod nowhere;
mod picture;
#[cfg(target_os = "linux")]
mod review;
mod roles;
mod rooms;
mod scanning;
#[cfg(target_os = "linux")]
mod slow_files;
mod storeys;
mod structure;
#[cfg(target_os = "linux")]
mod studio;
mod tokens;
mod tracking;
mod watched;
#[cfg(target_os = "linux")]
mod whole_loop;
mod writing;
#[path = "../support/xvfb.rs"]
mod xvfb;

use std::path::{Path, PathBuf};

use crowdtable::internals::calibration::Calibration;
use crowdtable::internals::detection::MarkerSet;
use crowdtable::internals::geometry::Pose;
use crowdtable::internals::rig::{Installation, Solid};
use crowdtable::internals::scene::Scene;

use xvfb::eventually;

const SIZE: [u32; 2] = [1280, 720];

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/table/samples")
        .join(name)
}

fn scene() -> Scene {
    Scene::load(&sample("scene-1.toml")).unwrap()
}

/// The model of the piece with this name, at x and y on the rig's table and turned by `degrees`.
fn model(scene: &Scene, name: &str, [x, y, degrees]: [f64; 3]) -> Solid {
    let piece = scene
        .pieces
        .iter()
        .find(|piece| piece.name == name)
        .unwrap();
    Solid::model(piece, &MarkerSet::for_scene(scene).unwrap()).at(Pose::new(
        x,
        y,
        degrees.to_radians(),
    ))
}

/// What a perfect calibration would find, in the rig's own frame.
fn truth(installation: &Installation) -> Calibration {
    Calibration {
        camera: installation.camera,
        projector: installation.projector,
        mirrored: false,
        controls: Default::default(),
        error_mm: 0.0,
        delay_s: None,
        webcam: None,
    }
}

/// `line` is for bash, with `$0` for the program.
#[cfg(target_os = "linux")]
fn shell(folder: &Path, line: &str) -> std::process::Command {
    let mut bash = std::process::Command::new("bash");
    bash.args(["-c", line, env!("CARGO_BIN_EXE_crowdtable")]);
    bash.current_dir(folder);
    bash
}
