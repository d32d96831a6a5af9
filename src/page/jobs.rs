//! What takes long or needs a device is left to the program's other commands, each in a process of its own.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::sync::{Arc, Mutex};

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::starting::in_the_pages_words;
use crate::review::ReviewFolder;
use crate::threads::locked;

pub const KIT: &str = "kit.pdf";
pub const REPORT: &str = "report.html";
const CALIBRATION: &str = "calibration.toml";
const KEPT_LINES: usize = 12;

#[derive(Deserialize)]
#[serde(tag = "job", rename_all = "snake_case")]
pub enum Job {
    Kit {
        is_letter: bool,
    },
    Calibrate {
        camera: Option<u8>,
        monitor: Option<u8>,
        ruler_mm: Option<f64>,
    },
    Table {
        is_shared: bool,
    },
    Demo,
    /// With the review's number.
    Report {
        review: u32,
    },
}

struct Running {
    child: Child,
    said: Arc<Mutex<Vec<String>>>,
}

pub struct Jobs {
    /// Holds the camera's picture while it is calibrated.
    pub scratch: tempfile::TempDir,
    /// The flag with which a table may be shared, if it may.
    pub share: Option<String>,
    running: BTreeMap<String, Running>,
}

pub fn reviews_of(scene: &Path) -> std::path::PathBuf {
    scene.with_file_name(format!(
        "{}-reviews",
        scene.file_stem().unwrap_or_default().display()
    ))
}

pub fn review_of(scene: &Path, number: u32) -> ReviewFolder {
    ReviewFolder(reviews_of(scene).join(format!("{number:03}")))
}

impl Jobs {
    pub fn new(share: Option<String>) -> Result<Self> {
        Ok(Self {
            scratch: tempfile::tempdir()?,
            share,
            running: BTreeMap::new(),
        })
    }

    pub fn preview(&self) -> std::path::PathBuf {
        self.scratch.path().join("camera.png")
    }

    /// `scene` is a whole path.
    pub fn start(&mut self, job: &Job, scene: &Path) -> Result<()> {
        let (name, mut command) = self.command_for(job, scene)?;
        let is_busy = self
            .running
            .get_mut(&name)
            .is_some_and(|old| matches!(old.child.try_wait(), Ok(None)));
        ensure!(!is_busy, "That is running already.");
        let (reader, writer) = std::io::pipe()?;
        command
            .current_dir(scene.parent().unwrap_or(scene))
            .stdin(Stdio::null())
            .stdout(writer.try_clone()?)
            .stderr(writer);
        let (child, said) = (
            command.spawn().context("Cannot start it")?,
            Arc::<Mutex<Vec<String>>>::default(),
        );
        let heard = said.clone();
        std::thread::spawn(move || {
            for line in BufReader::new(reader).lines().map_while(Result::ok) {
                let mut heard = locked(&heard);
                let old = heard.len().saturating_sub(KEPT_LINES - 1);
                heard.drain(..old);
                heard.push(in_the_pages_words(line.trim_start_matches("crowdtable: ")));
            }
        });
        self.running.insert(name, Running { child, said });
        Ok(())
    }

    /// With the name that the page knows it by.
    fn command_for(&self, job: &Job, scene: &Path) -> Result<(String, Command)> {
        let mut command = Command::new(std::env::current_exe()?);
        let name = match *job {
            Job::Kit { is_letter } => {
                command
                    .args([
                        "print",
                        "kit",
                        "--output",
                        KIT,
                        "--paper",
                        if is_letter { "letter" } else { "a4" },
                    ])
                    .arg(scene);
                "kit".to_owned()
            }
            Job::Calibrate {
                camera,
                monitor,
                ruler_mm,
            } => {
                command
                    .args(["calibrate", "--output", CALIBRATION])
                    .args(camera.map(|number| format!("--camera={number}")))
                    .args(monitor.map(|number| format!("--monitor={number}")))
                    .args(ruler_mm.map(|length| format!("--ruler-mm={length}")))
                    .arg("--preview")
                    .arg(self.preview());
                "calibrate".to_owned()
            }
            Job::Table { is_shared } => {
                ensure!(
                    !is_shared || self.share.is_some(),
                    "To have guests, start the editor with --share."
                );
                let calibration = scene
                    .with_file_name(CALIBRATION)
                    .is_file()
                    .then_some(["--calibration", CALIBRATION]);
                command
                    .arg("run")
                    .arg(scene)
                    .args(calibration.iter().flatten())
                    .args(self.share.iter().filter(|_| is_shared));
                "table".to_owned()
            }
            Job::Demo => {
                command.arg("demo").arg(scene);
                "demo".to_owned()
            }
            Job::Report { review } => {
                let folder = review_of(scene, review).0;
                command
                    .arg("report")
                    .arg(&folder)
                    .arg("--output")
                    .arg(folder.join(REPORT));
                format!("report {review}")
            }
        };
        Ok((name, command))
    }

    pub fn stop(&mut self, name: &str) {
        self.running
            .get_mut(name)
            .into_iter()
            .for_each(Running::stop);
    }

    pub fn stop_all(&mut self) {
        self.running.clear();
    }

    pub fn states(&mut self) -> Json {
        let state = |(name, job): (&String, &mut Running)| {
            let state = match job.child.try_wait() {
                Ok(None) => "running",
                Ok(Some(status)) if status.success() => "done",
                _ => "failed",
            };
            (
                name.clone(),
                json!({ "state": state, "said": *locked(&job.said) }),
            )
        };
        self.running.iter_mut().map(state).collect()
    }
}

impl Running {
    /// As Ctrl-C would, where there is such a thing, so that a table closes its recording.
    fn stop(&mut self) {
        if matches!(self.child.try_wait(), Ok(None)) {
            #[cfg(target_os = "linux")]
            // SAFETY: plain numbers go in, and the child has not been waited for, so the id is still its own.
            unsafe {
                libc::kill(self.child.id() as i32, libc::SIGINT);
            }
            #[cfg(not(target_os = "linux"))]
            self.child.kill().ok();
        }
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.stop();
    }
}
