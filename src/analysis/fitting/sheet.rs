//! A trajectory file as a table: its title, its headings and its rows.

use std::collections::BTreeMap;
use std::fmt::Display;

use anyhow::{Error, Result, anyhow, ensure};

use super::headings::Headings;
use super::rows::{FEWEST_CELLS, cells, first_grouped, number, whole};
use super::title::{self, Unit};
use crate::files::error_on_line;
use crate::geometry::median;

const ID_FIRST: [usize; 4] = [0, 1, 2, 3];
const FRAME_FIRST: [usize; 4] = [1, 0, 2, 3];
/// `frame id x z y vx vz vy`, where z is always 0.
const OBSMAT: [usize; 4] = [1, 0, 2, 4];
const COLUMN_NAMES: [&str; 4] = ["the id", "the frame", "x", "y"];
const OTHER_UNITS: [&str; 7] = ["ft", "feet", "inch", "inches", "px", "pixel", "pixels"];

#[derive(Clone, Copy)]
pub struct Sample {
    pub frame: f64,
    pub at: [f64; 2],
    pub line: usize,
}

/// By id, in order of frames.
pub type Samples = BTreeMap<i64, Vec<Sample>>;

#[derive(Clone, Copy)]
struct Row<'a> {
    line: usize,
    text: &'a str,
}

pub struct Sheet<'a> {
    name: &'a str,
    /// All that stands above the numbers.
    title: Vec<Row<'a>>,
    rows: Vec<Row<'a>>,
    /// How many cells most rows have.
    width: usize,
    /// Those that name all four columns.
    headings: Option<Headings>,
}

impl<'a> Sheet<'a> {
    /// `name` is what messages call the file.
    pub fn parse(name: &'a str, text: &'a str) -> Result<Self> {
        let (mut title, mut rows, mut widths) = (Vec::new(), Vec::new(), Vec::new());
        let mut has_begun = false;
        let lines = text.lines().flat_map(|line| line.trim_end().split('\r'));
        for row in (1..).zip(lines).map(|(line, text)| Row { line, text }) {
            let cells = cells(row.text);
            let numbers = cells.iter().filter(|cell| number(cell).is_some()).count();
            if !row.is_comment() && (numbers >= FEWEST_CELLS || has_begun && numbers >= 2) {
                has_begun = true;
                rows.push(row);
                widths.push(cells.len() as f64);
            } else if rows.is_empty() && !cells.is_empty() {
                has_begun |= row.as_headings(0).is_some();
                title.push(row);
            } else if !(row.is_comment() || cells.is_empty() || row.as_headings(0).is_some()) {
                let problem = "this is not a row of numbers; remove it, or begin it with #";
                return Err(error_on_line(name, row.line, problem));
            }
        }
        ensure!(
            !rows.is_empty(),
            "{name} has no rows of numbers; give an id, a frame, x and y on each line."
        );
        let width = median(widths).unwrap_or(0.0) as usize;
        if let Some(damaged) = title.pop_if(|row| row.begins_like_data(width)) {
            rows.insert(0, damaged);
        }
        Ok(Self {
            name,
            headings: title.iter().rev().find_map(|row| row.as_headings(width)),
            title,
            rows,
            width,
        })
    }

    pub fn error_at(&self, line: usize, problem: impl Display) -> Error {
        error_on_line(self.name, line, problem)
    }

    /// The samples, and whether they have the ETH/UCY layout.
    pub fn read(&self) -> Result<(Samples, bool)> {
        let named = self.headings.as_ref().and_then(Headings::all);
        let columns = named.map_or_else(|| self.guess_columns(), Ok)?;
        self.refuse_ambiguous_marks(columns)?;
        Ok((self.samples(columns)?, named.is_none() && columns[1] == 0))
    }

    pub fn frame_rate(&self) -> Option<f64> {
        title::frame_rate(&self.title_text())
    }

    /// The heading of x knows better than the rest of the title.
    pub fn unit(&self) -> Result<Option<Unit>> {
        for word in self.headings.iter().flat_map(Headings::words_after_x) {
            ensure!(
                !OTHER_UNITS.contains(&word.as_str()),
                "{} gives x in {word}; convert x and y to metres, centimetres or millimetres.",
                self.name
            );
            if let Some(unit) = Unit::ALL.into_iter().find(|unit| unit.symbol() == word) {
                return Ok(Some(unit));
            }
        }
        Ok(title::unit(&self.title_text()))
    }

    fn title_text(&self) -> String {
        let lines = self.title.iter();
        lines.map(|row| row.text.to_lowercase() + "\n").collect()
    }

    /// The id is whichever of the first two columns joins the rows into smoother tracks.
    fn guess_columns(&self) -> Result<[usize; 4]> {
        let roughness = |columns| {
            let samples = self.samples(columns).ok()?;
            median(strides(&samples).map(|[_, length]| length))
        };
        let is_obsmat = |row: &Row| row.cell(3).and_then(number) == Some(0.0);
        let columns = if self.width == 8 && self.rows.iter().all(is_obsmat) {
            OBSMAT
        } else {
            match (roughness(ID_FIRST), roughness(FRAME_FIRST)) {
                (Some(this), Some(that)) if that < this => FRAME_FIRST,
                (None, Some(_)) => FRAME_FIRST,
                _ => ID_FIRST,
            }
        };
        if let Some(row) = self.title.last().filter(|row| !row.is_prose())
            && let Some(headings) = Headings::of(row.text, self.width)
            && headings.width() == self.width
            && headings.columns[2..] != columns.map(Some)[2..]
        {
            let problem = "these headings do not say where the id and the frame are; call those columns `id` and `frame`";
            return Err(self.error_at(row.line, problem));
        }
        Ok(columns)
    }

    fn refuse_ambiguous_marks(&self, columns: [usize; 4]) -> Result<()> {
        let has_only_commas = |row: &Row| {
            let text = row.text.trim();
            (text.chars()).all(|mark| mark.is_ascii_digit() || "-,".contains(mark))
        };
        let is_split = |headings: &Headings| headings.width() + 2 <= self.width;
        if self.headings.as_ref().is_some_and(is_split) && self.rows.iter().all(has_only_commas) {
            let problem = "there are more cells than headings, as if commas marked both cells and decimals; save it with semicolons or with decimal points";
            return Err(self.error_at(self.rows[0].line, problem));
        }
        for column in columns {
            let cells = (self.rows.iter()).filter_map(|row| Some((row.line, row.cell(column)?)));
            if let Some((line, cell)) = first_grouped(cells) {
                let problem =
                    format!("{cell} seems to have a thousands separator; save the numbers without");
                return Err(self.error_at(line, problem));
            }
        }
        Ok(())
    }

    fn samples(&self, columns: [usize; 4]) -> Result<Samples> {
        let mut samples = Samples::new();
        for row in &self.rows {
            let (id, sample) = (row.sample(columns, self.width))
                .map_err(|problem| self.error_at(row.line, problem))?;
            samples.entry(id).or_default().push(sample);
        }
        for (id, track) in &mut samples {
            track.sort_by(|a, b| a.frame.total_cmp(&b.frame));
            track.dedup_by(|a, b| (a.frame, a.at) == (b.frame, b.at));
            if let Some([a, b]) = track.windows(2).find(|pair| pair[0].frame == pair[1].frame) {
                return Err(anyhow!(
                    "{}, lines {} and {}: person {id} is in two places in frame {}; remove one.",
                    self.name,
                    a.line,
                    b.line,
                    a.frame
                ));
            }
        }
        Ok(samples)
    }
}

impl<'a> Row<'a> {
    fn cell(&self, column: usize) -> Option<&'a str> {
        cells(self.text).get(column).copied()
    }

    fn is_comment(&self) -> bool {
        let text = self.text.trim_start_matches([' ', '\t', '"']);
        text.starts_with(['#', '%'])
    }

    /// A remark such as "x and y in metres".
    fn is_prose(&self) -> bool {
        let is_filler = |word: &str| ["and", "are", "the"].contains(&word);
        self.text.to_lowercase().split_whitespace().any(is_filler)
    }

    fn as_headings(&self, width: usize) -> Option<Headings> {
        Headings::of(self.text, width).filter(|headings| headings.all().is_some())
    }

    fn begins_like_data(&self, width: usize) -> bool {
        let cells = cells(self.text);
        cells.len() == width && cells.iter().take(2).all(|cell| number(cell).is_some())
    }

    fn sample(&self, columns: [usize; 4], width: usize) -> Result<(i64, Sample), String> {
        let cells = cells(self.text);
        let value = |which: usize| {
            let (cell, what) = (cells.get(columns[which]), COLUMN_NAMES[which]);
            let value = cell.and_then(|cell| number(cell));
            value.ok_or_else(|| {
                format!("{what} is missing or not a number; mend or remove the line")
            })
        };
        let (id, frame, at) = (value(0)?, value(1)?, [value(2)?, value(3)?]);
        if cells.len() != width {
            return Err(format!(
                "this row has {} cells where most have {width}; mend or remove the line",
                cells.len()
            ));
        }
        let id = whole(id).ok_or_else(|| {
            format!(
                "the id is {id}; give whole numbers, under headings such as `# id frame x/m y/m`"
            )
        })?;
        let line = self.line;
        Ok((id, Sample { frame, at, line }))
    }
}

/// The frames and the distance from each sample to the next.
pub fn strides(samples: &Samples) -> impl Iterator<Item = [f64; 2]> {
    let pairs = samples.values().flat_map(|track| track.windows(2));
    pairs.map(|pair| {
        let [x, y] = [0, 1].map(|axis| pair[1].at[axis] - pair[0].at[axis]);
        [pair[1].frame - pair[0].frame, x.hypot(y)]
    })
}
