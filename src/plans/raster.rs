//! A floor as a grid, to tell what is joined to what.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use tiny_skia::{FillRule, LineJoin, Mask, PathBuilder, Stroke, Transform};

use crate::geometry::{Bounds, Point, Region, SiteM, Vector};

const FINEST_M: f64 = 0.04;
const MOST_CELLS: f64 = 2e6;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Cell {
    Open,
    /// Too near to a solid for a body.
    Tight,
    Solid,
}

pub struct Raster {
    origin: Point<SiteM>,
    cell_m: f64,
    columns: usize,
    cells: Vec<Cell>,
}

/// The way that passes through least of what is solid.
pub struct Breach {
    pub path: Vec<Point<SiteM>>,
    /// The middle of its first stretch that is shut.
    pub at: Point<SiteM>,
    /// There is a gap there, but too narrow a one.
    pub is_gap: bool,
}

impl Raster {
    /// For a body of this radius.
    pub fn new<'a>(
        bounds: Bounds<SiteM>,
        solids: impl Iterator<Item = &'a Region<SiteM>>,
        radius_m: f64,
    ) -> Option<Self> {
        let cell_m = (bounds.area() / MOST_CELLS).sqrt().max(FINEST_M);
        let [columns, rows] = (bounds.size() / cell_m)
            .ceil()
            .to_array()
            .map(|cells| cells as u32);
        let (mut solid, mut tight) = (Mask::new(columns, rows)?, Mask::new(columns, rows)?);
        for region in solids {
            let mut path = PathBuilder::new();
            for ring in region.rings() {
                for (index, &corner) in ring.corners.iter().enumerate() {
                    let at = ((corner - bounds.min) / cell_m).to_f32();
                    if index == 0 {
                        path.move_to(at.x, at.y)
                    } else {
                        path.line_to(at.x, at.y)
                    }
                }
                path.close();
            }
            let Some(path) = path.finish() else { continue };
            solid.fill_path(&path, FillRule::EvenOdd, false, Transform::identity());
            // No wall may be thinner than a cell.
            for (mask, width) in [(&mut solid, 1.5), (&mut tight, 2.0 * radius_m / cell_m)] {
                let pen = Stroke {
                    width: width as f32,
                    line_join: LineJoin::Round,
                    ..Stroke::default()
                };
                if let Some(edge) = path.stroke(&pen, 1.0) {
                    mask.fill_path(&edge, FillRule::Winding, false, Transform::identity());
                }
            }
        }
        let cell = |(&solid, &tight): (&u8, &u8)| match (solid, tight) {
            (0, 0) => Cell::Open,
            (0, _) => Cell::Tight,
            _ => Cell::Solid,
        };
        Some(Self {
            origin: bounds.min,
            cell_m,
            columns: columns as usize,
            cells: solid.data().iter().zip(tight.data()).map(cell).collect(),
        })
    }

    fn index_of(&self, at: Point<SiteM>) -> Option<usize> {
        let [x, y] = ((at - self.origin) / self.cell_m).to_array();
        let index = (y as usize)
            .checked_mul(self.columns)?
            .checked_add(x as usize)?;
        (x >= 0.0 && y >= 0.0 && (x as usize) < self.columns && index < self.cells.len())
            .then_some(index)
    }

    fn centre_of(&self, index: usize) -> Point<SiteM> {
        self.origin
            + Vector::new(
                (index % self.columns) as f64 + 0.5,
                (index / self.columns) as f64 + 0.5,
            ) * self.cell_m
    }

    fn neighbours(&self, index: usize) -> impl Iterator<Item = usize> + use<> {
        let (column, columns, all) = (index % self.columns, self.columns, self.cells.len());
        let beside = [
            (column > 0).then(|| index - 1),
            (column + 1 < columns).then_some(index + 1),
            index.checked_sub(columns),
            Some(index + columns),
        ];
        beside
            .into_iter()
            .flatten()
            .filter(move |&other| other < all)
    }

    /// The share of all directions in which nothing solid lies between a place and the grid's edge.
    pub fn openness(&self, at: Point<SiteM>) -> f64 {
        const RAYS: u32 = 48;
        let is_open = |&ray: &u32| {
            let step = Vector::from_angle_and_length(
                euclid::Angle::two_pi() * f64::from(ray) / f64::from(RAYS),
                0.7 * self.cell_m,
            );
            (0..)
                .map_while(|steps| self.index_of(at + step * f64::from(steps)))
                .all(|index| self.cells[index] != Cell::Solid)
        };
        (0..RAYS).filter(is_open).count() as f64 / f64::from(RAYS)
    }

    /// The stretches of open floor that are joined within themselves.
    pub fn spaces(&self) -> Spaces<'_> {
        let (mut of_cell, mut all) = (vec![u32::MAX; self.cells.len()], Vec::new());
        for first in 0..self.cells.len() {
            if self.cells[first] != Cell::Open || of_cell[first] != u32::MAX {
                continue;
            }
            let (mut members, mut next) = (vec![first], 0);
            of_cell[first] = all.len() as u32;
            while let Some(&member) = members.get(next) {
                for other in self.neighbours(member) {
                    if self.cells[other] == Cell::Open && of_cell[other] == u32::MAX {
                        of_cell[other] = all.len() as u32;
                        members.push(other);
                    }
                }
                next += 1;
            }
            all.push(Space {
                area_m2: members.len() as f64 * self.cell_m * self.cell_m,
                at: self.centre_of(members[members.len() / 2]),
            });
        }
        Spaces {
            raster: self,
            of_cell,
            all,
        }
    }

    /// From `from` to whichever of `to` is least shut off, but is so.
    pub fn breach(&self, from: Point<SiteM>, to: &[Point<SiteM>]) -> Option<Breach> {
        let first = self.index_of(from)?;
        let (mut costs, mut before) = (
            vec![u32::MAX; self.cells.len()],
            vec![first; self.cells.len()],
        );
        let mut queue = BinaryHeap::from([Reverse((0, first))]);
        costs[first] = 0;
        while let Some(Reverse((cost, index))) = queue.pop() {
            for other in self
                .neighbours(index)
                .filter(|_| cost == costs[index])
                .collect::<Vec<_>>()
            {
                let cost = cost.saturating_add([1, 400, 1500][self.cells[other] as usize]);
                if cost < costs[other] {
                    (costs[other], before[other]) = (cost, index);
                    queue.push(Reverse((cost, other)));
                }
            }
        }
        let breach = |last: usize| {
            let path: Vec<_> =
                std::iter::successors(Some(last), |&index| (index != first).then(|| before[index]))
                    .collect();
            // Either end may stand close to a wall.
            let stretches = path
                .chunk_by(|&a, &b| (self.cells[a] == Cell::Open) == (self.cells[b] == Cell::Open));
            let is_shut =
                |stretch: &&[usize]| match stretch.iter().map(|&index| self.cells[index]).max() {
                    Some(Cell::Tight) => !stretch.contains(&first) && !stretch.contains(&last),
                    worst => worst == Some(Cell::Solid),
                };
            let shut = stretches.rev().find(is_shut)?;
            let solid: Vec<_> = shut
                .iter()
                .filter(|&&index| self.cells[index] == Cell::Solid)
                .collect();
            let at = self.centre_of(
                solid
                    .get(solid.len() / 2)
                    .map_or(shut[shut.len() / 2], |&&index| index),
            );
            Some(Breach {
                at,
                is_gap: solid.is_empty(),
                path: path.iter().map(|&index| self.centre_of(index)).collect(),
            })
        };
        let mut ends: Vec<_> = to.iter().filter_map(|&at| self.index_of(at)).collect();
        ends.sort_by_key(|&index| costs[index]);
        ends.into_iter().find_map(breach)
    }
}

pub struct Space {
    /// Of where a body's centre may be.
    pub area_m2: f64,
    /// Somewhere in it.
    pub at: Point<SiteM>,
}

pub struct Spaces<'a> {
    raster: &'a Raster,
    of_cell: Vec<u32>,
    pub all: Vec<Space>,
}

impl Spaces<'_> {
    /// The index of the one that a place is in.
    pub fn at(&self, at: Point<SiteM>) -> Option<usize> {
        Some(self.of_cell[self.raster.index_of(at)?] as usize)
            .filter(|&index| index < self.all.len())
    }
}
