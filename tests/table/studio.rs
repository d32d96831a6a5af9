//! The real program in a real window, between the rig's projector and its camera.

use std::io::Write;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crowdtable::internals::render::Canvas;
use crowdtable::internals::rig::{Installation, RigCamera};
use image::GrayImage;
use image::codecs::jpeg::JpegEncoder;
use serde_json::Value;
use tempfile::TempDir;

use crate::SIZE;
use crate::xvfb::{Process, Xvfb, eventually};

pub struct Studio {
    pub rig: RigCamera,
    pub server: Xvfb,
    folder: TempDir,
}

impl Studio {
    pub fn new(seed: u64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let server = Xvfb::start(&format!("{}x{}x24", SIZE[0], SIZE[1]), folder.path());
        Self {
            rig: RigCamera::new(Installation::seeded(seed, SIZE, SIZE)),
            server,
            folder,
        }
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn command(&self, words: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_crowdtable"));
        command
            .args(words)
            .current_dir(self.folder.path())
            .env("DISPLAY", &self.server.display)
            .env("XDG_CONFIG_HOME", self.folder.path());
        command
    }

    /// Its messages go to log.txt.
    pub fn start(&self, words: &[&str]) -> Process {
        let log = std::fs::File::create(self.path("log.txt")).unwrap();
        Process(
            self.command(words)
                .stdin(Stdio::piped())
                .stdout(log.try_clone().unwrap())
                .stderr(log)
                .spawn()
                .unwrap(),
        )
    }

    pub fn log(&self) -> String {
        std::fs::read_to_string(self.path("log.txt")).unwrap()
    }

    pub fn xdotool(&self, words: &str) {
        assert!(
            Command::new("xdotool")
                .args(words.split(' '))
                .env("DISPLAY", &self.server.display)
                .status()
                .expect("install xdotool")
                .success()
        );
    }

    pub fn screen(&self) -> Canvas {
        let dump = std::fs::read(self.path("Xvfb_screen0")).unwrap();
        let size = SIZE.map(|pixels| pixels as usize);
        let pixels = dump[dump.len() - 4 * size[0] * size[1]..]
            .as_chunks()
            .0
            .iter()
            .map(|&bytes| u32::from_le_bytes(bytes));
        Canvas {
            size,
            pixels: pixels.collect(),
        }
    }

    /// Photographs the table under what the screen shows, and gives the frame to the program.
    pub fn send_frame(&mut self, program: &mut Process) {
        let (mut frame, mut jpeg) = (GrayImage::default(), Vec::new());
        self.rig.photograph(&self.screen(), &mut frame, None);
        JpegEncoder::new_with_quality(&mut jpeg, 90)
            .encode_image(&frame)
            .unwrap();
        assert!(
            program.0.stdin.as_mut().unwrap().write_all(&jpeg).is_ok(),
            "{}",
            self.log()
        );
    }

    /// The whole lines of events.jsonl.
    pub fn events(&self) -> Vec<Value> {
        std::fs::read_to_string(self.path("events.jsonl"))
            .unwrap_or_default()
            .lines()
            .filter_map(|line| serde_json::from_str(line).ok())
            .collect()
    }

    /// Films until the newest event meets `condition`, and returns that event.
    pub fn film_until(
        &mut self,
        program: &mut Process,
        what: &str,
        condition: impl Fn(&Value) -> bool,
    ) -> Value {
        let mut found = None;
        eventually(what, || {
            self.send_frame(program);
            found = self.events().pop().filter(&condition);
            found.is_some()
        });
        found.unwrap()
    }
}

/// Where an event has the piece of this name, in table millimetres.
pub fn place_of(event: &Value, name: &str) -> Option<[f64; 2]> {
    let piece = event["pieces"]
        .as_array()?
        .iter()
        .find(|piece| piece["name"] == name)?;
    Some([piece["x_mm"].as_f64()?, piece["y_mm"].as_f64()?])
}

pub fn apart(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}
