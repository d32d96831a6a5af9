//! The `[walking]` table: how people walk.

use anyhow::Result;
use serde::Deserialize;

use super::journey::Known;
use crate::files::TomlSource;

#[derive(Clone, Debug, Default)]
pub struct Walking {
    pub model: Option<String>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WalkingTable {
    model: Option<String>,
}

impl WalkingTable {
    pub fn read(
        &self,
        _source: &TomlSource,
        _folder: &std::path::Path,
        _known: &Known,
    ) -> Result<Walking> {
        Ok(Walking {
            model: self.model.clone(),
        })
    }
}
