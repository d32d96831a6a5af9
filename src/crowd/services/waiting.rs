//! What waiting at a gate has in common with waiting at a stair or a lift.

use crate::crowd::STEP_S;
use crate::crowd::person::Person;

/// Somebody who has lost this much time is in the queue.
pub const HELD_S: f32 = 1.0;
const SLOW_DOWN_S: f32 = 0.4;

/// In one step, against walking freely.
pub fn time_lost_s(me: &Person) -> f32 {
    (1.0 - me.velocity.length() / me.free_speed).max(0.0) * STEP_S as f32
}

pub fn stop_within(me: &mut Person, room_m: f32) {
    let speed = if room_m > 0.05 {
        room_m / SLOW_DOWN_S
    } else {
        0.0
    };
    me.wanted_speed = me.wanted_speed.min(speed);
}
