//! Why a layout cannot win, and what a reader must know before building on the verdict.

use std::collections::BTreeSet;

use super::Writer;
use super::gates::too_narrow;
use super::storeys::no_step_free_way;
use crate::analysis::comparison::{Difference, Emptying, Measure, Outcome, name_of};
use crate::analysis::density::CRUSH;
use crate::crowd::{Origin, Stranded, is_validated};
use crate::report::wording::{amount, isolated, listed, people, spot};
use crate::scene::is_spare_name;

/// What a winner may have paid for its win with.
const PRICES: [Measure; 5] = [
    Measure::Journey,
    Measure::SlowJourney,
    Measure::Crowded,
    Measure::Evacuation,
    Measure::StepFreeTravel,
];

/// Of one layout's kinds of stranded people, so many are named.
const MOST_NAMED: usize = 4;

impl Writer<'_> {
    pub(super) fn cautions(&self) -> Vec<String> {
        let mut cautions: Vec<_> = self.unvalidated().into_iter().collect();
        cautions.extend(self.layouts().flat_map(|layout| self.stranding(layout)));
        cautions.extend(self.layouts().filter_map(|layout| self.lack(layout)));
        cautions.extend(self.layouts().filter_map(|layout| self.emptiness(layout)));
        cautions.extend(self.layouts().filter_map(|layout| self.keeping_out(layout)));
        cautions.extend(
            self.layouts()
                .filter_map(|layout| self.gates_avoided(layout)),
        );
        cautions.extend(
            self.layouts()
                .flat_map(|layout| self.unusable_connectors(layout)),
        );
        cautions.extend(self.doubted_connectors());
        cautions.extend(self.different_levels());
        cautions.extend(self.awaiting_rescue());
        cautions.extend(self.different_crowds());
        cautions.extend(self.different_stays());
        cautions.extend(self.spare_exit());
        cautions.extend(self.timed_exits());
        cautions.extend(self.crush("", |outcome| &outcome.occupancy));
        if !self.comparison.brief.is_about_evacuation {
            cautions.extend(self.crush(" in the evacuation", |outcome| &outcome.evacuation));
        }
        cautions.extend(self.of_the_runs());
        if let ([best], true) = (&self.verdict.leaders[..], self.verdict.is_a_contest()) {
            cautions.extend(
                PRICES
                    .into_iter()
                    .filter_map(|measure| self.price(*best, measure)),
            );
        }
        cautions
    }

    fn walking_model(&self, layout: usize) -> &str {
        &self.comparison.trials[layout]
            .evaluator
            .demand
            .walking_model
    }

    pub(super) fn unvalidated(&self) -> Option<String> {
        let layouts: Vec<_> = self
            .layouts()
            .filter(|&layout| !is_validated(self.walking_model(layout)))
            .collect();
        let models: BTreeSet<_> = layouts
            .iter()
            .map(|&layout| self.walking_model(layout).to_owned())
            .collect();
        (!layouts.is_empty()).then(|| format!(
            "In {}, people walk by {}, which is not validated against real crowds. Judge no design by these figures; save the layouts again with the walking model headway, by the key M or by removing `model` under [walking].",
            self.names(&layouts), listed(models.into_iter())))
    }

    /// Who does not get through, and where they are left.
    fn stranding(&self, layout: usize) -> Vec<String> {
        let (trial, seeds) = (&self.comparison.trials[layout], self.comparison.seeds);
        let kind = |who: &Stranded| (who.population, who.from, who.to.clone());
        let in_runs = trial.outcomes.iter().flat_map(Outcome::stranded);
        let mut kinds: Vec<(&Stranded, bool, usize)> = Vec::new();
        for (who, in_evacuation) in in_runs.chain(
            trial
                .evaluator
                .without_routes
                .iter()
                .map(|who| (who, false)),
        ) {
            match kinds
                .iter_mut()
                .find(|(known, ..)| kind(known) == kind(who))
            {
                Some((known, _, count)) => {
                    *count += who.count;
                    if who.has_no_route && !known.has_no_route {
                        *known = who;
                    }
                }
                None => kinds.push((who, in_evacuation, who.count)),
            }
        }
        kinds.sort_by_key(|(who, _, count)| (!who.has_no_route, std::cmp::Reverse(*count)));
        let describe = |&(who, in_evacuation, count): &(&Stranded, bool, usize)| {
            let scene = trial.scene();
            let from = match who.from {
                Origin::Person => String::new(),
                origin => format!(" from {}", isolated(&name_of(origin, scene))),
            };
            let how_many = match count as f64 / seeds as f64 {
                0.0 => "none came in these runs".to_owned(),
                ..1.0 => format!("{} in {seeds} runs", people(count as f64)),
                each => format!("{} a run", people(each)),
            };
            let (population, place) = (
                isolated(&scene.populations[who.population].name),
                spot(scene, who.at),
            );
            let to = who
                .to
                .as_deref()
                .map_or("any of their goals".to_owned(), isolated);
            let when = if in_evacuation {
                " in the evacuation"
            } else {
                ""
            };
            let fate = match who.has_no_route {
                true => format!(
                    "have no route to {to}{when}, and are left {place}{}",
                    no_step_free_way(who, scene)
                        .or_else(|| too_narrow(who, scene))
                        .unwrap_or_default()
                ),
                false => format!(
                    "are still held up {place} on their way to {to}{when}, {}\u{a0}s after the last was due",
                    self.comparison.brief.overtime_s
                ),
            };
            format!(
                "In {}, some never get through, so it cannot win: {population}{from} ({how_many}) {fate}.",
                self.name(layout)
            )
        };
        let mut sentences: Vec<_> = kinds.iter().take(MOST_NAMED).map(describe).collect();
        if let Some(more @ 1..) = kinds.len().checked_sub(MOST_NAMED) {
            sentences.push(format!(
                "In {}, the same holds for {more} more of the journeys.",
                self.name(layout)
            ));
        }
        sentences
    }

    fn lack(&self, layout: usize) -> Option<String> {
        let (name, lacking) = (self.name(layout), &self.verdict.lacking[layout]);
        let absent = &self.comparison.trials[layout].evaluator.demand.absent;
        let places = listed(lacking.union(absent).map(|place| isolated(place)));
        if lacking.is_empty() {
            return (!absent.is_empty()).then(|| {
                format!(
                    "In {name}, people are meant to go to {places}, but that is not on the table."
                )
            });
        }
        let mend = match lacking.is_subset(absent) {
            true => "Put its model on the table.",
            false if lacking.iter().all(|place| is_spare_name(place)) => {
                "Compare layouts in which each spare has the same role."
            }
            false => {
                "If it is the same place by another name, give it one name; if any goal will do, write `nearest = true`."
            }
        };
        Some(format!(
            "{name} cannot win, as it lacks {places}, where people go in another layout. {mend}"
        ))
    }

    fn emptiness(&self, layout: usize) -> Option<String> {
        let (name, trial) = (self.name(layout), &self.comparison.trials[layout]);
        let (inside, outcomes) = (self.mean(Measure::Inside, layout)?, &trial.outcomes);
        let most = outcomes
            .iter()
            .map(|outcome| outcome.occupancy.most_people())
            .sum::<f64>()
            / outcomes.len() as f64;
        if outcomes.iter().all(|outcome| outcome.people == 0) {
            return Some(format!(
                "Nobody walks in {name}; check that its entrances and goals are on the table."
            ));
        }
        (inside < most / 2.0).then(|| {
            format!(
                "In {name}, the alarm finds {} inside, though it holds {most:.0} at its fullest. To time that, write `evacuation = true` instead of `alarm_s`.",
                people(inside)
            )
        })
    }

    fn keeping_out(&self, layout: usize) -> Option<String> {
        let trials = &self.comparison.trials;
        let other = (trials.iter()).position(|other| trials[layout].keeps_out_more_than(other))?;
        Some(format!(
            "{} cannot win, as it keeps people waiting outside: the alarm finds {} inside, against {:.0} in {}. To evacuate the same people from each, place them with a [[crowd]].",
            self.name(layout),
            people(self.mean(Measure::Inside, layout)?),
            self.mean(Measure::Inside, other)?,
            self.name(other)
        ))
    }

    fn different_crowds(&self) -> Option<String> {
        let (layouts, difference) = self.verdict.unlike.as_ref()?;
        let (what, counts) = match difference {
            Difference::WalkingModel => {
                let [first, second] = layouts.map(|layout| {
                    format!("{} in {}", self.walking_model(layout), self.name(layout))
                });
                return Some(format!(
                    "People walk by different walking models: {first} and {second}. To give them one scene's, run the report again with --scene FILE."
                ));
            }
            Difference::People(counts) => ("people".to_owned(), counts),
            Difference::Population(name, counts) => (isolated(name), counts),
            Difference::Destination(name, counts) => {
                (format!("people bound for {}", isolated(name)), counts)
            }
        };
        let decimals = usize::from(counts[0].round() == counts[1].round());
        let [first, second] =
            [0, 1].map(|k| format!("{:.decimals$} in {}", counts[k], self.name(layouts[k])));
        Some(format!(
            "The layouts are not given the same number of {what}: {first} and {second}. To give them one scene's crowd, run the report again with --scene FILE; entrances that are models must be on the table in all or none."
        ))
    }

    fn different_stays(&self) -> Option<String> {
        let demand = |layout: usize| &self.comparison.trials[layout].evaluator.demand;
        let mut pairs = self
            .layouts()
            .flat_map(|second| (0..second).map(move |first| [first, second]));
        pairs.find_map(|[first, second]| {
            let (stop, [first_s, second_s]) = demand(first).other_stay(demand(second))?;
            Some(format!(
                "More than the models' places differs: people stay at {} for {first_s:.0}\u{a0}s in {}, and for {second_s:.0}\u{a0}s in {}.",
                isolated(stop), self.name(first), self.name(second)
            ))
        })
    }

    fn spare_exit(&self) -> Option<String> {
        let mut demands = (self.comparison.trials.iter()).map(|trial| &trial.evaluator.demand);
        let (exit, count) = demands.find_map(|demand| demand.spare_exits().next())?;
        (!self.comparison.brief.is_about_evacuation).then(|| {
            format!("The journeys assume that {} leave by {exit}, wherever it stands. To judge it as a fire exit, save the layouts with the alarm on.", people(count))
        })
    }

    fn crush(&self, when: &str, of: fn(&Outcome) -> &Emptying) -> Option<String> {
        let is_crush = |&layout: &usize| {
            self.comparison.trials[layout]
                .peak(of)
                .is_some_and(|peak| peak.density > CRUSH)
        };
        let crushed: Vec<_> = self.layouts().filter(is_crush).collect();
        (!crushed.is_empty()).then(|| {
            format!(
                "Danger of a crush{when} in {}: over {CRUSH} people stand on a square metre.",
                self.names(&crushed)
            )
        })
    }

    /// What the runs leave out.
    fn of_the_runs(&self) -> Vec<String> {
        let (trials, seconds) = (&self.comparison.trials, self.comparison.brief.seconds);
        let mut cautions = Vec::new();
        for (layout, trial) in trials.iter().enumerate() {
            let (evaluator, stops) = (&trial.evaluator, &trial.scene().stops);
            let late = evaluator.demand.cut_short.iter().map(|name| {
                format!("A burst at {} comes after the {seconds}\u{a0}s that were run; leave out --seconds to take it in.", isolated(name))
            });
            let cramped = evaluator.cramped_stops.iter().map(|&(stop, room)| {
                let name = isolated(&stops[stop].name);
                format!("In {}, {name} serves only {room} at a time, as no more can stand there; draw it larger.", self.name(layout))
            });
            cautions.extend(
                late.chain(cramped)
                    .filter(|caution| !cautions.contains(caution))
                    .collect::<Vec<_>>(),
            );
        }
        let filling: Vec<_> = self
            .layouts()
            .filter(|&layout| trials[layout].keeps_growing())
            .collect();
        if !filling.is_empty() {
            cautions.push(format!("In {}, the crowd is still growing when the entrances shut, so a longer rush would be worse.", self.names(&filling)));
        }
        if trials
            .windows(2)
            .any(|pair| pair[0].evaluator.alarm_s != pair[1].evaluator.alarm_s)
        {
            cautions.push("The alarm is set for different times in the layouts, so their evacuations start from different crowds.".to_owned());
        }
        cautions
    }

    /// A sentence if another layout is really better than the winner at this.
    fn price(&self, best: usize, measure: Measure) -> Option<String> {
        let figure = self
            .comparison
            .figures
            .iter()
            .find(|figure| figure.measure == measure)?;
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
