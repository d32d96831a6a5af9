//! Plays one part of a recorded review again, step for step.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};

use anyhow::{Result, anyhow, bail, ensure};

use super::recording::{Entry, FORMAT, Header, Line};
use super::{Command, Review, ReviewFolder};
use crate::crowd::{Routing, STEP_S, Settings, model_names};
use crate::geometry::{Bounds, Point, Pose};
use crate::scene::Stack;
use crate::scene::{CopyId, PieceId, Placed, Scene, Spares, TableSpace};

const LONGEST_LINE: u64 = 64_000_000;
/// The table writes several lines a second, so a longer silence is damage.
const LONGEST_GAP_STEPS: u64 = 100_000;

pub struct Replay {
    pub review: Review,
    /// When the crowd was first found to differ from the recorded one.
    pub parted_s: Option<f64>,
    /// Format 1 has neither tokens nor forecasts.
    pub has_forecasts: bool,
    lines: Lines,
    next: Option<Line>,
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
        let space = header.table.unwrap_or_else(|| {
            let picture_m = scene.picture_m().unwrap_or_default();
            let picture_mm = picture_m.map(|metres| metres * scene.scale.mm_per_m());
            TableSpace::of(&scene, Bounds::from_size(picture_mm.into()))
        });
        // The sheet follows from the scene, whatever a damaged header says.
        let sheet = scene.levels.sheet;
        let space = TableSpace {
            stack: space.stack.map(|_| Stack {
                sheet,
                shown: sheet.first,
            }),
            ..space
        };
        let settings = Settings {
            seed: header.seed,
            model: Some(header.model),
            routing: Routing::Replayed,
            ..Settings::default()
        };
        Ok(Self {
            review: Review::new(scene, space, settings)?,
            parted_s: None,
            has_forecasts: header.table.is_some(),
            next: lines.next()?,
            lines,
        })
    }

    /// False at the end of the recording.
    pub fn step(&mut self) -> Result<bool> {
        let steps = self.review.simulation.steps();
        while let Some(line) = self.next.take_if(|line| line.step == steps) {
            if let Some(command) = self.take(line.entry) {
                self.review.apply(&command)?;
                self.review.requests.clear();
            }
            self.next = self.lines.next()?;
        }
        if self.next.is_some() {
            self.review.step();
        }
        Ok(self.next.is_some())
    }

    /// The command that an entry stands for, if any.
    fn take(&mut self, entry: Entry) -> Option<Command> {
        let review = &mut self.review;
        match entry {
            Entry::Do(command) => Some(command),
            Entry::Routes(()) => {
                review.simulation.adopt_routes();
                None
            }
            Entry::Crowd(..) => {
                if entry != Entry::crowd(&review.crowd) {
                    self.parted_s.get_or_insert(review.crowd.time_s);
                }
                (!self.has_forecasts).then_some(Command::Clock(review.crowd.time_s))
            }
            Entry::Layout(rows) => {
                let put_down = |(piece, copy, x, y, angle)| {
                    review.space.put_down(&Placed {
                        piece: PieceId(piece),
                        copy: CopyId(copy),
                        pose: Pose::new(x, y, angle),
                    })
                };
                review.change_to(&rows.into_iter().map(put_down).collect::<Vec<_>>())
            }
            Entry::Controls(controls) => Some(Command::Controls(controls)),
            Entry::Model(name) => Some(Command::WalkingModel(Some(name))),
            Entry::FieldSet(set) => Some(Command::FieldSet(Some(set))),
        }
    }
}

fn is_place<U>(at: Point<U>) -> bool {
    at.x.abs().max(at.y.abs()) < 1e9
}

fn is_table<U>(area: Bounds<U>) -> bool {
    is_place(area.min) && is_place(area.max) && area.width().min(area.height()) >= 1.0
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
        let is_sound = |table: TableSpace| {
            is_table(table.area) && is_place(table.origin) && (1e-3..1e9).contains(&table.scale.0)
        };
        ensure!(header.table.is_none_or(is_sound), lines.damaged());
        Ok((lines, header))
    }

    fn next(&mut self) -> Result<Option<Line>> {
        let Some(line): Option<Line> = self.parse()? else {
            return Ok(None);
        };
        let sound = match &line.entry {
            Entry::Layout(rows) => (rows.iter()).all(|&(piece, _, x, y, _)| {
                piece < self.pieces && is_place(Point::<()>::new(x, y))
            }),
            Entry::Do(Command::Pieces { placed, .. }) => {
                (placed.iter()).all(|seen| seen.piece.0 < self.pieces && is_place(seen.pose.centre))
            }
            Entry::Controls(controls) | Entry::Do(Command::Controls(controls)) => {
                (0.0..=100.0).contains(&controls.crowd_factor)
                    && controls.attractions.iter().copied().all(is_place)
            }
            Entry::Model(name) | Entry::Do(Command::WalkingModel(Some(name))) => {
                self.check_model(name).map(|()| true)?
            }
            Entry::Do(Command::Measured(marker, form)) => Spares {
                forms: vec![(*marker, form.clone())],
                duties: Vec::new(),
            }
            .is_sound(),
            Entry::Do(Command::Resume(handover))
                if !handover.spares.is_sound()
                    || !handover.saved.iter().all(|saved| saved.spares.is_sound()) =>
            {
                false
            }
            Entry::Do(Command::Toggle(_, Some(at)) | Command::Explain(at) | Command::Role(at)) => {
                is_place(*at)
            }
            Entry::Do(Command::Area(area)) => is_table(*area),
            Entry::Do(Command::Resume(handover)) => (handover.tokens.all.iter())
                .all(|token| is_place(token.pose.centre) && (0.0..1e4).contains(&token.radius)),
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
