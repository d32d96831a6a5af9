//! Goals, entrances, stops and gates, and the keys that each has wherever it is.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::arrivals::{Arrivals, Rate, with_arrival_keys};
use super::journey::{Known, Seconds, read_count, read_seconds};
use super::levels::{LevelKey, Levels};
use super::location::{Location, Marks, strip};
use super::population::OneOrTwo;
use super::timetable::{Periods, Timetable};
use super::values::{self, Outline};
use crate::files::TomlSource;
use crate::geometry::Vector;
use crate::geometry::{Polygon, SiteM};
use crate::plans::drawing::list;
use crate::plans::places::Place;

/// How deep a gate is drawn, to each side of its line.
const GATE_DEPTH_M: f64 = 0.1;

/// Index into [`super::Site::goals`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize)]
pub struct GoalId(pub usize);

#[derive(Clone, Debug)]
pub struct Goal {
    pub name: String,
    pub location: Location,
    /// Of one that a plan has as a line, whose outline is only made up round that.
    pub length_m: Option<f64>,
    pub is_exit: bool,
    /// It stands for an entrance that is also an exit, and nobody is sent to it.
    pub is_an_entrance: bool,
    pub timetable: Timetable,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub struct Entrance {
    pub name: String,
    pub location: Location,
    pub arrivals: Arrivals,
    pub is_exit: bool,
    pub line: usize,
}

/// A place on the way: a desk, an exhibit, a shop.
#[derive(Clone, Debug)]
pub struct Stop {
    pub name: String,
    pub location: Location,
    pub dwell: Seconds,
    /// How many it serves at once while the rest queue. `None` takes as many as fit.
    pub serves: Option<usize>,
    /// Of those who have it on their way.
    pub share: f64,
    /// People go into its model, and come out again.
    pub is_indoors: bool,
    pub line: usize,
}

/// A door, a turnstile or a barrier. Its line is its location's front.
#[derive(Clone, Debug)]
pub struct Gate {
    pub name: String,
    pub location: Location,
    /// `None` is whatever its width carries.
    pub per_minute: Option<f64>,
    pub is_one_way: bool,
    pub timetable: Timetable,
    /// In an alarm it is open both ways, at its usual rate.
    pub opens_in_alarm: bool,
}

/// A place that is only measured.
#[derive(Clone, Debug)]
pub struct NamedArea {
    pub name: String,
    pub outline: Polygon<SiteM>,
}

impl Goal {
    pub fn new(name: String, location: Location, line: usize) -> Self {
        Self {
            name,
            location,
            length_m: None,
            is_exit: true,
            is_an_entrance: false,
            timetable: Timetable::default(),
            line,
        }
    }
}

pub struct GoalKeys<'a> {
    pub open_s: &'a Option<Spanned<Periods>>,
    pub every_s: &'a Option<Spanned<f64>>,
    pub exit: Option<bool>,
}

pub struct StopKeys<'a> {
    pub dwell_s: &'a Option<Spanned<OneOrTwo>>,
    pub serves: &'a Option<Spanned<f64>>,
    pub share: &'a Option<Spanned<f64>>,
}

pub struct GateKeys<'a> {
    pub times: GoalKeys<'a>,
    pub per_minute: &'a Option<Spanned<Rate>>,
    pub one_way: Option<bool>,
}

impl GoalKeys<'_> {
    pub fn read(
        &self,
        source: &TomlSource,
        name: &Spanned<String>,
        location: Location,
    ) -> Result<Goal> {
        Ok(Goal {
            is_exit: self.exit.unwrap_or(true),
            timetable: Timetable::read(source, self.open_s, self.every_s)?,
            ..Goal::new(name.get_ref().clone(), location, source.line_of(name))
        })
    }
}

impl StopKeys<'_> {
    pub fn read(
        &self,
        source: &TomlSource,
        name: &Spanned<String>,
        location: Location,
    ) -> Result<Stop> {
        if let Some(share) = self
            .share
            .as_ref()
            .filter(|share| (1.5..=100.0).contains(share.get_ref()))
        {
            let percent = share.get_ref();
            return Err(source.error_at(
                share,
                format!(
                    "share is {percent}, but 1 is everybody; for {percent} %, write {}",
                    percent / 100.0
                ),
            ));
        }
        Ok(Stop {
            name: name.get_ref().clone(),
            location,
            dwell: read_seconds(source, "dwell_s", self.dwell_s)?,
            serves: (self.serves.as_ref())
                .map(|serves| read_count(source, "serves", serves))
                .transpose()?,
            share: values::within_or(source, "share", self.share, 0.0..=1.0, 1.0)?,
            is_indoors: false,
            line: source.line_of(name),
        })
    }
}

impl GateKeys<'_> {
    pub fn read(
        &self,
        source: &TomlSource,
        name: &Spanned<String>,
        location: Location,
    ) -> Result<Gate> {
        let rate = |rate: &Spanned<Rate>| match *rate.get_ref() {
            Rate::Steady(number) => values::within(
                source,
                "per_minute",
                &Spanned::new(rate.span(), number),
                0.1..=1e4,
            ),
            Rate::Changing(_) => Err(source.error_at(
                rate,
                "a gate has one rate; give a number, and its opening times as open_s",
            )),
        };
        Ok(Gate {
            name: name.get_ref().clone(),
            location,
            per_minute: self.per_minute.as_ref().map(rate).transpose()?,
            is_one_way: self.one_way.unwrap_or(false),
            timetable: Timetable::read(source, self.times.open_s, self.times.every_s)?,
            opens_in_alarm: self.times.exit.unwrap_or(true),
        })
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GoalTable {
    pub name: Spanned<String>,
    outline: Outline,
    level: LevelKey,
    open_s: Option<Spanned<Periods>>,
    every_s: Option<Spanned<f64>>,
    exit: Option<bool>,
}

with_arrival_keys! {
    pub struct EntranceTable {
        pub name: Spanned<String>,
        outline: Outline,
        level: LevelKey,
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StopTable {
    name: Spanned<String>,
    outline: Option<Outline>,
    level: LevelKey,
    dwell_s: Option<Spanned<OneOrTwo>>,
    serves: Option<Spanned<f64>>,
    share: Option<Spanned<f64>>,
    queue: Option<Outline>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GateTable {
    name: Spanned<String>,
    line: Outline,
    level: LevelKey,
    per_minute: Option<Spanned<Rate>>,
    one_way: Option<bool>,
    open_s: Option<Spanned<Periods>>,
    every_s: Option<Spanned<f64>>,
    exit: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct AreaTable {
    pub name: Spanned<String>,
    outline: Outline,
    level: LevelKey,
}

impl GoalTable {
    pub fn read(&self, source: &TomlSource, levels: &Levels) -> Result<Goal> {
        let outline = levels
            .panel(source, &self.level)?
            .polygon(&format!("goal \"{}\"", self.name), &self.outline)?;
        let keys = GoalKeys {
            open_s: &self.open_s,
            every_s: &self.every_s,
            exit: self.exit,
        };
        keys.read(source, &self.name, Location::fixed(outline))
    }
}

impl EntranceTable {
    pub fn read(&self, source: &TomlSource, known: &Known) -> Result<Entrance> {
        let outline = known
            .levels
            .panel(source, &self.level)?
            .polygon(&format!("entrance \"{}\"", self.name), &self.outline)?;
        (self.arrival_keys()).read(
            source,
            known,
            self.name.get_ref(),
            Location::fixed(outline),
            source.line_of(&self.name),
        )
    }
}

impl StopTable {
    /// One with no outline is for all those of the plans' stops that have its name, with a number or without.
    pub fn read_all(
        tables: &[Self],
        drawn: &[&Place],
        source: &TomlSource,
        levels: &Levels,
    ) -> Result<Vec<Stop>> {
        let mut stops = Vec::new();
        for table in tables {
            let (name, first) = (table.name.get_ref(), stops.len());
            if let Some(outline) = &table.outline {
                let panel = levels.panel(source, &table.level)?;
                stops.push(table.read(
                    source,
                    panel.polygon(&format!("stop \"{name}\""), outline)?,
                    panel.offset(),
                )?);
                continue;
            }
            let is_its = |place: &&&Place| {
                place.name.strip_prefix(name).is_some_and(|rest| {
                    rest.is_empty()
                        || rest
                            .strip_prefix(' ')
                            .is_some_and(|number| number.parse::<u32>().is_ok())
                })
            };
            for place in drawn.iter().filter(is_its) {
                stops.push(
                    table.read(
                        source,
                        place.outline.clone(),
                        levels
                            .sheet
                            .offset(levels.sheet.level_at(place.outline.centroid())),
                    )?,
                );
            }
            if stops.len() == first {
                let names = list(drawn.iter().map(|place| format!("\"{}\"", place.name)));
                let other = if drawn.is_empty() {
                    String::new()
                } else {
                    format!(", or name it as one of the plan's: {names}")
                };
                return Err(source.error_at(
                    &table.name,
                    format!("stop \"{name}\" has no `outline`; add one{other}"),
                ));
            }
        }
        Ok(stops)
    }

    /// `offset` is its level's.
    fn read(
        &self,
        source: &TomlSource,
        outline: Polygon<SiteM>,
        offset: Vector<SiteM>,
    ) -> Result<Stop> {
        let queue = values::queue(source, self.queue.as_ref(), outline.centroid() - offset)?;
        let queue = queue.into_iter().map(|at| at + offset).collect();
        let keys = StopKeys {
            dwell_s: &self.dwell_s,
            serves: &self.serves,
            share: &self.share,
        };
        keys.read(
            source,
            &self.name,
            Location::Fixed(outline, Marks { front: None, queue }),
        )
    }
}

impl GateTable {
    pub fn read(&self, source: &TomlSource, levels: &Levels) -> Result<Gate> {
        let line = levels.panel(source, &self.level)?.line(&self.line)?;
        let marks = Marks {
            front: Some(line),
            queue: Vec::new(),
        };
        let keys = GateKeys {
            times: GoalKeys {
                open_s: &self.open_s,
                every_s: &self.every_s,
                exit: self.exit,
            },
            per_minute: &self.per_minute,
            one_way: self.one_way,
        };
        keys.read(
            source,
            &self.name,
            Location::Fixed(strip(line, [-GATE_DEPTH_M, GATE_DEPTH_M]), marks),
        )
    }
}

impl AreaTable {
    pub fn read(&self, source: &TomlSource, levels: &Levels) -> Result<NamedArea> {
        Ok(NamedArea {
            name: self.name.get_ref().clone(),
            outline: levels
                .panel(source, &self.level)?
                .polygon(&format!("area \"{}\"", self.name), &self.outline)?,
        })
    }
}
