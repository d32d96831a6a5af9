//! What a scene may say, but probably does not mean: mostly metres taken for millimetres, or the reverse.

use super::{Layout, Piece, PieceId, Preset, Site};
use crate::geometry::{Point, SiteM};

/// Nobody lifts a larger model.
const LARGEST_MM: f64 = 2000.0;
/// One slip is usually made on every piece.
const MOST_NOTES: usize = 5;

pub fn about(site: &Site, layout: &Layout, preset: &Preset) -> Vec<String> {
    let note = |(id, piece): (PieceId, &Piece)| {
        let doubt = of_size(piece).or_else(|| of_place(id, site, layout))?;
        let (source, line, name) = (&site.source, piece.line, &piece.name);
        Some(format!("{source}, line {line}: piece \"{name}\" {doubt}."))
    };
    site.pieces_by_id()
        .filter_map(note)
        .take(MOST_NOTES)
        .chain(of_preset(site, preset))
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

fn of_place(piece: PieceId, site: &Site, layout: &Layout) -> Option<String> {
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
fn far_off(site: &Site, mut places: impl Iterator<Item = Point<SiteM>>) -> Option<String> {
    let floor = site.floor.as_ref()?.bounds();
    let near = floor.inflate(floor.width() / 2.0, floor.height() / 2.0);
    let far = places.find(|&place| !near.contains(place))?;
    let [far, low, high] =
        [far, floor.min, floor.max].map(|at| format!("[{:.0}, {:.0}]", at.x, at.y));
    Some(format!(
        "{far}, far off the floor, which reaches from {low} to {high} m"
    ))
}
