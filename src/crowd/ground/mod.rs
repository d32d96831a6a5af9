//! The floor with everything that stands on it, in the crowd's own coordinates.

mod area;
mod box_index;
mod frame;
mod frontage;
mod lattice;
mod outlines;
mod segment;
mod slide;
mod walls;

use std::sync::{Arc, OnceLock};

use super::Vec2;
use crate::geometry::{Polygon, SiteM};
use crate::scene::{Goal, Layout, Role, Scene};

pub use area::Area;
pub use frame::Frame;
pub use frontage::Frontage;
pub use lattice::{Lattice, scattered};
pub use outlines::{Crossing, Outline, Outlines};
pub use segment::Segment;
pub use walls::{REACH_M, SegmentIndex, Walls, crossing};

/// One layout's walls and places. It never changes, so the router can share it.
#[derive(Debug)]
pub struct Ground {
    pub frame: Frame,
    /// The floor's edge and the scene's obstacles. Nobody ever crosses these.
    pub fixed: Arc<Walls>,
    /// The pieces that are obstacles, which may be put on people.
    pub pieces: Walls,
    /// For each goal, everywhere that it is.
    pub goals: Vec<Vec<Area>>,
    /// As [`Self::goals`]: the door that each stands for.
    pub frontages: Vec<Vec<Frontage>>,
    pub stops: Vec<Area>,
    /// For each stop, once it is asked for.
    standing_room: Vec<OnceLock<usize>>,
    /// One more with each change of layout.
    pub edition: u64,
    outlines: OnceLock<Outlines>,
    /// Whether routes to the quickest goal of all are wanted too.
    pub alarm: bool,
}

impl Ground {
    /// With no piece on the table.
    pub fn bare(scene: &Scene, floor: &Polygon<SiteM>) -> Self {
        let frame = Frame::of(floor);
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
        let mut ground = Self {
            frame,
            fixed,
            pieces: Walls::new(frame.size, solids, 0),
            goals,
            frontages: Vec::new(),
            standing_room: vec![OnceLock::new(); scene.stops.len()],
            edition: 0,
            outlines: OnceLock::new(),
            alarm: false,
            stops: scene
                .stops
                .iter()
                .map(|stop| frame.area(&stop.outline))
                .collect(),
        };
        let frontages = |(copies, goal): (&Vec<Area>, &Goal)| {
            copies
                .iter()
                .map(|area| ground.frontage_of(area, goal.length_m))
                .collect()
        };
        ground.frontages = ground
            .goals
            .iter()
            .zip(&scene.goals)
            .map(frontages)
            .collect();
        ground
    }

    /// How many can stand at a stop.
    pub fn room_at(&self, stop: usize) -> usize {
        *self.standing_room[stop].get_or_init(|| self.standing_room(&self.stops[stop]))
    }

    /// Of the fixed walls and the models alike.
    pub fn outlines(&self) -> &Outlines {
        let rings = self.fixed.rings.iter().chain(&self.pieces.rings);
        self.outlines
            .get_or_init(|| Outlines::new(self.frame.size, rings))
    }

    /// Every wall within [`REACH_M`] of `point`, and some farther ones.
    #[inline]
    pub fn walls_near(&self, point: Vec2) -> impl Iterator<Item = &Segment> + Clone {
        self.pieces
            .index
            .near(point)
            .iter()
            .chain(self.fixed.index.near(point))
    }

    pub fn in_sight(&self, a: Vec2, b: Vec2) -> bool {
        !self.fixed.index.cuts(a, b) && !self.pieces.index.cuts(a, b)
    }

    /// The distance to the nearest wall, up to [`REACH_M`].
    pub fn clearance(&self, point: Vec2) -> f32 {
        self.fixed
            .index
            .clearance(point)
            .min(self.pieces.index.clearance(point))
    }

    pub fn has_room(&self, point: Vec2, radius: f32) -> bool {
        self.clearance(point) >= radius && !self.fixed.covers(point) && !self.pieces.covers(point)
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

    /// Whether a body near `at` can get to `area`, of which only a corner may show, in a wedge that is too tight.
    pub fn can_walk_into(&self, at: Vec2, radius: f32, area: &Area) -> bool {
        const STEP_M: f32 = 0.1;
        let step = |&at: &Vec2| {
            let onward = match self.has_room(at, 0.9 * radius) {
                true => (area.nearest(at) - at).clamp_length_max(STEP_M),
                false => Vec2::ZERO,
            };
            Some(self.slide(at, onward, radius, false))
        };
        (std::iter::successors(Some(at), step).take(16))
            .any(|at| self.has_room(at, 0.9 * radius) && self.reaches(at, radius, area))
    }
}
