//! What one search has found so far, and what it need not read again.

use super::plane::GreyView;
use super::quad::Quad;
use super::reader::{Decoded, Reader};
use super::white_cells::WhiteCells;
use super::{Marker, MarkerId, MarkerSet, PassTrace, Rejection};

const REMEMBERED: usize = 1024;

pub struct Candidates {
    /// Kept only when asked for. The last is the pass under way.
    pub trace: Option<Vec<PassTrace>>,
    reader: Reader,
    markers: Vec<Marker>,
    /// Those of `markers`, in order.
    quads: Vec<Quad>,
    /// The last frame's markers, while they are read again.
    last: Vec<(MarkerId, Quad)>,
    /// Quads that were no marker, by a hash of their place: most are seen by several passes.
    refused: Vec<Option<(Quad, Rejection)>>,
}

impl Candidates {
    pub fn new(marker_set: &MarkerSet) -> Self {
        Self {
            trace: None,
            reader: Reader::new(marker_set),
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
    pub fn read_again(&mut self, picture: GreyView) {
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
            // A marker that has moved by one cell may read as another from its old corners.
            if let Ok(decoded) = self.reader.read(picture, quad, Some(id))
                && decoded.id == id
            {
                self.add(decoded);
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
    pub fn consider(&mut self, picture: GreyView, quad: Quad, slack: f32) {
        let [x, y] = (quad.centre() / 8.0).to_array().map(|at| at as usize);
        let refused = &mut self.refused[x.wrapping_add(y.wrapping_mul(181)) % REMEMBERED];
        let outcome = match *refused {
            Some((known, why)) if known.is_near(quad, slack) => Err(why),
            _ if self.quads.iter().any(|known| known.covers(quad)) => Err(Rejection::InsideMarker),
            _ => (self.reader.read(picture, quad, None))
                .inspect_err(|&why| *refused = Some((quad, why))),
        };
        let outcome = outcome.map(|decoded| self.add(decoded));
        if let Some(pass) = self.trace.as_mut().and_then(|passes| passes.last_mut()) {
            match outcome {
                Ok(()) => pass.found.extend(self.markers.last()),
                Err(why) => pass.rejected.push((quad.corners(), why)),
            }
        }
    }

    /// Reads round a light blob, unless it is part of a marker.
    pub fn consider_white(&mut self, picture: GreyView, white: WhiteCells) {
        let is_known = (self.quads.iter()).any(|known| known.covers(Quad([white.centre(); 4])));
        if let Some(decoded) = (!is_known)
            .then(|| self.reader.read_round(picture, white))
            .flatten()
        {
            self.add(decoded);
            if let Some(pass) = self.trace.as_mut().and_then(|passes| passes.last_mut()) {
                pass.found.extend(self.markers.last());
            }
        }
    }

    fn add(
        &mut self,
        Decoded {
            id,
            quad: exact,
            confidence,
        }: Decoded,
    ) {
        // What was taken for a marker inside this one is only part of its picture.
        while let Some(inside) = self.quads.iter().position(|&known| exact.covers(known)) {
            self.quads.swap_remove(inside);
            self.markers.swap_remove(inside);
        }
        self.quads.push(exact);
        self.markers.push(Marker {
            id,
            corners: exact.corners(),
            confidence: Some(confidence.clamp(0.0, 1.0)),
        });
    }
}
