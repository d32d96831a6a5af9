//! Routes by travel time, kept up with the models and the jams.

mod chart;
mod congestion;
mod field;
mod gaps;
mod plan;

use std::sync::Arc;

use anyhow::{Context, Result};
use crossbeam_channel::{Receiver, Sender, TryRecvError, bounded};

use super::STEP_S;
use super::ground::{Ground, Lattice};
use super::person::Person;
use chart::Chart;
use congestion::Congestion;
use plan::Request;

pub use plan::{Destination, Route, Routes};

/// Fine enough for a line of links through any gap that a body fits, which takes √2 spacings.
const SPACING_M: f32 = 0.25;
/// Larger floors get a coarser lattice.
const MOST_NODES: usize = 2_000_000;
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
}

/// At most one request is out at a time, and the next is made from the newest layout in the step
/// that takes the answer. So a run depends on the machine only through those steps' numbers.
pub struct Router {
    pub routes: Arc<Routes>,
    /// The step in which `routes` took effect.
    pub since_step: u64,
    wanted: Arc<[Route]>,
    fixed_charts: Arc<[Arc<Chart>]>,
    congestion: Congestion,
    update_every_steps: u64,
    jams_changed: bool,
    worker: Option<Worker>,
}

struct Worker {
    requests: Sender<Request>,
    answers: Receiver<Routes>,
    busy: bool,
}

impl Router {
    pub fn new(ground: &Arc<Ground>, wanted: &[Route], widths: &[f32]) -> Self {
        let lattice = Lattice::covering(ground.frame.size, SPACING_M, MOST_NODES);
        let chart = |&width: &f32| Arc::new(Chart::of_fixed_walls(ground, lattice, width));
        let fixed_charts: Arc<[_]> = widths.iter().map(chart).collect();
        let wanted: Arc<[Route]> = wanted.into();
        let request = Request {
            routes: wanted.clone(),
            fixed_charts: fixed_charts.clone(),
            ground: ground.clone(),
            delays: None,
            previous: None,
        };
        let period_s = (lattice.nodes() * wanted.len())
            .div_ceil(NODES_A_SECOND)
            .max(1);
        Self {
            routes: Arc::new(request.plan(true)),
            since_step: 0,
            wanted,
            fixed_charts,
            congestion: Congestion::new(ground.frame.size, 2.0 * lattice.spacing),
            update_every_steps: (period_s as f64 / STEP_S).round() as u64,
            jams_changed: false,
            worker: None,
        }
    }

    /// The thread ends when the router is dropped.
    pub fn move_to_background(&mut self) -> Result<()> {
        let (requests, inbox) = bounded::<Request>(1);
        let (outbox, answers) = bounded(1);
        let work = move || {
            inbox
                .iter()
                .try_for_each(|request| outbox.send(request.plan(false)).ok())
        };
        std::thread::Builder::new()
            .name("routes".into())
            .spawn(work)
            .context("Cannot start the thread for routes; close other programs")?;
        self.worker = Some(Worker {
            requests,
            answers,
            busy: false,
        });
        Ok(())
    }

    pub fn watch_jams(&mut self, step: u64, people: &[Person]) {
        if step.is_multiple_of(SAMPLE_EVERY_STEPS) {
            self.congestion.sample(people);
        }
        if step.is_multiple_of(self.update_every_steps) {
            let elapsed_s = self.update_every_steps as f64 * STEP_S;
            self.jams_changed |= self.congestion.update(elapsed_s as f32);
        }
    }

    /// Takes routes that are ready, and asks for new ones if anything has changed.
    pub fn keep_up(&mut self, step: u64, ground: &Arc<Ground>) {
        if let Some(worker) = self.worker.as_mut().filter(|worker| worker.busy) {
            match worker.answers.try_recv() {
                Ok(routes) => (self.routes, self.since_step) = (Arc::new(routes), step),
                Err(TryRecvError::Empty) => return,
                Err(TryRecvError::Disconnected) => panic!("the thread for routes has died"),
            }
            worker.busy = false;
        }
        if !std::mem::take(&mut self.jams_changed) && Arc::ptr_eq(ground, &self.routes.ground) {
            return;
        }
        let request = Request {
            routes: self.wanted.clone(),
            fixed_charts: self.fixed_charts.clone(),
            ground: ground.clone(),
            delays: self.congestion.delays.clone(),
            previous: Some(self.routes.clone()),
        };
        match &mut self.worker {
            Some(worker) => {
                // A dead thread is noticed when its answer is due.
                worker.requests.send(request).ok();
                worker.busy = true;
            }
            None => (self.routes, self.since_step) = (Arc::new(request.plan(true)), step),
        }
    }
}
