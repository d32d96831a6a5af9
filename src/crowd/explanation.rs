//! Why one walker does what it does.

use super::Vec2;
use super::ground::Segment;
use super::models::{Surroundings, WalkingModel, route_point};
use super::person::Person;
use crate::geometry::{Point, SiteM};

#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub struct Explanation {
    /// The outline of what it can see.
    pub view: Vec<Point<SiteM>>,
    /// The ids of the walkers whom it heeds.
    pub noticed: Vec<u32>,
    /// The walls that it heeds.
    pub walls: Vec<[Point<SiteM>; 2]>,
    /// The point that it makes for, and the word for that.
    pub aim: Option<(Point<SiteM>, &'static str)>,
    /// A few plain words.
    pub doing: String,
}

/// A model's part of an [`Explanation`], in the ground's frame.
pub struct Reasons {
    pub view: Vec<Vec2>,
    pub noticed: Vec<u32>,
    pub walls: Vec<Segment>,
    /// `None` for somebody who just follows their route.
    pub aim: Option<(Vec2, &'static str)>,
    /// `None` for somebody who just walks on.
    pub doing: Option<&'static str>,
}

pub fn explain(model: &dyn WalkingModel, surroundings: &Surroundings, me: &Person) -> Explanation {
    let mut reasons = model.explain(surroundings, me);
    reasons.noticed.sort_unstable();
    let slot = (surroundings.groups.place_of(me.id)).and_then(|place| place.slot);
    let aim = match slot {
        _ if me.wanted_speed == 0.0 => None,
        _ if me.displaced => Some((me.at + me.wanted, "way out")),
        Some(slot) => Some((slot, "slot")),
        None => (reasons.aim).or_else(|| Some((route_point(surroundings, me), "route"))),
    };
    let doing = match reasons.doing {
        _ if me.displaced => "getting out from under a model",
        _ if me.cut_off => "cut off from the goal",
        _ if surroundings.turns.gives_way(me.id) => "letting others through first",
        _ if me.wanted_speed == 0.0 => "standing",
        Some(doing) => doing,
        None if slot.is_some() => "keeping a place in the group",
        None => "walking freely",
    };
    let site = |point| surroundings.ground.frame.site(point);
    let ends = |wall: &Segment| [site(wall.from), site(wall.to())];
    Explanation {
        view: reasons.view.into_iter().map(site).collect(),
        noticed: reasons.noticed,
        walls: reasons.walls.iter().map(ends).collect(),
        aim: aim.map(|(point, word)| (site(point), word)),
        doing: doing.to_owned(),
    }
}
