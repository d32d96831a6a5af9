//! A picture of what was understood of a drawing.

use anyhow::{Context, Result};
use image::{ImageFormat, RgbaImage};
use tiny_skia::{
    Color, FillRule, LineCap, LineJoin, Paint, Path, PathBuilder, Pixmap, Stroke, StrokeDash,
    Transform,
};

use super::{Draft, Survey};
use crate::geometry::{Bounds, Point, Polygon, SiteM};
use crate::lettering::{self, Weight};
use crate::plans::doors::Door;
use crate::plans::drawing::Figure;
use crate::plans::layers::Part;
use crate::plans::model::Shape;
use crate::render::level_title;
use crate::scene::{ShutWay, Site, Structure};

/// Pixels: the most that the site takes, and the room round it.
const SITE: [f64; 2] = [2200.0, 1500.0];
const MARGIN: f32 = 40.0;
const HEAD: f32 = 130.0;
const FOOT: f32 = 80.0;
const NARROWEST: f32 = 1400.0;

type Rgb = [u8; 3];
const INK: Rgb = [34, 40, 49];
const FLOOR: Rgb = [247, 244, 237];
const VOID: Rgb = [205, 212, 220];
const LEFT_OUT: Rgb = [196, 192, 184];
const WINDOW: Rgb = [20, 130, 220];
const DOOR: Rgb = [20, 160, 90];
const OUTER_DOOR: Rgb = [235, 125, 0];
const STAIR: Rgb = [135, 80, 200];
const FAULT: Rgb = [215, 30, 60];

struct Canvas {
    pixmap: Pixmap,
    /// Round all the levels, and round one in its own coordinates.
    bounds: Bounds<SiteM>,
    building: Bounds<SiteM>,
    pixels_per_m: f64,
}

pub fn of_draft(draft: &Draft) -> Result<Vec<u8>> {
    let (site, drawing) = (&draft.scene, &draft.drawing);
    let mut canvas = Canvas::of(site, &draft.account[0])?;
    let sheet = &site.levels.sheet;
    for level in &draft.keys.levels {
        let (storey, id) = level
            .storey
            .as_ref()
            .map_or((0, sheet.first), |(index, name, _)| {
                (*index, site.levels.named(name).unwrap_or_default())
            });
        let figures = drawing
            .layers
            .values()
            .flat_map(|layer| &layer.figures)
            .filter(|figure| usize::from(figure.storey) == storey);
        let lines = figures
            .flat_map(Figure::segments)
            .map(|ends| ends.map(|end| end * draft.keys.metres));
        let within = lines.filter(|ends| {
            ends.iter()
                .all(|&end| sheet.building.is_empty() || sheet.building.contains_inclusive(end))
        });
        canvas.lines(
            within.map(|ends| ends.map(|end| end + sheet.offset(id))),
            LEFT_OUT,
            1.0,
            false,
        );
    }
    canvas.draw_site(site);
    for way in draft.ways.iter().filter(|way| way.flaw.is_some()) {
        let level = way
            .connection
            .storeys
            .first()
            .and_then(|&storey| site.levels.named(draft.keys.level_of(storey)?));
        let path = match &way.connection.shape {
            Shape::Flight { path, .. } => path,
            Shape::Lift(shaft) => &shaft.corners,
        };
        let offset = sheet.offset(level.unwrap_or(sheet.first));
        canvas.lines(
            path.array_windows()
                .map(|ends: &[_; 2]| ends.map(|end| end + offset)),
            STAIR,
            3.0,
            true,
        );
    }
    canvas.finish_with(&draft.survey)
}

/// As it is after the user's corrections.
pub fn of_site(site: &Site) -> Result<Vec<u8>> {
    let mut canvas = Canvas::of(site, &site.source)?;
    canvas.draw_site(site);
    canvas.finish_with(&Survey::of(site))
}

pub fn of_shut_way(shut: &ShutWay) -> Result<Vec<u8>> {
    let mut canvas = Canvas::of(
        &shut.site,
        &format!("The way is shut at {}", shut.site.levels.describe(shut.at)),
    )?;
    canvas.draw_site(&shut.site);
    let path: Vec<_> = shut.path.iter().step_by(4).copied().collect();
    canvas.lines(path.array_windows().copied(), OUTER_DOOR, 3.0, false);
    let ring = Polygon::circle(shut.at, 0.4 + 25.0 / canvas.pixels_per_m, 48);
    canvas.lines(ring.edges().map(<[_; 2]>::from), FAULT, 5.0, false);
    canvas.finish(&[
        (INK, "wall"),
        (WINDOW, "window"),
        (DOOR, "door"),
        (OUTER_DOOR, "the way that is least shut"),
        (FAULT, "shut here"),
    ])
}

fn paint([red, green, blue]: Rgb) -> Paint<'static> {
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, 255);
    paint
}

impl Canvas {
    /// With its title and its floors.
    fn of(site: &Site, title: &str) -> Result<Self> {
        let bounds = site
            .drawn_bounds(false)
            .or(site.floor.as_ref().map(Polygon::bounds))
            .unwrap_or_default();
        let pixels_per_m = (SITE[0] / bounds.width()).min(SITE[1] / bounds.height());
        let size = (bounds.size() * pixels_per_m).to_f32();
        let pixmap = Pixmap::new(
            (size.width + 2.0 * MARGIN).max(NARROWEST) as u32,
            (size.height + HEAD + FOOT) as u32,
        );
        let mut canvas = Self {
            pixmap: pixmap.context("The site has no size")?,
            bounds,
            building: site.drawn_bounds(true).unwrap_or_default(),
            pixels_per_m,
        };
        canvas.pixmap.fill(Color::WHITE);
        let room = (canvas.pixmap.width() as f32 - 2.0 * MARGIN)
            / lettering::outline(title, Weight::Bold).width;
        canvas.write(title, [MARGIN, 56.0], room.min(26.0), Weight::Bold, INK);
        site.floors()
            .for_each(|floor| canvas.fill([floor].into_iter(), FLOOR));
        site.voids
            .iter()
            .for_each(|void| canvas.fill(void.rings(), VOID));
        for (id, level) in site.levels.iter().filter(|_| site.levels.are_several()) {
            let panel = site
                .levels
                .sheet
                .building
                .translate(site.levels.sheet.offset(id));
            let [x, y] = canvas.pixel(Point::new(panel.min.x, panel.max.y));
            canvas.write(
                &level_title(&level.name, level.elevation_m),
                [x + 50.0, y - 8.0],
                22.0,
                Weight::Bold,
                STAIR,
            );
        }
        Ok(canvas)
    }

    fn draw_site(&mut self, site: &Site) {
        site.floors()
            .for_each(|floor| self.lines(floor.edges().map(<[_; 2]>::from), INK, 1.0, false));
        for wall in &site.obstacles {
            self.fill(wall.rings(), INK);
            self.lines(
                wall.rings().flat_map(Polygon::edges).map(<[_; 2]>::from),
                INK,
                1.2,
                false,
            );
        }
        for plan in &site.plans {
            let placed = |ends: [Point<SiteM>; 2]| {
                ends.map(|end| end + site.levels.sheet.offset(plan.level))
            };
            let windows = plan
                .building
                .solids
                .iter()
                .filter(|it| it.part == Part::Windows);
            self.lines(
                windows.flat_map(|it| it.figure.segments()).map(placed),
                WINDOW,
                2.2,
                false,
            );
            for cut in plan.building.doors.iter().filter_map(Door::cut) {
                self.fill(
                    [&cut.map(|corner| corner + site.levels.sheet.offset(plan.level))].into_iter(),
                    FLOOR,
                );
            }
            self.lines(
                plan.building.doors.iter().map(|door| placed(door.line)),
                DOOR,
                5.0,
                false,
            );
        }
        for connector in site
            .connectors
            .iter()
            .filter(|connector| connector.location.piece().is_none())
        {
            let marks = match &connector.structure {
                Structure::Flight(flight, _) => flight.treads([0.0, flight.length_m()], 0.3),
                Structure::Lift(lift) => lift.cross(),
            };
            let lines: Vec<_> = connector
                .outline()
                .edges()
                .map(<[_; 2]>::from)
                .chain(marks)
                .collect();
            for &level in &connector.levels {
                self.lines(
                    lines
                        .iter()
                        .map(|ends| ends.map(|end| end + site.levels.sheet.offset(level))),
                    STAIR,
                    1.6,
                    false,
                );
            }
        }
    }

    fn pixel(&self, at: Point<SiteM>) -> [f32; 2] {
        let left = (f64::from(self.pixmap.width()) - self.bounds.width() * self.pixels_per_m) / 2.0;
        [
            left + (at.x - self.bounds.min.x) * self.pixels_per_m,
            f64::from(HEAD) + (self.bounds.max.y - at.y) * self.pixels_per_m,
        ]
        .map(|pixels| pixels as f32)
    }

    fn path<Line: IntoIterator<Item = Point<SiteM>>>(
        &self,
        lines: impl Iterator<Item = Line>,
    ) -> Option<Path> {
        let mut path = PathBuilder::new();
        for (index, at) in lines.flat_map(|line| line.into_iter().enumerate()) {
            let [x, y] = self.pixel(at);
            if index == 0 {
                path.move_to(x, y)
            } else {
                path.line_to(x, y)
            }
        }
        path.finish()
    }

    fn fill<'a>(&mut self, rings: impl Iterator<Item = &'a Polygon<SiteM>>, colour: Rgb) {
        if let Some(path) = self.path(rings.map(|ring| ring.corners.iter().copied())) {
            self.pixmap.fill_path(
                &path,
                &paint(colour),
                FillRule::EvenOdd,
                Transform::identity(),
                None,
            );
        }
    }

    fn lines(
        &mut self,
        lines: impl Iterator<Item = [Point<SiteM>; 2]>,
        colour: Rgb,
        width: f32,
        is_dashed: bool,
    ) {
        let dash = StrokeDash::new(vec![8.0, 6.0], 0.0).filter(|_| is_dashed);
        let pen = Stroke {
            width,
            dash,
            line_cap: LineCap::Butt,
            line_join: LineJoin::Round,
            ..Stroke::default()
        };
        let near = self.bounds.inflate(2.0, 2.0);
        // One path of very many lines is slow to fill.
        for some in lines
            .filter(|ends| ends.iter().all(|&end| near.contains(end)))
            .collect::<Vec<_>>()
            .chunks(64)
        {
            if let Some(path) = self.path(some.iter().copied()) {
                self.pixmap
                    .stroke_path(&path, &paint(colour), &pen, Transform::identity(), None);
            }
        }
    }

    /// From the start of its baseline. Gives its width.
    fn write(
        &mut self,
        text: &str,
        [x, y]: [f32; 2],
        size: f32,
        weight: Weight,
        colour: Rgb,
    ) -> f32 {
        let lettering = lettering::outline(text, weight);
        if let Some(path) = &lettering.path {
            self.pixmap.fill_path(
                path,
                &paint(colour),
                FillRule::Winding,
                Transform::from_row(size, 0.0, 0.0, size, x, y),
                None,
            );
        }
        lettering.width * size
    }

    fn badge(&mut self, at: Point<SiteM>, text: &str, colour: Rgb) {
        self.fill(
            [&Polygon::circle(at, 14.0 / self.pixels_per_m, 24)].into_iter(),
            colour,
        );
        let ([x, y], width) = (
            self.pixel(at),
            16.0 * lettering::outline(text, Weight::Bold).width,
        );
        self.write(
            text,
            [x - width / 2.0, y + 6.0],
            16.0,
            Weight::Bold,
            [255; 3],
        );
    }

    fn bar(&mut self, [x, y, width, height]: [f32; 4], colour: Rgb) {
        if let Some(bar) = tiny_skia::Rect::from_xywh(x, y, width, height) {
            self.pixmap
                .fill_rect(bar, &paint(colour), Transform::identity(), None);
        }
    }

    fn finish_with(mut self, survey: &Survey) -> Result<Vec<u8>> {
        for (door, number) in survey.outer_doors.iter().zip(1..) {
            self.lines([door.line].into_iter(), OUTER_DOOR, 7.0, false);
            self.badge(
                door.sides(0.3 + 20.0 / self.pixels_per_m)[1],
                &number.to_string(),
                OUTER_DOOR,
            );
        }
        survey
            .sealed_rooms
            .iter()
            .for_each(|&at| self.badge(at, "?", FAULT));
        self.finish(&[
            (INK, "wall"),
            (WINDOW, "window"),
            (DOOR, "door"),
            (OUTER_DOOR, "outer door"),
            (STAIR, "stair or lift"),
            (FAULT, "no way in"),
            (LEFT_OUT, "left out"),
        ])
    }

    /// With a legend, and the site's coordinates along two edges. As a PNG file.
    fn finish(mut self, legend: &[(Rgb, &str)]) -> Result<Vec<u8>> {
        let mut x = MARGIN;
        for &(colour, name) in legend {
            self.bar([x, 78.0, 26.0, 10.0], colour);
            x += 62.0 + self.write(name, [x + 34.0, 89.0], 19.0, Weight::Regular, INK);
        }
        let steps = [1.0, 2.0, 5.0, 10.0, 20.0, 50.0, 100.0, 200.0, 500.0];
        let step_m = steps
            .into_iter()
            .find(|step_m| step_m * self.pixels_per_m > 130.0)
            .unwrap_or(1000.0);
        let marks = |from: f64, to: f64| {
            ((from / step_m).ceil() as i64..=(to / step_m).floor() as i64)
                .map(move |mark| mark as f64 * step_m)
        };
        // Along the lowest level, as the others lie beside it.
        let (Bounds { min, max }, shift) = (self.building, self.bounds.min - self.building.min);
        for east in marks(min.x, max.x) {
            let [x, y] = self.pixel(Point::new(east, min.y) + shift);
            self.bar([x - 1.0, y, 2.0, 12.0], INK);
            self.write(
                &format!("{east} m"),
                [x - 6.0, y + 32.0],
                17.0,
                Weight::Regular,
                INK,
            );
        }
        for north in marks(min.y, max.y) {
            let [x, y] = self.pixel(Point::new(min.x, north) + shift);
            self.bar([x - 12.0, y - 1.0, 12.0, 2.0], INK);
            self.write(
                &north.to_string(),
                [x + 4.0, y + 6.0],
                17.0,
                Weight::Regular,
                INK,
            );
        }
        let picture = RgbaImage::from_raw(
            self.pixmap.width(),
            self.pixmap.height(),
            self.pixmap.take(),
        )
        .context("The picture has no size")?;
        let mut file = std::io::Cursor::new(Vec::new());
        picture.write_to(&mut file, ImageFormat::Png)?;
        Ok(file.into_inner())
    }
}
