//! The simulation thread: fixed steps, paced by the wall clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::newest::Offer;
use crate::crowd::{STEP_S, Simulation, Snapshot};
use crate::scene::Layout;

/// Time lost beyond this is not made up: the clock runs slow instead.
const MOST_DEBT: Duration = Duration::from_millis(150);

pub enum Order {}

/// The crowd after a step.
#[derive(Clone, Default)]
pub struct Stepped {
    pub snapshot: Arc<Snapshot>,
    /// How long the window should take to get there from the last one.
    pub interval: Duration,
    /// The share of the wanted pace that the machine manages.
    pub keeping_up: f64,
}

pub struct Simulate {
    pub simulation: Simulation,
    /// Simulated before anything is shown, once the models are known.
    pub head_start_s: f64,
    pub layouts: Receiver<Layout>,
    pub stepped: Offer<Stepped>,
    pub walking: Offer<usize>,
}

impl Simulate {
    pub fn run(mut self, orders: Receiver<Order>) -> Result<()> {
        self.take_head_start();
        let step = Duration::from_secs_f64(STEP_S);
        let (mut due, mut last, mut usual_s) = (Instant::now(), Instant::now(), STEP_S);
        while let Err(RecvTimeoutError::Timeout) = orders.recv_deadline(due) {
            if let Ok(layout) = self.layouts.try_recv() {
                self.simulation.set_layout(&layout);
            }
            self.simulation.step();
            let (snapshot, now) = (Arc::new(self.simulation.snapshot()), Instant::now());
            // Capped, so that one hiccup does not pass for a slow machine.
            usual_s += ((now - last).as_secs_f64().min(3.0 * usual_s) - usual_s) * 0.03;
            self.walking.put(snapshot.counts.walking);
            let interval = Duration::from_secs_f64(usual_s.max(STEP_S));
            self.stepped.put(Stepped {
                snapshot,
                interval,
                keeping_up: STEP_S / usual_s,
            });
            (due, last) = (
                (due + step).max(now.checked_sub(MOST_DEBT).unwrap_or(now)),
                now,
            );
        }
        Ok(())
    }

    fn take_head_start(&mut self) {
        // The detector needs a few frames to have looked everywhere.
        let first_layouts =
            (0..4).map_while(|_| self.layouts.recv_timeout(Duration::from_millis(500)).ok());
        self.simulation
            .set_layout(&first_layouts.last().unwrap_or_default());
        while self.simulation.time_s() < self.head_start_s {
            self.simulation.step();
        }
    }
}
