//! Keeps a forecast of the layout on the table, on a thread that gives way to everything else.

use std::sync::Arc;

use anyhow::Result;
use crossbeam_channel::{Receiver, unbounded};

use super::forecast::{Forecast, forecast};
use crate::crowd::{Controls, Simulation};
use crate::render::{Figure, ForecastPanel, palette};
use crate::scene::{Layout, Scene};
use crate::threads::{Worker, yield_to_the_table};

/// A forecast is one run, so a smaller change than this share is not shown as one.
const NOISE: f64 = 0.03;
const KEPT: usize = 16;

#[derive(Clone, PartialEq)]
pub struct Question {
    pub layout: Layout,
    pub controls: Controls,
    pub model: &'static str,
}

pub struct Forecaster {
    /// An order of `None` only drops the forecast that is under way.
    pub worker: Worker<Option<Question>>,
    answers: Receiver<(Question, Forecast)>,
    known: Vec<(Question, Forecast)>,
    asked: Option<Question>,
}

impl Forecaster {
    /// `start` is the scene's simulation before its first step.
    pub fn start(scene: Arc<Scene>, mut start: Simulation) -> Result<Self> {
        let (sender, answers) = unbounded();
        let work = move |questions: Receiver<Option<Question>>| {
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .start_handler(|_| yield_to_the_table())
                .build()?;
            while let Ok(order) = questions.recv() {
                let Some(question) = order else { continue };
                start.set_model(question.model)?;
                let (start, scene, questions) = (&mut start, &scene, &questions);
                let (layout, controls) = (&question.layout, &question.controls);
                if let Some(answer) = pool.install(move || {
                    forecast(scene, start, layout, controls, || questions.is_empty())
                }) {
                    drop(sender.send((question, answer)));
                }
            }
            Ok(())
        };
        Ok(Self {
            worker: Worker::start("forecast", work)?,
            answers,
            known: Vec::new(),
            asked: None,
        })
    }

    /// `now` is `None` while hands are at work. The baseline comes with its name.
    pub fn panel(
        &mut self,
        now: Option<Question>,
        baseline: Option<(&str, Question)>,
    ) -> ForecastPanel {
        self.known.extend(self.answers.try_iter());
        let base_question = baseline.as_ref().map(|(_, question)| question);
        if self.known.len() > KEPT {
            self.known
                .retain(|(question, _)| [now.as_ref(), base_question].contains(&Some(question)));
        }
        let answer = |question: Option<&Question>| {
            self.known
                .iter()
                .find(|(known, _)| Some(known) == question)
                .map(|&(_, answer)| answer)
        };
        let (ours, base) = (answer(now.as_ref()), answer(base_question));
        let wanted = if ours.is_none() {
            now.clone()
        } else {
            base_question.filter(|_| base.is_none()).cloned()
        };
        if wanted != self.asked {
            self.worker.order(wanted.clone());
            self.asked = wanted;
        }
        let Some(ours) = ours else {
            return ForecastPanel {
                heading: if now.is_some() {
                    "Forecast: running ahead…"
                } else {
                    "Forecast: when the models rest"
                }
                .to_owned(),
                figures: Vec::new(),
            };
        };
        let against = baseline.map_or(
            "Forecast (save a layout to compare with)".to_owned(),
            |(name, _)| format!("Forecast, against layout {name}"),
        );
        ForecastPanel {
            heading: if ours.settles {
                against
            } else {
                format!("{against}: the queues keep growing")
            },
            figures: COLUMNS.map(|column| column.figure(ours, base)).into(),
        }
    }

    pub fn stop(self) -> Result<()> {
        self.worker.order(None);
        self.worker.stop()
    }
}

/// One of the panel's columns.
struct Column {
    caption: &'static str,
    of: fn(Forecast) -> Option<f64>,
    unit: &'static str,
    decimals: usize,
    more_is_better: bool,
    /// The smallest change worth showing.
    least: f64,
}

const COLUMNS: [Column; 3] = [
    Column {
        caption: "mean travel time",
        of: |forecast| forecast.travel_s,
        unit: " s",
        decimals: 1,
        more_is_better: false,
        least: 0.3,
    },
    Column {
        caption: "arrivals a minute",
        of: |forecast| Some(forecast.arrivals_per_minute),
        unit: "",
        decimals: 0,
        more_is_better: true,
        least: 3.0,
    },
    Column {
        caption: "of the time at level E or worse",
        of: |forecast| Some(100.0 * forecast.crowded_share),
        unit: " %",
        decimals: 1,
        more_is_better: false,
        least: 1.0,
    },
];

impl Column {
    fn figure(&self, ours: Forecast, base: Option<Forecast>) -> Figure {
        let (value, unit, decimals) = ((self.of)(ours), self.unit, self.decimals);
        let (change, colour) = match value.zip(base.and_then(self.of)) {
            None => (String::new(), palette::QUIET),
            Some((new, old)) if (new - old).abs() < self.least.max(NOISE * old) => {
                ("same".to_owned(), palette::QUIET)
            }
            Some((new, old)) => {
                let arrow = if new > old { '▲' } else { '▼' };
                let is_better = (new > old) == self.more_is_better;
                let colour = if is_better {
                    palette::BETTER
                } else {
                    palette::WORSE
                };
                (format!("{arrow} {:.decimals$}", (new - old).abs()), colour)
            }
        };
        Figure {
            caption: self.caption,
            value: value.map_or("none".to_owned(), |value| {
                format!("{value:.decimals$}{unit}")
            }),
            change,
            colour,
        }
    }
}
