//! A calibration from start to end: frames in, pictures to project out. It keeps no clock of its own.

use anyhow::{Result, bail};
use image::{GrayImage, imageops};

use super::lens_fit::LensModel;
use super::observations::View;
use super::sheet_watch::{Glance, Hindrance, SheetWatch, Zone};
use super::survey::{Survey, WantedView};
use super::table_scan::TableScan;
use super::tags::{Tag, TagPool};
use super::{Calibration, Mounting, target};
use crate::detection::{Detector, Marker};
use crate::geometry::{Bounds, CameraPx, Homography, Intrinsics, Polygon, ProjectorPx};

const MOST_SCAN_S: f64 = 30.0;
const MOST_IDLE_S: f64 = 180.0;
/// When a view has not come for this long, the table says why; and after this long, it tries to do without.
const ADVISE_S: f64 = 7.0;
const DO_WITHOUT_S: f64 = 25.0;
/// A hindrance that passes sooner is not worth reading about.
const LASTING_S: f64 = 0.8;
/// So many markers, projected or printed, are not read by chance in a mirror image.
const SURE_TAGS: usize = 200;
const SURE_PRINTED: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub projector_size: [u32; 2],
    /// The length of the sheet's ruler as printed, if somebody has measured it.
    pub ruler_mm: Option<f64>,
    pub mounting: Mounting,
    pub lens: Option<Intrinsics<CameraPx>>,
}

impl Setup {
    /// Camera and projector above the table, and a sheet printed at its true size.
    pub fn plain(projector_size: [u32; 2]) -> Self {
        Self {
            projector_size,
            ruler_mm: None,
            mounting: Mounting::default(),
            lens: None,
        }
    }

    /// The sheet's printed size over the intended one.
    pub fn print_scale(&self) -> f64 {
        self.ruler_mm.map_or(1.0, |mm| mm / target::RULER_MM)
    }
}

/// What the projector should show.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Prompt {
    pub grey: u8,
    pub tags: Vec<Tag>,
    /// Whether markers must be mirrored for the camera to read them.
    pub mirror_tags: bool,
    /// Whether text must be mirrored for people to read it.
    pub mirror_text: bool,
    /// `None` while the bare table is scanned.
    pub wish: Option<WantedView>,
    pub measuring: bool,
    pub remark: Option<&'static str>,
    /// Views done, and views wanted.
    pub progress: (usize, usize),
    /// Where the sheet is, which nothing but the tags may fall on.
    pub keep_clear: Option<Bounds<ProjectorPx>>,
}

enum Stage {
    Table(TableScan),
    Sheet(Box<Survey>, SheetWatch),
}

pub struct Session {
    setup: Setup,
    detector: Detector,
    pool: TagPool,
    stage: Stage,
    prompt: Prompt,
    camera_size: Option<[u32; 2]>,
    flip_frames: bool,
    flipped: GrayImage,
    last_progress_s: Option<f64>,
    /// When a view that was asked for last came, or was done without.
    last_advance_s: f64,
    last_frame_s: Option<f64>,
    zone: Option<Zone>,
    hindrance: Option<Hindrance>,
    last_sheet_s: f64,
    last_mirror_try_s: f64,
}

impl Session {
    pub fn new(setup: Setup) -> Result<Self> {
        let mut pool = TagPool::new(setup.projector_size);
        let scan = TableScan::new(&mut pool);
        Ok(Self {
            setup,
            detector: target::detector()?,
            prompt: Prompt {
                grey: scan.grey,
                tags: scan.tags.clone(),
                ..Prompt::default()
            },
            pool,
            stage: Stage::Table(scan),
            camera_size: None,
            flip_frames: false,
            flipped: GrayImage::default(),
            last_progress_s: None,
            last_advance_s: 0.0,
            last_frame_s: None,
            zone: None,
            hindrance: None,
            last_sheet_s: 0.0,
            last_mirror_try_s: 0.0,
        })
    }

    pub fn prompt(&self) -> &Prompt {
        &self.prompt
    }

    /// The prompt has gone to the projector. Without this, it is taken to go with the frame that led to it.
    pub fn note_shown(&mut self, time_s: f64) {
        self.pool.note_shown(time_s);
    }

    /// Takes one frame. Gives the calibration when it is done, or the reason why it cannot be.
    pub fn see(&mut self, frame: &GrayImage, time_s: f64) -> Result<Option<Calibration>> {
        let size = self.check_size(frame)?;
        let idle_s = time_s - *self.last_progress_s.get_or_insert(time_s);
        let markers = self.read(frame, time_s);
        self.pool
            .note_shown(self.last_frame_s.replace(time_s).unwrap_or(time_s));
        self.pool.note_seen(&markers, time_s);
        match self.stage {
            Stage::Table(_) => self
                .scan_table(&markers, size, time_s, idle_s)
                .map(|()| None),
            Stage::Sheet(..) => self.watch_sheet(&markers, time_s, idle_s),
        }
    }

    fn scan_table(
        &mut self,
        markers: &[Marker],
        size: [u32; 2],
        time_s: f64,
        idle_s: f64,
    ) -> Result<()> {
        let Stage::Table(scan) = &mut self.stage else {
            return Ok(());
        };
        let spots = self.pool.spots(markers);
        let scanned = scan.see(&mut self.pool, &spots, size[0], time_s);
        (self.prompt.grey, self.prompt.tags) = (scan.grey, scan.tags.clone());
        if let Some(scanned) = scanned {
            let setup = self.setup;
            let model = setup
                .lens
                .map_or(LensModel::Unknown { size }, LensModel::Known);
            let survey = Survey::new(model, setup, scanned.spots);
            let watch = SheetWatch::new(scanned.cell_px, setup.print_scale());
            self.stage = Stage::Sheet(Box::new(survey), watch);
            (self.prompt.grey, self.last_advance_s) = (scanned.grey, time_s);
        } else if idle_s > MOST_SCAN_S {
            bail!(
                "The camera cannot read the projected picture; point it at the table, focus both, dim the room, and check that the picture is on the projector (--monitor)."
            );
        }
        Ok(())
    }

    fn watch_sheet(
        &mut self,
        markers: &[Marker],
        time_s: f64,
        idle_s: f64,
    ) -> Result<Option<Calibration>> {
        let Stage::Sheet(survey, watch) = &mut self.stage else {
            return Ok(None);
        };
        let view = View::of_sheet(markers, self.setup.print_scale());
        if let Some(zone) = zone_round(&view, survey) {
            self.last_sheet_s = time_s;
            // Follow only real moves, so that the picture is not redrawn for noise.
            let has_moved = |Zone { bounds: old, .. }| {
                old.center().distance_to(zone.bounds.center()) > 0.03 * old.width()
            };
            let bounds = self
                .zone
                .filter(|&old| !has_moved(old))
                .unwrap_or(zone)
                .bounds;
            self.zone = Some(Zone { bounds, ..zone });
        } else if time_s - self.last_sheet_s > 1.0 && !watch.is_measuring() {
            self.zone = None;
        }
        let lit_at = self
            .zone
            .filter(|_| self.setup.mounting == Mounting::default());
        let glance = Glance {
            markers,
            view,
            time_s,
            earlier: survey.views(),
            lit_at,
        };
        let (done, stuck_s) = (survey.progress().0, time_s - self.last_advance_s);
        let outcome = match watch.see(&mut self.pool, glance) {
            Some(view) => {
                self.last_progress_s = Some(time_s);
                // The room may have brightened since the table was scanned.
                if lit_at.is_some() && view.spots.is_empty() && self.prompt.grey >= 200 {
                    self.prompt.grey = 255;
                }
                survey.add(view)?
            }
            None if idle_s > MOST_IDLE_S => bail!(
                "The camera saw no new pose of the sheet, from `crowdtable print target`, for three minutes. {} Then calibrate again.",
                watch.hindrance.0.advice()
            ),
            None if stuck_s > DO_WITHOUT_S && !watch.is_measuring() => survey.do_without()?,
            None => None,
        };
        if let Some(calibration) = outcome {
            return Ok(Some(Calibration {
                mirrored: self.flip_frames,
                delay_s: self.pool.delay_s(),
                ..calibration
            }));
        }
        if survey.progress().0 > done {
            (self.last_advance_s, self.hindrance) = (time_s, None);
        } else if stuck_s > ADVISE_S && time_s - watch.hindrance.1 > LASTING_S {
            self.hindrance = Some(watch.hindrance.0);
        }
        // A pose that was refused has its own reason.
        let hindrance =
            (self.hindrance).filter(|&why| why != Hindrance::SamePose || survey.remark.is_none());
        self.prompt = Prompt {
            tags: watch.tags.clone(),
            wish: Some(survey.wish()),
            measuring: watch.is_measuring(),
            remark: hindrance.map(Hindrance::advice).or(survey.remark),
            keep_clear: self.zone.map(|zone| zone.bounds),
            progress: survey.progress(),
            mirror_text: self.prompt.mirror_tags != self.setup.mounting.camera_below,
            ..self.prompt
        };
        Ok(None)
    }

    fn check_size(&mut self, frame: &GrayImage) -> Result<[u32; 2]> {
        let size @ [width, height] = [frame.width(), frame.height()];
        if let Some([w, h]) = self
            .setup
            .lens
            .map(|lens| lens.size)
            .filter(|&other| other != size)
        {
            bail!(
                "The lens file is for {w} × {h} pictures, but the camera gives {width} × {height}; choose that size with --size, or leave out --lens."
            );
        }
        if *self.camera_size.get_or_insert(size) != size {
            bail!(
                "The camera changed its picture to {width} × {height} on the way; keep it at one size and calibrate again."
            );
        }
        Ok(size)
    }

    /// Finds the markers. Until the sheet has been measured once, also tries the frame's mirror image.
    fn read(&mut self, frame: &GrayImage, time_s: f64) -> Vec<Marker> {
        let markers = self.detect(frame, self.flip_frames);
        let evidence = |stage: &Stage, markers: &[Marker]| match stage {
            Stage::Table(_) => markers.len(),
            Stage::Sheet(..) => View::of_sheet(markers, 1.0).marker_count(),
        };
        let as_it_is = evidence(&self.stage, &markers);
        let settled = match &self.stage {
            Stage::Table(_) => as_it_is >= SURE_TAGS,
            Stage::Sheet(survey, _) => as_it_is >= SURE_PRINTED || !survey.views().is_empty(),
        };
        if settled || time_s - self.last_mirror_try_s < 0.25 {
            return markers;
        }
        self.last_mirror_try_s = time_s;
        let mirrored = self.detect(frame, !self.flip_frames);
        if evidence(&self.stage, &mirrored) < 2 * as_it_is + 6 {
            return markers;
        }
        self.flip_frames = !self.flip_frames;
        // Print cannot be mirrored, so it was the projector that was.
        if let Stage::Sheet(survey, _) = &mut self.stage {
            survey.mirror_camera(frame.width());
            self.prompt.mirror_tags = !self.prompt.mirror_tags;
        }
        mirrored
    }

    fn detect(&mut self, frame: &GrayImage, flip: bool) -> Vec<Marker> {
        if flip {
            self.flipped.clone_from(frame);
            imageops::flip_horizontal_in_place(&mut self.flipped);
        }
        self.detector
            .detect(if flip { &self.flipped } else { frame })
            .to_vec()
    }
}

/// The projector pixels that may fall on the sheet.
fn zone_round(view: &View, survey: &Survey) -> Option<Zone> {
    let sheet = view.homography().filter(|_| view.marker_count() >= 3)?;
    let to_projector = sheet.then(&Homography::fit(survey.table())?.inverse()?);
    let lit = |bounds| Polygon::rectangle(bounds).map(|corner| to_projector.apply(corner));
    let window = lit(target::window().inflate(-4.0, -4.0));
    Some(Zone {
        bounds: lit(target::extent().inflate(70.0, 70.0)).bounds(),
        window_px: (window.edges().map(|(from, to)| from.distance_to(to)))
            .fold(f64::INFINITY, f64::min),
    })
}
