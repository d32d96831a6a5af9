//! Draws a person from a population.

use std::ops::{Range, RangeInclusive};

use rand::RngExt;
use rand_distr::StandardNormal;

use super::{World, pick};
use crate::crowd::person::{Activity, GIVE_M, Person};
use crate::crowd::routing::Destination;
use crate::crowd::{Origin, Random, Vec2};
use crate::scene::{GoalId, RADII, SPEEDS, Seconds, Spread};

/// Draws farther than this from the mean, in standard deviations, are made again.
const FARTHEST: f64 = 2.5;

/// Somebody on one of `itineraries`, with no id and no place yet.
pub fn draw(
    world: &World,
    itineraries: Range<usize>,
    delay: Seconds,
    random: &mut Random,
) -> Person {
    let shares = itineraries
        .clone()
        .map(|index| (index, world.itineraries.all[index].share));
    let index = pick(shares, random).unwrap_or(itineraries.start);
    let itinerary = &world.itineraries.all[index];
    let population = &world.scene.populations[itinerary.population];
    let ending = world.itineraries.pick_ending(index, world.ground, random);
    let (route, goal) = ending.unwrap_or_else(|| absent_ending(world, index));
    let radius = draw_within(population.radius_m, RADII, random);
    let reaction_steps = world.step_after(delay, random) - world.step as u32;
    Person {
        id: 0,
        at: Vec2::ZERO,
        velocity: Vec2::ZERO,
        heading: Vec2::new(1.0, 0.0),
        radius,
        wall_radius: radius.min(itinerary.width / 2.0 - GIVE_M),
        free_speed: draw_within(population.speed, SPEEDS, random),
        memory: [0.0; 5],
        wanted: Vec2::new(1.0, 0.0),
        wanted_speed: 0.0,
        cost: f32::INFINITY,
        waypoint: (Vec2::ZERO, u32::MAX),
        cut_off: false,
        is_wedged: false,
        displaced: false,
        itinerary: index as u32,
        leg: 0,
        visited: 0,
        copy: 0,
        rank: 0,
        is_evacuating: false,
        is_boarding: false,
        route: itinerary.via.first().map_or(route, |places| places[0].1) as u32,
        last_route: route as u32,
        goal,
        origin: Origin::Person,
        entered_step: 0,
        luck: random.random(),
        reaction_steps,
        attractions_seen: 0,
        // Counted from entering.
        activity: Activity::Delayed {
            until_step: reaction_steps,
        },
    }
}

/// A goal to wait for, when none is on the table.
fn absent_ending(world: &World, itinerary: usize) -> (usize, GoalId) {
    let (route, _) = world.itineraries.all[itinerary].endings[0];
    match &world.itineraries.routes[route].destination {
        Destination::Goals(goals) => (route, goals[0]),
        Destination::Stop(_) => unreachable!("journeys end at goals"),
    }
}

fn draw_within(spread: Spread, range: RangeInclusive<f64>, random: &mut Random) -> f32 {
    loop {
        let deviations: f64 = random.sample(StandardNormal);
        let value = spread.mean + deviations * spread.deviation;
        if deviations.abs() <= FARTHEST && range.contains(&value) {
            return value as f32;
        }
    }
}
