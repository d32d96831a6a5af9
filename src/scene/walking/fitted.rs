//! The population file that `crowdtable fit` writes.

use std::fmt::Write;
use std::ops::RangeInclusive;
use std::path::Path;

use anyhow::{Result, bail};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use crate::files::{TomlSource, read_text};
use crate::scene::population::{OneOrTwo, read_spread};
use crate::scene::{RADII, SPEEDS, Spread, values};

const FORMAT: i64 = 1;
const MOST_BYTES: u64 = 16_000_000;

pub const RELAXATIONS_S: RangeInclusive<f64> = 0.05..=10.0;
pub const STRENGTHS_N: RangeInclusive<f64> = 1.0..=100_000.0;
pub const RANGES_M: RangeInclusive<f64> = 0.005..=0.5;

/// One person's parameters in the social force model.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
pub struct Temper {
    /// τ: how long they take to regain their desired velocity.
    pub relaxation_s: f64,
    /// A: how hard they shun a body that touches theirs.
    pub strength_n: f64,
    /// B: the gap over which that falls to 1/e.
    pub range_m: f64,
}

impl Temper {
    pub const HELBING: Self = Self {
        relaxation_s: 0.5,
        strength_n: 2000.0,
        range_m: 0.08,
    };
    /// The mean that Fujita and Morita found in a shopping street.
    pub const STREET: Self = Self {
        relaxation_s: 1.0,
        strength_n: 1000.0,
        range_m: 0.06,
    };
}

#[derive(Clone, Debug, Default)]
pub struct FittedPopulation {
    pub speed: Option<Spread>,
    pub radius_m: Option<Spread>,
    pub tempers: Vec<Temper>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct PopulationFile {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    speed: Option<Spanned<OneOrTwo>>,
    radius_m: Option<Spanned<OneOrTwo>>,
    people: Vec<TemperTable>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct TemperTable {
    relaxation_s: Spanned<f64>,
    strength_n: Spanned<f64>,
    range_m: Spanned<f64>,
}

impl FittedPopulation {
    pub fn load(path: &Path) -> Result<Self> {
        let text = read_text(path, "population", MOST_BYTES)?;
        let name = path.display().to_string();
        let source = &TomlSource::new(&name, &text);
        let file: PopulationFile = source.parse(FORMAT)?;
        if file.people.is_empty() {
            bail!("{name} lists no people; make it again with `crowdtable fit`.");
        }
        let within = |key, value, range| values::within(source, key, value, range);
        let mut tempers = Vec::new();
        for table in &file.people {
            tempers.push(Temper {
                relaxation_s: within("relaxation_s", &table.relaxation_s, RELAXATIONS_S)?,
                strength_n: within("strength_n", &table.strength_n, STRENGTHS_N)?,
                range_m: within("range_m", &table.range_m, RANGES_M)?,
            });
        }
        Ok(Self {
            speed: read_spread(source, "speed", &file.speed, SPEEDS)?,
            radius_m: read_spread(source, "radius_m", &file.radius_m, RADII)?,
            tempers,
        })
    }

    pub fn to_toml(&self) -> Result<String> {
        let mut text = format!(
            "# A population for crowdtable. Name this file in a scene's [[population]], as `file`.\nformat = {FORMAT}\n"
        );
        for (key, spread) in [("speed", self.speed), ("radius_m", self.radius_m)] {
            if let Some(Spread { mean, deviation }) = spread {
                writeln!(text, "{key} = [{mean:.3}, {deviation:.3}]")?;
            }
        }
        text.push_str("people = [\n");
        for temper in &self.tempers {
            writeln!(
                text,
                "  {{ relaxation_s = {:.3}, strength_n = {:.1}, range_m = {:.4} }},",
                temper.relaxation_s, temper.strength_n, temper.range_m
            )?;
        }
        Ok(text + "]\n")
    }
}
