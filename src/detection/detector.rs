//! The detector: a full search, and a cheaper one for a table that is being watched.

use image::GrayImage;

use super::plane::View;
use super::quad::Quad;
use super::reader::Reader;
use super::search::{Pass, Rule, Search};
use super::{Marker, Vocabulary};
use crate::geometry::{Bounds, CameraPx};

const fn pass(level: usize, rule: Rule) -> Pass {
    Pass { level, rule }
}

const FULL_SEARCH: &[Pass] = &[
    pass(0, Rule::NearInk),
    pass(0, Rule::Mean),
    pass(0, Rule::Midway),
    pass(1, Rule::NearInk),
    pass(1, Rule::Mean),
    pass(2, Rule::Midway),
    pass(3, Rule::Midway),
];

pub struct Detector {
    search: Search,
    reader: Reader,
    markers: Vec<Marker>,
}

impl Detector {
    pub fn new(vocabulary: Vocabulary) -> Self {
        Self {
            search: Search::default(),
            reader: Reader::new(&vocabulary),
            markers: Vec::new(),
        }
    }

    /// Searches the whole picture, knowing nothing of the last.
    pub fn detect(&mut self, picture: &GrayImage) -> &[Marker] {
        let picture = View::from(picture);
        self.markers.clear();
        self.search.run(picture, FULL_SEARCH, |quad| {
            let covers = |outer: Quad, inner: Quad| {
                outer.contains(inner.centre()) && inner.area() < 2.0 * outer.area()
            };
            if !self
                .markers
                .iter()
                .any(|known| covers(Quad::from_corners(known.corners), quad))
                && let Some(marker) = self.reader.read(picture, quad)
            {
                self.markers.retain(|known| {
                    !covers(
                        Quad::from_corners(marker.corners),
                        Quad::from_corners(known.corners),
                    )
                });
                self.markers.push(marker);
            }
        });
        &self.markers
    }

    /// For the frames of one camera in turn; `expected` is where markers should be.
    pub fn follow(&mut self, picture: &GrayImage, _expected: &[Bounds<CameraPx>]) -> &[Marker] {
        self.detect(picture)
    }
}
