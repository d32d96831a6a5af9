//! Which layout is best, if the runs can tell.

use std::collections::BTreeSet;

use super::demand::Difference;
use super::{Comparison, Measure};

/// Layouts are named by their index.
pub struct Verdict {
    /// What they are judged by.
    pub measure: Measure,
    /// The one with the best mean, then those that differ from it only by noise.
    pub leaders: Vec<usize>,
    /// Those that are really worse than the first leader, best first.
    pub beaten: Vec<usize>,
    /// Those that leave somebody without a route. They lose, however quick they are for the rest.
    pub failing: Vec<usize>,
    /// Those that can neither win nor be said to lose: they have no figure, or one that flatters them.
    pub set_aside: Vec<usize>,
    /// For each layout, the destinations that others have.
    pub lacking: Vec<BTreeSet<String>>,
    /// Two layouts that were not given the same people.
    pub unlike: Option<([usize; 2], Difference)>,
}

impl Verdict {
    pub fn of(comparison: &Comparison) -> Self {
        let (trials, measure) = (&comparison.trials, Measure::judged_by(&comparison.brief));
        let figure = comparison.overall(measure);
        let demand = |layout: usize| &trials[layout].evaluator.demand;
        let layouts = 0..trials.len();
        let lacks = |layout| {
            layouts
                .clone()
                .flat_map(|other| demand(layout).lacks(demand(other)))
                .cloned()
                .collect()
        };
        let lacking: Vec<BTreeSet<_>> = layouts.clone().map(lacks).collect();
        let (failing, others): (Vec<_>, Vec<_>) = layouts.partition(|&layout| {
            trials[layout].stranded().any(|who| who.has_no_route)
                || trials
                    .iter()
                    .any(|other| trials[layout].abandons_more_than(other))
        });
        let mean = |&layout: &usize| {
            figure
                .estimate(layout)
                .map_or(f64::INFINITY, |estimate| estimate.mean)
        };
        let (mut ranked, mut set_aside): (Vec<_>, Vec<_>) = others
            .into_iter()
            .partition(|layout| mean(layout).is_finite());
        ranked.sort_by(|a, b| mean(a).total_cmp(&mean(b)));
        // A run that gave up on somebody leaves out the rest of their time.
        let is_flattered = |layout: usize| {
            !lacking[layout].is_empty()
                || trials[layout].stranded().next().is_some()
                || trials.iter().any(|other| {
                    trials[layout].keeps_out_more_than(other)
                        || trials[layout].loose_gate(other).is_some()
                })
        };
        let best = ranked.iter().copied().find(|&layout| !is_flattered(layout));
        let (mut leaders, mut beaten) = (Vec::new(), Vec::new());
        for layout in ranked {
            let gap = best.and_then(|best| figure.difference(layout, best));
            match gap.is_some_and(|gap| gap.is_real() && gap.mean > 0.0) {
                true => beaten.push(layout),
                false if is_flattered(layout) => set_aside.push(layout),
                false => leaders.push(layout),
            }
        }
        let unlike = leaders
            .iter()
            .chain(&beaten)
            .chain(&failing)
            .find_map(|&layout| {
                let pair = [layout.min(best?), layout.max(best?)];
                Some((pair, demand(pair[0]).difference(demand(pair[1]))?))
            });
        Self {
            measure,
            leaders,
            beaten,
            failing,
            set_aside,
            lacking,
            unlike,
        }
    }

    /// Whether the leaders were really tried against another layout, on equal terms.
    pub fn is_a_contest(&self) -> bool {
        !self.leaders.is_empty()
            && self.unlike.is_none()
            && self.leaders.len() + self.beaten.len() + self.failing.len() > 1
    }
}
