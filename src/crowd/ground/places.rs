//! The floor that goals, entrances, stops and gates take up in one layout.

use std::sync::OnceLock;

use super::{Area, Frame, Ground, Segment};
use crate::crowd::Vec2;
use crate::geometry::{Point, SiteM};
use crate::scene::{Placement, outward, strip};

/// From and to how far before a front people arrive, appear, and are served.
const ARRIVING_M: [f64; 2] = [0.0, 0.25];
const APPEARING_M: [f64; 2] = [0.2, 1.2];
const SERVED_M: [f64; 2] = [0.0, 0.7];
const JAMB_M: f64 = 0.3;
/// Of a front, for each who is served at it.
const ELBOW_ROOM_M: f32 = 0.6;
const OFF_FRONT_M: f32 = 0.35;
/// Inside a shop.
const INDOOR_DENSITY: f32 = 1.0;

/// A line with a side that is forward.
#[derive(Clone, Copy, Debug)]
pub struct Front {
    pub line: Segment,
    /// Of length 1.
    pub forward: Vec2,
}

/// One copy of a stop.
#[derive(Debug)]
pub struct Counter {
    pub copy: u32,
    pub area: Area,
    pub front: Option<Front>,
    /// As it is drawn, from its head.
    pub queue: Vec<Vec2>,
    /// How many can stay in its model, if they go in.
    pub indoor_room: Option<usize>,
    spots: OnceLock<Vec<Vec2>>,
    standing_room: OnceLock<usize>,
}

/// One copy of a gate.
#[derive(Clone, Copy, Debug)]
pub struct Barrier {
    /// Index into the scene's gates.
    pub gate: usize,
    pub copy: u32,
    pub front: Front,
}

impl Front {
    pub fn middle(&self) -> Vec2 {
        self.line.from + self.line.along / 2.0
    }

    pub fn is_before(&self, at: Vec2) -> bool {
        (at - self.line.from).dot(self.forward) > 0.0
    }

    /// The nearest point that a body can pass.
    pub fn nearest_opening(&self, at: Vec2) -> Vec2 {
        let reach = (self.line.along.length() / 2.0 - 0.3).max(0.0);
        self.middle() + (self.line.nearest(at) - self.middle()).clamp_length_max(reach)
    }
}

/// The number by which people know a copy. A fixed place has only one.
pub fn number_of(placement: &Placement) -> u32 {
    placement.copy.map_or(0, |copy| copy.0)
}

impl Frame {
    pub(super) fn front(&self, ends: [Point<SiteM>; 2]) -> Front {
        let [from, to] = ends.map(|end| self.local(end));
        Front {
            line: Segment::new(from, to),
            forward: (self.local(ends[0] + outward(ends)) - from).normalize_or_zero(),
        }
    }

    /// People reach a solid one with no front by touching it anywhere.
    pub(super) fn goal(&self, placement: &Placement) -> Area {
        match placement.marks.front {
            Some(front) => self.area(&strip(front, ARRIVING_M)),
            None => Area::new(self.rings(&placement.region)),
        }
    }

    /// The part of a goal that people walk up to. At a front they keep off the ends, or they would go in round the corner.
    pub(super) fn way_in(&self, placement: &Placement) -> Area {
        let Some([from, to]) = placement.marks.front else {
            return self.goal(placement);
        };
        let share = (JAMB_M / from.distance_to(to)).min(0.2);
        self.area(&strip(
            [from.lerp(to, share), to.lerp(from, share)],
            ARRIVING_M,
        ))
    }

    /// People come out of a solid one with no front on every side.
    pub(super) fn entrance(&self, placement: &Placement) -> Area {
        let outline = &placement.region.outline;
        let strip = |side| self.ring(&strip(side, APPEARING_M), true);
        let side = |(from, to)| {
            if outline.signed_area() > 0.0 {
                [from, to]
            } else {
                [to, from]
            }
        };
        match placement.marks.front {
            Some(front) => Area::new(vec![strip(front)]),
            None if placement.is_solid => Area::new(outline.edges().map(side).map(strip).collect()),
            None => self.area(outline),
        }
    }

    pub(super) fn counter(&self, placement: &Placement, is_indoors: bool) -> Counter {
        let floor_m2 = placement.region.outline.signed_area().abs() as f32;
        Counter {
            copy: number_of(placement),
            area: match placement.marks.front {
                Some(front) => self.area(&strip(front, SERVED_M)),
                None => Area::new(self.rings(&placement.region)),
            },
            front: placement.marks.front.map(|ends| self.front(ends)),
            queue: placement
                .marks
                .queue
                .iter()
                .map(|&at| self.local(at))
                .collect(),
            indoor_room: is_indoors.then(|| ((floor_m2 * INDOOR_DENSITY) as usize).max(1)),
            spots: OnceLock::new(),
            standing_room: OnceLock::new(),
        }
    }
}

impl Ground {
    pub fn counter(&self, stop: usize, copy: u32) -> Option<&Counter> {
        self.stops[stop].iter().find(|counter| counter.copy == copy)
    }

    /// How many can be at a stop that serves so many at once.
    pub fn room_at(&self, counter: &Counter, serves: Option<usize>) -> usize {
        match (counter.indoor_room, counter.front) {
            (Some(room), _) => room,
            (None, Some(_)) => self.spots_at(counter, serves).len().max(1),
            (None, None) => {
                *(counter.standing_room).get_or_init(|| self.standing_room(&counter.area))
            }
        }
    }

    /// Where people stand at a front, spread along the part of it that is not against a wall.
    pub fn spots_at<'a>(&self, counter: &'a Counter, serves: Option<usize>) -> &'a [Vec2] {
        const PROBE_M: f32 = 0.05;
        counter.spots.get_or_init(|| {
            let Some(Front { line, forward }) = counter.front else {
                return Vec::new();
            };
            let probes = (line.along.length() / PROBE_M).round().clamp(1.0, 2000.0);
            let at = |k: usize| {
                line.from + line.along * (k as f32 + 0.5) / probes + forward * OFF_FRONT_M
            };
            let open: Vec<_> = (0..probes as usize)
                .map(at)
                .filter(|&at| self.has_room(at, 0.2))
                .collect();
            let open_m = open.len() as f32 / probes * line.along.length();
            let fit = ((open_m / ELBOW_ROOM_M + 0.01) as usize)
                .max(1)
                .min(open.len());
            let count = fit.min(serves.unwrap_or(fit));
            (0..count)
                .map(|k| open[(2 * k + 1) * open.len() / (2 * count)])
                .collect()
        })
    }
}
