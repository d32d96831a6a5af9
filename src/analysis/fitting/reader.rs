//! Reads trajectories: PedPy's text, the ETH/UCY layouts, and either after a spreadsheet has had it.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};

use super::film::{Film, Track};
use super::rows::{number, whole};
use super::sheet::{Sample, Samples, Sheet, strides};
use super::title::Unit;
use crate::crowd::Vec2;
use crate::files::read_text;
use crate::geometry::median;

const MOST_BYTES: u64 = 500_000_000;
/// The time between samples in every ETH and UCY recording.
const ETH_SAMPLE_S: f64 = 0.4;
/// Tracks are filled in between their samples, so this bounds the memory that a row can take.
const LONGEST_SAMPLE_S: f64 = 10.0;
/// Metres a second that a crowd's median speed may be.
const CREDIBLE_SPEEDS: std::ops::Range<f64> = 0.05..5.0;
/// A track is cut where more samples than this are missing.
const LONGEST_GAP: f64 = 3.0;
const FARTHEST_M: f64 = 1e5;

/// What the user knows. It overrules the file.
#[derive(Clone, Copy, Debug, Default)]
pub struct Hints {
    pub frame_rate: Option<f64>,
    pub unit: Option<Unit>,
}

/// `note` is told of each thing that had to be assumed.
pub fn read_film(path: &Path, hints: Hints, mut note: impl FnMut(String)) -> Result<Film> {
    let name = &path.display().to_string();
    let text = read_text(path, "trajectory", MOST_BYTES)?;
    let sheet = Sheet::parse(name, &text)?;
    let (samples, is_eth) = sheet.read()?;
    let Some(frames_a_sample) = median(strides(&samples).map(|[frames, _]| frames)) else {
        bail!("{name} has nobody who is seen twice; give a row for each person in each frame.");
    };
    let frame_rate = match hints.frame_rate.or_else(|| sheet.frame_rate()) {
        Some(rate) => rate,
        None if is_eth => {
            note(format!(
                "{name} has the ETH/UCY layout, so its samples are taken to be {ETH_SAMPLE_S} s apart; --frame-rate overrules that."
            ));
            frames_a_sample / ETH_SAMPLE_S
        }
        None => bail!(
            "{name} does not give its frame rate; add a first line such as `# framerate: 25`, or use --frame-rate."
        ),
    };
    let sample_s = frames_a_sample / frame_rate;
    ensure!(
        sample_s <= LONGEST_SAMPLE_S,
        "In {name}, a person's samples are {sample_s:.0} s apart, and the most is {LONGEST_SAMPLE_S} s; check the frame numbers and --frame-rate."
    );
    let stated = match hints.unit {
        None => sheet.unit()?,
        unit => unit,
    };
    let unit = credible_unit(name, &samples, frame_rate, stated)?;
    if stated.is_none() && unit != Unit::M {
        note(format!(
            "{name} gives no unit; going by the speeds, it is in {}. --unit overrules that.",
            unit.name()
        ));
    }
    let longest_gap = frames_a_sample * (LONGEST_GAP + 1.0);
    let tracks = tracks(&sheet, &samples, frame_rate, unit, longest_gap)?;
    Ok(Film { tracks, sample_s })
}

/// The `stated` unit, or else the largest, in which people walk as people do.
fn credible_unit(
    name: &str,
    samples: &Samples,
    frame_rate: f64,
    stated: Option<Unit>,
) -> Result<Unit> {
    let speeds = strides(samples).map(|[frames, length]| length / frames * frame_rate);
    let speed = median(speeds.filter(|&speed| speed > 0.0)).unwrap_or(0.0);
    let will_do = |&unit: &Unit| {
        stated.is_none_or(|stated| stated == unit)
            && CREDIBLE_SPEEDS.contains(&(speed * unit.metres()))
    };
    Unit::ALL.into_iter().find(will_do).ok_or_else(|| {
        anyhow!(
            "In {name}, people walk {speed:.2} {} a second, which cannot be; check --unit and --frame-rate.",
            stated.unwrap_or(Unit::M).name()
        )
    })
}

/// Places are counted from the middle of the crowd, so that `f32` resolves survey coordinates.
fn tracks(
    sheet: &Sheet,
    samples: &Samples,
    frame_rate: f64,
    unit: Unit,
    longest_gap: f64,
) -> Result<Vec<Track>> {
    let all = || samples.values().flatten();
    let origin = [0, 1].map(|axis| median(all().map(|sample| sample.at[axis])).unwrap_or(0.0));
    let metres =
        |sample: &Sample| [0, 1].map(|axis| (sample.at[axis] - origin[axis]) * unit.metres());
    if let Some(stray) =
        all().find(|sample| metres(sample).iter().any(|far| far.abs() > FARTHEST_M))
    {
        let problem = "this place is over 100 km from the others; mend or remove the line";
        return Err(sheet.error_at(stray.line, problem));
    }
    let place = |sample: &Sample| Vec2::from(metres(sample).map(|far| far as f32));
    let mut tracks = Vec::new();
    for (&id, seen) in samples {
        for run in seen.chunk_by(|a, b| b.frame - a.frame <= longest_gap) {
            tracks.push(Track {
                id,
                times_s: run.iter().map(|sample| sample.frame / frame_rate).collect(),
                places: run.iter().map(place).collect(),
            });
        }
    }
    Ok(tracks)
}

/// The ids of those who walk with others. The file has one group to a line.
pub fn read_groups(path: &Path) -> Result<BTreeSet<i64>> {
    let mut members = BTreeSet::new();
    for (line, text) in (1..).zip(read_text(path, "groups", MOST_BYTES)?.lines()) {
        let listed = text.split('#').next().unwrap_or("");
        let words = listed.split(|mark: char| mark.is_whitespace() || ",;\"".contains(mark));
        let ids = words.filter(|word| !word.is_empty()).map(|word| {
            number(word).and_then(whole).ok_or_else(|| {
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
