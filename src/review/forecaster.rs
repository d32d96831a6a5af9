//! Keeps a forecast of the layout on the table, on a thread that gives way to everything else.

use anyhow::Result;
use crossbeam_channel::{Receiver, Sender, unbounded};

use super::forecast::{Forecast, Question, refine};
use crate::analysis::comparison::{RunObserver, SEEDS, Trial};
use crate::scene::Scene;
use crate::threads::{Worker, yield_to_the_table};

/// The runs of so many layouts are kept, so that going back to one is answered at once.
const KEPT: usize = 6;

/// The layout on the table, and the baseline.
pub type Order = (Question, Option<Question>);

pub struct Forecaster {
    /// An order of `None` only drops the run that is under way.
    pub worker: Worker<Option<Order>>,
    answers: Receiver<(Order, Forecast)>,
    asked: Option<Order>,
}

impl Forecaster {
    pub fn start(scene: Scene) -> Result<Self> {
        let (answer, answers) = unbounded();
        let work = move |orders: Receiver<Option<Order>>| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .start_handler(|_| yield_to_the_table())
                .build()?;
            let mut runs = Runs {
                scene,
                answer,
                known: Vec::new(),
            };
            while let Ok(order) = orders.recv() {
                if let Some(order) = order.filter(|_| orders.is_empty()) {
                    pool.install(|| runs.work_on(&order, &mut UntilOrdered(&orders)))?;
                }
            }
            Ok(())
        };
        Ok(Self {
            worker: Worker::start("forecast", work)?,
            answers,
            asked: None,
        })
    }

    /// A newer answer to `order`, if one has come. There is no order while hands are at work.
    pub fn ask(&mut self, order: Option<&Order>) -> Option<Forecast> {
        if order != self.asked.as_ref() {
            self.asked = order.cloned();
            self.worker.order(self.asked.clone());
        }
        let (answered, forecast) = self.answers.try_iter().last()?;
        (Some(&answered) == order).then_some(forecast)
    }

    pub fn stop(self) -> Result<()> {
        self.worker.order(None);
        self.worker.stop()
    }
}

struct UntilOrdered<'a>(&'a Receiver<Option<Order>>);

impl RunObserver for UntilOrdered<'_> {
    fn stays(&self) -> bool {
        self.0.is_empty()
    }
}

struct Runs {
    scene: Scene,
    answer: Sender<(Order, Forecast)>,
    /// The one last asked about is last.
    known: Vec<(Question, Trial)>,
}

impl Runs {
    /// Runs whichever of the two has fewer runs, and answers after each.
    fn work_on(&mut self, order: &Order, observer: &mut dyn RunObserver) -> Result<()> {
        let (now, baseline) = order;
        baseline
            .iter()
            .chain([now])
            .try_for_each(|question| self.bring_up(question))?;
        let index_of = |question| self.known.iter().position(|(known, _)| known == question);
        let (ours, base) = (self.known.len() - 1, baseline.as_ref().and_then(index_of));
        while observer.stays() {
            let runs = |index: usize| self.known[index].1.outcomes.len() as u64;
            if runs(ours) > 0 {
                let forecast =
                    Forecast::of(&self.known[ours].1, base.map(|base| &self.known[base].1));
                drop(self.answer.send((order.clone(), forecast)));
            }
            let next = base.filter(|&base| runs(base) < runs(ours)).unwrap_or(ours);
            if runs(next) >= SEEDS {
                break;
            }
            refine(&mut self.known[next].1, observer)?;
        }
        Ok(())
    }

    fn bring_up(&mut self, question: &Question) -> Result<()> {
        let entry = match self.known.iter().position(|(known, _)| known == question) {
            Some(index) => self.known.remove(index),
            None => (question.clone(), question.trial(&self.scene)?),
        };
        self.known
            .drain(..self.known.len().saturating_sub(KEPT - 1));
        self.known.push(entry);
        Ok(())
    }
}
