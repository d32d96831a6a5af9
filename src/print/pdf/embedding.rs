//! The glyphs that a document uses, as small fonts that map back to their characters.

use std::collections::BTreeMap;
use std::hash::{DefaultHasher, Hash, Hasher};

use anyhow::{Result, anyhow};
use pdf_writer::types::{CidFontType, FontFlags, SystemInfo, UnicodeCmap};
use pdf_writer::writers::FontDescriptor;
use pdf_writer::{Filter, Finish, Name, Pdf, Rect, Ref, Str};
use rustybuzz::ttf_parser::GlyphId;
use subsetter::GlyphRemapper;

use super::deflate;
use crate::lettering::{Font, Glyph};

/// PDF measures glyphs in thousandths of an em.
const UNITS_PER_EM: f32 = 1000.0;
const IDENTITY: SystemInfo = SystemInfo {
    registry: Str(b"Adobe"),
    ordering: Str(b"Identity"),
    supplement: 0,
};

#[derive(Default)]
pub struct Fonts(Vec<Subset>);

struct Subset {
    font: &'static Font,
    glyphs: GlyphRemapper,
    meanings: BTreeMap<u16, String>,
}

impl Fonts {
    /// The font's place in the document, and the glyph's code in that font.
    pub fn encode(&mut self, glyph: &Glyph) -> (usize, u16) {
        let known = self
            .0
            .iter()
            .position(|subset| std::ptr::eq(subset.font, glyph.font));
        let place = known.unwrap_or_else(|| {
            self.0.push(Subset {
                font: glyph.font,
                glyphs: GlyphRemapper::new(),
                meanings: BTreeMap::new(),
            });
            self.0.len() - 1
        });
        let subset = &mut self.0[place];
        let code = subset.glyphs.remap(glyph.id);
        if !glyph.text.is_empty() {
            subset
                .meanings
                .entry(code)
                .or_insert_with(|| glyph.text.clone());
        }
        (place, code)
    }

    pub fn write(&self, pdf: &mut Pdf, ids: &mut Ref) -> Result<Vec<Ref>> {
        self.0.iter().map(|subset| subset.write(pdf, ids)).collect()
    }
}

/// How far a PDF reader moves on after the glyph, in ems.
pub fn advance(font: &Font, glyph: u16) -> f32 {
    font.in_ems(
        font.face
            .glyph_hor_advance(GlyphId(glyph))
            .unwrap_or(0)
            .into(),
    )
}

impl Subset {
    fn write(&self, pdf: &mut Pdf, ids: &mut Ref) -> Result<Ref> {
        let font = self.font;
        let file = subsetter::subset(font.file, font.index, &self.glyphs).map_err(|error| {
            anyhow!(
                "The font {} cannot be put in a PDF ({error}); install the Noto fonts.",
                font.name
            )
        })?;
        let name = tagged(&font.name, &file);
        let name = Name(name.as_bytes());
        let is_cff = file.starts_with(b"OTTO");
        let [id, descendant, descriptor, meanings, program] = std::array::from_fn(|_| ids.bump());

        pdf.type0_font(id)
            .base_font(name)
            .encoding_predefined(Name(b"Identity-H"))
            .descendant_font(descendant)
            .to_unicode(meanings);
        let mut object = pdf.cid_font(descendant);
        object
            .base_font(name)
            .system_info(IDENTITY)
            .font_descriptor(descriptor);
        if is_cff {
            object.subtype(CidFontType::Type0);
        } else {
            object
                .subtype(CidFontType::Type2)
                .cid_to_gid_map_predefined(Name(b"Identity"));
        }
        let widths = self
            .glyphs
            .remapped_gids()
            .map(|glyph| advance(font, glyph) * UNITS_PER_EM);
        object.widths().consecutive(0, widths);
        object.finish();

        self.describe(pdf.font_descriptor(descriptor).name(name))
            .pair(
                Name(if is_cff { b"FontFile3" } else { b"FontFile2" }),
                program,
            );
        let packed = deflate(&file);
        let mut stream = pdf.stream(program, &packed);
        stream.filter(Filter::FlateDecode);
        match is_cff {
            true => stream.pair(Name(b"Subtype"), Name(b"OpenType")),
            false => stream.pair(Name(b"Length1"), file.len() as i32),
        };
        stream.finish();

        let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
        for (&code, text) in &self.meanings {
            map.pair_with_multiple(code, text.chars());
        }
        pdf.cmap(meanings, &map.finish());
        Ok(id)
    }

    fn describe<'a, 'b>(
        &self,
        descriptor: &'a mut FontDescriptor<'b>,
    ) -> &'a mut FontDescriptor<'b> {
        let face = &self.font.face;
        let units = |length: i16| self.font.in_ems(length.into()) * UNITS_PER_EM;
        let all = face.global_bounding_box();
        descriptor
            .flags(FontFlags::SYMBOLIC)
            .bbox(Rect::new(
                units(all.x_min),
                units(all.y_min),
                units(all.x_max),
                units(all.y_max),
            ))
            .italic_angle(0.0)
            .ascent(units(face.ascender()))
            .descent(units(face.descender()))
            .cap_height(units(face.capital_height().unwrap_or(face.ascender())))
            .stem_v(80.0)
    }
}

/// A subset's name begins with six capitals that tell it from other subsets of the same font.
fn tagged(name: &str, file: &[u8]) -> String {
    let mut hasher = DefaultHasher::new();
    file.hash(&mut hasher);
    let bytes = Hasher::finish(&hasher).to_le_bytes();
    let tag: String = bytes[..6]
        .iter()
        .map(|byte| char::from(b'A' + byte % 26))
        .collect();
    format!("{tag}+{name}")
}
