//! The verdict in words.

mod cautions;
mod facts;
mod gates;
mod storeys;

use serde::Serialize;

use super::wording::{amount, isolated, judgement, listed, rounds_to_nothing};
use crate::analysis::comparison::{Comparison, Difference, Measure, Verdict};

#[derive(Serialize)]
pub struct Summary {
    pub headline: String,
    pub sentences: Vec<String>,
    pub cautions: Vec<String>,
    /// What was assumed of who comes, a sentence for each stream.
    pub demand: Vec<String>,
    pub densities: Vec<String>,
    pub alarms: Vec<String>,
    pub detours: Vec<String>,
}

impl Summary {
    pub fn of(comparison: &Comparison, verdict: &Verdict) -> Self {
        let writer = Writer {
            comparison,
            verdict,
        };
        Self {
            headline: writer.headline()
                + writer
                    .unvalidated()
                    .map_or("", |_| " (walking model not validated)"),
            sentences: writer.sentences(),
            cautions: writer.cautions(),
            demand: [
                writer.demand(),
                writer.doors(),
                writer.rules(),
                writer.connectors(),
            ]
            .concat(),
            densities: writer.densities(),
            alarms: writer.alarms(),
            detours: writer.detours(),
        }
    }

    pub fn plain_text(&self) -> String {
        let parts = [
            &self.sentences,
            &self.cautions,
            &self.densities,
            &self.detours,
            &self.alarms,
        ];
        let demand = self.demand.iter().map(|stream| format!("  {stream}"));
        (std::iter::once(&self.headline)
            .chain(parts.into_iter().flatten())
            .cloned())
        .chain(["What was assumed:".to_owned()])
        .chain(demand)
        .map(|line| format!("{}\n", line.replace('\u{a0}', " ")))
        .collect()
    }
}

struct Writer<'a> {
    comparison: &'a Comparison,
    verdict: &'a Verdict,
}

impl Writer<'_> {
    fn name(&self, layout: usize) -> String {
        isolated(&self.comparison.trials[layout].name)
    }

    fn names(&self, layouts: &[usize]) -> String {
        let mut layouts = layouts.to_vec();
        layouts.sort_unstable();
        listed(layouts.into_iter().map(|layout| self.name(layout)))
    }

    fn layouts(&self) -> std::ops::Range<usize> {
        0..self.comparison.trials.len()
    }

    fn mean(&self, measure: Measure, layout: usize) -> Option<f64> {
        Some(self.comparison.overall(measure).estimate(layout)?.mean)
    }

    fn walk_differently(&self) -> bool {
        matches!(self.verdict.unlike, Some((_, Difference::WalkingModel)))
    }

    fn headline(&self) -> String {
        let (verdict, trials) = (self.verdict, &self.comparison.trials);
        let strands = |layout: usize| trials[layout].stranded().next().is_some();
        match (&verdict.leaders[..], trials.len()) {
            (_, 1) => format!("How layout {} performs", self.name(0)),
            _ if self.layouts().all(strands) => "No layout gets everybody through".to_owned(),
            _ if self.walk_differently() => "No winner, as people walk differently".to_owned(),
            _ if verdict.unlike.is_some() => "No winner, as the crowds differ".to_owned(),
            _ if !verdict.is_a_contest() => {
                "No winner, as the layouts cannot be compared".to_owned()
            }
            (best @ [_], _)
                if verdict.beaten.is_empty()
                    && verdict
                        .failing
                        .iter()
                        .any(|&other| trials[other].abandons_more_than(&trials[best[0]])) =>
            {
                format!(
                    "{} is the {} layout, as it leaves nobody to be rescued",
                    self.names(best),
                    if trials.len() == 2 { "better" } else { "best" }
                )
            }
            (best @ [_], 2) => format!("{} is the better layout", self.names(best)),
            (best @ [_], _) if verdict.set_aside.is_empty() => {
                format!("{} is the best layout", self.names(best))
            }
            (best @ [_], _) => format!(
                "{} is the best layout of those that can be compared",
                self.names(best)
            ),
            (tied, _) => format!("No clear winner between {}", self.names(tied)),
        }
    }

    fn sentences(&self) -> Vec<String> {
        let measure = self.verdict.measure;
        let Some((best, time)) = (self.verdict.leaders.first())
            .filter(|_| !self.walk_differently())
            .and_then(|&best| Some((best, self.mean(measure, best)?)))
        else {
            return Vec::new();
        };
        let what = if measure == Measure::Evacuation {
            "an evacuation"
        } else {
            "a journey"
        };
        let mut sentences = vec![format!(
            "In {}, {what} takes {} on average.",
            self.name(best),
            amount(measure, time)
        )];
        for &other in self.verdict.leaders[1..].iter().chain(&self.verdict.beaten) {
            let Some(gap) = self.comparison.overall(measure).difference(other, best) else {
                continue;
            };
            let (name, more, spread) = (
                self.name(other),
                amount(measure, gap.mean),
                amount(measure, gap.margin),
            );
            let percent = 100.0 * gap.mean / time;
            sentences.push(match judgement(measure, gap) {
                "same" => format!("In {name} it takes exactly as long."),
                _ if rounds_to_nothing(measure, gap.mean) => format!("In {name} it takes about as long."),
                "noise" if percent > 10.0 => format!("In {name} it takes {more} longer, give or take {spread}: the runs vary too much to tell, so try more --seeds."),
                "noise" => format!("In {name} it takes {more} longer, give or take {spread}, which is too little to tell them apart."),
                _ => format!("In {name} it takes {more} ({percent:.0}\u{a0}%) longer, give or take {spread}."),
            });
        }
        sentences.extend(self.grounds());
        sentences
    }

    /// Whether the models alone make the difference, where that might be assumed.
    fn grounds(&self) -> Option<String> {
        let scenes: Vec<_> = self
            .comparison
            .trials
            .iter()
            .map(|trial| trial.scene())
            .collect();
        let (first, others) = scenes
            .split_first()
            .filter(|(_, others)| !others.is_empty())?;
        if others.iter().all(|other| other.source == first.source) {
            let file = isolated(&first.files[0].file_name()?.to_string_lossy());
            return Some(format!(
                "All are tried with the site and the crowd of {file}."
            ));
        }
        let has_models = !first.layout.pieces.is_empty();
        let walls = others.iter().any(|other| {
            other.floors().ne(first.floors()) || other.fixed_solids().ne(first.fixed_solids())
        });
        let attractions = others
            .iter()
            .any(|other| other.preset.attractions != first.preset.attractions);
        let differences = match (walls, attractions) {
            (true, true) => "their fixed walls and their attractions",
            (true, false) => "their fixed walls",
            (false, true) => "their attractions",
            (false, false) => return None,
        };
        has_models.then(|| format!("The layouts also differ in {differences}."))
    }
}
