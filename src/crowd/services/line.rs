//! Where a queue stands: along its drawn line, and else or beyond that in rows that fold at walls.

use crate::crowd::Vec2;
use crate::crowd::ground::{Counter, Ground};

const STEP_M: f32 = 0.35;
/// A row folds back after this long, if there is room for the next beside it.
const ROW_M: f32 = 8.0;
/// Where a row would be shorter, the line turns along the wall instead.
const SHORTEST_ROW_M: f32 = 2.0;
/// In steps: from one row to the next; what is left free before a wall; and what is left for passers-by beside a fold that is not forced.
const ROW_GAP: usize = 3;
const BEFORE_WALL: usize = 3;
const GANGWAY: usize = 4;
/// From other rows, and from the places that others are making for.
const APART_M: f32 = 0.8;
/// From walls: by choice, and at a pinch.
const OFF_WALL_M: [f32; 2] = [0.45, 0.22];
/// From a front to the first who waits, which leaves room for those served to go.
const BEFORE_FRONT_M: [f32; 2] = [1.3, 0.9];
/// To one side of somebody in line, for another to get by.
const PASSING_M: f32 = 0.6;
const BEFORE_AREA_M: f32 = 0.5;

#[derive(Clone, Debug)]
pub struct Line {
    /// A step apart, from the head.
    pub points: Vec<Vec2>,
    /// From the head to where people are served.
    pub to_service: Vec2,
    direction: Vec2,
    /// To which it folds; zero until the first fold.
    side: Vec2,
    row_m: f32,
    longest_row_m: f32,
    has_ended: bool,
}

/// What a line must keep clear of.
pub struct Room<'a> {
    pub ground: &'a Ground,
    pub other_lines: &'a [Vec2],
}

impl Room<'_> {
    fn can_step(&self, from: Vec2, to: Vec2, at_a_pinch: bool) -> bool {
        let ground = self.ground;
        let mut doors = (ground.goals.iter().flatten())
            .chain(ground.entrances.iter().flatten().map(|(_, area)| area))
            .chain(ground.stops.iter().flatten().map(|counter| &counter.area));
        let gap = if at_a_pinch { 0.5 } else { APART_M };
        ground.has_room(to, OFF_WALL_M[usize::from(at_a_pinch)])
            && ground.in_sight(from, to)
            && self
                .other_lines
                .iter()
                .all(|other| other.distance(to) > gap)
            && (ground.barriers.iter()).all(|barrier| barrier.front.line.distance(to) > gap)
            && (at_a_pinch || !doors.any(|area| area.is_within(to, BEFORE_AREA_M)))
    }
}

impl Line {
    /// For somebody who comes to `counter` from `visitor`. It has no points if there is no room at all.
    pub fn at(ground: &Ground, counter: &Counter, visitor: Vec2) -> Self {
        let drawn = counter.queue.windows(2).flat_map(|ends| {
            let steps = (ends[0].distance(ends[1]) / STEP_M)
                .round()
                .clamp(1.0, 10_000.0);
            (0..steps as usize).map(move |k| ends[0].lerp(ends[1], k as f32 / steps))
        });
        let has_room = |at: &Vec2| ground.has_room(*at, OFF_WALL_M[1]);
        // It may be drawn from the very front, and a model may stand on it.
        let drawn = (drawn.chain(counter.queue.last().copied()))
            .skip_while(|at| !has_room(at) || counter.area.is_within(*at, 0.3));
        let mut points: Vec<_> = drawn.take_while(has_room).collect();
        let direction = match points[..] {
            [.., before, last] => (last - before).normalize_or(Vec2::X),
            _ => {
                let (head, outward) = head_of(ground, counter, visitor).unzip();
                points = head.into_iter().collect();
                outward.unwrap_or(Vec2::X)
            }
        };
        let to_service = points
            .first()
            .and_then(|&head| (counter.area.nearest(head) - head).try_normalize());
        Self {
            to_service: to_service.unwrap_or(-direction),
            points,
            direction,
            side: Vec2::ZERO,
            row_m: 0.0,
            longest_row_m: ROW_M,
            has_ended: false,
        }
    }

    pub fn must_grow_for(&self, metres: f32) -> bool {
        !self.has_ended && self.spot(metres).is_none()
    }

    /// With the direction that somebody there faces. `None` beyond its end.
    pub fn spot(&self, metres: f32) -> Option<(Vec2, Vec2)> {
        let (index, share) = ((metres / STEP_M) as usize, (metres / STEP_M).fract());
        let (here, next) = (
            *self.points.get(index)?,
            self.points
                .get(index + 1)
                .or(self.has_ended.then(|| &self.points[index]))?,
        );
        let facing = index
            .checked_sub(1)
            .map_or(self.to_service, |ahead| self.points[ahead] - here);
        Some((here.lerp(*next, share), facing))
    }

    /// The points up to there.
    pub fn first(&self, metres: f32) -> &[Vec2] {
        &self.points[..self.points.len().min((metres / STEP_M) as usize + 1)]
    }

    /// The point nearest along the line to `metres` that `can_reach` allows.
    pub fn nearest_reachable(&self, metres: f32, can_reach: impl Fn(Vec2) -> bool) -> Option<Vec2> {
        let own = (metres / STEP_M) as usize;
        let indices =
            (1..self.points.len()).flat_map(|off| [own.checked_sub(off), Some(own + off)]);
        (indices
            .flatten()
            .filter_map(|index| self.points.get(index).copied()))
        .find(|&at| can_reach(at))
    }

    pub fn grow(&mut self, room: &Room) {
        let Some(&tail) = self.points.last() else {
            self.has_ended = true;
            return;
        };
        let free_steps =
            |from, direction, most| self.free_steps(room, from, direction, most, false);
        let goes_on = free_steps(tail, self.direction, BEFORE_WALL) == BEFORE_WALL;
        if goes_on && self.row_m < self.longest_row_m {
            return self.step(self.direction);
        }
        let mut sides = [self.direction.perp(), -self.direction.perp()];
        sides.sort_by_key(|&side| {
            std::cmp::Reverse((side.dot(self.side) > 0.5, free_steps(tail, side, 30)))
        });
        let needed = ROW_GAP + if goes_on { GANGWAY } else { 0 };
        let folds = |&side: &Vec2| {
            let corner = tail + side * STEP_M * ROW_GAP as f32;
            self.row_m > SHORTEST_ROW_M
                && free_steps(tail, side, needed) == needed
                && free_steps(corner, -self.direction, 3) == 3
        };
        if let Some(side) = sides.into_iter().find(folds) {
            let (back, row_m) = (-self.direction, self.row_m);
            (0..ROW_GAP).for_each(|_| self.step(side));
            (self.direction, self.side, self.row_m, self.longest_row_m) =
                (back, side, 0.0, row_m.min(ROW_M) - 0.01);
            return;
        }
        let at_a_pinch = |direction| self.free_steps(room, tail, direction, BEFORE_WALL, true);
        let slants = sides.map(|side| (side + self.direction).normalize());
        let onward =
            (goes_on || at_a_pinch(self.direction) == BEFORE_WALL).then_some(self.direction);
        let turn = || {
            sides
                .into_iter()
                .chain(slants)
                .find(|&side| at_a_pinch(side) >= 2)
        };
        match onward
            .or_else(turn)
            .or((at_a_pinch(self.direction) > 0).then_some(self.direction))
        {
            Some(direction) => self.step(direction),
            None => self.has_ended = true,
        }
    }

    fn step(&mut self, direction: Vec2) {
        if direction != self.direction {
            (self.direction, self.row_m, self.longest_row_m) = (direction, 0.0, ROW_M);
        }
        self.points
            .push(self.points[self.points.len() - 1] + direction * STEP_M);
        self.row_m += STEP_M;
    }

    fn free_steps(
        &self,
        room: &Room,
        from: Vec2,
        direction: Vec2,
        most: usize,
        at_a_pinch: bool,
    ) -> usize {
        let earlier = &self.points[..self.points.len().saturating_sub(3)];
        let is_free = |&k: &usize| {
            let [before, at] = [k - 1, k].map(|k| from + direction * STEP_M * k as f32);
            room.can_step(before, at, at_a_pinch)
                && earlier.iter().all(|own| own.distance(at) > APART_M)
        };
        (1..=most).take_while(is_free).count()
    }
}

/// Where the first waits, and which way the line leads from there: before the front, or at the side that `visitor` comes to.
fn head_of(ground: &Ground, counter: &Counter, visitor: Vec2) -> Option<(Vec2, Vec2)> {
    let mut starts: Vec<(Vec2, Vec2, f32)> = match counter.front {
        Some(front) => (BEFORE_FRONT_M.iter())
            .flat_map(|&out| {
                [0.5, 0.2, 0.8].map(|share| {
                    (
                        front.line.from + front.line.along * share + front.forward * 0.05,
                        front.forward,
                        out,
                    )
                })
            })
            .collect(),
        None => (counter.area.edges())
            .filter_map(|[a, b]| {
                Some((
                    a.midpoint(b),
                    (a - b).try_normalize()?.perp(),
                    BEFORE_AREA_M,
                ))
            })
            .collect(),
    };
    if counter.front.is_none() {
        let faces = |&(edge, outward, _): &(Vec2, Vec2, f32)| {
            outward.dot((visitor - edge).normalize_or_zero())
        };
        starts.sort_by(|a, b| faces(b).total_cmp(&faces(a)));
    }
    let mut heads = starts.into_iter().filter_map(|(edge, outward, out)| {
        let head = edge + outward * out;
        (ground.has_room(head, OFF_WALL_M[1]) && ground.in_sight(edge - outward * 0.02, head))
            .then_some((head, outward))
    });
    let (head, outward) = heads.next()?;
    let is_dead_end = heads.all(|(_, other)| other.dot(outward) > 0.9);
    Some((
        if is_dead_end {
            beyond_narrows(ground, head, outward)
        } else {
            head
        },
        outward,
    ))
}

/// Those who have been served come back this way, so nobody waits where two cannot pass.
fn beyond_narrows(ground: &Ground, head: Vec2, outward: Vec2) -> Vec2 {
    let is_narrow = |at: Vec2| {
        [1.0, -1.0]
            .iter()
            .all(|side| !ground.in_sight(at, at + outward.perp() * side * PASSING_M))
    };
    let along = (0..100).map(|k| head + outward * STEP_M * k as f32);
    let open = along
        .take_while(|&at| ground.has_room(at, OFF_WALL_M[1]) && ground.in_sight(head, at))
        .skip_while(|&at| is_narrow(at));
    if is_narrow(head) {
        open.take(BEFORE_WALL + 1).last().unwrap_or(head)
    } else {
        head
    }
}
