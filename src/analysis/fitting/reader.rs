//! Reads trajectories: PedPy's text, the ETH/UCY layouts, and either after a spreadsheet has had it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, anyhow, bail};

use super::film::{Film, Track};
use super::rows::{cells, headings, number};
use crate::crowd::Vec2;
use crate::files::read_text;
use crate::geometry::median;

const MOST_BYTES: u64 = 500_000_000;
/// The time between samples in every ETH and UCY recording.
const ETH_SAMPLE_S: f64 = 0.4;
/// Metres a second that a crowd's median speed may be.
const CREDIBLE_SPEEDS: std::ops::Range<f64> = 0.05..5.0;
/// A track is cut where more samples than this are missing.
const LONGEST_GAP: f64 = 3.0;
const FARTHEST_M: f64 = 1e5;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Unit {
    M,
    Cm,
    Mm,
}

impl Unit {
    fn metres(self) -> f64 {
        [1.0, 0.01, 0.001][self as usize]
    }

    fn name(self) -> &'static str {
        ["metres", "centimetres", "millimetres"][self as usize]
    }
}

/// What the user knows. It overrules the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub frame_rate: Option<f64>,
    pub unit: Option<Unit>,
}

struct Sheet {
    /// All that stands above the numbers, in lower case.
    title: String,
    columns: Option<[usize; 4]>,
    /// Each with its line. A cell that is no number is NaN.
    rows: Vec<(usize, Vec<f64>)>,
}

/// By id: frame, x, y and line, in order of frames.
type Samples = BTreeMap<i64, Vec<[f64; 4]>>;

/// `note` is told of each thing that had to be assumed.
pub fn read_film(path: &Path, hints: Hints, mut note: impl FnMut(String)) -> Result<Film> {
    let name = path.display();
    let text = read_text(path, "trajectory", MOST_BYTES)?;
    let sheet = Sheet::parse(&text).map_err(|problem| anyhow!("{name}{problem}."))?;
    let columns = sheet.columns.unwrap_or_else(|| sheet.guess_columns());
    let samples = (sheet.samples(columns)).map_err(|problem| anyhow!("{name}{problem}."))?;
    let Some(frames_a_sample) = median(strides(&samples).map(|[frames, _]| frames)) else {
        bail!("{name} has nobody who is seen twice; give a row for each person in each frame.");
    };
    let frame_rate = match hints.frame_rate.or_else(|| sheet.frame_rate()) {
        Some(rate) => rate,
        None if sheet.columns.is_none() && columns[1] == 0 => {
            note(format!(
                "{name} has the ETH/UCY layout, so its samples are taken to be {ETH_SAMPLE_S} s apart; --frame-rate overrules that."
            ));
            frames_a_sample / ETH_SAMPLE_S
        }
        None => bail!(
            "{name} does not give its frame rate; add a first line such as `# framerate: 25`, or use --frame-rate."
        ),
    };
    let speeds = strides(&samples).map(|[frames, length]| length / frames * frame_rate);
    let speed = median(speeds.filter(|&speed| speed > 0.0)).unwrap_or(0.0);
    let stated = hints.unit.or_else(|| sheet.unit());
    let is_credible = |unit: &Unit| CREDIBLE_SPEEDS.contains(&(speed * unit.metres()));
    let candidates = stated.map_or(vec![Unit::M, Unit::Cm, Unit::Mm], |unit| vec![unit]);
    let Some(unit) = candidates.iter().copied().find(is_credible) else {
        bail!(
            "In {name}, people walk {speed:.2} {} a second, which cannot be; check --unit and --frame-rate.",
            candidates[0].name()
        );
    };
    if stated.is_none() && unit != Unit::M {
        note(format!(
            "{name} gives no unit; going by the speeds, it is in {}. --unit overrules that.",
            unit.name()
        ));
    }
    let longest_gap = frames_a_sample * (LONGEST_GAP + 1.0);
    let tracks = tracks(&samples, frame_rate, unit, longest_gap);
    Ok(Film {
        tracks: tracks.map_err(|problem| anyhow!("{name}{problem}."))?,
        sample_s: frames_a_sample / frame_rate,
    })
}

/// The ids of those who walk with others. The file has one group to a line.
pub fn read_groups(path: &Path) -> Result<BTreeSet<i64>> {
    let mut members = BTreeSet::new();
    for (line, text) in (1..).zip(read_text(path, "groups", MOST_BYTES)?.lines()) {
        let listed = text.split('#').next().unwrap_or("");
        let words = listed.split(|mark: char| mark.is_whitespace() || ",;\"".contains(mark));
        let ids = words.filter(|word| !word.is_empty()).map(|word| {
            whole(number(word).unwrap_or(f64::NAN)).ok_or_else(|| {
                let name = path.display();
                anyhow!(
                    "{name}, line {line}: \"{word}\" is no id; list one group's ids on each line."
                )
            })
        });
        let ids = ids.collect::<Result<Vec<_>>>()?;
        if ids.len() > 1 {
            members.extend(ids);
        }
    }
    if members.is_empty() {
        bail!(
            "{} lists no group; put one group's ids on each line, or leave out --groups.",
            path.display()
        );
    }
    Ok(members)
}

fn whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0).then_some(number as i64)
}

impl Sheet {
    /// A problem is worded to follow the file's name.
    fn parse(text: &str) -> Result<Self, String> {
        let (mut title, mut columns, mut rows) = (String::new(), None, Vec::new());
        let lines = text.lines().flat_map(|line| line.trim_end().split('\r'));
        for (line, text) in (1..).zip(lines) {
            let is_comment = text
                .trim_start_matches([' ', '\t', '"'])
                .starts_with(['#', '%']);
            let cell_or_nan = |cell: &&str| number(cell).unwrap_or(f64::NAN);
            let row: Vec<f64> = cells(text).iter().map(cell_or_nan).collect();
            let numbers = row.iter().filter(|number| !number.is_nan()).count();
            let is_data = numbers >= 4 || (numbers >= 2 && (columns.is_some() || !rows.is_empty()));
            if is_data && !is_comment {
                rows.push((line, row));
            } else if rows.is_empty() {
                title += &(text.to_lowercase() + "\n");
                columns = headings(text).or(columns);
            } else if !(is_comment || row.is_empty() || headings(text).is_some()) {
                return Err(format!(
                    ", line {line}: this is not a row of numbers; remove it, or begin it with #"
                ));
            }
        }
        if rows.is_empty() {
            return Err(
                " has no rows of numbers; give an id, a frame, x and y on each line".into(),
            );
        }
        Ok(Self {
            title,
            columns,
            rows,
        })
    }

    /// `obsmat.txt` is `frame id x z y vx vz vy`. Otherwise the id is whichever of the first two
    /// columns joins the rows into smoother tracks.
    fn guess_columns(&self) -> [usize; 4] {
        if (self.rows.iter()).all(|(_, row)| row.len() == 8 && row[3] == 0.0) {
            return [1, 0, 2, 4];
        }
        let roughness = |columns| {
            let samples = self.samples(columns).ok()?;
            median(strides(&samples).map(|[_, length]| length))
        };
        let (id_first, frame_first) = ([0, 1, 2, 3], [1, 0, 2, 3]);
        match (roughness(id_first), roughness(frame_first)) {
            (Some(this), Some(that)) if that < this => frame_first,
            (None, Some(_)) => frame_first,
            _ => id_first,
        }
    }

    fn samples(&self, columns: [usize; 4]) -> Result<Samples, String> {
        let mut samples = Samples::new();
        let width = median(self.rows.iter().map(|(_, row)| row.len() as f64)).unwrap_or(0.0);
        for (line, row) in &self.rows {
            let values = columns.map(|column| row.get(column).copied().unwrap_or(f64::NAN));
            if let Some(missing) = values.iter().position(|value| value.is_nan()) {
                let what = ["the id", "the frame", "x", "y"][missing];
                return Err(format!(
                    ", line {line}: {what} is missing or not a number; mend or remove the line"
                ));
            }
            if row.len() as f64 != width {
                return Err(format!(
                    ", line {line}: this row has {} cells where most have {width}; mend or remove the line",
                    row.len()
                ));
            }
            let [id, frame, x, y] = values;
            let id = whole(id).ok_or_else(|| {
                format!(", line {line}: the id is {id}; give whole numbers, under headings such as `# id frame x/m y/m`")
            })?;
            (samples.entry(id).or_default()).push([frame, x, y, *line as f64]);
        }
        for (id, rows) in &mut samples {
            rows.sort_by(|a, b| a[0].total_cmp(&b[0]));
            rows.dedup_by(|a, b| a[..3] == b[..3]);
            if let Some(twins) = rows.windows(2).find(|pair| pair[0][0] == pair[1][0]) {
                return Err(format!(
                    ", lines {} and {}: person {id} is in two places in frame {}; remove one",
                    twins[0][3], twins[1][3], twins[0][0]
                ));
            }
        }
        Ok(samples)
    }

    fn frame_rate(&self) -> Option<f64> {
        let names = ["framerate", "frame rate", "frame_rate", "fps"];
        let rate_in = |line: &str| {
            let (_, rest) = names.iter().find_map(|name| line.split_once(name))?;
            let words = rest.split(|mark: char| !(mark.is_ascii_digit() || ".,".contains(mark)));
            let mut numbers = words.filter_map(|word| number(word.trim_matches([',', '.'])));
            numbers.next().filter(|rate| (0.1..=1000.0).contains(rate))
        };
        self.title.lines().find_map(rate_in)
    }

    fn unit(&self) -> Option<Unit> {
        let title = self.title.replace([' ', '\t'], "");
        let stated = |&(_, mark, word): &(Unit, &str, &str)| {
            let spellings = ["x/", "x_", "x(", "x["].map(|start| format!("{start}{mark}"));
            spellings.iter().any(|spelling| title.contains(spelling)) || title.contains(word)
        };
        let units = [
            (Unit::Mm, "mm", "inmillimet"),
            (Unit::Cm, "cm", "incentimet"),
            (Unit::M, "m", "inmet"),
        ];
        units.into_iter().find(stated).map(|(unit, ..)| unit)
    }
}

/// The frames and the distance from each sample to the next.
fn strides(samples: &Samples) -> impl Iterator<Item = [f64; 2]> {
    let pairs = samples.values().flat_map(|rows| rows.windows(2));
    pairs.map(|pair| {
        let [frames, x, y] = [0, 1, 2].map(|k| pair[1][k] - pair[0][k]);
        [frames, x.hypot(y)]
    })
}

/// Places are counted from the middle of the crowd, so that `f32` resolves survey coordinates.
fn tracks(
    samples: &Samples,
    frame_rate: f64,
    unit: Unit,
    longest_gap: f64,
) -> Result<Vec<Track>, String> {
    let all = || samples.values().flatten();
    let origin = [1, 2].map(|axis| median(all().map(|row| row[axis])).unwrap_or(0.0));
    let metres = |row: &[f64; 4]| [0, 1].map(|axis| (row[axis + 1] - origin[axis]) * unit.metres());
    if let Some(row) = all().find(|row| metres(row).iter().any(|far| far.abs() > FARTHEST_M)) {
        return Err(format!(
            ", line {}: this place is over 100 km from the others; mend or remove the line",
            row[3]
        ));
    }
    let mut tracks = Vec::new();
    for (&id, rows) in samples {
        for run in rows.chunk_by(|a, b| b[0] - a[0] <= longest_gap) {
            tracks.push(Track {
                id,
                times_s: run.iter().map(|row| row[0] / frame_rate).collect(),
                places: (run
                    .iter()
                    .map(|row| Vec2::from(metres(row).map(|far| far as f32))))
                .collect(),
            });
        }
    }
    Ok(tracks)
}
