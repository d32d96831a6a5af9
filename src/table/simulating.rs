//! The simulation thread: fixed steps, paced by the wall clock, and recorded.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError};

use crate::crowd::{Explanation, STEP_S, Simulation, Snapshot, model_names};
use crate::geometry::{Point, SiteM};
use crate::review::{Entry, Recorder, Wishes};
use crate::scene::Layout;
use crate::threads::Offer;

/// Time lost beyond this is not made up: the clock runs slow instead.
const MOST_DEBT: Duration = Duration::from_millis(150);
/// How often the recording notes how far the crowd has come. A kill loses no more.
const HEARTBEAT: Duration = Duration::from_millis(400);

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

pub struct Channels {
    pub layouts: Receiver<Layout>,
    pub stepped: Offer<Stepped>,
    pub walking: Offer<usize>,
}

pub struct Simulate {
    simulation: Simulation,
    channels: Channels,
    recorder: Option<Recorder>,
    fault: Option<String>,
    steps: u64,
    pace: f64,
    layout: Option<Layout>,
    /// Where to look for a walker to explain, and the one found.
    explaining: Option<(Point<SiteM>, u32)>,
}

impl Simulate {
    pub fn new(
        simulation: Simulation,
        channels: Channels,
        recorder: Result<Option<Recorder>>,
    ) -> Self {
        let fault = recorder.as_ref().err().map(|error| format!("{error:#}"));
        Self {
            simulation,
            channels,
            recorder: recorder.unwrap_or(None),
            fault,
            steps: 0,
            pace: 1.0,
            layout: None,
            explaining: None,
        }
    }

    /// `head_start_s` is simulated before anything is shown, once the models are known.
    pub fn run(mut self, orders: Receiver<Order>, head_start_s: f64) -> Result<()> {
        self.take_head_start(head_start_s)?;
        let (mut due, mut last, mut beat, mut slowness) =
            (Instant::now(), Instant::now(), Instant::now(), 1.0);
        loop {
            match orders.recv_deadline(due) {
                Ok(order) => self.obey(order)?,
                Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {
                    // At speed, several steps share one snapshot: the window could not show them all.
                    let steps = (self.pace / 2.0).ceil();
                    let tick_s = if steps == 0.0 {
                        STEP_S
                    } else {
                        STEP_S * steps / self.pace
                    };
                    (0..steps as u32).try_for_each(|_| self.step())?;
                    let (snapshot, now) = (Arc::new(self.simulation.snapshot()), Instant::now());
                    // Capped, so that one hiccup does not pass for a slow machine.
                    slowness += (((now - last).as_secs_f64() / tick_s).min(3.0 * slowness)
                        - slowness)
                        * 0.03;
                    if steps > 0.0 && now - beat >= HEARTBEAT {
                        beat = now;
                        self.record(self.steps, Entry::crowd(&snapshot));
                    }
                    self.publish(snapshot, tick_s * slowness.max(1.0), slowness > 1.2);
                    (due, last) = (
                        (due + Duration::from_secs_f64(tick_s))
                            .max(now.checked_sub(MOST_DEBT).unwrap_or(now)),
                        now,
                    );
                }
            }
        }
        self.record(self.steps, Entry::crowd(&self.simulation.snapshot()));
        Ok(())
    }

    fn take_head_start(&mut self, head_start_s: f64) -> Result<()> {
        // The detector needs a few frames to have looked everywhere.
        let first_layouts = (0..4).map_while(|_| {
            self.channels
                .layouts
                .recv_timeout(Duration::from_millis(500))
                .ok()
        });
        self.place(first_layouts.last().unwrap_or_default())?;
        while self.simulation.time_s() < head_start_s {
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
        if let Ok(layout) = self.channels.layouts.try_recv() {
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

    fn publish(&mut self, snapshot: Arc<Snapshot>, interval_s: f64, too_slow: bool) {
        self.channels.walking.put(snapshot.counts.walking);
        let explained = self.explain(&snapshot);
        self.channels.stepped.put(Stepped {
            snapshot,
            interval: Duration::from_secs_f64(interval_s),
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
