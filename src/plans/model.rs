//! What a building model or a map knows, and a drawing does not: storeys, the ways between them, and where on Earth it is.

use super::drawing::Spot;
use crate::geometry::{Polygon, SiteM};

#[derive(Default)]
pub struct Model {
    /// From the lowest. Empty for a map with no levels.
    pub storeys: Vec<Storey>,
    pub connections: Vec<Connection>,
    /// Its walls are open already where its doors are.
    pub has_openings: bool,
}

pub struct Storey {
    pub name: String,
    pub elevation_m: f64,
    /// There is open ground all round it.
    pub is_ground: bool,
    /// Not a roof or a foundation.
    pub is_inhabited: bool,
}

#[derive(Clone)]
pub struct Connection {
    /// Indices, from the lowest. Empty for steps that a drawing shows, which do not say where they lead.
    pub storeys: Vec<usize>,
    pub shape: Shape,
}

#[derive(Clone)]
pub enum Shape {
    /// `path` is the foot, the landings and the head.
    Flight {
        kind: FlightKind,
        path: Vec<Spot>,
        width_m: f64,
    },
    Lift(Polygon<SiteM>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum FlightKind {
    Stair,
    /// Its path has no landings, only points that it passes.
    WindingStair,
    Ramp,
    /// Whether it runs up, if that is known.
    Escalator(Option<bool>),
}

/// A plane that touches the Earth at an origin, with x east and y north. Over 2.5 km it is true to about a metre.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Georeference {
    /// Longitude and latitude.
    pub origin: [f64; 2],
}

impl Georeference {
    /// WGS 84's.
    pub const RADIUS_M: f64 = 6_378_137.0;
    const ECCENTRICITY_SQUARED: f64 = 0.006_694_38;

    fn metres_a_degree(self) -> [f64; 2] {
        let (sin, cos) = self.origin[1].to_radians().sin_cos();
        let flattened = 1.0 - Self::ECCENTRICITY_SQUARED * sin * sin;
        let east = Self::RADIUS_M / flattened.sqrt();
        [
            east * cos,
            east * (1.0 - Self::ECCENTRICITY_SQUARED) / flattened,
        ]
        .map(f64::to_radians)
    }

    pub fn metres(self, [longitude, latitude]: [f64; 2]) -> Spot {
        let [east, north] = self.metres_a_degree();
        let eastward = (longitude - self.origin[0] + 540.0).rem_euclid(360.0) - 180.0;
        Spot::new(eastward * east, (latitude - self.origin[1]) * north)
    }

    pub fn degrees(self, at: Spot) -> [f64; 2] {
        let [east, north] = self.metres_a_degree();
        [self.origin[0] + at.x / east, self.origin[1] + at.y / north]
    }
}
