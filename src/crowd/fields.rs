//! Vector fields: directions that the scene lays over the routes.

use std::sync::Arc;

use super::demand::World;
use super::ground::{Frame, Ground, Segment};
use super::person::{Activity, Person};
use super::{STEP_S, Vec2, turned};
use crate::geometry::{Point, SiteM};
use crate::scene::Scene;
use crate::scene::walking::Field;

/// People read the field where they will be by the time they have turned.
const READ_AHEAD_S: f32 = 0.2;
/// Beyond this share of its half width, a field leans towards its middle.
const RIM: f32 = 0.8;
/// A wall this near along the field is walked round.
const BLOCKED_M: f32 = 1.0;
/// Radians.
const DETOURS: [f32; 7] = [0.0, -0.5, 0.5, -1.0, 1.0, -1.6, 1.6];

#[derive(Clone)]
pub struct VectorFields {
    /// Index into the scene's sets.
    pub set: usize,
    /// For each of the scene's fields.
    paths: Arc<[Vec<Segment>]>,
    changes_made: usize,
}

impl VectorFields {
    pub fn new(scene: &Scene, frame: Frame) -> Self {
        let legs = |field: &Field| {
            let leg =
                |ends: &[Point<SiteM>]| Segment::new(frame.local(ends[0]), frame.local(ends[1]));
            field.path.windows(2).map(leg).collect()
        };
        Self {
            set: 0,
            paths: scene.walking.fields.all.iter().map(legs).collect(),
            changes_made: 0,
        }
    }

    /// Makes the scene's timed changes.
    pub fn keep_time(&mut self, scene: &Scene, time_s: f64) {
        let coming = scene.walking.fields.changes[self.changes_made..].iter();
        for change in coming.take_while(|change| change.time_s < time_s - STEP_S / 2.0) {
            self.set = change.set;
            self.changes_made += 1;
        }
    }

    pub fn in_force<'a>(
        &'a self,
        scene: &'a Scene,
    ) -> impl Iterator<Item = (&'a Field, &'a Vec<Segment>)> {
        let all = scene.walking.fields.all.iter().zip(self.paths.iter());
        all.filter(|(field, _)| field.set.is_none_or(|set| set == self.set))
    }

    /// Those who are on a field for their population take its direction; the rest keep their route,
    /// as all do in an alarm.
    pub fn direct(&self, world: &World, people: &mut [Person]) {
        if world.controls.alarm {
            return;
        }
        for me in people {
            if me.activity != Activity::ToGoal || me.displaced {
                continue;
            }
            let direction = self.direction_for(world, me);
            if let Some(way) = direction.and_then(|way| round_walls(world.ground, me, way)) {
                (me.wanted, me.wanted_speed, me.cut_off) = (way, me.free_speed, false);
            }
        }
    }

    /// The nearest path decides, which is all that a fork or a merge needs.
    fn direction_for(&self, world: &World, me: &Person) -> Option<Vec2> {
        let population = world.population_of(me);
        let at = me.at + me.velocity * READ_AHEAD_S;
        self.in_force(world.scene)
            .filter(|(field, _)| {
                field.populations.is_empty() || field.populations.contains(&population)
            })
            .filter_map(|(field, path)| along(path, field.width_m as f32 / 2.0, at))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, direction)| direction)
    }
}

/// The distance to `path` and the direction there, unless `at` is off it or past its end.
fn along(path: &[Segment], half_width: f32, at: Vec2) -> Option<(f32, Vec2)> {
    let legs = path.iter().map(|leg| leg.distance(at)).enumerate();
    let (index, distance) = legs.min_by(|a, b| a.1.total_cmp(&b.1))?;
    let (leg, is_last) = (&path[index], index + 1 == path.len());
    let is_loop = (path[path.len() - 1].to() - path[0].from).length() < 0.01;
    let past_end = is_last && !is_loop && (at - leg.to()).dot(leg.along) > 0.0;
    if distance > half_width || past_end {
        return None;
    }
    let forward = leg.along.normalize();
    let outward = (at - leg.nearest(at)).try_normalize().unwrap_or_default();
    let before_start = index == 0 && !is_loop && (at - leg.from).dot(forward) < 0.0;
    // Outside a bend the field runs round the corner, so that people keep their distance from the path.
    let round = Vec2::new(outward.y, -outward.x) * forward.perp_dot(outward).signum();
    let tangent = if before_start || distance < 0.05 {
        forward
    } else {
        round
    };
    let lean = ((distance / half_width - RIM) / (1.0 - RIM)).max(0.0);
    Some((distance, (tangent - outward * lean * 0.5).normalize()))
}

/// A field knows nothing of the models that are put on it.
fn round_walls(ground: &Ground, me: &Person, direction: Vec2) -> Option<Vec2> {
    let side = 1.0_f32.copysign(-direction.perp_dot(me.heading));
    let mut ways = DETOURS.iter().map(|&angle| turned(direction, angle * side));
    ways.find(|&way| ground.in_sight(me.at, me.at + way * BLOCKED_M))
}
