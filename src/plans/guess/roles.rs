//! What is on each layer: by its name, and where that says nothing, by its shapes.

use super::{Roles, jambs, sheets, shown};
use crate::plans::drawing::{Drawing, Figure, Layer, Spot};
use crate::plans::floor::open_edge;
use crate::plans::layers::{Concealment, Part, concealments, last_step, named_part};
use crate::plans::linework::Linework;
use crate::plans::segments::{Segments, length_of};
use crate::plans::{swings, vocabulary};

/// Between the faces of a wall.
const THICKNESSES_M: [f64; 2] = [0.06, 0.65];
const MOST_DOUBTS: usize = 4;
/// So many lines of a layer are looked at.
const MOST_TRIED: usize = 2000;

pub fn by_name(drawing: &Drawing) -> Roles<'_> {
    let role = |name: &str, layer: &Layer| {
        let concealment = concealments(drawing, name).map(|(_, how)| how).max();
        let own = || {
            Part::ALL
                .into_iter()
                .find(|part| drawing.model.is_some() && name.split('/').next() == Some(part.key()))
        };
        match own().or_else(|| vocabulary::part_named(name)) {
            _ if concealment == Some(Concealment::Hidden) => Some(Part::Ignore),
            Some(Part::Doors) => Some(Part::Doors),
            _ if concealment.is_some() => Some(Part::Ignore),
            None if last_step(name).eq_ignore_ascii_case("floor") => Some(if is_closed(layer) {
                Part::Floor
            } else {
                Part::Ignore
            }),
            named => named.or(drawing.model.as_ref().map(|_| Part::Ignore)),
        }
    };
    drawing
        .layers
        .iter()
        .filter_map(|(name, layer)| Some((name.as_str(), role(name, layer)?)))
        .collect()
}

fn is_closed(layer: &Layer) -> bool {
    let linework = Linework::of(layer.figures.iter(), false);
    !linework.areas.is_empty() && open_edge(&linework).is_none()
}

/// Fills `roles` in, and gives what the user should know of that.
pub fn by_shape<'a>(drawing: &'a Drawing, roles: &mut Roles<'a>, metres: f64) -> Vec<String> {
    if drawing.model.is_some() {
        return Vec::new();
    }
    let is_painted = shown(drawing).any(|(name, _)| sheets::pen_of(name).is_some());
    let mut doubts = choose_walls(drawing, roles, is_painted, metres);
    doubts.truncate(MOST_DOUBTS);
    choose_openings(drawing, roles, is_painted, metres, &mut doubts);
    doubts
}

fn has(drawing: &Drawing, roles: &Roles, part: Part) -> bool {
    shown(drawing).any(|(name, _)| roles.get(name) == Some(&part))
}

/// Of all the lines that are taken for `part`, or with `None` for nothing yet.
fn length_taken(drawing: &Drawing, roles: &Roles, part: Option<Part>) -> f64 {
    shown(drawing)
        .filter(|(name, _)| roles.get(name).copied() == part)
        .map(|(_, layer)| lines_of(&layer.figures).0)
        .sum()
}

/// Gives its doubts.
fn choose_walls<'a>(
    drawing: &'a Drawing,
    roles: &mut Roles<'a>,
    is_painted: bool,
    metres: f64,
) -> Vec<String> {
    let unknown = |roles: &Roles| -> Vec<(&str, &Layer)> {
        shown(drawing)
            .filter(|(name, _)| !roles.contains_key(name))
            .collect()
    };
    let mut doubts = Vec::new();
    let length = |roles: &Roles, part| length_taken(drawing, roles, part);
    // A program may give every shape an id, and the group round them all one that says "axes".
    if is_painted
        && !has(drawing, roles, Part::Walls)
        && length(roles, None) < 0.05 * length(roles, Some(Part::Ignore))
    {
        shown(drawing).for_each(|(name, _)| _ = roles.remove(name));
    }
    // One small layer that is called a wall may be a detail's, or a fence.
    if length(roles, Some(Part::Walls)) <= 0.02 * length(roles, None)
        && !has(drawing, roles, Part::Floor)
    {
        let walls = if is_painted {
            sheets::walls(&unknown(roles), &drawing.masks, metres)
        } else {
            walls_among(&unknown(roles), metres)
        };
        doubts.extend((!walls.is_empty()).then(|| {
            "No layer's name says that it holds the walls, so they were chosen by their shapes"
                .to_owned()
        }));
        roles.extend(walls.into_iter().map(|name| (name, Part::Walls)));
    }
    for name in jambs::walls_at_doors(drawing, roles, metres) {
        doubts.push(format!(
            "\"{name}\" is taken for walls, as doors stand in its lines"
        ));
        roles.insert(name, Part::Walls);
    }
    doubts
}

/// Doors and windows are told by how they stand in the walls.
fn choose_openings<'a>(
    drawing: &'a Drawing,
    roles: &mut Roles<'a>,
    is_painted: bool,
    metres: f64,
    doubts: &mut Vec<String>,
) {
    let walls = Segments::of(
        shown(drawing)
            .filter(|(name, _)| matches!(roles.get(name), Some(Part::Walls | Part::Columns)))
            .flat_map(|(_, layer)| &layer.figures),
    );
    let doors_in = |layer| doors_in(layer, &walls, metres);
    let of_walls = length_taken(drawing, roles, Some(Part::Walls));
    let (has_doors, has_windows) = (
        has(drawing, roles, Part::Doors) || has(drawing, roles, Part::Openings),
        has(drawing, roles, Part::Windows),
    );
    for (name, layer) in shown(drawing) {
        let is_loose = || {
            2 * layer
                .figures
                .iter()
                .filter(|figure| figure.symbol == 0)
                .count()
                > layer.figures.len()
        };
        let filling = || share_in_gaps(layer, &walls, metres);
        let role = match roles.get(name) {
            // Programs put both on one layer, and name it for either.
            Some(Part::Windows) if !has_doors && doors_in(layer) > 0 => Part::Openings,
            Some(Part::Doors) if !has_windows && is_loose() && doors_in(layer) > 0 => {
                Part::Openings
            }
            None if doors_in(layer) > 0 => {
                if filling() > 0.08 && !is_painted && name == named_part(name) {
                    Part::Openings
                } else {
                    Part::Doors
                }
            }
            None if filling() > 0.5 && sheets::is_ink(name) => Part::Windows,
            None if doubts.len() < MOST_DOUBTS
                && sheets::is_ink(name)
                && doubled_length(&layer.figures, metres) > 0.15 * of_walls =>
            {
                doubts.push(format!("The layer \"{name}\" has double lines as walls do, but is left out; add it to `walls` if they are"));
                continue;
            }
            _ => continue,
        };
        roles.insert(name, role);
    }
}

fn doors_in(layer: &Layer, walls: &Segments, metres: f64) -> usize {
    let is_door = |swing: &&swings::Swing| {
        swing.is_possible()
            && (0.4..1.3).contains(&(swing.radius * metres))
            && swing.tips.iter().any(|&tip| {
                swing.is_unmistakable() && swing.radius * metres > 0.62
                    || jambs::hangs_in(walls, swing.hinge, tip, metres)
            })
            && walls.touch(swing.hinge, 0.3 / metres)
    };
    swings::find(&layer.figures.iter().collect::<Vec<_>>())
        .iter()
        .filter(is_door)
        .count()
}

/// Their whole length, and an even sample of them.
fn lines_of(figures: &[Figure]) -> (f64, Vec<[Spot; 2]>) {
    let all: Vec<_> = figures.iter().flat_map(Figure::segments).collect();
    (
        all.iter().map(length_of).sum(),
        all.iter()
            .copied()
            .step_by(all.len().div_ceil(MOST_TRIED).max(1))
            .collect(),
    )
}

/// The share of their length that passes a test.
fn share_of(figures: &[Figure], passes: impl Fn(&[Spot; 2]) -> bool) -> f64 {
    let sample = lines_of(figures).1;
    sample
        .iter()
        .filter(|line| passes(line))
        .map(length_of)
        .sum::<f64>()
        / sample
            .iter()
            .map(length_of)
            .sum::<f64>()
            .max(f64::MIN_POSITIVE)
}

/// Of the long lines, which letters and arrows do not have.
pub(super) fn long_length(figures: &[Figure], metres: f64) -> f64 {
    lines_of(figures).0 * share_of(figures, |line| length_of(line) * metres > 0.7)
}

/// Of long lines with one other beside them. Treads, tiles and hatching have one at each side.
pub(super) fn doubled_length(figures: &[Figure], metres: f64) -> f64 {
    let (index, [least, most]) = (
        Segments::new(
            figures
                .iter()
                .flat_map(Figure::segments)
                .filter(|line| length_of(line) * metres > 0.3),
        ),
        THICKNESSES_M.map(|apart| apart / metres),
    );
    let is_doubled = |line: &[Spot; 2]| {
        let has_side = |side: f64| {
            index
                .beside(
                    line[0].lerp(line[1], 0.47),
                    (line[1] - line[0]).normalize(),
                    most,
                )
                .any(|apart| side * apart > least)
        };
        length_of(line) * metres > 0.7 && has_side(1.0) != has_side(-1.0)
    };
    let share = share_of(figures, is_doubled);
    if share > 0.4 {
        share * lines_of(figures).0
    } else {
        0.0
    }
}

/// Those with double lines; or else, for a plan in single lines, the fullest.
fn walls_among<'a>(layers: &[(&'a str, &Layer)], metres: f64) -> Vec<&'a str> {
    let best = |merit: &dyn Fn(&Layer) -> f64, least_share: f64| -> Vec<&'a str> {
        let merits: Vec<_> = layers
            .iter()
            .map(|(name, layer)| (*name, merit(layer)))
            .collect();
        let most = merits.iter().map(|merit| merit.1).fold(0.0, f64::max);
        merits
            .into_iter()
            .filter(|&(_, merit)| merit > least_share * most)
            .map(|merit| merit.0)
            .collect()
    };
    let long = |layer: &Layer| long_length(&layer.figures, metres);
    let whole: f64 = layers.iter().map(|(_, layer)| long(layer)).sum();
    let doubled = best(
        &|layer| {
            Some(doubled_length(&layer.figures, metres))
                .filter(|&length| length > 0.03 * whole)
                .unwrap_or(0.0)
        },
        0.15,
    );
    if doubled.is_empty() {
        best(&long, 0.3)
    } else {
        doubled
    }
}

/// Of lines that run from one wall's end to the next.
fn share_in_gaps(layer: &Layer, walls: &Segments, metres: f64) -> f64 {
    share_of(&layer.figures, |&line| {
        jambs::is_in_gap(line, walls, metres)
    })
}
