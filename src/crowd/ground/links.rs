//! Where stairs, escalators and lifts meet the floors in one layout.

use serde::Serialize;

use super::{Front, Ground, Segment, Walls};
use crate::crowd::Vec2;
use crate::geometry::{Point, Pose, SiteM, Vector};
use crate::scene::{
    Connector, ConnectorKind, CopyId, Flight, Layout, LevelId, Lift, Obstruction, Scene, Structure,
    outward,
};

/// What one file of people takes of a stair's width, and of a ramp's.
const LANE_M: [f64; 2] = [0.6, 0.75];
const LIFT_DOOR_M: f64 = 1.1;
/// People step on and off this far before an end, or farther if the floor begins there.
const THRESHOLD_M: f32 = 0.35;
/// The farthest, if it is drawn and if a hand has laid it.
const DEEPEST_THRESHOLD_M: [f32; 2] = [0.7, 1.3];
const STANDING_ROOM_M: f32 = 0.2;
/// Of the floor before a lift's side, so much counts towards having the door there.
const LOBBY_M: f32 = 4.0;

/// A connector's index, and the number of its copy.
pub type LinkId = (usize, u32);

/// One copy of a connector.
#[derive(Debug)]
pub struct Link {
    pub id: LinkId,
    pub copy: Option<CopyId>,
    /// Of its structure, in the building.
    pub pose: Pose<SiteM>,
    /// One for each of its levels.
    pub mouths: Vec<Mouth>,
}

#[derive(Debug)]
pub struct Mouth {
    /// From the right of a flight to its left, going up. The floor is forward.
    pub front: Front,
    /// For each lane, how far before the front people step on and off. `None` if it is shut.
    pub thresholds_m: Vec<Option<f32>>,
    pub fault: Option<Fault>,
}

/// Why nobody can use an end.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Fault {
    InTheAir,
    InAWall,
    BehindAModel,
    /// It is laid across one.
    ThroughAWall,
    ThroughAModel,
    /// Another connector is there already.
    ThroughAnother,
}

/// A way by one link, from one of its ends to another.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Hop {
    pub link: LinkId,
    pub from: usize,
    pub to: usize,
}

impl Mouth {
    pub fn lanes(&self) -> usize {
        self.thresholds_m.len()
    }

    pub fn width_m(&self) -> f32 {
        self.front.line.along.length()
    }

    pub fn lane_m(&self) -> f32 {
        self.width_m() / self.lanes() as f32
    }

    /// From the start of the front.
    pub fn middle_of(&self, lane: usize) -> f32 {
        (lane as f32 + 0.5) * self.lane_m()
    }

    /// How far along the front `at` is, and how far before it.
    pub fn locate(&self, at: Vec2) -> [f32; 2] {
        let offset = at - self.front.line.from;
        [
            offset.dot(self.front.line.along) / self.width_m(),
            offset.dot(self.front.forward),
        ]
    }

    pub fn point(&self, [along_m, before_m]: [f32; 2]) -> Vec2 {
        self.front.line.from
            + self.front.line.along * (along_m / self.width_m())
            + self.front.forward * before_m
    }

    pub fn spot(&self, lane: usize) -> Option<Vec2> {
        Some(self.point([self.middle_of(lane), self.thresholds_m[lane]?]))
    }

    /// The open lane nearest to this one, with its spot.
    pub fn spot_near(&self, lane: usize) -> Option<(usize, Vec2)> {
        let open = (0..self.lanes()).filter_map(|other| Some((other, self.spot(other)?)));
        open.min_by_key(|(other, _)| other.abs_diff(lane))
    }
}

impl Link {
    pub fn hops(&self) -> impl Iterator<Item = Hop> + '_ {
        let open = || (0..self.mouths.len()).filter(|&end| self.mouths[end].fault.is_none());
        open().flat_map(move |from| {
            open().filter(move |&to| to != from).map(move |to| Hop {
                link: self.id,
                from,
                to,
            })
        })
    }
}

impl Ground {
    pub fn link(&self, id: LinkId) -> Option<&std::sync::Arc<Link>> {
        self.links.iter().find(|link| link.id == id)
    }

    pub(super) fn lay_link(
        &self,
        scene: &Scene,
        layout: &Layout,
        partitions: &Walls,
        index: usize,
        (copy, pose): (Option<CopyId>, Pose<SiteM>),
    ) -> Link {
        let connector = &scene.connectors[index];
        let laying = Laying {
            ground: self,
            scene,
            partitions,
            connector,
            pose,
        };
        let mut mouths = match &connector.structure {
            Structure::Flight(flight, _) => laying.of_flight(flight),
            Structure::Lift(lift) => laying.of_lift(lift),
        };
        // What is fixed was drawn so on purpose, and is only doubted.
        let clash = scene.clash_of(layout, index, (copy, pose));
        if let Some(clash) =
            clash.filter(|clash| copy.is_some() || clash.with == Obstruction::Model)
        {
            let end = connector
                .levels
                .iter()
                .position(|&level| level >= clash.level)
                .unwrap_or(0);
            mouths[end].fault.get_or_insert(match clash.with {
                Obstruction::Wall => Fault::ThroughAWall,
                Obstruction::Model => Fault::ThroughAModel,
                Obstruction::Connector(_) => Fault::ThroughAnother,
            });
        }
        Link {
            id: (index, copy.map_or(0, |copy| copy.0)),
            copy,
            pose,
            mouths,
        }
    }
}

struct Laying<'a> {
    ground: &'a Ground,
    scene: &'a Scene,
    /// The fixed walls without the edges of floors and voids, across which a threshold may reach.
    partitions: &'a Walls,
    connector: &'a Connector,
    pose: Pose<SiteM>,
}

impl Laying<'_> {
    fn local(&self, point: Point<SiteM>, level: LevelId) -> Vec2 {
        self.ground
            .frame
            .local(self.pose.place(point) + self.scene.levels.sheet.offset(level))
    }

    fn of_flight(&self, flight: &Flight) -> Vec<Mouth> {
        let lane_m = LANE_M[usize::from(self.connector.kind == ConnectorKind::Ramp)];
        let lanes = ((flight.width_m / lane_m).round() as usize).max(1);
        let mouth = |(along_m, side): (f64, f64), &level| {
            let ends =
                [-0.5, 0.5].map(|share| flight.station_at(along_m).beside(share * flight.width_m));
            self.mouth(ends, outward(ends) * side, level, lanes)
        };
        ([(0.0, -1.0), (flight.length_m(), 1.0)]
            .into_iter()
            .zip(&self.connector.levels))
        .map(|(end, level)| mouth(end, level))
        .collect()
    }

    /// The door is on one side all the way up, unless a landing can only have it on another.
    fn of_lift(&self, lift: &Lift) -> Vec<Mouth> {
        const MOST_SIDES: usize = 32;
        let narrowed = |(from, to): (Point<SiteM>, Point<SiteM>)| {
            let spare = (1.0 - LIFT_DOOR_M / from.distance_to(to)).max(0.0) / 2.0;
            [from.lerp(to, spare), to.lerp(from, spare)]
        };
        let sides: Vec<_> = match lift.door {
            Some([from, to]) => vec![narrowed((from, to))],
            None => lift
                .shaft
                .edges()
                .step_by(lift.shaft.corners.len().div_ceil(MOST_SIDES))
                .map(narrowed)
                .collect(),
        };
        let levels = &self.connector.levels;
        let door = |side: usize, level| self.mouth(sides[side], outward(sides[side]), level, 1);
        let lobbies: Vec<Vec<_>> = (0..sides.len())
            .map(|side| {
                levels
                    .iter()
                    .map(|&level| self.lobby(&door(side, level)))
                    .collect()
            })
            .collect();
        let usual = (0..sides.len()).max_by_key(|&side| {
            (
                lobbies[side].iter().min().copied(),
                lobbies[side].iter().sum::<usize>(),
            )
        });
        let of_landing = |(landing, &level): (usize, &LevelId)| {
            let own = || (0..sides.len()).max_by_key(|&side| lobbies[side][landing]);
            door(
                usual
                    .filter(|&side| lobbies[side][landing] > 0)
                    .or_else(own)
                    .unwrap_or(0),
                level,
            )
        };
        levels.iter().enumerate().map(of_landing).collect()
    }

    /// How much open floor is in sight before a door, in steps of half a metre along three lines.
    fn lobby(&self, door: &Mouth) -> usize {
        let Some(spot) = door.spot(0) else { return 0 };
        let free = |angle: f32| {
            let step = crate::crowd::turned(door.front.forward, angle) * 0.5;
            (0..(2.0 * LOBBY_M) as usize)
                .take_while(|&k| self.ground.in_sight(spot, spot + step * k as f32))
                .count()
        };
        [-0.8, 0.0, 0.8].map(free).iter().sum()
    }

    fn mouth(
        &self,
        ends: [Point<SiteM>; 2],
        outward: Vector<SiteM>,
        level: LevelId,
        lanes: usize,
    ) -> Mouth {
        let (ground, [from, to]) = (self.ground, ends.map(|end| self.local(end, level)));
        let forward = (self.local(ends[0] + outward, level) - from).normalize_or_zero();
        let mut mouth = Mouth {
            front: Front {
                line: Segment::new(from, to),
                forward,
            },
            thresholds_m: vec![None; lanes],
            fault: None,
        };
        let deepest_m = DEEPEST_THRESHOLD_M[usize::from(self.connector.location.piece().is_some())];
        let point = |lane: usize, before_m| mouth.point([mouth.middle_of(lane), before_m]);
        let is_on_level =
            |at: Vec2| self.scene.levels.sheet.level_at(ground.frame.site(at)) == level;
        let threshold = |lane: usize| {
            let (edge, depths) = (
                point(lane, 0.03),
                (0..).map(|k| THRESHOLD_M + 0.1 * k as f32),
            );
            let is_clear =
                |at| !self.partitions.index.cuts(edge, at) && !ground.pieces.index.cuts(edge, at);
            let mut depths =
                depths.take_while(|&depth| depth <= deepest_m && is_clear(point(lane, depth)));
            depths.find(|&depth| {
                ground.has_room(point(lane, depth), STANDING_ROOM_M)
                    && is_on_level(point(lane, depth))
            })
        };
        let thresholds_m: Vec<_> = (0..lanes).map(threshold).collect();
        let (edge, before) = (
            point(lanes / 2, 0.03),
            point(lanes / 2, THRESHOLD_M + STANDING_ROOM_M),
        );
        let blocks = |walls: &Walls| walls.covers(before) || walls.index.cuts(edge, before);
        let fault = match thresholds_m.iter().any(Option::is_some) {
            true => None,
            false if blocks(self.partitions) => Some(Fault::InAWall),
            false if ground.fixed.covers(before) || !is_on_level(before) => Some(Fault::InTheAir),
            false
                if ground.pieces.index.clearance(before) < THRESHOLD_M
                    || blocks(&ground.pieces) =>
            {
                Some(Fault::BehindAModel)
            }
            false => Some(Fault::InAWall),
        };
        (mouth.thresholds_m, mouth.fault) = (thresholds_m, fault);
        mouth
    }
}
