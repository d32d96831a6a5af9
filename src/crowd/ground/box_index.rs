//! Which boxes lie where, so that a look round costs no more on a larger floor.

use super::{Lattice, Segment};
use crate::crowd::Vec2;

const SIDE_M: f32 = 4.0;
const MOST_DISTRICTS: usize = 10_000;
/// In sides: a little over half a district's diagonal.
const REACH: f32 = 0.75;

/// Squares round the nodes of a lattice. What is off the lattice counts as on its edge.
#[derive(Debug)]
pub struct BoxIndex {
    lattice: Lattice,
    boxes_by_node: Vec<Vec<u32>>,
}

impl BoxIndex {
    /// Each box is its lowest and its highest corner.
    pub fn new(size: Vec2, boxes: impl Iterator<Item = [Vec2; 2]>) -> Self {
        let lattice = Lattice::covering(size, SIDE_M, MOST_DISTRICTS);
        let mut boxes_by_node = vec![Vec::new(); lattice.nodes()];
        for (index, [low, high]) in (0..).zip(boxes) {
            nodes_over(lattice, low, high).for_each(|node| boxes_by_node[node].push(index));
        }
        Self {
            lattice,
            boxes_by_node,
        }
    }

    /// In order, the boxes that touch this one, and some others.
    pub fn over(&self, low: Vec2, high: Vec2) -> Vec<usize> {
        self.boxes_at(nodes_over(self.lattice, low, high))
    }

    /// In order, the boxes that `line` touches on the floor, and some others.
    pub fn along(&self, line: &Segment) -> Vec<usize> {
        let mut nodes = Vec::new();
        let reach = REACH * self.lattice.spacing;
        self.lattice.near(line, reach, |node, _| nodes.push(node));
        self.boxes_at(nodes.into_iter())
    }

    fn boxes_at(&self, nodes: impl Iterator<Item = usize>) -> Vec<usize> {
        let listed = nodes.flat_map(|node| &self.boxes_by_node[node]);
        let mut boxes: Vec<_> = listed.map(|&index| index as usize).collect();
        boxes.sort_unstable();
        boxes.dedup();
        boxes
    }
}

fn nodes_over(lattice: Lattice, low: Vec2, high: Vec2) -> impl Iterator<Item = usize> {
    let [first, last] = [low, high].map(|corner| lattice.nearest(corner));
    let width = lattice.columns;
    (first / width..=last / width)
        .flat_map(move |row| row * width + first % width..=row * width + last % width)
}
