//! A calibration from start to end: frames in, pictures to project out. It keeps no clock of its own.

use anyhow::{Result, bail};
use image::{GrayImage, imageops};

use super::lens_fit::LensModel;
use super::observations::View;
use super::sheet_watch::{Glance, SheetWatch};
use super::survey::{Survey, WantedView};
use super::table_scan::TableScan;
use super::tags::{Tag, TagPool};
use super::{Calibration, Mounting, target};
use crate::detection::{Detector, Marker};
use crate::geometry::{Bounds, CameraPx, Homography, Intrinsics, Polygon, ProjectorPx};

const MOST_SCAN_S: f64 = 30.0;
const MOST_IDLE_S: f64 = 180.0;
/// So many markers, projected or printed, are not read by chance in a mirror image.
const SURE_TAGS: usize = 200;
const SURE_PRINTED: usize = 6;

#[derive(Clone, Copy, Debug)]
pub struct Setup {
    pub projector_size: [u32; 2],
    /// The length of the sheet's ruler as printed.
    pub ruler_mm: f64,
    pub mounting: Mounting,
    pub lens: Option<Intrinsics<CameraPx>>,
}

impl Setup {
    /// Camera and projector above the table, and a sheet printed at its true size.
    pub fn plain(projector_size: [u32; 2]) -> Self {
        Self {
            projector_size,
            ruler_mm: target::RULER_MM,
            mounting: Mounting::default(),
            lens: None,
        }
    }

    /// The sheet's printed size over the intended one.
    fn print_scale(&self) -> f64 {
        self.ruler_mm / target::RULER_MM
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
            last_sheet_s: 0.0,
            last_mirror_try_s: 0.0,
        })
    }

    pub fn prompt(&self) -> &Prompt {
        &self.prompt
    }

    /// Takes one frame. Gives the calibration when it is done, or the reason why it cannot be.
    pub fn see(&mut self, frame: &GrayImage, time_s: f64) -> Result<Option<Calibration>> {
        let size = self.check_size(frame)?;
        let idle_s = time_s - *self.last_progress_s.get_or_insert(time_s);
        let markers = self.read(frame, time_s);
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
            let survey = Survey::new(model, setup.projector_size, setup.mounting, scanned.spots);
            let watch = SheetWatch::new(scanned.cell_px, setup.print_scale());
            self.stage = Stage::Sheet(Box::new(survey), watch);
            self.prompt.grey = scanned.grey;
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
            let has_moved =
                |old: Bounds<_>| old.center().distance_to(zone.center()) > 0.03 * zone.width();
            if self.prompt.keep_clear.is_none_or(has_moved) {
                self.prompt.keep_clear = Some(zone);
            }
        } else if time_s - self.last_sheet_s > 1.0 && !watch.is_measuring() {
            self.prompt.keep_clear = None;
        }
        let front_lit = self.setup.mounting == Mounting::default();
        let glance = Glance {
            markers,
            view,
            time_s,
            earlier: survey.views(),
            lit_at: self.prompt.keep_clear.filter(|_| front_lit),
        };
        if let Some(view) = watch.see(&mut self.pool, glance) {
            self.last_progress_s = Some(time_s);
            if let Some(calibration) = survey.add(view)? {
                return Ok(Some(Calibration {
                    mirrored: self.flip_frames,
                    ..calibration
                }));
            }
        } else if idle_s > MOST_IDLE_S {
            bail!(
                "The camera saw no new pose of the sheet for three minutes; print it with `crowdtable print target`, keep fingers off its squares, and calibrate again."
            );
        }
        self.prompt = Prompt {
            tags: watch.tags.clone(),
            wish: Some(survey.wish()),
            measuring: watch.is_measuring(),
            remark: survey.remark,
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

/// The projector pixels that may fall on the sheet, with room for its being held up.
fn zone_round(view: &View, survey: &Survey) -> Option<Bounds<ProjectorPx>> {
    let sheet = view.homography().filter(|_| view.marker_count() >= 3)?;
    let to_projector = sheet.then(&Homography::fit(survey.table())?.inverse()?);
    Some(
        Polygon::rectangle(target::extent().inflate(70.0, 70.0))
            .map(|corner| to_projector.apply(corner))
            .bounds(),
    )
}
