//! What was assumed, and what each layout came to at its worst.

use super::Writer;
use crate::analysis::comparison::{Emptying, Measure, Outcome, Stream};
use crate::files::rounded;
use crate::report::wording::{isolated, listed, people, spot};
use crate::scene::{Arrivals, Scene, Timetable};

/// Of one layout's streams, so many of the largest are spelt out.
const MOST_STREAMS: usize = 12;

impl Writer<'_> {
    /// A stream that all layouts share stands once.
    pub(super) fn demand(&self) -> Vec<String> {
        let mut streams: Vec<(String, Vec<usize>)> = Vec::new();
        for (layout, trial) in self.comparison.trials.iter().enumerate() {
            let mut largest: Vec<_> = trial.evaluator.demand.streams.iter().collect();
            largest.sort_by(|a, b| b.people.total_cmp(&a.people));
            let rest: f64 = largest
                .iter()
                .skip(MOST_STREAMS)
                .map(|stream| stream.people)
                .sum();
            let described = largest
                .iter()
                .take(MOST_STREAMS)
                .map(|stream| describe(stream, trial.scene()));
            for words in described.chain((rest > 0.0).then(|| format!("Others: {}", people(rest))))
            {
                match streams
                    .iter_mut()
                    .find(|(known, layouts)| *known == words && !layouts.contains(&layout))
                {
                    Some((_, layouts)) => layouts.push(layout),
                    None => streams.push((words, vec![layout])),
                }
            }
        }
        let sentence =
            |(words, layouts): (String, Vec<usize>)| match layouts.len() == self.layouts().len() {
                true => format!("{words}."),
                false => format!("Only in {}. {words}.", self.names(&layouts)),
            };
        streams.into_iter().map(sentence).collect()
    }

    /// The gates, the opening times and the exits, as the first layout has them.
    pub(super) fn rules(&self) -> Vec<String> {
        let scene = self.comparison.trials[0].scene();
        let times = |timetable: &Timetable| {
            let periods = timetable
                .open_s
                .iter()
                .map(|[from, until]| format!("from {from} to {until}\u{a0}s"));
            let again = timetable
                .every_s
                .map(|every_s| format!(", again every {every_s}\u{a0}s"));
            (!timetable.is_always_open())
                .then(|| format!("open {}{}", listed(periods), again.unwrap_or_default()))
        };
        let mut rules: Vec<_> = (scene.gates.iter())
            .filter_map(|gate| {
                let parts = [
                    gate.per_minute
                        .map(|rate| format!("{rate} a minute in each lane")),
                    gate.is_one_way.then(|| "one way".to_owned()),
                    times(&gate.timetable),
                    (gate.is_one_way || !gate.timetable.is_always_open()).then(|| {
                        match gate.opens_in_alarm {
                            true => "open both ways in an alarm, unless you write `exit = false`"
                                .to_owned(),
                            false => "the same in an alarm".to_owned(),
                        }
                    }),
                ];
                let parts: Vec<_> = parts.into_iter().flatten().collect();
                (!parts.is_empty())
                    .then(|| format!("{}: {}.", isolated(&gate.name), parts.join("; ")))
            })
            .chain((scene.goals.iter()).filter_map(|goal| {
                Some(format!(
                    "{}: {}.",
                    isolated(&goal.name),
                    times(&goal.timetable)?
                ))
            }))
            .collect();
        rules.dedup();
        rules.truncate(MOST_STREAMS);
        if scene
            .goals
            .iter()
            .any(|goal| !goal.is_exit || goal.is_an_entrance)
        {
            let exits = scene.goals.iter().filter(|goal| goal.is_exit);
            rules.push(match listed(exits.map(|goal| isolated(&goal.name))) {
                exits if exits.is_empty() => {
                    "There is no exit; write exit = true on a goal or an entrance.".to_owned()
                }
                exits => format!("In an alarm, people leave only by {exits}."),
            });
        }
        rules
    }

    /// How wide a door each goal was taken for, as that limits how quickly it takes people.
    pub(super) fn doors(&self) -> Vec<String> {
        let sentence = |layout: usize| {
            let evaluator = &self.comparison.trials[layout].evaluator;
            let mut goals: Vec<_> = (evaluator.scene.goals.iter().zip(&evaluator.goal_widths_m))
                .filter_map(|(goal, width_m)| Some((isolated(&goal.name), (*width_m)?)))
                .collect();
            goals.sort_by(|a, b| a.1.total_cmp(&b.1));
            let narrowest = goals.iter().take(MOST_STREAMS);
            listed(narrowest.map(|(name, width_m)| format!("{name} {width_m:.1}\u{a0}m")))
        };
        let widths: Vec<_> = self.layouts().map(sentence).collect();
        let alike = |layout: usize| -> Vec<_> {
            self.layouts()
                .filter(|&other| widths[other] == widths[layout])
                .collect()
        };
        let sentence = |(layout, alike): (usize, Vec<usize>)| {
            let place = match alike.len() == widths.len() {
                true => "Goals".to_owned(),
                false => format!("In {}, goals", self.names(&alike)),
            };
            (alike[0] == layout && !widths[layout].is_empty()).then(|| {
                format!(
                    "{place} take people as doors of these widths do: {}.",
                    widths[layout]
                )
            })
        };
        self.layouts()
            .map(|layout| (layout, alike(layout)))
            .filter_map(sentence)
            .collect()
    }

    pub(super) fn densities(&self) -> Vec<String> {
        let sentence = |layout| {
            let peak = self.peak(layout, |outcome| &outcome.occupancy)?;
            Some(format!(
                "In {}, the highest density in any run is {peak}.",
                self.name(layout)
            ))
        };
        self.layouts().filter_map(sentence).collect()
    }

    pub(super) fn alarms(&self) -> Vec<String> {
        let sentence = |layout: usize| {
            let trial = &self.comparison.trials[layout];
            let times = || {
                trial
                    .outcomes
                    .iter()
                    .map(|outcome| outcome.evacuation.from_s)
            };
            let [first, last] = [times().reduce(f64::min)?, times().reduce(f64::max)?];
            let when = match (first == last, first) {
                (true, 0.0) => "at the start".to_owned(),
                (true, _) => format!("after {first}\u{a0}s"),
                (false, _) => format!("after {first} to {last}\u{a0}s"),
            };
            let why = if trial.evaluator.alarm_s.is_none() {
                "when the place is fullest, "
            } else {
                ""
            };
            let inside = people(self.mean(Measure::Inside, layout)?);
            let peak = self
                .peak(layout, |outcome| &outcome.evacuation)
                .filter(|_| !self.comparison.brief.is_about_evacuation);
            let peak = peak.map_or(String::new(), |peak| {
                format!(" Counting from then, the highest density is {peak}.")
            });
            Some(format!(
                "In {}, the alarm sounds {why}{when}, with {inside} inside.{peak}",
                self.name(layout)
            ))
        };
        self.layouts().filter_map(sentence).collect()
    }

    fn peak(&self, layout: usize, of: fn(&Outcome) -> &Emptying) -> Option<String> {
        let trial = &self.comparison.trials[layout];
        let peak = trial.peak(of)?;
        let place = spot(trial.scene(), peak.at);
        Some(format!(
            "{:.1}\u{a0}people/m², {place} after {:.0}\u{a0}s",
            peak.density, peak.time_s
        ))
    }
}

fn describe(stream: &Stream, scene: &Scene) -> String {
    let journey = &stream.journey;
    let in_shares = |parts: Vec<(&String, f64)>| {
        let total: f64 = parts.iter().map(|(_, share)| share).sum();
        listed(parts.iter().map(|&(name, share)| match parts.len() {
            1 => isolated(name),
            _ => format!(
                "{} ({}\u{a0}%)",
                isolated(name),
                rounded(100.0 * share / total, 1)
            ),
        }))
    };
    let who = in_shares(
        journey
            .populations
            .iter()
            .map(|&(index, share)| (&scene.populations[index].name, share))
            .collect(),
    );
    let goals = journey.to.iter().map(|goal| &scene.goals[goal.0].name);
    let to = match journey.nearest && journey.to.len() > 1 {
        true => format!(
            "the quickest of {}",
            listed(goals.map(|name| isolated(name)))
        ),
        false => in_shares(goals.zip(journey.shares.iter().copied()).collect()),
    };
    let stop = |places: &Vec<usize>| {
        let stop = &scene.stops[places[0]];
        let dwell_s = f64::midpoint(stop.dwell.least, stop.dwell.most);
        let details = [
            (stop.share < 1.0).then(|| format!("{}\u{a0}%", rounded(100.0 * stop.share, 1))),
            (dwell_s > 0.0).then(|| format!("{dwell_s}\u{a0}s")),
            stop.serves.map(|serves| format!("{serves} at a time")),
        ];
        match details.into_iter().flatten().collect::<Vec<_>>().join(", ") {
            details if details.is_empty() => isolated(&stop.name),
            details => format!("{} ({details})", isolated(&stop.name)),
        }
    };
    let via = match &journey.via[..] {
        [] => String::new(),
        via => format!(
            " by way of {}{}",
            listed(via.iter().map(stop)),
            if journey.any_order {
                " in any order"
            } else {
                ""
            }
        ),
    };
    let when = (stream.arrivals.as_ref()).map_or(String::new(), |arrivals| {
        timetable(arrivals, scene.preset.crowd_factor)
    });
    let to = if stream.has_journey {
        format!(", to {to}{via}")
    } else {
        String::new()
    };
    format!(
        "{}: {when}{} in a run; {who}{to}",
        isolated(&stream.name),
        people(stream.people)
    )
}

fn timetable(arrivals: &Arrivals, factor: f64) -> String {
    let stream = arrivals.stream_end_s().map(|_| {
        let how = if arrivals.is_even {
            "evenly"
        } else {
            "at random"
        };
        let rate = |&[from_s, rate]: &[f64; 2]| match arrivals.rates.len() {
            1 if from_s == 0.0 => format!("{} a minute", rounded(factor * rate, 2)),
            _ => format!(
                "{} a minute from {from_s}\u{a0}s",
                rounded(factor * rate, 2)
            ),
        };
        format!("{} {how}", listed(arrivals.rates.iter().map(rate)))
    });
    let bursts = arrivals.burst.map(|burst| {
        let count = (factor * burst.count as f64).round();
        match burst.every_s {
            f64::INFINITY => format!("{count} at once"),
            every_s => format!("{count} every {every_s}\u{a0}s"),
        }
    });
    let from = (arrivals.start_s > 0.0).then(|| format!(" from {}\u{a0}s", arrivals.start_s));
    let until = arrivals
        .end_s
        .is_finite()
        .then(|| format!(" until {}\u{a0}s", arrivals.end_s));
    format!(
        "{}{}{}, about ",
        listed(stream.into_iter().chain(bursts)),
        from.unwrap_or_default(),
        until.unwrap_or_default()
    )
}
