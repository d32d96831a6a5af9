//! When a goal or a gate is open.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::journey::LONGEST_S;
use super::values;
use crate::files::TomlSource;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Timetable {
    /// From and until. With none, it is always open.
    pub open_s: Vec<[f64; 2]>,
    /// After this long, each of them comes again.
    pub every_s: Option<f64>,
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "expected seconds from and until, such as [[150, 180], [330, 400]]"
)]
pub enum Periods {
    One([f64; 2]),
    Many(Vec<[f64; 2]>),
}

impl Timetable {
    pub fn is_always_open(&self) -> bool {
        self.open_s.is_empty()
    }

    /// Until it opens: 0 if it is open, and infinite if it has shut for good.
    pub fn wait_s(&self, time_s: f64) -> f64 {
        let wait = |&[from_s, until_s]: &[f64; 2]| match self.every_s {
            _ if time_s <= until_s => (from_s - time_s).max(0.0),
            Some(every_s) => {
                (from_s + ((time_s - until_s) / every_s).ceil() * every_s - time_s).max(0.0)
            }
            None => f64::INFINITY,
        };
        self.open_s.iter().map(wait).reduce(f64::min).unwrap_or(0.0)
    }

    /// The longest that anybody could have to wait for it.
    pub fn longest_wait_s(&self) -> f64 {
        let openings = self.open_s.iter().map(|period| period[0]);
        openings.chain(self.every_s).fold(0.0, f64::max)
    }

    pub(super) fn read(
        source: &TomlSource,
        open_s: &Option<Spanned<Periods>>,
        every_s: &Option<Spanned<f64>>,
    ) -> Result<Self> {
        let Some(open_s) = open_s else {
            return match every_s {
                Some(every_s) => Err(source.error_at(
                    every_s,
                    "every_s repeats the opening times; add them, as `open_s = [[60, 90]]`",
                )),
                None => Ok(Self::default()),
            };
        };
        let periods = match open_s.get_ref() {
            &Periods::One(period) => vec![period],
            Periods::Many(periods) => periods.clone(),
        };
        let is_period =
            |&[from, until]: &[f64; 2]| 0.0 <= from && from < until && from <= LONGEST_S;
        if periods.is_empty() || !periods.iter().all(is_period) {
            return Err(source.error_at(open_s, "open_s needs periods that end after they begin; write each as [from, until], in seconds"));
        }
        let every_s = every_s
            .as_ref()
            .map(|every_s| values::within(source, "every_s", every_s, 1.0..=LONGEST_S));
        Ok(Self {
            open_s: periods,
            every_s: every_s.transpose()?,
        })
    }
}
