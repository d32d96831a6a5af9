//! The review's thread: commands as they come, and fixed steps paced by the wall clock.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender, select_biased};

use super::publishing::Seen;
use super::step_clock::StepClock;
use crate::crowd::STEP_S;
use crate::review::{Command, Handover, Session, View};
use crate::scene::Form;
use crate::threads::{NewestSender, Stages};

pub enum ReviewOrder {
    Do(Command),
    /// End, and pass the tokens and saved layouts to the review of the edited scene.
    HandOn(Sender<Handover>),
}

/// A view, and how the thread is getting on.
#[derive(Clone, Default)]
pub struct Published {
    pub view: Arc<View>,
    /// How long the window should take to get to this crowd from the last one.
    pub interval: Duration,
    pub too_slow: bool,
    /// How often an alignment has been asked for.
    pub alignments: usize,
    /// Of the last step.
    pub stages: Stages,
}

pub struct Channels {
    pub pieces: Receiver<Seen>,
    pub to_window: NewestSender<Published>,
    pub to_backdrop: NewestSender<Arc<View>>,
    /// How many are on the floor, for `--events`.
    pub to_camera: NewestSender<usize>,
}

pub struct ReviewThread {
    session: Session,
    channels: Channels,
    clock: StepClock,
    start: Instant,
    published: Published,
    /// As the camera last had them.
    forms: Vec<(u32, Form)>,
}

impl ReviewThread {
    pub fn new(session: Session, channels: Channels) -> Self {
        Self {
            session,
            channels,
            clock: StepClock::new(),
            start: Instant::now(),
            published: Published::default(),
            forms: Vec::new(),
        }
    }

    /// `head_start_s` is simulated before anybody is shown, once the pieces are known.
    pub fn run(mut self, orders: &Receiver<ReviewOrder>, head_start_s: f64) -> Result<()> {
        self.take_head_start(head_start_s)?;
        let mut heir = None;
        while heir.is_none() && !self.session.has_failed() {
            let wait = self.clock.due.saturating_duration_since(Instant::now());
            select_biased! {
                recv(orders) -> order => match order {
                    Ok(ReviewOrder::Do(command)) => self.session.apply(command)?,
                    Ok(ReviewOrder::HandOn(next)) => heir = Some(next),
                    Err(_) => break,
                },
                recv(self.channels.pieces) -> pieces => match pieces {
                    Ok(pieces) => self.place(&pieces)?,
                    Err(_) => self.channels.pieces = crossbeam_channel::never(),
                },
                default(wait) => {}
            }
            if Instant::now() >= self.clock.due {
                self.tick()?;
            }
            self.publish();
        }
        self.session.close(|handover| {
            if let Some(next) = heir {
                next.send(handover).ok();
            }
        })
    }

    fn take_head_start(&mut self, head_start_s: f64) -> Result<()> {
        // The detector needs a few frames to have looked everywhere.
        let wait = Duration::from_millis(500);
        let frames = (0..4).map_while(|_| self.channels.pieces.recv_timeout(wait).ok());
        self.place(&frames.last().unwrap_or_default())?;
        while self.session.review().simulation().time_s() < head_start_s {
            self.session.step();
        }
        (self.clock, self.start) = (StepClock::new(), Instant::now());
        Ok(())
    }

    fn place(&mut self, (pieces, forms): &Seen) -> Result<()> {
        let known = std::mem::replace(&mut self.forms, forms.clone());
        for (marker, form) in forms.iter().filter(|new| !known.contains(new)) {
            self.session
                .apply(Command::Measured(*marker, form.clone()))?;
        }
        for &(marker, _) in (known.iter()).filter(|old| forms.iter().all(|new| new.0 != old.0)) {
            self.session.apply(Command::Unmeasured(marker))?;
        }
        let change = self.session.review().change_to(pieces);
        change.map_or(Ok(()), |command| self.session.apply(command))
    }

    fn tick(&mut self) -> Result<()> {
        // At speed, several steps share one view: the window could not show them all.
        let pace = self.session.review().pace();
        let steps = (pace / 2.0).ceil();
        let tick_s = STEP_S * if steps == 0.0 { 1.0 } else { steps / pace };
        (0..steps as u32).for_each(|_| self.session.step());
        self.session.collect()?;
        self.published.interval = self.clock.ticked(Duration::from_secs_f64(tick_s));
        self.published.too_slow = self.clock.runs_slow();
        self.published.stages = self.session.review().simulation().stages().clone();
        if self.clock.beats() {
            self.session.heartbeat(self.start.elapsed().as_secs_f64())?;
        }
        Ok(())
    }

    fn publish(&mut self) {
        let view = Arc::new(self.session.view());
        self.channels.to_camera.put(view.crowd.counts.walking);
        self.channels.to_backdrop.put(view.clone());
        self.published.view = view;
        self.published.alignments += usize::from(self.session.wants_alignment());
        self.channels.to_window.put(self.published.clone());
    }
}
