//! The paper's function `Subgoal`: a point beside the end of whatever is in the way.

use crate::crowd::Vec2;
use crate::crowd::ground::{Crossing, Ground};
use crate::crowd::person::Person;

/// Some mazes would have the search go round for ever.
const DEEPEST: usize = 8;

#[derive(Clone, Copy)]
pub struct Subgoal {
    pub at: Vec2,
    /// The wall's end that it is beside.
    pub end: Vec2,
}

/// The first subgoal on the way to `aim` to which the line is clear; `None` if that to `aim` is.
pub fn subgoal_for(ground: &Ground, me: &Person, aim: Vec2, outside_m: f32) -> Option<Subgoal> {
    let mut found: Option<Subgoal> = None;
    for _ in 0..DEEPEST {
        let aim = found.map_or(aim, |subgoal| subgoal.at);
        let crossing = ground.outlines().first_crossing(me.at, aim);
        match crossing.and_then(|crossing| beside_nearer_end(ground, me, &crossing, outside_m)) {
            Some(subgoal) => found = Some(subgoal),
            None => break,
        }
    }
    found
}

fn beside_nearer_end(
    ground: &Ground,
    me: &Person,
    crossing: &Crossing,
    outside_m: f32,
) -> Option<Subgoal> {
    let distance = |end: Vec2| (end - crossing.at).length_squared();
    [true, false]
        .into_iter()
        .filter_map(|forwards| end_seen_from(me.at, crossing, forwards))
        .filter_map(|(end, outward)| {
            Some((end, spot_outside(ground, me, end, outward, outside_m)?))
        })
        .min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)))
        .map(|(end, at)| Subgoal { at, end })
}

/// Follows the outline to where it turns away from `eye`. Gives that corner and the last wall's
/// direction towards it.
fn end_seen_from(eye: Vec2, crossing: &Crossing, forwards: bool) -> Option<(Vec2, Vec2)> {
    let edges = &crossing.outline.edges;
    let stride = if forwards { 1 } else { edges.len() - 1 };
    let nth = |count: usize| &edges[(crossing.edge + count * stride) % edges.len()];
    let last = nth((1..edges.len()).find(|&count| !nth(count).faces(eye))? - 1);
    let along = last.along.normalize();
    Some(if forwards {
        (last.to(), along)
    } else {
        (last.from, -along)
    })
}

/// Where there is less room than `outside_m`, the middle of the gap. `None` if the end is built in.
fn spot_outside(
    ground: &Ground,
    me: &Person,
    end: Vec2,
    outward: Vec2,
    outside_m: f32,
) -> Option<Vec2> {
    let start = end + outward * 0.01;
    let facing = (ground.outlines()).first_crossing(start, end + outward * 2.0 * outside_m);
    let half_gap = facing.map_or(outside_m, |wall| (wall.at - end).length() / 2.0);
    let spot = end + outward * half_gap;
    (ground.has_room(start, 0.0) && ground.has_room(spot, me.wall_radius)).then_some(spot)
}
