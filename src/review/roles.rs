//! A role token that lies against a spare gives it that role, with its front on that side.

use super::tokens::{Token, TokenId};
use super::{Measurement, Review};
use crate::geometry::{Point, Polygon, TableMm, nearest_on_segment};
use crate::scene::{Duty, Piece, SpareRole, Spares, TokenKind, outward, spare_name};

/// Between a token's rim and a block's side.
const AGAINST_MM: f64 = 15.0;
/// Sides that turn by less than this from the nearest are one front with it, as on a drum.
const ONE_FRONT_DEG: f64 = 24.0;

impl Review {
    pub(super) fn follow_role_tokens(&mut self) {
        let mut spares = self.scene.spares.clone();
        let mut assigned = Vec::new();
        // Of two against one block, the one that was laid last counts.
        for token in self.tokens.all.iter().rev().filter(|token| token.resting) {
            if let Some((marker, front)) = self
                .spare_against(token)
                .filter(|found| !assigned.contains(&found.0))
            {
                assigned.push(marker);
                let duty = |role| Duty {
                    marker,
                    role,
                    front,
                    setting: token.setting().unwrap_or(0.0),
                    has_ended: false,
                };
                spares.assign(marker, role_of(token.kind).map(duty));
            }
        }
        self.set_spares(&spares);
    }

    /// The name of a spare on the table whose shape is not known, so that no figure would be true.
    pub(super) fn unmeasured(&self) -> Option<String> {
        let in_play = (self.pieces.iter())
            .filter(|seen| !seen.is_lifted() && self.space.area.contains(seen.pose.centre));
        let pieces = in_play.map(|seen| &self.scene.pieces[seen.piece]);
        let mut markers = pieces
            .filter(|piece| piece.is_spare)
            .filter_map(Piece::code);
        markers
            .find(|&marker| self.scene.spares.form_of(marker).is_none())
            .map(spare_name)
    }

    pub(super) fn set_spares(&mut self, spares: &Spares) {
        if *spares != self.scene.spares {
            self.scene = self.scene.with_spares(spares);
            self.simulation.set_site(&self.scene.site);
        }
    }

    /// Lays the next role token in light, or takes the last one off.
    pub(super) fn cycle_role(&mut self, at: Point<TableMm>) {
        let lying =
            (TokenKind::ROLES.iter()).position(|&kind| self.tokens.projected(kind).is_some());
        TokenKind::ROLES
            .into_iter()
            .for_each(|kind| self.tokens.lift_projected(kind));
        let next = lying.map_or(0, |index| (index + 1) % TokenKind::ROLES.len());
        (self.tokens).project(self.space, TokenKind::ROLES[next], Some(at), self.clock_s);
    }

    pub(super) fn role_reading(&self, token: &Token) -> Measurement {
        let marker = self.spare_against(token).map(|(marker, _)| marker);
        let duty = marker.and_then(|marker| self.scene.spares.duty_of(marker));
        Measurement::Role {
            spare: marker.map(spare_name),
            setting: token.setting(),
            clerks: duty
                .filter(|duty| duty.role == SpareRole::Desk)
                .map(|duty| duty.clerks(&self.scene)),
        }
    }

    /// The marker of the measured spare that a role token lies against, and that side of it.
    fn spare_against(&self, token: &Token) -> Option<(u32, [Point<TableMm>; 2])> {
        let resting = (self.pieces.iter())
            .filter(|seen| seen.resting && TokenKind::ROLES.contains(&token.kind));
        let sides = resting.filter_map(|seen| {
            let piece = Some(&self.scene.pieces[seen.piece]).filter(|piece| piece.is_spare)?;
            let marker = piece
                .code()
                .filter(|&marker| self.scene.spares.form_of(marker).is_some())?;
            let (outline, at) = (&piece.shape.outline, seen.pose.local(token.pose.centre));
            // A mouse may point at the block itself.
            let is_pointed_at = matches!(token.id, TokenId::Projected(_)) && outline.contains(at);
            let gap = if is_pointed_at {
                0.0
            } else {
                outline.distance_to_edge(at) - token.radius
            };
            (gap < AGAINST_MM).then_some((gap, marker, front_towards(outline, at)?))
        });
        let (_, marker, front) = sides.min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((marker, front))
    }
}

fn role_of(kind: TokenKind) -> Option<SpareRole> {
    match kind {
        TokenKind::Shop => Some(SpareRole::Shop),
        TokenKind::Desk => Some(SpareRole::Desk),
        TokenKind::Entrance => Some(SpareRole::Entrance),
        TokenKind::Exit => Some(SpareRole::Exit),
        _ => None,
    }
}

/// `outline` is counter-clockwise, so people stand to the right of its sides.
fn front_towards(outline: &Polygon<TableMm>, at: Point<TableMm>) -> Option<[Point<TableMm>; 2]> {
    let sides: Vec<_> = outline.edges().collect();
    // At a corner two sides are as near, and the one that it faces wins.
    let distance = |&(from, to): &(Point<TableMm>, Point<TableMm>)| {
        let away = at - nearest_on_segment(at, from, to);
        away.length() - 0.01 * away.dot(outward([from, to])).abs()
    };
    let nearest =
        (0..sides.len()).min_by(|&a, &b| distance(&sides[a]).total_cmp(&distance(&sides[b])))?;
    let (from, to) = sides[nearest];
    let goes_on = |side: &(Point<TableMm>, Point<TableMm>)| {
        (side.1 - side.0).angle_to(to - from).to_degrees().abs() < ONE_FRONT_DEG
    };
    let [before, after] = [sides.len() - 1, 1]
        .map(|step| Some(sides[(nearest + step) % sides.len()]).filter(goes_on));
    // Along the nearest side, so that no part of a drum's front is under it.
    let along = |point: Point<TableMm>| from + (point - from).project_onto_vector(to - from);
    let ends = [
        before.map_or(from, |side| along(side.0)),
        after.map_or(to, |side| along(side.1)),
    ];
    Some(ends.map(|end| (end * 100.0).round() / 100.0))
}
