//! When people come through an entrance.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::journey::{Journey, JourneyKeys, Known, LONGEST_S, read_count};
use super::{Entrance, Location, values};
use crate::files::TomlSource;

#[derive(Clone, Debug)]
pub struct Arrivals {
    /// The stream: from each time on, in order, so many a minute.
    pub rates: Vec<[f64; 2]>,
    /// Whether it is regular, not a Poisson stream.
    pub is_even: bool,
    pub burst: Option<Burst>,
    pub start_s: f64,
    /// Infinite for an entrance that never shuts.
    pub end_s: f64,
    pub journey: Journey,
}

impl Arrivals {
    /// With nobody due from `closing_s` on. A train that is due at that very moment belongs to the next period.
    pub fn until(&self, closing_s: f64) -> Self {
        Self {
            end_s: self.end_s.min(closing_s - 1e-6),
            ..self.clone()
        }
    }

    pub fn brings_anybody(&self) -> bool {
        self.stream_end_s().is_some() || self.burst.is_some()
    }

    /// People a minute, if it is open.
    pub fn rate_at(&self, time_s: f64) -> f64 {
        let current = self.rates.iter().rfind(|&&[from_s, _]| from_s < time_s);
        current.map_or(0.0, |&[_, rate]| rate)
    }

    /// The parts of the stream that bring people: from, until, and people a minute.
    pub fn periods(&self) -> impl Iterator<Item = [f64; 3]> {
        let ends = (self.rates.iter().skip(1).map(|&[from_s, _]| from_s)).chain([f64::INFINITY]);
        (self.rates.iter().zip(ends))
            .map(|(&[from_s, rate], until_s)| {
                [from_s.max(self.start_s), until_s.min(self.end_s), rate]
            })
            .filter(|&[from_s, until_s, rate]| from_s < until_s && rate > 0.0)
    }

    /// `None` if there is no stream.
    pub fn stream_end_s(&self) -> Option<f64> {
        self.periods().last().map(|[_, until_s, _]| until_s)
    }
}

/// Many people at once, as from a train. The first burst comes at `start_s`.
#[derive(Clone, Copy, Debug)]
pub struct Burst {
    pub count: usize,
    /// Infinite for a single burst.
    pub every_s: f64,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Timing {
    Random,
    Even,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected people a minute, or seconds and rates such as [[0, 60], [120, 240]]"
)]
pub enum Rate {
    Steady(f64),
    Changing(Vec<[f64; 2]>),
}

/// The keys of an entrance, fixed or a piece.
pub struct ArrivalKeys<'a> {
    pub per_minute: &'a Option<Spanned<Rate>>,
    pub exit: Option<bool>,
    pub arrivals: Option<Timing>,
    pub burst: &'a Option<Spanned<f64>>,
    pub every_s: &'a Option<Spanned<f64>>,
    pub start_s: &'a Option<Spanned<f64>>,
    pub end_s: &'a Option<Spanned<f64>>,
    pub journey: JourneyKeys<'a>,
}

/// Declares a table with the [`ArrivalKeys`] beside its own.
macro_rules! with_arrival_keys {
    (pub struct $table:ident { $($fields:tt)* }) => {
        $crate::scene::journey::with_journey_keys! {
            pub struct $table {
                $($fields)*
                per_minute: Option<toml::Spanned<$crate::scene::arrivals::Rate>>,
                exit: Option<bool>,
                arrivals: Option<$crate::files::AnyCase<$crate::scene::arrivals::Timing>>,
                burst: Option<toml::Spanned<f64>>,
                every_s: Option<toml::Spanned<f64>>,
                start_s: Option<toml::Spanned<f64>>,
                end_s: Option<toml::Spanned<f64>>,
            }
        }

        impl $table {
            fn arrival_keys(&self) -> $crate::scene::arrivals::ArrivalKeys<'_> {
                $crate::scene::arrivals::ArrivalKeys {
                    per_minute: &self.per_minute,
                    exit: self.exit,
                    arrivals: self.arrivals.as_ref().map(|timing| timing.0),
                    burst: &self.burst,
                    every_s: &self.every_s,
                    start_s: &self.start_s,
                    end_s: &self.end_s,
                    journey: self.journey_keys(),
                }
            }
        }
    };
}
pub(super) use with_arrival_keys;

impl ArrivalKeys<'_> {
    /// Whether any is given that only an entrance has.
    pub fn any(&self) -> bool {
        let own = [self.burst, self.start_s, self.end_s];
        own.iter().any(|key| key.is_some()) || self.arrivals.is_some() || self.journey.any()
    }

    pub fn read(
        &self,
        source: &TomlSource,
        known: &Known,
        name: &str,
        location: Location,
        line: usize,
    ) -> Result<Entrance> {
        let burst = self.burst(source)?;
        let start_s = values::within_or(source, "start_s", self.start_s, 0.0..=LONGEST_S, 0.0)?;
        let mut journey = self.journey.read(source, known)?;
        let mut usual = 60.0;
        if let Some(row) = known.matrix.row(name) {
            if self.journey.to.is_some() || journey.nearest {
                return Err(source.error_on_line(line, format!("\"{name}\" has a row in the matrix, and `to` or `nearest` as well; remove one of the two")));
            }
            usual = row.iter().map(|(_, per_minute)| per_minute).sum();
            if !row.is_empty() {
                (journey.to, journey.shares) = row.iter().copied().unzip();
            }
        }
        let arrivals = Arrivals {
            rates: self.rates(source, if burst.is_some() { 0.0 } else { usual })?,
            is_even: self.arrivals == Some(Timing::Even),
            burst,
            start_s,
            end_s: values::within_or(
                source,
                "end_s",
                self.end_s,
                start_s..=LONGEST_S,
                f64::INFINITY,
            )?,
            journey,
        };
        Ok(Entrance {
            name: name.to_owned(),
            location,
            arrivals,
            is_exit: self.exit.unwrap_or(false),
            line,
        })
    }

    fn rates(&self, source: &TomlSource, usual: f64) -> Result<Vec<[f64; 2]>> {
        let Some(key) = self.per_minute else {
            return Ok(vec![[0.0, usual]]);
        };
        let rates = match key.get_ref() {
            &Rate::Steady(rate) => vec![[0.0, rate]],
            Rate::Changing(rates) => rates.clone(),
        };
        for &[_, rate] in &rates {
            values::within(
                source,
                "per_minute",
                &Spanned::new(key.span(), rate),
                0.0..=1e5,
            )?;
        }
        let is_time = |&[from_s, _]: &[f64; 2]| (0.0..=LONGEST_S).contains(&from_s);
        if rates.is_empty() || !rates.iter().all(is_time) || !rates.is_sorted_by(|a, b| a[0] < b[0])
        {
            return Err(source.error_at(key, "the times in per_minute must rise; write each pair as [from this second, people a minute]"));
        }
        Ok(rates)
    }

    fn burst(&self, source: &TomlSource) -> Result<Option<Burst>> {
        let periods = 1.0..=LONGEST_S;
        match (self.burst, self.every_s) {
            (Some(count), every) => Ok(Some(Burst {
                count: read_count(source, "burst", count)?,
                every_s: values::within_or(source, "every_s", every, periods, f64::INFINITY)?,
            })),
            (None, Some(every)) => Err(source.error_at(
                every,
                "every_s is the time between bursts; add how many people come in one, as `burst = 200`",
            )),
            (None, None) => Ok(None),
        }
    }
}
