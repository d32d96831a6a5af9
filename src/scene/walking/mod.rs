//! The `[walking]` table: the model, its parameters and the vector fields. See docs/models.md.

mod fields;
mod fitted;
mod group;
mod parameters;

use std::collections::BTreeMap;
use std::fmt;

use anyhow::Result;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use toml::Spanned;

use super::journey::Known;
use crate::files::TomlSource;
use fields::{ChangeTable, FieldTable};
use parameters::ParameterTable;

pub use fields::{Field, Fields};
pub use fitted::{FittedPopulation, RANGES_M, RELAXATIONS_S, STRENGTHS_N, Temper};
pub use group::{GroupShape, GroupValue};
pub use parameters::{Parameters, Reader};

#[derive(Clone, Debug, Default)]
pub struct Walking {
    pub model: Option<String>,
    /// Where the model is named.
    pub line: usize,
    /// By model. Each model checks its own, so that a new one needs nothing here.
    pub parameters: BTreeMap<String, Parameters>,
    pub fields: Fields,
}

#[derive(Default)]
pub struct WalkingTable {
    model: Option<Spanned<String>>,
    fields: Vec<FieldTable>,
    changes: Vec<ChangeTable>,
    parameters: Vec<(Spanned<String>, ParameterTable)>,
}

impl WalkingTable {
    pub fn read(&self, source: &TomlSource, known: &Known) -> Result<Walking> {
        let mut parameters = BTreeMap::new();
        for (name, table) in &self.parameters {
            parameters.insert(name.get_ref().clone(), table.read(source, name));
        }
        Ok(Walking {
            model: self.model.as_ref().map(|name| name.get_ref().clone()),
            line: self.model.as_ref().map_or(0, |name| source.line_of(name)),
            parameters,
            fields: Fields::read(source, &self.fields, &self.changes, known)?,
        })
    }
}

/// Serde's `flatten` would lose the lines.
impl<'de> Deserialize<'de> for WalkingTable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for WalkingTable {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a table, [walking], with a line such as model = \"sight\"")
    }

    fn visit_map<Map: MapAccess<'de>>(mut self, mut map: Map) -> Result<Self, Map::Error> {
        while let Some(key) = map.next_key::<Spanned<String>>()? {
            match key.get_ref().as_str() {
                "model" => self.model = Some(map.next_value()?),
                "field" => self.fields = map.next_value()?,
                "change" => self.changes = map.next_value()?,
                _ => self.parameters.push((key, map.next_value()?)),
            }
        }
        Ok(self)
    }
}
