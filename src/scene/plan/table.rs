//! The `[plan]` table's keys.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;
use unicode_normalization::UnicodeNormalization;

use crate::files::{TomlSource, nearest_name};
use crate::geometry::{SiteM, Vector};
use crate::plans::drawing::{Drawing, list};
use crate::plans::formats::Reading;
use crate::plans::guess::units::UNITS;
use crate::plans::layers::{Choice, Part, Pattern, named_part};
use crate::plans::model::Georeference;
use crate::plans::places::Place;
use crate::scene::Entrance;
use crate::scene::Location;
use crate::scene::arrivals::with_arrival_keys;
use crate::scene::journey::Known;
use crate::scene::values::{self, Names, Numbers, Outline, Ratio};

pub const UNITS_MEND: &str =
    "write `units = \"mm\"` (or cm, m, km, in, ft, us-ft, or the metres in one unit)";

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PlanTable {
    pub(super) file: Spanned<String>,
    units: Option<Spanned<Units>>,
    drawn_at: Option<Spanned<Ratio>>,
    floor: Option<Spanned<Names>>,
    walls: Option<Spanned<Names>>,
    entrances: Option<Spanned<Names>>,
    goals: Option<Spanned<Names>>,
    columns: Option<Spanned<Names>>,
    windows: Option<Spanned<Names>>,
    doors: Option<Spanned<Names>>,
    openings: Option<Spanned<Names>>,
    furniture: Option<Spanned<Names>>,
    stops: Option<Spanned<Names>>,
    stairs: Option<Spanned<Names>>,
    voids: Option<Spanned<Names>>,
    ignore: Option<Spanned<Names>>,
    storey: Option<Spanned<String>>,
    page: Option<Spanned<f64>>,
    origin: Option<Numbers>,
    shift_m: Option<Numbers>,
    #[serde(default)]
    pub(super) no_wall_at: Vec<Numbers>,
    #[serde(default)]
    pub(super) doors_at: Vec<Outline>,
    #[serde(default)]
    pub(super) windows_at: Vec<Outline>,
    pub(super) wall_thickness_m: Option<Spanned<f64>>,
    #[serde(default)]
    entrance: Vec<PlanEntranceTable>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a unit such as \"mm\", or the metres in one unit"
)]
enum Units {
    Metres(f64),
    Name(String),
}

with_arrival_keys! {
    pub struct PlanEntranceTable {
        name: Option<Spanned<Names>>,
    }
}

impl PlanTable {
    pub(super) fn key(&self, part: Part) -> Option<&Spanned<Names>> {
        [
            &self.floor,
            &self.walls,
            &self.entrances,
            &self.goals,
            &self.columns,
            &self.windows,
            &self.doors,
            &self.openings,
            &self.furniture,
            &self.stops,
            &self.stairs,
            &self.voids,
            &self.ignore,
        ][part as usize]
            .as_ref()
    }

    pub(super) fn line_of(&self, source: &TomlSource, part: Part) -> usize {
        self.key(part)
            .map_or(source.line_of(&self.file), |key| source.line_of(key))
    }

    pub(super) fn choice(&self) -> Choice {
        Choice(Part::ALL.map(|part| {
            match self.key(part) {
                Some(names) => names
                    .get_ref()
                    .as_slice()
                    .iter()
                    .map(|name| Pattern::new(name))
                    .collect(),
                None => Vec::from_iter(
                    Part::USUAL
                        .contains(&part)
                        .then(|| Pattern::new(part.key())),
                ),
            }
        }))
    }

    pub(super) fn has_units(&self) -> bool {
        self.units.is_some() || self.drawn_at.is_some()
    }

    pub(super) fn reading(&self, source: &TomlSource) -> Result<Reading> {
        let page = self
            .page
            .as_ref()
            .map(|key| values::within(source, "page", key, 1.0..=1e5));
        let georeference = |key: &Numbers| match key.get_ref()[..] {
            [east, north] if east.abs() <= 180.0 && north.abs() < 89.0 => Ok(Georeference {
                origin: [east, north],
            }),
            _ => Err(source.error_at(
                key,
                "this is no place on Earth; write [longitude, latitude], in degrees",
            )),
        };
        Ok(Reading {
            page: page.transpose()?.map(|page| page as usize),
            georeference: self.origin.as_ref().map(georeference).transpose()?,
        })
    }

    pub(super) fn shift(&self, source: &TomlSource) -> Result<Vector<SiteM>> {
        self.shift_m.as_ref().map_or(Ok(Vector::zero()), |key| {
            Ok(values::point(source, key)?.to_vector())
        })
    }

    /// The index of the one that is meant.
    pub(super) fn storey(&self, source: &TomlSource, drawing: &Drawing) -> Result<u16> {
        let names: Vec<&str> = drawing
            .model
            .iter()
            .flat_map(|model| &model.storeys)
            .map(|storey| storey.name.as_str())
            .collect();
        match (&self.storey, names.len()) {
(None, 0 | 1) => Ok(0),
(Some(key), 0) => Err(source.error_at(key, format!("{} has no storeys; remove `storey`, and cut one out of the sheet with `floor`", drawing.name))),
(Some(key), _) => Ok(values::index_of(source, key, "storey", key.get_ref(), &names)? as u16),
(None, _) => Err(source.error_at(&self.file, format!("{} has several storeys; say which with `storey = \"{}\"`, or let `crowdtable plan` write a level for each", drawing.name, names[0]))),
}
    }

    pub(super) fn refuse_unknown_layers(
        &self,
        source: &TomlSource,
        drawing: &Drawing,
    ) -> Result<()> {
        let layers = || drawing.layers.keys().map(String::as_str);
        for key in Part::ALL.iter().filter_map(|&part| self.key(part)) {
            let is_unknown = |name: &&String| {
                let pattern = Pattern::new(name);
                !layers().any(|layer| pattern.names(layer))
            };
            if let Some(name) = key.get_ref().as_slice().iter().find(is_unknown) {
                let hint = nearest_name(name, layers().map(named_part))
                    .map(|near| format!("did you mean \"{near}\"? "));
                let problem = format!(
                    "{} has nothing on a layer \"{name}\"; {}its layers are {}",
                    drawing.name,
                    hint.unwrap_or_default(),
                    drawing.list_layers()
                );
                return Err(source.error_at(key, problem));
            }
        }
        Ok(())
    }

    fn enlargement(&self, source: &TomlSource) -> Result<f64> {
        let Some(drawn_at) = &self.drawn_at else {
            return Ok(1.0);
        };
        drawn_at.get_ref().up_to(1e5).ok_or_else(|| {
            source.error_at(
                drawn_at,
                "drawn_at is no scale; write the N of 1:N, from 1 to 100000",
            )
        })
    }

    /// `None` if neither the scene nor the drawing says.
    pub(super) fn metres_per_unit(
        &self,
        source: &TomlSource,
        drawing: &Drawing,
    ) -> Result<Option<f64>> {
        let enlargement = self.enlargement(source)?;
        let Some(units) = &self.units else {
            return Ok(drawing.metres_per_unit.map(|metres| metres * enlargement));
        };
        let metres = match units.get_ref() {
            &Units::Metres(metres) => (1e-6..=1e4).contains(&metres).then_some(metres),
            Units::Name(name) => UNITS
                .iter()
                .find(|unit| unit.0.eq_ignore_ascii_case(name.trim()))
                .map(|unit| unit.1),
        };
        let metres = metres.ok_or_else(|| {
            source.error_at(units, format!("these are no known units; {UNITS_MEND}"))
        })?;
        Ok(Some(metres * enlargement))
    }

    /// Gives each place the keys of the `[[plan.entrance]]` that names it, or else of one with no name.
    pub fn entrances(
        &self,
        source: &TomlSource,
        places: &[Place],
        known: &Known,
    ) -> Result<Vec<Entrance>> {
        let tables = self.named_tables(source, places)?;
        let no_keys: PlanEntranceTable = toml::from_str("")?;
        let others = match self
            .entrance
            .iter()
            .filter(|table| table.name.is_none())
            .collect::<Vec<_>>()[..]
        {
            [] => &no_keys,
            [table] => table,
            _ => {
                return Err(source.error_at(
                    &self.file,
                    "only one [[plan.entrance]] may have no name; name the others",
                ));
            }
        };
        let entrance = |(place, table): (&Place, Option<&PlanEntranceTable>)| {
            let table = table.unwrap_or(others);
            let (location, line) = (
                Location::fixed(place.outline.clone()),
                self.line_of(source, Part::Entrances),
            );
            let mut entrance =
                table
                    .arrival_keys()
                    .read(source, known, &place.name, location, line)?;
            let journey = &mut entrance.arrivals.journey;
            // A door that is both ways: nobody comes in only to leave by it.
            let own = journey
                .to
                .iter()
                .position(|goal| known.goals[goal.0] == place.name);
            if let Some(own) = own.filter(|_| journey.to.len() > 1) {
                journey.to.remove(own);
                journey.shares.remove(own);
            }
            Ok(entrance)
        };
        places.iter().zip(tables).map(entrance).collect()
    }

    /// For each place, the `[[plan.entrance]]` that names it.
    fn named_tables(
        &self,
        source: &TomlSource,
        places: &[Place],
    ) -> Result<Vec<Option<&PlanEntranceTable>>> {
        let mut tables = vec![None; places.len()];
        for (table, key) in self
            .entrance
            .iter()
            .filter_map(|table| Some((table, table.name.as_ref()?)))
        {
            for name in key.get_ref().as_slice() {
                let index = places
                    .iter()
                    .position(|place| place.name.nfc().eq(name.nfc()))
                    .ok_or_else(|| {
                        let names = list(places.iter().map(|place| format!("\"{}\"", place.name)));
                        let found = if names.is_empty() {
                            "none, so name their layer with `entrances`"
                        } else {
                            &names
                        };
                        source.error_at(
                            key,
                            format!("the plan has no entrance \"{name}\"; it has {found}"),
                        )
                    })?;
                if tables[index].replace(table).is_some() {
                    return Err(source.error_at(
                        key,
                        format!("entrance \"{name}\" is given its keys twice; remove one"),
                    ));
                }
            }
        }
        Ok(tables)
    }
}
