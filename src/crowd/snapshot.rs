//! The crowd at one moment, for drawing and measuring.

use crate::geometry::{Point, SiteM};
use crate::scene::GoalId;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Snapshot {
    pub time_s: f64,
    pub counts: Counts,
    /// Sorted by id.
    pub walkers: Vec<Walker>,
    /// One for each entrance on the table, even if nobody waits there.
    pub queues: Vec<Queue>,
}

/// `entered` is always `arrived + walking`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub struct Counts {
    pub entered: usize,
    pub arrived: usize,
    /// Everybody on the floor, moving or not.
    pub walking: usize,
    /// Due, but with no room to enter yet.
    pub queued: usize,
    /// Those of `walking` who have no route.
    pub cut_off: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Walker {
    /// From 1, in order of entering; never used twice.
    pub id: u32,
    pub at: Point<SiteM>,
    /// Radians, counter-clockwise from +x.
    pub heading: f32,
    /// Metres a second, over the last step.
    pub speed: f32,
    /// What `speed` would be with nobody in the way.
    pub free_speed: f32,
    pub radius: f32,
    pub goal: GoalId,
    pub cut_off: bool,
}

/// The people held outside one entrance.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Queue {
    /// The entrance's centre.
    pub at: Point<SiteM>,
    pub count: usize,
    /// Nobody comes, because none of the entrance's goals is on the table.
    pub lacks_goal: bool,
}

/// Where somebody entered, by its index in the scene's list of that kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Origin {
    Entrance(usize),
    Piece(usize),
    Crowd(usize),
    /// Any of the scene's individuals.
    Person,
}

/// A finished walk.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Trip {
    pub id: u32,
    pub from: Origin,
    pub goal: GoalId,
    pub entered_s: f64,
    pub arrived_s: f64,
}
