//! What a walker of the default model has in view, for the overlay.

use std::f32::consts::PI;

use crate::crowd::explanation::Reasons;
use crate::crowd::models::Surroundings;
use crate::crowd::person::Person;
use crate::crowd::turned;

const RAYS: usize = 72;

pub fn of(surroundings: &Surroundings, me: &Person) -> Reasons {
    let ground = surroundings.ground;
    let [held_back, slowing, veer, ..] = me.memory;
    let (ahead, reach) = super::foresight::view(slowing);
    let centre = me.at + me.wanted * ahead;
    let rim = |ray: usize| {
        let end = centre + turned(me.wanted, 2.0 * PI * ray as f32 / RAYS as f32) * reach;
        let crossing = ground.outlines().first_crossing(me.at, end);
        crossing.map_or(end, |crossing| crossing.at)
    };
    let near = surroundings.others_within(me, 2.0 * reach);
    let seen = near.filter(|(_, other)| {
        !other.has_arrived()
            && (other.at - centre).length() < reach
            && ground.in_sight(me.at, other.at)
    });
    let walls = ground.outlines().nearest_points(me.at, 1.0);
    let doing = [
        (slowing > 0.25, "slowed by the crowd ahead"),
        (held_back > 0.25 * me.free_speed, "held up"),
        (veer > 0.1, "veering left"),
        (veer < -0.1, "veering right"),
    ];
    Reasons {
        view: (0..RAYS).map(rim).collect(),
        noticed: seen.map(|(_, other)| other.id).collect(),
        walls: walls.map(|(_, wall)| *wall).collect(),
        aim: None,
        doing: (doing.iter().find(|(holds, _)| *holds)).map(|&(_, doing)| doing),
    }
}
