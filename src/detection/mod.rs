//! Finds square markers in a grey picture: coded ones from a dictionary, and users' own patterns.

mod code;
mod detector;
mod dictionary;
mod edges;
mod finder;
mod findings;
mod lanes;
#[cfg(feature = "opencv")]
mod opencv;
mod pattern;
mod plane;
mod quad;
mod quantile;
mod reader;
mod search;
mod simd;
mod vocabulary;

use crate::geometry::{CameraPx, Point};

pub use detector::{Detector, Engine};
pub use dictionary::Dictionary;
pub use pattern::{PATTERN_RATIOS, Pattern, USUAL_PATTERN_RATIO, framed};
pub use vocabulary::Vocabulary;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum MarkerId {
    /// A number in the dictionary.
    Code(u32),
    /// An index into [`Vocabulary::patterns`].
    Pattern(usize),
}

/// One marker in one picture. Several may have the same id.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Marker {
    pub id: MarkerId,
    /// Of the black square, clockwise from the marker's top left.
    pub corners: [Point<CameraPx>; 4],
}
