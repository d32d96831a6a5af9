//! The paper's §2.2: somebody behind a slower group follows it until there is room to slip past. It gives no rule.

use super::CENTROID_REACH_M;
use crate::crowd::Vec2;
use crate::crowd::models::Surroundings;
use crate::crowd::person::Person;

const NOTICED_M: f32 = 4.0;
/// Just beyond the push of the group's centroid, which would turn a follower round.
const FOLLOWING_M: f32 = CENTROID_REACH_M + 0.2;
const CLOSING_S: f32 = 1.0;
/// Metres a second. A slower group is something to go round.
const WALKING: f32 = 0.3;

pub enum Behind {
    Following { at_speed: f32 },
    Passing { towards: Vec2 },
}

/// `berth_m` is the gap that bodies keep. `None` if no slower group is in the way.
pub fn behind_group(
    surroundings: &Surroundings,
    me: &Person,
    onward: Vec2,
    berth_m: f32,
) -> Option<Behind> {
    let (ground, groups) = (surroundings.ground, surroundings.groups);
    let own = groups.place_of(me.id);
    if own.is_some_and(|own| own.slot.is_some()) {
        return None;
    }
    let ahead_m = |other: &Person| onward.dot(other.at - me.at);
    let left_m = |other: &Person| onward.perp_dot(other.at - me.at);
    let room_m = |other: &Person| me.radius + other.radius + berth_m;
    let members = || {
        let near = surroundings.others_within(me, NOTICED_M);
        near.filter_map(|(_, other)| Some((groups.place_of(other.id)?.group, other)))
            .filter(|&(group, other)| {
                own.is_none_or(|own| own.group != group) && ahead_m(other) > 0.0
            })
    };
    let is_slower = |other: &Person| {
        (WALKING..me.wanted_speed).contains(&(other.wanted_speed * other.wanted.dot(onward)))
    };
    let (group, first) = members()
        .filter(|(_, other)| is_slower(other) && left_m(other).abs() < 2.0 * room_m(other))
        .filter(|(_, other)| ground.in_sight(me.at, other.at))
        .min_by(|a, b| ahead_m(a.1).total_cmp(&ahead_m(b.1)))?;
    let [left, right] = [1.0_f32, -1.0].map(|side| {
        let beyond = members()
            .filter(|member| member.0 == group)
            .map(|(_, other)| side * left_m(other) + room_m(other));
        side * beyond.fold(f32::MIN, f32::max)
    });
    if left < 0.0 || right > 0.0 {
        return None;
    }
    let sides = if left < -right {
        [left, right]
    } else {
        [right, left]
    };
    let beside = sides.map(|aside| me.at + onward * ahead_m(first) + onward.perp() * aside);
    let is_open = |&spot: &Vec2| ground.in_sight(me.at, spot) && ground.has_room(spot, me.radius);
    Some(match beside.into_iter().find(is_open) {
        Some(spot) => Behind::Passing {
            towards: (spot - me.at).normalize_or(onward),
        },
        None => Behind::Following {
            at_speed: (first.wanted_speed + (ahead_m(first) - FOLLOWING_M) / CLOSING_S)
                .max(first.wanted_speed / 2.0),
        },
    })
}
