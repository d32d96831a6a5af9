//! Stepping off a stair or out of a lift, where there is room.

use crate::crowd::Vec2;
use crate::crowd::demand::Spawner;
use crate::crowd::person::Person;

/// After so long, somebody squeezes between those who are in the way, unless the floor is packed.
const PATIENCE_S: f32 = 1.0;
/// And after so long even then, so that two crowds cannot hold each other up for good.
const DESPERATION_S: f32 = 15.0;
/// The room that they want by choice and at a pinch, as shares of two radii.
const ROOM: [f32; 2] = [0.8, 0.5];
/// The floor is packed with so many within so far.
const PACKED: (usize, f32) = (5, 0.7);

/// Whether somebody who has waited so long steps out to `me.at`.
pub fn has_room(spawner: &Spawner, me: &Person, waited_s: f32) -> bool {
    match waited_s {
        ..PATIENCE_S => spawner.has_room(me, ROOM[0]),
        PATIENCE_S..DESPERATION_S => {
            spawner.has_room(me, ROOM[0])
                || spawner.has_room(me, ROOM[1]) && spawner.count_near(me.at, PACKED.1) < PACKED.0
        }
        _ => true,
    }
}

/// Back on the floor, and walking away from the mouth.
pub fn stepped_off(person: &Person, at: Vec2, forward: Vec2, speed: f32) -> Person {
    Person {
        at,
        velocity: forward * speed,
        heading: forward,
        wanted: forward,
        waypoint: (at, u32::MAX),
        // The default model keeps there how far below their free speed they are.
        memory: [(person.free_speed - speed).max(0.0), 0.0, 0.0, 0.0, 0.0],
        ..*person
    }
}
