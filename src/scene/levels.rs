//! The storeys of a building, and the `level` key of whatever has a place.

use std::ops::Index;

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::plan::PlanTable;
use super::sheet::{LevelId, Sheet};
use super::values::{self, Numbers, Outline};
use crate::files::TomlSource;
use crate::geometry::{Bounds, Point, Polygon, Pose, Region, SiteM, Vector};
use crate::plans::overlay::intersection;

const GROUND: &str = "ground";
/// More than any lift climbs in one run.
const TALLEST_STOREY_M: f64 = 700.0;
const MOST_LEVELS: usize = 200;

/// A level's name, where a table gives one.
pub type LevelKey = Option<Spanned<String>>;

#[derive(Clone, Debug, PartialEq)]
pub struct Level {
    pub name: String,
    pub elevation_m: f64,
    /// On the sheet. Empty in a scene with one level, which has only [`super::Site::floor`].
    pub floor: Polygon<SiteM>,
    pub line: usize,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Levels {
    /// From the lowest. At least one.
    all: Vec<Level>,
    pub sheet: Sheet,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LevelTable {
    pub name: Spanned<String>,
    elevation_m: Spanned<f64>,
    pub floor: Option<Outline>,
    pub plan: Option<PlanTable>,
}

impl Index<LevelId> for Levels {
    type Output = Level;

    fn index(&self, id: LevelId) -> &Level {
        &self.all[id.0]
    }
}

impl Levels {
    /// `own` is the scene's floor, and `floors` are those of the `tables`, all in the building's coordinates.
    pub(super) fn read(
        source: &TomlSource,
        own: Option<&Polygon<SiteM>>,
        tables: &[LevelTable],
        floors: Vec<Polygon<SiteM>>,
    ) -> Result<Self> {
        values::refuse_repeats(source, "level", tables.iter().map(|table| &table.name))?;
        let ground = Level {
            name: GROUND.to_owned(),
            elevation_m: 0.0,
            floor: own.cloned().unwrap_or_default(),
            line: 1,
        };
        let mut all = Vec::from_iter((own.is_some() || tables.is_empty()).then_some(ground));
        for (table, floor) in tables.iter().zip(floors) {
            if own.is_some() && table.name.get_ref() == GROUND {
                return Err(source.error_at(&table.name, "the scene's own floor is the level \"ground\" already; rename this level, or remove that floor"));
            }
            if all.len() == MOST_LEVELS {
                return Err(source.error_at(
                    &table.name,
                    format!("these are too many levels; give {MOST_LEVELS} at most"),
                ));
            }
            all.push(Level {
                name: table.name.get_ref().clone(),
                elevation_m: values::within(
                    source,
                    "elevation_m",
                    &table.elevation_m,
                    -1000.0..=9000.0,
                )?,
                floor,
                line: source.line_of(&table.name),
            });
        }
        let first = all[0].name.clone();
        all.sort_by(|a, b| a.elevation_m.total_cmp(&b.elevation_m));
        if let Some([lower, upper]) = all
            .array_windows()
            .find(|[lower, upper]| upper.elevation_m - lower.elevation_m > TALLEST_STOREY_M)
        {
            let problem = format!(
                "level \"{}\" is {} m above \"{}\"; give `elevation_m` in metres, from one datum for all levels",
                upper.name,
                upper.elevation_m - lower.elevation_m,
                lower.name
            );
            return Err(source.error_at(
                &tables
                    .iter()
                    .find(|table| [&upper.name, &lower.name].contains(&table.name.get_ref()))
                    .unwrap_or(&tables[0])
                    .name,
                problem,
            ));
        }
        let first = LevelId(
            all.iter()
                .position(|level| level.name == first)
                .unwrap_or(0),
        );
        let building = Bounds::from_points(all.iter().flat_map(|level| &level.floor.corners));
        let sheet = Sheet::new(building, all.len(), first);
        let is_alone = all.len() == 1;
        for (id, level) in sheet.levels().zip(&mut all) {
            level.floor = if is_alone {
                Polygon::default()
            } else {
                level.floor.map(|corner| corner + sheet.offset(id))
            };
        }
        Ok(Self { all, sheet })
    }

    pub fn are_several(&self) -> bool {
        self.all.len() > 1
    }

    pub fn iter(&self) -> impl Iterator<Item = (LevelId, &Level)> + Clone {
        self.sheet.levels().zip(&self.all)
    }

    pub fn named(&self, name: &str) -> Option<LevelId> {
        self.all
            .iter()
            .position(|level| level.name == name)
            .map(LevelId)
    }

    /// Of the level that a place on the sheet is on, unless there is only one.
    pub fn name_at(&self, point: Point<SiteM>) -> Option<&String> {
        self.are_several()
            .then(|| &self[self.sheet.level_at(point)].name)
    }

    /// The same place of the same level on this sheet, for one on `other`'s.
    pub fn adopted(&self, other: &Self, point: Point<SiteM>) -> Option<Point<SiteM>> {
        self.located(other.sheet.folded(point), other.name_at(point))
    }

    /// On the sheet, from the building's coordinates. With no name it is on the first level.
    pub fn located(&self, point: Point<SiteM>, level: Option<&String>) -> Option<Point<SiteM>> {
        let level = level.map_or(Some(self.sheet.first), |name| self.named(name))?;
        self.sheet.unfolded(point, level)
    }

    /// For messages: `[3, 4.5] on level "upper"`.
    pub fn describe(&self, point: Point<SiteM>) -> String {
        let [x, y] = self
            .sheet
            .folded(point)
            .to_array()
            .map(|metres| crate::files::rounded(metres, 2) + 0.0);
        let level = self
            .name_at(point)
            .map(|name| format!(" on level \"{name}\""));
        format!("[{x}, {y}]{}", level.unwrap_or_default())
    }

    /// Without what reaches out of a level's panel, and so perhaps on to another.
    pub fn confined(&self, region: Region<SiteM>, level: LevelId) -> Vec<Region<SiteM>> {
        let panel = self.sheet.panel(level);
        if !self.are_several() || panel.contains_box(&region.outline.bounds()) {
            return vec![region];
        }
        intersection(&region, &Polygon::rectangle(panel))
    }

    pub(super) fn id_of<T>(
        &self,
        source: &TomlSource,
        place: &Spanned<T>,
        name: &str,
    ) -> Result<LevelId> {
        let names: Vec<_> = self.all.iter().map(|level| level.name.as_str()).collect();
        if name == GROUND && !names.contains(&GROUND) {
            return Err(source.error_at(place, "the level \"ground\" is the scene's own floor, but it has none; add `floor` at the top, or a [[level]] of that name"));
        }
        values::index_of(source, place, "level", name, &names).map(LevelId)
    }

    /// For reading the places of a table that has this `level`.
    pub(super) fn panel<'a>(
        &'a self,
        source: &'a TomlSource<'a>,
        key: &LevelKey,
    ) -> Result<Panel<'a>> {
        let level = key
            .as_ref()
            .map(|key| self.id_of(source, key, key.get_ref()));
        Ok(Panel {
            levels: self,
            source,
            level: level.transpose()?.unwrap_or(self.sheet.first),
        })
    }

    /// For a list of `count` places, of which `key` names each one's level. With no `key`, all are on `usual`.
    pub(super) fn panels<'a>(
        &'a self,
        usual: Panel<'a>,
        key: &Option<Spanned<Vec<Spanned<String>>>>,
        count: usize,
    ) -> Result<Vec<Panel<'a>>> {
        match key {
            None => Ok(vec![usual; count]),
            Some(names) if names.get_ref().len() == count => (names.get_ref().iter())
                .map(|name| self.panel(usual.source, &Some(name.clone())))
                .collect(),
            Some(names) => Err(usual.source.error_at(
                names,
                format!(
                    "this names {} levels for {count} places; give one for each",
                    names.get_ref().len()
                ),
            )),
        }
    }
}

/// Reads places on one level, and gives them on the sheet.
#[derive(Clone, Copy)]
pub struct Panel<'a> {
    levels: &'a Levels,
    source: &'a TomlSource<'a>,
    pub level: LevelId,
}

impl Panel<'_> {
    pub fn offset(&self) -> Vector<SiteM> {
        self.levels.sheet.offset(self.level)
    }

    /// `key` is where the file has it.
    pub fn place<T>(&self, key: &Spanned<T>, point: Point<SiteM>) -> Result<Point<SiteM>> {
        (self.levels.sheet.unfolded(point, self.level))
            .ok_or_else(|| self.outside(key, &format!("{:?}", point.to_array())))
    }

    pub fn point(&self, at: &Numbers) -> Result<Point<SiteM>> {
        self.place(at, values::point(self.source, at)?)
    }

    pub fn pose(&self, at: &Numbers) -> Result<Pose<SiteM>> {
        let pose = values::pose(self.source, at)?;
        Ok(Pose {
            centre: self.place(at, pose.centre)?,
            ..pose
        })
    }

    pub fn line(&self, ends: &Outline) -> Result<[Point<SiteM>; 2]> {
        let [from, to] = values::line(self.source, ends)?;
        Ok([self.place(ends, from)?, self.place(ends, to)?])
    }

    /// Of a wall, which may well reach beyond the building.
    pub fn regions(&self, what: &str, outline: &Outline) -> Result<Vec<Region<SiteM>>> {
        let polygon = values::polygon::<SiteM>(self.source, what, outline)?;
        Ok(self.levels.confined(
            polygon.map(|corner| corner + self.offset()).into(),
            self.level,
        ))
    }

    pub fn polygon(&self, what: &str, outline: &Outline) -> Result<Polygon<SiteM>> {
        let part = self.regions(what, outline)?.into_iter().next();
        part.map(|region| region.outline)
            .ok_or_else(|| self.outside(outline, what))
    }

    fn outside<T>(&self, key: &Spanned<T>, what: &str) -> anyhow::Error {
        let Bounds { min, max, .. } = self.levels.sheet.building;
        let [low, high] = [min, max].map(|at| at.to_array());
        self.source.error_at(key, format!("{what} is outside the building, whose levels reach from {low:?} to {high:?}; move it in"))
    }
}
