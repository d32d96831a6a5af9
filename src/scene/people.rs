//! Where people come from and where they go.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::values::{self, Names, Numbers, Outline};
use crate::files::TomlSource;
use crate::geometry::{Point, Polygon, SiteM};

/// Index into [`super::Scene::goals`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct GoalId(pub usize);

#[derive(Clone, Debug)]
pub struct Goal {
    pub name: String,
    /// `None` for a piece's goal, which is wherever that piece stands.
    pub outline: Option<Polygon<SiteM>>,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub struct Arrivals {
    pub per_minute: f64,
    pub to: Vec<GoalId>,
}

#[derive(Clone, Debug)]
pub struct Entrance {
    pub name: String,
    pub outline: Polygon<SiteM>,
    pub arrivals: Arrivals,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub struct Person {
    pub at: Point<SiteM>,
    pub to: GoalId,
    pub start_s: f64,
    pub line: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GoalTable {
    pub name: Spanned<String>,
    outline: Outline,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct EntranceTable {
    pub name: Spanned<String>,
    outline: Outline,
    per_minute: Option<Spanned<f64>>,
    to: Option<Spanned<Names>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PersonTable {
    at: Numbers,
    to: Spanned<String>,
    start_s: Option<Spanned<f64>>,
}

impl GoalTable {
    pub fn read(&self, source: &TomlSource) -> Result<Goal> {
        let outline = values::polygon(source, &format!("goal \"{}\"", self.name), &self.outline)?;
        Ok(Goal {
            name: self.name.get_ref().clone(),
            outline: Some(outline),
            line: source.line_of(&self.name),
        })
    }
}

impl EntranceTable {
    pub fn read(&self, source: &TomlSource, goals: &[&str]) -> Result<Entrance> {
        Ok(Entrance {
            name: self.name.get_ref().clone(),
            outline: values::polygon(
                source,
                &format!("entrance \"{}\"", self.name),
                &self.outline,
            )?,
            arrivals: read_arrivals(source, &self.per_minute, &self.to, goals)?,
            line: source.line_of(&self.name),
        })
    }
}

impl PersonTable {
    pub fn read(&self, source: &TomlSource, goals: &[&str]) -> Result<Person> {
        Ok(Person {
            at: values::point(source, &self.at)?,
            to: GoalId(values::index_of(
                source,
                &self.to,
                "goal",
                self.to.get_ref(),
                goals,
            )?),
            start_s: values::within_or(source, "start_s", &self.start_s, 0.0..=1e6, 0.0)?,
            line: source.line_of(&self.at),
        })
    }
}

pub fn read_arrivals(
    source: &TomlSource,
    per_minute: &Option<Spanned<f64>>,
    to: &Option<Spanned<Names>>,
    goals: &[&str],
) -> Result<Arrivals> {
    let to = match to {
        Some(names) => names
            .get_ref()
            .as_slice()
            .iter()
            .map(|name| values::index_of(source, names, "goal", name, goals).map(GoalId))
            .collect::<Result<_>>()?,
        None => (0..goals.len()).map(GoalId).collect(),
    };
    Ok(Arrivals {
        per_minute: values::within_or(source, "per_minute", per_minute, 0.0..=100_000.0, 60.0)?,
        to,
    })
}
