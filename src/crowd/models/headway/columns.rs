//! What others can see of each person, one array for each number.

use pulp::Simd;

use super::lanes::{LANES, Lanes, Operand};
use crate::crowd::Vec2;
use crate::crowd::person::Person;

const LANE_NUMBERS: [f32; LANES] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];

/// Stands in for an infinite cost.
const FAR: f32 = 1e6;
/// Those who have arrived matter only to followers whose opposition is below this.
const SAME_WAY: f32 = 0.45;

#[derive(Default)]
pub struct Columns {
    /// Position, velocity and wanted direction, each x then y, radius, cost and goal. Padded by [`LANES`].
    columns: [Vec<f32>; 9],
    any_walk_on: bool,
    pub largest_radius: f32,
}

/// Eight people as one walker sees them.
pub struct Others<S> {
    /// From the walker.
    pub offset: Pair<S>,
    pub distance: Lanes<S>,
    pub velocity: Pair<S>,
    /// Zero for those who stand.
    pub wanted: Pair<S>,
    /// The walker's radius and theirs.
    pub radii: Lanes<S>,
    /// 0 for somebody going the same way, ½ for one who crosses or stands, 1 head-on.
    pub opposition: Lanes<S>,
    /// How much farther they have to go than the walker. Very much, for those who stand.
    pub farther: Lanes<S>,
    /// 0 in the walker's own lane, in those past the end and for those whom it does not heed; else 1.
    pub present: Lanes<S>,
}

/// Eight vectors.
#[derive(Clone, Copy)]
pub struct Pair<S> {
    pub x: Lanes<S>,
    pub y: Lanes<S>,
}

impl<S: Simd> Pair<S> {
    #[inline(always)]
    pub fn along(self, direction: Vec2) -> Lanes<S> {
        self.x * direction.x + self.y * direction.y
    }

    #[inline(always)]
    pub fn left_of(self, direction: Vec2) -> Lanes<S> {
        self.y * direction.x - self.x * direction.y
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> Lanes<S> {
        self.x * other.x + self.y * other.y
    }
}

impl Columns {
    pub fn fill(&mut self, people: &[Person]) {
        let columns = self.columns.each_mut().map(|column| {
            column.resize(people.len() + LANES, 0.0);
            &mut column[..people.len()]
        });
        let (mut largest, mut any_walk_on) = (0.0, false);
        for (index, person) in people.iter().enumerate() {
            let Person {
                at,
                velocity,
                radius,
                ..
            } = *person;
            let (wanted, cost) = if person.wanted_speed > 0.0 {
                (person.wanted, person.cost.min(FAR))
            } else {
                (Vec2::ZERO, 2.0 * FAR)
            };
            let values = [
                at.x,
                at.y,
                velocity.x,
                velocity.y,
                wanted.x,
                wanted.y,
                radius,
                cost,
                goal_mark(person),
            ];
            any_walk_on |= person.has_arrived();
            for column in 0..values.len() {
                columns[column][index] = values[column];
            }
            largest = if radius > largest { radius } else { largest };
        }
        (self.largest_radius, self.any_walk_on) = (largest, any_walk_on);
    }

    /// The people from `start`, of whom those from `end` do not count.
    #[inline(always)]
    pub fn seen_by<S: Simd>(&self, simd: S, me: &Person, start: usize, end: usize) -> Others<S> {
        const SAME_SPOT: f32 = 1e-10;
        let [
            x,
            y,
            velocity_x,
            velocity_y,
            wanted_x,
            wanted_y,
            radius,
            cost,
            goal,
        ] = &self.columns;
        let offset = Pair {
            x: Lanes::load(simd, x, start) - me.at.x,
            y: Lanes::load(simd, y, start) - me.at.y,
        };
        let wanted = Pair {
            x: Lanes::load(simd, wanted_x, start),
            y: Lanes::load(simd, wanted_y, start),
        };
        let square = offset.dot(offset);
        let in_range = Lanes::load(simd, &LANE_NUMBERS, 0).below((end - start) as i32 as f32);
        let opposition = 0.5 - wanted.along(me.wanted * 0.5);
        let mut present = in_range * SAME_SPOT.lanes(simd).below(square);
        if self.any_walk_on {
            let (theirs, mine) = (Lanes::load(simd, goal, start), goal_mark(me));
            let both_under_way = 0.0.lanes(simd).below(theirs.min(mine));
            let same_goal = (theirs.squared() - mine * mine).squared().below(0.5);
            present = present * both_under_way.max(same_goal * opposition.below(SAME_WAY));
        }
        Others {
            offset,
            distance: square.max(SAME_SPOT).sqrt(),
            velocity: Pair {
                x: Lanes::load(simd, velocity_x, start),
                y: Lanes::load(simd, velocity_y, start),
            },
            wanted,
            radii: Lanes::load(simd, radius, start) + me.radius,
            opposition,
            farther: Lanes::load(simd, cost, start) - me.cost.min(FAR),
            present,
        }
    }
}

/// The goal's number from 1; negative for somebody who has arrived there and walks on.
#[inline(always)]
fn goal_mark(person: &Person) -> f32 {
    let number = (person.goal.0 as u32 + 1) as f32;
    if person.has_arrived() {
        -number
    } else {
        number
    }
}
