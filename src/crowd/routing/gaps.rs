//! Finds the gaps that are too narrow for a body.
//!
//! A gap is narrowest at a corner of one of its sides. A seal is drawn from that corner across it,
//! and routes treat seals as walls. So a gap's width is judged exactly, not by the lattice.

use crate::crowd::Vec2;
use crate::crowd::ground::{Segment, Walls};

/// Seals the gaps narrower than `width` between a corner of `corners` and an edge of `edges`.
pub fn seals(corners: &Walls, edges: &Walls, width: f32) -> Vec<Segment> {
    let mut seals = Vec::new();
    for ring in &corners.rings {
        for (k, &corner) in ring.iter().enumerate() {
            let sides = [
                ring[(k + ring.len() - 1) % ring.len()],
                ring[(k + 1) % ring.len()],
            ];
            for edge in edges.index.near(corner) {
                let across = edge.nearest(corner) - corner;
                let is_narrow = (1e-10..width * width).contains(&across.length_squared());
                if is_narrow && is_throat(across, sides.map(|side| side - corner)) {
                    seals.push(Segment::new(corner, corner + across));
                }
            }
        }
    }
    seals
}

/// Whether `across` leaves a corner into the open, and the gap widens along both of its sides.
fn is_throat(across: Vec2, [back, on]: [Vec2; 2]) -> bool {
    const SLACK: f32 = 0.05;
    let widens = |side: Vec2| across.dot(side) <= SLACK * across.length() * side.length();
    let into_open = on.perp_dot(across) < 0.0 || back.perp_dot(across) > 0.0;
    across.length_squared() < 1e-4 || (widens(back) && widens(on) && into_open)
}
