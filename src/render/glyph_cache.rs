//! Lines of text, shaped once and kept.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::Colour;
use crate::lettering::{Lettering, Weight, outline};

/// Counts and clocks make new lines for ever, so the store is emptied at this size.
const MOST_LINES: usize = 512;

#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub words: String,
    /// The height of an em, in whatever unit it is drawn in.
    pub size: f64,
    pub colour: Colour,
    bold: bool,
}

impl Text {
    pub fn plain(words: impl Into<String>, size: f64, colour: Colour) -> Self {
        Self {
            words: words.into(),
            size,
            colour,
            bold: false,
        }
    }

    pub fn bold(words: impl Into<String>, size: f64, colour: Colour) -> Self {
        Self {
            bold: true,
            ..Self::plain(words, size, colour)
        }
    }

    pub fn width(&self) -> f64 {
        f64::from(self.lettering().width) * self.size
    }

    /// The same, made smaller if it is wider than `width`.
    pub fn within(self, width: f64) -> Self {
        Self {
            size: self.size * (width / self.width()).min(1.0),
            ..self
        }
    }

    pub fn lettering(&self) -> Rc<Lettering> {
        thread_local!(static SHAPED: RefCell<HashMap<(String, bool), Rc<Lettering>>> = RefCell::default());
        SHAPED.with_borrow_mut(|shaped| {
            if shaped.len() > MOST_LINES {
                shaped.clear();
            }
            let weight = if self.bold {
                Weight::Bold
            } else {
                Weight::Regular
            };
            shaped
                .entry((self.words.clone(), self.bold))
                .or_insert_with(|| Rc::new(outline(&self.words, weight)))
                .clone()
        })
    }
}

/// Breaks a text at spaces into lines no wider than `width`.
pub fn wrap(text: &Text, width: f64) -> Vec<Text> {
    let mut lines: Vec<Text> = Vec::new();
    let may_break = |c: char| c.is_whitespace() && c != '\u{a0}';
    for word in text.words.split(may_break).filter(|word| !word.is_empty()) {
        let with = |words: String| Text {
            words,
            ..text.clone()
        };
        match lines
            .last_mut()
            .map(|line| (with(format!("{} {word}", line.words)), line))
        {
            Some((longer, line)) if longer.width() <= width => *line = longer,
            _ => lines.push(with(word.to_owned())),
        }
    }
    lines.into_iter().map(|line| line.within(width)).collect()
}
