//! Tries the loop from projector to camera, and says what to change. It keeps no clock of its own.

mod plain_light;

use anyhow::Result;
use image::{GrayImage, imageops};

use super::tags::{TAG_CELLS, Tag, TagPool};
use super::{Prompt, target};
use crate::camera::Finding;
use crate::detection::{Detector, Marker};
use crate::geometry::{Bounds, CameraPx, Point, Polygon, ProjectorPx, median};
use plain_light::PlainLight;

/// Of the fields of tags, as multiples of the finest that fill the picture.
const CELLS: [f64; 6] = [2.2, 1.5, 1.0, 0.75, 0.55, 0.4];
const GREYS: [u8; 2] = [170, 0];
const PLAIN_S: f64 = 1.2;
/// White over black, in light. Below this the walkers are pale.
const LEAST_CONTRAST: f64 = 2.5;
const MOST_DELAY_S: f64 = 0.25;

pub struct Rehearsal {
    detector: Detector,
    pool: TagPool,
    picture: Bounds<ProjectorPx>,
    tags: Vec<Tag>,
    since_s: Option<f64>,
    /// For each field so far, its best frame.
    fields: Vec<Field>,
    plains: Vec<PlainLight>,
    step: usize,
    /// Whether the projected tags are read only in the frames' mirror image.
    mirrored: bool,
}

/// The tags that one frame showed.
#[derive(Default)]
struct Field {
    read: Vec<(Tag, Marker)>,
    /// Of those that were shown where the camera looks.
    share: f64,
    contrast: Option<f64>,
}

impl Rehearsal {
    pub fn new(projector_size: [u32; 2]) -> Result<Self> {
        let mut rehearsal = Self {
            detector: target::detector()?,
            pool: TagPool::new(projector_size),
            picture: Bounds::from_size(projector_size.map(f64::from).into()),
            tags: Vec::new(),
            since_s: None,
            fields: Vec::new(),
            plains: Vec::new(),
            step: 0,
            mirrored: false,
        };
        rehearsal.begin_step();
        Ok(rehearsal)
    }

    /// About as bright as the fields, for the exposure to be set by.
    pub fn warm_up() -> Prompt {
        Prompt {
            grey: 210,
            measuring: true,
            ..Prompt::default()
        }
    }

    /// `None` when it is over.
    pub fn prompt(&self) -> Option<Prompt> {
        let grey = self
            .step
            .checked_sub(CELLS.len())
            .map_or(Some(&255), |plain| GREYS.get(plain))?;
        Some(Prompt {
            grey: *grey,
            tags: self.tags.clone(),
            ..Self::warm_up()
        })
    }

    pub fn note_shown(&mut self, time_s: f64) {
        self.pool.note_shown(time_s);
        self.since_s.get_or_insert(time_s);
    }

    pub fn see(&mut self, frame: &GrayImage, time_s: f64) {
        self.note_shown(time_s);
        let late_s = time_s - self.since_s.unwrap_or(time_s) - self.pool.patience_s();
        let is_field = self.step < CELLS.len();
        if is_field {
            self.read_field(frame, time_s);
        } else if late_s > 0.0 {
            self.plains[self.step - CELLS.len()].add(frame);
        }
        if late_s > if is_field { 0.0 } else { PLAIN_S } {
            self.step += 1;
            self.begin_step();
        }
    }

    fn begin_step(&mut self) {
        (self.since_s, self.tags) = (None, Vec::new());
        let Some(&coarseness) = CELLS.get(self.step) else {
            let seen = self.fields.iter().flat_map(|field| &field.read);
            let lit = Polygon::convex_hull(seen.map(|(_, marker)| marker.centre()));
            return self.plains.push(PlainLight::within(lit, self.mirrored));
        };
        let spare = self.picture.size() * (1.0 - coarseness).max(0.0) / 2.0;
        let middle = self.picture.inflate(-spare.width, -spare.height);
        let cell_px = (f64::from(self.pool.finest_cell()) * coarseness)
            .round()
            .max(1.0) as u32;
        self.tags = self.pool.field(cell_px, |centre| middle.contains(centre));
        self.fields.push(Field::default());
    }

    fn read_field(&mut self, frame: &GrayImage, time_s: f64) {
        let mut field = self.field_in(frame, self.mirrored);
        if self
            .fields
            .iter()
            .chain([&field])
            .all(|field| field.read.len() < 8)
        {
            let mirrored = self.field_in(frame, !self.mirrored);
            if mirrored.read.len() >= 8 {
                (field, self.mirrored) = (mirrored, !self.mirrored);
            }
        }
        let markers: Vec<_> = field.read.iter().map(|&(_, marker)| marker).collect();
        self.pool.note_seen(&markers, time_s);
        if field.read.len() >= self.fields[self.step].read.len().max(4) {
            self.fields[self.step] = field;
        }
    }

    fn field_in(&mut self, frame: &GrayImage, mirrored: bool) -> Field {
        let flipped = mirrored.then(|| imageops::flip_horizontal(frame));
        let frame = flipped.as_ref().unwrap_or(frame);
        let showing = |marker: &Marker| {
            Some((
                self.pool
                    .tag_of(marker)
                    .filter(|tag| self.tags.contains(tag))?,
                *marker,
            ))
        };
        let read: Vec<_> = self
            .detector
            .detect(frame)
            .iter()
            .filter_map(showing)
            .collect();
        let ever = self
            .fields
            .iter()
            .flat_map(|field| &field.read)
            .chain(&read);
        let in_view = Bounds::from_points(ever.map(|(tag, _)| tag.centre())).inflate(1.0, 1.0);
        let shown = self
            .tags
            .iter()
            .filter(|tag| in_view.contains(tag.centre()));
        Field {
            share: read.len() as f64 / shown.count().max(1) as f64,
            contrast: median(
                read.iter()
                    .filter_map(|(_, marker)| contrast_of(frame, marker)),
            ),
            read,
        }
    }

    /// `marker_cells` are those across the scene's markers; `pixels_per_mm` is known if one of them is in view.
    pub fn findings(&self, marker_cells: usize, pixels_per_mm: Option<f64>) -> Vec<Finding> {
        let (Some(contrast), Some(delay_s)) = (
            self.fields.iter().find_map(|field| field.contrast),
            self.pool.delay_s(),
        ) else {
            return vec![Finding::poor(
                "Contrast: the camera cannot read the projected picture; point both at the table, focus them, dim the room, and check --monitor.",
            )];
        };
        let mut findings = vec![match contrast {
            LEAST_CONTRAST.. => Finding::good(format!(
                "Contrast: projected white is {contrast:.1} times as bright as black."
            )),
            _ => Finding::poor(format!(
                "Contrast: projected white is only {contrast:.1} times as bright as black, and the walkers need {LEAST_CONTRAST}; draw the blinds, dim the lamps, or lower the projector."
            )),
        }];
        if let [grey, black, ..] = &self.plains[..] {
            findings.extend([grey.glare(black), grey.flicker(black)]);
        }
        let delay = format!(
            "Delay: the camera sees a picture {:.0} ms after it is drawn",
            1000.0 * delay_s
        );
        findings.push(match delay_s {
            ..MOST_DELAY_S => Finding::good(format!("{delay}.")),
            _ => Finding::poor(format!("{delay}, so outlines trail their models; choose the projector's game or fast mode, switch off its keystone, and use a USB camera.")),
        });
        findings.extend(self.smallest_marker(marker_cells, pixels_per_mm));
        findings
    }

    fn smallest_marker(&self, marker_cells: usize, pixels_per_mm: Option<f64>) -> Option<Finding> {
        /// For a marker that is moving, or in a hand's shadow.
        const ROOM_TO_SPARE: f64 = 1.5;
        let best = self
            .fields
            .iter()
            .map(|field| field.share)
            .fold(0.0, f64::max);
        let finest = self.fields.iter().rfind(|field| field.share > 0.8 * best)?;
        let side = |marker: &Marker| {
            marker.corners[0].distance_to(marker.corners[2]) / std::f64::consts::SQRT_2
        };
        let tag_px = median(finest.read.iter().map(|(_, marker)| side(marker)))?;
        let cell_px = tag_px / f64::from(TAG_CELLS);
        let needed_px = (ROOM_TO_SPARE * cell_px).max(4.0) * marker_cells as f64;
        let picture_px = self.picture.width() * cell_px / f64::from(finest.read[0].0.cell_px);
        let share = needed_px / picture_px;
        let size = match pixels_per_mm {
            Some(scale) => format!("{} mm", (needed_px / scale).ceil()),
            None => format!(
                "{} mm for each metre of the picture's width",
                (1000.0 * share).ceil()
            ),
        };
        let facts = format!("Smallest marker: {needed_px:.0} camera pixels, which is {size}");
        Some(match share {
            ..0.04 => Finding::good(format!("{facts}.")),
            _ => Finding::poor(format!(
                "{facts}; for smaller ones, focus the camera, lower it, or dim the room."
            )),
        })
    }
}

/// The light on a tag's white margin over that on its black border.
fn contrast_of(frame: &GrayImage, marker: &Marker) -> Option<f64> {
    const GAMMA: f64 = 2.2;
    let [a, b, c, d] = marker.corners;
    let level = |inset_cells: f64| {
        let share = 1.0 - 2.0 * inset_cells / f64::from(TAG_CELLS);
        let middles = [(a, b), (b, c), (c, d), (d, a)]
            .map(|(from, to)| marker.centre().lerp(from.lerp(to, 0.5), share));
        let level = |at: &Point<CameraPx>| {
            frame.get_pixel_checked(at.x.round() as u32, at.y.round() as u32)
        };
        median(
            middles
                .iter()
                .filter_map(level)
                .map(|pixel| f64::from(pixel[0]) + 1.0),
        )
    };
    Some((level(-1.0)? / level(0.5)?).powf(GAMMA))
}
