//! The floor with everything that stands on it, in the crowd's own coordinates.

mod area;
mod box_index;
mod frame;
mod frontage;
mod lattice;
mod links;
mod outlines;
mod places;
mod segment;
mod slide;
mod walls;

use std::sync::{Arc, OnceLock};

use super::Vec2;
use crate::geometry::{Polygon, SiteM};
use crate::scene::{CopyId, Layout, Location, Placement, Scene};

pub use area::Area;
pub use frame::Frame;
pub use frontage::Frontage;
pub use lattice::{Lattice, scattered};
pub use links::{Fault, Hop, Link, LinkId, Mouth};
pub use outlines::{Crossing, Outline, Outlines};
pub use places::{Barrier, Counter, Front};
pub use segment::Segment;
pub use walls::{REACH_M, SegmentIndex, Walls, crossing};

/// One layout's walls and places. It never changes, so the router can share it.
#[derive(Debug)]
pub struct Ground {
    pub frame: Frame,
    /// The floor's edge and the scene's obstacles. Nobody ever crosses these.
    pub fixed: Arc<Walls>,
    /// The solid pieces, which may be put on people.
    pub pieces: Walls,
    /// For each goal, everywhere that it is.
    pub goals: Vec<Vec<Area>>,
    /// As [`Self::goals`]: the door that each stands for.
    pub frontages: Vec<Vec<Frontage>>,
    /// Likewise for each entrance and each stop.
    pub entrances: Vec<Vec<(Option<CopyId>, Area)>>,
    pub stops: Vec<Vec<Counter>>,
    pub barriers: Vec<Barrier>,
    pub links: Vec<Arc<Link>>,
    /// Of all links, whether or not they run that way.
    pub hops: Vec<Hop>,
    /// The fixed walls without the edges of floors and voids. `None` if there are no connectors, which alone need them.
    partitions: Option<Arc<Walls>>,
    /// One more with each change of layout.
    pub edition: u64,
    outlines: OnceLock<Outlines>,
    /// Whether routes to the quickest goal of all are wanted too.
    pub alarm: bool,
}

impl Ground {
    /// With no piece on the table.
    pub fn bare(scene: &Scene, floor: &Polygon<SiteM>) -> Self {
        let floors: Vec<_> = [floor].into_iter().chain(scene.floors().skip(1)).collect();
        let frame = Frame::of(&floors, scene.keeps_left);
        let edges = floors.iter().map(|floor| frame.ring(floor, false));
        let rings = edges.chain(scene.fixed_solids().flat_map(|region| frame.rings(&region)));
        let fixed = Arc::new(Walls::new(frame.size, rings.collect(), 1));
        let partitions = (!scene.connectors.is_empty()).then(|| {
            let solids = scene
                .obstacles
                .iter()
                .cloned()
                .chain(scene.fixed_connector_solids());
            Arc::new(Walls::new(
                frame.size,
                solids.flat_map(|region| frame.rings(&region)).collect(),
                0,
            ))
        });
        Self::lay_out(frame, fixed, partitions, scene, &Layout::default())
    }

    pub fn with_layout(&self, scene: &Scene, layout: &Layout, alarm: bool) -> Self {
        Self {
            alarm,
            edition: self.edition + 1,
            ..Self::lay_out(
                self.frame,
                self.fixed.clone(),
                self.partitions.clone(),
                scene,
                layout,
            )
        }
    }

    fn lay_out(
        frame: Frame,
        fixed: Arc<Walls>,
        partitions: Option<Arc<Walls>>,
        scene: &Scene,
        layout: &Layout,
    ) -> Self {
        let placed = |location: &Location| location.placements(scene, layout).into_iter();
        let solids = scene.solids(layout).flat_map(|solid| frame.rings(&solid));
        let barriers = (scene.gates.iter().enumerate()).flat_map(|(gate, of)| {
            placed(&of.location).filter_map(move |at| {
                Some(Barrier {
                    gate,
                    copy: places::number_of(&at),
                    front: frame.front(at.marks.front?),
                })
            })
        });
        let mut ground = Self {
            frame,
            fixed,
            pieces: Walls::new(frame.size, solids.collect(), 0),
            goals: Vec::new(),
            frontages: Vec::new(),
            entrances: (scene.entrances.iter())
                .map(|entrance| {
                    placed(&entrance.location)
                        .map(|at| (at.copy, frame.entrance(&at)))
                        .collect()
                })
                .collect(),
            stops: (scene.stops.iter())
                .map(|stop| {
                    placed(&stop.location)
                        .map(|at| frame.counter(&at, stop.is_indoors))
                        .collect()
                })
                .collect(),
            barriers: barriers.collect(),
            links: Vec::new(),
            hops: Vec::new(),
            partitions: partitions.clone(),
            edition: 0,
            outlines: OnceLock::new(),
            alarm: false,
        };
        for goal in &scene.goals {
            let lay = |at: Placement| {
                let (area, front_m) = (
                    frame.goal(&at),
                    at.marks.front.map(|[from, to]| from.distance_to(to)),
                );
                let frontage = ground.frontage_of(&area, front_m.or(goal.length_m));
                (
                    frame.way_in(&at),
                    Frontage {
                        is_in_wall: frontage.is_in_wall || at.is_solid,
                        ..frontage
                    },
                )
            };
            let (areas, frontages) = placed(&goal.location).map(lay).unzip();
            ground.goals.push(areas);
            ground.frontages.push(frontages);
        }
        for (partitions, (index, connector)) in partitions
            .iter()
            .cycle()
            .zip(scene.connectors.iter().enumerate())
        {
            for at in connector.poses(scene, layout) {
                let link = ground.lay_link(scene, layout, partitions, index, at);
                ground.hops.extend(link.hops());
                ground.links.push(link.into());
            }
        }
        ground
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
