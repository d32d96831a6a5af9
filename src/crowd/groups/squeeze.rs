//! Fits a group's shape to the room ahead of its leader.

use super::{Group, in_frame_of};
use crate::crowd::Vec2;
use crate::crowd::ground::Ground;
use crate::crowd::person::Person;

/// Shares of a slot's distance to the side, tried in turn before falling into file.
const WIDTHS: [f32; 3] = [1.0, 0.8, 0.6];
/// The room that a slot needs is looked for here, in metres ahead of it.
const LOOK_AHEAD_M: [f32; 3] = [0.0, 0.8, 1.6];
/// A group that never splits closes up this far before whatever would come between its members.
const FOREWARNED_M: f32 = 4.0;
/// The gap between bodies in a file.
const FILE_GAP_M: f32 = 0.35;

/// Each member's slot, ahead of the leader and to the left.
pub fn offsets(group: &Group, ground: &Ground, leader: &Person, model_squeezes: bool) -> Vec<Vec2> {
    let own = group.members.iter().map(|&(_, offset)| offset);
    if model_squeezes && !group.never_split {
        return own.collect();
    }
    let fits = |offset: &Vec2| {
        let slot = in_frame_of(leader.at, group.heading, *offset);
        let has_room = |ahead: &f32| ground.has_room(slot + group.heading * *ahead, leader.radius);
        offset.y.abs() >= 2.0 * leader.radius
            && LOOK_AHEAD_M.iter().all(has_room)
            && !(group.never_split && comes_between(ground, leader.at, group.heading, *offset))
    };
    let pitch = 2.0 * leader.radius + FILE_GAP_M;
    let mut placed: Vec<Vec2> = Vec::new();
    for offset in own {
        let mut narrowed = WIDTHS
            .iter()
            .map(|share| Vec2::new(offset.x, offset.y * share));
        let is_in_file = offset.y.abs() < 2.0 * leader.radius;
        let fitted = narrowed.find(|narrowed| is_in_file || fits(narrowed));
        let mut slot = fitted.unwrap_or(Vec2::new(offset.x.min(0.0), 0.0));
        while (placed.iter()).any(|other| (*other - slot).length() < 1.9 * leader.radius) {
            slot.x -= pitch;
        }
        placed.push(slot);
    }
    placed
}

/// Whether a wall's corner lies in the strip between the leader's path and the slot's.
fn comes_between(ground: &Ground, leader: Vec2, heading: Vec2, offset: Vec2) -> bool {
    let side = heading.perp() * offset.y.signum();
    let is_in_strip = |corner: Vec2| {
        let (ahead, aside) = ((corner - leader).dot(heading), (corner - leader).dot(side));
        (-2.0..FOREWARNED_M).contains(&(ahead - offset.x))
            && (-0.3..offset.y.abs() + 0.3).contains(&aside)
    };
    let mut walls = (ground.outlines()).facing(leader, FOREWARNED_M + offset.length());
    walls.any(|(outline, edge)| {
        is_in_strip(outline.edges[edge].from) || is_in_strip(outline.edges[edge].to())
    })
}
