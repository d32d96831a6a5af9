//! The people who are there from the start, or come one by one.

use anyhow::Result;

use toml::Spanned;

use super::journey::{Journey, Known, LONGEST_S, read_count, with_journey_keys};
use super::levels::LevelKey;
use super::population::SPEEDS;
use super::values::{self, Numbers, Outline};
use crate::files::TomlSource;
use crate::geometry::{Point, Polygon, SiteM};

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

with_journey_keys! {
    pub struct PersonTable {
        at: Numbers,
        level: LevelKey,
        speed: Option<Spanned<f64>>,
        start_s: Option<Spanned<f64>>,
    }
}

with_journey_keys! {
    pub struct CrowdTable {
        outline: Outline,
        level: LevelKey,
        count: Spanned<f64>,
    }
}

impl PersonTable {
    pub fn read(&self, source: &TomlSource, known: &Known) -> Result<Person> {
        let speed = self.speed.as_ref();
        Ok(Person {
            at: known.levels.panel(source, &self.level)?.point(&self.at)?,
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
            outline: known
                .levels
                .panel(source, &self.level)?
                .polygon("this crowd", &self.outline)?,
            count: read_count(source, "count", &self.count)?,
            journey: self.journey_keys().read(source, known)?,
            line: source.line_of(&self.outline),
        })
    }
}
