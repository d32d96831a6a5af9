//! Routes by travel time, kept up with the models and the jams.

mod congestion;
mod floor_field;
mod gaps;
mod hops;
mod nav_grid;
mod plan;
mod tolls;
mod worker;

use std::sync::Arc;

use anyhow::Result;

use super::demand::Itineraries;
use super::ground::{Ground, Lattice, scattered};
use super::person::Person;
use super::turns::Turns;
use super::{Parameters, STEP_S, steps_in};
use crate::scene::Scene;
use congestion::Congestion;
use nav_grid::NavGrid;
use plan::Request;
use worker::{Ticket, Worker};

pub use floor_field::Way;
pub use hops::{Build, CLIMBERS, Mobility, toll_of};
pub use plan::{Destination, Route, Routes};
pub use tolls::{METRES_A_SECOND, Tolls};

/// Fine enough for a line of links through any gap that a body fits, which takes √2 spacings.
const SPACING_M: f32 = 0.25;
/// Larger floors get a coarser lattice.
const MOST_NODES: usize = 2_000_000;
/// So do those with very many routes, which take 8 bytes a node.
const MOST_NODES_IN_ALL: usize = 30_000_000;
const SAMPLE_EVERY_STEPS: u64 = 5;
/// Jams are looked at once a second, or as often as marching this many nodes a second allows.
const NODES_A_SECOND: usize = 400_000;

/// Where new routes are worked out.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Routing {
    /// Within the step, so that a run can be repeated exactly.
    #[default]
    Inline,
    /// On a thread of their own. People follow the old routes meanwhile.
    Background,
    /// Repeats a `Background` run: routes wait for [`super::Simulation::adopt_routes`].
    Replayed,
}

/// At most one request is out at a time, and the next is made from the newest layout in the step
/// that takes the answer. So a run depends on the machine only through those steps' numbers.
pub struct Router {
    pub routes: Arc<Routes>,
    /// The step in which `routes` took effect.
    pub since_step: u64,
    parameters: Parameters,
    wanted: Arc<[Route]>,
    fixed_grids: Arc<[Arc<NavGrid>]>,
    congestion: Congestion,
    update_every_steps: u64,
    jams_changed: bool,
    tolls_change: bool,
    everyday_routes: usize,
    planner: Planner,
    /// The request that is out, and the ground that it is for.
    pending: Option<(Pending, Arc<Ground>)>,
}

enum Planner {
    Inline,
    Background(Worker),
    Replayed { adopt_next: bool },
}

enum Pending {
    Out(Ticket),
    Held(Box<Request>),
}

impl Router {
    /// Each seed lays the lattice a little differently. So where its nodes happen to fall in a doorway
    /// is chance like any other: it averages out over seeds, and widens their interval.
    pub fn new(
        scene: &Scene,
        ground: &Arc<Ground>,
        itineraries: &Itineraries,
        parameters: Parameters,
        seed: u64,
    ) -> Self {
        let (wanted, everyday_routes) = (&itineraries.routes[..], itineraries.everyday_routes);
        let most_nodes = MOST_NODES.min(MOST_NODES_IN_ALL / wanted.len().max(1));
        let lattice =
            Lattice::covering(ground.frame.size, SPACING_M, most_nodes).shifted(scattered(seed));
        let grid = |build: &Build| Arc::new(NavGrid::of_fixed_walls(ground, lattice, build.width));
        let fixed_grids: Arc<[_]> = itineraries.builds.iter().map(grid).collect();
        let wanted: Arc<[Route]> = wanted.into();
        let request = Request {
            parameters,
            routes: wanted.clone(),
            everyday_routes,
            fixed_grids: fixed_grids.clone(),
            ground: ground.clone(),
            delays: None,
            tolls: Tolls::at(0.0, scene, ground, &itineraries.builds, |_| 0.0, |_| 0.0),
            previous: None,
        };
        let period_s = (lattice.nodes() * everyday_routes)
            .div_ceil(NODES_A_SECOND)
            .max(1);
        Self {
            routes: Arc::new(request.plan()),
            since_step: 0,
            parameters,
            wanted,
            fixed_grids,
            congestion: Congestion::new(lattice.nodes()),
            update_every_steps: steps_in(period_s as f64),
            jams_changed: false,
            tolls_change: Tolls::change_in(scene),
            everyday_routes,
            planner: Planner::Inline,
            pending: None,
        }
    }

    /// Takes the routes of `new`, and works out later ones as before.
    pub fn replace_with(&mut self, new: Self) {
        self.planner = std::mem::replace(self, new).planner;
    }

    pub fn switch_to(&mut self, routing: Routing) -> Result<()> {
        self.planner = match routing {
            Routing::Inline => Planner::Inline,
            Routing::Background => Planner::Background(Worker::start()?),
            Routing::Replayed => Planner::Replayed { adopt_next: false },
        };
        Ok(())
    }

    pub fn adopt_next(&mut self) {
        if let Planner::Replayed { adopt_next } = &mut self.planner {
            *adopt_next = true;
        }
    }

    /// An inline copy, which does for itself whatever request is out.
    pub fn fork(&self) -> Self {
        Self {
            routes: self.routes.clone(),
            wanted: self.wanted.clone(),
            fixed_grids: self.fixed_grids.clone(),
            congestion: self.congestion.clone(),
            jams_changed: self.jams_changed || self.pending.is_some(),
            planner: Planner::Inline,
            pending: None,
            ..*self
        }
    }

    fn answer(&mut self, pending: Pending) -> Result<Routes, Pending> {
        let adopts = match &mut self.planner {
            Planner::Replayed { adopt_next } => std::mem::take(adopt_next),
            _ => false,
        };
        match pending {
            Pending::Out(ticket) => ticket.ready().ok_or(Pending::Out(ticket)),
            Pending::Held(request) if adopts => Ok(request.plan()),
            held => Err(held),
        }
    }

    pub fn watch_jams(
        &mut self,
        step: u64,
        people: &[Person],
        turns: &Turns,
        foresees_knots: bool,
    ) {
        let (parameters, Some(grid)) = (&self.parameters, self.routes.finest_grid()) else {
            return;
        };
        if step.is_multiple_of(SAMPLE_EVERY_STEPS) {
            self.congestion.sample(parameters, grid, people, turns);
        }
        if step.is_multiple_of(self.update_every_steps) {
            self.jams_changed |= self.tolls_change;
            let elapsed_s = self.update_every_steps as f64 * STEP_S;
            let foreseen = if foresees_knots { people } else { &[] };
            self.jams_changed |=
                self.congestion
                    .update(parameters, grid, foreseen, elapsed_s as f32);
        }
    }

    /// Takes routes that are ready, and asks for new ones if anything has changed.
    pub fn keep_up(&mut self, step: u64, ground: &Arc<Ground>, tolls: impl FnOnce() -> Tolls) {
        if let Some((pending, asked_for)) = self.pending.take() {
            // A move cuts short a request that is only about jams, but never one about an earlier
            // move: a hand that keeps dragging would get no routes at all.
            let outdated =
                Arc::ptr_eq(&asked_for, &self.routes.ground) && !Arc::ptr_eq(&asked_for, ground);
            match self.answer(pending) {
                Ok(routes) => (self.routes, self.since_step) = (Arc::new(routes), step),
                Err(_) if outdated => {}
                Err(pending) => {
                    self.pending = Some((pending, asked_for));
                    return;
                }
            }
        }
        if !std::mem::take(&mut self.jams_changed) && Arc::ptr_eq(ground, &self.routes.ground) {
            return;
        }
        let request = Request {
            parameters: self.parameters,
            routes: self.wanted.clone(),
            everyday_routes: self.everyday_routes,
            fixed_grids: self.fixed_grids.clone(),
            ground: ground.clone(),
            delays: self.congestion.delays.clone(),
            tolls: tolls(),
            previous: Some(self.routes.clone()),
        };
        match &mut self.planner {
            Planner::Inline => (self.routes, self.since_step) = (Arc::new(request.plan()), step),
            // The recorded run had them in the very step that asked for them.
            Planner::Replayed { adopt_next } if *adopt_next => {
                *adopt_next = false;
                (self.routes, self.since_step) = (Arc::new(request.plan()), step);
            }
            Planner::Background(worker) => {
                self.pending = Some((Pending::Out(worker.ask(request)), ground.clone()))
            }
            Planner::Replayed { .. } => {
                self.pending = Some((Pending::Held(Box::new(request)), ground.clone()))
            }
        }
    }
}
