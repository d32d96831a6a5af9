//! Amounts per square metre of walkable floor, and Fruin's levels of service.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::Arc;

use tiny_skia::{FillRule, Mask, PathBuilder, Transform};

use crate::crowd::{DENSITY_RADIUS_M, LEAST_FLOOR_M2, Sightlines, Walker};
use crate::geometry::{Bounds, Point, Polygon, Region, SiteM, Vector};
use crate::scene::{Layout, Scene};

/// Persons per m² at which a walkway's level changes from A to B, and so on to F.
pub const FRUIN: [f32; 5] = [0.31, 0.43, 0.72, 1.08, 2.15];
/// The same for people who stand in a queue, and mind it less.
pub const FRUIN_FOR_QUEUES: [f32; 5] = [0.83, 1.08, 1.54, 3.59, 5.38];
/// And for those on stairs.
const FRUIN_FOR_STAIRS: [f32; 5] = [0.54, 0.72, 1.08, 1.54, 2.69];
pub const LEVEL_E: f32 = FRUIN[3];
/// Above this, in persons per m², people cannot keep from touching, and a stumble is dangerous.
pub const CRUSH: f64 = 4.0;

const CELL_M: f64 = 0.5;
const MOST_CELLS: f64 = 250_000.0;
/// Amounts are spread over this many cells each way, less the corners: the disc in which a walker's density is taken.
const REACH: isize = (DENSITY_RADIUS_M as f64 / CELL_M) as isize;
/// A cell that a wall runs through is shared out by so many points each way.
const PROBES: usize = 4;

/// From 0 for A to 5 for F.
pub fn level_of_service(density: f32) -> usize {
    FRUIN.partition_point(|&limit| limit <= density)
}

/// A to F.
pub fn queue_level(density: f64) -> char {
    letter_of(FRUIN_FOR_QUEUES.partition_point(|&limit| f64::from(limit) <= density))
}

/// From 0 for A to 5 for F, on a flight of steps or else on a ramp.
pub fn level_on_flight(has_steps: bool, density: f32) -> usize {
    let limits = if has_steps { FRUIN_FOR_STAIRS } else { FRUIN };
    limits.partition_point(|&limit| limit <= density)
}

pub fn letter_of(level: usize) -> char {
    char::from(b'A' + level as u8)
}

/// The density on a walkway that has the level of service which `walker` has at `density`.
pub fn as_on_a_walkway(walker: &Walker, density: f32) -> f32 {
    let own = match walker.ride {
        Some(ride) if ride.is_on_steps => FRUIN_FOR_STAIRS,
        _ if walker.waits_at.is_some() => FRUIN_FOR_QUEUES,
        _ => return density,
    };
    let above = own[..4].partition_point(|&limit| limit <= density);
    let below = |limits: [f32; 5]| above.checked_sub(1).map_or(0.0, |level| limits[level]);
    let share = (density - below(own)) / (own[above] - below(own));
    below(FRUIN) + share * (FRUIN[above] - below(FRUIN))
}

/// Square cells over a floor, row by row from its lowest y.
#[derive(Clone)]
pub struct FloorGrid {
    pub bounds: Bounds<SiteM>,
    pub cell_m: f64,
    pub size: [usize; 2],
    /// The walkable share of each cell.
    open: Vec<f32>,
    /// The walkable square metres within reach of each cell.
    room: Vec<f32>,
    walls: Arc<Sightlines>,
    /// The cells that have a wall within reach.
    walled: Arc<HashMap<usize, Walled>>,
}

#[derive(Clone, Copy)]
struct Walled {
    /// The spot of open floor that stands for the cell.
    anchor: Point<SiteM>,
    /// A bit for each of [`FloorGrid::within_reach`] whose anchor is in sight.
    in_sight: u32,
}

impl FloorGrid {
    pub fn new(scene: &Scene, floor: &Polygon<SiteM>, layout: &Layout) -> Self {
        let area = scene.drawn_bounds(false).unwrap_or(floor.bounds());
        let cell_m = CELL_M
            .max((area.area() / MOST_CELLS).sqrt())
            .max(area.width().max(area.height()) / 4000.0);
        let size = (area.size() / cell_m)
            .ceil()
            .to_array()
            .map(|cells| (cells as usize).max(1));
        let bounds = Bounds::new(
            area.min,
            area.min + Vector::new(size[0] as f64, size[1] as f64) * cell_m,
        );
        let mut grid = Self {
            bounds,
            cell_m,
            size,
            open: Vec::new(),
            room: Vec::new(),
            walls: Arc::new(Sightlines::new(scene, floor, layout)),
            walled: Arc::default(),
        };
        let floors = [floor].into_iter().chain(scene.floors().skip(1));
        let inside = grid.coverage(floors.map(|floor| Cow::Owned(floor.clone().into())));
        let solid = grid.coverage(
            scene
                .fixed_solids()
                .chain(scene.solids(layout).map(Cow::Owned)),
        );
        grid.open = inside
            .iter()
            .zip(solid)
            .map(|(inside, solid)| f32::from(inside.saturating_sub(solid)) / 255.0)
            .collect();
        grid.walled = Arc::new(grid.look_round());
        let room = grid.sums_within_reach(&grid.floor_by_anchor());
        grid.room = room
            .iter()
            .map(|cells| (cells * (cell_m * cell_m) as f32).max(LEAST_FLOOR_M2))
            .collect();
        grid
    }

    pub fn zeros(&self) -> Vec<f32> {
        vec![0.0; self.size[0] * self.size[1]]
    }

    /// `None` on a connector, which may pass over the floor, and has figures of its own.
    pub fn cell_under_feet(&self, walker: &Walker) -> Option<usize> {
        walker.ride.is_none().then(|| self.cell_of(walker.at))?
    }

    /// The nearest cell on this side of every wall.
    pub fn cell_of(&self, point: Point<SiteM>) -> Option<usize> {
        let under = self.cell_under(point)?;
        if self.serves(under, point) {
            return Some(under);
        }
        let distance = |&cell: &usize| self.anchor(cell).distance_to(point);
        let near = self
            .within_reach(under)
            .map(|(_, cell)| cell)
            .filter(|&cell| self.serves(cell, point));
        near.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    fn cell_under(&self, point: Point<SiteM>) -> Option<usize> {
        let [x, y] = ((point - self.bounds.min) / self.cell_m)
            .floor()
            .try_cast::<usize>()?
            .to_array();
        (x < self.size[0] && y < self.size[1]).then(|| y * self.size[0] + x)
    }

    /// Amounts by cell, as amounts per walkable m² round each cell.
    pub fn per_area(&self, amounts: &[f32]) -> Vec<f32> {
        self.sums_within_reach(amounts)
            .iter()
            .zip(&self.room)
            .map(|(sum, room)| sum.max(0.0) / room)
            .collect()
    }

    /// The four cells round `point`, with the weights that blend them. Those beyond a wall have none.
    pub fn blend_at(&self, point: Point<SiteM>) -> Blend {
        if !self.bounds.contains(point) {
            return Blend::default();
        }
        let at = ((point - self.bounds.min) / self.cell_m)
            .to_f32()
            .to_array()
            .map(|at| (at - 0.5).max(0.0));
        let corners = [[0, 0], [1, 0], [0, 1], [1, 1]].map(|next: [usize; 2]| {
            let [x, y] =
                [0, 1].map(|axis| (at[axis] as usize + next[axis]).min(self.size[axis] - 1));
            let [across, up] =
                [0, 1].map(|axis| (1.0 - next[axis] as f32 - at[axis].fract()).abs());
            let cell = y * self.size[0] + x;
            (
                cell,
                if self.serves(cell, point) {
                    across * up + 1e-6
                } else {
                    0.0
                },
            )
        });
        let total = corners
            .iter()
            .map(|(_, weight)| weight)
            .sum::<f32>()
            .max(1e-6);
        Blend(corners.map(|(cell, weight)| (cell, weight / total)))
    }

    fn serves(&self, cell: usize, point: Point<SiteM>) -> bool {
        self.open[cell] > 0.0
            && (self.walled.get(&cell))
                .is_none_or(|walled| self.walls.in_sight(walled.anchor, point))
    }

    /// `share` runs from 0 to 1 each way across the cell.
    fn point_in(&self, cell: usize, [x, y]: [f64; 2]) -> Point<SiteM> {
        self.bounds.min
            + Vector::new(
                (cell % self.size[0]) as f64 + x,
                (cell / self.size[0]) as f64 + y,
            ) * self.cell_m
    }

    fn anchor(&self, cell: usize) -> Point<SiteM> {
        (self.walled.get(&cell))
            .map_or_else(|| self.point_in(cell, [0.5; 2]), |walled| walled.anchor)
    }

    fn floor_in(&self, cell: usize) -> impl Iterator<Item = Point<SiteM>> {
        let share =
            |k: usize| [k % PROBES, k / PROBES].map(|step| (step as f64 + 0.5) / PROBES as f64);
        let probes = (0..PROBES * PROBES).map(move |k| self.point_in(cell, share(k)));
        probes.filter(|&at| self.walls.is_floor(at))
    }

    /// Each with its own bit.
    fn within_reach(&self, cell: usize) -> impl Iterator<Item = (u32, usize)> {
        let ([width, height], span) = (self.size, || -REACH..=REACH);
        let offsets = span().flat_map(move |up| span().map(move |across| (across, up)));
        let disc = offsets.filter(|(across, up)| across.abs() + up.abs() < 2 * REACH);
        disc.enumerate().filter_map(move |(bit, (across, up))| {
            let x = (cell % width)
                .checked_add_signed(across)
                .filter(|&x| x < width)?;
            let y = (cell / width)
                .checked_add_signed(up)
                .filter(|&y| y < height)?;
            Some((1 << bit, y * width + x))
        })
    }

    fn look_round(&self) -> HashMap<usize, Walled> {
        let anchor = |cell: usize| {
            let centre = self.point_in(cell, [0.5; 2]);
            let is_near =
                self.open[cell] > 0.0 && self.walls.may_be_within(centre, 2.6 * self.cell_m);
            let by_nearness = |a: &Point<SiteM>, b: &Point<SiteM>| {
                a.distance_to(centre).total_cmp(&b.distance_to(centre))
            };
            let moved =
                || (self.open[cell] < 1.0).then(|| self.floor_in(cell).min_by(by_nearness))?;
            is_near.then(|| (cell, moved().unwrap_or(centre)))
        };
        let anchors: HashMap<_, _> = (0..self.open.len()).filter_map(anchor).collect();
        let walled = |(&cell, &anchor): (&usize, &Point<SiteM>)| {
            let is_seen = |&(_, other): &(u32, usize)| {
                let theirs = anchors
                    .get(&other)
                    .copied()
                    .unwrap_or_else(|| self.point_in(other, [0.5; 2]));
                self.open[other] > 0.0 && self.walls.in_sight(anchor, theirs)
            };
            let in_sight = self
                .within_reach(cell)
                .filter(is_seen)
                .map(|(bit, _)| bit)
                .sum();
            (cell, Walled { anchor, in_sight })
        };
        anchors.iter().map(walled).collect()
    }

    /// In cells: the floor of which [`Self::cell_of`] gives each.
    fn floor_by_anchor(&self) -> Vec<f32> {
        let mut floor: Vec<f32> = self.open.iter().map(|open| open.floor()).collect();
        for cell in (0..floor.len()).filter(|&cell| self.open[cell].fract() > 0.0) {
            for owner in self.floor_in(cell).filter_map(|at| self.cell_of(at)) {
                floor[owner] += 1.0 / (PROBES * PROBES) as f32;
            }
        }
        floor
    }

    fn coverage<'a>(&self, regions: impl Iterator<Item = Cow<'a, Region<SiteM>>>) -> Vec<u8> {
        let mut mask =
            Mask::new(self.size[0] as u32, self.size[1] as u32).expect("the grid has cells");
        for region in regions {
            let mut path = PathBuilder::new();
            for (index, corner) in region
                .rings()
                .flat_map(|ring| ring.corners.iter().enumerate())
            {
                let at = ((*corner - self.bounds.min) / self.cell_m).to_f32();
                if index == 0 {
                    path.move_to(at.x, at.y)
                } else {
                    path.line_to(at.x, at.y)
                }
            }
            if let Some(path) = path.finish() {
                mask.fill_path(&path, FillRule::EvenOdd, true, Transform::identity());
            }
        }
        mask.take()
    }

    fn sums_within_reach(&self, values: &[f32]) -> Vec<f32> {
        let mut sums = self.zeros();
        for (cell, &value) in values
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != 0.0)
        {
            let in_sight = self
                .walled
                .get(&cell)
                .map_or(u32::MAX, |walled| walled.in_sight);
            for (_, other) in self
                .within_reach(cell)
                .filter(|(bit, _)| in_sight & bit != 0)
            {
                sums[other] += value;
            }
        }
        sums
    }
}

#[derive(Clone, Copy, Default)]
pub struct Blend([(usize, f32); 4]);

impl Blend {
    pub fn of(&self, values: &[f32]) -> f32 {
        self.0
            .iter()
            .map(|&(cell, weight)| weight * values[cell])
            .sum()
    }
}
