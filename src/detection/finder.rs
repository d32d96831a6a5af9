//! Our own engine: which passes look where, in a full search and while a table is being watched.

use image::GrayImage;

use super::candidates::Candidates;
use super::detector::Backend;
use super::plane::{Area, GreyView};
use super::search::{Pass, Search, ThresholdRule};
use super::{Marker, MarkerSet, PassTrace};
use crate::geometry::{Bounds, CameraPx};

/// Finds nearly every marker on a table, at a quarter of the pixels.
const ORDINARY: Pass = Pass::new("ordinary", 1, ThresholdRule::NearInk, 8);
const FAINT: Pass = Pass::new("faint", 1, ThresholdRule::Mean, 2);
const SMALL: Pass = Pass::new("small", 0, ThresholdRule::NearInk, 9);
const SMALL_AND_FAINT: Pass = Pass::new("small and faint", 0, ThresholdRule::Mean, 4);
const BLURRED: Pass = Pass::new("blurred", 2, ThresholdRule::Midway, 2);
const LARGE_AND_BLURRED: Pass = Pass::new("large and blurred", 3, ThresholdRule::Midway, 2);
const NO_MARGIN: Pass = Pass::new("no margin", 1, ThresholdRule::Midway, 4).for_white();
const WASHED_OUT: Pass = Pass::new("washed out", 1, ThresholdRule::Mean, 0);

/// Cheapest first: what one pass finds, the next ones skip.
const ALL_PASSES: &[Pass] = &[
    ORDINARY,
    FAINT,
    SMALL,
    SMALL_AND_FAINT,
    BLURRED,
    LARGE_AND_BLURRED,
    NO_MARGIN,
];

/// While following, this looks at all of every frame.
const QUICK: Pass = Pass::new("quick", 1, ThresholdRule::BelowGround, 5);
/// The rest of the search is done a few jobs a frame: some passes, over one band or everywhere.
const JOBS: [(&[Pass], Option<usize>); 8] = [
    (&[ORDINARY], None),
    (&[SMALL, SMALL_AND_FAINT], Some(0)),
    (&[FAINT], None),
    (&[SMALL, SMALL_AND_FAINT], Some(1)),
    (&[BLURRED, LARGE_AND_BLURRED], None),
    (&[SMALL, SMALL_AND_FAINT], Some(2)),
    (&[NO_MARGIN], None),
    (&[SMALL, SMALL_AND_FAINT], Some(3)),
];
/// The least and the most, so that everywhere is searched in three or four frames.
const JOBS_PER_FRAME: [usize; 2] = [2, 3];
/// In runs. A frame that has done this much does only the least.
const WORK_PER_FRAME: usize = 6_000;
/// After this much work, which takes a picture that is clutter all over, the next frame does no jobs.
const WORK_FOR_TWO_FRAMES: usize = 200_000;
const BANDS: usize = 4;
/// Bands overlap by this many pixels; a larger marker is found by the other passes.
const OVERLAP: usize = 48;

/// It keeps its memory, so a search allocates nothing.
pub struct NativeBackend {
    search: Search,
    candidates: Candidates,
    next_job: usize,
    last_work: usize,
    /// What a full search ends with.
    last_passes: &'static [Pass],
}

impl NativeBackend {
    pub fn new(marker_set: &MarkerSet) -> Self {
        Self {
            search: Search::default(),
            candidates: Candidates::new(marker_set),
            next_job: 0,
            last_work: 0,
            last_passes: &[],
        }
    }

    pub fn for_projected(self) -> Self {
        Self {
            last_passes: &[WASHED_OUT],
            ..self
        }
    }

    fn carry_on_searching(&mut self, picture: GreyView) {
        if std::mem::take(&mut self.last_work) > WORK_FOR_TWO_FRAMES {
            return;
        }
        for done in 1..=JOBS_PER_FRAME[1] {
            let (passes, which) = JOBS[self.next_job];
            self.next_job = (self.next_job + 1) % JOBS.len();
            let area = which.map_or(picture.area(), |which| band(picture, which));
            self.last_work += self.search.run(picture, area, passes, &mut self.candidates);
            if done >= JOBS_PER_FRAME[0] && self.last_work > WORK_PER_FRAME {
                break;
            }
        }
    }
}

impl Backend for NativeBackend {
    fn detect(&mut self, picture: &GrayImage) -> &[Marker] {
        let picture = GreyView::from(picture);
        self.candidates.clear();
        self.search
            .run(picture, picture.area(), ALL_PASSES, &mut self.candidates);
        self.search.run(
            picture,
            picture.area(),
            self.last_passes,
            &mut self.candidates,
        );
        self.candidates.markers()
    }

    fn follow(&mut self, picture: &GrayImage, expected: &[Bounds<CameraPx>]) -> &[Marker] {
        let picture = GreyView::from(picture);
        self.candidates.read_again(picture);
        self.search
            .run(picture, picture.area(), &[QUICK], &mut self.candidates);
        for place in expected {
            if !self
                .candidates
                .quads()
                .iter()
                .any(|quad| place.contains(quad.centre().to_f64().to_point()))
            {
                self.search.run(
                    picture,
                    area_round(place, picture),
                    ALL_PASSES,
                    &mut self.candidates,
                );
            }
        }
        self.carry_on_searching(picture);
        self.candidates.markers()
    }
}

/// A full search, pass by pass.
pub fn trace_search(marker_set: &MarkerSet, picture: &GrayImage) -> Vec<PassTrace> {
    let mut backend = NativeBackend::new(marker_set);
    backend.candidates.trace = Some(Vec::new());
    backend.detect(picture);
    backend.candidates.trace.unwrap_or_default()
}

/// The box, with room for its marker to have moved by half its size.
fn area_round(place: &Bounds<CameraPx>, picture: GreyView) -> Area {
    let room = place.width().max(place.height()) / 2.0 + 8.0;
    let roomy = place
        .inflate(room, room)
        .intersection(&picture.area().to_f64());
    roomy.and_then(|area| area.try_cast()).unwrap_or_default()
}

fn band(picture: GreyView, which: usize) -> Area {
    let top_of = |band: usize| picture.height * band / BANDS;
    let mut area = picture.area();
    area.min.y = top_of(which);
    area.max.y = (top_of(which + 1) + OVERLAP).min(picture.height);
    area
}
