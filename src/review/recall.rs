//! Shows where a saved layout's models stood, and confirms each as it is put back.

use crate::geometry::{Region, SiteM};
use crate::render::{Colour, Overlay, Stage, palette};
use crate::scene::{Layout, Placed};

/// About what a careful hand manages.
const NEAR_ENOUGH_MM: f64 = 5.0;

pub struct Recall {
    pub ghosts: Vec<Overlay>,
    pub in_place: usize,
    /// Whether the table is exactly the saved layout.
    pub complete: bool,
}

pub fn compare(stage: &Stage, saved: &Layout, now: &Layout) -> Recall {
    let tolerance = NEAR_ENOUGH_MM / stage.siting.scale.mm_per_m();
    let ghost = |placed: &Placed, word: &str, colour: Colour| Overlay::Ghost {
        piece: placed.piece,
        pose: stage.siting.pose_on_table(placed.pose),
        word: word.to_owned(),
        colour,
    };
    let (mut loose, mut missing, mut ghosts) = (now.pieces.clone(), Vec::new(), Vec::new());
    for wanted in &saved.pieces {
        let foot = stage.scene.footprint(wanted);
        match loose.iter().position(|placed| {
            placed.piece == wanted.piece
                && coincide(&stage.scene.footprint(placed), &foot, tolerance)
        }) {
            Some(index) => ghosts.push(ghost(
                &loose.swap_remove(index),
                "✓ in place",
                palette::GOOD,
            )),
            None => missing.push(wanted),
        }
    }
    let (in_place, complete) = (ghosts.len(), missing.is_empty() && loose.is_empty());
    for wanted in missing {
        ghosts.push(ghost(
            wanted,
            &format!("{} goes here", stage.scene.pieces[wanted.piece].name),
            palette::WARNING,
        ));
        if let Some(index) = loose.iter().position(|placed| placed.piece == wanted.piece) {
            loose.swap_remove(index);
        }
    }
    ghosts.extend(
        loose
            .iter()
            .map(|placed| ghost(placed, "✕ take off", palette::ALARM)),
    );
    Recall {
        ghosts,
        in_place,
        complete,
    }
}

/// By outline rather than by pose, so that a square or a round model may go back any way round.
fn coincide(a: &Region<SiteM>, b: &Region<SiteM>, tolerance: f64) -> bool {
    let on_outline_of_b = |&corner| {
        b.rings()
            .any(|ring| ring.distance_to_edge(corner) <= tolerance)
    };
    a.rings()
        .flat_map(|ring| &ring.corners)
        .all(on_outline_of_b)
}
