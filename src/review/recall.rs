//! Shows where a saved layout's models stood, and confirms each as it is put back.

use super::{Ghost, GhostKind};
use crate::geometry::{Region, SiteM};
use crate::scene::{Layout, Placed, Site};

/// About what a careful hand manages.
const NEAR_ENOUGH_MM: f64 = 5.0;

/// One for each model of `saved`, and one for each that `now` has too many.
pub fn ghosts(site: &Site, saved: &Layout, now: &Layout) -> Vec<Ghost> {
    let tolerance = NEAR_ENOUGH_MM / site.scale.mm_per_m();
    let ghost = |placed: &Placed, kind| Ghost {
        piece: placed.piece,
        pose: placed.pose,
        kind,
    };
    let (mut loose, mut missing, mut ghosts) = (now.pieces.clone(), Vec::new(), Vec::new());
    for wanted in &saved.pieces {
        let foot = site.footprint(wanted);
        match loose.iter().position(|placed| {
            placed.piece == wanted.piece && coincide(&site.footprint(placed), &foot, tolerance)
        }) {
            Some(index) => ghosts.push(ghost(&loose.swap_remove(index), GhostKind::InPlace)),
            None => missing.push(wanted),
        }
    }
    for wanted in missing {
        ghosts.push(ghost(wanted, GhostKind::Missing));
        if let Some(index) = loose.iter().position(|placed| placed.piece == wanted.piece) {
            loose.swap_remove(index);
        }
    }
    ghosts.extend(loose.iter().map(|placed| ghost(placed, GhostKind::Surplus)));
    ghosts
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
