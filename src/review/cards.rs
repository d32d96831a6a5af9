//! The tokens that lie on the table. A key lays down a token that exists only in light.

use std::f64::consts::{FRAC_PI_2, PI};

use crate::geometry::{Point, Pose, TableMm, wrap_angle};
use crate::render::Stage;
use crate::scene::{Role, Token};
use crate::tracking::Tracked;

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
/// From one choice to the next on a card that is turned.
const CHOICE_DEG: f64 = 72.0;
const AWAITED_S: f64 = 10.0;

#[derive(Clone, Debug)]
pub struct Card {
    pub id: u32,
    pub kind: Token,
    pub pose: Pose<TableMm>,
    pub radius: f64,
    /// The angle of text that faces the edge at which it came in.
    pub facing: f64,
    pub resting: bool,
    pub by_key: bool,
    pub since_s: f64,
    /// Clockwise, in notches, since it first came to rest.
    turned: f64,
    has_rested: bool,
}

impl Card {
    /// Which of `count` choices it is turned to.
    pub fn choice(&self, count: usize) -> usize {
        (self.turned.round() as i64).rem_euclid(count.max(1) as i64) as usize
    }
}

#[derive(Default)]
pub struct Cards {
    pub all: Vec<Card>,
    keys_pressed: u32,
    /// Real tokens from before the scene was saved again, until the camera has found them anew.
    awaited: Vec<Card>,
}

impl Cards {
    pub fn of(&self, kind: Token) -> impl Iterator<Item = &Card> {
        self.all.iter().filter(move |card| card.kind == kind)
    }

    /// The tokens for a scene that starts afresh. Those that act once have done so.
    pub fn handed_on(&self) -> Self {
        let lasting = self
            .all
            .iter()
            .filter(|card| !matches!(card.kind, Token::Save | Token::Align));
        let (all, awaited) = lasting
            .map(|card| Card {
                since_s: 0.0,
                ..card.clone()
            })
            .partition(|card| card.by_key);
        Self {
            all,
            awaited,
            keys_pressed: self.keys_pressed,
        }
    }

    /// The notch that all the dials of one kind add up to.
    pub fn notch(&self, kind: Token) -> usize {
        let Some(dial) = dial_of(kind) else { return 0 };
        let turned: f64 = self.of(kind).map(|card| card.turned.round()).sum();
        ((dial.start as f64 + turned) as usize).min(dial.values.len() - 1)
    }

    /// Returns the tokens that have just come to rest for the first time.
    pub fn follow(&mut self, stage: &Stage, models: &[Tracked], time_s: f64) -> Vec<Card> {
        // A token put aside, out of the picture, is not in play.
        let picture = stage.projector.inner_bounds();
        let in_play = || {
            models
                .iter()
                .filter(|model| picture.contains(model.pose.centre))
        };
        self.all
            .retain(|card| card.by_key || in_play().any(|model| model.instance == card.id));
        self.awaited.retain(|_| time_s < AWAITED_S);
        let mut laid = Vec::new();
        for model in in_play() {
            let piece = &stage.scene.pieces[model.piece];
            let Role::Token(kind) = piece.role else {
                continue;
            };
            if !self.all.iter().any(|card| card.id == model.instance) {
                let radius = piece.shape.outline.bounds().width() / 2.0;
                let is_same = |old: &mut Card| {
                    old.kind == kind && old.pose.centre.distance_to(model.pose.centre) < radius
                };
                let known = self.awaited.extract_if(.., is_same).next();
                let card = known.unwrap_or_else(|| Card {
                    by_key: false,
                    has_rested: false,
                    ..fresh(stage, kind, model.pose, time_s)
                });
                self.all.push(Card {
                    id: model.instance,
                    radius,
                    ..card
                });
            }
            let Some(card) = self.all.iter_mut().find(|card| card.id == model.instance) else {
                continue;
            };
            if card.has_rested {
                let notch_deg = dial_of(kind).map_or(CHOICE_DEG, |dial| dial.notch_deg);
                turn(
                    card,
                    -wrap_angle(model.pose.angle - card.pose.angle).to_degrees() / notch_deg,
                );
            }
            (card.pose, card.resting) = (model.pose, model.resting);
            if model.resting && !std::mem::replace(&mut card.has_rested, true) {
                laid.push(card.clone());
            }
        }
        laid
    }

    /// The token of this kind that a key laid down.
    pub fn keyed(&self, kind: Token) -> Option<&Card> {
        self.of(kind).find(|card| card.by_key)
    }

    /// Lays a token in light: at `at`, or else in its own place along the table's near edge.
    pub fn lay(
        &mut self,
        stage: &Stage,
        kind: Token,
        at: Option<Point<TableMm>>,
        time_s: f64,
    ) -> Card {
        let (picture, unit) = (stage.projector.inner_bounds(), stage.unit());
        let slot = Point::new(
            picture.min.x + picture.width() * (0.14 + 0.1 * f64::from(kind as u8)),
            picture.min.y + 75.0 * unit,
        );
        self.keys_pressed += 1;
        let card = fresh(
            stage,
            kind,
            Pose {
                centre: at.unwrap_or(slot),
                angle: if kind == Token::Line { FRAC_PI_2 } else { 0.0 },
            },
            time_s,
        );
        self.all.push(Card {
            id: u32::MAX - self.keys_pressed,
            facing: 0.0,
            ..card
        });
        self.all[self.all.len() - 1].clone()
    }

    /// Turns a key's token, laying it first if need be. A dial that is back at its start is taken away.
    pub fn turn_keyed(&mut self, stage: &Stage, kind: Token, notches: f64, time_s: f64) {
        if self.keyed(kind).is_none() {
            self.lay(stage, kind, None, time_s);
        }
        self.all
            .iter_mut()
            .filter(|card| card.by_key && card.kind == kind)
            .for_each(|card| turn(card, notches));
        self.all
            .retain(|card| !(card.by_key && dial_of(card.kind).is_some() && card.turned == 0.0));
    }

    /// Returns whether there was one.
    pub fn lift_keyed(&mut self, kind: Token) -> bool {
        let before = self.all.len();
        self.all.retain(|card| !(card.by_key && card.kind == kind));
        self.all.len() < before
    }
}

pub fn dial_of(kind: Token) -> Option<&'static Dial> {
    match kind {
        Token::Crowd => Some(&CROWD),
        Token::Time => Some(&TIME),
        _ => None,
    }
}

/// A dial slips at its ends, so that turning it back works at once.
fn turn(card: &mut Card, notches: f64) {
    card.turned += notches;
    if let Some(dial) = dial_of(card.kind) {
        card.turned = card.turned.clamp(
            -(dial.start as f64),
            (dial.values.len() - 1 - dial.start) as f64,
        );
    }
}

fn fresh(stage: &Stage, kind: Token, pose: Pose<TableMm>, since_s: f64) -> Card {
    let (picture, at) = (stage.projector.inner_bounds(), pose.centre);
    let edges = [
        (at.y - picture.min.y, 0.0),
        (picture.max.x - at.x, FRAC_PI_2),
        (picture.max.y - at.y, PI),
        (at.x - picture.min.x, -FRAC_PI_2),
    ];
    let facing = edges
        .into_iter()
        .min_by(|a, b| a.0.total_cmp(&b.0))
        .map_or(0.0, |(_, angle)| angle);
    Card {
        id: 0,
        kind,
        pose,
        radius: 12.0 * stage.unit(),
        facing,
        resting: true,
        by_key: true,
        since_s,
        turned: 0.0,
        has_rested: true,
    }
}
