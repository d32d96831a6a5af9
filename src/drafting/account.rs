//! What was understood of a drawing, and what is in doubt, in words.

use std::collections::BTreeSet;

use super::keys::unit_name;
use super::{Draft, Request};
use crate::files::rounded;
use crate::plans::drawing::list;
use crate::plans::guess::units::{Guess, is_same};
use crate::plans::layers::{Choice, Part, Pattern, named_part, without_reference};
use crate::scene::LevelId;

/// Of the places of one kind, so many are named.
const MOST_NAMED: usize = 4;

fn in_words(metres: f64) -> String {
    let words = [
        ("mm", "millimetres"),
        ("cm", "centimetres"),
        ("m", "metres"),
        ("km", "kilometres"),
        ("in", "inches"),
        ("ft", "feet"),
        ("us-ft", "US survey feet"),
    ];
    let named = words
        .iter()
        .find(|(name, _)| Some(*name) == unit_name(metres));
    named.map_or_else(
        || format!("units of {} m", rounded(metres, 7)),
        |(_, word)| (*word).to_owned(),
    )
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

pub fn understood(draft: &Draft, units: &Guess, request: &Request) -> Vec<String> {
    let sentences = [
        Some(size_read(draft, units, request)),
        levels_read(draft),
        layers_taken(draft),
        Some(ways_found(draft)),
        layers_left(draft),
    ];
    sentences.into_iter().flatten().collect()
}

fn size_read(draft: &Draft, units: &Guess, request: &Request) -> String {
    let (drawing, keys, scene) = (&draft.drawing, &draft.keys, &draft.scene);
    let size = scene
        .drawn_bounds(true)
        .map_or(keys.size, |floor| {
            floor.intersection(&keys.size).unwrap_or(floor)
        })
        .size();
    let read_as = match units.drawn_at {
        _ if drawing.model.is_some() && request.metres_per_unit.is_none() => String::new(),
        Some(scale) => format!(", read at 1:{scale}"),
        None => format!(", read in {}", in_words(units.metres_per_unit)),
    };
    let grounds = (!units.grounds.is_empty())
        .then(|| format!(" That fits {}.", units.grounds.join(", and ")));
    format!(
        "{} is {:.1} by {:.1} m{read_as}.{}",
        request.file.file_name().unwrap_or_default().display(),
        size.width,
        size.height,
        grounds.unwrap_or_default()
    )
}

fn levels_read(Draft { keys, scene, .. }: &Draft) -> Option<String> {
    let levels = scene
        .levels
        .iter()
        .filter(|_| keys.levels[0].storey.is_some());
    let levels =
        list(levels.map(|(_, level)| format!("\"{}\" at {} m", level.name, level.elevation_m)));
    (!levels.is_empty()).then(|| format!("Levels: {levels}."))
}

fn layers_taken(Draft { drawing, keys, .. }: &Draft) -> Option<String> {
    let names = |part: &Part| {
        let names = keys
            .patterns
            .get(part)?
            .iter()
            .map(|name| format!("\"{name}\""));
        Some(format!("{}: {}", part.key(), list(names)))
    };
    let taken: Vec<_> = [
        Part::Floor,
        Part::Walls,
        Part::Columns,
        Part::Windows,
        Part::Doors,
        Part::Openings,
    ]
    .iter()
    .filter_map(names)
    .collect();
    drawing
        .model
        .is_none()
        .then(|| format!("Layers for {}.", taken.join("; ")))
}

fn ways_found(draft: &Draft) -> String {
    let doors: usize = draft
        .scene
        .plans
        .iter()
        .map(|plan| plan.building.doors.len())
        .sum();
    let ways = draft.ways.iter().filter(|way| way.flaw.is_none()).count();
    let ways = (ways > 0).then(|| format!(", and {} between levels", counted(ways, "way")));
    format!(
        "Found {}, {} of them outer{}.",
        counted(doors, "door"),
        draft.survey.outer_doors.len(),
        ways.unwrap_or_default()
    )
}

fn layers_left(Draft { drawing, keys, .. }: &Draft) -> Option<String> {
    let is_optional = |part| matches!(part, Part::Furniture | Part::Stairs);
    let choice = Choice(Part::ALL.map(|part| {
        keys.patterns
            .get(&part)
            .filter(|_| !is_optional(part))
            .into_iter()
            .flatten()
            .map(|name| Pattern::new(name))
            .collect()
    }));
    let is_taken = |layer: &str| {
        choice
            .parts_of(layer)
            .into_iter()
            .any(|part| choice.concealment(drawing, layer, part).is_none())
    };
    let left = drawing.layers.keys().filter(|layer| !is_taken(layer));
    // The name of a pen says more than that of its layer, where there is none.
    let left: BTreeSet<_> = left
        .map(|layer| {
            if named_part(layer) == "0" || is_taken(named_part(layer)) {
                layer
            } else {
                named_part(layer)
            }
        })
        .collect();
    let names = list(
        left.iter()
            .map(|name| format!("\"{}\"", without_reference(name))),
    );
    (!left.is_empty()).then(|| format!("Left out: {names}."))
}

/// `of_layers` are sentences with no full stop.
pub fn doubts(
    draft: &Draft,
    units: &Guess,
    request: &Request,
    of_layers: Vec<String>,
) -> Vec<String> {
    let mut doubts = of_layers;
    doubt_size(&mut doubts, draft, units, request);
    doubt_openings(&mut doubts, draft);
    doubt_levels(&mut doubts, draft);
    tell_left_out(&mut doubts, draft);
    let notes = (draft.scene.notes.iter()).filter(|note| note.starts_with(&draft.drawing.name));
    (doubts.into_iter().map(|doubt| doubt + "."))
        .chain(notes.cloned())
        .collect()
}

fn doubt_size(
    doubts: &mut Vec<String>,
    Draft { drawing, keys, .. }: &Draft,
    units: &Guess,
    request: &Request,
) {
    if let Some(stated) = drawing.metres_per_unit
        && request.metres_per_unit.is_none()
        && !is_same(stated, units.metres_per_unit)
    {
        doubts.push(format!("The file says that it is in {}, which does not fit. If it is right after all, give --units", in_words(stated)));
    }
    if units.is_doubtful {
        doubts.push("Its size is only a guess, as little in it tells the units. Check a length that you know, and give --units or --drawn-at if it is wrong".to_owned());
    }
    if units.drawn_at.is_some() && request.drawn_at.is_none() {
        doubts.push("A sheet that was printed to fit has no round scale. Check a length that you know, and give --drawn-at if it is wrong".to_owned());
    }
    if keys.parts.len() > 1 {
        doubts.push(format!("It has {} large parts that stand apart, which may be storeys or sections. All are read; the scene shows how to take one", keys.parts.len()));
    }
    if keys.strays > 0 {
        doubts.push(format!(
            "Left out, as they lie far from the rest: {} of lines",
            counted(keys.strays, "group")
        ));
    }
}

fn doubt_openings(doubts: &mut Vec<String>, draft: &Draft) {
    if !draft.keys.no_wall_at.is_empty() {
        doubts.push("Single lines among the double walls kept doors from the open air, and are taken for the edge of a porch: `no_wall_at` names them".to_owned());
    }
    let windows = assumed_windows(draft);
    if windows > 0 {
        doubts.push(format!("Taken for windows, as they have no swing or have glass across: {}. If one is a door, add it to `doors_at`", counted(windows, "opening")));
    }
    let sealed = &draft.survey.sealed_rooms;
    if !sealed.is_empty() {
        let places: Vec<_> = sealed
            .iter()
            .take(MOST_NAMED)
            .map(|&at| draft.scene.levels.describe(at))
            .collect();
        doubts.push(format!(
            "No way leads into {}, the largest at {}. If a door was missed, add it to `doors_at`",
            counted(sealed.len(), "space"),
            places.join(", ")
        ));
    }
}

/// One that was found twice counts once.
fn assumed_windows(Draft { keys, scene, .. }: &Draft) -> usize {
    let mut windows: Vec<_> = scene
        .plans
        .iter()
        .flat_map(|plan| plan.building.assumed_windows.iter().copied())
        .chain(
            keys.windows_at
                .iter()
                .map(|ends| ends[0].lerp(ends[1], 0.5)),
        )
        .collect();
    windows.sort_by(|a, b| a.x.total_cmp(&b.x));
    (0..windows.len())
        .filter(|&index| {
            windows[..index]
                .iter()
                .rev()
                .take(200)
                .all(|other| other.distance_to(windows[index]) > 0.5)
        })
        .count()
}

fn doubt_levels(doubts: &mut Vec<String>, draft: &Draft) {
    let (keys, scene) = (&draft.keys, &draft.scene);
    let flawed = draft.ways.iter().filter(|way| way.flaw.is_some());
    let flawed = list(flawed.map(|way| way.name.clone()));
    if !flawed.is_empty() {
        doubts.push(format!(
            "These stand in the scene as comments, and people walk over them as if level: {flawed}"
        ));
    }
    let joined = |level: LevelId| {
        level == scene.levels.sheet.first
            || draft.ways.iter().any(|way| {
                way.flaw.is_none()
                    && way
                        .connection
                        .storeys
                        .iter()
                        .any(|&storey| keys.level_of(storey) == Some(&scene.levels[level].name))
            })
    };
    let apart = list(
        scene
            .levels
            .iter()
            .filter(|&(id, _)| !joined(id))
            .map(|(_, level)| format!("\"{}\"", level.name)),
    );
    if !apart.is_empty() {
        doubts.push(format!("No stair or lift that was understood leads to {apart}; add a [[stair]] or a [[lift]] before you send anybody there"));
    }
}

fn tell_left_out(doubts: &mut Vec<String>, Draft { drawing, keys, .. }: &Draft) {
    if keys.frame.is_some() {
        doubts.push("The rectangle round it all is taken for the sheet's frame, and the floor stops short of it".to_owned());
    }
    let storeys = (drawing.model.iter())
        .flat_map(|model| &model.storeys)
        .filter(|storey| !storey.is_inhabited);
    let storeys = list(storeys.map(|storey| format!("\"{}\"", storey.name)));
    if !storeys.is_empty() {
        doubts.push(format!(
            "These storeys have no doors and no stair, and are left out: {storeys}"
        ));
    }
    let skipped = list((drawing.skipped.iter()).map(|(what, count)| format!("{count} × {what}")));
    if !skipped.is_empty() {
        doubts.push(format!("Skipped {skipped}"));
    }
}
