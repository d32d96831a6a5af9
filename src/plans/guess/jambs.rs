//! What doors and windows tell of the lines round them, in the drawing's own units.

use std::collections::BTreeMap;

use super::{Roles, sheets, shown};
use crate::plans::doors::is_glazed;
use crate::plans::drawing::{Drawing, Figure, Spot, Transform};
use crate::plans::layers::Part;
use crate::plans::segments::{Segments, is_parallel, length_of};
use crate::plans::swings::{self, Swing};

/// Of a layer's own, so many are looked at.
const MOST_SWINGS: usize = 300;
const MOST_WINDOWS: usize = 2000;

fn with<'a>(drawing: &'a Drawing, roles: &Roles, parts: &[Option<Part>]) -> Vec<&'a Figure> {
    let layers = shown(drawing).filter(|(name, _)| parts.contains(&roles.get(name).copied()));
    layers.flat_map(|(_, layer)| &layer.figures).collect()
}

pub fn doors_in(drawing: &Drawing, roles: &Roles, metres: f64) -> Vec<Swing> {
    let mut swings = swings::find(&with(
        drawing,
        roles,
        &[
            None,
            Some(Part::Walls),
            Some(Part::Doors),
            Some(Part::Openings),
        ],
    ));
    swings.retain(|swing| swing.is_unmistakable() && (0.6..1.3).contains(&(swing.radius * metres)));
    swings
}

/// Whether a wall runs on from the hinge, in line with the shut leaf.
pub fn hangs_in(walls: &Segments, hinge: Spot, tip: Spot, metres: f64) -> bool {
    let along = (tip - hinge).normalize();
    let is_behind = |&[from, to]: &[Spot; 2]| {
        is_parallel(to - from, along)
            && [from, to]
                .iter()
                .any(|&end| (end - hinge).dot(along) * metres < -0.3)
    };
    walls.near(hinge, 0.2 / metres).any(|line| is_behind(&line))
}

/// The layers of no known part in whose lines stand doors that have no other wall.
pub fn walls_at_doors<'a>(drawing: &'a Drawing, roles: &Roles, metres: f64) -> Vec<&'a str> {
    let mut loose = doors_in(drawing, roles, metres);
    if loose.is_empty() {
        return Vec::new();
    }
    let walls = Segments::of(with(
        drawing,
        roles,
        &[Some(Part::Walls), Some(Part::Columns), Some(Part::Windows)],
    ));
    let is_held = |walls: &Segments, swing: &Swing| {
        (0..2).any(|end| {
            swing.has_leaf[1 - end]
                && hangs_in(walls, swing.hinge, swing.tips[end], metres)
                && walls.touch(swing.tips[end], 0.25 / metres)
        })
    };
    let all = loose.len();
    loose.retain(|swing| {
        let is_in_wall = |tip| {
            hangs_in(&walls, swing.hinge, tip, metres) || hangs_in(&walls, tip, swing.hinge, metres)
        };
        !(0..2).any(|end| swing.has_leaf[1 - end] && is_in_wall(swing.tips[end]))
    });
    let least = (all / 20).clamp(1, 3);
    loose.truncate(MOST_SWINGS);
    // All that is drawn with one pen goes together.
    let mut kinds = BTreeMap::<String, (Vec<&str>, Vec<&Figure>)>::new();
    for (name, layer) in
        shown(drawing).filter(|(name, _)| !roles.contains_key(name) && !loose.is_empty())
    {
        let kind = kinds
            .entry(sheets::pen_of(name).map_or(name.to_owned(), |pen| pen.name()))
            .or_default();
        kind.0.push(name);
        kind.1.extend(&layer.figures);
    }
    let mut kinds: Vec<_> = kinds
        .into_values()
        .map(|(names, figures)| (names, Segments::of(figures)))
        .collect();
    let mut found = Vec::new();
    loop {
        let held =
            |kind: &(_, Segments)| loose.iter().filter(|swing| is_held(&kind.1, swing)).count();
        let Some(best) = (0..kinds.len())
            .max_by_key(|&kind| held(&kinds[kind]))
            .filter(|&best| held(&kinds[best]) >= least)
        else {
            return found;
        };
        let (names, lines) = kinds.swap_remove(best);
        loose.retain(|swing| !is_held(&lines, swing));
        found.extend(names);
    }
}

/// Whether a line runs from one wall's end to the next, in line with them.
pub fn is_in_gap([from, to]: [Spot; 2], walls: &Segments, metres: f64) -> bool {
    let along = (to - from).normalize();
    let goes_on = |end, onward: f64| {
        walls.touch(end, 0.15 / metres)
            && walls
                .beside(end + along * (onward * 0.2 / metres), along, 0.3 / metres)
                .next()
                .is_some()
    };
    (0.4..6.0).contains(&(from.distance_to(to) * metres))
        && goes_on(from, -1.0)
        && goes_on(to, 1.0)
        && !walls.touch(from.lerp(to, 0.5), 0.18 / metres)
}

/// In metres: the gaps in the walls that are glazed with lines of layers that hold other things too.
pub fn windows(drawing: &Drawing, roles: &Roles, metres: f64) -> Vec<[Spot; 2]> {
    let walls = Segments::of(with(
        drawing,
        roles,
        &[
            Some(Part::Walls),
            Some(Part::Columns),
            Some(Part::Windows),
            Some(Part::Openings),
        ],
    ));
    let is_mixed = |name: &str| {
        roles.get(name).is_none_or(|&part| {
            part == Part::Doors && crate::plans::vocabulary::part_named(name).is_none()
        })
    };
    let lines = shown(drawing)
        .filter(|(name, _)| is_mixed(name))
        .flat_map(|(_, layer)| layer.figures.iter().flat_map(Figure::segments));
    let to_metres = Transform::scale(metres, metres);
    let across: Vec<_> = lines
        .filter(|&line| is_in_gap(line, &walls, metres))
        .map(|line| line.map(|end| to_metres.transform_point(end)))
        .collect();
    let (index, mut windows) = (
        Segments::new(across.iter().copied()),
        Vec::<[Spot; 2]>::new(),
    );
    let is_pane = |line: [Spot; 2]| {
        is_glazed(line, &index)
            || index.partner(line, [0.004, 0.08]).is_some() && length_of(&line) > 1.3
    };
    for line in across.into_iter().filter(|&line| is_pane(line)) {
        let middle = line[0].lerp(line[1], 0.5);
        if windows.len() < MOST_WINDOWS
            && windows
                .iter()
                .all(|other| other[0].lerp(other[1], 0.5).distance_to(middle) > 0.5)
        {
            windows.push(line);
        }
    }
    windows
}
