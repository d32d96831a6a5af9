//! Which pieces stand where.

use serde::{Deserialize, Serialize};
use toml::{Table, Value};

use super::PieceId;
use super::{Levels, Sheet};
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

    /// The keys of a `[[piece]]` that put its copies where they stand here.
    pub fn keys_of(&self, piece: PieceId, levels: &Levels) -> Table {
        let (mut places, mut names) = (Vec::new(), Vec::new());
        for &Placed { pose, .. } in self.copies_of(piece) {
            let at = levels.sheet.folded(pose.centre);
            places.push(
                [at.x, at.y, pose.angle.to_degrees()]
                    .map(|value| rounded(value, SAVED_DECIMALS))
                    .to_vec(),
            );
            names.extend(levels.name_at(pose.centre).cloned());
        }
        let mut keys = Table::new();
        let mut add = |values: Vec<Value>, [first, rest]: [&str; 2]| {
            keys.extend(
                values
                    .first()
                    .map(|value| (first.to_owned(), value.clone())),
            );
            keys.extend((values.len() > 1).then(|| (rest.to_owned(), values[1..].to_vec().into())));
        };
        add(
            places.into_iter().map(Value::from).collect(),
            ["at", "copies_at"],
        );
        add(
            names.into_iter().map(Value::from).collect(),
            ["level", "copies_on"],
        );
        keys
    }

    /// As it comes back from a file: rounded, and with nothing left of the order in which the models were put down.
    pub fn as_saved(&self, sheet: &Sheet) -> Self {
        let saved = |placed: &Placed| {
            let degrees = rounded(placed.pose.angle.to_degrees(), SAVED_DECIMALS);
            (
                placed.piece,
                Pose {
                    centre: sheet.as_saved(placed.pose.centre),
                    angle: degrees.to_radians(),
                },
            )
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
