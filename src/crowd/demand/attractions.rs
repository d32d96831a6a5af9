//! People who stop for something on their way.

use std::f32::consts::PI;

use rand::RngExt;

use super::{Occasion, World};
use crate::crowd::Vec2;
use crate::crowd::person::{Activity, Person};
use crate::scene::Seconds;

const NOTICED_WITHIN_M: f32 = 8.0;
const SHARE_WHO_STOP: f32 = 0.35;
/// The least and the most distance at which people stand.
const RING_M: [f32; 2] = [0.8, 2.5];
const STAY: Seconds = Seconds {
    least: 8.0,
    most: 25.0,
};

/// Each person makes up their mind once about each attraction, on first seeing it.
pub fn tempt(world: &World, person: &mut Person) {
    for (index, centre) in centres(world).enumerate() {
        let (bit, away) = (1 << (index as u32 % u32::BITS), person.at - centre);
        if person.attractions_seen & bit != 0 || away.length() > NOTICED_WITHIN_M {
            continue;
        }
        let random = &mut Occasion::Attraction(index).random(person);
        let stops = random.random::<f32>() < SHARE_WHO_STOP;
        let angle = away.y.atan2(away.x) + PI * (random.random::<f32>() - 0.5);
        let distance = RING_M[0] + (RING_M[1] - RING_M[0]) * random.random::<f32>();
        let spot = centre + Vec2::new(angle.cos(), angle.sin()) * distance;
        let ground = world.ground;
        if !(ground.has_room(spot, person.radius)
            && ground.in_sight(person.at, spot)
            && ground.in_sight(spot, centre))
        {
            continue;
        }
        person.attractions_seen |= bit;
        if stops {
            let walk_s = f64::from((spot - person.at).length() / person.free_speed);
            let time = Seconds {
                least: STAY.least + walk_s,
                most: STAY.most + walk_s,
            };
            person.activity = Activity::Attracted {
                spot,
                until_step: world.step_after(time, random),
            };
            return;
        }
    }
}

/// Whether there is still something to see from `spot`.
pub fn is_near_one(world: &World, spot: Vec2) -> bool {
    centres(world).any(|centre| (centre - spot).length() < 2.0 * RING_M[1])
}

fn centres<'a>(world: &'a World) -> impl Iterator<Item = Vec2> + 'a {
    world
        .controls
        .attractions
        .iter()
        .map(|&at| world.ground.frame.local(at))
}
