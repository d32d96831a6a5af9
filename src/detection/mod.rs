//! Finds square markers in a grey picture: coded ones from a dictionary, and users' own patterns.

mod candidates;
mod code;
mod detector;
mod dictionary;
mod disguise;
mod dot;
mod edges;
mod finder;
mod lanes;
#[cfg(feature = "opencv")]
mod opencv;
mod pattern;
mod plane;
mod quad;

mod reader;
mod search;

mod marker_set;
mod trace;
mod white_cells;

use crate::geometry::{CameraPx, Point};

pub use detector::{Detector, Engine};
pub use dictionary::Dictionary;
pub use disguise::Disguise;
pub use dot::{dot_contrast, levels_round};
pub use finder::trace_search;
pub use marker_set::MarkerSet;
pub use pattern::{PATTERN_RATIOS, Pattern, USUAL_PATTERN_RATIO, framed};
pub use trace::{PassTrace, Rejection};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum MarkerId {
    /// A number in the dictionary.
    Code(u32),
    /// An index into [`MarkerSet::patterns`].
    Pattern(usize),
}

impl MarkerId {
    /// `None` for a pattern.
    pub fn code(self) -> Option<u32> {
        match self {
            Self::Code(id) => Some(id),
            Self::Pattern(_) => None,
        }
    }
}

/// One marker in one picture. Several may have the same id.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    pub id: MarkerId,
    /// Of the black square, clockwise from the marker's top left.
    pub corners: [Point<CameraPx>; 4],
    /// From 0, where this picture alone would have it rejected, to 1. It is no probability, and OpenCV gives none.
    pub confidence: Option<f32>,
}

impl Marker {
    /// Where its diagonals cross, which neither perspective nor blur moves.
    pub fn centre(&self) -> Point<CameraPx> {
        let [a, b, c, d] = self.corners;
        a.lerp(c, (b - a).cross(d - b) / (c - a).cross(d - b))
    }
}
