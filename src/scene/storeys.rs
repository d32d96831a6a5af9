//! Reads the floors, each written out or from a drawing, and lays them on their sheet.

use anyhow::Result;

use super::Levels;
use super::levels::LevelTable;
use super::plan::{Drawings, Plan, PlanFiles, PlanTable};
use super::values::{self, Outline};
use crate::files::{NamedFiles, TomlSource};
use crate::geometry::{Polygon, SiteM};

pub struct Storeys<'a> {
    /// The first level's.
    pub floor: Option<Polygon<SiteM>>,
    pub levels: Levels,
    pub plans: Vec<(&'a PlanTable, Plan)>,
}

impl<'a> Storeys<'a> {
    /// `floor` and `plan` are the scene's own.
    pub fn read(
        source: &TomlSource,
        folder: &NamedFiles,
        drawings: Drawings,
        floor: &Option<Outline>,
        plan: &'a Option<PlanTable>,
        tables: &'a [LevelTable],
    ) -> Result<Self> {
        let mut drawn = Vec::new();
        let mut files = PlanFiles {
            tables: plan
                .iter()
                .chain(tables.iter().flat_map(|table| &table.plan))
                .collect(),
            drawings,
            folder,
        };
        let mut read = |name: Option<&'a String>,
                        floor: &Option<Outline>,
                        table: &'a Option<PlanTable>|
         -> Result<_> {
            let what = name.map_or("the floor".to_owned(), |name| format!("level \"{name}\""));
            let floor = floor
                .as_ref()
                .map(|floor| values::polygon(source, &what, floor))
                .transpose()?;
            let Some(table) = table else { return Ok(floor) };
            let plan = Plan::load(table, source, &mut files, floor.as_ref())?;
            let floor = plan.floor.outline.clone();
            drawn.push((name, table, plan));
            Ok(Some(floor))
        };
        let own = read(None, floor, plan)?;
        let mut floors = Vec::new();
        for table in tables {
            floors.push(read(Some(table.name.get_ref()), &table.floor, &table.plan)?.ok_or_else(|| {
                source.error_at(&table.name, format!("level \"{}\" has no floor; give its outline as `floor`, or a drawing under [level.plan]", table.name))
            })?);
        }
        let floor = own.clone().or_else(|| floors.first().cloned());
        let levels = Levels::read(source, own.as_ref(), tables, floors)?;
        let plans = drawn.into_iter().map(|(name, table, mut plan)| {
            let level = name.and_then(|name| levels.named(name));
            plan.put_on(level.unwrap_or(levels.sheet.first), &levels);
            (table, plan)
        });
        Ok(Self {
            plans: plans.collect(),
            floor,
            levels,
        })
    }
}
