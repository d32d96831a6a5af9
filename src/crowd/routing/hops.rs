//! What a stair, an escalator or a lift seems to cost, and the steps by which routes take one.

use super::nav_grid::NavGrid;
use super::tolls::{METRES_A_SECOND, Portal};
use crate::crowd::connectors::Running;
use crate::crowd::ground::{Ground, Hop};
use crate::scene::{Connector, ConnectorKind, Scene, Structure};

/// A second on stairs feels like so many, going down and going up. With the next, an escalator 4.5 m high
/// is worth about 15 s more going up and 5 s going down.
const STAIR_EFFORT: [f32; 2] = [1.8, 2.0];
const ESCALATOR_EASE: f32 = 0.75;
/// Even those who like stairs tire beyond this height, and feel twice the time at three times that.
const BRISK_RISE_M: f32 = 5.0;
/// What those who could walk hold against a lift, so that few take it for less than three storeys.
const LIFT_RELUCTANCE_S: f32 = 40.0;
/// The share who take whatever is quickest, and so the stair beside an escalator.
pub const CLIMBERS: f64 = 0.1;

/// How somebody weighs the ways between levels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mobility {
    Usual,
    Climber,
    StepFree,
}

/// The people who share their routes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Build {
    /// The narrowest gap that they pass.
    pub width: f32,
    pub mobility: Mobility,
}

/// With no queue, in metres of free walking. Infinite if it is not for them.
pub fn toll_of(scene: &Scene, hop: Hop, build: Build, alarm: bool) -> f32 {
    let connector = &scene.connectors[hop.link.0];
    let running = Running::of(scene, connector, alarm);
    let is_too_narrow = matches!(&connector.structure, Structure::Flight(flight, _) if (flight.width_m as f32) < build.width);
    if !running.takes(hop)
        || is_too_narrow
        || build.mobility == Mobility::StepFree && !connector.is_step_free()
    {
        return f32::INFINITY;
    }
    METRES_A_SECOND * felt_s(connector, &running, hop, build.mobility)
}

fn felt_s(connector: &Connector, running: &Running, hop: Hop, mobility: Mobility) -> f32 {
    let (seconds, is_up) = (running.usual_s(hop), hop.to > hop.from);
    let Structure::Flight(flight, _) = &connector.structure else {
        return seconds
            + if mobility == Mobility::StepFree {
                0.0
            } else {
                LIFT_RELUCTANCE_S
            };
    };
    let is_climbed = connector.kind.has_steps() && running.drive.is_none();
    seconds
        * match (is_climbed, mobility) {
            (true, Mobility::Climber) => {
                1.0 + (flight.rise_m() as f32 / BRISK_RISE_M - 1.0).max(0.0) / 2.0
            }
            (true, _) => STAIR_EFFORT[usize::from(is_up)],
            (false, Mobility::Usual) if connector.kind == ConnectorKind::Escalator => {
                ESCALATOR_EASE
            }
            (false, _) => 1.0,
        }
}

/// From the nodes before each lane to the node before its other end. Their tolls are numbered from `first_toll`.
pub fn portals(grid: &NavGrid, ground: &Ground, first_toll: usize) -> Vec<Portal> {
    let (lattice, mut portals) = (&grid.lattice, Vec::new());
    let nodes_at = |spot| {
        let mut nodes = Vec::new();
        lattice.near(
            &crate::crowd::ground::Segment::new(spot, spot),
            1.5 * lattice.spacing,
            |node, distance| {
                nodes.extend(
                    (grid.is_open(node) && grid.can_pass(spot, lattice.position(node)))
                        .then_some((node, distance)),
                );
            },
        );
        nodes
    };
    for (index, hop) in ground.hops.iter().enumerate() {
        let Some(link) = ground.link(hop.link) else {
            continue;
        };
        let (entry, exit) = (&link.mouths[hop.from], &link.mouths[hop.to]);
        for lane in 0..entry.lanes() {
            let Some((on, (_, off))) = entry.spot(lane).zip(exit.spot_near(lane)) else {
                continue;
            };
            let Some((to, _)) = nodes_at(off).into_iter().min_by(|a, b| a.1.total_cmp(&b.1)) else {
                continue;
            };
            portals.extend(nodes_at(on).into_iter().map(|(from, length)| Portal {
                from,
                to,
                length,
                direction: on - entry.front.forward * 0.3 - lattice.position(from),
                toll: first_toll + index,
                hop: Some(index as u32),
            }));
        }
    }
    portals
}
