//! What the projector shows during a calibration, and the check picture that ends it.

use std::f64::consts::PI;

use anyhow::Result;
use tiny_skia::Transform;

use crate::calibration::{Calibration, Prompt, TAG_CELLS, Tag, View, WantedView, target};
use crate::detection::Dictionary;
use crate::geometry::{Bounds, Point, Polygon, Pose, ProjectorPx, TableMm, Vector};
use crate::render::{Canvas, Colour, Sketch, Text, palette, wrap};

const INK: Colour = Colour([10, 30, 70]);
const DONE: Colour = palette::GOOD;

pub struct PromptPainter {
    dictionary: Dictionary,
    size: [usize; 2],
    canvas: Canvas,
    shown: Option<Prompt>,
}

impl PromptPainter {
    pub fn new(size: [u32; 2]) -> Result<Self> {
        Ok(Self {
            dictionary: Dictionary::named(target::DICTIONARY)?,
            size: size.map(|pixels| pixels as usize),
            canvas: Canvas::default(),
            shown: None,
        })
    }

    pub fn draw(&mut self, prompt: &Prompt) -> &Canvas {
        if self.shown.as_ref() != Some(prompt) {
            self.shown = Some(prompt.clone());
            let ground = Colour::grey(prompt.grey);
            self.canvas.clear(self.size, ground);
            if let Some(wish) = prompt.wish {
                self.draw_guidance(prompt, wish);
            }
            if let Some(zone) = prompt.keep_clear {
                self.canvas
                    .fill_polygon(&Polygon::rectangle(zone).corners, ground);
            }
            for tag in &prompt.tags {
                self.draw_tag(tag, ground, prompt.mirror_tags);
            }
            if prompt.wish.is_none() && !prompt.measuring {
                self.draw_card(
                    prompt,
                    self.screen().center(),
                    "Clear the table",
                    "and stand back for a moment.",
                );
            }
        }
        &self.canvas
    }

    fn screen(&self) -> Bounds<ProjectorPx> {
        Bounds::from_size(self.size.map(|pixels| pixels as f64).into())
    }

    fn unit(&self) -> f64 {
        self.screen().area().sqrt() / 144.0
    }

    fn draw_tag(&mut self, tag: &Tag, ground: Colour, mirrored: bool) {
        let (cell, [left, top]) = (tag.cell_px as usize, tag.corner.map(|at| at as usize));
        self.canvas.fill_box(
            [left - cell, top - cell],
            [(TAG_CELLS as usize + 2) * cell; 2],
            ground,
        );
        for (x, y, _) in self
            .dictionary
            .picture(tag.id)
            .enumerate_pixels()
            .filter(|(_, _, level)| level[0] < 128)
        {
            let x = if mirrored { TAG_CELLS - 1 - x } else { x };
            self.canvas.fill_box(
                [left + x as usize * cell, top + y as usize * cell],
                [cell; 2],
                palette::BLACK,
            );
        }
    }

    fn draw_guidance(&mut self, prompt: &Prompt, wish: WantedView) {
        let (unit, screen) = (self.unit(), self.screen());
        let (place, heading, detail) = match wish {
            WantedView::LayFlat(place) => (
                place,
                "Lay the sheet on the ring",
                "Flat, with its print towards the camera.",
            ),
            WantedView::HoldTilted(place) => (
                place,
                "Hold it above the ring",
                "About 20 cm up, tilted by 30°, another way each time.",
            ),
        };
        let ring = |radius: f64| Polygon::circle(place, radius * unit, 64).corners;
        self.canvas
            .stroke_polygon(&ring(7.0), 0.6 * unit as f32, INK);
        self.canvas.fill_polygon(&ring(1.2), INK);
        let busy = [Some(place), prompt.keep_clear.map(|zone| zone.center())];
        let room = |at: &Point<ProjectorPx>| {
            busy.iter()
                .flatten()
                .map(|other| other.distance_to(*at) as u32)
                .min()
        };
        let places = [
            [0.5, 0.5],
            [0.23, 0.2],
            [0.77, 0.2],
            [0.23, 0.8],
            [0.77, 0.8],
        ]
        .map(|[x, y]| Point::new(x * screen.width(), y * screen.height()));
        let card = places.into_iter().max_by_key(room).unwrap_or_default();
        if prompt.measuring {
            self.draw_card(prompt, card, "Hold still", "");
        } else {
            self.draw_card(prompt, card, heading, prompt.remark.unwrap_or(detail));
        }
    }

    /// The same words towards both long sides, with the progress between them.
    fn draw_card(
        &mut self,
        prompt: &Prompt,
        centre: Point<ProjectorPx>,
        heading: &str,
        detail: &str,
    ) {
        let (unit, (done, wanted)) = (self.unit(), prompt.progress);
        let ink = if prompt.grey < 100 {
            palette::TEXT
        } else {
            INK
        };
        let mut lines = vec![Text::bold(heading, 3.8 * unit, ink)];
        lines.extend(wrap(&Text::plain(detail, 2.3 * unit, ink), 72.0 * unit));
        if wanted == 0 {
            let plate = Bounds::new(centre, centre).inflate(23.0 * unit, 13.0 * unit);
            self.canvas.fill_polygon(
                &Polygon::rectangle(plate).corners,
                Colour::grey(prompt.grey),
            );
        }
        for step in 0..wanted {
            let dot = Polygon::circle(
                centre + Vector::new((step as f64 - (wanted - 1) as f64 / 2.0) * 4.5 * unit, 0.0),
                1.3 * unit,
                32,
            )
            .corners;
            self.canvas.fill_polygon(
                &dot,
                if step < done {
                    INK
                } else {
                    Colour::grey(prompt.grey)
                },
            );
            self.canvas.stroke_polygon(&dot, 0.3 * unit as f32, INK);
        }
        for side in [1.0, -1.0] {
            let frame = Transform::from_row(
                if prompt.mirror_text { -side } else { side },
                0.0,
                0.0,
                side,
                centre.x as f32,
                centre.y as f32,
            );
            let mut baseline = if wanted == 0 { 0.5 } else { 2.0 } * unit;
            for line in &lines {
                baseline += 1.45 * line.size;
                self.canvas.write(
                    line,
                    frame.pre_translate(-line.width() as f32 / 2.0, baseline as f32),
                );
            }
        }
    }
}

/// A grid of true 100 mm squares, the error, and a frame round the sheet if it lies on the table.
pub fn draw_check(canvas: &mut Canvas, calibration: &Calibration, sheet: &View) {
    let mut sketch = Sketch::new(&calibration.projector);
    let area = calibration.projector.inner_bounds();
    let lines = |length: f64| {
        (-20..=20)
            .map(|k| f64::from(k) * 100.0)
            .filter(move |offset| offset.abs() < length / 2.0)
    };
    let middle = area.center();
    for x in lines(area.width()).map(|offset| middle.x + offset) {
        sketch.line(
            &[Point::new(x, area.min.y), Point::new(x, area.max.y)],
            0.8,
            palette::WALL,
        );
    }
    for y in lines(area.height()).map(|offset| middle.y + offset) {
        sketch.line(
            &[Point::new(area.min.x, y), Point::new(area.max.x, y)],
            0.8,
            palette::WALL,
        );
    }
    let size = area.width() / 55.0;
    for side in [0.0, PI].map(|angle| Pose {
        centre: middle,
        angle,
    }) {
        let line = |down: f64| Pose {
            centre: side.place(Point::new(0.0, -area.height() / 2.0 + down * size)),
            ..side
        };
        sketch.label(
            &Text::bold(
                format!("Calibrated: error {:.1} mm", calibration.error_mm),
                1.4 * size,
                DONE,
            ),
            line(4.6),
        );
        sketch.label(
            &Text::plain(
                "The squares are 100 mm. Lay the sheet down: the green frame hugs its markers.",
                0.8 * size,
                palette::TEXT,
            ),
            line(2.6),
        );
    }
    let corners: Vec<(Point<TableMm>, _)> = sheet
        .corners
        .iter()
        .map(|corner| {
            (
                corner.printed,
                calibration.camera.on_table(corner.seen, 0.0),
            )
        })
        .collect();
    if sheet.marker_count() >= 6 {
        let flip = if calibration.camera.is_below() {
            -1.0
        } else {
            1.0
        };
        let pose = Pose::fit(
            &corners
                .iter()
                .map(|&(printed, seen)| (Point::new(flip * printed.x, printed.y), seen))
                .collect::<Vec<_>>(),
        );
        let frame = Polygon::rectangle(target::extent().inflate(5.0, 5.0))
            .map(|corner| pose.place(corner))
            .into();
        sketch.fill(&frame, Colour::grey(90));
        sketch.outline(&frame, 1.5, DONE);
    }
    canvas.clear(
        calibration
            .projector
            .lens
            .size
            .map(|pixels| pixels as usize),
        palette::BLACK,
    );
    sketch.paint(canvas);
}
