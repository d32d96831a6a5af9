//! What a piece does besides standing in the way: it may be or have goals, entrances, stops and gates.

use anyhow::{Error, Result};
use serde::Deserialize;
use toml::Spanned;

use super::ConnectorKind;
use super::arrivals::ArrivalKeys;
use super::journey::{Known, read_count};
use super::location::{Location, Marks, outward, strip};
use super::places::{Entrance, Gate, GateKeys, Goal, Stop, StopKeys};
use super::values::{self, Outline};
use super::{PieceId, Scale};
use crate::files::TomlSource;
use crate::geometry::{Point, Polygon, Region, TableMm};

/// A line as the file has it, and its ends in the piece's frame.
type DrawnLine<'k> = (&'k Outline, [Point<TableMm>; 2]);

/// Of a row of turnstiles, the share that is open.
const LANE_SHARE: f64 = 0.7;
const MOST_LANES: usize = 50;

#[derive(Clone, Copy, Default, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    #[default]
    Obstacle,
    Goal,
    Entrance,
    Stop,
    Gate,
    Stair,
    Ramp,
    Escalator,
    #[serde(rename = "moving walk", alias = "moving_walk")]
    MovingWalk,
    Lift,
}

impl Role {
    pub fn connector(self) -> Option<ConnectorKind> {
        match self {
            Self::Stair => Some(ConnectorKind::Stair),
            Self::Ramp => Some(ConnectorKind::Ramp),
            Self::Escalator => Some(ConnectorKind::Escalator),
            Self::MovingWalk => Some(ConnectorKind::MovingWalk),
            Self::Lift => Some(ConnectorKind::Lift),
            _ => None,
        }
    }
}

/// A key that is given in millimetres of the model, or in metres of the site.
pub struct Lengths<'a, T> {
    pub key: &'static str,
    pub mm: &'a Option<Spanned<T>>,
    pub m: &'a Option<Spanned<T>>,
}

impl<'a, T> Lengths<'a, T> {
    pub fn is_given(&self) -> bool {
        self.mm.is_some() || self.m.is_some()
    }

    /// With the millimetres in each of its units. `scale` is `None` in a fitted scene.
    pub fn read(
        &self,
        source: &TomlSource,
        scale: Option<Scale>,
    ) -> Result<Option<(&'a Spanned<T>, f64)>> {
        let key = self.key;
        match (self.mm, self.m, scale) {
            (Some(_), Some(m), _) => Err(source.error_at(m, format!("{key}_mm and {key}_m say the same thing; keep one"))),
            (_, Some(m), None) => Err(source.error_at(m, format!("{key}_m needs a fixed scale, as a model cannot change its size; write `scale = 100` (for 1:100), or use {key}_mm"))),
            (_, Some(m), Some(scale)) => Ok(Some((m, scale.mm_per_m()))),
            (mm, None, _) => Ok(mm.as_ref().map(|mm| (mm, 1.0))),
        }
    }
}

/// The keys of a piece's own role, or of one of its parts.
pub struct PartKeys<'a> {
    pub name: &'a Spanned<String>,
    pub role: Role,
    pub front: Lengths<'a, Vec<values::Numbers>>,
    pub queue: Lengths<'a, Vec<values::Numbers>>,
    pub line: Lengths<'a, Vec<values::Numbers>>,
    pub lanes: &'a Option<Spanned<f64>>,
    pub inside: bool,
    pub for_all: bool,
    pub entrance: ArrivalKeys<'a>,
    pub stop: StopKeys<'a>,
    pub gate: GateKeys<'a>,
}

/// Declares a table with the [`PartKeys`] beside its own.
macro_rules! with_part_keys {
    (pub struct $table:ident { $($fields:tt)* }) => {
        $crate::scene::arrivals::with_arrival_keys! {
            pub struct $table {
                $($fields)*
                #[serde(default)]
                role: $crate::files::AnyCase<$crate::scene::parts::Role>,
                front_mm: Option<$crate::scene::values::Outline>,
                front_m: Option<$crate::scene::values::Outline>,
                queue_mm: Option<$crate::scene::values::Outline>,
                queue_m: Option<$crate::scene::values::Outline>,
                line_mm: Option<$crate::scene::values::Outline>,
                line_m: Option<$crate::scene::values::Outline>,
                lanes: Option<toml::Spanned<f64>>,
                #[serde(default)]
                inside: bool,
                #[serde(default)]
                for_all: bool,
                dwell_s: Option<toml::Spanned<$crate::scene::population::OneOrTwo>>,
                serves: Option<toml::Spanned<f64>>,
                share: Option<toml::Spanned<f64>>,
                open_s: Option<toml::Spanned<$crate::scene::timetable::Periods>>,
                one_way: Option<bool>,
            }
        }

        impl $table {
            fn part_keys<'a>(&'a self, name: &'a toml::Spanned<String>) -> $crate::scene::parts::PartKeys<'a> {
                use $crate::scene::parts::{Lengths, PartKeys};
                use $crate::scene::places::{GateKeys, GoalKeys, StopKeys};
                PartKeys {
                    name,
                    role: self.role.0,
                    front: Lengths { key: "front", mm: &self.front_mm, m: &self.front_m },
                    queue: Lengths { key: "queue", mm: &self.queue_mm, m: &self.queue_m },
                    line: Lengths { key: "line", mm: &self.line_mm, m: &self.line_m },
                    lanes: &self.lanes,
                    inside: self.inside,
                    for_all: self.for_all,
                    entrance: self.arrival_keys(),
                    stop: StopKeys { dwell_s: &self.dwell_s, serves: &self.serves, share: &self.share },
                    gate: GateKeys {
                        times: GoalKeys { open_s: &self.open_s, every_s: &self.every_s, exit: self.exit },
                        per_minute: &self.per_minute,
                        one_way: self.one_way,
                    },
                }
            }
        }
    };
}
pub(super) use with_part_keys;

/// A part, with the piece that it is on.
pub struct Part<'a> {
    pub keys: PartKeys<'a>,
    pub source: &'a TomlSource<'a>,
    pub piece: PieceId,
    pub shape: &'a Region<TableMm>,
    pub is_solid: bool,
    pub scale: Option<Scale>,
}

impl PartKeys<'_> {
    pub fn makes_it_solid(&self) -> bool {
        matches!(self.role, Role::Obstacle | Role::Gate) || self.front.is_given() || self.inside
    }

    /// A key of another role would be ignored in silence.
    pub fn refuse_strange_keys(&self, source: &TomlSource) -> Result<()> {
        use Role::{Entrance, Escalator, Gate, Goal, Lift, MovingWalk, Ramp, Stair, Stop};
        let (stop, gate) = (&self.stop, &self.gate);
        let is_served = stop.dwell_s.is_some() || stop.serves.is_some() || stop.share.is_some();
        let groups: [(bool, &[Role], &str, &str); 9] = [
            (
                self.for_all,
                &[Goal, Stop],
                "goals and stops have, for_all",
                "stop",
            ),
            (
                self.entrance.any(),
                &[Entrance],
                "entrances have, such as per_minute or to",
                "entrance",
            ),
            (
                gate.per_minute.is_some(),
                &[Entrance, Gate, Escalator, MovingWalk],
                "entrances and gates have, such as per_minute",
                "entrance",
            ),
            (
                is_served || self.inside || self.queue.is_given(),
                &[Stop],
                "stops have, such as dwell_s or serves",
                "stop",
            ),
            (
                gate.one_way.is_some() || self.lanes.is_some() || self.line.is_given(),
                &[Gate],
                "gates have, such as one_way or lanes",
                "gate",
            ),
            (
                gate.times.open_s.is_some(),
                &[Goal, Gate],
                "goals and gates have, open_s",
                "goal",
            ),
            (
                gate.times.every_s.is_some(),
                &[Goal, Entrance, Gate],
                "goals, entrances and gates have, every_s",
                "goal",
            ),
            (
                gate.times.exit.is_some(),
                &[
                    Goal, Entrance, Gate, Stair, Ramp, Escalator, MovingWalk, Lift,
                ],
                "goals, entrances, gates, stairs and lifts have, exit",
                "goal",
            ),
            (
                self.front.is_given(),
                &[Goal, Entrance, Stop, Lift],
                "goals, entrances and stops have, a front",
                "stop",
            ),
        ];
        match groups
            .iter()
            .find(|(is_given, roles, ..)| *is_given && !roles.contains(&self.role))
        {
            Some((_, _, whose, role)) => Err(source.error_at(
                self.name,
                format!(
                    "piece \"{}\" has a key that only {whose}; add role = \"{role}\", or remove it",
                    self.name
                ),
            )),
            None => Ok(()),
        }
    }
}

impl Part<'_> {
    pub fn goal(&self) -> Result<Goal> {
        (self.keys.gate.times).read(self.source, self.keys.name, self.location(self.front()?)?)
    }

    pub fn entrance(&self, known: &Known) -> Result<Entrance> {
        let (name, location) = (self.keys.name, self.location(self.front()?)?);
        (self.keys.entrance).read(
            self.source,
            known,
            name.get_ref(),
            location,
            self.source.line_of(name),
        )
    }

    /// A solid one with no front of its own serves along its lower edge.
    pub fn stop(&self) -> Result<Stop> {
        let location = self.location(self.front()?.or(self.is_solid.then(|| self.lower_edge())))?;
        Ok(Stop {
            is_indoors: self.keys.inside,
            ..self.keys.stop.read(self.source, self.keys.name, location)?
        })
    }

    /// A lift's: its front, or else its lower edge.
    pub fn door(&self) -> Result<[Point<TableMm>; 2]> {
        Ok(self.front()?.unwrap_or(self.lower_edge()))
    }

    fn lower_edge(&self) -> [Point<TableMm>; 2] {
        let bounds = self.shape.outline.bounds();
        [bounds.min, Point::new(bounds.max.x, bounds.min.y)]
    }

    /// One for each lane.
    pub fn gates(&self) -> Result<Vec<Gate>> {
        let gate = |line| {
            self.keys
                .gate
                .read(self.source, self.keys.name, self.location(Some(line))?)
        };
        self.lanes()?.into_iter().map(gate).collect()
    }

    /// What its lanes take out of the model.
    pub fn passages(&self) -> Result<Vec<Polygon<TableMm>>> {
        let depth = 2.0 * self.shape.outline.bounding_circle().1;
        Ok(self
            .lanes()?
            .into_iter()
            .map(|lane| strip(lane, [-depth, depth]))
            .collect())
    }

    /// With no line of its own, people come in at its lower edge and leave at its upper one.
    fn lanes(&self) -> Result<Vec<[Point<TableMm>; 2]>> {
        let drawn = self.drawn_line(&self.keys.line)?.map(|(_, line)| line);
        let count = self.keys.lanes.as_ref().map(|lanes| {
            values::within(self.source, "lanes", lanes, 1.0..=MOST_LANES as f64)?;
            read_count(self.source, "lanes", lanes)
        });
        let (count, bounds) = (count.transpose()?, self.shape.outline.bounds());
        if let (Some(line), None) = (drawn, count) {
            return Ok(vec![line]);
        }
        let [from, to] =
            drawn.unwrap_or([bounds.max.x, bounds.min.x].map(|x| Point::new(x, bounds.center().y)));
        let count = count.unwrap_or(1);
        let lane = |k: usize| {
            [-0.5, 0.5]
                .map(|side| from.lerp(to, (k as f64 + 0.5 + side * LANE_SHARE) / count as f64))
        };
        Ok((0..count).map(lane).collect())
    }

    /// Turned so that the model is on its left.
    fn front(&self) -> Result<Option<[Point<TableMm>; 2]>> {
        let Some((key, [from, to])) = self.drawn_line(&self.keys.front)? else {
            return Ok(None);
        };
        // A chord may stand for a stretch of a round model.
        let reach = (0.15 * from.distance_to(to)).max(1.0);
        let (middle, out) = (from.lerp(to, 0.5), outward([from, to]));
        let is_inside = |side: f64| {
            (1..=8)
                .filter(|&k| {
                    self.shape
                        .contains(middle + out * side * reach * f64::from(k) / 4.0)
                })
                .count()
        };
        let gap = self
            .shape
            .rings()
            .map(|ring| ring.distance_to_edge(middle))
            .fold(f64::MAX, f64::min);
        match is_inside(1.0).cmp(&is_inside(-1.0)) {
            _ if gap > reach => Err(self.off_outline(key)),
            std::cmp::Ordering::Less => Ok(Some([from, to])),
            std::cmp::Ordering::Greater => Ok(Some([to, from])),
            std::cmp::Ordering::Equal => Err(self.off_outline(key)),
        }
        .map(|front| front.map(|front| self.clear_of_model(front)))
    }

    /// Moved out until its middle is not under the model.
    fn clear_of_model(&self, front: [Point<TableMm>; 2]) -> [Point<TableMm>; 2] {
        let (middle, step) = (front[0].lerp(front[1], 0.5), outward(front) * 0.2);
        let steps = (0..10_000).find(|&k| !self.shape.contains(middle + step * f64::from(k + 1)));
        front.map(|end| end + step * f64::from(steps.unwrap_or(0)))
    }

    fn off_outline(&self, key: &Outline) -> Error {
        let unit = if self.keys.front.m.is_some() {
            self.scale.map_or(1.0, Scale::mm_per_m)
        } else {
            1.0
        };
        let bounds = self.shape.outline.bounds();
        let [left, right, bottom] = [bounds.min.x, bounds.max.x, bounds.min.y]
            .map(|mm| crate::files::rounded(mm / unit, 3));
        self.source.error_at(key, format!("the front of \"{}\" is not on the model's outline; give its ends from the model's middle, as [[{left}, {bottom}], [{right}, {bottom}]] for the lower edge", self.keys.name))
    }

    fn drawn_line<'k>(
        &self,
        key: &Lengths<'k, Vec<values::Numbers>>,
    ) -> Result<Option<DrawnLine<'k>>> {
        let line = |(ends, mm): (&'k Outline, f64)| {
            Ok((ends, values::line(self.source, ends)?.map(|end| end * mm)))
        };
        key.read(self.source, self.scale)?.map(line).transpose()
    }

    fn location(&self, front: Option<[Point<TableMm>; 2]>) -> Result<Location> {
        let (drawn, mm) = self.keys.queue.read(self.source, self.scale)?.unzip();
        let (mm, head) = (
            mm.unwrap_or(1.0),
            front.map_or(Point::origin(), |[from, to]| from.lerp(to, 0.5)),
        );
        let queue = values::queue(self.source, drawn, head / mm)?
            .into_iter()
            .map(|at| at * mm)
            .collect();
        Ok(Location::OnPiece(self.piece, Marks { front, queue }))
    }
}
