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
            figures: figures(ours, base),
        }
    }

    pub fn stop(self) -> Result<()> {
        self.worker.order(None);
        self.worker.stop()
    }
}

fn figures(ours: Forecast, base: Option<Forecast>) -> Vec<Figure> {
    // `better` is the sign of a change for the better, and `least` the smallest change worth showing.
    let figure = |caption,
                  of: fn(Forecast) -> Option<f64>,
                  unit: &str,
                  digits: usize,
                  better: f64,
                  least: f64| {
        let (change, colour) = match of(ours).zip(base.and_then(of)) {
            None => (String::new(), palette::QUIET),
            Some((new, old)) if (new - old).abs() < least.max(NOISE * old) => {
                ("same".to_owned(), palette::QUIET)
            }
            Some((new, old)) => {
                let text = format!(
                    "{} {:.digits$}",
                    if new > old { "▲" } else { "▼" },
                    (new - old).abs()
                );
                (
                    text,
                    if (new - old) * better > 0.0 {
                        palette::BETTER
                    } else {
                        palette::WORSE
                    },
                )
            }
        };
        Figure {
            caption,
            value: of(ours).map_or("none".to_owned(), |value| format!("{value:.digits$}{unit}")),
            change,
            colour,
        }
    };
    vec![
        figure("mean travel time", |of| of.travel_s, " s", 1, -1.0, 0.3),
        figure(
            "arrivals a minute",
            |of| Some(of.arrivals_per_minute),
            "",
            0,
            1.0,
            3.0,
        ),
        figure(
            "of the time at level E or worse",
            |of| Some(100.0 * of.crowded_share),
            " %",
            1,
            -1.0,
            1.0,
        ),
    ]
}
