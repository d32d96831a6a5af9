//! Where people are bound, for models that find their own way there.

use crate::crowd::models::Surroundings;
use crate::crowd::person::{Activity, Person};
use crate::crowd::{STEP_S, Vec2};

/// People make for a point this far inside a goal, as its edge may lie along a wall.
const INSIDE_M: f32 = 0.3;
/// The cosine of the angle between route and straight line at which the route knows better.
const ROUTE_KNOWS_BETTER: f32 = 0.5;
/// Somebody who has got no nearer by so much in so long is lost, and follows the route twice as long.
const HEADWAY_M: f32 = 0.5;
const LOST_STEPS: u64 = (8.0 / STEP_S) as u64;

/// The nearest point of the goal or stop. `None` for somebody who is not simply walking to one.
pub fn target(surroundings: &Surroundings, me: &Person) -> Option<Vec2> {
    let has_slot = (surroundings.groups.place_of(me.id)).is_some_and(|place| place.slot.is_some());
    if me.wanted_speed == 0.0
        || me.displaced
        || me.is_wedged
        || has_slot
        || surroundings.turns.gives_way(me.id)
    {
        return None;
    }
    let ground = surroundings.ground;
    // Only routes know which gate or stair to take.
    if !ground.barriers.is_empty() || me.is_boarding || surroundings.world.hop_ahead(me).is_some() {
        return None;
    }
    let areas = match me.activity {
        Activity::ToGoal => &ground.goals[me.goal.0][..],
        Activity::ToStop { stop } => {
            std::slice::from_ref(&ground.counter(stop as usize, me.copy)?.area)
        }
        _ => return None,
    };
    let distance = |point: &Vec2| (*point - me.at).length_squared();
    let points = areas.iter().map(|area| {
        let margin = ((area.high - area.low) / 2.0).min(Vec2::splat(INSIDE_M));
        area.nearest((me.at).max(area.low + margin).min(area.high - margin))
    });
    points.min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

/// Straight at the target, as the force models' papers have it, wherever that is a way to go.
pub fn straight_or_routed(surroundings: &Surroundings, me: &Person) -> (Vec2, Option<Vec2>) {
    let straight = target(surroundings, me).and_then(|target| {
        let direction = (target - me.at).try_normalize()?;
        let is_a_way = direction.dot(me.wanted) > ROUTE_KNOWS_BETTER
            && (surroundings.ground.outlines().first_crossing(me.at, target)).is_none();
        is_a_way.then_some((direction, Some(target)))
    });
    straight.unwrap_or((me.wanted, None))
}

/// A point a few metres along the route.
pub fn route_point(surroundings: &Surroundings, me: &Person) -> Vec2 {
    const STRIDE_M: f32 = 0.25;
    const STRIDES: usize = 12;
    if !matches!(me.activity, Activity::ToGoal | Activity::ToStop { .. }) {
        return me.at + me.wanted;
    }
    (0..STRIDES).fold(me.at, |at, _| {
        let way = surroundings.world.way(me, at);
        at + way.map_or(Vec2::ZERO, |way| way.direction * STRIDE_M)
    })
}

/// Of two who go the same way, and would keep each other from a narrow gap for ever.
pub fn goes_first(me: &Person, other: &Person) -> bool {
    me.goal == other.goal && (me.cost, me.id) < (other.cost, other.id)
}

/// Notices when a rule that sees only what is near has led somebody into a trap.
#[derive(Clone, Copy, Default)]
pub struct Patience {
    least_cost: f32,
    /// When `least_cost` was noted; 0 for never.
    noted_step: u64,
    lost_until_step: u64,
}

impl Patience {
    pub fn watch(&mut self, step: u64, me: &Person) {
        let gets_on = me.cost < self.least_cost - HEADWAY_M || me.wanted_speed == 0.0;
        let is_lost =
            me.is_wedged || self.noted_step > 0 && !gets_on && step > self.noted_step + LOST_STEPS;
        if is_lost {
            self.lost_until_step = step + 2 * LOST_STEPS;
        }
        if self.noted_step == 0 || gets_on || is_lost {
            self.noted_step = step;
            self.least_cost = me.cost;
        }
    }

    pub fn is_lost(&self, step: u64) -> bool {
        step < self.lost_until_step
    }
}
