//! Doors from their symbols: where each stands, how wide it is, and what it opens of its wall. All is in metres.

use super::drawing::{Offset, Spot};
use super::segments::{Segments, is_parallel, left_of, length_of};
use super::swings::Swing;
use super::symbols::{Symbol, span};
use crate::geometry::{Polygon, SiteM, nearest_on_segment};

/// A wall this near to a door's end is its jamb.
const JAMB_M: f64 = 0.22;
/// From the line that a door is drawn on to the nearer face of its wall, and from there to the other.
const TO_FACE_M: f64 = 0.45;
const THICKEST_WALL_M: f64 = 0.75;
/// More than half of a line's width.
const CLEAN_CUT_M: f64 = 0.07;
/// The lines of a symbol lie this near to its arc, or to the lines from its hinge.
const SYMBOL_M: f64 = 0.13;
const WIDTHS_M: std::ops::Range<f64> = 0.55..12.0;

#[derive(Clone, Copy, Debug)]
pub struct Door {
    /// From jamb to jamb.
    pub line: [Spot; 2],
    /// How far its wall reaches to its right (below 0) and its left, if that runs across it.
    pub through_m: Option<[f64; 2]>,
}

impl Door {
    pub fn middle(&self) -> Spot {
        self.line[0].lerp(self.line[1], 0.5)
    }

    pub fn width_m(&self) -> f64 {
        length_of(&self.line)
    }

    pub fn reversed(&self) -> Self {
        Self {
            line: [self.line[1], self.line[0]],
            through_m: self.through_m.map(|[right_m, left_m]| [-left_m, -right_m]),
        }
    }

    fn left(&self) -> Offset {
        left_of((self.line[1] - self.line[0]).normalize())
    }

    /// Where people stand before it, to its right and its left.
    pub fn sides(&self, off_m: f64) -> [Spot; 2] {
        let [right_m, left_m] = self.through_m.unwrap_or_default();
        [right_m - off_m, left_m + off_m].map(|reach| self.middle() + self.left() * reach)
    }

    /// Between two distances to its left.
    pub fn strip(&self, reach_m: [f64; 2]) -> Polygon<SiteM> {
        let ([from, to], [right, left]) = (self.line, reach_m.map(|reach| self.left() * reach));
        [from + right, to + right, to + left, from + left]
            .into_iter()
            .collect()
    }

    pub fn cut(&self) -> Option<Polygon<SiteM>> {
        self.through_m
            .map(|[right_m, left_m]| self.strip([right_m - CLEAN_CUT_M, left_m + CLEAN_CUT_M]))
    }

    pub fn in_wall(line: [Spot; 2], walls: &Segments) -> Self {
        let faces = [0.3, 0.5, 0.7]
            .map(|share| faces_at(line[0].lerp(line[1], share), line[1] - line[0], walls));
        // A wall that only lies along part of it is another one.
        let through_m = faces
            .into_iter()
            .reduce(|a, b| a.zip(b).map(|(a, b)| [a[0].min(b[0]), a[1].max(b[1])]))
            .flatten();
        Self { line, through_m }
    }
}

/// The outermost lines of the wall that runs past `at`, as distances to the left.
fn faces_at(at: Spot, along: Offset, walls: &Segments) -> Option<[f64; 2]> {
    let mut lines: Vec<f64> = walls
        .beside(at, along.try_normalize()?, TO_FACE_M + THICKEST_WALL_M)
        .collect();
    lines.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    let first = *lines.first().filter(|first| first.abs() < TO_FACE_M)?;
    let faces = lines.into_iter().fold([first; 2], |[right, left], line| {
        // After the far face, only the layers of the same wall.
        let reach_m = if left - right < 0.06 { 0.55 } else { 0.3 };
        let wider = [right.min(line), left.max(line)];
        let is_same = line > right - reach_m
            && line < left + reach_m
            && wider[1] - wider[0] < THICKEST_WALL_M;
        if is_same { wider } else { [right, left] }
    });
    Some(faces)
}

/// A swing with the tip at which its door is shut.
pub struct Leaf {
    pub swing: Swing,
    pub shut: Spot,
    /// There is a wall at its hinge, and a wall or another leaf at its tip.
    pub is_hung: bool,
}

/// `walls` must lack the swings' own lines.
pub fn leaves(swings: &[Swing], walls: &Segments) -> Vec<Leaf> {
    let arms = Segments::new(
        swings
            .iter()
            .flat_map(|swing| swing.tips.map(|tip| [swing.hinge, tip])),
    );
    let of_swing = |swing: &Swing| {
        let merit = |end: usize| {
            let tip = *swing.tips.get(end).unwrap_or(&swing.middle);
            let is_paired = arms.near(tip, 0.15).any(|[hinge, its_tip]| {
                its_tip.distance_to(tip) < 0.15
                    && (its_tip - hinge)
                        .normalize()
                        .dot((tip - swing.hinge).normalize())
                        < -0.9
            });
            let has_jamb = is_paired || walls.touch(tip, JAMB_M);
            let is_gap = has_jamb && Door::in_wall([swing.hinge, tip], walls).through_m.is_none();
            let leaves = swing.has_leaf.map(i32::from);
            let stands_open = if end < 2 {
                leaves[1 - end] - leaves[end]
            } else {
                0
            };
            (
                3 * i32::from(has_jamb)
                    + 5 * i32::from(is_gap)
                    + 2 * stands_open
                    + i32::from(is_paired),
                has_jamb,
                tip,
            )
        };
        // One that swings both ways is shut half way round.
        let ends = if swing.sweep_deg > 150.0 { 3 } else { 2 };
        let (_, has_jamb, shut) = (0..ends).map(merit).max_by_key(|merit| merit.0)?;
        Some(Leaf {
            swing: *swing,
            shut,
            is_hung: has_jamb && walls.touch(swing.hinge, JAMB_M),
        })
    };
    swings.iter().filter_map(of_swing).collect()
}

/// Two leaves that meet are one door.
pub fn of_leaves<'a>(leaves: &'a [Leaf], walls: &Segments) -> Vec<(Door, &'a Leaf)> {
    let shut = Segments::new(leaves.iter().map(|leaf| [leaf.swing.hinge, leaf.shut]));
    let door = |leaf: &Leaf| {
        let along = leaf.shut - leaf.swing.hinge;
        let other = shut.near(leaf.shut, 0.15).find(|&[hinge, tip]| {
            tip.distance_to(leaf.shut) < 0.15
                && is_parallel(tip - hinge, along)
                && (tip - hinge).dot(along) < 0.0
        });
        Door::in_wall(
            [
                leaf.swing.hinge,
                other.map_or(leaf.shut, |[hinge, _]| hinge),
            ],
            walls,
        )
    };
    leaves
        .iter()
        .map(door)
        .zip(leaves)
        .filter(|(door, _)| door.width_m() < WIDTHS_M.end)
        .collect()
}

/// A sliding or rolling door, or only a mark where one is. `None` if it stands in no wall.
pub fn of_symbol(symbol: &Symbol, walls: &Segments) -> Option<Door> {
    if !WIDTHS_M.contains(&symbol.length_m()) || symbol.depth_m > THICKEST_WALL_M {
        return None;
    }
    let door = Door::in_wall(symbol.axis, walls);
    let half_m = symbol.depth_m / 2.0 + 0.03;
    match door.through_m {
        // An open leaf may lie along a wall.
        Some([right_m, left_m]) => (right_m < half_m && -half_m < left_m).then_some(door),
        None => spans_a_gap(symbol, walls).then_some(door),
    }
}

/// Whether walls run on from both its ends.
pub fn is_in_line(line: [Spot; 2], walls: &Segments) -> bool {
    let along = (line[1] - line[0]).normalize();
    [line[0] - along * JAMB_M, line[1] + along * JAMB_M]
        .into_iter()
        .all(|beyond| walls.beside(beyond, along, 0.35).next().is_some())
}

pub fn spans_a_gap(symbol: &Symbol, walls: &Segments) -> bool {
    symbol
        .axis
        .iter()
        .all(|&end| walls.touch(end, JAMB_M + symbol.depth_m / 2.0))
}

/// A window has lines across its gap for its sill and its glass. A door has two at most, for its threshold.
pub fn is_glazed(line: [Spot; 2], lines: &Segments) -> bool {
    let (along, width_m) = ((line[1] - line[0]).normalize(), length_of(&line));
    let at = line[0].lerp(line[1], 0.4);
    let is_across = |other: &[Spot; 2]| {
        let [from, to] = span(other.iter().copied(), at, along);
        is_parallel(other[1] - other[0], along)
            && from < 0.0
            && to > 0.0
            && (0.4 * width_m..width_m + 0.6).contains(&(to - from))
    };
    let mut offsets: Vec<f64> = lines
        .near(at, TO_FACE_M)
        .filter(is_across)
        .map(|other| along.cross(other[0] - at))
        .collect();
    offsets.sort_by(f64::total_cmp);
    offsets.dedup_by(|a, b| *a - *b < 0.004);
    offsets.len() >= 3
}

/// Of those that are drawn in one place, the widest. From left to right.
pub fn distinct(mut doors: Vec<Door>) -> Vec<Door> {
    doors.retain(|door| WIDTHS_M.contains(&door.width_m()));
    doors.sort_by(|a, b| a.middle().x.total_cmp(&b.middle().x));
    let is_part = |index: usize| {
        let door: &Door = &doors[index];
        let [from, to] = [-1.0, 1.0].map(|side| {
            doors.partition_point(|other| {
                other.middle().x < door.middle().x + side * WIDTHS_M.end / 2.0
            })
        });
        (from..to).any(|other| {
            let its = doors[other].line;
            (doors[other].width_m(), other) > (door.width_m(), index)
                && is_parallel(its[1] - its[0], door.line[1] - door.line[0])
                && nearest_on_segment(door.middle(), its[0], its[1]).distance_to(door.middle())
                    < JAMB_M
        })
    };
    (0..doors.len())
        .filter(|&index| !is_part(index))
        .map(|index| doors[index])
        .collect()
}

/// Whether a point is on the arc of a swing, or on one of its leaves.
pub fn is_on_symbol(swing: &Swing, at: Spot) -> bool {
    let is_within = (at - swing.hinge)
        .angle_to(swing.middle - swing.hinge)
        .to_degrees()
        .abs()
        < swing.sweep_deg / 2.0 + 10.0;
    let is_near = |tip| nearest_on_segment(at, swing.hinge, tip).distance_to(at) < SYMBOL_M;
    is_within && (at.distance_to(swing.hinge) - swing.radius).abs() < SYMBOL_M
        || (0..2).any(|end| swing.has_leaf[end] && is_near(swing.tips[end]))
}
