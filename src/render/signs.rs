//! What makes goals and entrances explain themselves: arrows that show the flow, and their names.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Colour, Sketch, Stage, Text, palette};
use crate::geometry::{Bounds, Point, Polygon, Pose, TableMm, Vector};
use crate::scene::{Arrivals, GoalId};

/// The long edges belong to the legend and the forecast.
const PANELS: f64 = 54.0;

#[derive(Clone, Copy, PartialEq)]
pub enum Flow {
    In,
    Out,
    Stays,
}

pub struct Sign {
    pub name: String,
    pub caption: String,
    pub colour: Colour,
    pub flow: Flow,
}

impl Sign {
    pub fn goal(name: &str, id: GoalId) -> Self {
        Self {
            name: name.to_owned(),
            caption: "goal".to_owned(),
            colour: palette::goal(id),
            flow: Flow::In,
        }
    }

    pub fn entrance(name: &str, arrivals: &Arrivals) -> Self {
        let caption = if arrivals.per_minute > 0.0 {
            format!("entrance · {}/min", arrivals.per_minute)
        } else {
            "entrance".to_owned()
        };
        Self {
            name: name.to_owned(),
            caption,
            colour: palette::TEXT,
            flow: Flow::Out,
        }
    }

    pub fn stop(name: &str) -> Self {
        Self {
            name: name.to_owned(),
            caption: String::new(),
            colour: palette::QUIET,
            flow: Flow::Stays,
        }
    }

    /// Arrowheads just outside the outline, wherever `is_open` says that people can walk.
    pub fn arrows(
        &self,
        sketch: &mut Sketch,
        outline: &Polygon<TableMm>,
        unit: f64,
        is_open: impl Fn(Point<TableMm>) -> bool,
    ) {
        let (spacing, outward_turn) = (17.0 * unit, -outline.signed_area().signum() * FRAC_PI_2);
        let tip = match self.flow {
            Flow::In => -1.5,
            Flow::Out => 1.5,
            Flow::Stays => return,
        };
        let length: f64 = outline.edges().map(|(from, to)| from.distance_to(to)).sum();
        let mut carried = 0.0;
        for (from, to) in outline.edges() {
            // Short edges add up, so that a round outline gets its share of arrows.
            let wanted = carried + from.distance_to(to) / spacing.max(length / 200.0);
            let count = wanted.round().max(0.0);
            carried = wanted - count;
            for k in 0..count as u32 {
                let centre = from.lerp(to, (f64::from(k) + 0.5) / count);
                let frame = Pose {
                    centre,
                    angle: (to - from).y.atan2((to - from).x) + outward_turn,
                };
                let at = |out: f64, along: f64| frame.place(Point::new(7.0 + out, along) * unit);
                if is_open(at(0.0, 0.0)) {
                    sketch.line(
                        &[at(-tip, -3.0), at(tip, 0.0), at(-tip, 3.0)],
                        1.2 * unit,
                        self.colour,
                    );
                }
            }
        }
    }

    /// The name and the caption in turn on a circle, so that one of each faces every side of the table.
    pub fn write_round(&self, sketch: &mut Sketch, centre: Point<TableMm>, radius: f64, unit: f64) {
        let name = Text::bold(&self.name, 11.0 * unit, self.colour).within(1.6 * radius);
        let caption =
            Text::plain(&self.caption, 8.5 * unit, self.colour.dimmed(0.8)).within(1.6 * radius);
        let pair = name.width() + caption.width() + 16.0 * unit;
        let repeats = (TAU * radius / pair).floor().clamp(2.0, 4.0);
        for k in 0..repeats as u32 {
            let bearing = TAU * f64::from(k) / repeats - FRAC_PI_2;
            sketch.write_round(&name, centre, radius, bearing);
            sketch.write_round(&caption, centre, radius, bearing + PI / repeats);
        }
    }

    /// The name along a fixed area: beside it, off the floor if there is room, and twice if it is long.
    /// Returns the room that it takes.
    pub fn write_beside(
        &self,
        sketch: &mut Sketch,
        stage: &Stage,
        outline: &Polygon<TableMm>,
        is_open: impl Fn(Point<TableMm>) -> bool,
    ) -> Bounds<TableMm> {
        let unit = stage.space.unit();
        let picture = stage.space.area;
        let bounds = outline.bounds();
        let name = Text::bold(&self.name, 11.0 * unit, self.colour).within(160.0 * unit);
        let caption = Text::plain(&self.caption, 7.5 * unit, self.colour.dimmed(0.8));
        let upright = bounds.height() > 1.2 * bounds.width();
        let (long, short, axis) = if upright {
            (bounds.height(), bounds.width(), Vector::new(1.0, 0.0))
        } else {
            (bounds.width(), bounds.height(), Vector::new(0.0, 1.0))
        };
        let outward = axis * (bounds.center() - picture.center()).dot(axis).signum();
        let outside = bounds.center() + outward * (short / 2.0 + 15.0 * unit);
        let centre = if short > 26.0 * unit {
            bounds.center()
        } else if picture
            .inflate(-11.0 * unit, -PANELS * unit)
            .contains(outside)
            && !is_open(outside)
        {
            outside
        } else {
            bounds.center() - outward * (short / 2.0 + 25.0 * unit)
        };
        let reach = name.width().max(caption.width()) / 2.0 + 5.0 * unit;
        let along = Vector::new(-outward.y, outward.x);
        // The first copy faces the nearer edge of the table, and the second the farther.
        let copies: &[(f64, f64)] = if long > 3.0 * reach {
            &[(-reach, 0.0), (reach, PI)]
        } else {
            &[(0.0, 0.0)]
        };
        for &(shift, turn) in copies {
            let frame = Pose {
                centre: centre + along * shift,
                angle: along.y.atan2(along.x) + turn,
            };
            if self.caption.is_empty() {
                sketch.label(&name, frame);
            } else {
                sketch.plate(
                    frame,
                    [2.0 * reach - 3.0 * unit, 24.0 * unit],
                    4.0 * unit,
                    palette::BLACK,
                );
                sketch.write(&name, frame.shifted(0.0, 4.5 * unit));
                sketch.write(&caption, frame.shifted(0.0, -6.5 * unit));
            }
        }
        let half = along * reach * copies.len() as f64 + outward * 12.0 * unit;
        Bounds::from_points([centre - half, centre + half])
    }
}
