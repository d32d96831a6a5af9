//! The crowd at one moment, for drawing and measuring.

use serde::Serialize;

use super::Service;
use super::demand::World;
use super::person::Person;
use super::routing::Destination;
use super::{ConnectorState, Ride};
use crate::geometry::{Point, SiteM};
use crate::scene::ConnectorKind;
use crate::scene::LevelId;
use crate::scene::{GoalId, PlaceId, Sheet};

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Snapshot {
    pub time_s: f64,
    pub counts: Counts,
    /// Sorted by id. Those inside a model are left out.
    pub walkers: Vec<Walker>,
    /// One for each entrance on the table, even if nobody waits there.
    pub queues: Vec<Queue>,
    pub services: Vec<Service>,
    pub connectors: Vec<ConnectorState>,
}

/// `entered` is always `arrived + walking`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Counts {
    pub entered: usize,
    pub arrived: usize,
    /// Everybody on a floor or a connector or inside a model, moving or not.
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
    /// On the sheet of levels.
    pub at: Point<SiteM>,
    pub level: LevelId,
    /// Of their feet.
    pub elevation_m: f32,
    pub ride: Option<Ride>,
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

impl Walker {
    /// Where they are on this level's part of the sheet. Somebody between two levels is on both.
    pub fn on(&self, level: LevelId, sheet: &Sheet) -> Option<Point<SiteM>> {
        match self.ride {
            _ if self.level == level => Some(self.at),
            Some(ride) if ride.other_level == level => {
                Some(self.at - sheet.offset(self.level) + sheet.offset(level))
            }
            _ => None,
        }
    }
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
    /// Index into the scene's populations.
    pub population: usize,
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
    /// They have none because they need a lift, and lifts are not used in an alarm.
    pub awaits_rescue: bool,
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
            awaits_rescue: person.cut_off
                && world.ground.alarm
                && scene.populations[world.population_of(person)].is_step_free()
                && has_idle_lift(world, person),
        }
    }
}

fn has_idle_lift(world: &World, person: &Person) -> bool {
    let (scene, level) = (
        world.scene,
        world
            .scene
            .levels
            .sheet
            .level_at(world.ground.frame.site(person.at)),
    );
    let mut connectors = world
        .ground
        .links
        .iter()
        .map(|link| &scene.connectors[link.id.0]);
    connectors.any(|connector| {
        connector.kind == ConnectorKind::Lift
            && !connector.serves_in_alarm
            && connector.levels.contains(&level)
    })
}

/// The walkers who are in both, on one level: as they were, and as they are.
pub fn strides_between<'a>(
    before: &'a Snapshot,
    after: &'a Snapshot,
) -> impl Iterator<Item = (&'a Walker, &'a Walker)> {
    let mut earlier = &before.walkers[..];
    let step =
        move |walker: &'a Walker| Some((seek(&mut earlier, walker.id, |other| other.id)?, walker));
    after
        .walkers
        .iter()
        .filter_map(step)
        .filter(|(was, is)| was.level == is.level)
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
