//! What a walker attends to at every step: the person in front, and bodies that touch.
//!
//! ```text
//! v₂ = (d − ℓ)₊ / (T s^γ) + α (v·h)₊ + brush + edge      the least, over those ahead and in the path
//! ```
//!
//! `brush` grows towards the edge of the path, so that files interlock. `edge` is a slow creep past
//! people who come head-on or stand; whoever has less far to go gets most of it.

use pulp::Simd;

use super::columns::{Columns, Others};
use super::lanes::{LANES, Lanes, Operand};
use crate::crowd::neighbours::NeighbourGrid;
use crate::crowd::person::Person;
use crate::crowd::{Parameters, Vec2};

/// Within this share of two radii, bodies are three times as stiff.
const FIRM: f32 = 0.62;
/// So much more to go gives the other all the right of way.
const CLEARLY_FARTHER_M: f32 = 2.0;
/// The share of the speed of edging past that goes to whichever of two has less far to go.
const RIGHT_OF_WAY: f32 = 0.9;
/// Somebody who stands is edged past as if so much more head-on.
const PAST_STANDING: f32 = 0.3;
const UNHINDERED: f32 = 100.0;

pub struct Contact {
    /// The speed that the gap to the person in front allows.
    pub headway_speed: f32,
    /// The summed overlaps with other bodies, pointing away from them.
    pub overlap: Vec2,
}

#[inline(always)]
pub fn feel<S: Simd>(
    simd: S,
    p: &Parameters,
    me: &Person,
    pace: f32,
    time_gap_s: f32,
    columns: &Columns,
    neighbours: &NeighbourGrid,
) -> Contact {
    // Nobody beyond the gap that the present pace needs can slow it.
    let ahead = 0.5 * time_gap_s * (pace + 0.2);
    let reach = me.radius + columns.largest_radius + ahead;
    let (mut overlap_x, mut overlap_y) = (0.0.lanes(simd), 0.0.lanes(simd));
    let mut headway_speed = UNHINDERED.lanes(simd);
    for row in neighbours.around(me.at + me.heading * ahead, reach) {
        let mut start = row.start;
        while start < row.end {
            let others = columns.seen_by(simd, me, start, row.end);
            let touch = others.radii * (1.0 - others.opposition * p.shoulder_turn);
            let overlap = (touch - others.distance).max(0.0)
                + (others.radii * FIRM - others.distance).max(0.0) * 2.0;
            let pressed = overlap * others.present / others.distance;
            overlap_x += pressed * others.offset.x;
            overlap_y += pressed * others.offset.y;
            headway_speed = headway_speed.min(speed_behind(p, me, time_gap_s, &others, touch));
            start += LANES;
        }
    }
    Contact {
        headway_speed: headway_speed.least(),
        overlap: -Vec2::new(overlap_x.sum(), overlap_y.sum()),
    }
}

#[inline(always)]
fn speed_behind<S: Simd>(
    p: &Parameters,
    me: &Person,
    time_gap_s: f32,
    others: &Others<S>,
    touch: Lanes<S>,
) -> Lanes<S> {
    let off_path = (others.offset.left_of(me.heading) / (touch * p.path)).squared();
    let head_on = others.opposition.squared();
    // Of two who converge, exactly one is ahead along their mean direction, so never do both wait.
    let lead = others.offset.dot(others.wanted) + others.offset.along(me.wanted) + head_on * 0.1;
    let blocks = others
        .offset
        .along(me.heading)
        .min(lead)
        .min(1.0 - off_path)
        * others.present;
    let stands = 1.0 - others.wanted.dot(others.wanted);
    let precedence =
        1.0 + (others.farther * (1.0 / CLEARLY_FARTHER_M)).signed_unit() * RIGHT_OF_WAY;
    (others.distance - touch).max(0.0) * (1.0 / time_gap_s)
        + others.velocity.along(me.heading).max(0.0) * p.trust
        + (head_on + stands * PAST_STANDING) * precedence * p.edge_past
        + off_path * (off_path + 1.0) * (0.5 * p.brush_past)
        + blocks.below(f32::MIN_POSITIVE) * UNHINDERED
}
