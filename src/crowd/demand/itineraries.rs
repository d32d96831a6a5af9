//! The scene's journeys, each spelt out as the routes that it needs.

use std::ops::Range;

use super::pick;
use crate::crowd::Random;
use crate::crowd::ground::Ground;
use crate::crowd::routing::{Destination, Route};
use crate::scene::{GoalId, Journey, Population, Scene};

/// One journey for one population.
#[derive(Debug)]
pub struct Itinerary {
    pub population: usize,
    /// Of the journey's draws. One draw brings a whole group.
    pub share: f64,
    /// The narrowest gap that they pass.
    pub width: f32,
    /// For each stop on the way, the places that will do, each with its route.
    pub via: Vec<Vec<(usize, usize)>>,
    /// The routes to choose from for the last leg, with their shares.
    pub endings: Vec<(usize, f64)>,
}

#[derive(Debug, Default)]
pub struct Itineraries {
    pub all: Vec<Itinerary>,
    pub routes: Vec<Route>,
    /// So many of `routes` are always needed; the rest only during an alarm.
    pub everyday_routes: usize,
    /// For each width, the route to the quickest goal of all.
    pub evacuations: Vec<usize>,
    pub widths: Vec<f32>,
    /// Each distinct journey, with its part of `all`.
    journeys: Vec<(Journey, Range<usize>)>,
}

impl Itineraries {
    pub fn of(scene: &Scene) -> Self {
        let mut itineraries = Self::default();
        for journey in scene.journeys() {
            if itineraries.of_journey(journey).is_empty() {
                itineraries.add(scene, journey);
            }
        }
        itineraries.everyday_routes = itineraries.routes.len();
        for build in 0..itineraries.widths.len() {
            let destination = Destination::Goals((0..scene.goals.len()).map(GoalId).collect());
            let route = index_in(&mut itineraries.routes, Route { destination, build });
            itineraries.evacuations.push(route);
        }
        itineraries
    }

    /// One for each of the journey's populations.
    pub fn of_journey(&self, journey: &Journey) -> Range<usize> {
        let known = self
            .journeys
            .iter()
            .rev()
            .find(|(known, _)| alike(known, journey));
        known.map_or(0..0, |(_, range)| range.clone())
    }

    pub fn routes_of(&self, journey: &Journey) -> impl Iterator<Item = usize> + '_ {
        self.all[self.of_journey(journey)]
            .iter()
            .flat_map(|itinerary| {
                let stops = itinerary.via.iter().flatten().map(|&(_, route)| route);
                stops.chain(itinerary.endings.iter().map(|&(route, _)| route))
            })
    }

    /// A goal of `route` that is on the table.
    pub fn goal_present(&self, route: usize, ground: &Ground) -> Option<GoalId> {
        let mut areas = self.routes[route].destination.areas(ground);
        areas.next().map(|(goal, _)| GoalId(goal))
    }

    pub fn has_goal(&self, itinerary: usize, ground: &Ground) -> bool {
        let mut endings = self.all[itinerary].endings.iter();
        endings.any(|&(route, _)| self.goal_present(route, ground).is_some())
    }

    /// Draws a last leg from among those whose goal is on the table.
    pub fn pick_ending(
        &self,
        itinerary: usize,
        ground: &Ground,
        random: &mut Random,
    ) -> Option<(usize, GoalId)> {
        let present = self.all[itinerary]
            .endings
            .iter()
            .filter_map(|&(route, share)| {
                Some(((route, self.goal_present(route, ground)?), share))
            });
        pick(present, random)
    }

    fn add(&mut self, scene: &Scene, journey: &Journey) {
        let first = self.all.len();
        for &(population, share) in &journey.populations {
            let width = width_of(&scene.populations[population]);
            let build = index_in(&mut self.widths, width);
            let mut route = |destination| index_in(&mut self.routes, Route { destination, build });
            let via = (journey.via.iter())
                .map(|places| {
                    places
                        .iter()
                        .map(|&stop| (stop, route(Destination::Stop(stop))))
                        .collect()
                })
                .collect();
            let endings = if journey.nearest && !journey.to.is_empty() {
                vec![(route(Destination::Goals(journey.to.clone())), 1.0)]
            } else {
                let goals = journey.to.iter().zip(&journey.shares);
                goals
                    .map(|(&goal, &share)| (route(Destination::Goals(vec![goal])), share))
                    .collect()
            };
            self.all.push(Itinerary {
                population,
                share: share / scene.populations[population].group_size() as f64,
                width,
                via,
                endings,
            });
        }
        self.journeys.push((journey.clone(), first..self.all.len()));
    }
}

/// Whether they differ in nothing but the delay, which may be different for each of a large crowd.
fn alike(a: &Journey, b: &Journey) -> bool {
    (&a.to, &a.shares, a.nearest, &a.via, &a.populations)
        == (&b.to, &b.shares, b.nearest, &b.via, &b.populations)
}

/// The mean body's width to the nearest 0.1 m, so that similar populations share their routes.
/// A little is taken off, so that an opening of just that width is open.
fn width_of(population: &Population) -> f32 {
    ((20.0 * population.radius_m.mean).round().max(4.0) / 10.0 - 0.01) as f32
}

fn index_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter()
        .position(|known| *known == item)
        .unwrap_or_else(|| {
            list.push(item);
            list.len() - 1
        })
}
