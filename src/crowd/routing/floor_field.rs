//! The quickest way to one destination from everywhere, by fast marching.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::nav_grid::{CUTS, NavGrid};
use crate::crowd::Vec2;

/// No node is slower to cross than this, in free metres a metre.
pub const SLOWEST: f32 = 40.0;
/// The front is kept in buckets of nearly equal cost, which is several times quicker than a heap.
const BUCKETS_PER_SPACING: f32 = 3.0;
const BUCKETS: usize = 128;
const NO_HOP: u32 = u32::MAX;
/// The length of a stored direction.
const UNIT: f32 = 127.0;
/// Two directions whose cosine is below this belong to different ways.
const PARTING: f32 = -0.25;

#[derive(Clone, Copy, Debug)]
pub struct Node {
    /// Travel time, as the metres that one would walk freely in that time.
    pub cost: f32,
    direction: [i8; 2],
    /// Which of the destination's parts the way leads to.
    label: u16,
}

impl Node {
    pub const UNREACHED: Self = Self {
        cost: f32::INFINITY,
        direction: [0; 2],
        label: 0,
    };

    pub fn new(cost: f32, towards: Vec2, label: u16) -> Self {
        let scaled = towards * (UNIT / towards.length().max(1e-9));
        Self {
            cost,
            direction: [scaled.x as i8, scaled.y as i8],
            label,
        }
    }

    #[inline]
    fn direction(&self) -> Vec2 {
        Vec2::new(self.direction[0].into(), self.direction[1].into())
    }
}

/// The way on from one spot.
#[derive(Clone, Copy, Debug)]
pub struct Way {
    /// Of length 1, or 0 at the destination.
    pub direction: Vec2,
    pub cost: f32,
    pub label: u16,
}

#[derive(Debug)]
pub struct FloorField {
    grid: Arc<NavGrid>,
    nodes: Vec<Node>,
    /// For each node, the first of the ground's hops on its way. Empty if there are none.
    hops: Vec<u32>,
}

impl FloorField {
    pub fn spacing(&self) -> f32 {
        self.grid.lattice.spacing
    }

    /// Solves |∇cost| = `slowness` outwards from the `front`, whose `nodes` are already set.
    /// `tolls` are for the portals.
    pub fn march(
        grid: Arc<NavGrid>,
        slowness: &[f32],
        mut nodes: Vec<Node>,
        front: &[u32],
        tolls: &[f32],
    ) -> Self {
        let (spacing, steps) = (grid.lattice.spacing, grid.steps());
        let bucket_of = |cost: f32| (cost * (BUCKETS_PER_SPACING / spacing)) as u32 as usize;
        let mut buckets: [Vec<u32>; BUCKETS] = std::array::from_fn(|_| Vec::new());
        let mut costs: Vec<f32> = nodes.iter().map(|node| node.cost).collect();
        let mut settled = vec![false; nodes.len()];
        let mut hops = vec![NO_HOP; if grid.has_hops { nodes.len() } else { 0 }];
        // Those whose cost is too far ahead for the ring of buckets.
        let mut later = BinaryHeap::new();
        for &node in front {
            match bucket_of(costs[node as usize]) {
                bucket @ ..BUCKETS => buckets[bucket].push(node),
                bucket => later.push(Reverse((bucket, node))),
            }
        }
        let beside = |costs: &[f32], node: usize| -> [f32; 4] {
            let flags = grid.flags[node];
            std::array::from_fn(|side| match flags & CUTS[side] {
                0 => costs[node.wrapping_add_signed(steps[side])],
                _ => f32::INFINITY,
            })
        };
        let (mut waiting, mut current, mut batch) = (front.len() - later.len(), 0, Vec::new());
        while waiting > 0 || !later.is_empty() {
            while let Some(&Reverse((bucket, node))) = later.peek()
                && (bucket <= current || waiting == 0)
            {
                later.pop();
                current = current.max(bucket);
                buckets[current % BUCKETS].push(node);
                waiting += 1;
            }
            std::mem::swap(&mut batch, &mut buckets[current % BUCKETS]);
            waiting -= batch.len();
            for node in batch.drain(..).map(|node| node as usize) {
                if std::mem::replace(&mut settled[node], true) {
                    continue;
                }
                let around = beside(&costs, node);
                if costs[node] < nodes[node].cost {
                    let side = (1..4).fold(0, |best, side| {
                        if around[side] < around[best] {
                            side
                        } else {
                            best
                        }
                    });
                    let onward = node.wrapping_add_signed(steps[side]);
                    nodes[node].label = nodes[onward].label;
                    if let Some(&hop) = hops.get(onward) {
                        hops[node] = hop;
                    }
                }
                for portal in grid.portals_to(node) {
                    let cost =
                        costs[node] + tolls[portal.toll] + portal.length * slowness[portal.from];
                    if cost < costs[portal.from] && !settled[portal.from] {
                        costs[portal.from] = cost;
                        nodes[portal.from] = Node::new(cost, portal.direction, nodes[node].label);
                        if let Some(&onward) = hops.get(node) {
                            hops[portal.from] = portal.hop.unwrap_or(onward);
                        }
                        later.push(Reverse((bucket_of(cost), portal.from as u32)));
                    }
                }
                for side in 0..4 {
                    if grid.flags[node] & CUTS[side] != 0 || around[side] <= costs[node] {
                        continue;
                    }
                    let next = node.wrapping_add_signed(steps[side]);
                    let cost = solve_eikonal(beside(&costs, next), slowness[next] * spacing);
                    if cost < around[side] && !settled[next] {
                        costs[next] = cost;
                        buckets[bucket_of(cost).max(current + 1) % BUCKETS].push(next as u32);
                        waiting += 1;
                    }
                }
            }
            current += 1;
        }
        for (index, (node, &cost)) in nodes.iter_mut().zip(&costs).enumerate() {
            if cost < node.cost {
                let [west, east, south, north] = beside(&costs, index);
                *node = Node::new(
                    cost,
                    Vec2::new(fall(west, cost, east), fall(south, cost, north)),
                    node.label,
                );
            }
        }
        Self { grid, nodes, hops }
    }

    /// Index into the ground's hops: the first that the way from `at` takes.
    pub fn hop_ahead(&self, at: Vec2) -> Option<usize> {
        let lattice = &self.grid.lattice;
        let around = lattice.around(at).into_iter().filter(|&(node, _)| {
            self.grid.has_hops
                && self.reaches(node)
                && self.grid.can_pass(at, lattice.position(node))
        });
        let hop = self.hops[around.max_by(|a, b| a.1.total_cmp(&b.1))?.0];
        (hop != NO_HOP).then_some(hop as usize)
    }

    #[inline]
    pub fn reaches(&self, node: usize) -> bool {
        self.nodes[node].cost.is_finite()
    }

    /// `None` where the destination cannot be reached.
    #[inline]
    pub fn way(&self, at: Vec2) -> Option<Way> {
        let lattice = &self.grid.lattice;
        let around = lattice.around(at);
        let clear = self.grid.square_is_clear(around[0].0);
        let (mut corners, mut nearest) = ([(Node::UNREACHED, 0.0); 4], 0);
        for (k, &(node, weight)) in around.iter().enumerate() {
            if self.reaches(node) && (clear || self.grid.can_pass(at, lattice.position(node))) {
                corners[k] = (self.nodes[node], weight + 1e-4);
            }
            nearest = if corners[k].1 > corners[nearest].1 {
                k
            } else {
                nearest
            };
        }
        let (nearest, weight) = corners[nearest];
        if weight == 0.0 {
            return self.way_to_lattice(at);
        }
        let (mut direction, mut cost, mut total) = (Vec2::ZERO, 0.0, 0.0);
        for (node, weight) in corners {
            // Where ways part, as behind a pillar, their mean would lead into it.
            if weight > 0.0 && node.direction().dot(nearest.direction()) >= PARTING * UNIT * UNIT {
                direction += node.direction() * weight;
                cost += node.cost * weight;
                total += weight;
            }
        }
        Some(Way {
            direction: direction / direction.length().max(1e-9),
            cost: cost / total,
            label: nearest.label,
        })
    }

    /// From a nook between the nodes, straight to the best node in sight.
    #[cold]
    fn way_to_lattice(&self, at: Vec2) -> Option<Way> {
        let lattice = &self.grid.lattice;
        let reach = 2.0 * lattice.spacing;
        let columns = lattice.columns_between(at.x - reach, at.x + reach);
        lattice
            .rows_between(at.y - reach, at.y + reach)
            .flat_map(|row| {
                columns
                    .clone()
                    .map(move |column| row * lattice.columns + column)
            })
            .filter(|&node| self.reaches(node) && self.grid.can_pass(at, lattice.position(node)))
            .map(|node| {
                let offset = lattice.position(node) - at;
                Way {
                    direction: offset / offset.length().max(1e-9),
                    cost: self.nodes[node].cost + offset.length(),
                    label: self.nodes[node].label,
                }
            })
            .min_by(|a, b| a.cost.total_cmp(&b.cost))
    }
}

/// When the front gets to a node that takes `crossing` to cross, given its neighbours' costs.
#[inline]
fn solve_eikonal([west, east, south, north]: [f32; 4], crossing: f32) -> f32 {
    let lesser = |a: f32, b: f32| if a < b { a } else { b };
    let (x, y) = (lesser(west, east), lesser(south, north));
    let difference = x - y;
    if difference.abs() < crossing {
        (x + y + (2.0 * crossing * crossing - difference * difference).sqrt()) / 2.0
    } else {
        lesser(x, y) + crossing
    }
}

/// How much the cost falls over one spacing, from `back` towards `on`; either is infinite beyond a wall.
///
/// Both sides count. From the lower alone, as the march has it, directions lean to the lattice's
/// axes, and a door carries a tenth more or less for the angle at which it is drawn.
#[inline]
fn fall(back: f32, here: f32, on: f32) -> f32 {
    let (behind, ahead) = (back - here, here - on);
    match (back.is_finite(), on.is_finite()) {
        // On a ridge, ways part.
        (true, true) if behind < 0.0 && ahead > 0.0 => {
            if back < on {
                behind
            } else {
                ahead
            }
        }
        (true, true) => (behind + ahead) / 2.0,
        (true, false) => behind,
        (false, true) => ahead,
        (false, false) => 0.0,
    }
}
