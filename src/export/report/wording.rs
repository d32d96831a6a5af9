//! Figures and the verdict in words.

use serde::Serialize;

use crate::analysis::comparison::{Comparison, Estimate, Measure, Place, Verdict};

/// What a winner may have paid for its win with.
const PRICES: [Measure; 4] = [
    Measure::Journey,
    Measure::SlowJourney,
    Measure::Crowded,
    Measure::Evacuation,
];

#[derive(Serialize)]
pub struct Summary {
    pub headline: String,
    pub sentences: Vec<String>,
    pub cautions: Vec<String>,
}

/// Without its sign.
pub fn number(measure: Measure, value: f64) -> String {
    let is_count = measure.words()[2].is_empty();
    let decimals = match measure {
        Measure::Speed if (0.0005..0.01).contains(&value.abs()) => 3,
        Measure::Speed => 2,
        Measure::People | Measure::Count if value.abs() >= 10.0 => 0,
        _ if !is_count && (0.005..0.095).contains(&value.abs()) => 2,
        _ => 1,
    };
    let digits = format!("{:.decimals$}", value.abs());
    let digits = digits
        .strip_suffix(".0")
        .filter(|_| is_count)
        .unwrap_or(&digits);
    digits.to_owned()
}

/// A difference, with its sign unless it rounds to nothing.
pub fn signed(measure: Measure, value: f64) -> String {
    let digits = number(measure, value);
    match digits.trim_matches(['0', '.']) {
        "" => "0".to_owned(),
        _ => format!("{}{digits}", if value < 0.0 { '−' } else { '+' }),
    }
}

/// With a space that does not break.
pub fn amount(measure: Measure, value: f64) -> String {
    format!("{}\u{a0}{}", number(measure, value), measure.words()[2])
        .trim_end()
        .to_owned()
}

pub fn margin(measure: Measure, estimate: Estimate) -> String {
    match estimate.margin {
        0.0 => String::new(),
        // Beside a whole number of people, this would be less than its rounding.
        ..0.5 if matches!(measure, Measure::People | Measure::Count) && estimate.mean >= 10.0 => {
            String::new()
        }
        f64::INFINITY => "in one run".to_owned(),
        margin => format!("±\u{a0}{}", number(measure, margin)),
    }
}

/// What a difference from another layout comes to.
pub fn judgement(measure: Measure, difference: Estimate) -> &'static str {
    let gain = difference.mean * measure.preference();
    match difference.is_real() {
        false if difference.mean.abs() + difference.margin < 1e-9 => "same",
        false => "noise",
        true if gain > 0.0 => "better",
        true if gain < 0.0 => "worse",
        true if difference.mean > 0.0 => "more",
        true => "fewer",
    }
}

pub fn place(place: &Place) -> String {
    match place {
        Place::Everywhere => String::new(),
        Place::Way { from, to } => format!("{} → {}", isolated(from), isolated(to)),
        Place::Line(index) => format!("Line {}", index + 1),
        Place::Goal(name) => name.clone(),
    }
}

/// So that a right-to-left name does not reorder what stands beside it.
fn isolated(name: &str) -> String {
    match unicode_bidi::BidiInfo::new(name, None).has_rtl() {
        true => format!("\u{2068}{name}\u{2069}"),
        false => name.to_owned(),
    }
}

fn listed(mut names: Vec<String>) -> String {
    let last = names.pop().unwrap_or_default();
    if names.is_empty() {
        last
    } else {
        format!("{} and {last}", names.join(", "))
    }
}

/// Whether the layouts in the running had different numbers of people, so that none can be said to win.
pub fn is_unfair(comparison: &Comparison, verdict: &Verdict) -> bool {
    let people = comparison.overall(Measure::People);
    let differs = |&layout: &usize| {
        people
            .difference(layout, verdict.leaders[0])
            .is_some_and(|gap| gap.is_real())
    };
    verdict.crowds_differ && verdict.leaders.iter().chain(&verdict.beaten).any(differs)
}

pub fn summary(comparison: &Comparison, verdict: &Verdict) -> Summary {
    let writer = Writer {
        comparison,
        verdict,
    };
    Summary {
        headline: writer.headline(),
        sentences: writer.sentences(),
        cautions: writer.cautions(),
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

    fn headline(&self) -> String {
        let names =
            |layouts: &[usize]| listed(layouts.iter().map(|&layout| self.name(layout)).collect());
        match (&self.verdict.leaders[..], self.comparison.trials.len()) {
            (_, 1) => format!("How layout {} performs", self.name(0)),
            ([], _) => "No layout gets everybody through".to_owned(),
            _ if is_unfair(self.comparison, self.verdict) => {
                "No winner, as the crowds differ".to_owned()
            }
            (best @ [_], 2) => format!("{} is the better layout", names(best)),
            (best @ [_], _) => format!("{} is the best layout", names(best)),
            (tied, _) => {
                let mut tied = tied.to_vec();
                tied.sort_unstable();
                format!("No clear winner between {}", names(&tied))
            }
        }
    }

    fn sentences(&self) -> Vec<String> {
        let measure = self.verdict.measure;
        let figure = self.comparison.overall(self.verdict.measure);
        let Some((best, time)) = self
            .verdict
            .leaders
            .first()
            .and_then(|&best| Some((best, figure.estimate(best)?.mean)))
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
            let Some(gap) = figure.difference(other, best) else {
                continue;
            };
            let name = self.name(other);
            let more = amount(measure, gap.mean);
            let spread = amount(measure, gap.margin);
            let percent = 100.0 * gap.mean / time;
            sentences.push(match judgement(measure, gap) {
                "same" => format!("In {name} it takes exactly as long."),
                "noise" => format!(
                    "In {name} it takes {more} longer, give or take {spread}, which is only noise."
                ),
                _ => format!(
                    "In {name} it takes {more} ({percent:.1}\u{a0}%) longer, give or take {spread}."
                ),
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
            .map(|trial| &trial.scene)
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
        let has_models = first.pieces.iter().any(|piece| !piece.at.is_empty());
        let walls = others
            .iter()
            .any(|other| (&other.floor, &other.obstacles) != (&first.floor, &first.obstacles));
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

    fn cautions(&self) -> Vec<String> {
        let mut cautions = Vec::new();
        for &(layout, stranded) in &self.verdict.failing {
            let (name, people) = (self.name(layout), number(Measure::People, stranded));
            cautions.push(match stranded > 0.0 {
                true => format!("In {name}, {people} people a run never get through, so it cannot win and its times mean little."),
                false => format!("Nobody walks in {name}; check that its entrances and goals are on the table."),
            });
        }
        let is_unfair = is_unfair(self.comparison, self.verdict);
        if is_unfair {
            cautions.push(self.different_crowds());
        }
        if self
            .comparison
            .trials
            .windows(2)
            .any(|pair| pair[0].alarm_s != pair[1].alarm_s)
        {
            cautions.push("The alarm sounds at different times in the layouts, so their evacuations start from different crowds.".to_owned());
        }
        if let ([best], false) = (&self.verdict.leaders[..], is_unfair) {
            cautions.extend(
                PRICES
                    .into_iter()
                    .filter_map(|measure| self.price(*best, measure)),
            );
        }
        cautions
    }

    fn different_crowds(&self) -> String {
        let people = self.comparison.overall(Measure::People);
        let count = |layout| {
            let mean = people.estimate(layout)?.mean;
            Some(format!(
                "{} in {}",
                number(Measure::People, mean),
                self.name(layout)
            ))
        };
        format!(
            "The layouts are not given the same number of people: {}. To give them one scene's crowd, run the report again with --scene FILE; entrances that are models must be on the table in all or none.",
            listed(
                (0..self.comparison.trials.len())
                    .filter_map(count)
                    .collect()
            )
        )
    }

    /// A sentence if another layout is really better than the winner at this.
    fn price(&self, best: usize, measure: Measure) -> Option<String> {
        let figure = self.comparison.overall(measure);
        let gaps = self
            .verdict
            .beaten
            .iter()
            .filter_map(|&other| Some((other, figure.difference(best, other)?)));
        let (other, gap) = gaps
            .filter(|(_, gap)| gap.is_real() && gap.mean >= 0.05)
            .max_by(|a, b| a.1.mean.total_cmp(&b.1.mean))?;
        Some(format!(
            "{} is {} longer in {} than in {}.",
            measure.words()[1],
            amount(measure, gap.mean),
            self.name(best),
            self.name(other)
        ))
    }
}
