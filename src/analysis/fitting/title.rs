//! What the lines above a trajectory file's numbers say of its time and its unit.

use std::ops::RangeInclusive;

use super::rows::number;

/// Frame numbers a second.
pub const FRAME_RATES: RangeInclusive<f64> = 0.1..=1000.0;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Unit {
    M,
    Cm,
    Mm,
}

impl Unit {
    pub const ALL: [Self; 3] = [Self::M, Self::Cm, Self::Mm];

    pub fn metres(self) -> f64 {
        [1.0, 0.01, 0.001][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["metres", "centimetres", "millimetres"][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        ["m", "cm", "mm"][self as usize]
    }
}

/// `title` is in lower case. "fps" comes last, as it also turns up in the names of files.
pub fn frame_rate(title: &str) -> Option<f64> {
    let rate_in = |line: &str, name: &str| {
        let (before, after) = line.split_once(name)?;
        let before = before.trim_end();
        let next_word = after.split_whitespace().next().unwrap_or_default();
        // As in "25 fps", and not as in "camera 2 fps 25".
        let is_unit = name == "fps"
            && before.ends_with(|mark: char| mark.is_ascii_digit())
            && !next_word.starts_with([':', '='])
            && number(next_word).is_none();
        let counted = before.rsplit(ends_number).next();
        let counted = counted.filter(|_| is_unit).and_then(trimmed_number);
        let rate = counted.or_else(|| after.split(ends_number).find_map(trimmed_number));
        rate.filter(|rate| FRAME_RATES.contains(rate))
    };
    ["framerate", "frame rate", "frame_rate", "fps"]
        .iter()
        .find_map(|name| title.lines().find_map(|line| rate_in(line, name)))
}

fn ends_number(mark: char) -> bool {
    !(mark.is_ascii_digit() || ".,e+".contains(mark))
}

fn trimmed_number(word: &str) -> Option<f64> {
    number(word.trim_matches(|mark: char| !mark.is_ascii_digit()))
}

/// `title` is in lower case.
pub fn unit(title: &str) -> Option<Unit> {
    let title = title.replace([' ', '\t'], "");
    let is_stated = |unit: &Unit| {
        let mut spellings = ["x/", "x_", "x(", "x["].iter();
        let in_either_spelling = unit.name().trim_end_matches("res");
        spellings.any(|start| title.contains(&format!("{start}{}", unit.symbol())))
            || title.contains(&format!("in{in_either_spelling}"))
    };
    // "x/mm" also begins like "x/m".
    Unit::ALL.into_iter().rfind(is_stated)
}
