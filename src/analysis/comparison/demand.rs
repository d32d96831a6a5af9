//! Who is expected in a layout, and where they are sent: what must be alike before two can be compared.

use std::collections::{BTreeMap, BTreeSet};

use super::brief::last_surge_s;
use super::run::name_of;
use crate::crowd::{Origin, model_of};
use crate::scene::{Arrivals, Journey, Location, Scene, is_spare_name};

/// Numbers of people that differ by no more than this share are the same.
const SAME: f64 = 0.005;

/// The people from one entrance or crowd, or all the individuals with one journey.
pub struct Stream {
    pub name: String,
    /// Expected in a run.
    pub people: f64,
    pub arrivals: Option<Arrivals>,
    pub journey: Journey,
    /// False for those who only evacuate.
    pub has_journey: bool,
}

#[derive(Default)]
pub struct Demand {
    pub streams: Vec<Stream>,
    /// Expected people, by population.
    populations: BTreeMap<String, f64>,
    /// Expected people by the stop or goal that they are sent to. Those who take the nearest of several are left out.
    sent_to: BTreeMap<String, f64>,
    /// Mean seconds, by stop.
    stays: BTreeMap<String, f64>,
    /// The stops and goals that are there and that somebody may go to.
    offered: BTreeSet<String>,
    /// The goals and stops that people are sent to, but that are not on the table.
    pub absent: BTreeSet<String>,
    /// The entrances with a burst or a change of rate that comes after the run's end.
    pub cut_short: Vec<String>,
    pub walking_model: String,
}

impl Demand {
    /// People come for `open_s`. Without `has_journeys` they only evacuate, so it is all one where they were going.
    pub fn of(scene: &Scene, open_s: f64, has_journeys: bool) -> Self {
        let mut demand = Self {
            walking_model: model_of(scene),
            ..Self::default()
        };
        for stream in streams(scene, open_s, has_journeys) {
            let is_late = |last_s: f64| last_s >= open_s && scene.preset.alarm_s.is_none();
            if stream
                .arrivals
                .as_ref()
                .and_then(last_surge_s)
                .is_some_and(is_late)
            {
                demand.cut_short.push(stream.name.clone());
            }
            if stream.people > 0.0 {
                demand.add_populations(scene, &stream);
                if stream.has_journey {
                    demand.add_destinations(scene, &stream);
                }
                demand.streams.push(stream);
            }
        }
        demand
    }

    pub fn people(&self) -> f64 {
        self.streams
            .iter()
            .fold(0.0, |sum, stream| sum + stream.people)
    }

    /// Where people go in `other`, but cannot or do not here.
    pub fn lacks<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a String> {
        let wanted = other
            .offered
            .iter()
            .filter(|name| other.sent_to.contains_key(*name) || self.absent.contains(*name));
        wanted.filter(|name| !self.offered.contains(*name))
    }

    /// The first way in which the people differ from those of `other`, beside what either lacks.
    pub fn difference(&self, other: &Self) -> Option<Difference> {
        let differ = |a: f64, b: f64| (a - b).abs() > SAME * a.max(b);
        let first = |ours: &BTreeMap<String, f64>, theirs: &BTreeMap<String, f64>| {
            let of =
                |counts: &BTreeMap<String, f64>, name| counts.get(name).copied().unwrap_or(0.0);
            let mut counts = ours
                .keys()
                .chain(theirs.keys())
                .map(|name| (name.clone(), [of(ours, name), of(theirs, name)]));
            counts.find(|&(_, [a, b])| differ(a, b))
        };
        if self.walking_model != other.walking_model {
            return Some(Difference::WalkingModel);
        }
        if differ(self.people(), other.people()) {
            return Some(Difference::People([self.people(), other.people()]));
        }
        if let Some((name, counts)) = first(&self.populations, &other.populations) {
            return Some(Difference::Population(name, counts));
        }
        let (name, counts) = first(&self.sent_to, &other.sent_to)?;
        (self.sent_to.keys().eq(other.sent_to.keys()))
            .then_some(Difference::Destination(name, counts))
    }

    /// The first stop of both at which people stay for other times, with those.
    pub fn other_stay(&self, other: &Self) -> Option<(&String, [f64; 2])> {
        let mut both = (self.stays.iter())
            .filter_map(|(stop, &ours)| Some((stop, [ours, *other.stays.get(stop)?])));
        both.find(|(_, [ours, theirs])| ours != theirs)
    }

    /// The spares that are exits, and that a share of the people is sent to.
    pub fn spare_exits(&self) -> impl Iterator<Item = (&String, f64)> {
        let sent = self.sent_to.iter().map(|(name, &people)| (name, people));
        sent.filter(|(name, _)| is_spare_name(name) && !self.stays.contains_key(*name))
    }

    fn add_populations(&mut self, scene: &Scene, stream: &Stream) {
        let mix = &stream.journey.populations;
        let total: f64 = mix.iter().map(|(_, share)| share).sum();
        for &(population, share) in mix {
            let name = scene.populations[population].name.clone();
            *self.populations.entry(name).or_default() += stream.people * share / total;
        }
    }

    fn add_destinations(&mut self, scene: &Scene, stream: &Stream) {
        let journey = &stream.journey;
        let mut send =
            |name: &String, people: f64| *self.sent_to.entry(name.clone()).or_default() += people;
        for places in &journey.via {
            let stop = &scene.stops[places[0]];
            if stop.share == 0.0 {
                continue;
            }
            send(&stop.name, stream.people * stop.share);
            self.stays.insert(
                stop.name.clone(),
                stop.dwell.least.midpoint(stop.dwell.most),
            );
            match places
                .iter()
                .any(|&stop| is_there(scene, &scene.stops[stop].location))
            {
                true => self.offered.insert(stop.name.clone()),
                false => self.absent.insert(stop.name.clone()),
            };
        }
        let total: f64 = journey.shares.iter().sum();
        let has_choice = journey.nearest && journey.to.len() > 1;
        let has_any = journey
            .to
            .iter()
            .any(|&goal| is_there(scene, &scene.goals[goal.0].location));
        for (&goal, share) in journey.to.iter().zip(&journey.shares) {
            let name = &scene.goals[goal.0].name;
            if !has_choice {
                send(name, stream.people * share / total);
            }
            if is_there(scene, &scene.goals[goal.0].location) {
                self.offered.insert(name.clone());
            } else if !(has_choice && has_any) {
                self.absent.insert(name.clone());
            }
        }
    }
}

/// Most with the people expected in the two layouts.
pub enum Difference {
    WalkingModel,
    People([f64; 2]),
    Population(String, [f64; 2]),
    Destination(String, [f64; 2]),
}

fn is_there(scene: &Scene, location: &Location) -> bool {
    location.piece().is_none_or(|piece| {
        scene.layout.copies_of(piece).next().is_some()
            || (scene.moves.iter()).any(|hand| hand.piece == piece && hand.pose.is_some())
    })
}

fn streams(scene: &Scene, open_s: f64, has_journey: bool) -> Vec<Stream> {
    let stream = |origin, people, arrivals: Option<&Arrivals>, journey: &Journey| Stream {
        name: name_of(origin, scene),
        people,
        arrivals: arrivals.cloned(),
        journey: journey.clone(),
        has_journey,
    };
    let entrances = scene.entrances.iter().enumerate().map(|(index, entrance)| {
        let copies =
            (entrance.location.piece()).map_or(1, |piece| scene.layout.copies_of(piece).count());
        let arrivals = &entrance.arrivals;
        let people = copies as f64 * scene.preset.crowd_factor * expected(arrivals, open_s);
        stream(
            Origin::Entrance(index),
            people,
            Some(arrivals),
            &arrivals.journey,
        )
    });
    let crowds = (scene.crowds.iter().enumerate()).map(|(index, crowd)| {
        stream(
            Origin::Crowd(index),
            crowd.count as f64,
            None,
            &crowd.journey,
        )
    });
    let mut individuals: Vec<Stream> = Vec::new();
    for person in scene
        .people
        .iter()
        .filter(|person| person.start_s == 0.0 || person.start_s < open_s)
    {
        let journey = Journey {
            delay: Default::default(),
            ..person.journey.clone()
        };
        let people = scene.populations[journey.populations[0].0].group_size() as f64;
        match individuals
            .iter_mut()
            .find(|known| known.journey == journey)
        {
            Some(known) => known.people += people,
            None => individuals.push(stream(Origin::Person, people, None, &journey)),
        }
    }
    entrances.chain(crowds).chain(individuals).collect()
}

fn expected(arrivals: &Arrivals, open_s: f64) -> f64 {
    let span_s = arrivals.until(open_s).end_s - arrivals.start_s;
    if span_s < 0.0 {
        return 0.0;
    }
    let bursts = (arrivals.burst).map_or(0.0, |burst| {
        burst.count as f64 * (1.0 + (span_s / burst.every_s).floor())
    });
    let open = arrivals.until(open_s);
    let stream = open
        .periods()
        .map(|[from_s, until_s, rate]| rate / 60.0 * (until_s - from_s));
    bursts + stream.sum::<f64>()
}
