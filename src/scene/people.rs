//! Where people come from and where they go.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::arrivals::{Arrivals, with_arrival_keys};
use super::journey::{Journey, Known, LONGEST_S, read_count, with_journey_keys};
use super::population::SPEEDS;
use super::values::{self, Numbers, Outline};
use crate::files::TomlSource;
use crate::geometry::{Point, Polygon, SiteM};

/// Index into [`super::Site::goals`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize)]
pub struct GoalId(pub usize);

#[derive(Clone, Debug)]
pub struct Goal {
    pub name: String,
    /// `None` for a piece's goal, which is wherever that piece stands.
    pub outline: Option<Polygon<SiteM>>,
    /// Of one that a plan has as a line, whose outline is only made up round that.
    pub length_m: Option<f64>,
    pub line: usize,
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
    pub journey: Journey,
    /// Overrides the speed drawn from the population.
    pub speed: Option<f64>,
    pub start_s: f64,
    pub line: usize,
}

/// People who are there from the start, spread over an area.
#[derive(Clone, Debug)]
pub struct Crowd {
    pub outline: Polygon<SiteM>,
    pub count: usize,
    pub journey: Journey,
    pub line: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GoalTable {
    pub name: Spanned<String>,
    outline: Outline,
}

with_arrival_keys! {
    pub struct EntranceTable {
        pub name: Spanned<String>,
        outline: Outline,
    }
}

with_journey_keys! {
    pub struct PersonTable {
        at: Numbers,
        speed: Option<Spanned<f64>>,
        start_s: Option<Spanned<f64>>,
    }
}

with_journey_keys! {
    pub struct CrowdTable {
        outline: Outline,
        count: Spanned<f64>,
    }
}

impl GoalTable {
    pub fn read(&self, source: &TomlSource) -> Result<Goal> {
        let outline = values::polygon(source, &format!("goal \"{}\"", self.name), &self.outline)?;
        Ok(Goal {
            name: self.name.get_ref().clone(),
            outline: Some(outline),
            length_m: None,
            line: source.line_of(&self.name),
        })
    }
}

impl EntranceTable {
    pub fn read(&self, source: &TomlSource, known: &Known) -> Result<Entrance> {
        Ok(Entrance {
            name: self.name.get_ref().clone(),
            outline: values::polygon(
                source,
                &format!("entrance \"{}\"", self.name),
                &self.outline,
            )?,
            arrivals: self.arrival_keys().read(source, known)?,
            line: source.line_of(&self.name),
        })
    }
}

impl PersonTable {
    pub fn read(&self, source: &TomlSource, known: &Known) -> Result<Person> {
        let speed = self.speed.as_ref();
        Ok(Person {
            at: values::point(source, &self.at)?,
            journey: self.journey_keys().read(source, known)?,
            speed: speed
                .map(|speed| values::within(source, "speed", speed, SPEEDS))
                .transpose()?,
            start_s: values::within_or(source, "start_s", &self.start_s, 0.0..=LONGEST_S, 0.0)?,
            line: source.line_of(&self.at),
        })
    }
}

impl CrowdTable {
    pub fn read(&self, source: &TomlSource, known: &Known) -> Result<Crowd> {
        Ok(Crowd {
            outline: values::polygon(source, "this crowd", &self.outline)?,
            count: read_count(source, "count", &self.count)?,
            journey: self.journey_keys().read(source, known)?,
            line: source.line_of(&self.outline),
        })
    }
}
