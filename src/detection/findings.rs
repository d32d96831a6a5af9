//! What one search has found so far, and what it need not read again.

use super::plane::View;
use super::quad::Quad;
use super::reader::Reader;
use super::{Marker, MarkerId, Vocabulary};

const REMEMBERED: usize = 1024;

pub struct Findings {
    reader: Reader,
    markers: Vec<Marker>,
    /// Those of `markers`, in order.
    quads: Vec<Quad>,
    /// The last frame's markers, while they are read again.
    last: Vec<(MarkerId, Quad)>,
    /// Quads that were no marker, by a hash of their place: most are seen by several passes.
    refused: Vec<Option<Quad>>,
}

impl Findings {
    pub fn new(vocabulary: &Vocabulary) -> Self {
        Self {
            reader: Reader::new(vocabulary),
            markers: Vec::new(),
            quads: Vec::new(),
            last: Vec::new(),
            refused: vec![None; REMEMBERED],
        }
    }

    pub fn clear(&mut self) {
        self.markers.clear();
        self.quads.clear();
        self.refused.fill(None);
    }

    /// Starts on a new frame with those of the last frame's markers that have hardly moved.
    pub fn read_again(&mut self, picture: View) {
        self.last.clear();
        self.last.extend(
            self.markers
                .iter()
                .map(|marker| marker.id)
                .zip(self.quads.iter().copied()),
        );
        self.clear();
        if picture.width.min(picture.height) < 2 {
            return;
        }
        while let Some((id, quad)) = self.last.pop() {
            if let Some((id, exact)) = self.reader.read(picture, quad, Some(id)) {
                self.add(id, exact);
            }
        }
    }

    pub fn markers(&self) -> &[Marker] {
        &self.markers
    }

    pub fn quads(&self) -> &[Quad] {
        &self.quads
    }

    /// Reads `quad`, unless it is part of a marker or within `slack` pixels of one that was refused.
    pub fn consider(&mut self, picture: View, quad: Quad, slack: f32) {
        let [x, y] = (quad.centre() / 8.0).to_array().map(|at| at as usize);
        let refused = &mut self.refused[x.wrapping_add(y.wrapping_mul(181)) % REMEMBERED];
        if refused.is_some_and(|refused| refused.is_near(quad, slack))
            || self.quads.iter().any(|known| known.covers(quad))
        {
            return;
        }
        match self.reader.read(picture, quad, None) {
            Some((id, exact)) => self.add(id, exact),
            None => *refused = Some(quad),
        }
    }

    fn add(&mut self, id: MarkerId, exact: Quad) {
        // What was taken for a marker inside this one is only part of its picture.
        while let Some(inside) = self.quads.iter().position(|&known| exact.covers(known)) {
            self.quads.swap_remove(inside);
            self.markers.swap_remove(inside);
        }
        self.quads.push(exact);
        self.markers.push(Marker {
            id,
            corners: exact.corners(),
        });
    }
}
