//! A token's ring, its gauge, and the plate that says what it does.

use std::f64::consts::{FRAC_PI_2, TAU};

use super::overlays::Overlay;
use super::wording::words_for;
use super::{Colour, Sketch, Stage, Text, palette, panels};
use crate::geometry::{Bounds, Point, Polygon, Pose, TableMm, Vector, segments_cross};
use crate::review::Readout;
use crate::scene::TokenKind;

const PLATE_HEIGHT: f64 = 31.0;
/// Between a token's rim and its plate, where the gauge goes.
const GAP: f64 = 13.5;
/// Room is sought for a whole number of these, so that a plate does not hop as its figures change.
const WIDTH_STEP: f64 = 20.0;
/// Where a plate may go, best first, as steps to the right of its token and beyond it.
const SIDES: [[f64; 2]; 8] = [
    [0.0, 1.0],
    [1.0, 0.0],
    [-1.0, 0.0],
    [0.0, -1.0],
    [1.0, 1.0],
    [-1.0, 1.0],
    [1.0, -1.0],
    [-1.0, -1.0],
];

#[derive(Clone, Debug, PartialEq)]
pub struct Plate {
    /// The token's centre, turned so that text along it faces whoever placed it.
    frame: Pose<TableMm>,
    radius: f64,
    title: String,
    value: String,
    colour: Colour,
    /// For a dial: its notch, and how many it has.
    gauge: Option<(usize, usize)>,
    /// Index into [`SIDES`].
    side: usize,
}

/// Moves each read-out's plate to the side of its token where it is least in the way: above all
/// not in the models' `shades` or under a panel, and then not on `words` or another read-out.
pub fn place_plates<'a>(
    stage: &Stage,
    overlays: &mut [Overlay],
    shades: impl Iterator<Item = &'a Polygon<TableMm>> + Clone,
    words: impl Iterator<Item = Bounds<TableMm>>,
) {
    let mut readouts: Vec<&mut Plate> = (overlays.iter_mut())
        .filter_map(|overlay| match overlay {
            Overlay::Plate(readout) => Some(readout),
            _ => None,
        })
        .collect();
    if readouts.is_empty() {
        return;
    }
    let (unit, picture) = (stage.space.unit(), stage.space.area);
    let between_panels = picture.inflate(1.0, -panels::DEPTH * unit);
    let ring = |readout: &&mut Plate| {
        boxed(
            readout.frame.centre,
            Vector::splat(readout.radius + 3.0 * unit),
        )
    };
    let mut taken: Vec<_> = readouts.iter().map(ring).chain(words).collect();
    for readout in &mut readouts {
        let width = (readout.width(unit) / (WIDTH_STEP * unit)).ceil() * WIDTH_STEP * unit;
        let clashes = |(_, plate): &(usize, Bounds<TableMm>)| {
            (
                shades.clone().any(|shade| overlaps(shade, plate)),
                !between_panels.contains_box(plate),
                taken.iter().filter(|other| other.intersects(plate)).count(),
            )
        };
        let plates = (0..SIDES.len()).map(|side| (side, readout.plate(side, width, picture, unit)));
        if let Some((side, plate)) = plates.min_by_key(clashes) {
            readout.side = side;
            taken.push(plate);
        }
    }
}

fn boxed(centre: Point<TableMm>, reach: Vector<TableMm>) -> Bounds<TableMm> {
    Bounds::new(centre - reach, centre + reach)
}

fn overlaps(shade: &Polygon<TableMm>, plate: &Bounds<TableMm>) -> bool {
    let crosses = |(a, b)| shade.edges().any(|(c, d)| segments_cross(a, b, c, d));
    shade.bounds().intersects(plate)
        && (shade.contains(plate.center())
            || shade.corners.iter().any(|&corner| plate.contains(corner))
            || Polygon::rectangle(*plate).edges().any(crosses))
}

impl Plate {
    pub fn of(readout: &Readout) -> Self {
        let (title, value) = words_for(readout);
        let is_alarm = readout.kind == TokenKind::Alarm && readout.radius > 0.0;
        Self {
            frame: readout.pose,
            radius: readout.radius,
            title,
            value,
            colour: if is_alarm {
                palette::WARNING
            } else {
                palette::WHITE
            },
            gauge: readout.gauge,
            side: 0,
        }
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
        let ([title, value], width) = (self.lines(unit), self.width(unit));
        let plate = Pose {
            centre: self
                .plate(self.side, width, stage.space.area, unit)
                .center(),
            ..self.frame
        };
        sketch.plate(
            plate,
            [width, PLATE_HEIGHT * unit],
            5.0 * unit,
            palette::BLACK,
        );
        sketch.write(&title, plate.shifted(0.0, 8.0 * unit));
        sketch.write(&value, plate.shifted(0.0, -5.5 * unit));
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

    fn lines(&self, unit: f64) -> [Text; 2] {
        [
            Text::plain(&self.title, 8.5 * unit, palette::QUIET),
            Text::bold(&self.value, 13.0 * unit, self.colour),
        ]
    }

    fn width(&self, unit: f64) -> f64 {
        let [title, value] = self.lines(unit);
        title.width().max(value.width()) + 12.0 * unit
    }

    /// Pushed back into the picture if need be.
    fn plate(
        &self,
        side: usize,
        width: f64,
        picture: Bounds<TableMm>,
        unit: f64,
    ) -> Bounds<TableMm> {
        let half = Vector::new(width, PLATE_HEIGHT * unit) / 2.0;
        let away =
            (half + Vector::splat(self.radius + GAP * unit)).component_mul(SIDES[side].into());
        let is_sideways = self.frame.angle.sin().abs() > 0.7;
        let reach = if is_sideways { half.yx() } else { half };
        let room = picture.inflate(-reach.x, -reach.y);
        boxed(
            self.frame
                .place(away.to_point())
                .max(room.min)
                .min(room.max),
            reach,
        )
    }
}
