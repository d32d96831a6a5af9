//! Walls as whole outlines, for walkers who look for corners and ends.

use super::Segment;
use super::box_index::BoxIndex;
use super::walls::edges;
use crate::crowd::Vec2;

const FEW: usize = 100;

/// The edges round one solid, in order, with the solid on their left.
#[derive(Debug)]
pub struct Outline {
    pub edges: Vec<Segment>,
    low: Vec2,
    high: Vec2,
}

/// Where a straight walk first meets a wall.
pub struct Crossing<'a> {
    pub outline: &'a Outline,
    pub edge: usize,
    pub at: Vec2,
}

#[derive(Debug)]
pub struct Outlines {
    all: Vec<Outline>,
    /// `None` where there are so few that it is quicker to look at all.
    box_index: Option<BoxIndex>,
}

impl Outlines {
    /// `size` is the floor's.
    pub fn new<'a>(size: Vec2, rings: impl Iterator<Item = &'a Vec<Vec2>>) -> Self {
        let outline = |ring: &Vec<Vec2>| Outline {
            edges: (edges(ring).filter(|[a, b]| a != b))
                .map(|[a, b]| Segment::new(a, b))
                .collect(),
            low: ring.iter().copied().fold(Vec2::splat(f32::MAX), Vec2::min),
            high: ring.iter().copied().fold(Vec2::splat(f32::MIN), Vec2::max),
        };
        let all: Vec<_> = rings.map(outline).collect();
        let boxes = all.iter().map(|outline| [outline.low, outline.high]);
        Self {
            box_index: (all.len() > FEW).then(|| BoxIndex::new(size, boxes)),
            all,
        }
    }

    /// The edges within `reach` that face `eye`, each with its outline and its place in that.
    pub fn facing(&self, eye: Vec2, reach: f32) -> impl Iterator<Item = (&Outline, usize)> {
        let margin = Vec2::splat(reach);
        let (low, high) = (eye - margin, eye + margin);
        let outlines = self.in_box(low, high, move |box_index| box_index.over(low, high));
        outlines.flat_map(move |outline| {
            let edges = outline.edges.iter().enumerate();
            edges
                .filter(move |(_, edge)| edge.faces(eye) && edge.distance(eye) <= reach)
                .map(move |(index, _)| (outline, index))
        })
    }

    /// The nearest point of each obstacle within `reach`, with its wall. A corner counts once, and
    /// a hollow shape once for each side that it turns to `eye`.
    pub fn nearest_points(&self, eye: Vec2, reach: f32) -> impl Iterator<Item = (Vec2, &Segment)> {
        self.facing(eye, reach).filter_map(move |(outline, index)| {
            let edge = &outline.edges[index];
            let (before, after) = (outline.before(index), outline.after(index));
            let is_nearest = if (eye - edge.from).dot(edge.along) <= 0.0 {
                !before.faces(eye) && (eye - edge.from).dot(before.along) >= 0.0
            } else {
                (eye - after.from).dot(edge.along) < 0.0
                    || (eye - after.from).dot(after.along) <= 0.0
            };
            is_nearest.then(|| (edge.nearest(eye), edge))
        })
    }

    pub fn first_crossing(&self, from: Vec2, to: Vec2) -> Option<Crossing<'_>> {
        let mut first = None;
        let mut least = f32::INFINITY;
        let along = |box_index: &BoxIndex| box_index.along(&Segment::new(from, to));
        for outline in self.in_box(from.min(to), from.max(to), along) {
            for (edge, wall) in outline.edges.iter().enumerate() {
                if !(wall.faces(from) && wall.cuts(from, to)) {
                    continue;
                }
                let share = wall.along.perp_dot(wall.from - from) / wall.along.perp_dot(to - from);
                if share < least {
                    let at = from.lerp(to, share);
                    (first, least) = (Some(Crossing { outline, edge, at }), share);
                }
            }
        }
        first
    }

    /// Always in one order, as forces are summed in it.
    fn in_box<Shortlist: FnOnce(&BoxIndex) -> Vec<usize>>(
        &self,
        low: Vec2,
        high: Vec2,
        shortlist: Shortlist,
    ) -> impl Iterator<Item = &Outline> + use<'_, Shortlist> {
        let (all, listed) = match &self.box_index {
            Some(box_index) => (&[][..], shortlist(box_index)),
            None => (&self.all[..], Vec::new()),
        };
        let listed = listed.into_iter().map(|index| &self.all[index]);
        all.iter().chain(listed).filter(move |outline| {
            let apart = (outline.low - high).max(low - outline.high);
            apart.x.max(apart.y) <= 0.0
        })
    }
}

impl Outline {
    pub fn before(&self, edge: usize) -> &Segment {
        &self.edges[(edge + self.edges.len() - 1) % self.edges.len()]
    }

    pub fn after(&self, edge: usize) -> &Segment {
        &self.edges[(edge + 1) % self.edges.len()]
    }
}

impl Segment {
    /// Whether `eye` is on its open side.
    pub fn faces(&self, eye: Vec2) -> bool {
        self.along.perp_dot(eye - self.from) < 0.0
    }
}
