//! What a scene may say, but probably does not mean: mostly metres taken for millimetres, or the reverse.

use super::{Piece, Scene};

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
    let floor = scene.floor.as_ref()?.bounds();
    let near = floor.inflate(floor.width() / 2.0, floor.height() / 2.0);
    let far = piece.at.iter().find(|pose| !near.contains(pose.centre))?;
    Some(format!(
        "stands at {:?}, far off the floor; give `at` in metres on the site",
        far.centre.to_array()
    ))
}
