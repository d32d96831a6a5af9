//! Works out every route for one layout and one state of the jams.

use std::sync::Arc;

use rayon::prelude::*;

use super::congestion::Delays;
use super::floor_field::{FloorField, Node, SLOWEST, Way};
use super::nav_grid::{NavGrid, SHY_M};
use super::tolls::Tolls;
use crate::crowd::ground::Hop;
use crate::crowd::ground::{Area, Ground};
use crate::crowd::person::GIVE_M;
use crate::crowd::{Parameters, Vec2};
use crate::scene::GoalId;

/// People under a model walk this much farther to come out where they can go on.
const DEAD_END_M: f32 = 1.0;

#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    /// Whichever is quickest to reach.
    Goals(Vec<GoalId>),
    /// Index into the scene's stops.
    Stop(usize),
}

/// A destination for people of one build.
#[derive(Clone, Debug, PartialEq)]
pub struct Route {
    pub destination: Destination,
    /// Index into the list of builds.
    pub build: usize,
}

/// All that routes depend on, so that the same request gives the same routes on any thread.
pub struct Request {
    pub parameters: Parameters,
    pub routes: Arc<[Route]>,
    /// The rest of `routes` are left out unless there is an alarm.
    pub everyday_routes: usize,
    /// One for each build.
    pub fixed_grids: Arc<[Arc<NavGrid>]>,
    pub ground: Arc<Ground>,
    pub delays: Option<Arc<Delays>>,
    pub tolls: Tolls,
    /// Lends its charts if the ground is the same.
    pub previous: Option<Arc<Routes>>,
}

type Fields = Vec<(u32, FloorField)>;

#[derive(Debug)]
pub struct Routes {
    pub ground: Arc<Ground>,
    grids: Vec<Arc<NavGrid>>,
    /// For each route, one; but for a stop, one for each copy, with its number.
    fields: Vec<Fields>,
    /// For each build, the way out from under the models. Empty if there are none.
    escapes: Arc<[FloorField]>,
}

impl Routes {
    /// To whichever copy of the destination is quickest.
    pub fn way(&self, route: usize, at: Vec2) -> Option<Way> {
        let ways = self
            .fields
            .get(route)?
            .iter()
            .filter_map(|(_, field)| field.way(at));
        ways.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// To one copy of a stop, if there are several.
    #[inline]
    pub fn way_to(&self, route: usize, copy: u32, at: Vec2) -> Option<Way> {
        let field = self.field(route, copy)?;
        field.way(at).or_else(|| self.way_between_gates(field, at))
    }

    /// The first stair, escalator or lift on the way.
    pub fn hop_ahead(&self, route: usize, copy: u32, at: Vec2) -> Option<Hop> {
        self.ground.hops.first()?;
        Some(self.ground.hops[self.field(route, copy)?.hop_ahead(at)?])
    }

    #[inline]
    fn field(&self, route: usize, copy: u32) -> Option<&FloorField> {
        match &self.fields.get(route)?[..] {
            [(_, field)] => Some(field),
            fields => Some(&fields.iter().find(|field| field.0 == copy)?.1),
        }
    }

    /// Two gates may lie so close behind one another that no node is between them.
    #[cold]
    fn way_between_gates(&self, field: &FloorField, at: Vec2) -> Option<Way> {
        let reach = 2.0 * field.spacing();
        let mut near = self
            .ground
            .barriers
            .iter()
            .filter(|barrier| barrier.front.line.distance(at) < reach);
        let forward = near.next().zip(near.next())?.0.front.forward;
        let beyond = |direction: Vec2| {
            let there = at + direction * reach;
            Some(Way {
                direction,
                ..field
                    .way(there)
                    .filter(|_| self.ground.in_sight(at, there))?
            })
        };
        [forward, -forward]
            .into_iter()
            .filter_map(beyond)
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Whether a body of this build can go straight, past no wall, narrow gap or gate.
    pub fn can_pass(&self, build: usize, from: Vec2, to: Vec2) -> bool {
        self.grids[build].can_pass(from, to)
    }

    /// That of the slimmest people, which has the most links.
    pub(super) fn finest_grid(&self) -> Option<&NavGrid> {
        finest(&self.grids)
    }

    /// The way to the nearest spot with room to stand, through models but not through fixed walls.
    pub fn escape(&self, build: usize, at: Vec2) -> Option<Way> {
        self.escapes.get(build)?.way(at)
    }
}

impl Request {
    /// On all cores.
    pub fn plan(self) -> Routes {
        let grids = self.grids();
        let slowness = self.slowness(&grids);
        let field = |route: &Route| self.fields(route, &grids[route.build], &slowness[route.build]);
        let fields = self.needed().par_iter().map(field).collect();
        self.finish(grids, fields)
    }

    /// Keeps off the thread pool, which the steps need, and gives up when no longer `wanted`.
    pub fn plan_alone(self, wanted: impl Fn() -> bool) -> Option<Routes> {
        let grids = self.grids();
        let slowness = self.slowness(&grids);
        let field = |route: &Route| self.fields(route, &grids[route.build], &slowness[route.build]);
        let fields = self
            .needed()
            .iter()
            .map(|route| wanted().then(|| field(route)))
            .collect::<Option<_>>()?;
        Some(self.finish(grids, fields))
    }

    fn needed(&self) -> &[Route] {
        if self.ground.alarm {
            &self.routes
        } else {
            &self.routes[..self.everyday_routes]
        }
    }

    fn previous_on_same_ground(&self) -> Option<&Routes> {
        self.previous
            .as_deref()
            .filter(|routes| Arc::ptr_eq(&routes.ground, &self.ground))
    }

    fn grids(&self) -> Vec<Arc<NavGrid>> {
        match self.previous_on_same_ground() {
            Some(routes) => routes.grids.clone(),
            None if self.ground.pieces.rings.is_empty()
                && self.ground.barriers.is_empty()
                && self.ground.links.is_empty() =>
            {
                self.fixed_grids.to_vec()
            }
            None => (self.fixed_grids.iter())
                .map(|grid| Arc::new(grid.with_pieces(&self.ground)))
                .collect(),
        }
    }

    fn finish(self, grids: Vec<Arc<NavGrid>>, fields: Vec<Fields>) -> Routes {
        let escapes = match self.previous_on_same_ground() {
            Some(routes) => routes.escapes.clone(),
            None if self.ground.pieces.rings.is_empty() => Arc::default(),
            None => (grids.iter().zip(&*self.fixed_grids))
                .map(|(grid, fixed)| escape_field(&self.parameters, grid, fixed, &fields))
                .collect(),
        };
        Routes {
            ground: self.ground,
            grids,
            fields,
            escapes,
        }
    }

    /// For each chart.
    fn slowness(&self, grids: &[Arc<NavGrid>]) -> Vec<Vec<f32>> {
        let delays = self.delays.as_ref().zip(finest(grids));
        let delays = delays.map_or(Vec::new(), |(delays, grid)| {
            delays.spread(&self.parameters, grid)
        });
        let of = |grid: &Arc<NavGrid>| {
            let mut slowness = wall_slowness(&self.parameters, grid);
            for (slowness, delay) in slowness.iter_mut().zip(&delays) {
                *slowness = (*slowness + delay).min(SLOWEST);
            }
            slowness
        };
        grids.iter().map(of).collect()
    }

    fn fields(&self, route: &Route, grid: &Arc<NavGrid>, slowness: &[f32]) -> Fields {
        let tolls = &self.tolls.of_portals(route.build);
        match &route.destination {
            Destination::Stop(stop) => (self.ground.stops[*stop].iter())
                .map(|counter| {
                    (
                        counter.copy,
                        self.field(&[(0, &counter.area, 0.0)], grid, slowness, tolls),
                    )
                })
                .collect(),
            Destination::Goals(goals) => {
                let toll = |goal: &GoalId| self.tolls.goals[goal.0];
                // Only the differences count.
                let least = goals.iter().map(toll).fold(f32::INFINITY, f32::min);
                let ends: Vec<_> = (goals.iter().filter(|goal| toll(goal).is_finite()))
                    .flat_map(|goal| {
                        self.ground.goals[goal.0]
                            .iter()
                            .map(move |area| (goal.0, area, toll(goal) - least))
                    })
                    .collect();
                vec![(0, self.field(&ends, grid, slowness, tolls))]
            }
        }
    }

    /// `ends` are areas, each with its label and its toll.
    fn field(
        &self,
        ends: &[(usize, &Area, f32)],
        grid: &Arc<NavGrid>,
        slowness: &[f32],
        tolls: &[f32],
    ) -> FloorField {
        let lattice = &grid.lattice;
        let reach = 1.5 * lattice.spacing;
        let (mut nodes, mut front) = (vec![Node::UNREACHED; lattice.nodes()], Vec::new());
        for &(label, area, toll) in ends {
            for row in lattice.rows_between(area.low.y - reach, area.high.y + reach) {
                for column in lattice.columns_between(area.low.x - reach, area.high.x + reach) {
                    let (node, at) = (row * lattice.columns + column, lattice.at(column, row));
                    let offset = area.nearest(at) - at;
                    let cost = toll + offset.length() * slowness[node];
                    if offset.length() <= reach
                        && cost < nodes[node].cost
                        && grid.is_open(node)
                        && grid.can_pass(at, at + offset * 0.98)
                        && (grid.clearance[node] >= grid.width / 2.0 + SHY_M
                            || self
                                .ground
                                .can_walk_into(at, grid.width / 2.0 - GIVE_M, area))
                    {
                        nodes[node] = Node::new(cost, offset, label as u16);
                        front.push(node as u32);
                    }
                }
            }
        }
        FloorField::march(grid.clone(), slowness, nodes, &front, tolls)
    }
}

fn finest(grids: &[Arc<NavGrid>]) -> Option<&NavGrid> {
    grids
        .iter()
        .map(Arc::as_ref)
        .min_by(|a, b| a.width.total_cmp(&b.width))
}

/// People keep off walls, and so round corners in a curve.
fn wall_slowness(p: &Parameters, grid: &NavGrid) -> Vec<f32> {
    let shy = grid.width / 2.0 + SHY_M;
    let slowness = |clearance: &f32| 1.0 + p.wall_slowness * (1.0 - clearance / shy).powi(3);
    grid.clearance.iter().map(slowness).collect()
}

fn escape_field(
    p: &Parameters,
    grid: &NavGrid,
    fixed: &Arc<NavGrid>,
    fields: &[Fields],
) -> FloorField {
    let count = grid.lattice.nodes();
    let has_room = |node: usize| grid.is_open(node) && grid.clearance[node] >= 0.45 * grid.width;
    let (mut nodes, mut front) = (vec![Node::UNREACHED; count], Vec::new());
    for node in (0..count).filter(|&node| has_room(node)) {
        let leads_on = fields
            .iter()
            .flatten()
            .any(|(_, field)| field.reaches(node));
        nodes[node] = Node::new(if leads_on { 0.0 } else { DEAD_END_M }, Vec2::ZERO, 0);
        if grid.clearance[node] < grid.width / 2.0 + SHY_M || grid.flags[node] != 0 {
            front.push(node as u32);
        }
    }
    FloorField::march(fixed.clone(), &wall_slowness(p, fixed), nodes, &front, &[])
}
