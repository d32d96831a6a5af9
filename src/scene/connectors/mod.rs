//! Stairs, ramps, escalators, moving walks and lifts: the ways from one level to another. See docs/storeys.md.

mod checks;
mod clashes;
mod flight;
mod tables;

pub use checks::CAR_M2_EACH;
pub(super) use checks::{doubts, refuse_unreached_levels};
pub use clashes::Obstruction;
pub use flight::Flight;
pub(super) use tables::{ConnectorKeys, FlightTable, LiftTable, Runs};

use super::{CopyId, Layout, LevelId, Levels, Location, PieceId, Site};
use crate::geometry::{Point, Polygon, Pose, Region, SiteM};
use crate::plans::overlay::difference;

/// At each side of an escalator's steps.
pub const BALUSTRADE_M: f64 = 0.3;
/// No wheelchair gets up a steeper ramp.
const STEEPEST_STEP_FREE: f64 = 1.0 / 8.0;
/// Of a moving walk, whose pallets hold a wheel: 12°.
const STEEPEST_PALLETS: f64 = 0.213;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ConnectorKind {
    Stair,
    Ramp,
    Escalator,
    MovingWalk,
    Lift,
}

#[derive(Clone, Debug)]
pub struct Connector {
    pub name: String,
    pub kind: ConnectorKind,
    /// On its lowest level, if it is fixed.
    pub location: Location,
    /// Those of its ends: a flight's foot and head, or a lift's landings from the lowest.
    pub levels: Vec<LevelId>,
    /// In metres: of the building if it is fixed, and else from its piece's origin.
    pub structure: Structure,
    pub serves_in_alarm: bool,
    /// Whether the scene says which levels it is on.
    pub names_levels: bool,
    pub line: usize,
}

#[derive(Clone, Debug)]
pub enum Structure {
    Flight(Flight, Option<Drive>),
    Lift(Lift),
}

/// What makes a flight an escalator or a moving walk.
#[derive(Clone, Copy, Debug)]
pub struct Drive {
    /// From foot to head.
    pub runs_up: bool,
    /// Metres a second, along the slope.
    pub speed: f64,
    pub per_minute: f64,
    /// Of its riders; the rest stand.
    pub walking_share: f64,
}

#[derive(Clone, Debug)]
pub struct Lift {
    /// Counter-clockwise.
    pub shaft: Polygon<SiteM>,
    /// People stand to its right. `None` is whichever side has the most floor before it.
    pub door: Option<[Point<SiteM>; 2]>,
    /// Its rating.
    pub people: usize,
    /// Metres a second.
    pub speed: f64,
}

impl ConnectorKind {
    pub fn noun(self) -> &'static str {
        match self {
            Self::Stair => "stair",
            Self::Ramp => "ramp",
            Self::Escalator => "escalator",
            Self::MovingWalk => "moving walk",
            Self::Lift => "lift",
        }
    }

    pub fn has_steps(self) -> bool {
        matches!(self, Self::Stair | Self::Escalator)
    }
}

impl Connector {
    /// A few within one level, between two places in the building.
    pub(super) fn steps(
        name: String,
        ends: [Point<SiteM>; 2],
        width_m: f64,
        level: LevelId,
        levels: &Levels,
        line: usize,
    ) -> Option<Self> {
        let flight = Flight::new(&ends, width_m, [levels[level].elevation_m; 2]).ok()?;
        Some(Self {
            name,
            kind: ConnectorKind::Stair,
            location: Location::fixed(
                flight
                    .outline(0.0)
                    .map(|corner| corner + levels.sheet.offset(level)),
            ),
            levels: vec![level; 2],
            structure: Structure::Flight(flight, None),
            serves_in_alarm: true,
            names_levels: true,
            line,
        })
    }

    pub fn is_step_free(&self) -> bool {
        match (&self.structure, self.kind) {
            (Structure::Flight(flight, _), ConnectorKind::Ramp) => {
                flight.gradient <= STEEPEST_STEP_FREE + 1e-6
            }
            (Structure::Flight(flight, _), ConnectorKind::MovingWalk) => {
                flight.gradient <= STEEPEST_PALLETS
            }
            (_, kind) => kind == ConnectorKind::Lift,
        }
    }

    pub fn drive(&self) -> Option<Drive> {
        match self.structure {
            Structure::Flight(_, drive) => drive,
            Structure::Lift(_) => None,
        }
    }

    /// What one of its ends is called.
    pub fn end_name(&self, end: usize) -> &'static str {
        match self.kind {
            ConnectorKind::Lift => "door",
            _ => ["foot", "head"][end],
        }
    }

    /// Where its structure stands in the building: once if it is fixed, and else once for each copy of its piece.
    pub fn poses(&self, site: &Site, layout: &Layout) -> Vec<(Option<CopyId>, Pose<SiteM>)> {
        let Some(piece) = self.location.piece() else {
            return vec![(None, Pose::default())];
        };
        let folded = |pose: Pose<SiteM>| Pose {
            centre: site.levels.sheet.folded(pose.centre),
            ..pose
        };
        layout
            .copies_of(piece)
            .map(|placed| (Some(placed.copy), folded(placed.pose)))
            .collect()
    }

    /// For each of its ends on `level`: `beyond_m` off a flight, or the middle of a shaft. In its own frame.
    pub fn ends_on(
        &self,
        level: LevelId,
        beyond_m: f64,
    ) -> impl Iterator<Item = Point<SiteM>> + '_ {
        let ends = (self.levels.iter().enumerate()).filter(move |&(_, &its)| its == level);
        ends.map(move |(end, _)| match &self.structure {
            Structure::Flight(flight, _) => {
                let along_m = [-beyond_m, flight.length_m() + beyond_m][end];
                flight.station_at(along_m).centre
            }
            Structure::Lift(lift) => lift.shaft.centroid(),
        })
    }

    /// All that it covers, seen from above, in its own frame.
    pub fn outline(&self) -> Polygon<SiteM> {
        self.structure.outline()
    }

    /// What is in the way of people on a floor at this height, in its own frame.
    pub fn part_near(&self, elevation_m: f64) -> Polygon<SiteM> {
        match &self.structure {
            Structure::Flight(flight, drive) => {
                flight.part_near(elevation_m, drive.map_or(0.0, |_| BALUSTRADE_M))
            }
            Structure::Lift(lift) => lift.shaft.clone(),
        }
    }

    /// Those that it joins or passes through.
    pub fn levels_spanned(&self) -> impl Iterator<Item = LevelId> + use<> {
        (self.levels[0].0..=self.levels[self.levels.len() - 1].0).map(LevelId)
    }

    /// What it takes of each level, on the sheet: a shaft, a stairwell, or where there is no headroom under it.
    pub fn solids(&self, site: &Site, pose: Pose<SiteM>) -> Vec<Region<SiteM>> {
        let on_level = |level: LevelId| {
            let whole = self.part_near(site.levels[level].elevation_m).into();
            // One that winds all the way round is got on and off over its own other end.
            let aprons: Vec<_> = match &self.structure {
                Structure::Flight(flight, _) if flight.is_winding() => (0..2)
                    .filter(|&end| self.levels[end] == level)
                    .map(|end| flight.apron(end))
                    .collect(),
                _ => Vec::new(),
            };
            let parts = if aprons.is_empty() {
                vec![whole]
            } else {
                difference(&whole, &aprons)
            };
            let placed = parts.into_iter().map(move |part| {
                part.map(|corner| pose.place(corner) + site.levels.sheet.offset(level))
            });
            placed.flat_map(move |part| site.levels.confined(part, level))
        };
        self.levels_spanned().flat_map(on_level).collect()
    }
}

impl Lift {
    /// The two diagonals by which plans show a shaft.
    pub fn cross(&self) -> Vec<[Point<SiteM>; 2]> {
        let corner = |quarter: usize| self.shaft.corners[quarter * self.shaft.corners.len() / 4];
        vec![[corner(0), corner(2)], [corner(1), corner(3)]]
    }
}

impl Structure {
    fn outline(&self) -> Polygon<SiteM> {
        match self {
            Self::Flight(flight, drive) => flight.outline(drive.map_or(0.0, |_| BALUSTRADE_M)),
            Self::Lift(lift) => lift.shaft.clone(),
        }
    }
}

impl Site {
    /// With its index.
    pub fn connector_on(&self, piece: PieceId) -> Option<(usize, &Connector)> {
        (self.connectors.iter().enumerate())
            .find(|(_, connector)| connector.location.piece() == Some(piece))
    }

    /// What the fixed connectors put in people's way.
    pub fn fixed_connector_solids(&self) -> impl Iterator<Item = Region<SiteM>> + '_ {
        let fixed = self
            .connectors
            .iter()
            .filter(|connector| connector.location.piece().is_none());
        fixed.flat_map(|connector| connector.solids(self, Pose::default()))
    }
}
