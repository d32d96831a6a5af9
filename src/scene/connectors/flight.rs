//! The shape of a stair, a ramp or an escalator: a strip that rises from its foot to its head, with level landings.

use crate::geometry::{Point, Polygon, SiteM, Vector};

/// Nobody walks under, or on a floor over, a flight that is nearer than this: 2.1 m of headroom and its structure.
const CLEAR_M: f64 = 2.4;
/// Radians. A sharper turn takes two landings.
const SHARPEST_TURN: f64 = 2.1;
/// Less than this between two landings makes them one.
const SHORTEST_RUN_M: f64 = 0.5;
/// Of one on a straight flight.
const LONGEST_LANDING_M: f64 = 1.5;
const APRON_M: f64 = 1.0;

/// A cross-section.
#[derive(Clone, Copy, Debug)]
pub struct Station {
    pub centre: Point<SiteM>,
    /// To the left going up, for each metre from the middle. It is longer across a corner.
    pub across: Vector<SiteM>,
    pub elevation_m: f64,
    /// From the foot, in plan.
    pub along_m: f64,
    /// Whether it is level from here to the next.
    pub begins_landing: bool,
}

#[derive(Clone, Debug)]
pub struct Flight {
    /// At least two, from the foot.
    pub stations: Vec<Station>,
    pub width_m: f64,
    /// Rise over going, without the landings.
    pub gradient: f64,
}

impl Flight {
    /// `path` is its middle line: the foot, the middle of each landing, and the head. The error ends a sentence.
    pub(super) fn new(
        path: &[Point<SiteM>],
        width_m: f64,
        [low_m, high_m]: [f64; 2],
    ) -> Result<Self, String> {
        let legs: Vec<_> = path.windows(2).map(|ends| ends[1] - ends[0]).collect();
        if legs.iter().any(|leg| leg.length() < 0.2) {
            return Err("has two points in one place; put its foot, its landings and its head at least 0.2 m apart".to_owned());
        }
        let left = |leg: usize| Vector::new(-legs[leg].y, legs[leg].x).normalize();
        let mut reaches = vec![0.0; path.len()];
        for corner in 1..legs.len() {
            let turn = legs[corner - 1].angle_to(legs[corner]).radians.abs();
            if turn > SHARPEST_TURN {
                return Err(format!(
                    "turns too sharply at {:?}; give a half turn two landings, a width apart",
                    path[corner].to_array()
                ));
            }
            reaches[corner] =
                (width_m * (turn / 2.0).tan()).max(width_m.min(LONGEST_LANDING_M)) / 2.0;
        }
        let mut stations = Vec::new();
        let mut add = |centre, across, begins_landing| {
            stations.push(Station {
                centre,
                across,
                elevation_m: low_m,
                along_m: 0.0,
                begins_landing,
            })
        };
        for (leg, along) in legs.iter().enumerate() {
            let run_m = along.length() - reaches[leg] - reaches[leg + 1];
            if run_m < -0.05 {
                return Err(format!(
                    "has no room for its landings between {:?} and {:?}; move them {:.1} m farther apart, or make it narrower",
                    path[leg].to_array(),
                    path[leg + 1].to_array(),
                    -run_m + 0.05
                ));
            }
            let is_between_landings = leg > 0 && leg + 1 < legs.len();
            let is_level = run_m
                < if is_between_landings {
                    SHORTEST_RUN_M
                } else {
                    0.05
                };
            let start = path[leg] + along.normalize() * reaches[leg];
            add(start, left(leg), is_level);
            if run_m > 1e-3 {
                add(start + along.normalize() * run_m, left(leg), true);
            }
            if leg + 1 < legs.len() {
                add(
                    path[leg + 1],
                    (left(leg) + left(leg + 1)) / (1.0 + left(leg).dot(left(leg + 1))),
                    true,
                );
            }
        }
        Self::rising(stations, width_m, [low_m, high_m])
    }

    /// One that rises all the way along `path`, as a spiral does.
    pub(super) fn winding(
        path: &[Point<SiteM>],
        width_m: f64,
        heights_m: [f64; 2],
    ) -> Result<Self, String> {
        let legs: Vec<_> = path.array_windows().map(|&[from, to]| to - from).collect();
        if legs.iter().any(|leg| leg.length() < 0.02)
            || legs.array_windows().any(|[a, b]| a.dot(*b) < 0.0)
        {
            return Err("winds too sharply, or has two points in one place; give more `landings`, along its middle".to_owned());
        }
        let station = |(index, &centre): (usize, &Point<SiteM>)| {
            let onward = (legs[index.saturating_sub(1)].normalize()
                + legs[index.min(legs.len() - 1)].normalize())
            .normalize();
            Station {
                centre,
                across: Vector::new(-onward.y, onward.x),
                elevation_m: heights_m[0],
                along_m: 0.0,
                begins_landing: false,
            }
        };
        Self::rising(
            path.iter().enumerate().map(station).collect(),
            width_m,
            heights_m,
        )
    }

    fn rising(
        mut stations: Vec<Station>,
        width_m: f64,
        [low_m, high_m]: [f64; 2],
    ) -> Result<Self, String> {
        let runs = stations.windows(2).filter(|pair| !pair[0].begins_landing);
        let going_m: f64 = runs
            .map(|pair| pair[0].centre.distance_to(pair[1].centre))
            .sum();
        if going_m < 0.1 {
            return Err(
                "is all landing; move its foot and its head farther from the landings".to_owned(),
            );
        }
        let gradient = (high_m - low_m) / going_m;
        for next in 1..stations.len() {
            let last = stations[next - 1];
            let length = last.centre.distance_to(stations[next].centre);
            stations[next].along_m = last.along_m + length;
            stations[next].elevation_m = last.elevation_m
                + if last.begins_landing {
                    0.0
                } else {
                    gradient * length
                };
        }
        Ok(Self {
            stations,
            width_m,
            gradient,
        })
    }

    pub fn length_m(&self) -> f64 {
        self.head().along_m
    }

    pub fn rise_m(&self) -> f64 {
        self.head().elevation_m - self.stations[0].elevation_m
    }

    fn head(&self) -> &Station {
        &self.stations[self.stations.len() - 1]
    }

    /// The two stations that `along_m` lies between, or beyond.
    pub fn stretch_at(&self, along_m: f64) -> [&Station; 2] {
        let next = self
            .stations
            .partition_point(|station| station.along_m <= along_m);
        let next = next.clamp(1, self.stations.len() - 1);
        [&self.stations[next - 1], &self.stations[next]]
    }

    /// Beyond its ends it goes straight on, and level.
    pub fn station_at(&self, along_m: f64) -> Station {
        let [from, to] = self.stretch_at(along_m);
        let share = (along_m - from.along_m) / (to.along_m - from.along_m);
        let within = share.clamp(0.0, 1.0);
        Station {
            centre: from.centre.lerp(to.centre, share),
            across: from.across.lerp(to.across, within),
            elevation_m: from.elevation_m + (to.elevation_m - from.elevation_m) * within,
            along_m,
            begins_landing: from.begins_landing,
        }
    }

    /// With `margin_m` more at each side.
    pub fn outline(&self, margin_m: f64) -> Polygon<SiteM> {
        self.strip(0.0, self.length_m(), margin_m)
    }

    pub fn is_winding(&self) -> bool {
        self.stations.len() > 2 && !self.stations[1].begins_landing
    }

    /// The floor before its foot (0) or its head (1).
    pub fn apron(&self, end: usize) -> Polygon<SiteM> {
        let from_m = [-APRON_M, self.length_m()][end];
        self.strip(from_m, from_m + APRON_M, 0.1)
    }

    /// The part that is in the way of people on a floor at this height.
    pub fn part_near(&self, elevation_m: f64, margin_m: f64) -> Polygon<SiteM> {
        let [from_m, to_m] = self.span_near(elevation_m);
        self.strip(from_m, to_m, margin_m)
    }

    /// How far along that part begins and ends.
    pub fn span_near(&self, elevation_m: f64) -> [f64; 2] {
        [-CLEAR_M, CLEAR_M].map(|off_m| self.first_above(elevation_m + off_m))
    }

    /// Lines across its slopes, between two distances from its foot.
    pub fn treads(&self, [from_m, to_m]: [f64; 2], spacing_m: f64) -> Vec<[Point<SiteM>; 2]> {
        let along = (1..)
            .map(|k| f64::from(k) * spacing_m)
            .take_while(|&along_m| along_m < to_m);
        let stations = along
            .filter(|&along_m| along_m > from_m)
            .map(|along_m| self.station_at(along_m));
        let sloping = stations.filter(|station| !station.begins_landing);
        sloping
            .map(|station| [-0.5, 0.5].map(|share| station.beside(share * self.width_m)))
            .collect()
    }

    /// How far along it rises above this height; its length if it never does.
    fn first_above(&self, elevation_m: f64) -> f64 {
        match self
            .stations
            .iter()
            .position(|station| station.elevation_m > elevation_m)
        {
            None => self.length_m(),
            Some(0) => 0.0,
            Some(next) => {
                self.stations[next].along_m
                    - (self.stations[next].elevation_m - elevation_m) / self.gradient
            }
        }
    }

    pub(super) fn strip(&self, from_m: f64, to_m: f64, margin_m: f64) -> Polygon<SiteM> {
        let between = self
            .stations
            .iter()
            .filter(|station| from_m + 1e-3 < station.along_m && station.along_m < to_m - 1e-3);
        let stations: Vec<_> = [self.station_at(from_m)]
            .into_iter()
            .chain(between.copied())
            .chain([self.station_at(to_m)])
            .collect();
        let side = |sign: f64| {
            stations
                .iter()
                .map(move |station| station.beside(sign * (self.width_m / 2.0 + margin_m)))
        };
        let mut outline: Polygon<_> = side(-1.0).chain(side(1.0).rev()).collect();
        outline.corners.dedup_by(|a, b| a.distance_to(*b) < 1e-4);
        outline
    }
}

impl Station {
    /// So far to the left, going up.
    pub fn beside(&self, left_m: f64) -> Point<SiteM> {
        self.centre + self.across * left_m
    }
}
