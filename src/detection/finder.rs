//! Our own engine: which passes look where, in a full search and while a table is being watched.

use image::GrayImage;

use super::detector::Finds;
use super::findings::Findings;
use super::plane::{Area, View};
use super::search::{Pass, Rule, Search};
use super::{Marker, Vocabulary};
use crate::geometry::{Bounds, CameraPx};

/// Finds nearly every marker on a table, at a quarter of the pixels.
const ORDINARY: Pass = Pass::new(1, Rule::NearInk, 8);
const FAINT: Pass = Pass::new(1, Rule::Mean, 2);
const SMALL: Pass = Pass::new(0, Rule::NearInk, 9);
const SMALL_AND_FAINT: Pass = Pass::new(0, Rule::Mean, 4);
const BLURRED: Pass = Pass::new(2, Rule::Midway, 2);
const LARGE_AND_BLURRED: Pass = Pass::new(3, Rule::Midway, 2);

/// Cheapest first: what one pass finds, the next ones skip.
const ALL_PASSES: &[Pass] = &[
    ORDINARY,
    FAINT,
    SMALL,
    SMALL_AND_FAINT,
    BLURRED,
    LARGE_AND_BLURRED,
];

/// While following, these look at the picture a band at a time, and the rest at all of it in turn.
const BANDED_PASSES: &[Pass] = &[SMALL, SMALL_AND_FAINT];
const PASSES_IN_TURN: [&[Pass]; 3] = [
    &[ORDINARY],
    &[ORDINARY, FAINT],
    &[ORDINARY, BLURRED, LARGE_AND_BLURRED],
];
/// Bands overlap by this many pixels; a larger marker does not need the banded passes.
const OVERLAP: usize = 48;

/// It keeps its memory, so a search allocates nothing.
pub struct Finder {
    search: Search,
    findings: Findings,
    frames_followed: usize,
}

impl Finder {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        Self {
            search: Search::default(),
            findings: Findings::new(vocabulary),
            frames_followed: 0,
        }
    }
}

impl Finds for Finder {
    fn detect(&mut self, picture: &GrayImage) -> &[Marker] {
        let picture = View::from(picture);
        self.findings.clear();
        self.search
            .run(picture, picture.area(), ALL_PASSES, &mut self.findings);
        self.findings.markers()
    }

    fn follow(&mut self, picture: &GrayImage, expected: &[Bounds<CameraPx>]) -> &[Marker] {
        let picture = View::from(picture);
        let turn = self.frames_followed % PASSES_IN_TURN.len();
        self.frames_followed += 1;
        self.findings.read_again(picture);
        self.search.run(
            picture,
            picture.area(),
            PASSES_IN_TURN[turn],
            &mut self.findings,
        );
        for place in expected {
            if !self
                .findings
                .quads()
                .iter()
                .any(|quad| place.contains(quad.centre().to_f64().to_point()))
            {
                self.search.run(
                    picture,
                    area_round(place, picture),
                    ALL_PASSES,
                    &mut self.findings,
                );
            }
        }
        self.search.run(
            picture,
            band(picture, turn),
            BANDED_PASSES,
            &mut self.findings,
        );
        self.findings.markers()
    }
}

/// The box, with room for its marker to have moved by half its size.
fn area_round(place: &Bounds<CameraPx>, picture: View) -> Area {
    let room = place.width().max(place.height()) / 2.0 + 8.0;
    let roomy = place
        .inflate(room, room)
        .intersection(&picture.area().to_f64());
    roomy.and_then(|area| area.try_cast()).unwrap_or_default()
}

fn band(picture: View, turn: usize) -> Area {
    let top_of = |band: usize| picture.height * band / PASSES_IN_TURN.len();
    let mut area = picture.area();
    (area.min.y, area.max.y) = (
        top_of(turn),
        (top_of(turn + 1) + OVERLAP).min(picture.height),
    );
    area
}
