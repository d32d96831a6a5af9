//! The keys of a connector, fixed or on a piece.

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;

use super::{BALUSTRADE_M, Connector, ConnectorKind, Drive, Flight, Lift, Structure};
use crate::files::{AnyCase, TomlSource};
use crate::geometry::{Point, Polygon, SiteM};
use crate::scene::arrivals::Rate;
use crate::scene::journey::read_count;
use crate::scene::levels::{LevelKey, Levels};
use crate::scene::values::{self, Numbers, Outline};
use crate::scene::{LevelId, Location, Marks, PieceId, outward};

/// People a minute on steps 1 m wide, for each metre a second: Fruin's 68 at 0.46 and 90 at 0.61.
const BOARDING: f64 = 148.0;
/// On a faster one, people hesitate as much as it gains.
const QUICKEST_BOARDED: f64 = 0.75;
/// Over a greater height than this, a quicker lift is usual.
const LOW_RISE_M: f64 = 15.0;

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub enum Runs {
    Up,
    Down,
}

/// What does not depend on where it stands.
pub struct ConnectorKeys<'a> {
    pub name: &'a Spanned<String>,
    pub levels: &'a Option<Spanned<Vec<Spanned<String>>>>,
    pub level: &'a LevelKey,
    pub width_m: &'a Option<Spanned<f64>>,
    pub runs: &'a Option<Spanned<AnyCase<Runs>>>,
    pub speed: &'a Option<Spanned<f64>>,
    pub per_minute: &'a Option<Spanned<Rate>>,
    pub walking_share: &'a Option<Spanned<f64>>,
    pub people: &'a Option<Spanned<f64>>,
    pub exit: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct FlightTable {
    pub name: Spanned<String>,
    foot: Numbers,
    #[serde(default)]
    landings: Vec<Numbers>,
    #[serde(default)]
    winds: bool,
    head: Numbers,
    width_m: Option<Spanned<f64>>,
    levels: Option<Spanned<Vec<Spanned<String>>>>,
    level: LevelKey,
    runs: Option<Spanned<AnyCase<Runs>>>,
    speed: Option<Spanned<f64>>,
    per_minute: Option<Spanned<Rate>>,
    walking_share: Option<Spanned<f64>>,
    exit: Option<bool>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LiftTable {
    pub name: Spanned<String>,
    outline: Outline,
    door: Option<Outline>,
    levels: Option<Spanned<Vec<Spanned<String>>>>,
    people: Option<Spanned<f64>>,
    speed: Option<Spanned<f64>>,
    exit: Option<bool>,
}

impl FlightTable {
    pub fn read(
        &self,
        source: &TomlSource,
        levels: &Levels,
        kind: ConnectorKind,
    ) -> Result<Connector> {
        let keys = ConnectorKeys {
            name: &self.name,
            levels: &self.levels,
            level: &self.level,
            width_m: &self.width_m,
            runs: &self.runs,
            speed: &self.speed,
            per_minute: &self.per_minute,
            walking_share: &self.walking_share,
            people: &None,
            exit: self.exit,
        };
        let points = [&self.foot]
            .into_iter()
            .chain(&self.landings)
            .chain([&self.head]);
        let path = points
            .map(|at| values::point(source, at))
            .collect::<Result<Vec<_>>>()?;
        let connector = keys.flight(source, levels, kind, (&path, self.winds), None)?;
        for ((key, at), &level) in [(&self.foot, path[0]), (&self.head, path[path.len() - 1])]
            .into_iter()
            .zip(&connector.levels)
        {
            levels
                .panel(
                    source,
                    &Some(Spanned::new(key.span(), levels[level].name.clone())),
                )?
                .place(key, at)?;
        }
        Ok(connector)
    }
}

impl LiftTable {
    pub fn read(&self, source: &TomlSource, levels: &Levels) -> Result<Connector> {
        let keys = ConnectorKeys {
            name: &self.name,
            levels: &self.levels,
            level: &None,
            width_m: &None,
            runs: &None,
            speed: &self.speed,
            per_minute: &None,
            walking_share: &None,
            people: &self.people,
            exit: self.exit,
        };
        let shaft = values::polygon(source, &format!("lift \"{}\"", self.name), &self.outline)?;
        if levels.are_several()
            && !levels
                .sheet
                .building
                .intersects(&shaft.bounds().inflate(1.0, 1.0))
        {
            return Err(source.error_at(
                &self.outline,
                format!(
                    "lift \"{}\" is outside the building; move it to where its levels have floor",
                    self.name
                ),
            ));
        }
        let door = |key: &Outline| {
            let [from, to] = values::line(source, key)?;
            let middle = from.lerp(to, 0.5);
            if shaft.distance_to_edge(middle) > 0.1 {
                return Err(source.error_at(key, format!("the door of lift \"{}\" is not on its outline; give two points on one of its sides", self.name)));
            }
            Ok(if shaft.contains(middle + outward([from, to]) * 0.2) {
                [to, from]
            } else {
                [from, to]
            })
        };
        let door = self.door.as_ref().map(door).transpose()?;
        keys.lift(source, levels, shaft, door, None)
    }
}

impl ConnectorKeys<'_> {
    /// `piece` comes with the width of its model.
    pub fn flight(
        &self,
        source: &TomlSource,
        levels: &Levels,
        kind: ConnectorKind,
        (path, winds): (&[Point<SiteM>], bool),
        piece: Option<(PieceId, f64)>,
    ) -> Result<Connector> {
        let what = format!("{} \"{}\"", kind.noun(), self.name);
        let is_driven = matches!(kind, ConnectorKind::Escalator | ConnectorKind::MovingWalk);
        self.refuse_strange_keys(source, kind, is_driven)?;
        let ends = match self.levels {
            None => vec![levels.panel(source, self.level)?.level; 2],
            Some(key) => match self.named_levels(source, levels)?[..] {
                [foot, head] if foot != head => vec![foot, head],
                _ => return Err(source.error_at(key, format!("{what} joins two levels; name the one at its foot and the one at its head, and give each storey its own"))),
            },
        };
        let heights = [0, 1].map(|end| levels[ends[end]].elevation_m);
        if let Some(key) = self.levels.as_ref().filter(|_| heights[0] > heights[1]) {
            let [upper, lower] = [0, 1].map(|end| &levels[ends[end]].name);
            return Err(source.error_at(key, format!("the foot of {what} is its lowest edge, but \"{upper}\" is above \"{lower}\"; write levels = [\"{lower}\", \"{upper}\"], with `foot` on the first and `head` on the second")));
        }
        let usual_m = match piece {
            Some((_, model_m)) if is_driven => Some((model_m - 2.0 * BALUSTRADE_M).max(0.6)),
            Some((_, model_m)) => Some(model_m.max(0.5)),
            None => is_driven.then_some(1.0),
        };
        let widths = if is_driven { 0.5..=2.0 } else { 0.5..=200.0 };
        let width_m = match (self.width_m, usual_m) {
            (Some(key), _) => values::within(source, "width_m", key, widths)?,
            (None, Some(width_m)) if widths.contains(&width_m) => width_m,
            _ => return Err(source.error_at(
                self.name,
                format!(
                    "{what} needs the width that people have on it; add `width_m`, from {} to {}",
                    widths.start(),
                    widths.end()
                ),
            )),
        };
        let flight = (if winds { Flight::winding } else { Flight::new })(path, width_m, heights)
            .map_err(|problem| source.error_at(self.name, format!("{what} {problem}")))?;
        let drive = is_driven
            .then(|| self.drive(source, kind, width_m))
            .transpose()?;
        Ok(self.connector(
            source,
            levels,
            kind,
            ends,
            Structure::Flight(flight, drive),
            piece.map(|piece| piece.0),
        ))
    }

    pub fn lift(
        &self,
        source: &TomlSource,
        levels: &Levels,
        mut shaft: Polygon<SiteM>,
        door: Option<[Point<SiteM>; 2]>,
        piece: Option<PieceId>,
    ) -> Result<Connector> {
        self.refuse_strange_keys(source, ConnectorKind::Lift, false)?;
        let mut landings = match self.levels {
            Some(_) => self.named_levels(source, levels)?,
            None => levels.sheet.levels().collect(),
        };
        landings.sort_unstable();
        landings.dedup();
        let [lowest, .., highest] = landings[..] else {
            return Err(source.error_at(self.name, format!("lift \"{}\" has nowhere to go; give it two or more `levels`, each a [[level]] or \"ground\"", self.name)));
        };
        if shaft.signed_area() < 0.0 {
            shaft.corners.reverse();
        }
        let is_low = levels[highest].elevation_m - levels[lowest].elevation_m <= LOW_RISE_M;
        let people = self.people.as_ref().map(|key| {
            values::within(source, "people", key, 1.0..=200.0)?;
            read_count(source, "people", key)
        });
        let lift = Lift {
            shaft,
            door,
            people: people.transpose()?.unwrap_or(13),
            speed: values::within_or(
                source,
                "speed",
                self.speed,
                0.1..=20.0,
                if is_low { 1.0 } else { 1.6 },
            )?,
        };
        Ok(self.connector(
            source,
            levels,
            ConnectorKind::Lift,
            landings,
            Structure::Lift(lift),
            piece,
        ))
    }

    /// Whether any is given that only a connector has.
    pub fn any(&self) -> bool {
        let numbers = [self.width_m, self.speed, self.walking_share, self.people];
        self.levels.is_some() || self.runs.is_some() || numbers.iter().any(|key| key.is_some())
    }

    fn connector(
        &self,
        source: &TomlSource,
        levels: &Levels,
        kind: ConnectorKind,
        ends: Vec<LevelId>,
        structure: Structure,
        piece: Option<PieceId>,
    ) -> Connector {
        Connector {
            name: self.name.get_ref().clone(),
            kind,
            location: match piece {
                Some(piece) => Location::OnPiece(piece, Marks::NONE),
                None => Location::fixed(
                    structure
                        .outline()
                        .map(|corner| corner + levels.sheet.offset(ends[0])),
                ),
            },
            levels: ends,
            structure,
            serves_in_alarm: self.exit.unwrap_or(kind != ConnectorKind::Lift),
            names_levels: self.levels.is_some()
                || self.level.is_some()
                || kind == ConnectorKind::Lift,
            line: source.line_of(self.name),
        }
    }

    fn named_levels(&self, source: &TomlSource, levels: &Levels) -> Result<Vec<LevelId>> {
        let names = self.levels.iter().flat_map(Spanned::get_ref);
        names
            .map(|name| levels.id_of(source, name, name.get_ref()))
            .collect()
    }

    fn drive(&self, source: &TomlSource, kind: ConnectorKind, width_m: f64) -> Result<Drive> {
        let runs_up =
            match self.runs {
                Some(runs) => runs.get_ref().0 == Runs::Up,
                None if kind == ConnectorKind::MovingWalk => true,
                None => return Err(source.error_at(
                    self.name,
                    format!(
                        "escalator \"{}\" needs a direction; add runs = \"up\" or runs = \"down\"",
                        self.name
                    ),
                )),
            };
        let speed = values::within_or(source, "speed", self.speed, 0.1..=3.0, 0.5)?;
        let per_minute = match self.per_minute {
            // Steps of 0.6 m take one person, and those of 1 m two.
            None => {
                BOARDING
                    * speed.min(QUICKEST_BOARDED)
                    * (1.25 * width_m - 0.25).clamp(0.5, width_m.max(0.5))
            }
            Some(key) => match *key.get_ref() {
                Rate::Steady(rate) => values::within(
                    source,
                    "per_minute",
                    &Spanned::new(key.span(), rate),
                    1.0..=300.0,
                )?,
                Rate::Changing(_) => {
                    return Err(source.error_at(key, "people board at one rate; give a number"));
                }
            },
        };
        let usual_share = match kind {
            ConnectorKind::MovingWalk => 0.7,
            _ if runs_up => 0.25,
            _ => 0.35,
        };
        let walking_share = values::within_or(
            source,
            "walking_share",
            self.walking_share,
            0.0..=1.0,
            usual_share,
        )?;
        Ok(Drive {
            runs_up,
            speed,
            per_minute,
            walking_share,
        })
    }

    fn refuse_strange_keys(
        &self,
        source: &TomlSource,
        kind: ConnectorKind,
        is_driven: bool,
    ) -> Result<()> {
        let is_lift = kind == ConnectorKind::Lift;
        let strange = [
            ("runs", self.runs.is_some() && !is_driven),
            ("per_minute", self.per_minute.is_some() && !is_driven),
            ("walking_share", self.walking_share.is_some() && !is_driven),
            ("speed", self.speed.is_some() && !is_driven && !is_lift),
            ("people", self.people.is_some() && !is_lift),
            ("width_m", self.width_m.is_some() && is_lift),
        ];
        match strange.iter().find(|(_, is_strange)| *is_strange) {
            Some((key, _)) => Err(source.error_at(
                self.name,
                format!(
                    "\"{}\" has `{key}`, which no {} has; remove it",
                    self.name,
                    kind.noun()
                ),
            )),
            None => Ok(()),
        }
    }
}
