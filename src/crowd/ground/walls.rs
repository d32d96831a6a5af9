//! Solids and their edges, indexed by place.

use super::{Lattice, Segment};
use crate::crowd::Vec2;

/// [`SegmentIndex::near`] finds every segment this close: across the widest gap in which two cannot pass.
pub const REACH_M: f32 = 1.5;
const MOST_BINS: usize = 100_000;

/// Segments, listed for each place that they are near.
#[derive(Debug)]
pub struct SegmentIndex {
    bins: Lattice,
    starts: Vec<u32>,
    listed: Vec<Segment>,
}

impl SegmentIndex {
    pub fn new(size: Vec2, segments: &[Segment]) -> Self {
        let bins = Lattice::covering(size, 1.0, if segments.is_empty() { 1 } else { MOST_BINS });
        let reach = REACH_M + bins.spacing * std::f32::consts::FRAC_1_SQRT_2;
        let mut starts = vec![0; bins.nodes() + 1];
        for segment in segments {
            bins.near(segment, reach, |bin, _| starts[bin] += 1);
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut listed = vec![Segment::default(); total as usize];
        for segment in segments {
            bins.near(segment, reach, |bin, _| {
                starts[bin] -= 1;
                listed[starts[bin] as usize] = *segment;
            });
        }
        Self {
            bins,
            starts,
            listed,
        }
    }

    #[inline]
    pub fn near(&self, point: Vec2) -> &[Segment] {
        if self.listed.is_empty() {
            return &[];
        }
        let bin = self.bins.nearest(point);
        &self.listed[self.starts[bin] as usize..self.starts[bin + 1] as usize]
    }

    /// Whether a segment cuts the line from `a` to `b`.
    pub fn cuts(&self, a: Vec2, b: Vec2) -> bool {
        let probes = ((b - a).length() / (2.0 * REACH_M)) as usize + 1;
        (0..probes).any(|k| {
            let near = self.near(a.lerp(b, (k as f32 + 0.5) / probes as f32));
            near.iter().any(|segment| segment.cuts(a, b))
        })
    }

    /// The distance to the nearest segment, or [`REACH_M`] if that is less.
    pub fn clearance(&self, point: Vec2) -> f32 {
        let distances = self
            .near(point)
            .iter()
            .map(|segment| segment.distance(point));
        distances.fold(REACH_M, f32::min)
    }
}

/// A set of solids, which may overlap.
#[derive(Debug)]
pub struct Walls {
    /// Each has the solid on its left.
    pub rings: Vec<Vec<Vec2>>,
    pub index: SegmentIndex,
    /// How many solids cover a point far away: 1 where a ring is the floor's edge.
    pub winding_outside: i32,
    strips: Lattice,
    /// The edges that run through each row of `strips`.
    edges_by_strip: Vec<Vec<[Vec2; 2]>>,
}

impl Walls {
    pub fn new(size: Vec2, rings: Vec<Vec<Vec2>>, winding_outside: i32) -> Self {
        let strips = Lattice::covering(size, 1.0, MOST_BINS);
        let mut edges_by_strip = vec![Vec::new(); strips.rows];
        let mut segments = Vec::new();
        for [a, b] in rings.iter().flat_map(|ring| edges(ring)) {
            segments.push(Segment::new(a, b));
            let (low, high) = (a.y.min(b.y) - strips.spacing, a.y.max(b.y) + strips.spacing);
            for row in strips.rows_between(low, high).filter(|_| a.y != b.y) {
                edges_by_strip[row].push([a, b]);
            }
        }
        Self {
            index: SegmentIndex::new(size, &segments),
            rings,
            winding_outside,
            strips,
            edges_by_strip,
        }
    }

    pub fn edges(&self) -> impl Iterator<Item = [Vec2; 2]> + '_ {
        self.rings.iter().flat_map(|ring| edges(ring))
    }

    #[inline]
    pub fn covers(&self, point: Vec2) -> bool {
        let row = ((self.strips.scaled(point).y + 0.5) as usize).min(self.strips.rows - 1);
        let strip = self.edges_by_strip[row].iter();
        let winding: i32 = strip.map(|&edge| winding(edge, point)).sum();
        self.winding_outside + winding > 0
    }
}

pub fn edges(ring: &[Vec2]) -> impl Iterator<Item = [Vec2; 2]> + '_ {
    let next = ring.iter().cycle().skip(1);
    ring.iter().zip(next).map(|(&a, &b)| [a, b])
}

/// Where an edge crosses the level `y`, and whether going right there enters (1) or leaves (−1) its solid.
#[inline]
pub fn crossing([a, b]: [Vec2; 2], y: f32) -> Option<(f32, i32)> {
    ((a.y > y) != (b.y > y)).then(|| {
        let x = a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
        (x, if a.y > b.y { 1 } else { -1 })
    })
}

/// An edge's part in the winding number of `point`.
#[inline]
pub fn winding(edge: [Vec2; 2], point: Vec2) -> i32 {
    crossing(edge, point.y).map_or(0, |(x, turn)| if x < point.x { turn } else { 0 })
}
