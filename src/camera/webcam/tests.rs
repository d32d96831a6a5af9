//! Cameras that misbehave as real ones do.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};
use image::GrayImage;

use super::device::{Device, Driver, Identity, Mode, NoBandwidth, Wanted, Webcam, best_mode};
use super::memory::Memory;
use super::session::{Plan, Running};
use crate::camera::raw::{Encoding, RawFrame};
use crate::camera::{Controls, Delivery, FrameSource, Lock, Options};

const FOCUS: &str = "focus_absolute";
const AUTOFOCUS: &str = "focus_automatic_continuous";
const EXPOSURE: &str = "exposure_time_absolute";
const SHARP_AT: i64 = 70;
const BRIGHT_AT: i64 = 150;

fn controls<const N: usize>(pairs: [(&str, i64); N]) -> Controls {
    pairs
        .into_iter()
        .map(|(name, value)| (name.to_owned(), value))
        .collect()
}

fn webcam(number: u32, port: &str) -> Webcam {
    Webcam {
        number,
        name: "Desk camera".to_owned(),
        port: port.to_owned(),
        infrared: false,
    }
}

/// Its automatics work, but what it reports of them is stale.
struct State {
    plugged_in: Vec<Webcam>,
    opened: Vec<u32>,
    controls: Controls,
    ignores: Option<&'static str>,
    hangs_once: bool,
    /// Another camera leaves room on the bus for MJPEG alone.
    shares_its_bus: bool,
    compressed: bool,
    /// The exposure at which the room looks right.
    bright_at: i64,
}

#[derive(Clone)]
struct Fake(Arc<Mutex<State>>);

impl Fake {
    fn new() -> Self {
        Self(Arc::new(Mutex::new(State {
            plugged_in: vec![webcam(0, "left"), webcam(2, "right")],
            opened: Vec::new(),
            controls: Self::as_new(),
            ignores: None,
            hangs_once: false,
            shares_its_bus: false,
            compressed: false,
            bright_at: BRIGHT_AT,
        })))
    }

    fn as_new() -> Controls {
        controls([
            (AUTOFOCUS, 1),
            (FOCUS, 250),
            ("auto_exposure", 3),
            (EXPOSURE, 20),
            ("gain", 0),
        ])
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap()
    }

    fn start(&self, controls: Controls, file: Option<&Path>) -> Running {
        let cameras = self.list().unwrap();
        Running::start(Plan {
            driver: Arc::new(self.clone()),
            memory: Memory {
                file: file.map(Path::to_owned),
                camera: cameras[0].name.clone(),
            },
            camera: cameras[0].clone(),
            options: Options {
                size: None,
                controls,
            },
            cameras,
        })
        .unwrap()
    }
}

impl Driver for Fake {
    fn list(&self) -> Result<Vec<Webcam>> {
        Ok(self.state().plugged_in.clone())
    }

    fn open(&self, camera: &Webcam, wanted: Wanted) -> Result<Box<dyn Device>> {
        self.state().compressed = wanted.compressed;
        self.state().opened.push(camera.number);
        Ok(Box::new(self.clone()))
    }
}

impl Device for Fake {
    fn mode(&self) -> Mode {
        Mode {
            size: [160, 64],
            rate: 30.0,
            encoding: Encoding::Grey,
        }
    }

    fn read(&mut self, into: &mut RawFrame) -> Result<bool> {
        let hangs = std::mem::take(&mut self.state().hangs_once);
        std::thread::sleep(Duration::from_millis(if hangs { 600_000 } else { 1 }));
        let state = self.state();
        ensure!(
            state
                .plugged_in
                .iter()
                .any(|camera| state.opened.last() == Some(&camera.number)),
            "Gone."
        );
        ensure!(
            state.compressed || !state.shares_its_bus,
            NoBandwidth("Desk camera".to_owned())
        );
        let now = &state.controls;
        let focus = if now[AUTOFOCUS] == 1 {
            SHARP_AT
        } else {
            now[FOCUS]
        };
        let exposure = if now["auto_exposure"] == 3 {
            BRIGHT_AT
        } else {
            now[EXPOSURE] * BRIGHT_AT / state.bright_at
        };
        let blur = 1.5 + (focus - SHARP_AT).abs() as f64 / 40.0;
        let stripe = |x: usize| ((x % 40).abs_diff(20) as f64 - 10.5) / blur + 0.5;
        let row: Vec<u8> = (0..160)
            .map(|x| (stripe(x).clamp(0.0, 1.0) * exposure as f64) as u8)
            .collect();
        *into = RawFrame {
            bytes: row.repeat(64),
            encoding: Encoding::Grey,
            size: [160, 64],
            stride: 160,
        };
        Ok(true)
    }

    fn get(&self, control: &str) -> Option<i64> {
        self.state().controls.get(control).copied()
    }

    fn range(&self, control: &str) -> Option<RangeInclusive<i64>> {
        self.get(control)
            .map(|_| 0..=if control == EXPOSURE { 2000 } else { 250 })
    }

    fn set(&mut self, control: &str, value: i64) {
        let state = &mut *self.state();
        if let Some(now) = state
            .controls
            .get_mut(control)
            .filter(|_| state.ignores != Some(control))
        {
            *now = value;
        }
    }
}

fn eventually(mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(40));
        std::thread::sleep(Duration::from_millis(5));
    }
}

fn locked(camera: &mut Running, which: Lock, control: &str) -> Controls {
    camera.lock(which);
    eventually(|| !camera.status().locking);
    assert!(camera.status().controls.contains_key(control));
    camera.status().controls
}

#[test]
fn locking_keeps_the_picture_when_the_camera_reports_stale_values() {
    let fake = Fake::new();
    let mut camera = fake.start(Controls::new(), None);
    let held = locked(&mut camera, Lock::Focus, FOCUS);
    assert!(
        held[FOCUS].abs_diff(SHARP_AT) < 10 && held[AUTOFOCUS] == 0,
        "{held:?}"
    );
    assert_eq!(fake.get("auto_exposure"), Some(3));
    let held = locked(&mut camera, Lock::All, EXPOSURE);
    assert!(held[EXPOSURE].abs_diff(BRIGHT_AT) < 10, "{held:?}");
    assert_eq!(camera.status().warnings, [""; 0]);
    drop(camera);
    eventually(|| (fake.get(AUTOFOCUS), fake.get("auto_exposure")) == (Some(1), Some(3)));
}

#[test]
fn remembered_values_are_used_while_they_suit_the_light() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cameras.toml");
    let sample = include_str!("../../../tests/camera/samples/cameras.toml");
    for (remembered, suits) in [(160, true), (40, false)] {
        std::fs::write(&file, sample.replace("160", &remembered.to_string())).unwrap();
        let held = locked(
            &mut Fake::new().start(Controls::new(), Some(&file)),
            Lock::All,
            EXPOSURE,
        );
        assert_eq!(held[EXPOSURE] == remembered, suits);
        let memory = Memory {
            file: Some(file.clone()),
            camera: "Desk camera".to_owned(),
        };
        assert_eq!(memory.recall().unwrap(), held);
    }
}

#[test]
fn a_damaged_memory_is_reported_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cameras.toml");
    std::fs::write(&file, "format = 2").unwrap();
    let mut camera = Fake::new().start(Controls::new(), Some(&file));
    locked(&mut camera, Lock::All, EXPOSURE);
    assert!(camera.status().warnings[0].contains("cameras.toml, line 1"));
    assert_eq!(std::fs::read_to_string(&file).unwrap(), "format = 2");
}

#[test]
fn a_misspelt_control_in_the_memory_is_not_passed_over() {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("cameras.toml");
    std::fs::write(&file, "format = 1\n[camera.desk]\nFocus_Absolute = 3").unwrap();
    let memory = Memory {
        file: Some(file),
        camera: "desk".to_owned(),
    };
    let message = memory.recall().unwrap_err().to_string();
    assert!(
        message.contains("line 3") && message.contains("write `focus_absolute`"),
        "{message}"
    );
}

#[test]
fn a_control_that_is_ignored_is_named() {
    let fake = Fake::new();
    fake.state().ignores = Some("auto_exposure");
    let mut camera = fake.start(
        controls([(AUTOFOCUS, 0), (FOCUS, 65), ("zoom_absolute", 100)]),
        None,
    );
    assert_eq!(
        camera.status().controls,
        controls([(AUTOFOCUS, 0), (FOCUS, 65)])
    );
    camera.lock(Lock::All);
    eventually(|| camera.status().warnings.len() == 2);
    let warnings = camera.status().warnings.concat();
    assert!(
        warnings.contains("exposure stays automatic") && warnings.contains("zoom_absolute at 100")
    );
}

#[test]
fn an_unplugged_camera_comes_back_with_its_controls_and_is_not_confused_with_its_twin() {
    let fake = Fake::new();
    let mut camera = fake.start(Controls::new(), None);
    let held = locked(&mut camera, Lock::All, EXPOSURE);
    fake.state().plugged_in.remove(0);
    eventually(|| camera.status().warnings.concat().contains("is unplugged"));
    let mut frame = GrayImage::default();
    camera.next(&mut frame, Duration::ZERO);
    assert_eq!(
        camera.next(&mut frame, Duration::from_millis(10)),
        Delivery::Nothing
    );
    fake.state().controls = Fake::as_new();
    fake.state().plugged_in.push(webcam(4, "behind"));
    eventually(|| camera.status().warnings.is_empty());
    assert!(matches!(
        camera.next(&mut frame, Duration::from_secs(9)),
        Delivery::Frame { .. }
    ));
    let state = fake.state();
    assert_eq!((&state.opened, &state.controls), (&vec![0, 4], &held));
}

#[test]
fn a_driver_that_never_returns_is_given_up_and_opened_again() {
    let fake = Fake::new();
    let camera = fake.start(Controls::new(), None);
    fake.state().hangs_once = true;
    eventually(|| camera.status().warnings.concat().contains("No frames"));
    eventually(|| camera.status().warnings.is_empty() && camera.status().rate > 0.0);
    assert_eq!(fake.state().opened, [0, 0]);
}

#[test]
fn the_mode_is_chosen_by_size_and_rate() {
    let mode = |height: u32, rate, encoding| Mode {
        size: [height * 16 / 9, height],
        rate,
        encoding,
    };
    let modes = [
        mode(180, 120.0, Encoding::Yuyv),
        mode(1080, 5.0, Encoding::Yuyv),
        mode(720, 30.0, Encoding::Mjpeg),
        mode(720, 30.0, Encoding::Yuyv),
        mode(2160, 30.0, Encoding::Mjpeg),
        mode(1080, 60.0, Encoding::Mjpeg),
        mode(1080, 29.97, Encoding::Mjpeg),
    ];
    let best = |count, size| best_mode(&webcam(0, ""), &modes[..count], size);
    assert_eq!(best(7, None).unwrap(), 6);
    assert_eq!(best(4, None).unwrap(), 3);
    assert_eq!(best(7, Some([3840, 2160])).unwrap(), 4);
    assert!(
        best(7, Some([640, 480]))
            .unwrap_err()
            .to_string()
            .contains("no 640 × 480 mode")
    );
}

#[test]
fn a_camera_is_chosen_by_number_or_part_of_its_name() {
    let laptop = Webcam {
        name: "Integrated".to_owned(),
        ..webcam(0, "")
    };
    let cameras = [laptop, webcam(2, "left"), webcam(4, "right")];
    let chosen = |source| super::choose(source, &cameras).map(|camera| camera.number);
    assert_eq!((chosen("4").unwrap(), chosen("integ").unwrap()), (4, 0));
    assert!(
        chosen("desk")
            .unwrap_err()
            .to_string()
            .contains("2 (Desk camera), 4 (Desk camera)")
    );
    assert!(
        chosen("1")
            .unwrap_err()
            .to_string()
            .contains("one of 0 (Integrated)")
    );
}

#[test]
fn a_camera_that_finds_no_room_on_the_bus_falls_back_to_mjpeg() {
    let fake = Fake::new();
    fake.state().shares_its_bus = true;
    let mut camera = fake.start(Controls::new(), None);
    let delivery = camera.next(&mut GrayImage::default(), Duration::from_secs(9));
    assert!(matches!(delivery, Delivery::Frame { .. }) && fake.state().compressed);
    assert_eq!(camera.status().warnings, [""; 0]);
}

#[test]
fn a_dim_room_does_not_slow_the_camera_while_it_is_ours() {
    const SLOWING: &str = "exposure_dynamic_framerate";
    let fake = Fake::new();
    fake.state().controls.insert(SLOWING.to_owned(), 1);
    let camera = fake.start(Controls::new(), None);
    assert_eq!(fake.get(SLOWING), Some(0));
    drop(camera);
    eventually(|| fake.get(SLOWING) == Some(1));
}

#[test]
fn the_exposure_is_found_anew_when_the_light_has_changed() {
    let fake = Fake::new();
    let mut camera = fake.start(Controls::new(), None);
    locked(&mut camera, Lock::All, EXPOSURE);
    fake.state().bright_at = 40;
    let held = locked(&mut camera, Lock::Afresh, EXPOSURE);
    assert!(
        held[EXPOSURE].abs_diff(40) < 5 && held["auto_exposure"] == 1,
        "{held:?}"
    );
}

#[test]
fn the_calibrated_camera_is_found_under_any_number_and_never_its_infrared_half() {
    let laptop = |number, infrared| Webcam {
        name: "Integrated".to_owned(),
        infrared,
        ..webcam(number, "lid")
    };
    let cameras = [
        laptop(0, true),
        laptop(1, false),
        webcam(2, "left"),
        webcam(4, "right"),
    ];
    let found = |name: &str, port: &str| {
        let identity = Identity {
            name: name.to_owned(),
            port: port.to_owned(),
        };
        identity.find(&cameras).map(|camera| camera.number)
    };
    assert_eq!(found("Desk camera", "right").unwrap(), 4);
    assert_eq!(found("Desk camera", "behind").unwrap(), 2);
    assert_eq!(found("Integrated", "lid").unwrap(), 1);
    assert!(
        found("C920", "left")
            .unwrap_err()
            .to_string()
            .contains("C920, which is not plugged in")
    );
    assert_eq!(super::choose("integ", &cameras).unwrap().number, 1);
}
