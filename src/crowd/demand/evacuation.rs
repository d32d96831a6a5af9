//! What people do when an alarm sounds.

use super::World;
use crate::crowd::ground::Area;
use crate::crowd::person::{Activity, Person};
use crate::crowd::{Origin, Vec2};
use crate::scene::Knowledge;

/// Strangers look round once a second, and know an exit for one from this far.
const LOOK_EVERY_STEPS: u64 = 20;
const SEEN_WITHIN_M: f32 = 30.0;
/// An exit that they see must be this much nearer than the one that they know.
const WORTH_CHANGING_M: f32 = 3.0;

/// Each reacts in their own time from the alarm.
pub fn reacts_at_step(person: &Person, alarm_step: u64) -> u64 {
    alarm_step.max(person.entered_step.into()) + u64::from(person.reaction_steps)
}

/// Until they react they go on with their journey, but do not begin one.
pub fn heeds_alarm(world: &World, person: &mut Person, alarm_step: u64) -> bool {
    if world.step < reacts_at_step(person, alarm_step) {
        return matches!(person.activity, Activity::Delayed { .. });
    }
    let is_news = !std::mem::replace(&mut person.is_evacuating, true);
    let quickest = world.itineraries.evacuations[world.build_of(person)];
    person.route = match world.scene.populations[world.population_of(person)].knows {
        Knowledge::All => quickest,
        Knowledge::WayIn if is_news || world.is_turn_of(person, LOOK_EVERY_STEPS) => {
            let known = if is_news {
                way_in(world, person)
            } else {
                Some(person.route as usize)
            };
            // Whoever finds their way barred asks the others.
            best_in_sight(world, person, known).unwrap_or(quickest)
        }
        Knowledge::WayIn => person.route as usize,
    } as u32;
    // They were facing the goal of a journey that they never began, which must not count against a layout.
    if matches!(person.activity, Activity::Delayed { .. }) {
        let way = world.way(person, person.at);
        person.heading =
            (way.and_then(|way| way.direction.try_normalize())).unwrap_or(person.heading);
    }
    if !matches!(person.activity, Activity::AtGoal { .. }) {
        person.activity = Activity::ToGoal;
    }
    true
}

/// The route to the exit nearest their entrance. Those who were there from the start came by the scene's first.
fn way_in(world: &World, person: &Person) -> Option<usize> {
    let exits = &world.itineraries.exits[world.build_of(person)];
    let entrance = match person.origin {
        Origin::Entrance(index) => index,
        _ => 0,
    };
    let Some((_, door)) = world
        .ground
        .entrances
        .get(entrance)
        .and_then(|copies| copies.first())
    else {
        return exits.first().map(|&(_, route)| route);
    };
    // As the crow flies, or a jam at their own door would send them to another.
    let distances = exits.iter().flat_map(|&(exit, route)| {
        let areas = world.ground.goals[exit.0].iter();
        areas.map(move |area| (apart_m(world, area, door.centre()), route))
    });
    distances
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, route)| route)
}

/// A storey counts for as much as the stair to it.
fn apart_m(world: &World, area: &Area, point: Vec2) -> f32 {
    const METRES_A_METRE_UP: f64 = 6.0;
    let (frame, levels) = (&world.ground.frame, &world.scene.levels);
    let [here, there] = [point, area.centre()].map(|at| levels.sheet.level_at(frame.site(at)));
    let above = match here == there {
        true => point,
        false => frame.local(levels.sheet.folded(frame.site(point)) + levels.sheet.offset(there)),
    };
    let rise_m = (levels[here].elevation_m - levels[there].elevation_m).abs();
    area.nearest(above).distance(above) + (METRES_A_METRE_UP * rise_m) as f32
}

fn best_in_sight(world: &World, person: &Person, known: Option<usize>) -> Option<usize> {
    let sees = |at: Vec2| {
        at.distance(person.at) < SEEN_WITHIN_M
            && world.ground.in_sight(person.at, person.at.lerp(at, 0.98))
    };
    let seen = (world.itineraries.exits[world.build_of(person)].iter())
        .filter(|(exit, _)| {
            world.ground.goals[exit.0]
                .iter()
                .any(|area| sees(area.nearest(person.at)) || sees(area.centre()))
        })
        .map(|&(_, route)| (route, WORTH_CHANGING_M));
    let costs =
        (known.map(|route| (route, 0.0)).into_iter().chain(seen)).filter_map(|(route, doubt)| {
            Some((world.routes.way(route, person.at)?.cost + doubt, route))
        });
    costs
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, route)| route)
}
