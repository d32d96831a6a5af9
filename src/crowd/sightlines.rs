//! The walls of one layout, for those who measure a crowd.

use super::ground::Ground;
use crate::geometry::{Point, Polygon, SiteM};
use crate::scene::{Layout, Scene};

pub struct Sightlines(Ground);

impl Sightlines {
    pub fn new(scene: &Scene, floor: &Polygon<SiteM>, layout: &Layout) -> Self {
        Self(Ground::bare(scene, floor).with_layout(scene, layout, false))
    }

    pub fn in_sight(&self, a: Point<SiteM>, b: Point<SiteM>) -> bool {
        self.0
            .in_sight(self.0.frame.local(a), self.0.frame.local(b))
    }

    pub fn is_floor(&self, at: Point<SiteM>) -> bool {
        self.0.has_room(self.0.frame.local(at), 1e-3)
    }

    /// False only if no wall is within `reach_m`.
    pub fn may_be_within(&self, at: Point<SiteM>, reach_m: f64) -> bool {
        self.0.clearance(self.0.frame.local(at)) < reach_m as f32
    }
}
