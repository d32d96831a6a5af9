//! A drawing in table millimetres, bent into the projector's pixels as it is made.

use tiny_skia::{FillRule, Path, PathBuilder, PathSegment, Transform};

use super::canvas::add_line;
use super::sprite::Sprite;
use super::{Canvas, Colour, Text, palette};
use crate::geometry::{Bounds, Point, Polygon, Pose, ProjectorPx, Region, TableMm, Viewpoint};

/// Longer lines are cut into pieces, as the projector's lens bends them.
const STRAIGHT_MM: f64 = 120.0;
/// Half the height of capitals, in ems: lettering is placed by its middle.
const MIDLINE: f64 = 0.36;

enum Ink {
    Fill(FillRule),
    /// With its width in pixels.
    Stroke(f32),
}

pub struct Sketch<'a> {
    projector: &'a Viewpoint<ProjectorPx>,
    pixels_per_mm: f64,
    marks: Vec<(Path, Ink, Colour)>,
}

impl<'a> Sketch<'a> {
    pub fn new(projector: &'a Viewpoint<ProjectorPx>) -> Self {
        let pixels_per_mm = projector.pixels_per_mm(projector.on_table(projector.lens.centre, 0.0));
        Self {
            projector,
            pixels_per_mm,
            marks: Vec::new(),
        }
    }

    pub fn fill(&mut self, region: &Region<TableMm>, colour: Colour) {
        let mut path = PathBuilder::new();
        region
            .rings()
            .for_each(|ring| self.trace(&mut path, &ring.corners, true));
        self.add(path, Ink::Fill(FillRule::EvenOdd), colour);
    }

    pub fn outline(&mut self, region: &Region<TableMm>, width_mm: f64, colour: Colour) {
        let mut path = PathBuilder::new();
        region
            .rings()
            .for_each(|ring| self.trace(&mut path, &ring.corners, true));
        self.add(path, self.pen(width_mm), colour);
    }

    pub fn line(&mut self, points: &[Point<TableMm>], width_mm: f64, colour: Colour) {
        let mut path = PathBuilder::new();
        self.trace(&mut path, points, false);
        self.add(path, self.pen(width_mm), colour);
    }

    /// A filled box with round corners, centred on `pose`.
    pub fn plate(&mut self, pose: Pose<TableMm>, size: [f64; 2], radius: f64, colour: Colour) {
        let [x, y] = size.map(|side| (side / 2.0 - radius).max(0.0));
        let core: Region<_> = Polygon::rectangle(Bounds::new(Point::new(-x, -y), Point::new(x, y)))
            .map(|corner| pose.place(corner))
            .into();
        self.fill(&core, colour);
        self.outline(&core, 2.0 * radius, colour);
    }

    /// Centred on `pose`, reading along its x.
    pub fn write(&mut self, text: &Text, pose: Pose<TableMm>) {
        self.letter(text, |local| pose.place(local));
    }

    /// Bent round a circle, centred at the angle `bearing`, on a black band, to be read from outside.
    pub fn write_round(&mut self, text: &Text, centre: Point<TableMm>, radius: f64, bearing: f64) {
        let bend = |local: Point<TableMm>| {
            Pose {
                centre,
                angle: bearing + local.x / radius,
            }
            .place(Point::new(radius - local.y, 0.0))
        };
        let band: Vec<_> = (-6..=6)
            .map(|k| bend(Point::new(text.width() * f64::from(k) / 12.5, 0.0)))
            .collect();
        self.line(&band, 1.25 * text.size, palette::BLACK);
        self.letter(text, bend);
    }

    /// Like [`Sketch::write`], on a black plate so that no walker runs through it.
    pub fn label(&mut self, text: &Text, pose: Pose<TableMm>) {
        self.plate(
            pose,
            [text.width() + 0.7 * text.size, 1.35 * text.size],
            0.4 * text.size,
            palette::BLACK,
        );
        self.write(text, pose);
    }

    pub fn paint(&self, canvas: &mut Canvas) {
        self.paint_shifted(canvas, Transform::identity());
    }

    /// The drawing's pixels, to be laid over many frames.
    pub fn sprite(&self) -> Sprite {
        let reach = |(path, ink, _): &(Path, Ink, Colour)| {
            let edges = path.bounds();
            let margin = if let Ink::Stroke(width) = ink {
                width / 2.0 + 2.0
            } else {
                2.0
            };
            [
                [edges.left() - margin, edges.top() - margin],
                [edges.right() + margin, edges.bottom() + margin],
            ]
        };
        let corners = self
            .marks
            .iter()
            .flat_map(reach)
            .map(|corner| Point::<ProjectorPx>::from(corner.map(f64::from)));
        let size = self.projector.lens.size;
        let screen = Bounds::new(Point::origin(), size.map(f64::from).into());
        let Some(area) = Bounds::from_points(corners)
            .round_out()
            .intersection(&screen)
        else {
            return Sprite::default();
        };
        let mut canvas = Canvas::new(area.size().to_usize().to_array());
        self.paint_shifted(
            &mut canvas,
            Transform::from_translate(-area.min.x as f32, -area.min.y as f32),
        );
        Sprite::cut_from(&canvas, area.min.to_usize().to_array(), size[0] as usize)
    }

    fn paint_shifted(&self, canvas: &mut Canvas, shift: Transform) {
        for (path, ink, colour) in &self.marks {
            match *ink {
                Ink::Fill(rule) => canvas.fill(path, rule, *colour, shift),
                Ink::Stroke(width) => canvas.stroke(path, width, *colour, shift),
            }
        }
    }

    fn pen(&self, width_mm: f64) -> Ink {
        Ink::Stroke((width_mm * self.pixels_per_mm) as f32)
    }

    fn add(&mut self, path: PathBuilder, ink: Ink, colour: Colour) {
        self.marks
            .extend(path.finish().map(|path| (path, ink, colour)));
    }

    fn trace(&self, path: &mut PathBuilder, points: &[Point<TableMm>], closed: bool) {
        let ends = points
            .iter()
            .skip(1)
            .chain(points.first().filter(|_| closed));
        let between = points.iter().zip(ends).flat_map(|(&from, &to)| {
            let parts = (from.distance_to(to) / STRAIGHT_MM).ceil().clamp(1.0, 64.0);
            (1..=parts as u32).map(move |part| from.lerp(to, f64::from(part) / parts))
        });
        let pixels = points
            .first()
            .copied()
            .into_iter()
            .chain(between)
            .map(|point| self.projector.pixel(point, 0.0));
        add_line(path, pixels, closed);
    }

    /// `place` takes millimetres from the text's middle, y up.
    fn letter(&mut self, text: &Text, place: impl Fn(Point<TableMm>) -> Point<TableMm>) {
        let lettering = text.lettering();
        let pixel = |em: tiny_skia::Point| {
            let local = Point::new(
                f64::from(em.x - lettering.width / 2.0),
                -f64::from(em.y) - MIDLINE,
            ) * text.size;
            self.projector.pixel(place(local), 0.0).to_f32()
        };
        let mut path = PathBuilder::new();
        for segment in lettering.path.iter().flat_map(Path::segments) {
            match segment {
                PathSegment::MoveTo(to) => add_line(&mut path, [pixel(to).to_f64()], false),
                PathSegment::LineTo(to) => {
                    let to = pixel(to);
                    path.line_to(to.x, to.y);
                }
                PathSegment::QuadTo(by, to) => {
                    let [by, to] = [by, to].map(pixel);
                    path.quad_to(by.x, by.y, to.x, to.y);
                }
                PathSegment::CubicTo(first, second, to) => {
                    let [first, second, to] = [first, second, to].map(pixel);
                    path.cubic_to(first.x, first.y, second.x, second.y, to.x, to.y);
                }
                PathSegment::Close => path.close(),
            }
        }
        self.add(path, Ink::Fill(FillRule::Winding), text.colour);
    }
}
