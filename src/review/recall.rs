//! Shows where a saved layout's models stood, and confirms each as it is put back.

use super::saved_layouts::SavedLayout;
use super::{Ghost, GhostKind};
use crate::geometry::{Region, SiteM};
use crate::scene::{Layout, Placed, Site, Spares};

/// About what a careful hand manages.
const NEAR_ENOUGH_MM: f64 = 5.0;

/// One for each model of `saved`, and one for each that `now` has too many.
pub fn ghosts(site: &Site, saved: &SavedLayout, now: &Layout) -> Vec<Ghost> {
    let spare = |placed: &Placed| {
        Some(&site.pieces[placed.piece])
            .filter(|piece| piece.is_spare)?
            .code()
    };
    let is_as_saved = |marker: u32| {
        let forms = site
            .spares
            .form_of(marker)
            .zip(saved.spares.form_of(marker));
        let front = |spares: &Spares| {
            spares
                .duty_of(marker)
                .map(|duty| duty.front[0].lerp(duty.front[1], 0.5))
        };
        forms.is_some_and(|(now, then)| now.is_like(then))
            && site.spares.role_of(marker) == saved.spares.role_of(marker)
            && front(&site.spares)
                .zip(front(&saved.spares))
                .is_none_or(|(now, then)| now.distance_to(then) < 3.0 * NEAR_ENOUGH_MM)
    };
    let tolerance = NEAR_ENOUGH_MM / site.scale.mm_per_m();
    let ghost = |placed: &Placed, kind| Ghost {
        piece: placed.piece,
        form: spare(placed)
            .filter(|_| kind == GhostKind::Missing)
            .and_then(|marker| saved.spares.form_of(marker).cloned()),
        role: spare(placed).and_then(|marker| saved.spares.role_of(marker)),
        pose: placed.pose,
        kind,
    };
    let (mut loose, mut missing, mut ghosts) = (now.pieces.clone(), Vec::new(), Vec::new());
    let places = saved.on(site);
    for wanted in &places.pieces {
        let foot = site.footprint(wanted);
        match loose.iter().position(|placed| {
            placed.piece == wanted.piece
                && spare(placed).is_none_or(is_as_saved)
                && coincide(&site.footprint(placed), &foot, tolerance)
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
