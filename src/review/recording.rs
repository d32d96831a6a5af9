//! A review's recording: one line of JSON for each command, written as it happens.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};

use super::{Command, Review, ReviewFolder, scene_copy};
use crate::crowd::{Controls, Snapshot};
use crate::scene::TableSpace;

pub const FORMAT: u32 = 2;

/// The first line.
#[derive(Serialize, Deserialize)]
pub struct Header {
    pub format: u32,
    pub crowdtable: String,
    pub seed: u64,
    pub model: String,
    /// Format 1 has none.
    pub table: Option<TableSpace>,
}

/// Every other line: what happened after `step` steps.
#[derive(Serialize, Deserialize)]
pub struct Line {
    pub step: u64,
    #[serde(flatten)]
    pub entry: Entry,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Entry {
    Do(Command),
    /// New routes were ready for the next step.
    Routes(()),
    /// People entered and arrived, and the sum of everybody's x and y: what a replay must match.
    Crowd(usize, usize, f64),
    /// Format 1 has this and the rest in place of commands. Each model's piece, copy, x, y and radians.
    Layout(Vec<(usize, u32, f64, f64, f64)>),
    Controls(Controls),
    Model(String),
    FieldSet(usize),
}

impl Entry {
    pub fn crowd(crowd: &Snapshot) -> Self {
        let places = crowd.walkers.iter().map(|walker| walker.at.x + walker.at.y);
        Self::Crowd(crowd.counts.entered, crowd.counts.arrived, places.sum())
    }
}

pub struct Recorder {
    path: PathBuf,
    file: File,
}

impl Recorder {
    /// Starts the review's next part.
    pub fn start(folder: &ReviewFolder, review: &Review) -> Result<Self> {
        let part = folder
            .parts()
            .last()
            .map_or(1, |last| last.saturating_add(1));
        scene_copy::write(&review.scene, &folder.scene(part))?;
        let path = folder.recording(part);
        let file = File::create_new(&path).map_err(|error| failure(&path, &error))?;
        let mut recorder = Self { path, file };
        recorder.write(&Header {
            format: FORMAT,
            crowdtable: env!("CARGO_PKG_VERSION").to_owned(),
            seed: review.simulation.seed(),
            model: review.simulation.model_name().to_owned(),
            table: Some(review.space),
        })?;
        Ok(recorder)
    }

    pub fn record(&mut self, step: u64, entry: Entry) -> Result<()> {
        self.write(&Line { step, entry })
    }

    /// Unbuffered, so that a killed program loses nothing that it had recorded.
    fn write(&mut self, line: &impl Serialize) -> Result<()> {
        let text = serde_json::to_string(line)? + "\n";
        self.file
            .write_all(text.as_bytes())
            .map_err(|error| failure(&self.path, &error))
    }
}

fn failure(path: &Path, error: &std::io::Error) -> anyhow::Error {
    anyhow!(
        "The review is no longer recorded in {}: {}; free some space and start the table again.",
        path.display(),
        error.kind()
    )
}
