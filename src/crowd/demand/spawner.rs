//! The people who enter in one step, and the room that is left for more.

use std::collections::HashMap;

use super::World;
use crate::crowd::Vec2;
use crate::crowd::groups::Group;
use crate::crowd::neighbours::NeighbourGrid;
use crate::crowd::person::{Activity, Person};

/// On the floor at once, which bounds the memory. Any more wait at their entrance.
const MOST_PEOPLE: usize = 2_000_000;
/// No two bodies touch from farther apart.
const REACH_M: f32 = 1.0;

pub struct Spawner<'a> {
    pub world: &'a World<'a>,
    people: &'a [Person],
    neighbours: &'a NeighbourGrid,
    entered_before: usize,
    pub newcomers: Vec<Person>,
    pub groups: Vec<Group>,
    newcomers_by_cell: HashMap<[i32; 2], Vec<usize>>,
}

impl<'a> Spawner<'a> {
    pub fn new(
        world: &'a World,
        people: &'a [Person],
        neighbours: &'a NeighbourGrid,
        entered_before: usize,
    ) -> Self {
        Self {
            world,
            people,
            neighbours,
            entered_before,
            newcomers: Vec::new(),
            groups: Vec::new(),
            newcomers_by_cell: HashMap::new(),
        }
    }

    pub fn floor_is_full(&self) -> bool {
        self.people.len() + self.newcomers.len() >= MOST_PEOPLE
    }

    /// Whether everybody else is at least `share` of the two radii away from `person`.
    pub fn has_room(&self, person: &Person, share: f32) -> bool {
        let reach = share * (person.radius + REACH_M / 2.0);
        let in_the_way = |other: &Person| {
            !other.has_arrived()
                && (other.at - person.at).length_squared()
                    < (share * (person.radius + other.radius)).powi(2)
        };
        let [low, high] = [-reach, reach].map(|offset| cell_of(person.at + Vec2::splat(offset)));
        let mut rows = self.neighbours.around(person.at, reach);
        !rows.any(|row| self.people[row].iter().any(in_the_way))
            && !(low[0]..=high[0])
                .flat_map(|x| {
                    (low[1]..=high[1]).filter_map(move |y| self.newcomers_by_cell.get(&[x, y]))
                })
                .flatten()
                .any(|&index| in_the_way(&self.newcomers[index]))
    }

    pub fn count_near(&self, at: Vec2, reach: f32) -> usize {
        let near = self
            .neighbours
            .around(at, reach)
            .flat_map(|row| &self.people[row]);
        near.filter(|other| !other.has_arrived() && other.at.distance(at) < reach)
            .count()
    }

    /// They come in walking, unless they have a delay to stand out.
    pub fn enter(&mut self, mut person: Person) {
        person.id = (self.entered_before + self.newcomers.len() + 1) as u32;
        person.entered_step = self.world.step as u32;
        let way = self.world.routes.way(person.route as usize, person.at);
        person.cut_off = way.is_none();
        if let Some(way) = way.filter(|way| way.direction != Vec2::ZERO) {
            person.heading = way.direction;
        }
        if let Activity::Delayed { until_step } = &mut person.activity {
            *until_step += self.world.step as u32;
        }
        self.newcomers_by_cell
            .entry(cell_of(person.at))
            .or_default()
            .push(self.newcomers.len());
        self.newcomers.push(person);
    }
}

fn cell_of(point: Vec2) -> [i32; 2] {
    [point.x, point.y].map(|length| (length / REACH_M).floor() as i32)
}
