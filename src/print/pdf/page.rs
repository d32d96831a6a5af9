//! Drawing on one page, in millimetres from its top left corner, y down.

use image::RgbImage;
use pdf_writer::{Content, Finish, Name, Str, TextStr};

use super::embedding::{Fonts, advance};
use super::{POINTS_PER_MM, resource_name};
use crate::lettering::{Weight, shape};

pub type Colour = [u8; 3];
pub const BLACK: Colour = [0; 3];
pub const WHITE: Colour = [255; 3];

#[derive(Clone, Copy)]
pub enum Align {
    Left,
    Centre,
    Right,
}

#[derive(Clone, Copy)]
pub struct TextStyle {
    pub size_mm: f64,
    pub weight: Weight,
    pub align: Align,
    pub colour: Colour,
}

impl TextStyle {
    pub fn width_of(&self, text: &str) -> f64 {
        f64::from(shape(text, self.weight).width) * self.size_mm
    }

    /// Made smaller, if `text` would be wider than `width_mm`.
    pub fn within(self, text: &str, width_mm: f64) -> Self {
        let size_mm = self.size_mm * (width_mm / self.width_of(text)).min(1.0);
        Self { size_mm, ..self }
    }
}

pub struct Page<'a> {
    content: Content,
    size_mm: [f64; 2],
    pictures: Vec<RgbImage>,
    fonts: &'a mut Fonts,
}

pub(super) struct Drawn {
    pub content: Vec<u8>,
    pub size_mm: [f64; 2],
    pub pictures: Vec<RgbImage>,
}

impl<'a> Page<'a> {
    pub(super) fn new(size_mm: [f64; 2], fonts: &'a mut Fonts) -> Self {
        let mut page = Self {
            content: Content::new(),
            pictures: Vec::new(),
            size_mm,
            fonts,
        };
        page.transform(
            [POINTS_PER_MM, -POINTS_PER_MM],
            [0.0, size_mm[1] * POINTS_PER_MM],
        );
        page
    }

    pub(super) fn finish(self) -> Drawn {
        Drawn {
            content: self.content.finish().to_vec(),
            size_mm: self.size_mm,
            pictures: self.pictures,
        }
    }

    /// Scales all that is drawn from now on, and moves its origin.
    pub fn transform(&mut self, [across, down]: [f64; 2], [x, y]: [f64; 2]) {
        self.content
            .transform([across, 0.0, 0.0, down, x, y].map(|value| value as f32));
    }

    /// Draws from the origin `[x, y]`, turned clockwise by `radians`.
    pub fn placed(&mut self, [x, y]: [f64; 2], radians: f64, draw: impl FnOnce(&mut Self)) {
        let (sin, cos) = radians.sin_cos();
        self.content.save_state();
        self.content
            .transform([cos, sin, -sin, cos, x, y].map(|value| value as f32));
        draw(self);
        self.content.restore_state();
    }

    /// Each is left, top, width and height. Those that touch are filled with no seam.
    pub fn rectangles(&mut self, rectangles: impl IntoIterator<Item = [f64; 4]>, colour: Colour) {
        self.set_colour(colour);
        for rectangle in rectangles {
            let [x, y, width, height] = rectangle.map(|value| value as f32);
            self.content.rect(x, y, width, height);
        }
        self.content.fill_nonzero();
    }

    pub fn polygon(&mut self, corners: &[[f64; 2]], colour: Colour) {
        self.set_colour(colour);
        self.trace(corners);
        self.content.fill_nonzero();
    }

    /// `dashes_mm` is the length of a dash and of a gap, or empty for a solid line.
    pub fn line(&mut self, points: &[[f64; 2]], width_mm: f64, dashes_mm: &[f32], colour: Colour) {
        self.set_colour(colour);
        self.content.set_line_width(width_mm as f32);
        self.content
            .set_dash_pattern(dashes_mm.iter().copied(), 0.0);
        self.trace(points);
        self.content.stroke();
    }

    /// Stretches a picture over left, top, width and height, with its pixels left square.
    pub fn picture(&mut self, picture: &RgbImage, [x, y, width, height]: [f64; 4]) {
        self.content.save_state();
        self.transform([width, -height], [x, y + height]);
        self.content
            .x_object(Name(&resource_name(self.pictures.len())));
        self.content.restore_state();
        self.pictures.push(picture.clone());
    }

    /// One line, with its baseline through `at`.
    pub fn text(&mut self, text: &str, at: [f64; 2], style: TextStyle) {
        let line = shape(text, style.weight);
        let size = style.size_mm as f32;
        let left = at[0] as f32
            - line.width
                * size
                * match style.align {
                    Align::Left => 0.0,
                    Align::Centre => 0.5,
                    Align::Right => 1.0,
                };
        self.set_colour(style.colour);
        // Where glyphs and characters do not pair off, the text is stated beside them.
        let is_stated = line
            .glyphs
            .iter()
            .any(|glyph| glyph.id == 0 || glyph.text.is_empty());
        if is_stated {
            let mut span = self
                .content
                .begin_marked_content_with_properties(Name(b"Span"));
            span.properties().actual_text(TextStr(text));
        }
        self.content.begin_text();
        for run in line
            .glyphs
            .chunk_by(|a, b| std::ptr::eq(a.font, b.font) && a.at[1] == b.at[1])
        {
            let [mut pen, drop] = run[0].at;
            let (font, _) = self.fonts.encode(&run[0]);
            self.content.set_font(Name(&resource_name(font)), size);
            self.content.set_text_matrix([
                1.0,
                0.0,
                0.0,
                -1.0,
                left + pen * size,
                at[1] as f32 + drop * size,
            ]);
            let mut shown = self.content.show_positioned();
            let mut items = shown.items();
            for glyph in run {
                let kerning = (1000.0 * (pen - glyph.at[0])).round();
                if kerning != 0.0 {
                    items.adjust(kerning);
                }
                items.show(Str(&self.fonts.encode(glyph).1.to_be_bytes()));
                pen += advance(glyph.font, glyph.id) - kerning / 1000.0;
            }
            items.finish();
        }
        self.content.end_text();
        if is_stated {
            self.content.end_marked_content();
        }
    }

    fn trace(&mut self, points: &[[f64; 2]]) {
        for (index, &[x, y]) in points.iter().enumerate() {
            match index {
                0 => self.content.move_to(x as f32, y as f32),
                _ => self.content.line_to(x as f32, y as f32),
            };
        }
    }

    /// Greys are stated as such, so that a colour printer uses its black ink alone.
    fn set_colour(&mut self, colour: Colour) {
        let [red, green, blue] = colour.map(|value| f32::from(value) / 255.0);
        if colour == [colour[0]; 3] {
            self.content.set_fill_gray(red).set_stroke_gray(red);
        } else {
            self.content
                .set_fill_rgb(red, green, blue)
                .set_stroke_rgb(red, green, blue);
        }
    }
}
