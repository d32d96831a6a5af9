//! Which pieces stand where.

use serde::{Deserialize, Serialize};

use super::PieceId;
use crate::files::rounded;
use crate::geometry::{Pose, SiteM};

/// A saved layout's metres and degrees have so many.
pub const SAVED_DECIMALS: i32 = 3;

/// Stays the same for as long as one physical piece is on the table. Nothing random is seeded from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct CopyId(pub u32);

/// One physical model on the table. Several may be copies of the same piece.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Placed {
    pub piece: PieceId,
    pub copy: CopyId,
    pub pose: Pose<SiteM>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub struct Layout {
    pub pieces: Vec<Placed>,
}

/// A scripted hand, for runs with no camera.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Move {
    pub time_s: f64,
    pub piece: PieceId,
    /// `None` takes the piece off the table.
    pub pose: Option<Pose<SiteM>>,
}

impl Layout {
    pub fn copies_of(&self, piece: PieceId) -> impl Iterator<Item = &Placed> {
        (self.pieces.iter()).filter(move |placed| placed.piece == piece)
    }

    /// As it comes back from a file: rounded, and with nothing left of the order in which the models were put down.
    pub fn as_saved(&self) -> Self {
        let saved = |placed: &Placed| {
            let Pose { centre, angle } = placed.pose;
            let [x, y, degrees] = [centre.x, centre.y, angle.to_degrees()]
                .map(|value| rounded(value, SAVED_DECIMALS));
            (placed.piece, Pose::new(x, y, degrees.to_radians()))
        };
        let mut places: Vec<(PieceId, Pose<SiteM>)> = self.pieces.iter().map(saved).collect();
        places.sort_by(|(a, here), (b, there)| {
            a.cmp(b)
                .then(here.centre.x.total_cmp(&there.centre.x))
                .then(here.centre.y.total_cmp(&there.centre.y))
        });
        Self::numbered(places)
    }

    pub fn numbered(places: impl IntoIterator<Item = (PieceId, Pose<SiteM>)>) -> Self {
        let placed = |(copy, (piece, pose))| Placed { piece, copy, pose };
        Self {
            pieces: (0..).map(CopyId).zip(places).map(placed).collect(),
        }
    }

    pub fn apply(&mut self, hand: &Move) {
        let standing = self
            .pieces
            .iter()
            .position(|placed| placed.piece == hand.piece);
        match (standing, hand.pose) {
            (Some(index), Some(pose)) => self.pieces[index].pose = pose,
            (Some(index), None) => drop(self.pieces.remove(index)),
            (None, Some(pose)) => self.add(hand.piece, pose),
            (None, None) => {}
        }
    }

    fn add(&mut self, piece: PieceId, pose: Pose<SiteM>) {
        let copy = self
            .pieces
            .iter()
            .map(|placed| placed.copy.0 + 1)
            .max()
            .unwrap_or(0);
        self.pieces.push(Placed {
            piece,
            copy: CopyId(copy),
            pose,
        });
    }
}
