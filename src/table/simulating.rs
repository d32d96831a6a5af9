//! The simulation thread: fixed steps, paced by the wall clock, and recorded.

use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError};

use super::step_clock::StepClock;
use crate::crowd::{Explanation, STEP_S, Simulation, Snapshot, model_names};
use crate::geometry::{Point, SiteM};
use crate::review::{Entry, Recorder, Wishes};
use crate::scene::Layout;
use crate::threads::{Offer, newest};

pub enum Order {
    Wishes(Wishes),
    NextModel,
    NextFieldSet,
    /// Explain the walker nearest to this place, or stop explaining.
    Explain(Point<SiteM>),
}

/// The crowd after a step.
#[derive(Clone, Default)]
pub struct Stepped {
    pub snapshot: Arc<Snapshot>,
    /// How long the window should take to get there from the last one.
    pub interval: Duration,
    pub too_slow: bool,
    pub model: &'static str,
    pub explained: Option<(u32, Explanation)>,
    pub field_paths: Vec<Vec<Point<SiteM>>>,
    pub fault: Option<String>,
}

/// The other threads' ends of the simulation's channels.
pub struct Ends {
    pub layouts: Offer<Layout>,
    pub stepped: Receiver<Stepped>,
    pub walking: Receiver<usize>,
}

pub struct Simulate {
    simulation: Simulation,
    layouts: Receiver<Layout>,
    stepped: Offer<Stepped>,
    walking: Offer<usize>,
    head_start_s: f64,
    recorder: Option<Recorder>,
    fault: Option<String>,
    steps: u64,
    pace: f64,
    layout: Option<Layout>,
    /// Where to look for a walker to explain, and the one found.
    explaining: Option<(Point<SiteM>, u32)>,
}

impl Simulate {
    /// `head_start_s` is simulated before anything is shown, once the models are known.
    pub fn new(
        simulation: Simulation,
        recorder: Result<Option<Recorder>>,
        head_start_s: f64,
    ) -> (Self, Ends) {
        let (to_crowd, layouts) = newest();
        let (stepped, to_window) = newest();
        let (walking, to_events) = newest();
        let simulate = Self {
            simulation,
            layouts,
            stepped,
            walking,
            fault: recorder.as_ref().err().map(|error| format!("{error:#}")),
            recorder: recorder.unwrap_or(None),
            head_start_s,
            steps: 0,
            pace: 1.0,
            layout: None,
            explaining: None,
        };
        (
            simulate,
            Ends {
                layouts: to_crowd,
                stepped: to_window,
                walking: to_events,
            },
        )
    }

    pub fn run(mut self, orders: Receiver<Order>) -> Result<()> {
        self.take_head_start()?;
        let mut clock = StepClock::new();
        loop {
            match orders.recv_deadline(clock.due) {
                Ok(order) => self.obey(order)?,
                Err(RecvTimeoutError::Timeout) => self.tick(&mut clock)?,
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        self.record(self.steps, Entry::crowd(&self.simulation.snapshot()));
        Ok(())
    }

    fn tick(&mut self, clock: &mut StepClock) -> Result<()> {
        // At speed, several steps share one snapshot: the window could not show them all.
        let steps = (self.pace / 2.0).ceil();
        let is_paused = steps == 0.0;
        let tick_s = if is_paused {
            STEP_S
        } else {
            STEP_S * steps / self.pace
        };
        (0..steps as u32).try_for_each(|_| self.step())?;
        let snapshot = Arc::new(self.simulation.snapshot());
        let interval = clock.ticked(Duration::from_secs_f64(tick_s));
        if !is_paused && clock.beats() {
            self.record(self.steps, Entry::crowd(&snapshot));
        }
        self.publish(snapshot, interval, clock.runs_slow());
        Ok(())
    }

    fn take_head_start(&mut self) -> Result<()> {
        // The detector needs a few frames to have looked everywhere.
        let first_layouts =
            (0..4).map_while(|_| self.layouts.recv_timeout(Duration::from_millis(500)).ok());
        self.place(first_layouts.last().unwrap_or_default())?;
        while self.simulation.time_s() < self.head_start_s {
            self.step()?;
        }
        Ok(())
    }

    fn obey(&mut self, order: Order) -> Result<()> {
        match order {
            Order::Wishes(wishes) => {
                self.pace = wishes.pace;
                self.tell(Entry::controls(&wishes.controls))
            }
            Order::NextModel => {
                let next = model_names()
                    .skip_while(|&name| name != self.simulation.model_name())
                    .nth(1)
                    .or(model_names().next());
                self.tell(Entry::Model(next.unwrap_or_default().to_owned()))
            }
            Order::NextFieldSet => match self.simulation.field_set() {
                Some(set) => self.tell(Entry::FieldSet(
                    (set + 1) % self.simulation.field_sets().len(),
                )),
                None => Ok(()),
            },
            Order::Explain(near) => {
                self.explaining = self.explaining.is_none().then_some((near, 0));
                Ok(())
            }
        }
    }

    fn step(&mut self) -> Result<()> {
        if let Ok(layout) = self.layouts.try_recv() {
            self.place(layout)?;
        }
        self.simulation.step();
        self.steps += 1;
        if self.simulation.routes_since_step() == self.steps {
            self.record(self.steps - 1, Entry::Routes(()));
        }
        Ok(())
    }

    fn place(&mut self, layout: Layout) -> Result<()> {
        if self.layout.as_ref() != Some(&layout) {
            self.tell(Entry::layout(&layout))?;
            self.layout = Some(layout);
        }
        Ok(())
    }

    fn tell(&mut self, entry: Entry) -> Result<()> {
        entry.apply(&mut self.simulation)?;
        self.record(self.steps, entry);
        Ok(())
    }

    /// A full disk ends the recording, not the review.
    fn record(&mut self, step: u64, entry: Entry) {
        if let Some(Err(error)) = self
            .recorder
            .as_mut()
            .map(|recorder| recorder.record(step, entry))
        {
            (self.recorder, self.fault) = (None, Some(error.to_string()));
        }
    }

    fn publish(&mut self, snapshot: Arc<Snapshot>, interval: Duration, too_slow: bool) {
        self.walking.put(snapshot.counts.walking);
        let explained = self.explain(&snapshot);
        self.stepped.put(Stepped {
            snapshot,
            interval,
            too_slow,
            model: self.simulation.model_name(),
            explained,
            field_paths: self.simulation.field_paths(),
            fault: self.fault.clone(),
        });
    }

    /// When the chosen walker has arrived, the next one near the place takes over.
    fn explain(&mut self, crowd: &Snapshot) -> Option<(u32, Explanation)> {
        let (near, id) = self.explaining.as_mut()?;
        if crowd
            .walkers
            .binary_search_by_key(id, |walker| walker.id)
            .is_err()
        {
            *id = crowd
                .walkers
                .iter()
                .min_by(|a, b| a.at.distance_to(*near).total_cmp(&b.at.distance_to(*near)))?
                .id;
        }
        Some((*id, self.simulation.explain(*id)?))
    }
}
