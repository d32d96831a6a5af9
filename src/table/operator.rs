//! The operator's window: what the camera sees, how fast things run, and what is wrong.

use std::time::{Duration, Instant};

use anyhow::Result;
use tiny_skia::Transform;

use super::publishing::TrackedFrame;
use super::{Meters, Screen, WindowScreen};
use crate::crowd::Snapshot;
use crate::display::{Key, Window};
use crate::geometry::{CameraPx, Point, Vector};
use crate::render::{Canvas, Colour, Text, palette, wrap};
use crate::scene::Scene;

const SIZE: [usize; 2] = [1180, 720];
const PICTURE: [usize; 2] = [960, 540];
/// Seldom enough to cost the projector nothing.
const REFRESH: Duration = Duration::from_millis(125);
const READ: Colour = palette::GOOD;

pub struct Operator {
    screen: WindowScreen,
    canvas: Canvas,
    due: Instant,
}

impl Operator {
    pub fn open() -> Result<Self> {
        Ok(Self {
            screen: WindowScreen::new(Window::titled("crowdtable operator", SIZE)?),
            canvas: Canvas::default(),
            due: Instant::now(),
        })
    }

    pub fn keys(&mut self) -> Option<Vec<Key>> {
        self.screen.keys()
    }

    pub fn update(
        &mut self,
        scene: &Scene,
        tracked: &TrackedFrame,
        crowd: &Snapshot,
        meters: &Meters,
        warnings: &[String],
    ) -> Result<()> {
        if Instant::now() < self.due {
            return Ok(());
        }
        self.due = Instant::now() + REFRESH;
        self.canvas.clear(SIZE, Colour([18, 20, 26]));
        self.draw_camera(scene, tracked);
        self.draw_figures(tracked, crowd, meters);
        self.draw_stages(meters);
        let all_well = warnings
            .is_empty()
            .then(|| Text::plain("No warnings.", 14.0, palette::QUIET));
        let lines = warnings
            .iter()
            .flat_map(|warning| wrap(&Text::plain(warning, 14.0, palette::WARNING), 920.0));
        for (row, line) in (0u8..5).zip(lines.chain(all_well)) {
            self.canvas.write(
                &line,
                Transform::from_translate(20.0, 630.0 + 19.0 * f32::from(row)),
            );
        }
        self.screen.show(&self.canvas)
    }

    fn draw_camera(&mut self, scene: &Scene, tracked: &TrackedFrame) {
        let (Some((frame, markers)), Some(calibration)) =
            (tracked.picture.as_deref(), &tracked.calibration)
        else {
            return;
        };
        let (corner, scale) = self.canvas.show_grey(frame, PICTURE, 256);
        let shown =
            |pixel: Point<CameraPx>| pixel * scale + Vector::from(corner.map(|at| at as f64));
        for marker in markers {
            self.canvas
                .stroke_polygon(&marker.corners.map(shown), 2.0, READ);
            if let Some(confidence) = marker.confidence {
                let at = shown(marker.centre()).to_f32();
                let text = Text::bold(format!("{confidence:.2}"), 11.0, READ);
                let left = at.x - text.width() as f32 / 2.0;
                self.canvas.fill_box(
                    [left as usize, (at.y - 7.0) as usize],
                    [text.width() as usize + 1, 14],
                    palette::BLACK,
                );
                self.canvas
                    .write(&text, Transform::from_translate(left, at.y + 4.0));
            }
        }
        for model in &tracked.pieces {
            let piece = &scene.pieces[model.piece];
            let colour = if model.covered {
                palette::WARNING
            } else {
                READ
            };
            let foot = piece
                .shape
                .outline
                .map(|corner| shown(calibration.camera.pixel(model.pose.place(corner), 0.0)));
            self.canvas.stroke_polygon(&foot.corners, 1.0, colour);
            let name = Text::bold(
                format!(
                    "{}{}",
                    piece.name,
                    match (model.is_lifted(), model.covered) {
                        (true, _) => " (lifted)",
                        (_, true) => " (covered)",
                        _ => "",
                    }
                ),
                12.0,
                colour,
            );
            let at = Point::<CameraPx>::new(
                foot.bounds().center().x - name.width() / 2.0,
                foot.bounds().min.y - 6.0,
            );
            self.canvas.fill_box(
                [at.x as usize, (at.y - 12.0) as usize],
                [name.width() as usize + 1, 16],
                palette::BLACK,
            );
            self.canvas
                .write(&name, Transform::from_translate(at.x as f32, at.y as f32));
        }
    }

    /// In a column beside the camera's picture, each with a bar.
    fn draw_stages(&mut self, meters: &Meters) {
        let (left, right, mut y) = (PICTURE[0] as f32 + 20.0, SIZE[0] as f32 - 20.0, 30.0);
        for (whole, stages) in meters.stages() {
            let times: Vec<_> = stages.means_ms().collect();
            let total: f64 = times.iter().map(|(_, ms)| ms).sum();
            let title = (
                Text::bold(whole, 14.0, palette::TEXT),
                Text::bold(format!("{total:.2} ms"), 14.0, palette::TEXT),
                0.0,
            );
            let plain = |words: String| Text::plain(words, 13.0, palette::QUIET);
            let rows = times.iter().map(|&(name, ms)| {
                (
                    plain(name.to_owned()),
                    plain(format!("{ms:.2}")),
                    ms / total,
                )
            });
            for (name, time, share) in [title].into_iter().chain(rows) {
                let bar = [(share * f64::from(right - left)) as usize, 2];
                self.canvas
                    .fill_box([left as usize, y as usize + 4], bar, READ);
                self.canvas.write(&name, Transform::from_translate(left, y));
                self.canvas.write(
                    &time,
                    Transform::from_translate(right - time.width() as f32, y),
                );
                y += 22.0;
            }
            y += 14.0;
        }
    }

    fn draw_figures(&mut self, tracked: &TrackedFrame, crowd: &Snapshot, meters: &Meters) {
        let lately = Duration::from_secs(2);
        let figures = [
            (
                format!("{:.0} /s", meters.detection.per_second(lately)),
                format!("camera; {} corrupt", tracked.status.corrupt),
            ),
            (
                format!("{:.0} /s", meters.drawing.per_second(lately)),
                "projector".to_owned(),
            ),
            (
                format!("{:.1} ms", meters.detection.ms(0.5)),
                format!("to find {} models", tracked.pieces.len()),
            ),
            (
                format!("{:.1} ms", meters.drawing.ms(0.5)),
                format!("to draw {} walkers", crowd.counts.walking),
            ),
            (
                format!("{:.0} ms", meters.delay.ms(0.99)),
                "frame to picture, 99 %".to_owned(),
            ),
        ];
        for (column, (figure, caption)) in (0u8..).zip(figures) {
            let x = 20.0 + 188.0 * f32::from(column);
            self.canvas.write(
                &Text::bold(figure, 24.0, palette::TEXT),
                Transform::from_translate(x, 577.0),
            );
            self.canvas.write(
                &Text::plain(caption, 13.0, palette::QUIET),
                Transform::from_translate(x, 598.0),
            );
        }
    }
}
