//! Amounts per square metre of walkable floor, and Fruin's levels of service.

use tiny_skia::{FillRule, Mask, PathBuilder, Transform};

use crate::geometry::{Bounds, Point, Polygon, Region, SiteM, Vector};
use crate::scene::{Layout, Role, Scene};

/// Persons per m² at which a walkway's level changes from A to B, and so on to F.
pub const FRUIN: [f32; 5] = [0.31, 0.43, 0.72, 1.08, 2.15];
pub const LEVEL_E: f32 = FRUIN[3];

const CELL_M: f64 = 0.5;
const MOST_CELLS: f64 = 250_000.0;
/// Amounts are spread over this many cells each way: 2.5 m across, where one couple does not make a jam.
const REACH: usize = 2;

/// From 0 for A to 5 for F.
pub fn level_of_service(density: f32) -> usize {
    FRUIN.partition_point(|&limit| limit <= density)
}

/// Square cells over a floor, row by row from its lowest y.
#[derive(Clone)]
pub struct FloorGrid {
    pub bounds: Bounds<SiteM>,
    pub cell_m: f64,
    pub size: [usize; 2],
    /// The walkable share of each cell.
    pub open: Vec<f32>,
    /// The walkable square metres within reach of each cell.
    room: Vec<f32>,
}

impl FloorGrid {
    pub fn new(scene: &Scene, floor: &Polygon<SiteM>, layout: &Layout) -> Self {
        let area = floor.bounds();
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
        };
        let models = layout
            .pieces
            .iter()
            .filter(|placed| matches!(scene.pieces[placed.piece].role, Role::Obstacle));
        let models: Vec<_> = models.map(|placed| scene.footprint(placed)).collect();
        let inside = grid.coverage([&floor.clone().into()]);
        let solid = grid.coverage(scene.obstacles.iter().chain(&models));
        grid.open = inside
            .iter()
            .zip(solid)
            .map(|(inside, solid)| f32::from(inside.saturating_sub(solid)) / 255.0)
            .collect();
        // A corner's scrap of floor must not turn one person into a crush.
        grid.room = grid
            .sums_within_reach(&grid.open)
            .iter()
            .map(|cells| cells.max(6.0) * (cell_m * cell_m) as f32)
            .collect();
        grid
    }

    pub fn zeros(&self) -> Vec<f32> {
        vec![0.0; self.size[0] * self.size[1]]
    }

    pub fn cell_of(&self, point: Point<SiteM>) -> Option<usize> {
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

    /// Persons per m² round each cell.
    pub fn density(&self, people: impl IntoIterator<Item = Point<SiteM>>) -> Vec<f32> {
        let mut heads = self.zeros();
        people
            .into_iter()
            .filter_map(|at| self.cell_of(at))
            .for_each(|cell| heads[cell] += 1.0);
        self.per_area(&heads)
    }

    /// How many of `people` stand at level E or worse.
    pub fn count_crowded(&self, people: impl Iterator<Item = Point<SiteM>> + Clone) -> usize {
        let density = self.density(people.clone());
        people
            .filter_map(|at| self.cell_of(at))
            .filter(|&cell| density[cell] >= LEVEL_E)
            .count()
    }

    /// A value between the cells' centres; 0 off the grid.
    pub fn sample(&self, values: &[f32], point: Point<SiteM>) -> f32 {
        if !self.bounds.contains(point) {
            return 0.0;
        }
        let at = ((point - self.bounds.min) / self.cell_m)
            .to_f32()
            .to_array()
            .map(|at| (at - 0.5).max(0.0));
        let [[left, right], [low, high]] = [0, 1]
            .map(|axis| [0, 1].map(|next| (at[axis] as usize + next).min(self.size[axis] - 1)));
        let along = |row: usize| {
            values[row * self.size[0] + left] * (1.0 - at[0].fract())
                + values[row * self.size[0] + right] * at[0].fract()
        };
        along(low) * (1.0 - at[1].fract()) + along(high) * at[1].fract()
    }

    fn coverage<'a>(&self, regions: impl IntoIterator<Item = &'a Region<SiteM>>) -> Vec<u8> {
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
        let (width, mut across, mut both) = (self.size[0], self.zeros(), self.zeros());
        let add = |sums: &mut [f32], values: &[f32], step: usize| {
            let mut add_shifted = |to: usize, from: usize| {
                sums.iter_mut()
                    .skip(to)
                    .zip(values.iter().skip(from))
                    .for_each(|(sum, value)| *sum += value)
            };
            add_shifted(0, 0);
            for shift in (1..=REACH).map(|cells| cells * step) {
                add_shifted(shift, 0);
                add_shifted(0, shift);
            }
        };
        across
            .chunks_mut(width)
            .zip(values.chunks(width))
            .for_each(|(sums, row)| add(sums, row, 1));
        add(&mut both, &across, width);
        both
    }
}
