//! A review's recording: one line of JSON for each thing that the simulation was told, written as it happens.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use serde::{Deserialize, Serialize};

use super::{ReviewFolder, scene_copy};
use crate::crowd::{Controls, Simulation, Snapshot};
use crate::geometry::Pose;
use crate::scene::{Layout, Placed, Scene};

pub const FORMAT: u32 = 1;

/// The first line.
#[derive(Serialize, Deserialize)]
pub struct Header {
    pub format: u32,
    pub crowdtable: String,
    pub seed: u64,
    pub model: String,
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
    /// Piece, instance, x, y and radians of each model.
    Layout(Vec<(usize, u32, f64, f64, f64)>),
    Controls {
        crowd_factor: f64,
        attractions: Vec<[f64; 2]>,
        alarm: bool,
    },
    Model(String),
    FieldSet(usize),
    /// New routes were ready for the next step.
    Routes(()),
    /// People entered and arrived, and the sum of everybody's x and y: what a replay must match.
    Crowd(usize, usize, f64),
}

impl Entry {
    pub fn layout(layout: &Layout) -> Self {
        let row = |placed: &Placed| {
            (
                placed.piece,
                placed.instance,
                placed.pose.centre.x,
                placed.pose.centre.y,
                placed.pose.angle,
            )
        };
        Self::Layout(layout.pieces.iter().map(row).collect())
    }

    pub fn controls(controls: &Controls) -> Self {
        Self::Controls {
            crowd_factor: controls.crowd_factor,
            attractions: controls
                .attractions
                .iter()
                .map(|at| at.to_array())
                .collect(),
            alarm: controls.alarm,
        }
    }

    pub fn crowd(crowd: &Snapshot) -> Self {
        Self::Crowd(
            crowd.counts.entered,
            crowd.counts.arrived,
            crowd
                .walkers
                .iter()
                .map(|walker| walker.at.x + walker.at.y)
                .sum(),
        )
    }

    /// Tells the simulation what the entry says. The live table and a replay both go through here.
    pub fn apply(&self, simulation: &mut Simulation) -> Result<()> {
        match self {
            Self::Layout(rows) => simulation.set_layout(&layout_of(rows)),
            Self::Controls {
                crowd_factor,
                attractions,
                alarm,
            } => {
                simulation.set_controls(&Controls {
                    crowd_factor: *crowd_factor,
                    attractions: attractions.iter().map(|&at| at.into()).collect(),
                    alarm: *alarm,
                });
            }
            Self::Model(name) => simulation.set_model(name)?,
            Self::FieldSet(set) => simulation.set_field_set(*set),
            Self::Routes(()) => simulation.adopt_routes(),
            Self::Crowd(..) => {}
        }
        Ok(())
    }
}

pub fn layout_of(rows: &[(usize, u32, f64, f64, f64)]) -> Layout {
    Layout {
        pieces: rows
            .iter()
            .map(|&(piece, instance, x, y, angle)| Placed {
                piece,
                instance,
                pose: Pose::new(x, y, angle),
            })
            .collect(),
    }
}

pub struct Recorder {
    path: PathBuf,
    file: File,
}

impl Recorder {
    /// Starts the review's next part.
    pub fn start(folder: &ReviewFolder, scene: &Scene, seed: u64, model: &str) -> Result<Self> {
        let part = folder
            .parts()
            .last()
            .map_or(1, |last| last.saturating_add(1));
        scene_copy::write(scene, &folder.scene(part), None)?;
        let path = folder.recording(part);
        let file = File::create_new(&path).map_err(|error| failure(&path, &error))?;
        let mut recorder = Self { path, file };
        recorder.write(&Header {
            format: FORMAT,
            crowdtable: env!("CARGO_PKG_VERSION").to_owned(),
            seed,
            model: model.to_owned(),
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
