//! The one place where people move, so that no walking model can put anybody through a wall.

use super::{Ground, Segment};
use crate::crowd::{STEP_S, Vec2};

/// How far a wall that overlaps a body pushes it in one step.
const EASE_OUT_M: f32 = 1.2 * STEP_S as f32;
/// No step is longer, whatever a model asks for.
const LONGEST_STEP_M: f32 = 5.0 * STEP_S as f32;
/// A centre stays this far from a wall, so that rounding cannot put it on the other side.
const SKIN_M: f32 = 0.02;

/// The share of its radius that no push from behind can squeeze a body below.
const SQUEEZED: f32 = 0.97;

impl Ground {
    /// Where a body ends up that tries to move by `step`, sliding along the walls in its way.
    #[inline]
    pub fn slide(&self, from: Vec2, step: Vec2, radius: f32, through_pieces: bool) -> Vec2 {
        let step = if step.is_finite() {
            step.clamp_length_max(LONGEST_STEP_M)
        } else {
            Vec2::ZERO
        };
        let pieces = if through_pieces {
            &[]
        } else {
            self.pieces.index.near(from)
        };
        let walls = pieces.iter().chain(self.fixed.index.near(from));
        let reach = radius + step.length();
        let touches = |wall: &Segment| (from - wall.nearest(from)).length_squared() < reach * reach;
        if !walls.clone().any(touches) {
            return from + step;
        }
        let mut to = from + step;
        for _ in 0..3 {
            let before = to;
            to = walls
                .clone()
                .fold(to, |to, wall| keep_off(wall, from, to, radius));
            if to == before {
                break;
            }
        }

        // Between two walls that are too close, easing off one presses the body into the other.
        let is_squeezed = |at: Vec2| {
            walls
                .clone()
                .any(|wall| wall.distance(at) < SQUEEZED * radius)
        };
        if is_squeezed(to)
            && !is_squeezed(from)
            && let Some([a, b]) = self.gap_at(from, 2.0 * radius)
        {
            // Or somebody who is wedged could not even back out.
            to = from + step.reject_from(b - a);
        }
        let too_near =
            |wall: &Segment| wall.distance(to) < SKIN_M && wall.distance(to) < wall.distance(from);
        if is_squeezed(to) && !is_squeezed(from)
            || walls.clone().any(|wall| wall.cuts(from, to))
            || self.fixed.index.near(from).iter().any(too_near)
        {
            return from;
        }
        to
    }

    /// The nearest points of two walls on opposite sides of `at`, if they are less than `width` apart.
    pub fn gap_at(&self, at: Vec2, width: f32) -> Option<[Vec2; 2]> {
        /// The cosine of the least angle between two walls that face each other.
        const FACING: f32 = -0.4;
        let by_length = |a: &Vec2, b: &Vec2| a.length_squared().total_cmp(&b.length_squared());
        let offsets = self.walls_near(at).map(|wall| wall.nearest(at) - at);
        let near = offsets
            .clone()
            .min_by(by_length)
            .filter(|near| near.length() < width / 2.0)?;
        let is_opposite = |far: &Vec2| far.dot(near) < FACING * far.length() * near.length();
        let far = offsets.filter(is_opposite).min_by(by_length)?;
        ((far - near).length() < width).then_some([at + near, at + far])
    }
}

#[inline]
fn keep_off(wall: &Segment, from: Vec2, to: Vec2, radius: f32) -> Vec2 {
    let away = to - wall.nearest(to);
    let crossed = wall.cuts(from, to);
    if away.length_squared() >= radius * radius && !crossed {
        return to;
    }
    let least = radius.min(wall.distance(from) + EASE_OUT_M);
    let distance = if crossed {
        -away.length()
    } else {
        away.length()
    };
    if distance >= least || distance == 0.0 {
        return to;
    }
    to + away * ((least - distance) / distance)
}
