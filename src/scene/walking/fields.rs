//! Vector fields, drawn as wide arrows.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use crate::files::TomlSource;
use crate::geometry::{Point, SiteM};
use crate::scene::journey::{Known, LONGEST_S};
use crate::scene::levels::LevelKey;
use crate::scene::values::{self, Names, Outline};

#[derive(Clone, Debug, Default)]
pub struct Fields {
    pub all: Vec<Field>,
    /// The names of the sets, of which one is in force at a time: the first, to begin with.
    pub sets: Vec<String>,
    /// In order of time.
    pub changes: Vec<FieldChange>,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// A loop ends on its first point.
    pub path: Vec<Point<SiteM>>,
    pub width_m: f64,
    /// Who follows it. Empty is everybody.
    pub populations: Vec<usize>,
    /// `None` is always in force.
    pub set: Option<usize>,
}

#[derive(Clone, Copy, Debug)]
pub struct FieldChange {
    pub time_s: f64,
    pub set: usize,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FieldTable {
    path: Outline,
    level: LevelKey,
    width_m: Option<Spanned<f64>>,
    population: Option<Spanned<Names>>,
    set: Option<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct ChangeTable {
    time_s: Spanned<f64>,
    set: Spanned<String>,
}

impl Fields {
    pub(super) fn read(
        source: &TomlSource,
        fields: &[FieldTable],
        changes: &[ChangeTable],
        known: &Known,
    ) -> Result<Self> {
        let mut sets: Vec<&str> = Vec::new();
        for name in fields.iter().filter_map(|field| field.set.as_deref()) {
            if !sets.contains(&name) {
                sets.push(name);
            }
        }
        let change = |table: &ChangeTable| {
            let name = table.set.get_ref();
            Ok(FieldChange {
                time_s: values::within(source, "time_s", &table.time_s, 0.0..=LONGEST_S)?,
                set: values::index_of(source, &table.set, "set of fields", name, &sets)?,
            })
        };
        let mut changes = changes.iter().map(change).collect::<Result<Vec<_>>>()?;
        changes.sort_by(|a, b| a.time_s.total_cmp(&b.time_s));
        let all = fields.iter().map(|table| table.read(source, &sets, known));
        Ok(Self {
            all: all.collect::<Result<_>>()?,
            sets: sets.into_iter().map(str::to_owned).collect(),
            changes,
        })
    }
}

impl FieldTable {
    fn read(&self, source: &TomlSource, sets: &[&str], known: &Known) -> Result<Field> {
        let panel = known.levels.panel(source, &self.level)?;
        let points = (self.path.get_ref().iter()).map(|point| panel.point(point));
        let mut path = points.collect::<Result<Vec<Point<SiteM>>>>()?;
        path.dedup_by(|a, b| a.distance_to(*b) < 1e-3);
        if path.len() < 2 {
            return Err(source.error_at(
                &self.path,
                "this path leads nowhere; give two or more different points",
            ));
        }
        let mut populations = Vec::new();
        if let Some(names) = &self.population {
            for name in names.get_ref().as_slice() {
                let all = &known.populations;
                populations.push(values::index_of(source, names, "population", name, all)?);
            }
        }
        Ok(Field {
            path,
            width_m: values::within_or(source, "width_m", &self.width_m, 0.5..=1000.0, 4.0)?,
            populations,
            set: (sets.iter()).position(|&name| Some(name) == self.set.as_deref()),
        })
    }
}
