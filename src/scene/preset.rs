//! What the tokens set on a table, written down for runs that have none.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::Sheet;
use super::journey::LONGEST_S;
use super::levels::{LevelKey, Levels};
use super::values::{self, Numbers};
use crate::files::TomlSource;
use crate::geometry::{Point, SiteM};

#[derive(Clone, Debug, PartialEq)]
pub struct Preset {
    /// What a report calls the layout.
    pub name: Option<String>,
    /// Multiplies every entrance's arrivals.
    pub crowd_factor: f64,
    /// When an evacuation starts.
    pub alarm_s: Option<f64>,
    /// Whether a report judges by the evacuation even with no `alarm_s`.
    pub evacuation: bool,
    pub attractions: Vec<Point<SiteM>>,
    /// Counting lines, by their ends.
    pub lines: Vec<[Point<SiteM>; 2]>,
}

impl Preset {
    /// As it comes back from a file.
    pub fn as_saved(&self, sheet: &Sheet) -> Self {
        Self {
            attractions: self
                .attractions
                .iter()
                .map(|&at| sheet.as_saved(at))
                .collect(),
            ..self.clone()
        }
    }
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct PresetTable {
    name: Option<String>,
    crowd_factor: Option<Spanned<f64>>,
    alarm_s: Option<Spanned<f64>>,
    evacuation: bool,
    attractions: Vec<Numbers>,
    lines: Vec<Spanned<Vec<Numbers>>>,
    level: LevelKey,
    attractions_on: Option<Spanned<Vec<Spanned<String>>>>,
    lines_on: Option<Spanned<Vec<Spanned<String>>>>,
}

impl PresetTable {
    pub fn read(&self, source: &TomlSource, levels: &Levels) -> Result<Preset> {
        let usual = levels.panel(source, &self.level)?;
        Ok(Preset {
            name: self.name.clone().filter(|name| !name.trim().is_empty()),
            crowd_factor: values::within_or(
                source,
                "crowd_factor",
                &self.crowd_factor,
                0.0..=10.0,
                1.0,
            )?,
            alarm_s: self
                .alarm_s
                .as_ref()
                .map(|time| values::within(source, "alarm_s", time, 0.0..=LONGEST_S))
                .transpose()?,
            evacuation: self.evacuation,
            attractions: (levels
                .panels(usual, &self.attractions_on, self.attractions.len())?
                .iter()
                .zip(&self.attractions))
            .map(|(panel, at)| panel.point(at))
            .collect::<Result<_>>()?,
            lines: (levels
                .panels(usual, &self.lines_on, self.lines.len())?
                .iter()
                .zip(&self.lines))
            .map(|(panel, ends)| panel.line(ends))
            .collect::<Result<_>>()?,
        })
    }
}
