//! One measuring of one block: which stripes to show when, and which frames show them. It keeps no clock of its own.

use image::GrayImage;

use super::exposures::Exposures;
use super::onset::Onset;
use super::relief::Relief;
use super::stripes::{STEPS, Stripes, top_mm};
use super::{Refusal, Subject, silhouette};
use crate::geometry::{Bounds, CameraPx, Polygon, ProjectorPx, TableMm, Vector, Viewpoint};

/// For an automatic exposure to follow the stripes.
const LEAD_S: f64 = 0.25;
/// Before this, the first step does not come round again.
const MOST_DELAY_S: f64 = 0.8;
/// A frame this soon after a step was due in the camera, or this near to the next, may show another.
const MARGINS_S: [f64; 2] = [0.06, 0.04];

#[derive(Clone, Copy)]
pub struct Devices {
    pub camera: Viewpoint<CameraPx>,
    /// `None` where it cannot shine on the roofs, or either's position is not known.
    pub projector: Option<Viewpoint<ProjectorPx>>,
    /// From projector to camera.
    pub delay_s: f64,
    /// The least and the most light in the stripes, as shares of the projector's white.
    pub light: [f64; 2],
}

pub struct Scan {
    pub stripes: Option<Stripes>,
    subject: Subject,
    devices: Devices,
    exposures: Exposures,
    onset: Option<Onset>,
    /// How long each step is shown, and when each so far began.
    hold_s: f64,
    starts_s: Vec<f64>,
    is_over: bool,
}

/// Its outline may be refused where its height is known.
#[derive(Clone, Debug)]
pub struct Scanned {
    /// `None` with no stripes.
    pub height_mm: Option<f64>,
    /// In the model's frame, counter-clockwise.
    pub outline: Result<Polygon<TableMm>, Refusal>,
}

impl Scan {
    pub fn new(subject: Subject, devices: Devices, hold_s: f64) -> Self {
        let (camera, reach) = (&devices.camera, 1.1 * subject.reach_mm);
        let seen_at = |height_mm| {
            let middle = subject
                .pose(camera, height_mm)
                .place(subject.marker_centre());
            Polygon::circle(
                middle,
                reach * subject.magnification(camera, height_mm).max(1.0),
                12,
            )
            .map(|corner| camera.pixel(corner, height_mm))
            .corners
        };
        let area = Bounds::from_points([0.0, top_mm(&subject)].into_iter().flat_map(seen_at));
        let stripes = Stripes::for_subject(&subject, &devices);
        Self {
            onset: stripes
                .as_ref()
                .and_then(|stripes| Onset::of(stripes, &devices)),
            stripes,
            exposures: Exposures::of(area, camera.lens.size),
            subject,
            devices,
            hold_s,
            starts_s: Vec::new(),
            is_over: false,
        }
    }

    /// What the projector must show now.
    pub fn shown(&self) -> Option<&Stripes> {
        self.stripes
            .as_ref()
            .filter(|_| self.starts_s.len() <= STEPS)
    }

    /// From projector to camera, as the stripes themselves have shown it.
    pub fn delay_s(&self) -> f64 {
        self.devices.delay_s
    }

    pub fn is_over(&self) -> bool {
        self.is_over
    }

    pub fn see(&mut self, frame: &GrayImage, shake: Vector<CameraPx>, time_s: f64) {
        let Some(stripes) = &mut self.stripes else {
            (0..STEPS).for_each(|step| self.exposures.add(step, frame, shake));
            self.is_over = true;
            return;
        };
        if let Some(onset) = &mut self.onset
            && self
                .starts_s
                .first()
                .is_none_or(|start_s| time_s - start_s < MOST_DELAY_S)
        {
            onset.see(frame, time_s);
            self.devices.delay_s = onset.delay_s().unwrap_or(self.devices.delay_s);
        }
        let drawn_s = time_s - self.devices.delay_s;
        let shows = |step: usize| {
            let from_s = self.starts_s[step] + if step == 0 { LEAD_S } else { 0.0 };
            drawn_s > from_s + MARGINS_S[0]
                && self
                    .starts_s
                    .get(step + 1)
                    .is_none_or(|next_s| drawn_s < next_s - MARGINS_S[1])
        };
        if let Some(step) = (0..self.starts_s.len().min(STEPS)).find(|&step| shows(step)) {
            self.exposures.add(step, frame, shake);
        }
        self.is_over =
            (self.starts_s.get(STEPS)).is_some_and(|end_s| drawn_s > end_s - MARGINS_S[1]);
        let hold_s = self.hold_s
            + if self.starts_s.len() == 1 {
                LEAD_S
            } else {
                0.0
            };
        if self.starts_s.len() <= STEPS
            && self
                .starts_s
                .last()
                .is_none_or(|last_s| time_s - last_s > hold_s - 0.01)
        {
            stripes.step = self.starts_s.len();
            self.starts_s.push(time_s);
        }
    }

    /// Takes some tens of milliseconds.
    pub fn measure(&self) -> Scanned {
        let (subject, camera, fringes) = (
            &self.subject,
            &self.devices.camera,
            &self.exposures.fringes(),
        );
        let by_silhouette = |height_mm| silhouette::trace(subject, camera, fringes, height_mm);
        let (Some(stripes), Some(projector)) = (&self.stripes, &self.devices.projector) else {
            return Scanned {
                height_mm: None,
                outline: by_silhouette(subject.rough_height_mm),
            };
        };
        let relief = Relief {
            subject,
            camera,
            projector,
            stripes,
            fringes,
        };
        let levels = match self.exposures.has_every_step() {
            true => relief.levels(),
            false => Err(Refusal::Unclear),
        };
        match levels {
            Ok(levels) => Scanned {
                height_mm: Some(levels.roof_mm),
                outline: relief
                    .trace(levels)
                    .unwrap_or_else(|| by_silhouette(levels.roof_mm)),
            },
            Err(refusal) => Scanned {
                height_mm: None,
                outline: Err(refusal),
            },
        }
    }
}
