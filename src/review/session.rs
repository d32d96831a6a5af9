//! A review that is being held: it is recorded and forecast, and its layouts are written, none of which holds it up.

use anyhow::Result;
use crossbeam_channel::{Receiver, unbounded};
use tracing::{debug, trace};

use super::forecaster::Forecaster;
use super::recording::{Entry, Recorder};
use super::state::Request;
use super::{Command, Handover, Notice, Review, ReviewFolder, View, scene_copy};
use crate::scene::Scene;
use crate::threads::{Worker, yield_to_the_table};

pub struct Session {
    review: Review,
    recorder: Option<Recorder>,
    /// Why the recording has stopped.
    fault: Option<String>,
    forecaster: Forecaster,
    writer: Option<Worker<(String, Box<Scene>)>>,
    written: Receiver<Command>,
    wants_alignment: bool,
}

impl Session {
    /// With a folder, it starts the next part of the recording there.
    pub fn start(review: Review, folder: Option<ReviewFolder>, handover: Handover) -> Result<Self> {
        let recorder = folder
            .as_ref()
            .map(|folder| Recorder::start(folder, &review));
        let (report, written) = unbounded();
        let start_writer = |folder: ReviewFolder| {
            Worker::start("writer", move |layouts: Receiver<(String, Box<Scene>)>| {
                yield_to_the_table();
                for (name, scene) in layouts {
                    let outcome = scene_copy::write_arranged(&scene, &folder.layout(&name));
                    let error = outcome.err().map(|error| format!("{error:#}"));
                    drop(report.send(Command::Written { name, error }));
                }
                Ok(())
            })
        };
        let recorder = recorder.transpose();
        let mut session = Self {
            forecaster: Forecaster::start(review.scene.clone())?,
            review,
            fault: recorder.as_ref().err().map(|error| format!("{error:#}")),
            recorder: recorder.unwrap_or(None),
            writer: folder.map(start_writer).transpose()?,
            written,
            wants_alignment: false,
        };
        session.apply(Command::Resume(Box::new(handover)))?;
        Ok(session)
    }

    pub fn review(&self) -> &Review {
        &self.review
    }

    pub fn view(&self) -> View {
        let mut view = self.review.view();
        view.notices.extend(self.fault.clone().map(Notice::Fault));
        view
    }

    pub fn apply(&mut self, command: Command) -> Result<()> {
        match command {
            Command::Pieces { .. }
            | Command::Clock(_)
            | Command::Forecast(_)
            | Command::Resume(_) => {
                trace!(?command);
            }
            _ => debug!(?command),
        }
        self.review.apply(&command)?;
        self.record(0, Entry::Do(command));
        for request in self.review.requests.drain(..) {
            match (request, &self.writer) {
                (Request::Align, _) => self.wants_alignment = true,
                (Request::Write { name, scene }, Some(writer)) => writer.order((name, scene)),
                (Request::Write { .. }, None) => {}
            }
        }
        Ok(())
    }

    pub fn step(&mut self) {
        self.review.step();
        if self.review.simulation.has_new_routes() {
            self.record(1, Entry::Routes(()));
        }
    }

    /// Takes in what the forecast and the writer have finished.
    pub fn collect(&mut self) -> Result<()> {
        while let Ok(written) = self.written.try_recv() {
            self.apply(written)?;
        }
        match self.forecaster.ask(self.review.order.as_ref()) {
            Some(forecast) => self.apply(Command::Forecast(Box::new(forecast))),
            None => Ok(()),
        }
    }

    /// Notes the real time, and how far the crowd has come. A kill loses only what follows.
    pub fn heartbeat(&mut self, clock_s: f64) -> Result<()> {
        self.apply(Command::Clock(clock_s))?;
        self.record(0, Entry::crowd(&self.review.crowd));
        Ok(())
    }

    /// True once for each time that it was asked for.
    pub fn wants_alignment(&mut self) -> bool {
        std::mem::take(&mut self.wants_alignment)
    }

    pub fn has_failed(&self) -> bool {
        self.forecaster.worker.has_ended() || self.writer.as_ref().is_some_and(Worker::has_ended)
    }

    /// Waits for the layouts that are being written. `hand_on` is called before the slower tidying up.
    pub fn close(mut self, hand_on: impl FnOnce(Handover)) -> Result<()> {
        self.writer.take().map(Worker::stop).transpose()?;
        self.collect()?;
        self.record(0, Entry::crowd(&self.review.crowd));
        hand_on(self.review.handover());
        self.forecaster.stop()
    }

    /// A full disk ends the recording, not the review.
    fn record(&mut self, steps_ago: u64, entry: Entry) {
        let step = self.review.simulation.steps() - steps_ago;
        if let Some(Err(error)) =
            (self.recorder.as_mut()).map(|recorder| recorder.record(step, entry))
        {
            (self.recorder, self.fault) = (None, Some(error.to_string()));
        }
    }
}
