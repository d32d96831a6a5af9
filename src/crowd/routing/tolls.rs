//! What waiting for a gate, a lift or a goal adds to a route, and the links by which routes cross gates.

use super::hops::{Build, toll_of};
use super::nav_grid::NavGrid;
use crate::crowd::Vec2;
use crate::crowd::ground::Hop;
use crate::crowd::ground::{Barrier, Ground};
use crate::scene::Scene;

/// A second of waiting, in metres of free walking.
pub const METRES_A_SECOND: f32 = 1.4;
/// A longer wait is all one, and would drown the metres in rounding.
const LONGEST_WAIT_S: f64 = 3600.0;

/// In metres of free walking. An infinite one bars the way.
#[derive(Clone, Debug, Default)]
pub struct Tolls {
    /// For each of the ground's barriers: against its direction, and with it.
    barriers: Vec<[f32; 2]>,
    /// For each build, and each of the ground's hops.
    hops: Vec<Vec<f32>>,
    pub goals: Vec<f32>,
}

impl Tolls {
    /// `queue_s` is what a gate's queue seems to cost, and `boarding_s` a connector's.
    pub fn at(
        time_s: f64,
        scene: &Scene,
        ground: &Ground,
        builds: &[Build],
        queue_s: impl Fn(&Barrier) -> f32,
        boarding_s: impl Fn(Hop) -> f32,
    ) -> Self {
        let metres = |wait_s: f64| {
            METRES_A_SECOND
                * if wait_s.is_finite() {
                    wait_s.min(LONGEST_WAIT_S)
                } else {
                    wait_s
                } as f32
        };
        let of_barrier = |barrier: &Barrier| {
            let gate = &scene.gates[barrier.gate];
            let is_released = ground.alarm && gate.opens_in_alarm;
            let shut_s = if is_released {
                0.0
            } else {
                gate.timetable.wait_s(time_s)
            };
            let toll = metres(shut_s + f64::from(queue_s(barrier)));
            [
                if gate.is_one_way && !is_released {
                    f32::INFINITY
                } else {
                    toll
                },
                toll,
            ]
        };
        Self {
            barriers: ground.barriers.iter().map(of_barrier).collect(),
            hops: (builds.iter())
                .map(|&build| {
                    let of_hop = |&hop: &Hop| {
                        toll_of(scene, hop, build, ground.alarm) + metres(boarding_s(hop).into())
                    };
                    ground.hops.iter().map(of_hop).collect()
                })
                .collect(),
            goals: (scene.goals.iter())
                .map(|goal| metres(goal.timetable.wait_s(time_s)))
                .collect(),
        }
    }

    /// As [`Portal::toll`] numbers them.
    pub fn of_portals(&self, build: usize) -> Vec<f32> {
        [self.barriers.as_flattened(), &self.hops[build]].concat()
    }

    /// Whether they change while the layout does not.
    pub fn change_in(scene: &Scene) -> bool {
        !scene.gates.is_empty()
            || !scene.connectors.is_empty()
            || scene
                .goals
                .iter()
                .any(|goal| !goal.timetable.is_always_open())
    }
}

/// A step from one node to another across a gate, or by a connector.
#[derive(Clone, Copy, Debug)]
pub struct Portal {
    pub from: usize,
    pub to: usize,
    pub length: f32,
    pub direction: Vec2,
    pub toll: usize,
    /// Index into the ground's hops, unless it crosses a gate.
    pub hop: Option<u32>,
}

/// Each node beside a gate, with the nearest on its other side. The gates must not be in `grid` yet.
pub fn portals(grid: &NavGrid, barriers: &[Barrier]) -> Vec<Portal> {
    let (lattice, mut portals) = (&grid.lattice, Vec::new());
    for (barrier, Barrier { front, .. }) in barriers.iter().enumerate() {
        let mut beside = Vec::new();
        lattice.near(&front.line, 1.5 * lattice.spacing, |node, distance| {
            // One that is right on the line will be cut off from both sides.
            beside.extend(
                (grid.is_open(node) && distance > 0.02 * lattice.spacing)
                    .then(|| (node, lattice.position(node))),
            );
        });
        for &(from, at) in &beside {
            let across = (beside.iter()).filter(|&&(_, there)| {
                at.distance(there) < 3.0 * lattice.spacing
                    && front.line.cuts(at, there)
                    && grid.can_pass(at, there)
            });
            let Some(&(to, there)) =
                across.min_by(|a, b| a.1.distance(at).total_cmp(&b.1.distance(at)))
            else {
                continue;
            };
            let is_forward = front.is_before(there);
            let onward = if is_forward {
                front.forward
            } else {
                -front.forward
            };
            portals.push(Portal {
                from,
                to,
                length: (there - at).dot(onward),
                direction: front.nearest_opening(at) + onward * 0.3 - at,
                toll: 2 * barrier + usize::from(is_forward),
                hop: None,
            });
        }
    }

    portals
}
