//! A plate of words: a token's read-out with its ring and gauge, or a place's name and figures.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::wording::words_for;
use super::{Colour, Sketch, Stage, Text, palette};
use crate::geometry::{Bounds, COMPASS, Point, Polygon, Pose, TableMm, Vector};
use crate::review::Readout;
use crate::scene::{TableSpace, TokenKind};

/// Between a token's rim and its plate, where the gauge goes; and between a place and its name.
const GAPS: [f64; 2] = [13.5, 5.0];
/// Room is sought for a whole number of these, so that a plate does not hop as its figures change.
const WIDTH_STEP: f64 = 30.0;
const WIDEST: f64 = 260.0;
/// How much farther off it may go where those are taken.
const FARTHER: [f64; 4] = [0.0, 28.0, 56.0, 90.0];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Style {
    /// A small title over a large value.
    Value,
    /// A name over its details.
    Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Plate {
    pub centre: Point<TableMm>,
    /// The middle of what it belongs to, turned so that text along it faces its readers.
    frame: Pose<TableMm>,
    /// Half the size of that.
    reach: Vector<TableMm>,
    /// The side that it is best on.
    preferred: Vector<TableMm>,
    /// Of a token's ring.
    radius: f64,
    lines: [String; 2],
    style: Style,
    colour: Colour,
    /// For a dial: its notch, and how many it has.
    gauge: Option<(usize, usize)>,
}

impl Plate {
    pub fn beside(
        frame: Pose<TableMm>,
        bounds: Bounds<TableMm>,
        preferred: Vector<TableMm>,
        lines: [String; 2],
        colour: Colour,
        style: Style,
    ) -> Self {
        Self {
            centre: frame.centre,
            frame,
            reach: bounds.size().to_vector() / 2.0,
            preferred,
            radius: 0.0,
            lines,
            style,
            colour,
            gauge: None,
        }
    }

    pub fn of(stage: &Stage, readout: &Readout) -> Self {
        let (title, value) = words_for(&stage.scene, readout);
        let is_alarm = readout.kind == TokenKind::Alarm && readout.radius > 0.0;
        let colour = if is_alarm {
            palette::WARNING
        } else {
            palette::WHITE
        };
        let frame = Pose {
            angle: if stage.is_upright {
                0.0
            } else {
                readout.pose.angle
            },
            ..readout.pose
        };
        let bounds =
            Bounds::new(frame.centre, frame.centre).inflate(readout.radius, readout.radius);
        let beyond = frame.place(Point::new(0.0, 1.0)) - frame.centre;
        Self {
            radius: readout.radius,
            gauge: readout.gauge,
            ..Self::beside(frame, bounds, beyond, [title, value], colour, Style::Value)
        }
    }

    /// The room that its token takes.
    pub fn ring(&self) -> Bounds<TableMm> {
        Bounds::new(
            self.frame.centre - self.reach * 1.3,
            self.frame.centre + self.reach * 1.3,
        )
    }

    /// Where it may lie, best first, each pushed back into the picture if need be.
    pub fn spots(&self, space: TableSpace) -> Vec<Bounds<TableMm>> {
        let unit = space.unit();
        let [width, height] = self.size(unit);
        let half = Vector::new(
            (width / (WIDTH_STEP * unit)).ceil() * WIDTH_STEP * unit,
            height,
        ) / 2.0;
        let half = if self.frame.angle.sin().abs() > 0.7 {
            half.yx()
        } else {
            half
        };
        let (room, mut sides) = (
            space.area.inflate(-half.x, -half.y),
            COMPASS.map(Vector::from),
        );
        let fit = |side: &Vector<TableMm>| {
            side.dot(self.preferred.try_normalize().unwrap_or_default()) / side.square_length()
                - side.square_length()
        };
        sides.sort_by(|a, b| fit(b).total_cmp(&fit(a)));
        let gap = GAPS[usize::from(self.style == Style::Name)];
        let spot = |farther: f64, side: Vector<TableMm>| {
            let away =
                (half + self.reach + Vector::splat((gap + farther) * unit)).component_mul(side);
            let centre = (self.frame.centre + away).max(room.min).min(room.max);
            Bounds::new(centre - half, centre + half)
        };
        FARTHER
            .into_iter()
            .flat_map(|farther| sides.map(|side| spot(farther, side)))
            .collect()
    }

    pub(super) fn draw(&self, sketch: &mut Sketch, stage: &Stage) {
        let unit = stage.space.unit();
        if self.radius > 0.0 {
            let ring = Polygon::circle(self.frame.centre, self.radius, 40);
            sketch.outline(&ring.into(), 3.0 * unit, self.colour);
        }
        if let Some((notch, notches)) = self.gauge {
            self.draw_gauge(sketch, notch, notches, unit);
        }
        let plate = Pose {
            centre: self.centre,
            ..self.frame
        };
        sketch.plate(plate, self.size(unit), 5.0 * unit, palette::BLACK);
        let heights = match self.style {
            _ if self.lines.iter().any(String::is_empty) => [0.0; 2],
            Style::Value => [8.0, -5.5],
            Style::Name => [6.0, -7.0],
        };
        for (text, height) in self.texts(unit).iter().zip(heights) {
            sketch.write(text, plate.shifted(0.0, height * unit));
        }
    }

    /// Clockwise across the far side, where no hand hides it.
    fn draw_gauge(&self, sketch: &mut Sketch, notch: usize, notches: usize, unit: f64) {
        let sweep = (0.06 * notches as f64).min(0.55) * TAU;
        for k in 0..notches {
            let share = k as f64 / (notches - 1).max(1) as f64;
            let angle = self.frame.angle + FRAC_PI_2 - (share - 0.5) * sweep;
            let at = Pose {
                angle,
                ..self.frame
            }
            .place(Point::new(self.radius + 7.5 * unit, 0.0));
            let (size, shade) = if k == notch {
                (3.4, self.colour)
            } else {
                (1.7, palette::QUIET)
            };
            sketch.fill(&Polygon::circle(at, size * unit, 12).into(), shade);
        }
    }

    fn texts(&self, unit: f64) -> [Text; 2] {
        let [upper, lower] = &self.lines;
        let texts = match self.style {
            Style::Value => [
                Text::plain(upper, 8.5 * unit, palette::QUIET),
                Text::bold(lower, 13.0 * unit, self.colour),
            ],
            Style::Name => [
                Text::bold(upper, 11.0 * unit, self.colour),
                Text::plain(lower, 8.5 * unit, palette::TEXT),
            ],
        };
        texts.map(|text| text.within(WIDEST * unit))
    }

    fn size(&self, unit: f64) -> [f64; 2] {
        let [upper, lower] = self.texts(unit);
        let height = match self.style {
            _ if self.lines.iter().any(String::is_empty) => 17.0,
            Style::Value => 31.0,
            Style::Name => 29.0,
        };
        [
            upper.width().max(lower.width()) + 12.0 * unit,
            height * unit,
        ]
    }
}
