//! The walls and people that a walker notices.

use super::Parameters;
use crate::crowd::Vec2;
use crate::crowd::ground::{Ground, Outline, Segment};
use crate::crowd::models::Surroundings;
use crate::crowd::models::common::{Cone, LARGEST_RADIUS_M};
use crate::crowd::person::Person;

/// The room left between a body and the corner that it rounds.
const BERTH_M: f32 = 0.2;

pub struct Look<'a> {
    pub wall_cone: Cone,
    pub people: Vec<&'a Person>,
    walls: Vec<(&'a Outline, usize)>,
}

impl<'a> Look<'a> {
    pub fn take(parameters: &Parameters, surroundings: &'a Surroundings, me: &Person) -> Self {
        let ground = surroundings.ground;
        let cone = |radius| Cone::new(me.at, me.heading, parameters.half_view, radius);
        let wall_cone = cone(parameters.wall_view_m);
        let people_cone = cone(parameters.people_view_m);
        let reach = parameters.people_view_m + LARGEST_RADIUS_M;
        let near = surroundings.neighbours.around(me.at, reach);
        let people = near
            .flat_map(|row| &surroundings.people[row])
            .filter(|other| other.id != me.id && people_cone.touches_body(other.at, other.radius))
            .filter(|other| ground.in_sight(me.at, other.at));
        let walls = (ground.outlines().facing(me.at, parameters.wall_view_m))
            .filter(|&(outline, edge)| wall_cone.touches_wall(&outline.edges[edge]))
            .collect();
        Self {
            wall_cone,
            people: people.collect(),
            walls,
        }
    }

    pub fn walls(&self) -> impl Iterator<Item = &Segment> {
        (self.walls.iter()).map(|&(outline, edge)| &outline.edges[edge])
    }

    /// If a noticed wall cuts the line to `goal`: the spot beside the noticed end point nearest to it.
    pub fn way_round(&self, ground: &Ground, me: &Person, goal: Vec2) -> Option<Vec2> {
        if !self.walls().any(|wall| wall.cuts(me.at, goal)) {
            return None;
        }
        let mut corners: Vec<(f32, Vec2)> = Vec::new();
        for &(outline, edge) in &self.walls {
            let wall = &outline.edges[edge];
            for (before, after) in [(outline.before(edge), wall), (wall, outline.after(edge))] {
                let spot = beside_corner(before, after, me.wall_radius + BERTH_M);
                corners.extend(spot.map(|spot| ((after.from - goal).length_squared(), spot)));
            }
        }
        corners.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut spots = corners.into_iter().map(|(_, spot)| spot);
        spots.find(|&spot| ground.in_sight(me.at, spot) && ground.has_room(spot, me.wall_radius))
    }
}

/// `None` for a hollow corner, which nobody can walk round.
fn beside_corner(before: &Segment, after: &Segment, berth: f32) -> Option<Vec2> {
    let outward = (before.along.normalize() - after.along.normalize()).try_normalize()?;
    (before.along.perp_dot(after.along) > 0.0).then(|| after.from + outward * berth)
}
