//! What is known of one person on the floor.

use super::{Origin, Vec2};
use crate::scene::GoalId;

/// What a body gives at each side, so that the narrowest gap on its route lets it through. A wheelchair gives no more.
pub const GIVE_M: f32 = 0.03;
/// Somebody this near to their spot in a queue is in it.
const MOVING_UP_M: f32 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Person {
    /// From 1, in order of entering.
    pub id: u32,
    pub at: Vec2,
    /// Over the last step.
    pub velocity: Vec2,
    /// Where they face; of length 1.
    pub heading: Vec2,
    pub radius: f32,
    /// How near their centre gets to a wall: less than `radius`, as people turn their shoulders.
    pub wall_radius: f32,
    pub free_speed: f32,
    /// The walking model's own notes. Zero on entering.
    pub memory: [f32; 5],

    /// Where they would go with nobody in the way; of length 1.
    pub wanted: Vec2,
    /// Zero for somebody who means to stand.
    pub wanted_speed: f32,
    /// Travel time left on this leg, in metres of free walking.
    pub cost: f32,
    /// A point a little way along their route, and the route that it is on.
    pub waypoint: (Vec2, u32),
    pub cut_off: bool,
    /// In a gap that routes take to be too narrow for them, and on the way out.
    pub is_wedged: bool,
    /// Under a model or pinched by one, and on the way out.
    pub displaced: bool,

    /// Index into the itineraries.
    pub itinerary: u32,
    /// Which of its stops they are making for, or have got beyond.
    pub leg: u32,
    /// With stops in any order, a bit for each that is done.
    pub visited: u32,
    /// Which copy of the stop.
    pub copy: u32,
    /// In their group, whose ids and luck count up from its leader's.
    pub rank: u8,
    pub is_evacuating: bool,
    /// In the queue for a stair, an escalator or a lift.
    pub is_boarding: bool,
    /// The route of this leg.
    pub route: u32,
    /// The route of the last leg.
    pub last_route: u32,
    pub goal: GoalId,
    pub origin: Origin,
    pub entered_step: u32,
    /// Seeds all that chance decides for them, so that it is the same in every layout.
    pub luck: u32,
    /// How long they take to set off, and to act on an alarm.
    pub reaction_steps: u32,
    /// A bit for each attraction that they have made up their mind about.
    pub attractions_seen: u32,
    pub activity: Activity,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Activity {
    /// Has not set off yet.
    Delayed {
        until_step: u32,
    },
    ToGoal,
    /// Follows the route to it.
    ToStop {
        stop: u32,
    },
    /// Walks straight to a spot in or at the head of its queue, and stands there facing so many radians.
    ToSpot {
        stop: u32,
        spot: Vec2,
        facing: f32,
    },
    AtStop {
        stop: u32,
        spot: Vec2,
        until_step: u32,
    },
    Attracted {
        spot: Vec2,
        until_step: u32,
    },
    /// Stands near a goal that is shut.
    AwaitingGoal,
    /// Waits for the goal to take them.
    AtGoal {
        copy: u32,
        since_step: u32,
    },
    /// Has arrived, and counts for nothing but those who follow.
    WalkingOn {
        until_step: u32,
    },
    Gone,
}

impl Person {
    /// Stands, or moves up in a queue.
    pub fn is_waiting(&self) -> bool {
        match self.activity {
            Activity::ToGoal => self.wanted_speed == 0.0,
            Activity::ToStop { .. } => false,
            Activity::ToSpot { spot, .. } => spot.distance(self.at) < MOVING_UP_M,
            _ => true,
        }
    }

    /// The stop that they are at or making for.
    pub fn stop(&self) -> Option<usize> {
        match self.activity {
            Activity::ToStop { stop }
            | Activity::ToSpot { stop, .. }
            | Activity::AtStop { stop, .. } => Some(stop as usize),
            _ => None,
        }
    }

    /// Their own id if they are alone.
    pub fn leader(&self) -> u32 {
        self.id - u32::from(self.rank)
    }

    #[inline]
    pub fn has_arrived(&self) -> bool {
        matches!(self.activity, Activity::WalkingOn { .. } | Activity::Gone)
    }
}
