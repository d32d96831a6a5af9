//! The figures by which layouts are compared.

use std::collections::BTreeSet;

use super::outcome::{Emptying, Outcome, Walk};
use super::{Measure, Trial};
use crate::analysis::statistics::{CONFIDENCE, Estimate};
use crate::geometry::quantile;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Everywhere,
    Way {
        from: String,
        to: String,
    },
    /// Index into [`super::Comparison::lines`].
    Line(usize),
    Goal(String),
    /// The stops, gates or timed goals of this name.
    Service(String),
    Area(String),
}

impl Place {
    /// When each person passed a line or reached a goal.
    pub fn passages(&self, outcome: &Outcome) -> Vec<f64> {
        match self {
            Self::Line(index) => outcome.crossings[*index].clone(),
            _ => self.walks(outcome).map(|walk| walk.arrived_s).collect(),
        }
    }

    fn walks<'a>(&self, outcome: &'a Outcome) -> impl Iterator<Item = &'a Walk> {
        outcome.walks.iter().filter(move |walk| match self {
            Self::Way { from, to } => (from, to) == (&walk.from, &walk.to),
            Self::Goal(goal) => *goal == walk.to,
            _ => true,
        })
    }
}

pub struct Figure {
    pub measure: Measure,
    pub place: Place,
    /// By layout and seed; `None` where nobody gave it a value.
    pub values: Vec<Vec<Option<f64>>>,
}

impl Figure {
    pub fn of<'a>(
        measure: Measure,
        place: Place,
        trials: impl IntoIterator<Item = &'a Trial>,
    ) -> Self {
        let of = |trial: &Trial| {
            trial
                .outcomes
                .iter()
                .map(|outcome| value(measure, &place, outcome))
                .collect()
        };
        Self {
            values: trials.into_iter().map(of).collect(),
            measure,
            place,
        }
    }

    pub fn estimate(&self, layout: usize) -> Option<Estimate> {
        Estimate::of(self.values[layout].iter().flatten().copied(), CONFIDENCE)
    }

    /// Seed by seed, as a seed sends the same people into each layout. The interval is widened
    /// by Bonferroni's rule, so that comparing more layouts does not turn up more false winners,
    /// and by what the figure owes to how the layout happens to lie.
    pub fn difference(&self, layout: usize, against: usize) -> Option<Estimate> {
        let pairs = (self.values.len() * (self.values.len() - 1) / 2).max(1);
        let seeds = self.values[layout].iter().zip(&self.values[against]);
        let differences = seeds.filter_map(|(&this, &that)| Some(this? - that?));
        let gap = Estimate::of(differences, 1.0 - (1.0 - CONFIDENCE) / pairs as f64)?;
        let of_drawing = if gap.mean == 0.0 {
            0.0
        } else {
            self.measure.drawing_error() * self.estimate(against)?.mean.abs()
        };
        Some(Estimate {
            margin: gap.margin + of_drawing,
            ..gap
        })
    }
}

pub fn all(trials: &[Trial], lines: usize) -> Vec<Figure> {
    use Measure::{Count, Flow, Travel};
    let overall = (Measure::ALL.iter()).take_while(|&&measure| measure != Count);
    let mut rows: Vec<_> = overall
        .chain(&[Measure::StepFreeTravel, Measure::Detour])
        .map(|&measure| (measure, Place::Everywhere))
        .collect();
    let walks = trials
        .iter()
        .flat_map(|trial| &trial.outcomes)
        .flat_map(|outcome| &outcome.walks);
    let ways: BTreeSet<_> = walks.map(|walk| (&walk.from, &walk.to)).collect();
    let goals: BTreeSet<_> = ways
        .iter()
        .map(|&(_, goal)| Place::Goal(goal.clone()))
        .collect();
    for (from, to) in ways {
        let way = Place::Way {
            from: from.clone(),
            to: to.clone(),
        };
        rows.extend([(Travel, way.clone()), (Count, way)]);
    }
    for place in (0..lines).map(Place::Line).chain(goals) {
        rows.extend([(Flow, place.clone()), (Count, place)]);
    }
    let places = || {
        trials
            .iter()
            .flat_map(|trial| &trial.outcomes)
            .map(|outcome| &outcome.places)
    };
    let services: BTreeSet<_> = places().flat_map(|places| places.services.keys()).collect();
    let areas: BTreeSet<_> = places().flat_map(|places| places.areas.keys()).collect();
    for name in services {
        rows.extend(Measure::OF_SERVICES.map(|measure| (measure, Place::Service(name.clone()))));
    }
    for name in areas {
        rows.extend(Measure::OF_AREAS.map(|measure| (measure, Place::Area(name.clone()))));
    }
    let figure = |(measure, place)| Figure::of(measure, place, trials);
    let is_wanted = |figure: &Figure| {
        !Measure::OF_CONNECTORS.contains(&figure.measure)
            || figure.values.iter().flatten().any(Option::is_some)
    };
    rows.into_iter().map(figure).filter(is_wanted).collect()
}

fn value(measure: Measure, place: &Place, outcome: &Outcome) -> Option<f64> {
    let share = |total: f64, among: f64| (among > 0.0).then(|| total / among);
    let mean = |values: Vec<f64>| share(values.iter().sum(), values.len() as f64);
    let each = |total: f64| share(total, outcome.people as f64);
    let travel_times = || {
        place
            .walks(outcome)
            .map(|walk| walk.seconds)
            .collect::<Vec<_>>()
    };
    let evacuation = Some(&outcome.evacuation).filter(|evacuation| evacuation.most_people() > 0.0);
    let peak = |emptying: &Emptying| Some(emptying.peak.density).filter(|&density| density > 0.0);
    let (service, area) = match place {
        Place::Service(name) => (outcome.places.services.get(name), None),
        Place::Area(name) => (None, outcome.places.areas.get(name)),
        _ => (None, None),
    };
    match measure {
        // Nobody knows how long those would have waited whom the run gave up on.
        Measure::Wait if service?.queue > 0 => None,
        Measure::Wait => share(service?.waited_s, service?.served as f64),
        Measure::LongestQueue => Some(service?.longest_queue as f64),
        Measure::Busy => Some(100.0 * service?.busy?),
        Measure::QueueDensity => share(service?.density_met[0], service?.density_met[1]),
        Measure::StairDensity => share(service?.on_steps[0], service?.on_steps[1]),
        Measure::RampDensity => share(service?.on_slope[0], service?.on_slope[1]),
        Measure::StepFreeTravel => mean(
            outcome
                .walks
                .iter()
                .filter(|walk| walk.is_step_free)
                .map(|walk| walk.seconds)
                .collect(),
        ),
        Measure::Detour => mean(
            outcome
                .walks
                .iter()
                .filter_map(|walk| walk.detour_m)
                .collect(),
        ),
        Measure::Served => Some(service?.served as f64),
        Measure::Visitors => Some(area?.visitors.len() as f64),
        Measure::MostPeople => Some(area?.most_people as f64),
        Measure::Stay => share(area?.person_s, area?.visitors.len() as f64),
        Measure::CrowdedStay => share(area?.crowded_s, area?.visitors.len() as f64),
        Measure::AreaDensity => Some(area?.highest_density),
        Measure::Journey => each(outcome.on_floor_s + outcome.outside_s),
        Measure::Waiting => each(outcome.outside_s),
        Measure::Crowded => each(outcome.crowded_s),
        Measure::Distance => each(outcome.metres),
        Measure::Speed => share(outcome.walking_m, outcome.walking_s),
        Measure::People => Some(outcome.people as f64),
        Measure::Stranded => Some(outcome.occupancy.left() as f64),
        Measure::Travel => mean(travel_times()),
        Measure::SlowJourney => quantile(0.95, travel_times()),
        Measure::Evacuation => (evacuation?.got_out > 0).then_some(evacuation?.seconds),
        Measure::LeftInside => evacuation.map(|evacuation| evacuation.left() as f64),
        Measure::MostOut => evacuation?.seconds_until_most_are_out(),
        Measure::Density => peak(&outcome.occupancy),
        Measure::EvacuationDensity => peak(&outcome.evacuation),
        Measure::Alarm => evacuation.map(|evacuation| evacuation.from_s),
        Measure::Inside => Some((outcome.evacuation.got_out + outcome.evacuation.left()) as f64),
        Measure::Count => Some(place.passages(outcome).len() as f64),
        Measure::Flow => {
            let times = place.passages(outcome);
            let first = times.iter().copied().reduce(f64::min)?;
            let last = times.iter().copied().reduce(f64::max)?;
            share(60.0 * (times.len() - 1) as f64, last - first)
        }
    }
}
