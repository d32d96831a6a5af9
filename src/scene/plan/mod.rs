//! A scene's `[plan]`: which of a drawing's layers are its floor, walls, doors and places.

mod drawings;
mod import;
mod occupied;
mod shut_ways;
mod table;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;

use super::values::Outline;
use super::{Connector, Goal, LevelId, Levels, Location, Site, values};
use crate::files::{NamedFiles, TomlSource};
use crate::geometry::{Point, Polygon, Region, SiteM};
use crate::plans::building::Building;
use crate::plans::drawing::{Transform, list};
use crate::plans::layers::Part;
use crate::plans::linework::Linework;
use crate::plans::model::Georeference;
use crate::plans::overlay::PolygonUnion;
use crate::plans::places::Place;
use crate::plans::treads::{self, Run};
use crate::plans::walls;
pub use drawings::Drawings;
use import::Import;
pub use shut_ways::ShutWay;
pub use table::PlanTable;

const THICKNESS_M: f64 = 0.1;

/// What a site keeps of a plan: to say what stands where, and to go back to the drawing.
#[derive(Debug)]
pub struct Source {
    pub file: PathBuf,
    /// The files that it refers to.
    pub references: Vec<PathBuf>,
    pub level: LevelId,
    /// Which part of the file is read.
    pub page: Option<usize>,
    pub storey: u16,
    /// Each layer that is taken for something.
    pub parts: Vec<(String, Part)>,
    /// From the building's coordinates to the file's own.
    pub to_file: Transform,
    /// The metres in one of the file's units.
    pub metres_per_unit: f64,
    pub georeference: Option<Georeference>,
    /// In the building's coordinates.
    pub building: Building,
    /// Their names, by the indices that `building` has.
    pub layers: Vec<String>,
}

/// A plan whose walls wait for the rest of the scene, which tells rooms from solids.
pub struct Plan {
    name: String,
    pub floor: Region<SiteM>,
    pub goals: Vec<Goal>,
    pub entrances: Vec<Place>,
    pub stops: Vec<Place>,
    /// With the line of the key that names them.
    steps: (Vec<Run>, usize),
    voids: PolygonUnion,
    is_model: bool,
    source: Source,
    thickness_m: f64,
    skipped: BTreeMap<String, usize>,
    remarks: Vec<String>,
    /// Of the whole file, whichever level it serves.
    warnings: Vec<String>,
}

/// All that a scene's plans share.
pub struct PlanFiles<'a> {
    pub tables: Vec<&'a PlanTable>,
    pub drawings: Drawings,
    pub folder: &'a NamedFiles<'a>,
}

impl Plan {
    /// `window` is the scene's own floor, to which the plan's is cut.
    pub fn load(
        table: &PlanTable,
        source: &TomlSource,
        files: &mut PlanFiles,
        window: Option<&Polygon<SiteM>>,
    ) -> Result<Self> {
        let (file, drawing) = files
            .drawings
            .of(table, &files.tables, source, files.folder)?;
        let import = Import::new(table, source, &drawing, window.is_some())?;
        let (mut skipped, mut building) = (import.skipped(), import.building());
        correct(&mut building, table, source)?;
        let floor = import.floor(window, &mut skipped)?;
        let mut on_floor = |part| -> Result<Vec<Place>> {
            let mut places = import.places(part, &building)?;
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
        let mut voids = PolygonUnion::default();
        Linework::of(import.figures(Part::Voids).iter(), false)
            .areas
            .iter()
            .for_each(|rings| voids.add_area(rings));
        let mut steps = treads::runs(import.figures(Part::Stairs).iter());
        steps.retain(|run| run.ends.iter().all(|&end| floor.contains(end)));
        let from_file = drawing.from_file.then(&import.to_metres);
        Ok(Self {
            goals: on_floor(Part::Goals)?.into_iter().map(goal).collect(),
            entrances: on_floor(Part::Entrances)?,
            stops: on_floor(Part::Stops)?,
            steps: (steps, table.line_of(source, Part::Stairs)),
            thickness_m: values::within_or(
                source,
                "wall_thickness_m",
                &table.wall_thickness_m,
                0.02..=5.0,
                THICKNESS_M,
            )?,
            remarks: import.remarks(),
            warnings: import
                .missing()
                .iter()
                .map(|why| format!("walls may be missing, as {why}"))
                .chain(drawing.remarks.iter().cloned())
                .collect(),
            name: drawing.name.clone(),
            is_model: drawing.model.is_some(),
            source: Source {
                file,
                references: drawing.references.clone(),
                level: LevelId(0),
                page: table.reading(source)?.page,
                storey: table.storey(source, &drawing)?,
                parts: import.parts(),
                to_file: from_file.inverse().unwrap_or_default(),
                metres_per_unit: from_file.m11,
                georeference: drawing.georeference,
                building,
                layers: drawing.layers.keys().cloned().collect(),
            },
            voids,
            floor,
            skipped,
        })
    }

    /// Moves its places to that level's panel. Its floor and walls follow in [`Self::add_walls_to`].
    pub fn put_on(&mut self, level: LevelId, levels: &Levels) {
        self.source.level = level;
        let moved =
            |outline: &Polygon<SiteM>| outline.map(|corner| corner + levels.sheet.offset(level));
        for goal in &mut self.goals {
            if let Location::Fixed(outline, _) = &mut goal.location {
                *outline = moved(outline);
            }
        }
        for place in self.entrances.iter_mut().chain(&mut self.stops) {
            place.outline = moved(&place.outline);
        }
    }

    /// With notes on what was skipped or guessed, if anything was.
    pub fn add_walls_to(mut self, site: &mut Site) {
        let (level, (runs, line)) = (self.source.level, &self.steps);
        for run in runs {
            let name = format!("Steps {}", site.connectors.len() + 1);
            site.connectors.extend(Connector::steps(
                name,
                run.ends,
                run.width_m,
                level,
                &site.levels,
                *line,
            ));
        }
        // A hole in a building's floor is a void, over which a stair may reach. In a drawing's, it is an obstacle.
        let mut holes = PolygonUnion::default();
        let of_floor = if self.is_model || site.levels.are_several() {
            &mut self.voids
        } else {
            &mut holes
        };
        self.floor.holes.iter().for_each(|hole| {
            of_floor.add_ring(
                hole,
                self.is_model
                    && hole.signed_area() < 0.0
                    && self
                        .floor
                        .holes
                        .iter()
                        .any(|other| other.signed_area() > 0.0),
            )
        });
        let walls = walls::of(
            &self.source.building,
            &self.floor.outline,
            &occupied::places(site, level),
            self.thickness_m,
        );
        let offset = site.levels.sheet.offset(level);
        let placed = |region: Region<SiteM>| {
            site.levels
                .confined(region.map(|corner| corner + offset), level)
        };
        site.obstacles.extend(
            walls
                .solids
                .into_iter()
                .chain(holes.regions(None))
                .flat_map(placed),
        );
        site.voids
            .extend(self.voids.regions(None).into_iter().flat_map(placed));
        self.skipped
            .insert("walls off the floor".to_owned(), walls.far_off);
        for note in self.notes(&walls.sealed, &site.levels) {
            if !site.notes.contains(&note) {
                site.notes.push(note);
            }
        }
        site.plans.push(self.source.into());
    }

    /// `sealed` are the hollows with no way in.
    fn notes(&self, sealed: &[Point<SiteM>], levels: &Levels) -> Vec<String> {
        let offset = levels.sheet.offset(self.source.level);
        let counts = self.skipped.iter().filter(|(_, count)| **count > 0);
        let counts = list(counts.map(|(what, count)| format!("{count} × {what}")));
        let skipped = (!counts.is_empty()).then(|| format!("skipped {counts}"));
        let sealed = sealed.first().map(|&at| {
            format!(
                "nobody starts in the {} hollows with no way in, such as that at {}",
                sealed.len(),
                levels.describe(at + offset)
            )
        });
        let remarks: Vec<_> = skipped
            .into_iter()
            .chain(self.remarks.iter().cloned())
            .chain(sealed)
            .collect();
        let warnings = self
            .warnings
            .iter()
            .map(|warning| format!("{}: {warning}.", self.name));
        let remarks =
            (!remarks.is_empty()).then(|| format!("{}: {}.", self.name, remarks.join("; ")));
        remarks.into_iter().chain(warnings).collect()
    }
}

/// By the walls, doors and windows that the scene takes away or adds.
fn correct(building: &mut Building, table: &PlanTable, source: &TomlSource) -> Result<()> {
    let marks = table
        .no_wall_at
        .iter()
        .map(|at| values::point(source, at))
        .collect::<Result<Vec<_>>>()?;
    let lines = |keys: &[Outline]| {
        keys.iter()
            .map(|ends| values::line(source, ends))
            .collect::<Result<Vec<_>>>()
    };
    building.correct(&marks, &lines(&table.doors_at)?, &lines(&table.windows_at)?);
    Ok(())
}
