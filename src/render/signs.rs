//! What makes places explain themselves: arrows that show the flow, and their names.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::{Colour, Sketch, Stage, Text, palette};
use crate::files::rounded;
use crate::geometry::{Bounds, Point, Polygon, Pose, TableMm, Vector};
use crate::scene::{GoalId, PlaceId, Site, outward, strip};

/// The long edges belong to the legend and the forecast.
const PANELS: f64 = 54.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    In,
    Out,
    Stays,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Sign {
    pub name: String,
    pub caption: String,
    pub colour: Colour,
    pub flow: Flow,
}

impl Sign {
    pub fn of(site: &Site, place: PlaceId) -> Self {
        let (caption, colour, flow) = match place {
            PlaceId::Goal(goal) => {
                let caption = if site.goals[goal].is_exit {
                    "goal · exit"
                } else {
                    "goal · no exit"
                };
                (caption.to_owned(), palette::goal(GoalId(goal)), Flow::In)
            }
            PlaceId::Entrance(entrance) => {
                let entrance = &site.entrances[entrance];
                let rate = match entrance.arrivals.rates[..] {
                    [[_, rate]] if rate > 0.0 => format!(" · {}/min", rounded(rate, 1)),
                    _ => String::new(),
                };
                (
                    format!(
                        "entrance{rate}{}",
                        if entrance.is_exit { " · exit" } else { "" }
                    ),
                    palette::TEXT,
                    Flow::Out,
                )
            }
            PlaceId::Stop(_) => (String::new(), palette::STOP, Flow::Stays),
            PlaceId::Connector(_) => (String::new(), palette::TEXT, Flow::Stays),
            PlaceId::Gate(gate) => (
                String::new(),
                palette::GATE,
                if site.gates[gate].is_one_way {
                    Flow::Out
                } else {
                    Flow::Stays
                },
            ),
        };
        Self {
            name: site.name_of(place).clone(),
            caption,
            colour,
            flow,
        }
    }

    /// A bar just before a model's front, with its arrowheads. A gate's lies on its line.
    pub fn mark_front(
        &self,
        sketch: &mut Sketch,
        front: [Point<TableMm>; 2],
        is_gate: bool,
        unit: f64,
    ) {
        let out = outward(front);
        let bar = front.map(|end| end + out * if is_gate { 0.0 } else { 3.5 * unit });
        sketch.line(&bar, if is_gate { 1.6 } else { 3.0 } * unit, self.colour);

        let outline = strip(bar, [-0.01, 0.0]);
        self.arrows(sketch, &outline, unit, |at| {
            (at - bar[0]).dot(out) > 2.0 * unit
        });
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
    /// It keeps clear of what is `taken` if it can. Returns the room that it takes.
    pub fn write_beside(
        &self,
        sketch: &mut Sketch,
        stage: &Stage,
        outline: &Polygon<TableMm>,
        is_open: impl Fn(Point<TableMm>) -> bool,
        taken: &[Bounds<TableMm>],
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
        let reach = name.width().max(caption.width()) / 2.0 + 5.0 * unit;
        let along = if stage.is_upright {
            Vector::new(1.0, 0.0)
        } else {
            Vector::new(-outward.y, outward.x)
        };
        // The first copy faces the nearer edge of the table, and the second the farther.
        let copies: &[(f64, f64)] = if long > 3.0 * reach && !stage.is_upright {
            &[(-reach, 0.0), (reach, PI)]
        } else {
            &[(0.0, 0.0)]
        };
        let half = (along * reach * copies.len() as f64).abs() + along.yx().abs() * 12.0 * unit;
        let (room, depth) = (
            |centre| Bounds::new(centre - half, centre + half),
            half.dot(axis),
        );
        let beside = |side: f64, gap: f64| {
            bounds.center() + outward * side * (short / 2.0 + depth + gap * unit)
        };
        let outside = Some(beside(1.0, 3.0)).filter(|&at| {
            picture.inflate(unit - depth, -PANELS * unit).contains(at) && !is_open(at)
        });
        let inward = [13.0, 39.0, 65.0].map(|gap| beside(-1.0, gap));
        let centres = (short > 2.0 * depth + 2.0 * unit)
            .then(|| bounds.center())
            .into_iter()
            .chain(outside)
            .chain(inward);
        let shifts =
            [0.0, 1.0, -1.0].map(|side| axis.yx() * side * (half.dot(axis.yx()) + 2.0 * unit));
        let centres = shifts
            .into_iter()
            .flat_map(|shift| centres.clone().map(move |centre| centre + shift));
        let clashes = |&centre: &_| {
            taken
                .iter()
                .filter(|other| other.intersects(&room(centre)))
                .count()
        };
        let centre = centres.min_by_key(clashes).unwrap_or(bounds.center());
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
        room(centre)
    }
}
