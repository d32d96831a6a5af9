//! Our rule for streams that meet, which by the papers' rules alone lock.

use anyhow::Result;

use crate::crowd::models::Surroundings;
use crate::crowd::person::Person;
use crate::crowd::{Vec2, turned};
use crate::scene::walking::Reader;

const NOTICED_M: f32 = 5.0;
/// The cosine of the least angle between two ways that are opposed.
const OPPOSED: f32 = -0.7;
/// Between two bodies that pass.
const BERTH_M: f32 = 0.15;
/// Within this distance it gets too late to cross in front of somebody who is a little to the right.
const TOO_LATE_M: f32 = 2.0;
const DEAD_AHEAD_M: f32 = 0.1;
/// Radians: for one who is close by, and at most.
const TURN: [f32; 2] = [0.5, 1.0];

/// Those who come the other way are a stream if they are so many to a square metre of the way ahead, and at least two.
const STREAM: f32 = 0.13;
/// Lone meetings are left to the paper's own rule, until the two are so near and so slow.
const STUCK: [f32; 2] = [1.0, 0.2];
/// The way is measured in such steps to each side.
const WIDTHS_M: [f32; 6] = [0.5, 1.0, 1.5, 2.0, 2.5, 3.0];

/// The setting `keep_right`.
#[derive(Clone, Copy)]
pub struct KeepRight(bool);

impl KeepRight {
    pub fn read(reader: &mut Reader) -> Result<Self> {
        reader.flag("keep_right", true).map(Self)
    }

    /// `direction`, turned to the right for those of a stream who come along the same line.
    pub fn bend(self, surroundings: &Surroundings, me: &Person, direction: Vec2) -> Vec2 {
        if !self.0 || me.wanted_speed == 0.0 || me.is_wedged || surroundings.turns.gives_way(me.id)
        {
            return direction;
        }
        let (ground, mut coming, mut urgency) = (surroundings.ground, 0.0, 0.0);
        for (_, other) in surroundings.others_within(me, NOTICED_M) {
            let offset = other.at - me.at;
            let (ahead, left) = (direction.dot(offset), direction.perp_dot(offset));
            let is_coming =
                ahead > 0.0 && other.wanted_speed > 0.0 && other.wanted.dot(direction) < OPPOSED;
            if is_coming && ground.in_sight(me.at, other.at) {
                let band = me.radius + other.radius + BERTH_M;
                let rightmost = -band * (ahead / TOO_LATE_M).min(1.0) - DEAD_AHEAD_M;
                coming += 1.0;
                urgency += if (rightmost..band).contains(&left) {
                    1.0 - ahead / NOTICED_M
                } else {
                    0.0
                };
            }
        }
        let room_m = |side: Vec2| {
            WIDTHS_M
                .into_iter()
                .take_while(|&far| ground.in_sight(me.at, me.at + side * far))
                .last()
                .unwrap_or(0.0)
        };
        let is_stream = || {
            coming
                >= (STREAM * NOTICED_M * (room_m(direction.perp()) + room_m(-direction.perp())))
                    .max(2.0)
        };
        let is_stuck = urgency > 1.0 - STUCK[0] / NOTICED_M && me.velocity.length() < STUCK[1];
        if urgency == 0.0
            || !(is_stuck || is_stream())
            || ground.clearance(me.at - direction.perp() * DEAD_AHEAD_M) <= me.radius
        {
            return direction;
        }
        turned(direction, -(urgency * TURN[0]).min(TURN[1]))
    }
}
