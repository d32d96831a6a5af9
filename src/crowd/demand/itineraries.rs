//! The scene's journeys, each spelt out as the routes that it needs.

use std::ops::Range;

use super::pick;
use crate::crowd::Random;
use crate::crowd::ground::Ground;
use crate::crowd::routing::{Build, CLIMBERS, Mobility};
use crate::crowd::routing::{Destination, Route};
use crate::scene::ConnectorKind;
use crate::scene::{GoalId, Journey, Knowledge, Population, Scene};

/// One journey for one population.
#[derive(Clone, Debug)]
pub struct Itinerary {
    pub population: usize,
    /// Of the journey's draws. One draw brings a whole group.
    pub share: f64,
    /// The narrowest gap that they pass.
    pub width: f32,
    /// Index into [`Itineraries::builds`].
    pub build: usize,
    /// For each stop on the way, the places that will do, each with its route.
    pub via: Vec<Vec<(usize, usize)>>,
    pub any_order: bool,
    /// The routes to choose from for the last leg, with their shares.
    pub endings: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, Default)]
pub struct Itineraries {
    pub all: Vec<Itinerary>,
    pub routes: Vec<Route>,
    /// So many of `routes` are always needed; the rest only during an alarm.
    pub everyday_routes: usize,
    /// For each build, the route to the quickest exit.
    pub evacuations: Vec<usize>,
    /// For each build that strangers have, the route to each exit.
    pub exits: Vec<Vec<(GoalId, usize)>>,
    pub builds: Vec<Build>,
    /// Each distinct journey, with its part of `all`.
    journeys: Vec<(Journey, Range<usize>)>,
}

impl Itineraries {
    pub fn of(scene: &Scene) -> Self {
        Self::default().extended(scene)
    }

    /// For a scene that has gained places. All that people on the floor follow keeps its number.
    pub fn extended(&self, scene: &Scene) -> Self {
        let mut itineraries = Self {
            evacuations: Vec::new(),
            exits: Vec::new(),
            ..self.clone()
        };
        for journey in scene.journeys() {
            if itineraries.of_journey(journey).is_empty() {
                itineraries.add(scene, journey);
            }
        }
        if itineraries.all.len() > self.all.len() {
            itineraries.everyday_routes = itineraries.routes.len();
        }
        let exits = || {
            (0..scene.goals.len())
                .filter(|&goal| scene.goals[goal].is_exit)
                .map(GoalId)
        };
        for build in 0..itineraries.builds.len() {
            let mut route = |goals| {
                index_in(
                    &mut itineraries.routes,
                    Route {
                        destination: Destination::Goals(goals),
                        build,
                    },
                )
            };
            itineraries.evacuations.push(route(exits().collect()));
            let has_strangers = (itineraries.all.iter()).any(|itinerary| {
                itinerary.build == build
                    && scene.populations[itinerary.population].knows == Knowledge::WayIn
            });
            let each = exits()
                .filter(|_| has_strangers)
                .map(|exit| (exit, route(vec![exit])));
            itineraries.exits.push(each.collect());
        }
        itineraries
    }

    /// One for each of the journey's populations, and each mobility in that.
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
        let Destination::Goals(goals) = &self.routes[route].destination else {
            return None;
        };
        goals
            .iter()
            .copied()
            .find(|goal| !ground.goals[goal.0].is_empty())
    }

    pub fn is_present(&self, route: usize, ground: &Ground) -> bool {
        match self.routes[route].destination {
            Destination::Stop(stop) => !ground.stops[stop].is_empty(),
            Destination::Goals(_) => self.goal_present(route, ground).is_some(),
        }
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
        let kinds = journey.populations.iter().flat_map(|&(population, share)| {
            let mobilities = mobilities(scene, &scene.populations[population]).into_iter();
            mobilities.map(move |(mobility, part)| (population, mobility, share * part))
        });
        for (population, mobility, share) in kinds {
            let width = width_of(&scene.populations[population]);
            let build = index_in(&mut self.builds, Build { width, mobility });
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
                build,
                via,
                any_order: journey.any_order,
                endings,
            });
        }
        self.journeys.push((journey.clone(), first..self.all.len()));
    }
}

/// Whether they differ in nothing but the delay, which may be different for each of a large crowd.
fn alike(a: &Journey, b: &Journey) -> bool {
    (
        &a.to,
        &a.shares,
        a.nearest,
        a.any_order,
        &a.via,
        &a.populations,
    ) == (
        &b.to,
        &b.shares,
        b.nearest,
        b.any_order,
        &b.via,
        &b.populations,
    )
}

/// With their shares. Each needs routes of its own, so there are no more than make a difference.
fn mobilities(scene: &Scene, population: &Population) -> Vec<(Mobility, f64)> {
    let has = |kind| {
        scene
            .connectors
            .iter()
            .any(|connector| connector.kind == kind)
    };
    match population.is_step_free() {
        true if !scene.connectors.is_empty() => vec![(Mobility::StepFree, 1.0)],
        false if has(ConnectorKind::Stair) && has(ConnectorKind::Escalator) => {
            vec![
                (Mobility::Usual, 1.0 - CLIMBERS),
                (Mobility::Climber, CLIMBERS),
            ]
        }
        _ => vec![(Mobility::Usual, 1.0)],
    }
}

/// A little is taken off, so that an opening of just that width is open.
fn width_of(population: &Population) -> f32 {
    (population.narrowest_gap_m() - 0.01) as f32
}

fn index_in<T: PartialEq>(list: &mut Vec<T>, item: T) -> usize {
    list.iter()
        .position(|known| *known == item)
        .unwrap_or_else(|| {
            list.push(item);
            list.len() - 1
        })
}
