//! Who walks where, and by way of what.

use std::collections::BTreeMap;

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::Levels;
use super::matrix::Matrix;
use super::population::OneOrTwo;
use super::values::{self, Names};
use super::{Goal, GoalId, PlaceId};
use crate::files::TomlSource;

pub const LONGEST_S: f64 = 1e6;
/// A person keeps a bit for each.
const MOST_IN_ANY_ORDER: usize = u32::BITS as usize;

#[derive(Clone, Debug, PartialEq)]
pub struct Journey {
    pub to: Vec<GoalId>,
    /// One for each of `to`, each above 0.
    pub shares: Vec<f64>,
    /// Everybody heads for whichever of `to` is quickest to reach.
    pub nearest: bool,
    /// The stops on the way. Each lists the [`super::Scene::stops`] of one name, of which any will do.
    pub via: Vec<Vec<usize>>,
    /// Each goes next to whichever of `via` suits them.
    pub any_order: bool,
    /// Indices into [`super::Scene::populations`], with their shares.
    pub populations: Vec<(usize, f64)>,
    /// How long a person stands before setting off.
    pub delay: Seconds,
}

impl Journey {
    /// A stop comes last on the way, and a goal is chosen as often as the others are on average, by those who are leaving.
    pub(super) fn take_in(&mut self, place: PlaceId, goals: &[Goal]) {
        let is_leaving = self.to.iter().all(|goal| goals[goal.0].is_exit);
        let has_room = !self.any_order || self.via.len() < MOST_IN_ANY_ORDER;
        match place {
            PlaceId::Stop(stop) if has_room && !self.via.concat().contains(&stop) => {
                self.via.push(vec![stop])
            }
            PlaceId::Goal(goal) if is_leaving && !self.to.contains(&GoalId(goal)) => {
                let mean = self.shares.iter().sum::<f64>() / self.shares.len().max(1) as f64;
                self.shares
                    .push(if self.to.is_empty() { 1.0 } else { mean });
                self.to.push(GoalId(goal));
            }
            _ => {}
        }
    }
}

/// A time that is drawn evenly between two bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Seconds {
    pub least: f64,
    pub most: f64,
}

/// The names that a journey may use.
pub struct Known<'a> {
    pub goals: Vec<&'a str>,
    pub stops: Vec<&'a str>,
    pub populations: Vec<&'a str>,
    pub matrix: &'a Matrix,
    pub levels: &'a Levels,
}

/// `"a"`, `["a", "b"]` or `{ a = 3, b = 1 }`.
#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected a name in quotes, a list of them, or shares such as { north = 3, south = 1 }"
)]
pub enum Shares {
    One(String),
    Equal(Vec<String>),
    Weighted(BTreeMap<String, f64>),
}

/// The keys that people, crowds and entrances share.
pub struct JourneyKeys<'a> {
    pub to: &'a Option<Spanned<Shares>>,
    pub nearest: &'a Option<Spanned<bool>>,
    pub via: &'a Option<Spanned<Names>>,
    pub any_order: &'a Option<Spanned<bool>>,
    pub population: &'a Option<Spanned<Shares>>,
    pub delay_s: &'a Option<Spanned<OneOrTwo>>,
}

/// Declares a table with the [`JourneyKeys`] beside its own. Serde's `flatten` would lose the
/// lines and let misspelt keys through.
macro_rules! with_journey_keys {
    (pub struct $table:ident { $($fields:tt)* }) => {
        #[derive(serde::Deserialize)]
        #[serde(deny_unknown_fields)]
        pub struct $table {
            $($fields)*
            to: Option<toml::Spanned<$crate::scene::journey::Shares>>,
            nearest: Option<toml::Spanned<bool>>,
            via: Option<toml::Spanned<$crate::scene::values::Names>>,
            any_order: Option<toml::Spanned<bool>>,
            population: Option<toml::Spanned<$crate::scene::journey::Shares>>,
            delay_s: Option<toml::Spanned<$crate::scene::population::OneOrTwo>>,
        }

        impl $table {
            fn journey_keys(&self) -> $crate::scene::journey::JourneyKeys<'_> {
                $crate::scene::journey::JourneyKeys {
                    to: &self.to,
                    nearest: &self.nearest,
                    via: &self.via,
                    any_order: &self.any_order,
                    population: &self.population,
                    delay_s: &self.delay_s,
                }
            }
        }
    };
}
pub(super) use with_journey_keys;

impl JourneyKeys<'_> {
    pub fn any(&self) -> bool {
        self.to.is_some()
            || self.nearest.is_some()
            || self.via.is_some()
            || self.any_order.is_some()
            || self.population.is_some()
            || self.delay_s.is_some()
    }

    pub fn read(&self, source: &TomlSource, known: &Known) -> Result<Journey> {
        let goals = match self.to {
            Some(to) => read_shares(source, to, "goal", &known.goals)?,
            None => (0..known.goals.len()).map(|goal| (goal, 1.0)).collect(),
        };
        Ok(Journey {
            to: goals.iter().map(|&(goal, _)| GoalId(goal)).collect(),
            shares: goals.iter().map(|&(_, share)| share).collect(),
            nearest: self.nearest(source)?,
            via: self.via(source, &known.stops)?,
            any_order: self.any_order(source)?,
            populations: match self.population {
                Some(mix) => read_shares(source, mix, "population", &known.populations)?,
                None => vec![(0, 1.0)],
            },
            delay: read_seconds(source, "delay_s", self.delay_s)?,
        })
    }

    fn nearest(&self, source: &TomlSource) -> Result<bool> {
        let Some(nearest) = self.nearest.as_ref().filter(|nearest| *nearest.get_ref()) else {
            return Ok(false);
        };
        match self.to.as_ref().map(Spanned::get_ref) {
            Some(Shares::Weighted(_)) => Err(source.error_at(
                nearest,
                "people cannot both take the nearest goal and keep to shares; list the goals in [ ], or remove nearest",
            )),
            _ => Ok(true),
        }
    }

    fn any_order(&self, source: &TomlSource) -> Result<bool> {
        let Some(key) = self.any_order.as_ref().filter(|key| *key.get_ref()) else {
            return Ok(false);
        };
        match self
            .via
            .as_ref()
            .map_or(0, |via| via.get_ref().as_slice().len())
        {
            1..=MOST_IN_ANY_ORDER => Ok(true),
            _ => Err(source.error_at(
                key,
                format!("any_order is for the stops of `via`; list 1 to {MOST_IN_ANY_ORDER} there"),
            )),
        }
    }

    fn via(&self, source: &TomlSource, stops: &[&str]) -> Result<Vec<Vec<usize>>> {
        let Some(via) = self.via else {
            return Ok(Vec::new());
        };
        let places_of = |name: &String| {
            let name = stops[values::index_of(source, via, "stop", name, stops)?];
            Ok((0..stops.len()).filter(|&k| stops[k] == name).collect())
        };
        via.get_ref().as_slice().iter().map(places_of).collect()
    }
}

fn read_shares(
    source: &TomlSource,
    value: &Spanned<Shares>,
    kind: &str,
    known: &[&str],
) -> Result<Vec<(usize, f64)>> {
    let named: Vec<(&String, f64)> = match value.get_ref() {
        Shares::One(name) => vec![(name, 1.0)],
        Shares::Equal(names) => names.iter().map(|name| (name, 1.0)).collect(),
        Shares::Weighted(shares) => shares.iter().map(|(name, &share)| (name, share)).collect(),
    };
    let mut shares = Vec::new();
    for (name, share) in named {
        let index = values::index_of(source, value, kind, name, known)?;
        let spanned = Spanned::new(value.span(), share);
        if values::within(source, "a share", &spanned, 0.0..=1e6)? > 0.0 {
            shares.push((index, share));
        }
    }
    if shares.is_empty() {
        let problem = format!("this leaves no {kind} to choose; name one, with a share above 0");
        return Err(source.error_at(value, problem));
    }
    Ok(shares)
}

pub fn read_seconds(
    source: &TomlSource,
    key: &str,
    value: &Option<Spanned<OneOrTwo>>,
) -> Result<Seconds> {
    let Some(value) = value else {
        return Ok(Seconds::default());
    };
    let [least, most] = match *value.get_ref() {
        OneOrTwo::One(both) => [both; 2],
        OneOrTwo::Two(both) => both,
    };
    if 0.0 <= least && least <= most && most <= LONGEST_S {
        return Ok(Seconds { least, most });
    }
    let problem =
        format!("{key} is no length of time; give seconds from 0 to {LONGEST_S}, or [least, most]");
    Err(source.error_at(value, problem))
}

/// A number of people, 1 or more. It may be written with a decimal point.
pub fn read_count(source: &TomlSource, key: &str, value: &Spanned<f64>) -> Result<usize> {
    let count = values::within(source, key, value, 1.0..=1e6)?;
    if count.fract() != 0.0 {
        return Err(source.error_at(value, format!("{key} is {count}; give a whole number")));
    }
    Ok(count as usize)
}
