//! A field of view.

use std::f32::consts::PI;

use crate::crowd::ground::{Ground, Segment};
use crate::crowd::{Vec2, turned};

/// Radians between the rays that trace a view's outline.
const RAY_ANGLE: f32 = PI / 90.0;

pub struct Cone {
    eye: Vec2,
    heading: Vec2,
    half_angle: f32,
    cosine: f32,
    radius: f32,
    sides: [Segment; 2],
}

impl Cone {
    pub fn new(eye: Vec2, heading: Vec2, half_angle: f32, radius: f32) -> Self {
        let side = |angle| Segment::new(eye, eye + turned(heading, angle) * radius);
        Self {
            eye,
            heading,
            half_angle,
            cosine: half_angle.cos(),
            radius,
            sides: [-half_angle, half_angle].map(side),
        }
    }

    /// Whether any part of `wall` is inside.
    pub fn touches_wall(&self, wall: &Segment) -> bool {
        self.holds(wall.nearest(self.eye), 0.0)
            || (self.sides.iter()).any(|side| wall.cuts(side.from, side.to()))
    }

    /// Whether any part of a round body is inside.
    pub fn touches_body(&self, centre: Vec2, radius: f32) -> bool {
        self.holds(centre, radius) || self.sides.iter().any(|side| side.distance(centre) < radius)
    }

    /// What is left of it between the walls.
    pub fn outline(&self, ground: &Ground) -> Vec<Vec2> {
        let rays = (2.0 * self.half_angle / RAY_ANGLE).ceil() as usize;
        let end = |ray: usize| {
            let angle = self.half_angle * (2.0 * ray as f32 / rays as f32 - 1.0);
            let end = self.eye + turned(self.heading, angle) * self.radius;
            let crossing = ground.outlines().first_crossing(self.eye, end);
            crossing.map_or(end, |crossing| crossing.at)
        };
        let apex = (self.half_angle < PI).then_some(self.eye);
        apex.into_iter().chain((0..=rays).map(end)).collect()
    }

    fn holds(&self, point: Vec2, beyond: f32) -> bool {
        let offset = point - self.eye;
        let distance = offset.length();
        distance <= self.radius + beyond && offset.dot(self.heading) >= self.cosine * distance
    }
}
