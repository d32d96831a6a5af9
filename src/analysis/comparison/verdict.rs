//! Which layout is best, if the runs can tell.

use super::{Comparison, Measure};

/// A layout that strands more than this share of its people cannot win by being quick for the rest.
const MOST_STRANDED: f64 = 0.002;
/// Crowds that differ by more than this share are not the same crowd.
const SAME_CROWD: f64 = 0.02;

/// Layouts are named by their index.
pub struct Verdict {
    /// What they are judged by.
    pub measure: Measure,
    /// The one with the best mean, then those that differ from it only by noise.
    pub leaders: Vec<usize>,
    /// Those that are really worse than the first leader, best first.
    pub beaten: Vec<usize>,
    /// Those in which people never arrive, or nobody comes, with how many are stranded.
    pub failing: Vec<(usize, f64)>,
    pub crowds_differ: bool,
}

impl Verdict {
    pub fn of(comparison: &Comparison) -> Self {
        let (measure, lost) = match comparison.is_about_evacuation {
            true => (Measure::Evacuation, Measure::LeftInside),
            false => (Measure::Journey, Measure::Stranded),
        };
        let mean = |measure, layout| {
            comparison
                .overall(measure)
                .estimate(layout)
                .map(|estimate| estimate.mean)
        };
        let [people, lost] = [Measure::People, lost]
            .map(|measure| move |layout| mean(measure, layout).unwrap_or(0.0));
        let layouts = 0..comparison.trials.len();
        let (mut sound, failing): (Vec<usize>, Vec<usize>) =
            (layouts.clone()).partition(|&layout| {
                mean(measure, layout).is_some() && lost(layout) <= MOST_STRANDED * people(layout)
            });
        sound.sort_by(|&a, &b| {
            mean(measure, a)
                .unwrap_or(0.0)
                .total_cmp(&mean(measure, b).unwrap_or(0.0))
        });
        let figure = comparison.overall(measure);
        let is_beaten = |&&layout: &&usize| {
            figure
                .difference(layout, sound[0])
                .is_some_and(|gap| gap.is_real())
        };
        let (beaten, leaders) = sound.iter().partition(is_beaten);
        Self {
            measure,
            leaders,
            beaten,
            failing: failing
                .into_iter()
                .map(|layout| (layout, lost(layout)))
                .collect(),
            crowds_differ: layouts
                .into_iter()
                .any(|layout| (people(layout) - people(0)).abs() > SAME_CROWD * people(0)),
        }
    }
}
