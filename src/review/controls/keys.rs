//! The key for each token.

use super::{LAYER_CHOICES, Review};
use crate::display::Key;
use crate::geometry::{Point, TableMm};
use crate::review::cards::TIME;
use crate::scene::Token;

impl Review {
    /// `pointer` is where the mouse is on the table, if there is one.
    pub fn press(&mut self, key: Key, pointer: Option<Point<TableMm>>) {
        let place = pointer.unwrap_or_else(|| self.stage.projector.inner_bounds().center());
        match key {
            Key::Up => self.turn(Token::Crowd, 1.0),
            Key::Down => self.turn(Token::Crowd, -1.0),
            Key::Right => self.turn(Token::Time, 1.0),
            Key::Left => self.turn(Token::Time, -1.0),
            Key::Space
                if self.cards.notch(Token::Time) == 0
                    && self.cards.keyed(Token::Time).is_some() =>
            {
                self.toggle(Token::Time, None)
            }
            Key::Space => self.turn(Token::Time, -(TIME.values.len() as f64)),
            Key::L => self.cycle(Token::Layer, LAYER_CHOICES),
            Key::R => self.cycle(Token::Recall, self.shelf.saved.len()),
            Key::C => self.toggle(Token::Line, Some(place)),
            Key::T => self.toggle(Token::Attraction, Some(place)),
            Key::E => self.toggle(Token::Alarm, None),
            Key::S => {
                self.cards.lift_keyed(Token::Save);
                self.toggle(Token::Save, None);
            }
            Key::A => self.wants_alignment = true,
            _ => {}
        }
    }

    fn turn(&mut self, kind: Token, notches: f64) {
        self.cards
            .turn_keyed(&self.stage, kind, notches, self.time_s);
    }

    /// Through each of `count` choices, and then off.
    fn cycle(&mut self, kind: Token, count: usize) {
        match self.cards.keyed(kind) {
            Some(card) if card.choice(count) + 1 < count => self.turn(kind, 1.0),
            _ => self.toggle(kind, None),
        }
    }

    fn toggle(&mut self, kind: Token, at: Option<Point<TableMm>>) {
        if !self.cards.lift_keyed(kind) {
            let card = self.cards.lay(&self.stage, kind, at, self.time_s);
            self.act_on(&card);
        }
    }
}
