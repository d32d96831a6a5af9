//! What a scene may say, but probably does not mean: mostly metres taken for millimetres, or the reverse.

use std::collections::HashSet;

use super::{Layout, Piece, PieceId, Preset, Site};
use crate::geometry::{Point, SiteM};

/// Nobody lifts a larger model.
const LARGEST_MM: f64 = 2000.0;
/// No camera over a table reads a smaller marker.
const SMALLEST_MARKER_MM: f64 = 8.0;
/// One slip is usually made on every piece.
const MOST_NOTES: usize = 5;

pub fn about(site: &Site, layout: &Layout, preset: &Preset) -> Vec<String> {
    let note = |(id, piece): (PieceId, &Piece)| {
        let doubt = of_size(piece)
            .or_else(|| of_place(id, site, layout))
            .or_else(|| of_marker(piece).filter(|_| site.connector_on(id).is_none()))?;
        let (source, line, name) = (&site.source, piece.line, &piece.name);
        Some(format!("{source}, line {line}: piece \"{name}\" {doubt}."))
    };
    site.pieces_by_id()
        .filter(|(_, piece)| !piece.is_spare)
        .filter_map(note)
        .take(MOST_NOTES)
        .chain(of_preset(site, preset))
        .chain(super::connectors::doubts(site).take(MOST_NOTES))
        .chain(of_commas(site).take(MOST_NOTES))
        .chain(of_unvisited(site).take(MOST_NOTES))
        .collect()
}

fn of_size(piece: &Piece) -> Option<String> {
    let size = piece.shape.outline.bounds().size();
    let longest = size.width.max(size.height);
    let marker = &piece.fiducials[0];
    // A thin column may carry its marker on a flag beside it.
    let is_centred = marker.pose.centre.to_vector().length() < longest / 2.0;
    let problem = match longest {
        ..LARGEST_MM if is_centred && longest < marker.side_mm / 2.0 => {
            "far smaller than its marker"
        }
        ..LARGEST_MM => return None,
        _ => "larger than a table",
    };
    Some(format!(
        "is {longest} mm long, which is {problem}; give the model's size, in millimetres"
    ))
}

fn of_marker(piece: &Piece) -> Option<String> {
    let marker = &piece.fiducials[0];
    let side = marker.side_mm;
    let overhangs = piece.shape.contains(marker.pose.centre)
        && !marker
            .corners()
            .iter()
            .all(|&corner| piece.shape.contains(corner));
    if side < SMALLEST_MARKER_MM {
        Some(format!(
            "has a marker {side} mm wide, which no camera over a table can read; for {side} cm, write marker_mm = {}",
            10.0 * side
        ))
    } else {
        (overhangs && !piece.is_token()).then(|| format!("has a {side} mm marker that is larger than its roof, so the kit prints it on a tab; glue that on level, or choose a smaller marker_mm"))
    }
}

/// `[34,5, 12]` is three numbers to TOML. Only the uneven spaces tell what was meant.
fn of_commas(site: &Site) -> impl Iterator<Item = String> {
    let is_numbers = |list: &&str| {
        list.chars()
            .all(|c| c.is_ascii_digit() || "-., ".contains(c))
    };
    let meant = |list: &str| {
        let parts: Vec<_> = list
            .trim()
            .split(", ")
            .map(|part| part.replace(',', "."))
            .collect();
        let is_odd = parts.len() > 1 && list.matches(',').count() >= parts.len();
        (is_odd && parts.iter().all(|part| part.parse::<f64>().is_ok())).then(|| parts.join(", "))
    };
    (1..).zip(site.text.lines()).filter_map(move |(number, line)| {
        let code = line.split('#').next()?;
        let mut lists = code.split('[').skip(1).filter_map(|rest| Some(rest.split_once(']')?.0)).filter(is_numbers);
        let (list, meant) = lists.find_map(|list| Some((list, meant(list)?)))?;
        Some(format!("{}, line {number}: [{list}] is read as {} numbers; if you meant a decimal comma, write [{meant}].", site.source, list.split(',').count()))
    })
}

fn of_unvisited(site: &Site) -> impl Iterator<Item = String> {
    let visited: HashSet<usize> = site
        .journeys()
        .flat_map(|journey| journey.via.iter().flatten().copied())
        .collect();
    let unvisited = (site.stops.iter().enumerate())
        .filter(move |(index, stop)| !visited.contains(index) && stop.location.piece().is_some());
    unvisited.map(|(_, stop)| {
        format!(
            "{}, line {}: nobody goes to the stop \"{2}\"; add via = \"{2}\" to an entrance.",
            site.source, stop.line, stop.name
        )
    })
}

fn of_place(piece: PieceId, site: &Site, layout: &Layout) -> Option<String> {
    let floor = site.floor.as_ref().filter(|_| !site.levels.are_several())?;
    let is_swapped = |at: &Point<SiteM>| {
        !floor.contains(*at) && floor.distance_to_edge(*at) > 1.0 && floor.contains(at.yx())
    };
    if let Some(Point { x, y, .. }) = layout
        .copies_of(piece)
        .map(|placed| placed.pose.centre)
        .find(is_swapped)
    {
        return Some(format!(
            "stands off the floor at [{x}, {y}], but [{y}, {x}] is on it; x runs to the right and comes first, so swap the two if you meant that"
        ));
    }
    let far = far_off(
        site,
        layout.copies_of(piece).map(|placed| placed.pose.centre),
    )?;
    Some(format!("stands at {far}; change or remove its `at`"))
}

fn of_preset(site: &Site, preset: &Preset) -> Option<String> {
    let Preset {
        lines, attractions, ..
    } = preset;
    let far = far_off(site, lines.iter().flatten().chain(attractions).copied())?;
    Some(format!(
        "{}: [preset] has a line or an attraction at {far}; move or remove it.",
        site.source
    ))
}

/// The first of `places` that is nowhere near the floor, in words.
fn far_off(site: &Site, places: impl Iterator<Item = Point<SiteM>>) -> Option<String> {
    let floor = site.drawn_bounds(true)?;
    let near = floor.inflate(floor.width() / 2.0, floor.height() / 2.0);
    let far = places
        .map(|place| site.levels.sheet.folded(place))
        .find(|&place| !near.contains(place))?;
    let [far, low, high] =
        [far, floor.min, floor.max].map(|at| format!("[{:.0}, {:.0}]", at.x, at.y));
    Some(format!(
        "{far}, far off the floor, which reaches from {low} to {high} m"
    ))
}
