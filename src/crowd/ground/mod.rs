//! The floor with everything that stands on it, in the crowd's own coordinates.

mod area;
mod districts;
mod lattice;
mod outlines;
mod segment;
mod slide;
mod walls;

use std::sync::{Arc, OnceLock};

use super::Vec2;
use crate::geometry::{Point, Polygon, Region, SiteM};
use crate::scene::{Layout, Role, Scene};

pub use area::Area;
pub use lattice::Lattice;
pub use outlines::{Crossing, Outline, Outlines};
pub use segment::Segment;
pub use walls::{SegmentIndex, Walls, crossing};

/// Metres from the floor's lower left corner, so that `f32` resolves a plan in survey coordinates.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    origin: Point<SiteM>,
    pub size: Vec2,
}

impl Frame {
    pub fn local(&self, point: Point<SiteM>) -> Vec2 {
        (point - self.origin).to_f32().to_untyped()
    }

    pub fn site(&self, local: Vec2) -> Point<SiteM> {
        self.origin + local.to_f64().cast_unit()
    }

    pub fn area(&self, outline: &Polygon<SiteM>) -> Area {
        Area::new(vec![self.ring(outline, true)])
    }

    fn ring(&self, outline: &Polygon<SiteM>, counter_clockwise: bool) -> Vec<Vec2> {
        let mut ring: Vec<_> = outline
            .corners
            .iter()
            .map(|&corner| self.local(corner))
            .collect();
        ring.dedup();
        thin_out(&mut ring);
        if (outline.signed_area() > 0.0) != counter_clockwise {
            ring.reverse();
        }
        ring
    }

    fn rings(&self, region: &Region<SiteM>) -> Vec<Vec<Vec2>> {
        let rings = region.rings().enumerate();
        rings.map(|(k, ring)| self.ring(ring, k == 0)).collect()
    }
}

/// A curve may be drawn with corners a hair apart, and finding gaps takes the square of their density.
fn thin_out(ring: &mut Vec<Vec2>) {
    const MANY_CORNERS: usize = 10_000;
    const FINEST_M: f32 = 0.01;
    let length = || {
        walls::edges(ring)
            .map(|[a, b]| (b - a).length())
            .sum::<f32>()
    };
    if ring.len() > MANY_CORNERS && length() < FINEST_M / 2.0 * ring.len() as f32 {
        ring.dedup_by(|corner, kept| (*corner - *kept).length() < FINEST_M);
    }
}

/// One layout's walls and places. It never changes, so the router can share it.
#[derive(Debug)]
pub struct Ground {
    pub frame: Frame,
    /// The floor's edge and the scene's obstacles. Nobody ever crosses these.
    pub fixed: Arc<Walls>,
    /// The pieces that are obstacles, which may be put on people.
    pub models: Walls,
    /// For each goal, everywhere that it is.
    pub goals: Vec<Vec<Area>>,
    pub stops: Vec<Area>,
    /// One more with each change of layout.
    pub edition: u64,
    outlines: OnceLock<Outlines>,
    /// Whether routes to the quickest goal of all are wanted too.
    pub alarm: bool,
}

impl Ground {
    /// With no piece on the table.
    pub fn bare(scene: &Scene, floor: &Polygon<SiteM>) -> Self {
        let bounds = floor.bounds();
        let frame = Frame {
            origin: bounds.min,
            size: (bounds.max - bounds.min).to_f32().to_untyped(),
        };
        let mut rings = vec![frame.ring(floor, false)];
        rings.extend(
            scene
                .obstacles
                .iter()
                .flat_map(|region| frame.rings(region)),
        );
        let fixed = Arc::new(Walls::new(frame.size, rings, 1));
        Self::lay_out(frame, fixed, scene, &Layout::default())
    }

    pub fn with_layout(&self, scene: &Scene, layout: &Layout, alarm: bool) -> Self {
        Self {
            alarm,
            edition: self.edition + 1,
            ..Self::lay_out(self.frame, self.fixed.clone(), scene, layout)
        }
    }

    fn lay_out(frame: Frame, fixed: Arc<Walls>, scene: &Scene, layout: &Layout) -> Self {
        let mut goals: Vec<Vec<Area>> = (scene.goals.iter())
            .map(|goal| {
                goal.outline
                    .iter()
                    .map(|outline| frame.area(outline))
                    .collect()
            })
            .collect();
        let mut solids = Vec::new();
        for placed in &layout.pieces {
            let rings = frame.rings(&scene.footprint(placed));
            match scene.pieces[placed.piece].role {
                Role::Obstacle => solids.extend(rings),
                Role::Goal(goal) => goals[goal.0].push(Area::new(rings)),
                _ => {}
            }
        }
        Self {
            frame,
            fixed,
            models: Walls::new(frame.size, solids, 0),
            goals,
            edition: 0,
            outlines: OnceLock::new(),
            alarm: false,
            stops: scene
                .stops
                .iter()
                .map(|stop| frame.area(&stop.outline))
                .collect(),
        }
    }

    /// Of the fixed walls and the models alike.
    pub fn outlines(&self) -> &Outlines {
        let rings = self.fixed.rings.iter().chain(&self.models.rings);
        self.outlines
            .get_or_init(|| Outlines::new(self.frame.size, rings))
    }

    /// Every wall within a metre of `point`, and some farther ones.
    #[inline]
    pub fn walls_near(&self, point: Vec2) -> impl Iterator<Item = &Segment> + Clone {
        self.models
            .index
            .near(point)
            .iter()
            .chain(self.fixed.index.near(point))
    }

    pub fn in_sight(&self, a: Vec2, b: Vec2) -> bool {
        !self.fixed.index.cuts(a, b) && !self.models.index.cuts(a, b)
    }

    /// The distance to the nearest wall, up to a metre.
    pub fn clearance(&self, point: Vec2) -> f32 {
        self.fixed
            .index
            .clearance(point)
            .min(self.models.index.clearance(point))
    }

    pub fn has_room(&self, point: Vec2, radius: f32) -> bool {
        self.clearance(point) >= radius && !self.fixed.covers(point) && !self.models.covers(point)
    }

    /// Whether a body has got to `area`: its centre is in it, or it touches one that is tiny or
    /// flat against a wall.
    #[inline]
    pub fn reaches(&self, at: Vec2, radius: f32, area: &Area) -> bool {
        const NEAR_ENOUGH_M: f32 = 0.04;
        if !area.may_be_within(at, radius + NEAR_ENOUGH_M) {
            return false;
        }
        let nearest = area.nearest(at);
        let distance = (nearest - at).length();
        let size = area.high - area.low;
        let hard_to_enter =
            || size.x.max(size.y) < 2.0 * radius || self.clearance(nearest) < radius;
        let touches = distance < radius + NEAR_ENOUGH_M;
        (distance < NEAR_ENOUGH_M || (touches && hard_to_enter()))
            && self.in_sight(at, at.lerp(nearest, 0.98))
    }
}
