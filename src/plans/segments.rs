//! Straight pieces of line, indexed by place.

use rstar::RTree;
use rstar::primitives::Line;

use super::drawing::{Figure, Offset, Spot};
use crate::geometry::{Polygon, SiteM};

/// The sine of the angle within which two lines run the same way.
const PARALLEL: f64 = 0.15;

pub struct Segments(RTree<Line<[f64; 2]>>);

impl Segments {
    pub fn of<'a>(figures: impl IntoIterator<Item = &'a Figure>) -> Self {
        Self::new(figures.into_iter().flat_map(Figure::segments))
    }

    pub fn new(segments: impl Iterator<Item = [Spot; 2]>) -> Self {
        let long = segments.filter(|[from, to]| (*to - *from).square_length() > 1e-18);
        Self(RTree::bulk_load(
            long.map(|[from, to]| Line::new(from.to_array(), to.to_array()))
                .collect(),
        ))
    }

    pub fn near(&self, at: Spot, reach: f64) -> impl Iterator<Item = [Spot; 2]> {
        let lines = self.0.locate_within_distance(at.to_array(), reach * reach);
        lines.map(|line| [line.from.into(), line.to.into()])
    }

    pub fn touch(&self, at: Spot, reach: f64) -> bool {
        self.near(at, reach).next().is_some()
    }

    /// How far to the left of `at` each line passes that runs `along`, which has length 1. In no order.
    pub fn beside(&self, at: Spot, along: Offset, reach: f64) -> impl Iterator<Item = f64> {
        self.near(at, reach).filter_map(move |[from, to]| {
            let (start, run) = (from - at, to - from);
            let share = -start.dot(along) / run.dot(along);
            (is_parallel(run, along) && (0.0..=1.0).contains(&share))
                .then(|| along.cross(start + run * share))
        })
    }

    /// The part of the nearest line that faces this one, within a range, and the part of this one that faces it.
    pub fn between(&self, [from, to]: [Spot; 2], [least, most]: [f64; 2]) -> Option<[Spot; 4]> {
        let (middle, along) = (from.lerp(to, 0.47), (to - from).try_normalize()?);
        let facing = |[a, b]: [Spot; 2]| {
            let [start, end] = [a, b].map(|spot| (spot - from).dot(along));
            let reaches = [
                start.min(end).max(0.0),
                start.max(end).min(from.distance_to(to)),
            ];
            let [own, its] = [
                reaches.map(|reach| from + along * reach),
                reaches.map(|reach| a.lerp(b, (reach - start) / (end - start))),
            ];
            let apart = [0, 1].map(|end| own[end].distance_to(its[end]));
            (is_parallel(b - a, along)
                && reaches[0] < reaches[1]
                && apart.iter().all(|apart| (least..most).contains(apart)))
            .then_some((apart[0], [own[0], own[1], its[1], its[0]]))
        };
        self.near(middle, most)
            .filter_map(facing)
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, corners)| corners)
    }

    /// How far off the nearest line runs that is beside this one's middle, within a range.
    pub fn partner(&self, [from, to]: [Spot; 2], [least, most]: [f64; 2]) -> Option<f64> {
        let offsets = self.beside(from.lerp(to, 0.47), (to - from).try_normalize()?, most);
        offsets
            .map(f64::abs)
            .filter(|&apart| apart > least)
            .min_by(f64::total_cmp)
    }
}

pub fn is_parallel(a: Offset, b: Offset) -> bool {
    a.cross(b).abs() < PARALLEL * a.length() * b.length()
}

pub fn left_of(along: Offset) -> Offset {
    Offset::new(-along.y, along.x)
}

pub fn length_of([from, to]: &[Spot; 2]) -> f64 {
    from.distance_to(*to)
}

pub fn perimeter(ring: &Polygon<SiteM>) -> f64 {
    ring.edges().map(|(a, b)| a.distance_to(b)).sum()
}

/// Its corners, and the first again.
pub fn closed_path(ring: &Polygon<SiteM>) -> Vec<Spot> {
    [&ring.corners[..], &ring.corners[..1]].concat()
}
