//! The guesses about a drawing, as a scene's keys.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, ensure};

use crate::files::rounded;
use crate::geometry::{Bounds, Point, Polygon, SiteM};
use crate::plans::drawing::{Drawing, Figure};
use crate::plans::formats::Reading;
use crate::plans::guess::units::{Guess, UNITS, is_same};
use crate::plans::guess::{self, Roles, frames, jambs};
use crate::plans::layers::{Part, Pattern};

/// Of open ground round a building.
const GROUND_M: f64 = 5.0;
/// What stands this far from all else on a sheet may be another storey or a section.
const APART_M: f64 = 2.5;
const LONGEST_M: f64 = 5000.0;

pub struct Level {
    /// Its index in the drawing's model, with its name and elevation. `None` for a plain drawing.
    pub storey: Option<(usize, String, f64)>,
    /// `None` where the drawing has its own.
    ground: Option<Bounds<SiteM>>,
}

pub struct Keys {
    /// The first is the ground.
    pub levels: Vec<Level>,
    pub patterns: BTreeMap<Part, BTreeSet<String>>,
    /// The keys for units, page and origin, each on its line.
    reading: String,
    pub no_wall_at: Vec<Point<SiteM>>,
    pub windows_at: Vec<[Point<SiteM>; 2]>,
    /// The room within the sheet's frame, if that is drawn as walls are.
    pub frame: Option<Bounds<SiteM>>,
    pub metres: f64,
    /// Round all that is built and is read.
    pub extent: Bounds<SiteM>,
    /// Round the walls of the larger parts.
    pub size: Bounds<SiteM>,
    /// The larger things that stand apart, and how many lie so far off that they are left out.
    pub parts: Vec<Bounds<SiteM>>,
    pub strays: usize,
    /// The usual layers that the drawing has, but that are not to be taken for what they are called.
    unwanted: Vec<Part>,
}

pub fn quoted(text: &str) -> String {
    // On one line, so that it may stand in a comment too.
    let escaped = |letter: char| match letter {
        '"' | '\\' => format!("\\{letter}"),
        _ if letter.is_control() => format!("\\u{:04X}", u32::from(letter)),
        _ => letter.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

pub fn point(at: Point<SiteM>) -> String {
    let [x, y] = at.to_array().map(|metres| rounded(metres, 3) + 0.0);
    format!("[{x}, {y}]")
}

pub fn points(spots: &[Point<SiteM>]) -> String {
    format!(
        "[{}]",
        spots
            .iter()
            .map(|&at| point(at))
            .collect::<Vec<_>>()
            .join(", ")
    )
}

impl Keys {
    pub fn of(drawing: &Drawing, roles: &Roles, units: &Guess, reading: Reading) -> Result<Self> {
        let metres = super::whole(units);
        let built = |part| {
            matches!(
                part,
                Part::Walls | Part::Columns | Part::Windows | Part::Floor
            )
        };
        let is_cut_to_floor = drawing.model.is_some()
            && drawing.georeference.is_some()
            && has_floor(drawing, roles, 0);
        let standing = figures(drawing, roles, built)
            .filter(|figure: &&Figure| !is_cut_to_floor || figure.closed);
        let standing: Vec<_> = standing.collect();
        let doors = if drawing.model.is_none() {
            jambs::doors_in(drawing, roles, metres)
        } else {
            Vec::new()
        };
        let (standing, frame) = frames::inside(&standing, &doors)
            .map_or((standing.clone(), None), |(rest, room)| {
                (rest, Some(room.scale(metres, metres)))
            });
        let mut parts = guess::clusters(standing.into_iter(), APART_M / metres);
        parts
            .iter_mut()
            .for_each(|part| part.0 = part.0.scale(metres, metres));
        let (main, length) = parts.first().copied().unwrap_or_default();
        let strays = if drawing.model.is_none() {
            drop_strays(&mut parts, main)
        } else {
            0
        };
        let extent = Bounds::from_points(parts.iter().flat_map(|part| [part.0.min, part.0.max]));
        let longest_m = extent.width().max(extent.height());
        ensure!(
            (2.0..=LONGEST_M).contains(&longest_m) || is_cut_to_floor,
            "{} comes out {:.2} by {:.2} m, and a site is 2 to {LONGEST_M} m long; give its --units, or for a sheet its scale, as `--drawn-at 100`.",
            drawing.name,
            extent.width(),
            extent.height()
        );
        let is_large = |part: &&(Bounds<SiteM>, f64)| {
            drawing.model.is_none()
                && part.1 > 0.15 * length
                && part.0.width().min(part.0.height()) > 2.0
        };
        let large: Vec<_> = parts.iter().filter(is_large).map(|part| part.0).collect();
        let size = walls_within(&large, drawing, roles, metres);
        let is_drawn = |part: &Part| {
            drawing
                .layers
                .keys()
                .any(|layer| Pattern::new(part.key()).names(layer))
        };
        Ok(Self {
            patterns: guess::patterns_for(drawing, roles),
            reading: reading_keys(drawing, units, reading),
            parts: large.iter().copied().take(20).collect(),
            size: if size.is_empty() { extent } else { size },
            unwanted: Part::USUAL.into_iter().filter(is_drawn).collect(),
            no_wall_at: Vec::new(),
            windows_at: if drawing.model.is_none() {
                jambs::windows(drawing, roles, metres)
            } else {
                Vec::new()
            },
            frame,
            levels: levels_of(drawing, roles, extent),
            metres,
            extent,
            strays,
        })
    }

    fn ground_round(&self, bounds: Bounds<SiteM>, margin_m: f64) -> String {
        let ground = bounds.inflate(margin_m, margin_m).round_out();
        points(
            &Polygon::rectangle(
                self.frame
                    .and_then(|frame| frame.intersection(&ground))
                    .unwrap_or(ground),
            )
            .corners,
        )
    }

    pub fn level_of(&self, storey: usize) -> Option<&str> {
        self.levels
            .iter()
            .find_map(|level| level.storey.as_ref().filter(|its| its.0 == storey))
            .map(|(_, name, _)| name.as_str())
    }

    /// The floors and their plans.
    pub fn text(&self, file: &Path) -> String {
        let mut text = "# Guessed from the drawing. Correct what is wrong: docs/plans.md explains each key.\nformat = 1\nscale = \"fit\"\n".to_owned();
        for level in &self.levels {
            if let Some((_, name, elevation_m)) = &level.storey {
                text += &format!(
                    "\n[[level]]\nname = {}\nelevation_m = {}\n",
                    quoted(name),
                    rounded(*elevation_m, 3) + 0.0
                );
            }
            text.extend(level.ground.map(|ground| {
                format!(
                    "floor = {}    # with open ground all round\n",
                    self.ground_round(ground, GROUND_M)
                )
            }));
            if self.parts.len() > 1 {
                text += "# The sheet has several parts. To take one alone, make it the floor:\n";
                text.extend(self.parts.iter().map(|&part| {
                    format!("# floor = {}\n", self.ground_round(part, APART_M / 2.0))
                }));
            }
            text += if level.storey.is_some() {
                "\n[level.plan]\n"
            } else {
                "\n[plan]\n"
            };
            text += &format!("file = {}\n", quoted(&file.to_string_lossy()));
            text.extend(
                level
                    .storey
                    .as_ref()
                    .map(|(_, name, _)| format!("storey = {}\n", quoted(name))),
            );
            text += &self.reading;
            text.extend(
                Part::ALL
                    .into_iter()
                    .filter_map(|part| self.key(part, level)),
            );
            let windows: String = self
                .windows_at
                .iter()
                .map(|ends| format!("    {},\n", points(ends)))
                .collect();
            if !windows.is_empty() {
                text += &format!(
                    "windows_at = [    # gaps in the walls that have the lines of a window\n{windows}]\n"
                );
            }
            text.extend((!self.no_wall_at.is_empty()).then(|| {
                format!(
                    "no_wall_at = {}    # single lines that look like the edge of a porch\n",
                    points(&self.no_wall_at)
                )
            }));
        }
        text
    }

    fn key(&self, part: Part, level: &Level) -> Option<String> {
        let is_needless = if level.ground.is_some() {
            part == Part::Floor
        } else {
            part == Part::Voids
        };
        let names: Vec<_> = self
            .patterns
            .get(&part)
            .filter(|_| !is_needless)
            .into_iter()
            .flatten()
            .map(|name| quoted(name))
            .collect();
        let key = format!("{} = [{}]", part.key(), names.join(", "));
        match part {
            _ if names.is_empty() => {
                (part == Part::Ignore || self.unwanted.contains(&part)).then(|| key + "\n")
            }
            Part::Furniture => Some(format!("# {key}    # if people must go round it\n")),
            Part::Stairs => Some(format!("# {key}    # as steps within this level\n")),
            _ => Some(key + "\n"),
        }
    }
}

fn figures<'a>(
    drawing: &'a Drawing,
    roles: &'a Roles,
    is_it: fn(Part) -> bool,
) -> impl Iterator<Item = &'a Figure> {
    roles
        .iter()
        .filter(move |(_, part)| is_it(**part))
        .flat_map(|(name, _)| &drawing.layers[*name].figures)
}

fn has_floor(drawing: &Drawing, roles: &Roles, storey: usize) -> bool {
    figures(drawing, roles, |part| part == Part::Floor)
        .any(|figure| usize::from(figure.storey) == storey)
}

/// Gives how many lay far from `main`.
fn drop_strays(parts: &mut Vec<(Bounds<SiteM>, f64)>, main: Bounds<SiteM>) -> usize {
    let reach_m = (3.0 * main.width().max(main.height())).max(100.0);
    let near = main.inflate(reach_m, reach_m);
    parts
        .extract_if(.., |part| !near.intersects(&part.0.inflate(1e-3, 1e-3)))
        .count()
}

/// `extent` is the ground of those that need one.
fn levels_of(drawing: &Drawing, roles: &Roles, extent: Bounds<SiteM>) -> Vec<Level> {
    let storeys = drawing
        .model
        .iter()
        .flat_map(|model| model.storeys.iter().enumerate())
        .filter(|(_, storey)| storey.is_inhabited);
    let mut storeys: Vec<_> = storeys.collect();
    storeys.sort_by_key(|(_, storey)| (!storey.is_ground, storey.elevation_m != 0.0));
    let mut levels: Vec<_> = (storeys.iter())
        .map(|&(index, storey)| Level {
            storey: Some((index, storey.name.clone(), storey.elevation_m)),
            ground: (storey.is_ground || !has_floor(drawing, roles, index)).then_some(extent),
        })
        .collect();
    if levels.is_empty() {
        levels.push(Level {
            storey: None,
            ground: (!has_floor(drawing, roles, 0)).then_some(extent),
        });
    }
    levels
}

/// Neither a casement's swing nor a title block counts in the size that the user is to check.
fn walls_within(
    large: &[Bounds<SiteM>],
    drawing: &Drawing,
    roles: &Roles,
    metres: f64,
) -> Bounds<SiteM> {
    let walls = figures(drawing, roles, |part| {
        matches!(part, Part::Walls | Part::Floor)
    });
    let is_in_large = |spot: &Point<SiteM>| {
        large.is_empty()
            || large
                .iter()
                .any(|part| part.inflate(0.01, 0.01).contains(*spot))
    };
    Bounds::from_points(
        walls
            .flat_map(Figure::spots)
            .map(|spot| spot * metres)
            .filter(is_in_large),
    )
}

/// As a scene has it, if they have one.
pub fn unit_name(metres: f64) -> Option<&'static str> {
    UNITS
        .iter()
        .find(|unit| (unit.1 / metres - 1.0).abs() < 1e-9)
        .map(|unit| unit.0)
}

fn reading_keys(drawing: &Drawing, units: &Guess, reading: Reading) -> String {
    let is_papers = drawing
        .metres_per_unit
        .is_some_and(|stated| is_same(stated, units.metres_per_unit))
        && (units.drawn_at.is_some() || drawing.model.is_some());
    let keys = [
        (!is_papers).then(|| match unit_name(units.metres_per_unit) {
            Some(name) => format!("units = \"{name}\""),
            None => format!(
                "units = {}    # the metres in one",
                rounded(units.metres_per_unit, 9)
            ),
        }),
        units.drawn_at.map(|scale| format!("drawn_at = {scale}")),
        reading.page.map(|page| format!("page = {page}")),
        reading.georeference.map(|place| {
            format!(
                "origin = {:?}    # the longitude and latitude of [0, 0]",
                place.origin
            )
        }),
    ];
    keys.into_iter().flatten().map(|key| key + "\n").collect()
}
