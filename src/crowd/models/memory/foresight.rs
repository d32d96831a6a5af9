//! Trials of a path against the people whom a walker knows of, each taken to go straight on.

use std::cell::Cell;

use crate::crowd::Vec2;
use crate::crowd::models::common::time_to_within;
use crate::crowd::person::Person;

pub struct Foresight<'a> {
    me: &'a Person,
    known: Vec<&'a Person>,
    look_ahead_s: f32,
    predictions: Cell<u64>,
}

#[derive(Clone, Copy)]
pub struct Meeting<'a> {
    pub other: &'a Person,
    pub time_s: f32,
    /// How far to the left of the walker's path the other will be then.
    pub left_m: f32,
}

impl<'a> Foresight<'a> {
    pub fn new(me: &'a Person, known: Vec<&'a Person>, look_ahead_s: f32) -> Self {
        Self {
            me,
            known,
            look_ahead_s,
            predictions: Cell::new(0),
        }
    }

    pub fn predictions(&self) -> u64 {
        self.predictions.get()
    }

    pub fn faces_oncoming(&self) -> bool {
        let is_oncoming = |other: &&Person| other.wanted.dot(self.me.wanted) < 0.0;
        self.known.iter().any(is_oncoming)
    }

    /// Infinite if there is none within the look-ahead.
    pub fn time_to_collision(&self, velocity: Vec2) -> f32 {
        let first = self.first_collision(velocity, f32::INFINITY);
        first.map_or(f32::INFINITY, |meeting| meeting.time_s)
    }

    /// Among those who are now within `within_m`.
    pub fn first_collision(&self, velocity: Vec2, within_m: f32) -> Option<Meeting<'a>> {
        self.first(|other| {
            let is_within = (other.at - self.me.at).length_squared() < within_m * within_m;
            is_within.then(|| self.collision_with(other, velocity))?
        })
    }

    pub fn collision_with(&self, other: &'a Person, velocity: Vec2) -> Option<Meeting<'a>> {
        self.meeting(other, velocity, self.me.radius + other.radius)
    }

    /// The first who will come within `space_m`, of those who are not yet.
    pub fn first_to_enter(&self, velocity: Vec2, space_m: f32) -> Option<Meeting<'a>> {
        self.first(|other| (self.meeting(other, velocity, space_m)).filter(|met| met.time_s > 0.0))
    }

    fn first(&self, meet: impl Fn(&'a Person) -> Option<Meeting<'a>>) -> Option<Meeting<'a>> {
        let meetings = self.known.iter().filter_map(|other| meet(other));
        meetings.min_by(|a, b| a.time_s.total_cmp(&b.time_s))
    }

    fn meeting(&self, other: &'a Person, velocity: Vec2, distance: f32) -> Option<Meeting<'a>> {
        self.predictions.set(self.predictions.get() + 1);
        let (offset, closing) = (other.at - self.me.at, other.velocity - velocity);
        let time_s = time_to_within(offset, closing, distance);
        (time_s < self.look_ahead_s).then(|| Meeting {
            other,
            time_s,
            left_m: self.me.wanted.perp_dot(offset + closing * time_s),
        })
    }
}
