//! Which level each model and token is on, where the levels lie over one another on the table.
//!
//! Whatever is put down or moved joins the level that is shown, and stays on it while others are shown.

use serde::{Deserialize, Serialize};

use crate::geometry::{Point, TableMm};
use crate::scene::{CopyId, LevelId, OnTable, Scene, Site, TableSpace};

/// A nudge is no move.
const NUDGE_MM: f64 = 20.0;

/// By name, so that it outlasts an edit to the scene.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct Home {
    piece: String,
    level: String,
    at: Point<TableMm>,
    /// `None` while the camera does not see it. One that is found there again has the same level.
    copy: Option<CopyId>,
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stacking(Vec<Home>);

impl Stacking {
    /// With the models where the scene has them.
    pub fn of(scene: &Scene, space: TableSpace) -> Self {
        let homes = scene.layout.pieces.iter().filter_map(|placed| {
            Some(Home {
                piece: scene.pieces[placed.piece].name.clone(),
                level: space
                    .stack
                    .and(scene.levels.name_at(placed.pose.centre))?
                    .clone(),
                at: space.to_table(placed.pose.centre),
                copy: None,
            })
        });
        Self(homes.collect())
    }

    /// Those of the review before a scene was edited come first.
    pub fn resume(&mut self, earlier: &Self) {
        self.0.splice(
            0..0,
            earlier.0.iter().map(|home| Home {
                copy: None,
                ..home.clone()
            }),
        );
    }

    pub fn follow(&mut self, site: &Site, space: TableSpace, pieces: &[OnTable]) {
        let Some(stack) = space.stack else { return };
        self.0.retain_mut(|home| {
            let seen = pieces.iter().find(|seen| Some(seen.copy) == home.copy);
            home.copy = seen.map(|seen| seen.copy);
            site.levels.named(&home.level).is_some()
                && seen.is_none_or(|seen| {
                    !seen.is_lifted() && seen.pose.centre.distance_to(home.at) < NUDGE_MM
                })
        });
        for seen in pieces.iter().filter(|seen| !seen.is_lifted()) {
            let (piece, at) = (&site.pieces[seen.piece].name, seen.pose.centre);
            let is_vacant = |home: &Home| home.copy.is_none() && home.piece == *piece;
            let own = self.0.iter().position(|home| home.copy == Some(seen.copy));
            match own.or_else(|| {
                self.0
                    .iter()
                    .position(|home| is_vacant(home) && home.at.distance_to(at) < NUDGE_MM)
            }) {
                Some(index) => {
                    let home = &mut self.0[index];
                    (home.copy, home.at) =
                        (Some(seen.copy), if seen.resting { at } else { home.at });
                }
                None => {
                    self.0.extract_if(.., |home| is_vacant(home)).next();
                    let level = site.levels[stack.shown].name.clone();
                    self.0.push(Home {
                        piece: piece.clone(),
                        level,
                        at,
                        copy: Some(seen.copy),
                    });
                }
            }
        }
    }

    pub fn level_of(&self, site: &Site, copy: CopyId) -> Option<LevelId> {
        site.levels
            .named(&self.0.iter().find(|home| home.copy == Some(copy))?.level)
    }
}
