//! The ground as a lattice of nodes and links, for bodies of one width.

use std::sync::Arc;

use glam::Vec2Swizzles;

use super::tolls::{Portal, portals};
use super::{gaps, hops};
use crate::crowd::Vec2;
use crate::crowd::ground::{Ground, Lattice, Segment, SegmentIndex, Walls, crossing};

/// A node's cut links, in the order of [`NavGrid::steps`].
pub const CUTS: [u8; 4] = [WEST, EAST, SOUTH, NORTH];
const WEST: u8 = 1;
const EAST: u8 = 2;
const SOUTH: u8 = 4;
const NORTH: u8 = 8;
const ALL_CUT: u8 = WEST | EAST | SOUTH | NORTH;
const SOLID: u8 = 16;
const ENDS_PORTAL: u8 = 32;

/// Clearances are measured up to this far beyond the body's side.
pub const SHY_M: f32 = 0.3;
/// A wall this close to a node, in spacings, could be rounded to either side of it.
const ON_NODE: f32 = 0.01;

#[derive(Debug)]
pub struct NavGrid {
    pub lattice: Lattice,
    pub width: f32,
    pub flags: Vec<u8>,
    /// Metres from each node to the nearest wall.
    pub clearance: Vec<f32>,
    /// What cuts the links, for exact tests between the nodes.
    barriers: Vec<Arc<SegmentIndex>>,
    /// In order of their ends.
    portals: Vec<Portal>,
    pub has_hops: bool,
}

impl NavGrid {
    pub fn of_fixed_walls(ground: &Ground, lattice: Lattice, width: f32) -> Self {
        let mut grid = Self {
            lattice,
            width,
            flags: vec![0; lattice.nodes()],
            clearance: vec![width / 2.0 + SHY_M; lattice.nodes()],
            barriers: Vec::new(),
            portals: Vec::new(),
            has_hops: false,
        };
        let (columns, rows) = (lattice.columns, lattice.rows);
        let top_and_bottom =
            (0..columns).flat_map(|column| [column, (rows - 1) * columns + column]);
        let sides = (0..rows).flat_map(|row| [row * columns, (row + 1) * columns - 1]);
        top_and_bottom
            .chain(sides)
            .for_each(|node| grid.isolate(node));
        grid.add(
            ground,
            &ground.fixed,
            gaps::seals(&ground.fixed, &ground.fixed, width),
        );
        grid
    }

    /// And with the gates and the connectors, which routes take only by portals.
    pub fn with_pieces(&self, ground: &Ground) -> Self {
        let mut grid = Self {
            flags: self.flags.clone(),
            clearance: self.clearance.clone(),
            barriers: self.barriers.clone(),
            portals: Vec::new(),
            ..*self
        };
        let (fixed, pieces) = (&*ground.fixed, &ground.pieces);
        let pairs = [(pieces, pieces), (pieces, fixed), (fixed, pieces)];
        let seals = pairs
            .iter()
            .flat_map(|(corners, edges)| gaps::seals(corners, edges, self.width));
        grid.add(ground, pieces, seals.collect());
        if !ground.barriers.is_empty() {
            grid.portals = portals(&grid, &ground.barriers);

            let lines: Vec<_> = ground
                .barriers
                .iter()
                .map(|barrier| barrier.front.line)
                .collect();
            lines.iter().for_each(|line| grid.cut_links(line));
            (grid.barriers).push(Arc::new(SegmentIndex::new(ground.frame.size, &lines)));
        }
        let by_connectors = hops::portals(&grid, ground, 2 * ground.barriers.len());
        grid.has_hops = !by_connectors.is_empty();
        grid.portals.extend(by_connectors);
        grid.portals.sort_by_key(|portal| portal.to);
        (grid.portals.iter()).for_each(|portal| grid.flags[portal.to] |= ENDS_PORTAL);
        grid
    }

    #[inline]
    pub fn portals_to(&self, node: usize) -> &[Portal] {
        if self.flags[node] & ENDS_PORTAL == 0 {
            return &[];
        }
        let [first, end] =
            [node, node + 1].map(|node| self.portals.partition_point(|portal| portal.to < node));
        &self.portals[first..end]
    }

    /// What to add to a node's number to go west, east, south and north.
    pub fn steps(&self) -> [isize; 4] {
        let row = self.lattice.columns as isize;
        [-1, 1, -row, row]
    }

    pub fn is_open(&self, node: usize) -> bool {
        self.flags[node] & SOLID == 0 && self.flags[node] & ALL_CUT != ALL_CUT
    }

    /// Whether no barrier enters the square between the four nodes from `lower_left`.
    #[inline]
    pub fn square_is_clear(&self, lower_left: usize) -> bool {
        let upper_right = lower_left + self.lattice.columns + 1;
        self.flags[lower_left] & (EAST | NORTH) | self.flags[upper_right] & (WEST | SOUTH) == 0
    }

    pub fn can_pass(&self, a: Vec2, b: Vec2) -> bool {
        !self.barriers.iter().any(|barriers| barriers.cuts(a, b))
    }

    fn add(&mut self, ground: &Ground, walls: &Walls, mut barriers: Vec<Segment>) {
        let reach = self.width / 2.0 + SHY_M;
        for [a, b] in walls.edges() {
            let wall = Segment::new(a, b);
            self.lattice.near(&wall, reach, |node, distance| {
                self.clearance[node] = self.clearance[node].min(distance);
            });
            barriers.push(wall);
        }
        barriers.iter().for_each(|barrier| self.cut_links(barrier));
        self.barriers
            .push(Arc::new(SegmentIndex::new(ground.frame.size, &barriers)));
        self.mark_solid(walls);
    }

    fn cut_links(&mut self, barrier: &Segment) {
        let Lattice { columns, rows, .. } = self.lattice;
        let [a, b] = [barrier.from, barrier.to()].map(|end| self.lattice.scaled(end));
        for (row, column, share) in line_crossings(a, b, columns, rows) {
            self.cut(row * columns + column, 1, share, [EAST, WEST]);
        }
        for (column, row, share) in line_crossings(a.yx(), b.yx(), rows, columns) {
            self.cut(row * columns + column, columns, share, [NORTH, SOUTH]);
        }
    }

    fn cut(&mut self, node: usize, stride: usize, share: f32, [onward, back]: [u8; 2]) {
        self.flags[node] |= onward;
        self.flags[node + stride] |= back;
        if share < ON_NODE {
            self.isolate(node);
        } else if share > 1.0 - ON_NODE {
            self.isolate(node + stride);
        }
    }

    fn isolate(&mut self, node: usize) {
        self.flags[node] |= ALL_CUT;
        for (step, back) in self.steps().into_iter().zip([EAST, WEST, NORTH, SOUTH]) {
            if let Some(flags) = self.flags.get_mut(node.wrapping_add_signed(step)) {
                *flags |= back;
            }
        }
    }

    fn mark_solid(&mut self, walls: &Walls) {
        let lattice = self.lattice;
        let mut turns = vec![0_i16; lattice.nodes()];
        for edge @ [a, b] in walls.edges() {
            let low = a.y.min(b.y) - lattice.spacing;
            let high = a.y.max(b.y) + lattice.spacing;
            for row in lattice.rows_between(low, high) {
                if let Some((x, turn)) = crossing(edge, lattice.at(0, row).y)
                    && let Some(column) = lattice.columns_between(x, f32::MAX).next()
                {
                    turns[row * lattice.columns + column] += turn as i16;
                }
            }
        }
        let rows = self.flags.chunks_mut(lattice.columns);
        for (flags, turns) in rows.zip(turns.chunks(lattice.columns)) {
            let mut winding = walls.winding_outside;
            for (flag, &turn) in flags.iter_mut().zip(turns) {
                winding += i32::from(turn);
                *flag |= if winding > 0 { SOLID } else { 0 };
            }
        }
    }
}

/// Where `a`–`b` meets each line of whole y: the line, and the whole and the fractional part of x.
fn line_crossings(
    a: Vec2,
    b: Vec2,
    width: usize,
    lines: usize,
) -> impl Iterator<Item = (usize, usize, f32)> {
    const SLACK: f32 = ON_NODE / 4.0;
    let first = (a.y.min(b.y) - SLACK).ceil() as usize;
    let end = ((a.y.max(b.y) + SLACK + 1.0) as usize).min(lines);
    (first..end).filter_map(move |line| {
        let x = a.x + (b.x - a.x) * ((line as f32 - a.y) / (b.y - a.y)).clamp(0.0, 1.0);
        (0.0..(width - 1) as f32)
            .contains(&x)
            .then(|| (line, x as usize, x.fract()))
    })
}
