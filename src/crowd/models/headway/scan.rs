//! One look at the people round a walker, eight of them at a time.

use super::lanes::{LANES, Lanes};
use crate::crowd::Vec2;
use crate::crowd::ground::Segment;
use crate::crowd::neighbours::Neighbours;
use crate::crowd::person::Person;
use crate::crowd::tune::P;

const LANE_NUMBERS: Lanes = Lanes([0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);

/// What others can see of each person, one array for each number.
#[derive(Default)]
pub struct Columns {
    x: Vec<f32>,
    y: Vec<f32>,
    velocity_x: Vec<f32>,
    velocity_y: Vec<f32>,
    /// Zero for those who stand.
    wanted_x: Vec<f32>,
    wanted_y: Vec<f32>,
    radius: Vec<f32>,
}

impl Columns {
    pub fn fill(&mut self, people: &[Person]) {
        let columns = [
            &mut self.x,
            &mut self.y,
            &mut self.velocity_x,
            &mut self.velocity_y,
            &mut self.wanted_x,
            &mut self.wanted_y,
            &mut self.radius,
        ];
        let mut columns = columns.map(|column| {
            column.resize(people.len() + LANES, 0.0);
            &mut column[..people.len()]
        });
        for (index, person) in people.iter().enumerate() {
            let Person {
                at,
                velocity,
                radius,
                ..
            } = *person;
            let wanted = if person.wanted_speed > 0.0 {
                person.wanted
            } else {
                Vec2::zero()
            };
            let values = [
                at.x, at.y, velocity.x, velocity.y, wanted.x, wanted.y, radius,
            ];
            for (column, value) in columns.iter_mut().zip(values) {
                column[index] = value;
            }
        }
    }
}

pub struct Outlook {
    /// Of the circle that is looked at.
    pub centre: Vec2,
    pub reach: f32,
    /// The speed at which they expect to go on.
    pub pace: f32,
    /// Walls that hide the people behind them.
    pub screens: [Option<Segment>; 2],
}

/// What a walker makes of the people round them.
pub struct Impression {
    /// People a square metre, ahead.
    pub density: f32,
    /// The speed that the gap to the person in front allows.
    pub headway_speed: f32,
    /// The tangent of the angle by which to turn left from the route.
    pub veer: f32,
    /// The summed overlaps with other bodies, pointing away from them.
    pub overlap: Vec2,
}

#[inline(always)]
pub fn scan(
    p: &P,
    me: &Person,
    outlook: &Outlook,
    others: &Columns,
    neighbours: &Neighbours,
) -> Impression {
    let zero = Lanes::from(0.0);
    let (mut density, mut veer, mut overlap_x, mut overlap_y) = (zero, zero, zero, zero);
    let mut headway_speed = Lanes::from(f32::MAX);
    let (w, h, c) = (me.wanted, me.heading, outlook.centre - me.at);
    for row in neighbours.around(outlook.centre, outlook.reach) {
        let mut start = row.start;
        while start < row.end {
            let x = Lanes::load(&others.x, start) - me.at.x;
            let y = Lanes::load(&others.y, start) - me.at.y;
            let (vx, vy) = (
                Lanes::load(&others.velocity_x, start),
                Lanes::load(&others.velocity_y, start),
            );
            let (wx, wy) = (
                Lanes::load(&others.wanted_x, start),
                Lanes::load(&others.wanted_y, start),
            );
            let radii = Lanes::load(&others.radius, start) + me.radius;
            let d2 = x * x + y * y;
            let mut seen =
                LANE_NUMBERS.below((row.end - start) as f32) * Lanes::from(1e-10).below(d2);
            start += LANES;
            for wall in outlook.screens.iter().flatten() {
                let (a, along) = (wall.from - me.at, wall.along);
                let b = a + along;
                let splits = (x * a.y - y * a.x) * (x * b.y - y * b.x);
                let mine = a.cross(along);
                let beyond = (y * along.x - x * along.y + mine) * mine;
                seen = seen * (1.0 - splits.max(beyond).below(0.0));
            }
            let d = d2.max(1e-10).sqrt();
            let inverse = 1.0 / d;
            let strange = 0.5 - (wx * w.x + wy * w.y) * 0.5;
            let touch = radii * (1.0 - strange * p.shoulder);

            let pressed =
                ((touch - d).max(0.0) + (radii * 0.62 - d).max(0.0) * 2.0) * inverse * seen;
            overlap_x += pressed * x;
            overlap_y += pressed * y;

            let ahead = x * h.x + y * h.y;
            let aside2 = d2 - ahead * ahead;
            let off = aside2 / (touch * p.path).squared();
            let leads = zero.below(x * (wx + w.x) + y * (wy + w.y) + strange * strange * 0.1);
            let blocks = seen * zero.below(ahead) * off.below(1.0) * leads;
            let allowed = (d - touch * p.core).max(0.0) * (1.0 / p.gap_s)
                + (vx * h.x + vy * h.y).max(0.0) * p.follow
                + strange * strange * p.creep
                + off * off * p.edge;
            headway_speed = headway_speed.min(allowed + (1.0 - blocks) * 100.0);

            let (fore, side) = (x * w.x + y * w.y, y * w.x - x * w.y);
            let kernel = (1.0
                - ((fore - p.ahead).squared() + side * side) * (1.0 / (p.kernel * p.kernel)))
                .max(0.0);
            density += seen
                * kernel
                * (fore * inverse * 2.0 + 0.5).unit()
                * (1.0 + strange * p.against)
                * radii.squared();

            let fade = ((1.0
                - ((x - c.x).squared() + (y - c.y).squared())
                    * (1.0 / (outlook.reach * outlook.reach)))
                * 3.0)
                .unit();
            let (closing, drift) = (outlook.pace - (vx * w.x + vy * w.y), vx * w.y - vy * w.x);
            let time = ((fore * closing + side * drift)
                / (closing * closing + drift * drift + 0.05))
                .max(0.0);
            let miss_side = side - drift * time + strange * p.bias;
            let miss2 = (fore - closing * time).squared() + miss_side * miss_side;
            let threat = (1.0 - miss2 / (radii + p.berth).squared()).max(0.0)
                * (1.0 - time * (1.0 / p.horizon)).max(0.0)
                * (time * 5.0).min(1.0)
                * (p.pass + strange * p.dodge);
            let space = (1.0 - (d - radii) * (1.0 / p.space_m)).unit().squared() * p.space;
            veer += seen
                * fade
                * (threat * (miss_side * p.sharp).max(-1.0).min(1.0) + space * side * inverse);
        }
    }
    Impression {
        density: density.sum() / (0.38 * 0.38 * std::f32::consts::FRAC_PI_2 * p.kernel * p.kernel),
        headway_speed: headway_speed.least(),
        veer: -veer.sum(),
        overlap: -Vec2::new(overlap_x.sum(), overlap_y.sum()),
    }
}
