//! One line of text in any script, as outlines for the projector or glyphs for a PDF.

mod fonts;
mod shaping;

use rustybuzz::ttf_parser::{GlyphId, OutlineBuilder};
use tiny_skia::{Path, PathBuilder};

pub use fonts::{Font, Weight};
pub use shaping::{Glyph, shape};

/// In ems, with the origin at the start of the baseline and y down.
#[derive(Clone, Debug)]
pub struct Lettering {
    /// `None` when there is no ink. Fill it by the winding rule.
    pub path: Option<Path>,
    pub width: f32,
}

/// Shapes the text anew on each call, so keep what is drawn every frame.
pub fn outline(text: &str, weight: Weight) -> Lettering {
    let line = shape(text, weight);
    let mut path = PathBuilder::new();
    for glyph in &line.glyphs {
        let mut pen = Pen {
            path: &mut path,
            glyph,
        };
        glyph.font.face.outline_glyph(GlyphId(glyph.id), &mut pen);
    }
    Lettering {
        path: path.finish(),
        width: line.width,
    }
}

/// A sentence with the mend, if the text has characters that will be drawn as empty boxes.
pub fn missing_characters(text: &str) -> Option<String> {
    let line = shape(text, Weight::Regular);
    let absent = line.glyphs.iter().find(|glyph| glyph.id == 0)?;
    let character = absent.text.chars().next().unwrap_or('\u{fffd}');
    Some(format!(
        "No font on this computer has the character {character} (U+{:04X}) in \"{text}\"; install \
         one that does (on Debian or Ubuntu, fonts-noto-core and fonts-noto-cjk), or change the name.",
        u32::from(character)
    ))
}

struct Pen<'a> {
    path: &'a mut PathBuilder,
    glyph: &'a Glyph,
}

impl Pen<'_> {
    fn place(&self, x: f32, y: f32) -> (f32, f32) {
        let Glyph { font, at, .. } = self.glyph;
        (at[0] + font.in_ems(x), at[1] - font.in_ems(y))
    }
}

impl OutlineBuilder for Pen<'_> {
    fn move_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        let (x, y) = self.place(x, y);
        self.path.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        let ((x1, y1), (x, y)) = (self.place(x1, y1), self.place(x, y));
        self.path.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        let ((x1, y1), (x2, y2)) = (self.place(x1, y1), self.place(x2, y2));
        let (x, y) = self.place(x, y);
        self.path.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.path.close();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn capitals_stand_on_the_baseline_with_y_down() {
        let lettering = outline("HE", Weight::Regular);
        let bounds = lettering.path.unwrap().bounds();
        assert!(bounds.bottom().abs() < 1e-6 && (bounds.top() + 0.73).abs() < 0.01);
        assert!(bounds.left() > 0.0 && bounds.right() < lettering.width);
        assert!(outline("HE", Weight::Bold).width > lettering.width);
    }

    #[test]
    fn a_space_has_width_and_no_ink() {
        let lettering = outline(" \n", Weight::Regular);
        assert!(lettering.path.is_none() && lettering.width > 0.5);
    }

    #[test]
    fn hebrew_runs_from_the_right_inside_a_latin_line() {
        let line = shape("Gate אב 12", Weight::Regular);
        let seen: String = line.glyphs.iter().map(|glyph| &*glyph.text).collect();
        assert_eq!(seen, "Gate 12 בא");
    }

    #[test]
    fn a_character_that_no_font_has_is_named() {
        assert_eq!(missing_characters("Café Ω"), None);
        let sentence = missing_characters("a\u{50000}").unwrap();
        assert!(sentence.contains("U+50000") && sentence.contains("install"));
    }
}
