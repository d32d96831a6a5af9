//! Plays one part of a recorded review again, step for step.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};

use anyhow::{Result, anyhow, bail, ensure};

use super::ReviewFolder;
use super::recording::{Entry, FORMAT, Header, Line, layout_of};
use crate::crowd::{Routing, STEP_S, Settings, Simulation, model_names};
use crate::scene::{Layout, Scene};

const LONGEST_LINE: u64 = 1_000_000;
/// The table writes several lines a second, so a longer silence is damage.
const LONGEST_GAP_STEPS: u64 = 100_000;

pub struct Replay {
    pub scene: Scene,
    pub simulation: Simulation,
    pub layout: Layout,
    /// When the crowd was first found to differ from the recorded one.
    pub parted_s: Option<f64>,
    lines: Lines,
    next: Option<Line>,
    steps: u64,
}

impl Replay {
    /// Reads a part through, to find any damage before minutes are spent. Returns how long it lasts.
    pub fn length_s(folder: &ReviewFolder, part: usize) -> Result<f64> {
        let scene = Scene::load_quietly(&folder.scene(part))?;
        let (mut lines, _) = Lines::open(folder, part, scene.pieces.len())?;
        while lines.next()?.is_some() {}
        Ok(lines.step as f64 * STEP_S)
    }

    pub fn open(folder: &ReviewFolder, part: usize) -> Result<Self> {
        let scene = Scene::load_quietly(&folder.scene(part))?;
        let (mut lines, header) = Lines::open(folder, part, scene.pieces.len())?;
        let simulation = Simulation::new(
            &scene,
            Settings {
                seed: header.seed,
                model: Some(header.model),
                routing: Routing::Replayed,
                ..Settings::default()
            },
        )?;
        Ok(Self {
            layout: Layout::initial(&scene),
            scene,
            simulation,
            parted_s: None,
            next: lines.next()?,
            lines,
            steps: 0,
        })
    }

    /// False at the end of the recording.
    pub fn step(&mut self) -> Result<bool> {
        while let Some(Line { entry, .. }) = self.next.take_if(|line| line.step == self.steps) {
            entry.apply(&mut self.simulation)?;
            match &entry {
                Entry::Layout(rows) => self.layout = layout_of(rows),
                Entry::Crowd(..)
                    if self.parted_s.is_none()
                        && entry != Entry::crowd(&self.simulation.snapshot()) =>
                {
                    self.parted_s = Some(self.simulation.time_s())
                }
                _ => {}
            }
            self.next = self.lines.next()?;
        }
        if self.next.is_some() {
            self.simulation.step();
            self.steps += 1;
        }
        Ok(self.next.is_some())
    }
}

struct Lines {
    name: String,
    reader: BufReader<File>,
    number: usize,
    step: u64,
    pieces: usize,
}

impl Lines {
    fn open(folder: &ReviewFolder, part: usize, pieces: usize) -> Result<(Self, Header)> {
        let name = folder.recording(part).display().to_string();
        let file = File::open(folder.recording(part))
            .map_err(|error| anyhow!("Cannot read {name}: {}; check the folder.", error.kind()))?;
        let mut lines = Self {
            name,
            reader: BufReader::new(file),
            number: 0,
            step: 0,
            pieces,
        };
        let header: Header = lines.parse()?.ok_or_else(|| lines.damaged())?;
        if header.format > FORMAT {
            bail!(
                "{} was recorded by crowdtable {}, in a newer format; update this one.",
                lines.name,
                header.crowdtable
            );
        }
        lines.check_model(&header.model)?;
        Ok((lines, header))
    }

    fn next(&mut self) -> Result<Option<Line>> {
        let Some(line): Option<Line> = self.parse()? else {
            return Ok(None);
        };
        let is_place = |x: f64, y: f64| x.abs().max(y.abs()) < 1e9;
        let sound = match &line.entry {
            Entry::Layout(rows) => rows
                .iter()
                .all(|&(piece, _, x, y, _)| piece < self.pieces && is_place(x, y)),
            Entry::Controls {
                crowd_factor,
                attractions,
                ..
            } => {
                (0.0..=100.0).contains(crowd_factor)
                    && attractions.iter().all(|&[x, y]| is_place(x, y))
            }
            Entry::Model(name) => self.check_model(name).map(|()| true)?,
            _ => true,
        };
        if !sound || !(self.step..self.step + LONGEST_GAP_STEPS).contains(&line.step) {
            return Err(self.damaged());
        }
        self.step = line.step;
        Ok(Some(line))
    }

    /// A last line with no end is what a killed program leaves, and counts as the end.
    fn parse<T: serde::de::DeserializeOwned>(&mut self) -> Result<Option<T>> {
        let mut line = Vec::new();
        self.number += 1;
        (&mut self.reader)
            .take(LONGEST_LINE)
            .read_until(b'\n', &mut line)
            .map_err(|_| self.damaged())?;
        if !line.ends_with(b"\n") && (line.len() as u64) < LONGEST_LINE {
            return Ok(None);
        }
        serde_json::from_slice(line.strip_prefix(b"\xef\xbb\xbf").unwrap_or(&line))
            .map(Some)
            .map_err(|_| self.damaged())
    }

    fn check_model(&self, model: &str) -> Result<()> {
        ensure!(
            model_names().any(|known| known.eq_ignore_ascii_case(model)),
            "{}, line {}: there is no walking model \"{model}\"; replay it with the release that recorded it.",
            self.name,
            self.number
        );
        Ok(())
    }

    fn damaged(&self) -> anyhow::Error {
        anyhow!(
            "{}, line {}: the recording is damaged here; delete this line and those after it to replay what came before.",
            self.name,
            self.number
        )
    }
}
