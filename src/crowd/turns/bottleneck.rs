//! The stretch of a walker's route, if there is one just ahead, in which they could not pass everybody.

use crate::crowd::Vec2;
use crate::crowd::demand::World;
use crate::crowd::person::{Activity, Person};

/// Two pass where there is this much to spare beside their bodies.
const ELBOW_ROOM_M: f32 = 0.1;
/// Short enough to find a doorway in the thinnest wall.
pub const STRIDE_M: f32 = 0.2;
/// Less than any body's, so that the look ahead sticks nowhere.
const CLEAR_OF_WALLS_M: f32 = 0.1;
const NOTICED_WITHIN_M: f32 = 4.0;
/// A shorter opening between two narrows is no place to wait, so they are one.
const LAY_BY_M: f32 = 2.0;
const FARTHEST_M: f32 = 30.0;

/// A cross-section of a passage.
#[derive(Clone, Copy)]
pub struct Throat {
    pub middle: Vec2,
    /// Along the passage, the way that the walker goes.
    pub onward: Vec2,
    /// The widest body that could come the other way.
    pub spare_m: f32,
    /// From the walker, along their route.
    pub ahead_m: f32,
}

pub struct Bottleneck {
    /// At least one, nearest first.
    pub throats: Vec<Throat>,
    /// They lead to a stop, from which others may have no way but back.
    pub ends_at_stop: bool,
}

impl Bottleneck {
    /// Those in which `me` could not pass somebody of width `widest`.
    pub fn ahead_of(world: &World, me: &Person, widest: f32) -> Option<Self> {
        let (mut at, mut ahead_m, mut look_until_m) = (me.at, 0.0, NOTICED_WITHIN_M);
        let (width, mut throats) = (world.width_of(me), Vec::new());
        while ahead_m < look_until_m {
            let way = world.way(me, at);
            let Some(way) = way.filter(|way| way.direction != Vec2::ZERO) else {
                break;
            };
            if let Some([a, b]) = world.ground.gap_at(at, width + widest + ELBOW_ROOM_M) {
                let along = (b - a).normalize().perp();
                throats.push(Throat {
                    middle: a.lerp(b, 0.5),
                    onward: along * along.dot(way.direction).signum(),
                    spare_m: (b - a).length() - width - ELBOW_ROOM_M,
                    ahead_m,
                });
                look_until_m = (ahead_m + LAY_BY_M).min(FARTHEST_M);
            }
            at = (world.ground).slide(at, way.direction * STRIDE_M, CLEAR_OF_WALLS_M, false);
            ahead_m += STRIDE_M;
        }
        let ends_at_stop = ahead_m < look_until_m && matches!(me.activity, Activity::ToStop { .. });
        (!throats.is_empty()).then_some(Self {
            throats,
            ends_at_stop,
        })
    }

    pub fn begin_m(&self) -> f32 {
        self.throats[0].ahead_m
    }

    pub fn length_m(&self) -> f32 {
        self.throats[self.throats.len() - 1].ahead_m - self.begin_m()
    }
}
