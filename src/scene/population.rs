//! Kinds of people: how fast they like to walk and how much room they take.

use std::ops::RangeInclusive;

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::values;
use super::walking::{FittedPopulation, GroupShape, GroupValue, Temper};
use crate::files::{AnyCase, NamedFiles, TomlSource};

/// Metres a second.
pub const SPEEDS: RangeInclusive<f64> = 0.1..=4.0;
/// Metres.
pub const RADII: RangeInclusive<f64> = 0.15..=0.5;

/// A normal distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub mean: f64,
    pub deviation: f64,
}

#[derive(Clone, Debug)]
pub struct Population {
    pub name: String,
    /// Metres a second, with nobody in the way.
    pub speed: Spread,
    pub radius_m: Spread,
    /// `None` for people who walk alone.
    pub group: Option<GroupShape>,
    /// Parameters for the social force model, from a fitted file. Often none.
    pub tempers: Vec<Temper>,
    pub knows: Knowledge,
    /// Up and down, in metres of plan a second, for somebody with the mean `speed`.
    pub stair_speed: [f64; 2],
    /// `None` if the scene does not say, which is no.
    pub step_free: Option<bool>,
}

/// Of the exits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize)]
pub enum Knowledge {
    #[default]
    #[serde(rename = "all")]
    All,
    /// The one by which they came, and any that they see.
    #[serde(rename = "way in")]
    WayIn,
}

impl Population {
    /// The mean body's width to the nearest 0.1 m, so that similar populations share their routes.
    pub fn narrowest_gap_m(&self) -> f64 {
        (20.0 * self.radius_m.mean).round().max(4.0) / 10.0
    }

    pub fn is_step_free(&self) -> bool {
        self.step_free == Some(true)
    }

    pub fn group_size(&self) -> usize {
        self.group.as_ref().map_or(1, |shape| shape.slots.len())
    }
}

/// Name, speed, radius, and Fruin's speeds up and down stairs. The first is the default.
const PRESETS: [(&str, [[f64; 2]; 3]); 5] = [
    ("adults", [[1.42, 0.18], [0.19, 0.01], [0.55, 0.76]]),
    ("commuters", [[1.52, 0.2], [0.19, 0.01], [0.55, 0.76]]),
    ("shoppers", [[1.16, 0.22], [0.22, 0.02], [0.5, 0.65]]),
    ("elderly", [[0.97, 0.2], [0.2, 0.01], [0.42, 0.55]]),
    (WHEELCHAIR, [[0.8, 0.2], [0.37, 0.02], [0.32, 0.42]]),
];
const WHEELCHAIR: &str = "wheelchair";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PopulationTable {
    name: Spanned<String>,
    speed: Option<Spanned<OneOrTwo>>,
    radius_m: Option<Spanned<OneOrTwo>>,
    file: Option<Spanned<String>>,
    group: Option<Spanned<GroupValue>>,
    spacing_m: Option<Spanned<f64>>,
    never_split: Option<Spanned<bool>>,
    #[serde(default)]
    knows: AnyCase<Knowledge>,
    stair_speed: Option<Spanned<OneOrTwo>>,
    step_free: Option<bool>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(untagged, expecting = "expected a number, or two numbers in [ ]")]
pub enum OneOrTwo {
    One(f64),
    Two([f64; 2]),
}

/// The presets, then the scene's own. One that has a preset's name changes that preset.
pub fn read_all(
    source: &TomlSource,
    folder: &NamedFiles,
    tables: &[PopulationTable],
) -> Result<Vec<Population>> {
    values::refuse_repeats(source, "population", tables.iter().map(|table| &table.name))?;
    let spread = |[mean, deviation]: [f64; 2]| Spread { mean, deviation };
    let presets = PRESETS.map(|(name, [speed, radius, stair_speed])| Population {
        name: name.to_owned(),
        speed: spread(speed),
        radius_m: spread(radius),
        group: None,
        tempers: Vec::new(),
        knows: Knowledge::All,
        stair_speed,
        step_free: (name == WHEELCHAIR).then_some(true),
    });
    let mut all = presets.to_vec();
    for table in tables {
        let name = table.name.get_ref();
        let preset = presets.iter().position(|preset| &preset.name == name);
        let base = &presets[preset.unwrap_or(0)];
        let population = table.read(source, folder, base)?;
        match preset {
            Some(index) => all[index] = population,
            None => all.push(population),
        }
    }
    Ok(all)
}

impl PopulationTable {
    fn read(
        &self,
        source: &TomlSource,
        folder: &NamedFiles,
        base: &Population,
    ) -> Result<Population> {
        let load = |file: &Spanned<String>| {
            FittedPopulation::load(&folder.find(file.get_ref()))
                .map_err(|error| source.error_at(file, error.to_string().trim_end_matches('.')))
        };
        let fitted = self
            .file
            .as_ref()
            .map(load)
            .transpose()?
            .unwrap_or_default();
        let speed = read_spread(source, "speed", &self.speed, SPEEDS)?;
        let speed = speed.or(fitted.speed).unwrap_or(base.speed);
        let radius_m = read_spread(source, "radius_m", &self.radius_m, RADII)?;
        Ok(Population {
            name: self.name.get_ref().clone(),
            speed,
            radius_m: radius_m.or(fitted.radius_m).unwrap_or(base.radius_m),
            group: GroupShape::read(source, &self.group, &self.spacing_m, &self.never_split)?,
            tempers: fitted.tempers,
            knows: self.knows.0,
            // Of the presets, those who are a third slower on the level are a quarter slower on stairs.
            stair_speed: self.stair_speed(source)?.unwrap_or(
                base.stair_speed
                    .map(|usual| usual * (speed.mean / base.speed.mean).powf(0.75)),
            ),
            step_free: self.step_free.or(base.step_free),
        })
    }

    fn stair_speed(&self, source: &TomlSource) -> Result<Option<[f64; 2]>> {
        let Some(key) = &self.stair_speed else {
            return Ok(None);
        };
        let both = match *key.get_ref() {
            OneOrTwo::One(both) => [both; 2],
            OneOrTwo::Two(both) => both,
        };
        for speed in both {
            values::within(
                source,
                "stair_speed",
                &Spanned::new(key.span(), speed),
                0.05..=2.0,
            )?;
        }
        Ok(Some(both))
    }
}

pub fn read_spread(
    source: &TomlSource,
    key: &str,
    value: &Option<Spanned<OneOrTwo>>,
    range: RangeInclusive<f64>,
) -> Result<Option<Spread>> {
    let Some(value) = value else { return Ok(None) };
    let [mean, deviation] = match *value.get_ref() {
        OneOrTwo::One(mean) => [mean, 0.0],
        OneOrTwo::Two(both) => both,
    };
    values::within(source, key, &Spanned::new(value.span(), mean), range)?;
    if !(0.0..=mean / 2.0).contains(&deviation) {
        let problem = format!(
            "{key} has a standard deviation of {deviation}; write [mean, deviation], the second at most half the first"
        );
        return Err(source.error_at(value, problem));
    }
    Ok(Some(Spread { mean, deviation }))
}
