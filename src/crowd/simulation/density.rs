//! How crowded it is where each person stands.

use std::collections::HashMap;
use std::f32::consts::PI;

use super::Simulation;
use crate::crowd::ground::Ground;
use crate::crowd::person::Person;
use crate::crowd::{Vec2, turned};

/// About 6 m², where one couple does not make a jam.
pub const DENSITY_RADIUS_M: f32 = 1.4;
/// A corner's scrap of floor must not turn one person into a crush.
pub const LEAST_FLOOR_M2: f32 = 1.5;
/// The floor in sight is worked out at spots this far apart, which is less than anybody is from a wall.
const SPOT_M: f32 = 0.1;
const RAYS: usize = 48;

/// Keeps the floor that is in sight from each spot, for as long as the layout lasts.
#[derive(Default)]
pub struct DensityGauge {
    edition: u64,
    floor_m2: HashMap<[i32; 2], f32>,
}

impl DensityGauge {
    /// For each walker, in a snapshot's order: the people in sight within the radius, over the floor in sight there.
    pub fn read(&mut self, simulation: &Simulation) -> Vec<f32> {
        let ground = &*simulation.ground;
        if std::mem::replace(&mut self.edition, ground.edition) != ground.edition {
            self.floor_m2.clear();
        }
        let mut density = |me: &Person| {
            let is_open = ground.clearance(me.at) >= DENSITY_RADIUS_M || me.displaced;
            let near = simulation.neighbours.around(me.at, DENSITY_RADIUS_M);
            let counts = |other: &&Person| {
                (other.at - me.at).length_squared() < DENSITY_RADIUS_M * DENSITY_RADIUS_M
                    && !other.has_arrived()
                    && (is_open || ground.in_sight(me.at, other.at))
            };
            let people = near
                .flat_map(|row| &simulation.people[row])
                .filter(counts)
                .count();
            let spot = (me.at / SPOT_M).round();
            let floor_m2 = match is_open {
                true => PI * DENSITY_RADIUS_M * DENSITY_RADIUS_M,
                false => *(self.floor_m2.entry(spot.as_ivec2().to_array()))
                    .or_insert_with(|| floor_in_sight(ground, spot * SPOT_M)),
            };
            people as f32 / floor_m2
        };
        let world = world!(simulation);
        // Those who are carried are as close as they choose, and cannot be crushed by it.
        let aboard = simulation.connectors.walkers(&world).filter_map(|walker| {
            walker
                .ride
                .map(|ride| (walker.id, if ride.is_carried { 0.0 } else { ride.density }))
        });
        let mut all: Vec<_> = (simulation.people_by_id())
            .map(|me| (me.id, density(me)))
            .chain(aboard)
            .collect();
        all.sort_by_key(|&(id, _)| id);
        all.into_iter().map(|(_, density)| density).collect()
    }
}

fn floor_in_sight(ground: &Ground, eye: Vec2) -> f32 {
    let sector = |ray: usize| {
        let line = turned(
            Vec2::new(DENSITY_RADIUS_M, 0.0),
            2.0 * PI * (ray as f32 + 0.5) / RAYS as f32,
        );
        let walls = ground
            .walls_near(eye)
            .filter(|wall| wall.cuts(eye, eye + line));
        let shares =
            walls.map(|wall| wall.along.perp_dot(wall.from - eye) / wall.along.perp_dot(line));
        (shares.fold(1.0, f32::min) * DENSITY_RADIUS_M).powi(2) * PI / RAYS as f32
    };
    (0..RAYS).map(sector).sum::<f32>().max(LEAST_FLOOR_M2)
}
