//! A group enters all at once, as nearly in its shape as there is room for.

use super::spawner::Spawner;
use crate::crowd::groups::{Group, in_frame_of, slots};
use crate::crowd::person::Person;
use crate::crowd::{Vec2, turned};

/// Spots are tried on a sunflower's spiral, first round the slot and then round the leader.
const SPIRAL_M: f32 = 0.15;
const GOLDEN_ANGLE: f32 = 2.399_963;
const SPOTS_ROUND_SLOT: usize = 20;
const SPOTS_EACH_ROUND_LEADER: usize = 60;

impl Spawner<'_> {
    /// Lets `leader` in with their group, cut to `most` people. Gives how many entered: none if
    /// there is no room for all.
    pub fn enter_with_companions(&mut self, leader: Person, most: usize) -> usize {
        let world = self.world;
        let population = world.population_of(&leader);
        let Some(shape) = &world.scene.populations[population].group else {
            self.enter(leader);
            return 1;
        };
        let way = world.routes.way(leader.route as usize, leader.at);
        let heading = (way.and_then(|way| way.direction.try_normalize())).unwrap_or(leader.heading);
        let mut members = vec![leader];
        for offset in slots(shape).take(most).skip(1) {
            let luck = leader.luck.wrapping_add(members.len() as u32);
            let slot = in_frame_of(leader.at, heading, offset);
            let mut spots = spiral(slot, SPOTS_ROUND_SLOT)
                .chain(spiral(
                    leader.at,
                    SPOTS_EACH_ROUND_LEADER * (members.len() + 1),
                ))
                .map(|at| Person {
                    at,
                    luck,
                    rank: members.len() as u8,
                    ..leader
                });
            match spots.find(|companion| self.has_room_beside(&members, companion)) {
                Some(companion) => members.push(companion),
                None => return 0,
            }
        }
        let first = self.newcomers.len();
        members.iter().for_each(|&member| self.enter(member));
        (self.groups).push(Group::new(&self.newcomers[first], shape, members.len()));
        members.len()
    }

    fn has_room_beside(&self, members: &[Person], companion: &Person) -> bool {
        let (ground, at) = (self.world.ground, companion.at);
        let is_clear = |member: &Person| (member.at - at).length() >= 2.0 * companion.radius;
        members.iter().all(is_clear)
            && ground.in_sight(members[0].at, at)
            && ground.has_room(at, companion.wall_radius)
            && self.has_room(companion, 1.0)
    }
}

fn spiral(centre: Vec2, count: usize) -> impl Iterator<Item = Vec2> {
    (0..count).map(move |k| {
        let outward = Vec2::new(SPIRAL_M * (k as f32).sqrt(), 0.0);
        centre + turned(outward, GOLDEN_ANGLE * k as f32)
    })
}
