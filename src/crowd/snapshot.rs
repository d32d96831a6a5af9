//! The crowd at one moment, for drawing and measuring.

use serde::Serialize;

use super::Service;
use super::demand::World;
use super::person::Person;
use super::routing::Destination;
use crate::geometry::{Point, SiteM};
use crate::scene::{GoalId, PlaceId};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Snapshot {
    pub time_s: f64,
    pub counts: Counts,
    /// Sorted by id. Those inside a model are left out.
    pub walkers: Vec<Walker>,
    /// One for each entrance on the table, even if nobody waits there.
    pub queues: Vec<Queue>,
    pub services: Vec<Service>,
}

/// `entered` is always `arrived + walking`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub entered: usize,
    pub arrived: usize,
    /// Everybody on the floor or inside a model, moving or not.
    pub walking: usize,
    /// Due, but with no room to enter yet.
    pub queued: usize,
    /// Those of `walking` who have no route.
    pub cut_off: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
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
    /// Stands in a queue or at a stop, waits for their turn, or has not set off.
    pub is_waiting: bool,
    /// Where they queue or are served. Crowding there is judged on the scale for queues.
    pub waits_at: Option<PlaceId>,
}

/// The people held outside one entrance.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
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

/// People who do not get through.
#[derive(Clone, Debug, PartialEq)]
pub struct Stranded {
    /// 0 for a kind of people who would not, if they came.
    pub count: usize,
    /// Index into the scene's populations.
    pub population: usize,
    pub from: Origin,
    /// The name of their next stop or their goal; `None` for whichever of several is quickest.
    pub to: Option<String>,
    pub at: Point<SiteM>,
    /// Otherwise they are only held up.
    pub has_no_route: bool,
}

impl Stranded {
    pub(super) fn of(world: &World, person: &Person, count: usize) -> Self {
        let scene = world.scene;
        Self {
            count,
            population: world.population_of(person),
            from: person.origin,
            to: match &world.itineraries.routes[person.route as usize].destination {
                Destination::Stop(stop) => Some(scene.stops[*stop].name.clone()),
                Destination::Goals(goals) if goals.len() == 1 => {
                    Some(scene.goals[goals[0].0].name.clone())
                }
                Destination::Goals(_) => None,
            },
            at: world.ground.frame.site(person.at),
            has_no_route: person.cut_off,
        }
    }
}

/// The walkers who are in both: as they were, and as they are.
pub fn strides_between<'a>(
    before: &'a Snapshot,
    after: &'a Snapshot,
) -> impl Iterator<Item = (&'a Walker, &'a Walker)> {
    let mut earlier = &before.walkers[..];
    let step =
        move |walker: &'a Walker| Some((seek(&mut earlier, walker.id, |other| other.id)?, walker));
    after.walkers.iter().filter_map(step)
}

/// Finds `id` in a list sorted by id, dropping what comes before it.
pub fn seek<'a, T>(list: &mut &'a [T], id: u32, id_of: impl Fn(&T) -> u32) -> Option<&'a T> {
    while let [first, rest @ ..] = *list
        && id_of(first) < id
    {
        *list = rest;
    }
    list.first().filter(|first| id_of(first) == id)
}
