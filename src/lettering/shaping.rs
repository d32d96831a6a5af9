//! From characters to placed glyphs.

use std::ops::Range;

use rustybuzz::{Direction, UnicodeBuffer};
use unicode_bidi::{BidiClass, ParagraphBidiInfo, bidi_class};

use super::fonts::{Font, Weight, font_for};

/// Glyphs from left to right. Lengths are ems.
pub struct Line {
    pub glyphs: Vec<Glyph>,
    pub width: f32,
}

pub struct Glyph {
    pub font: &'static Font,
    /// 0 is the empty box.
    pub id: u16,
    /// From the start of the baseline, y down.
    pub at: [f32; 2],
    /// The characters it stands for; empty if an earlier glyph stands for them too.
    pub text: String,
}

/// Line breaks and tabs count as spaces.
pub fn shape(text: &str, weight: Weight) -> Line {
    let text = text.replace(char::is_control, " ");
    let mut line = Line {
        glyphs: Vec::new(),
        width: 0.0,
    };
    if text.is_empty() {
        return line;
    }
    let (levels, runs) = ParagraphBidiInfo::new(&text, None).visual_runs(0..text.len());
    for run in runs {
        let right_to_left = levels[run.start].is_rtl();
        let run = &text[run];
        let mut parts = split_by_font(run, weight);
        if right_to_left {
            parts.reverse();
        }
        for (font, part) in parts {
            line.append(&run[part], font, right_to_left);
        }
    }
    line
}

fn split_by_font(text: &str, weight: Weight) -> Vec<(&'static Font, Range<usize>)> {
    let mut parts: Vec<(&'static Font, Range<usize>)> = Vec::new();
    for (start, character) in text.char_indices() {
        let end = start + character.len_utf8();
        // Accents and joiners must be shaped together with the letter before them.
        let clings = |font: &Font| match bidi_class(character) {
            BidiClass::NSM => font.has(character),
            class => class == BidiClass::BN,
        };
        match parts.last_mut() {
            Some((font, part))
                if clings(font) || std::ptr::eq(*font, font_for(character, weight)) =>
            {
                part.end = end;
            }
            _ => parts.push((font_for(character, weight), start..end)),
        }
    }
    parts
}

impl Line {
    fn append(&mut self, text: &str, font: &'static Font, right_to_left: bool) {
        let mut buffer = UnicodeBuffer::new();
        buffer.push_str(text);
        buffer.set_direction(match right_to_left {
            true => Direction::RightToLeft,
            false => Direction::LeftToRight,
        });
        // Without these ligatures "office" is still found by a search of the PDF.
        let plain = rustybuzz::Feature::new(rustybuzz::ttf_parser::Tag::from_bytes(b"liga"), 0, ..);
        let features = if text.is_ascii() { &[plain][..] } else { &[] };
        let shaped = rustybuzz::shape(&font.face, features, buffer);
        let infos = shaped.glyph_infos();
        let mut starts: Vec<usize> = infos.iter().map(|info| info.cluster as usize).collect();
        starts.sort_unstable();
        let mut previous = None;
        for (info, position) in infos.iter().zip(shaped.glyph_positions()) {
            let start = info.cluster as usize;
            let next = starts.get(starts.partition_point(|&other| other <= start));
            let end = match previous.replace(start) == Some(start) {
                true => start,
                false => next.copied().unwrap_or(text.len()),
            };
            let [x, y, advance] = [position.x_offset, position.y_offset, position.x_advance]
                .map(|units| font.in_ems(units as f32));
            self.glyphs.push(Glyph {
                font,
                id: info.glyph_id as u16,
                at: [self.width + x, -y],
                text: text[start..end].to_owned(),
            });
            self.width += advance;
        }
    }
}
