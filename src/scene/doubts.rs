//! What a scene may say, but probably does not mean: mostly metres taken for millimetres, or the reverse.

use super::{Piece, Preset, Scene};
use crate::geometry::{Point, SiteM};

/// Nobody lifts a larger model.
const LARGEST_MM: f64 = 2000.0;
/// One slip is usually made on every piece.
const MOST_NOTES: usize = 5;

pub fn about(scene: &Scene) -> Vec<String> {
    let note = |piece: &Piece| {
        let doubt = of_size(piece).or_else(|| of_place(piece, scene))?;
        let (source, line, name) = (&scene.source, piece.line, &piece.name);
        Some(format!("{source}, line {line}: piece \"{name}\" {doubt}."))
    };
    scene
        .pieces
        .iter()
        .filter_map(note)
        .take(MOST_NOTES)
        .chain(of_preset(scene))
        .collect()
}

fn of_size(piece: &Piece) -> Option<String> {
    let size = piece.shape.outline.bounds().size();
    let longest = size.width.max(size.height);
    let marker = &piece.labels[0];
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

fn of_place(piece: &Piece, scene: &Scene) -> Option<String> {
    let far = far_off(scene, piece.at.iter().map(|pose| pose.centre))?;
    Some(format!("stands at {far}; change or remove its `at`"))
}

fn of_preset(scene: &Scene) -> Option<String> {
    let Preset {
        lines, attractions, ..
    } = &scene.preset;
    let far = far_off(scene, lines.iter().flatten().chain(attractions).copied())?;
    Some(format!(
        "{}: [preset] has a line or an attraction at {far}; move or remove it.",
        scene.source
    ))
}

/// The first of `places` that is nowhere near the floor, in words.
fn far_off(scene: &Scene, mut places: impl Iterator<Item = Point<SiteM>>) -> Option<String> {
    let floor = scene.floor.as_ref()?.bounds();
    let near = floor.inflate(floor.width() / 2.0, floor.height() / 2.0);
    let far = places.find(|&place| !near.contains(place))?;
    let [far, low, high] =
        [far, floor.min, floor.max].map(|at| format!("[{:.0}, {:.0}]", at.x, at.y));
    Some(format!(
        "{far}, far off the floor, which reaches from {low} to {high} m"
    ))
}
