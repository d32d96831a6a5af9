//! How much farther it is for those who cannot take steps.

use std::sync::Arc;

use anyhow::Result;

use super::{Settings, Simulation};
use crate::crowd::checks::open_spots;
use crate::crowd::demand::World;
use crate::crowd::ground::Area;
use crate::crowd::routing::Destination;
use crate::crowd::{Origin, Vec2};
use crate::scene::{GoalId, Journey, Structure};

const STRIDE_M: f32 = 0.2;
/// A route that is not done by then goes round in circles.
const MOST_STRIDES: usize = 200_000;
/// From this near, a route has got to a connector or to its end.
const THERE_M: f32 = 0.7;

/// One journey of one population, through the empty building.
#[derive(Clone, Debug)]
pub struct Detour {
    pub from: Origin,
    pub population: usize,
    /// The one that they end at.
    pub goal: GoalId,
    /// In plan.
    pub metres: f64,
    /// If they could take stairs and escalators.
    pub direct_m: f64,
    /// The connectors that they take, by index.
    pub by: Vec<usize>,
}

impl Simulation {
    /// Of every journey that needs a step-free way, and has one.
    pub fn detours(&self) -> Result<Vec<Detour>> {
        let is_step_free = |population: usize| self.scene.populations[population].is_step_free();
        if self.scene.connectors.is_empty()
            || !self
                .itineraries
                .all
                .iter()
                .any(|itinerary| is_step_free(itinerary.population))
        {
            return Ok(Vec::new());
        }
        let mut scene = self
            .scene
            .arranged(self.layout.clone(), self.scene.preset.clone());
        for population in &mut Arc::make_mut(&mut scene.site).populations {
            population.step_free = None;
        }
        let unbound = Self::new(&scene, Settings::seeded(self.seed))?;
        let (ours, theirs, mut detours) = (world!(self), world!(unbound), Vec::new());
        for (from, start, journey) in self.starts() {
            for &(population, _) in journey
                .populations
                .iter()
                .filter(|&&(population, _)| is_step_free(population))
            {
                let trace =
                    |world: &World, ending| trace(world, from, start, journey, population, ending);
                for ending in 0..journey.to.len() {
                    let both = trace(&ours, ending).zip(trace(&theirs, ending));
                    detours.extend(both.map(|(own, direct)| Detour {
                        direct_m: direct.metres,
                        ..own
                    }));
                }
            }
        }
        Ok(detours)
    }

    fn starts(&self) -> Vec<(Origin, Vec2, &Journey)> {
        let (scene, ground) = (&self.scene, &*self.ground);
        let middle = |area: &Area| {
            open_spots(ground, area).min_by_key(|spot| spot.distance(area.centre()).to_bits())
        };
        let entrances = (scene.entrances.iter().zip(&ground.entrances).enumerate()).filter_map(
            |(index, (entrance, copies))| {
                Some((
                    Origin::Entrance(index),
                    middle(&copies.first()?.1)?,
                    &entrance.arrivals.journey,
                ))
            },
        );
        let crowds = (scene.crowds.iter().enumerate()).filter_map(|(index, crowd)| {
            Some((
                Origin::Crowd(index),
                middle(&ground.frame.area(&crowd.outline))?,
                &crowd.journey,
            ))
        });
        let people = scene.people.iter().map(|person| {
            (
                Origin::Person,
                ground.frame.local(person.at),
                &person.journey,
            )
        });
        entrances.chain(crowds).chain(people).collect()
    }
}

/// By way of the stops that most people make, in the order in which they are listed.
fn trace(
    world: &World,
    from: Origin,
    mut at: Vec2,
    journey: &Journey,
    population: usize,
    ending: usize,
) -> Option<Detour> {
    let mut itineraries = world.itineraries.all[world.itineraries.of_journey(journey)].iter();
    let itinerary = itineraries.find(|itinerary| itinerary.population == population)?;
    let mut walk = Detour {
        from,
        population,
        goal: GoalId(0),
        metres: 0.0,
        direct_m: 0.0,
        by: Vec::new(),
    };
    for places in itinerary
        .via
        .iter()
        .filter(|places| world.scene.stops[places[0].0].share >= 0.5)
    {
        let copies = places.iter().flat_map(|&(stop, route)| {
            world.ground.stops[stop]
                .iter()
                .map(move |counter| (route, counter.copy))
        });
        let costs = copies.filter_map(|(route, copy)| {
            Some((world.routes.way_to(route, copy, at)?.cost, route, copy))
        });
        if let Some((_, route, copy)) = costs.min_by(|a, b| a.0.total_cmp(&b.0)) {
            at = follow(world, route, copy, at, &mut walk)?;
        }
    }
    follow(world, itinerary.endings.get(ending)?.0, 0, at, &mut walk).map(|_| walk)
}

/// Gives where the route ends.
fn follow(world: &World, route: usize, copy: u32, mut at: Vec2, walk: &mut Detour) -> Option<Vec2> {
    for _ in 0..MOST_STRIDES {
        let way = world.routes.way_to(route, copy, at)?;
        if let Destination::Goals(_) = world.itineraries.routes[route].destination {
            walk.goal = GoalId(way.label.into());
        }
        let hop = world.routes.hop_ahead(route, copy, at);
        if hop.is_none() && (way.cost < THERE_M || way.direction == Vec2::ZERO) {
            return Some(at);
        }
        if let Some((hop, link)) = hop.and_then(|hop| Some((hop, world.ground.link(hop.link)?))) {
            let (entry, exit) = (&link.mouths[hop.from], &link.mouths[hop.to]);
            if let Some(lane) = (0..entry.lanes()).find(|&lane| {
                entry
                    .spot(lane)
                    .is_some_and(|spot| spot.distance(at) < THERE_M)
            }) {
                let aboard_m = match &world.scene.connectors[hop.link.0].structure {
                    Structure::Flight(flight, _) => flight.length_m(),
                    Structure::Lift(lift) => lift.shaft.signed_area().sqrt(),
                };
                walk.metres += aboard_m + f64::from(2.0 * THERE_M);
                walk.by
                    .extend(Some(hop.link.0).filter(|link| !walk.by.contains(link)));
                at = exit.spot_near(lane)?.1;
                continue;
            }
        }
        let next = world.ground.slide(at, way.direction * STRIDE_M, 0.1, false);
        walk.metres += f64::from(std::mem::replace(&mut at, next).distance(next));
    }
    None
}
