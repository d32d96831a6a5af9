//! What can be seen of the connectors and of those on them.

use serde::Serialize;

use super::{Aboard, Carrier, Connectors, LinkState, Passage};
use crate::crowd::demand::World;
use crate::crowd::ground::Fault;
use crate::crowd::services::waiting::HELD_S;
use crate::crowd::{Service, Walker};
use crate::geometry::{Pose, SiteM};
use crate::scene::{CopyId, LevelId, PlaceId, Structure};

/// Of a walker who is on a connector.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Ride {
    /// Index into the scene's connectors.
    pub connector: usize,
    /// They are between this level and the one that they are shown on.
    pub other_level: LevelId,
    /// By a lift, or steps that run.
    pub is_carried: bool,
    pub is_on_steps: bool,
    /// People a square metre round them on a flight; 0 in a lift.
    pub density: f32,
}

/// One copy of a connector, as it is now.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct ConnectorState {
    pub connector: usize,
    pub copy: Option<CopyId>,
    /// Of its structure, in the building.
    pub pose: Pose<SiteM>,
    /// For each end.
    pub faults: Vec<Option<Fault>>,
    /// An escalator that stands still, or a lift that takes nobody.
    pub is_stopped: bool,
    pub aboard: usize,
    /// What those on a flight meet, on average, in people a square metre.
    pub density: f32,
    /// The landing that a lift's car is nearest to.
    pub car: Option<usize>,
}

impl ConnectorState {
    /// Of its highest end that has one.
    pub fn fault(&self) -> Option<(usize, Fault)> {
        self.faults
            .iter()
            .enumerate()
            .rev()
            .find_map(|(end, fault)| Some((end, (*fault)?)))
    }
}

impl LinkState {
    fn aboard<'a>(&'a self, world: &'a World) -> Vec<Aboard<'a>> {
        let passage = Passage::of(world, &self.link);
        match (&self.carrier, &passage.running.connector.structure) {
            (Carrier::Flight(traffic), Structure::Flight(flight, _)) => {
                traffic.aboard(passage, flight).collect()
            }
            (Carrier::Lift(car), Structure::Lift(lift)) => car.aboard(passage, lift).collect(),
            _ => Vec::new(),
        }
    }
}

impl Connectors {
    /// The connector that this walker queues for.
    pub fn holding(&self, id: u32) -> Option<usize> {
        self.claims
            .get(&id)
            .filter(|claim| claim.lost_s > HELD_S)
            .map(|claim| claim.hop.link.0)
    }

    /// Each is shown on the level that they are nearest to. In no order.
    pub fn walkers<'a>(&'a self, world: &'a World) -> impl Iterator<Item = Walker> + 'a {
        self.states.values().flat_map(move |state| {
            let (index, pose) = (state.link.id.0, state.link.pose);
            let connector = &world.scene.connectors[index];
            state.aboard(world).into_iter().map(move |aboard| {
                let [level, other_level] = aboard.ends.map(|end| connector.levels[end]);
                Walker {
                    id: aboard.person.id,
                    at: pose.place(aboard.at) + world.scene.levels.sheet.offset(level),
                    level,
                    elevation_m: aboard.elevation_m,
                    ride: Some(Ride {
                        connector: index,
                        other_level,
                        is_carried: aboard.is_carried,
                        is_on_steps: connector.kind.has_steps(),
                        density: aboard.density,
                    }),
                    heading: crate::geometry::wrap_angle(
                        aboard.facing.y.atan2(aboard.facing.x) + pose.angle,
                    ) as f32,
                    speed: aboard.speed,
                    free_speed: aboard.free_speed,
                    radius: aboard.person.radius,
                    goal: aboard.person.goal,
                    cut_off: false,
                    is_waiting: aboard.stands,
                    waits_at: None,
                }
            })
        })
    }

    /// Of those in the layout.
    pub fn states<'a>(&'a self, world: &'a World) -> impl Iterator<Item = ConnectorState> + 'a {
        world.ground.links.iter().map(move |link| {
            let (passage, state) = (Passage::of(world, link), self.states.get(&link.id));
            let aboard = state.map_or_else(Vec::new, |state| state.aboard(world));
            ConnectorState {
                connector: link.id.0,
                copy: link.copy,
                pose: link.pose,
                faults: link.mouths.iter().map(|mouth| mouth.fault).collect(),
                is_stopped: passage.running.is_stopped() || !passage.running.is_in_use,
                aboard: aboard.len(),
                density: aboard.iter().map(|rider| rider.density).sum::<f32>()
                    / aboard.len().max(1) as f32,
                car: match state.map(|state| &state.carrier) {
                    Some(Carrier::Lift(car)) => Some(car.whereabouts(&passage).0[0]),
                    _ => None,
                },
            }
        })
    }

    /// One for each end of each.
    pub fn services<'a>(&'a self, world: &'a World) -> impl Iterator<Item = Service> + 'a {
        let present = world
            .ground
            .links
            .iter()
            .filter_map(|link| Some((link, self.states.get(&link.id)?)));
        present.flat_map(move |(link, state)| {
            let running = Passage::of(world, link).running;
            (link.mouths.iter().zip(&state.queues).enumerate()).map(move |(end, (mouth, queue))| {
                Service {
                    place: PlaceId::Connector(link.id.0),
                    at: world.ground.frame.site(mouth.front.middle()),
                    queue: queue.held,
                    wait_s: running
                        .wait_s(
                            queue.bulk * queue.held as f32 / queue.coming.len().max(1) as f32,
                            end == 0,
                        )
                        .into(),
                    busy: Some(state.utilisation.share()),
                    inside: None,
                    lines: Vec::new(),
                }
            })
        })
    }
}
