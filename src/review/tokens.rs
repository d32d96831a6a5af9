//! The tokens that lie on the table. A key lays down a projected one, which exists only in light.

use std::f64::consts::{FRAC_PI_2, PI};

use serde::{Deserialize, Serialize};

use super::Receipt;
use crate::geometry::{Point, Pose, TableMm, wrap_angle};
use crate::scene::LevelId;
use crate::scene::{CopyId, OnTable, Site, TableSpace, TokenKind};

/// A dial's settings, the one that it starts at, and the degrees from one to the next.
pub struct Dial {
    pub values: &'static [f64],
    start: usize,
    notch_deg: f64,
}

pub const CROWD: Dial = Dial {
    values: &[0.0, 0.25, 0.5, 0.75, 1.0, 1.25, 1.5, 2.0, 2.5, 3.0, 4.0],
    start: 4,
    notch_deg: 20.0,
};
pub const TIME: Dial = Dial {
    values: &[0.0, 0.25, 0.5, 1.0, 2.0, 4.0, 8.0],
    start: 3,
    notch_deg: 30.0,
};
/// Seconds in a shop, seconds at a desk, and people a minute through an entrance.
const SHOP: Dial = Dial {
    values: &[15.0, 30.0, 60.0, 120.0, 180.0, 300.0, 600.0],
    start: 3,
    notch_deg: 30.0,
};
const DESK: Dial = Dial {
    values: &[2.0, 5.0, 10.0, 15.0, 20.0, 30.0, 45.0, 60.0, 90.0, 120.0],
    start: 3,
    notch_deg: 20.0,
};
const ENTRANCE: Dial = Dial {
    values: &[5.0, 10.0, 20.0, 30.0, 45.0, 60.0, 90.0, 120.0, 180.0, 240.0],
    start: 3,
    notch_deg: 20.0,
};
/// From one choice to the next on a token that is turned.
const CHOICE_DEG: f64 = 72.0;
/// How long the camera gets to find a token again after the scene was edited.
const AWAITED_S: f64 = 10.0;
const SAVE_AWAITED_S: f64 = 1.5;
/// How long a projected Save token stays once it has done its work.
const LINGER_S: f64 = 4.0;
const ROLE_LINGER_S: f64 = 8.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum TokenId {
    Real(CopyId),
    Projected(TokenKind),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Token {
    pub id: TokenId,
    pub kind: TokenKind,
    pub pose: Pose<TableMm>,
    pub radius: f64,
    /// The angle of text that faces the edge at which it came in.
    pub facing: f64,
    pub resting: bool,
    /// Of a Save token.
    pub receipt: Option<Receipt>,
    /// Of a projected one: the level that was shown when it was laid, if only one was.
    #[serde(default)]
    pub level: Option<LevelId>,
    since_s: f64,
    /// Clockwise, in notches, since it first came to rest.
    turned: f64,
    has_rested: bool,
}

impl Token {
    /// Which of `count` choices it is turned to.
    pub fn choice(&self, count: usize) -> usize {
        (self.turned.round() as i64).rem_euclid(count.max(1) as i64) as usize
    }

    /// Its own, whatever other dials of its kind say: the notch, and how many there are.
    pub fn gauge(&self) -> Option<(usize, usize)> {
        let dial = dial_of(self.kind)?;
        Some((
            ((dial.start as f64 + self.turned).round() as usize).min(dial.values.len() - 1),
            dial.values.len(),
        ))
    }

    pub fn setting(&self) -> Option<f64> {
        Some(dial_of(self.kind)?.values[self.gauge()?.0])
    }

    pub fn copy(&self) -> Option<CopyId> {
        match self.id {
            TokenId::Real(copy) => Some(copy),
            TokenId::Projected(_) => None,
        }
    }

    fn new(id: TokenId, kind: TokenKind, pose: Pose<TableMm>, radius: f64) -> Self {
        Self {
            id,
            kind,
            pose,
            radius,
            facing: 0.0,
            resting: true,
            receipt: None,
            level: None,
            since_s: 0.0,
            turned: 0.0,
            has_rested: false,
        }
    }

    /// A dial slips at its ends, so that turning it back works at once.
    fn turn(&mut self, notches: f64) {
        self.turned += notches;
        if let Some(dial) = dial_of(self.kind) {
            let most = dial.values.len() - 1 - dial.start;
            self.turned = self.turned.clamp(-(dial.start as f64), most as f64);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tokens {
    pub all: Vec<Token>,
    /// Real tokens from before the scene was edited, until the camera has found them anew.
    awaited: Vec<Token>,
}

impl Tokens {
    pub fn of(&self, kind: TokenKind) -> impl Iterator<Item = &Token> {
        self.all.iter().filter(move |token| token.kind == kind)
    }

    /// For a scene that starts afresh. A token that has acted, and is found where it lay, does not act again.
    pub fn handed_on(&self) -> Self {
        let restarted = |token: &Token| Token {
            since_s: 0.0,
            level: None,
            ..token.clone()
        };
        let (awaited, all) = (self.all.iter().chain(&self.awaited))
            .map(restarted)
            .partition(|token| token.copy().is_some());
        Self { all, awaited }
    }

    /// The notch that all the dials of one kind add up to.
    pub fn notch(&self, kind: TokenKind) -> usize {
        let Some(dial) = dial_of(kind) else { return 0 };
        let turned: f64 = self.of(kind).map(|token| token.turned.round()).sum();
        ((dial.start as f64 + turned) as usize).min(dial.values.len() - 1)
    }

    pub fn keep_time(&mut self, clock_s: f64) {
        // A Save card that is taken for an old one would lose a layout.
        self.awaited.retain(|token| {
            clock_s
                < if token.kind == TokenKind::Save {
                    SAVE_AWAITED_S
                } else {
                    AWAITED_S
                }
        });
        for token in &mut self.all {
            if matches!(token.receipt, Some(Receipt::Writing(_))) {
                token.since_s = clock_s;
            }
        }
        self.all.retain(|token| match token.id {
            TokenId::Projected(TokenKind::Save) => clock_s - token.since_s < LINGER_S,
            TokenId::Projected(kind) if TokenKind::ROLES.contains(&kind) => {
                clock_s - token.since_s < ROLE_LINGER_S
            }
            _ => true,
        });
    }

    /// Returns the tokens that have just come to rest for the first time.
    pub fn follow(
        &mut self,
        site: &Site,
        space: TableSpace,
        pieces: &[OnTable],
    ) -> Vec<(TokenId, TokenKind)> {
        // A token put aside, out of the picture, is not in play; nor is one in the air, unless it has a setting to keep.
        let is_held = |seen: &OnTable| {
            seen.is_lifted()
                && !site.pieces[seen.piece]
                    .token
                    .is_some_and(TokenKind::is_turned)
        };
        let in_play = || {
            (pieces.iter()).filter(|seen| space.area.contains(seen.pose.centre) && !is_held(seen))
        };
        self.all.retain(|token| {
            (token.copy()).is_none_or(|copy| in_play().any(|seen| seen.copy == copy))
        });
        let mut laid = Vec::new();
        for seen in in_play() {
            let piece = &site.pieces[seen.piece];
            let Some(kind) = piece.token else {
                continue;
            };
            let radius = piece.shape.outline.bounds().width() / 2.0;
            let id = TokenId::Real(seen.copy);
            let token = self.known_or(Token {
                facing: facing_nearest_edge(space, seen.pose.centre),
                ..Token::new(id, kind, seen.pose, radius)
            });
            if token.has_rested {
                let notch_deg = dial_of(kind).map_or(CHOICE_DEG, |dial| dial.notch_deg);
                token
                    .turn(-wrap_angle(seen.pose.angle - token.pose.angle).to_degrees() / notch_deg);
            }
            (token.pose, token.resting) = (seen.pose, seen.resting);
            if seen.resting && !std::mem::replace(&mut token.has_rested, true) {
                laid.push((id, kind));
            }
        }
        laid
    }

    /// The token with the id of `new`; or one that was awaited in its place; or else `new`.
    fn known_or(&mut self, new: Token) -> &mut Token {
        if let Some(index) = self.all.iter().position(|token| token.id == new.id) {
            return &mut self.all[index];
        }
        let is_same = |old: &mut Token| {
            old.kind == new.kind && old.pose.centre.distance_to(new.pose.centre) < new.radius
        };
        let awaited = self.awaited.extract_if(.., is_same).next();
        self.all.push_mut(Token {
            id: new.id,
            radius: new.radius,
            ..awaited.unwrap_or(new)
        })
    }

    pub fn projected(&self, kind: TokenKind) -> Option<&Token> {
        (self.all.iter()).find(|token| token.id == TokenId::Projected(kind))
    }

    /// Lays a projected token: at `at`, or else in its own place along the table's near edge.
    pub fn project(
        &mut self,
        space: TableSpace,
        kind: TokenKind,
        at: Option<Point<TableMm>>,
        clock_s: f64,
    ) {
        // A line is laid at the pointer, and so leaves its place free.
        let rank = if kind == TokenKind::Level {
            TokenKind::Line
        } else {
            kind
        };
        let slot = Point::new(
            space.area.min.x + space.area.width() * (0.14 + 0.1 * f64::from(rank as u8)),
            space.area.min.y + 75.0 * space.unit(),
        );
        let pose = Pose {
            centre: at.unwrap_or(slot),
            angle: if kind == TokenKind::Line {
                FRAC_PI_2
            } else {
                0.0
            },
        };
        self.lift_projected(kind);
        self.all.push(Token {
            since_s: clock_s,
            level: space.stack.map(|stack| stack.shown),
            ..Token::new(TokenId::Projected(kind), kind, pose, 12.0 * space.unit())
        });
    }

    /// A dial that is back at its start is taken away.
    pub fn turn_projected(&mut self, kind: TokenKind, notches: f64) {
        self.all.retain_mut(|token| {
            if token.id != TokenId::Projected(kind) {
                return true;
            }
            token.turn(notches);
            dial_of(kind).is_none() || token.turned != 0.0
        });
    }

    pub fn turn_projected_role(&mut self, notches: f64, clock_s: f64) {
        let is_role =
            |token: &&mut Token| token.copy().is_none() && TokenKind::ROLES.contains(&token.kind);
        for token in self.all.iter_mut().filter(is_role) {
            token.turn(notches);
            token.since_s = clock_s;
        }
    }

    pub fn lift_projected(&mut self, kind: TokenKind) {
        self.all
            .retain(|token| token.id != TokenId::Projected(kind));
    }
}

pub fn dial_of(kind: TokenKind) -> Option<&'static Dial> {
    match kind {
        TokenKind::Crowd => Some(&CROWD),
        TokenKind::Time => Some(&TIME),
        TokenKind::Shop => Some(&SHOP),
        TokenKind::Desk => Some(&DESK),
        TokenKind::Entrance => Some(&ENTRANCE),
        _ => None,
    }
}

fn facing_nearest_edge(space: TableSpace, at: Point<TableMm>) -> f64 {
    let edges = [
        (at.y - space.area.min.y, 0.0),
        (space.area.max.x - at.x, FRAC_PI_2),
        (space.area.max.y - at.y, PI),
        (at.x - space.area.min.x, -FRAC_PI_2),
    ];
    let nearest = edges.into_iter().min_by(|a, b| a.0.total_cmp(&b.0));
    nearest.map_or(0.0, |(_, angle)| angle)
}
