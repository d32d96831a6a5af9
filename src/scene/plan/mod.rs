//! A scene's `[plan]`: which of a drawing's layers are its floor, walls, entrances and goals.

mod import;
mod table;

use std::collections::BTreeMap;

use anyhow::Result;

use super::Structure;
use super::{Goal, Location, PlaceId, Site, values};
use super::{LevelId, Levels};
use crate::files::{NamedFiles, TomlSource};
use crate::geometry::Vector;
use crate::geometry::{Polygon, Region, SiteM};
use crate::plans::drawing::list;
use crate::plans::formats;
use crate::plans::ground::{self, OccupiedPlace, SMALLEST_ROOM_M2};
use crate::plans::layers::Part;
use crate::plans::linework::Linework;
use crate::plans::places::Place;
use import::Import;

pub use table::PlanTable;

const THICKNESS_M: f64 = 0.1;

/// A plan whose walls wait for the rest of the scene, which tells rooms from solids.
pub struct Plan {
    name: String,
    pub floor: Region<SiteM>,
    level: LevelId,
    pub goals: Vec<Goal>,
    pub entrances: Vec<Place>,
    walls: Linework,
    thickness_m: f64,
    skipped: BTreeMap<String, usize>,
    remarks: Vec<String>,
}

impl Plan {
    /// `window` is the scene's own floor, to which the plan's is cut.
    pub fn load(
        table: &PlanTable,
        source: &TomlSource,
        folder: &NamedFiles,
        window: Option<&Polygon<SiteM>>,
    ) -> Result<Self> {
        let choice = &table.choice();
        let is_wanted = |layer: &str| choice.parts_of(layer).next().is_some();
        let drawing = formats::read(&folder.find(table.file.get_ref()), &is_wanted)?;
        table.refuse_unknown_layers(source, &drawing)?;
        let import = Import {
            table,
            source,
            choice,
            drawing,
        };
        let metres = import.metres_per_unit()?;
        let mut skipped = import.skipped();
        let floor = import.floor(metres, window, &mut skipped)?;
        let mut on_floor = |part| -> Result<Vec<Place>> {
            let mut places = import.places(part, metres)?;
            let is_off = |place: &mut Place| {
                !place
                    .outline
                    .bounds()
                    .intersects(&floor.outline.bounds().inflate(0.1, 0.1))
            };
            skipped.insert(
                format!("{} off the floor", part.key()),
                places.extract_if(.., is_off).count(),
            );
            Ok(places)
        };
        let goal = |place: Place| Goal {
            length_m: place.length_m,
            ..Goal::new(
                place.name,
                Location::fixed(place.outline),
                table.line_of(source, Part::Goals),
            )
        };
        Ok(Self {
            goals: on_floor(Part::Goals)?.into_iter().map(goal).collect(),
            entrances: on_floor(Part::Entrances)?,
            walls: import.linework(Part::Walls, metres),
            thickness_m: values::within_or(
                source,
                "wall_thickness_m",
                &table.wall_thickness_m,
                0.02..=5.0,
                THICKNESS_M,
            )?,
            remarks: import.remarks(),
            name: import.drawing.name,
            level: LevelId(0),
            floor,
            skipped,
        })
    }

    /// Moves its places to that level's panel. Its floor and walls follow in [`Self::add_walls_to`].
    pub fn put_on(&mut self, level: LevelId, levels: &Levels) {
        self.level = level;
        let moved =
            |outline: &Polygon<SiteM>| outline.map(|corner| corner + levels.sheet.offset(level));
        for goal in &mut self.goals {
            if let Location::Fixed(outline, _) = &mut goal.location {
                *outline = moved(outline);
            }
        }
        for place in &mut self.entrances {
            place.outline = moved(&place.outline);
        }
    }

    /// With a note on what was skipped or guessed, if anything was.
    pub fn add_walls_to(mut self, site: &mut Site) {
        let occupied = &occupied_places(site, self.level);
        let (walls, far_off) = ground::walls(&self.walls, &self.floor, occupied, self.thickness_m);
        self.skipped
            .insert("walls off the floor".to_owned(), far_off);
        let counts = self.skipped.iter().filter(|(_, count)| **count > 0);
        let counts = list(counts.map(|(what, count)| format!("{count} × {what}")));
        let skipped = (!counts.is_empty()).then(|| format!("skipped {counts}"));
        let remarks: Vec<_> = skipped.into_iter().chain(self.remarks).collect();
        let note = (!remarks.is_empty()).then(|| format!("{}: {}.", self.name, remarks.join("; ")));
        let offset = site.levels.sheet.offset(self.level);
        for wall in walls {
            let wall = if offset == Vector::zero() {
                wall
            } else {
                wall.map(|corner| corner + offset)
            };
            site.obstacles
                .extend(site.levels.confined(wall, self.level));
        }
        site.notes.extend(note);
    }
}

/// In the building's coordinates.
fn occupied_places(site: &Site, level: LevelId) -> Vec<OccupiedPlace> {
    let fixed = site
        .fixed_outlines()
        .filter(|(place, _)| !matches!(place, PlaceId::Gate(_) | PlaceId::Connector(_)));
    let outlines =
        (fixed.map(|(_, outline)| outline)).chain(site.crowds.iter().map(|crowd| &crowd.outline));
    let places = outlines.map(|outline| (outline.centroid(), outline.signed_area().abs()));
    let spots = site
        .people
        .iter()
        .map(|person| (person.at, SMALLEST_ROOM_M2));
    let sheet = &site.levels.sheet;
    let own = places
        .chain(spots)
        .filter(|&(middle, _)| sheet.level_at(middle) == level);
    let connectors =
        (site.connectors.iter()).filter(|connector| connector.location.piece().is_none());
    let ends = connectors.flat_map(|connector| {
        let ends = connector
            .levels
            .iter()
            .enumerate()
            .filter(|&(_, &its)| its == level);
        ends.map(|(end, _)| match &connector.structure {
            Structure::Flight(flight, _) => {
                flight
                    .station_at([-0.5, flight.length_m() + 0.5][end])
                    .centre
            }
            Structure::Lift(lift) => lift.shaft.centroid(),
        })
    });
    (own.map(|(middle, area)| (sheet.folded(middle), area)))
        .chain(ends.map(|middle| (middle, SMALLEST_ROOM_M2)))
        .map(|(middle, area)| OccupiedPlace { middle, area })
        .collect()
}
