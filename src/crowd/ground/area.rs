//! A walkable patch with a purpose: a goal, an entrance or a stop.

use rand::RngExt;

use super::Segment;
use super::walls::{edges, winding};
use crate::crowd::{Random, Vec2};

#[derive(Clone, Debug)]
pub struct Area {
    rings: Vec<Vec<Vec2>>,
    pub low: Vec2,
    pub high: Vec2,
}

impl Area {
    /// Each ring has the area on its left.
    pub fn new(rings: Vec<Vec<Vec2>>) -> Self {
        let corners = || rings.iter().flatten().copied();
        Self {
            low: corners().fold(Vec2::splat(f32::MAX), Vec2::min),
            high: corners().fold(Vec2::splat(f32::MIN), Vec2::max),
            rings,
        }
    }

    pub fn centre(&self) -> Vec2 {
        (self.low + self.high) / 2.0
    }

    /// A quick test that is true for every point within `margin`, and for some others.
    #[inline]
    pub fn may_be_within(&self, point: Vec2, margin: f32) -> bool {
        let outside = (self.low - point).max(point - self.high);
        outside.x.max(outside.y) <= margin
    }

    #[inline]
    pub fn is_within(&self, point: Vec2, margin: f32) -> bool {
        self.may_be_within(point, margin) && (self.nearest(point) - point).length() < margin
    }

    pub fn contains(&self, point: Vec2) -> bool {
        self.edges().map(|edge| winding(edge, point)).sum::<i32>() > 0
    }

    /// `point` itself if that is inside.
    pub fn nearest(&self, point: Vec2) -> Vec2 {
        if self.contains(point) {
            return point;
        }
        let distance = |other: &Vec2| (*other - point).length_squared();
        self.edges()
            .map(|[a, b]| Segment::new(a, b).nearest(point))
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
            .unwrap_or(point)
    }

    /// An evenly drawn point inside. A sliver across its bounds may get one on its edge instead.
    pub fn random_point(&self, random: &mut Random) -> Vec2 {
        let mut point = self.low;
        for _ in 0..100 {
            let share = Vec2::new(random.random(), random.random());
            point = self.low + (self.high - self.low) * share;
            if self.contains(point) {
                break;
            }
        }
        self.nearest(point)
    }

    pub fn edges(&self) -> impl Iterator<Item = [Vec2; 2]> + '_ {
        self.rings.iter().flat_map(|ring| edges(ring))
    }
}
