//! People who walk together: a leader who follows the route, and members who keep slots round them.

mod squeeze;

use std::collections::{HashMap, HashSet};

use super::demand::World;
use super::ground::Ground;
use super::person::{Activity, Person};
use super::{STEP_S, Vec2};
use crate::scene::walking::GroupShape;

/// Members make for a point this far ahead of their slot, so that they close on it without swinging.
const LEAD_M: f32 = 1.2;
/// Farther from their slot, members find their own way until they have caught up.
const STRAYED_M: f32 = 4.0;
/// The lag at which a member would walk twice as fast.
const CATCH_UP_M: f32 = 1.5;
/// Shares of the group's speed. Nobody stops altogether, as they might be standing in a doorway.
const MEMBER_PACES: [f32; 2] = [0.25, 1.3];
/// A lag that the leader lets pass.
const SLACK_M: f32 = 0.3;
const TURN_S: f32 = 0.6;

#[derive(Clone, Default)]
pub struct Groups {
    all: Vec<Group>,
    /// By id.
    places: HashMap<u32, Place>,
}

/// Somebody's part in a group.
#[derive(Clone, Copy)]
pub struct Place {
    /// The id of its first leader.
    pub group: u32,
    pub centroid: Vec2,
    /// `None` for the leader, and for a member who is busy elsewhere.
    pub slot: Option<Vec2>,
}

#[derive(Clone)]
pub struct Group {
    id: u32,
    /// Each id with its slot, ahead of the leader and to the left. The leader is first.
    members: Vec<(u32, Vec2)>,
    never_split: bool,
    /// The leader's direction, steadied.
    heading: Vec2,
}

impl Group {
    /// Of `size` people whose ids follow on from the leader's.
    pub fn new(leader: &Person, shape: &GroupShape, size: usize) -> Self {
        Self {
            id: leader.id,
            members: (leader.id..).zip(slots(shape)).take(size).collect(),
            never_split: shape.never_split,
            heading: leader.heading,
        }
    }

    /// After Moussaïd and others: 1.26 − 0.04 n m/s.
    fn share_of_free_speed(&self) -> f32 {
        (1.26 - 0.04 * self.members.len().min(8) as f32) / 1.22
    }
}

pub fn slots(shape: &GroupShape) -> impl Iterator<Item = Vec2> + '_ {
    (shape.slots.iter()).map(|&[ahead, left]| Vec2::new(ahead as f32, left as f32))
}

/// `offset` is ahead and to the left.
pub fn in_frame_of(origin: Vec2, heading: Vec2, offset: Vec2) -> Vec2 {
    origin + heading * offset.x + heading.perp() * offset.y
}

impl Groups {
    pub fn add(&mut self, groups: Vec<Group>) {
        self.all.extend(groups);
    }

    pub fn place_of(&self, id: u32) -> Option<&Place> {
        self.places.get(&id)
    }

    /// Changes what each member wants. A group ends when its leader arrives, and pauses while any are `aboard` a connector.
    pub fn steer(
        &mut self,
        world: &World,
        people: &mut [Person],
        aboard: impl Iterator<Item = u32>,
        model_squeezes: bool,
    ) {
        self.places.clear();
        if self.all.is_empty() {
            return;
        }
        let aboard: HashSet<u32> = aboard.collect();
        let index_of: HashMap<u32, usize> = (people.iter().zip(0..))
            .filter(|(me, _)| !me.has_arrived())
            .map(|(me, index)| (me.id, index))
            .collect();
        self.all.retain_mut(|group| {
            group
                .members
                .retain(|(id, _)| index_of.contains_key(id) || aboard.contains(id));
            group.members.len() > 1 && group.members[0].0 == group.id
        });
        for group in &mut self.all {
            if group.members.iter().any(|(id, _)| aboard.contains(id)) {
                continue;
            }
            let indices: Vec<_> = group.members.iter().map(|(id, _)| index_of[id]).collect();
            let sum: Vec2 = indices.iter().map(|&index| people[index].at).sum();
            let centroid = sum / indices.len() as f32;
            let slots = group.steer(world.ground, people, &indices, model_squeezes);
            for (&(id, _), slot) in group.members.iter().zip(slots) {
                let group = group.id;
                let place = Place {
                    group,
                    centroid,
                    slot,
                };
                self.places.insert(id, place);
            }
        }
    }
}

impl Group {
    /// Gives each member's slot.
    fn steer(
        &mut self,
        ground: &Ground,
        people: &mut [Person],
        indices: &[usize],
        model_squeezes: bool,
    ) -> Vec<Option<Vec2>> {
        let leader = people[indices[0]];
        let mut slots = vec![None; indices.len()];
        if !is_under_way(&leader) {
            return slots;
        }
        let going = (leader.velocity + leader.wanted * 0.3).try_normalize();
        let turned = (self.heading).lerp(going.unwrap_or(self.heading), STEP_S as f32 / TURN_S);
        self.heading = turned.try_normalize().unwrap_or(leader.wanted);
        let offsets = squeeze::offsets(self, ground, &leader, model_squeezes);
        let mut lags = Vec::new();
        for (rank, &index) in indices.iter().enumerate().skip(1) {
            let member = &mut people[index];
            if is_under_way(member) && (member.leg, member.route) == (leader.leg, leader.route) {
                let slot = in_frame_of(leader.at, self.heading, offsets[rank]);
                lags.push((index, self.lead_to(ground, &leader, member, slot)));
                slots[rank] = Some(slot);
            } else if self.never_split && member.leg < leader.leg {
                lags.push((index, f32::INFINITY));
            }
        }
        self.set_speeds(people, indices[0], &lags);
        slots
    }

    /// Points `member` at their slot, and gives how far behind it they are.
    fn lead_to(&self, ground: &Ground, leader: &Person, member: &mut Person, slot: Vec2) -> f32 {
        let to_slot = slot - member.at;
        let is_with_them = to_slot.length() < STRAYED_M;
        let beside_leader = self.never_split.then_some(leader.at);
        let aim = std::iter::once(slot + self.heading * LEAD_M)
            .chain(beside_leader)
            .find(|&aim| is_with_them && ground.in_sight(member.at, aim));
        let direction = aim.and_then(|aim| (aim - member.at).try_normalize());
        if let Some(direction) = direction.filter(|way| way.dot(member.wanted) > 0.0) {
            member.wanted = direction;
        }
        let by_route = member.cost - leader.cost + (slot - leader.at).dot(self.heading);
        if is_with_them || !by_route.is_finite() {
            to_slot.dot(self.heading)
        } else {
            by_route
        }
    }

    /// Those behind hurry, those ahead dawdle, and the leader slows for the last.
    fn set_speeds(&self, people: &mut [Person], leader: usize, lags: &[(usize, f32)]) {
        let (patience_m, slowest) = if self.never_split {
            (1.0, 0.1)
        } else {
            (3.0, 0.6)
        };
        let usual = people[leader].free_speed * self.share_of_free_speed();
        let worst = lags.iter().map(|&(_, lag)| lag).fold(SLACK_M, f32::max);
        let speed = usual * (1.0 - (worst - SLACK_M) / patience_m).max(slowest);
        people[leader].wanted_speed = people[leader].wanted_speed.min(speed);
        for &(index, lag) in lags.iter().filter(|(_, lag)| lag.is_finite()) {
            let member = &mut people[index];
            // Somebody who is slowing for a queue keeps to that.
            if member.wanted_speed >= member.free_speed {
                let [least, most] = MEMBER_PACES.map(|share| share * usual);
                let least = least.min(speed);
                member.wanted_speed = (speed + usual * lag / CATCH_UP_M).clamp(least, most);
            }
        }
    }
}

fn is_under_way(person: &Person) -> bool {
    let is_walking = matches!(person.activity, Activity::ToGoal | Activity::ToStop { .. });
    is_walking && person.wanted_speed > 0.0 && !person.displaced && !person.is_boarding
}
