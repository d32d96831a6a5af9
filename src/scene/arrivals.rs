//! When people come through an entrance.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::journey::{Journey, JourneyKeys, Known, LONGEST_S, read_count};
use super::values;
use crate::files::TomlSource;

#[derive(Clone, Debug)]
pub struct Arrivals {
    /// The steady stream.
    pub per_minute: f64,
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
        self.per_minute > 0.0 || self.burst.is_some()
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

/// The keys of an entrance, fixed or a piece.
pub struct ArrivalKeys<'a> {
    pub per_minute: &'a Option<Spanned<f64>>,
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
                per_minute: Option<toml::Spanned<f64>>,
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
    pub fn any(&self) -> bool {
        let own = [
            self.per_minute,
            self.burst,
            self.every_s,
            self.start_s,
            self.end_s,
        ];
        own.iter().any(|key| key.is_some()) || self.arrivals.is_some() || self.journey.any()
    }

    pub fn read(&self, source: &TomlSource, known: &Known) -> Result<Arrivals> {
        let burst = self.burst(source)?;
        let usual = if burst.is_some() { 0.0 } else { 60.0 };
        let start_s = values::within_or(source, "start_s", self.start_s, 0.0..=LONGEST_S, 0.0)?;
        let later = start_s..=LONGEST_S;
        Ok(Arrivals {
            per_minute: values::within_or(source, "per_minute", self.per_minute, 0.0..=1e5, usual)?,
            is_even: self.arrivals == Some(Timing::Even),
            burst,
            start_s,
            end_s: values::within_or(source, "end_s", self.end_s, later, f64::INFINITY)?,
            journey: self.journey.read(source, known)?,
        })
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
