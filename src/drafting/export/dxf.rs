//! As DXF of release 12, which every CAD program reads.

use std::collections::BTreeSet;
use std::fmt::Display;

use super::{Item, Sheet};
use crate::geometry::{Point, SiteM};
use crate::plans::DXF_UNITS;

/// AutoCAD's numbers, by layer: grey, black or white, green, red.
const COLOURS: [u8; 4] = [8, 7, 3, 1];

struct Writer<'a> {
    sheet: &'a Sheet,
    text: String,
}

pub fn write(sheet: &Sheet) -> String {
    let mut out = Writer {
        sheet,
        text: String::new(),
    };
    let units = DXF_UNITS
        .iter()
        .find(|(_, metres)| (metres / sheet.metres_per_unit - 1.0).abs() < 1e-9)
        .map_or(0, |&(code, _)| code);
    out.tags(&[
        (999, &"crowdtable"),
        (0, &"SECTION"),
        (2, &"HEADER"),
        (9, &"$ACADVER"),
        (1, &"AC1009"),
        (9, &"$INSUNITS"),
        (70, &units),
        (0, &"ENDSEC"),
    ]);
    let layers: BTreeSet<_> = sheet
        .items
        .iter()
        .map(|item| (layer_of(item), COLOURS[item.layer as usize]))
        .collect();
    out.tags(&[
        (0, &"SECTION"),
        (2, &"TABLES"),
        (0, &"TABLE"),
        (2, &"LTYPE"),
        (70, &1),
    ]);
    out.tags(&[
        (0, &"LTYPE"),
        (2, &"CONTINUOUS"),
        (70, &0),
        (3, &"Solid line"),
        (72, &65),
        (73, &0),
        (40, &0),
        (0, &"ENDTAB"),
    ]);
    out.tags(&[(0, &"TABLE"), (2, &"LAYER"), (70, &layers.len())]);
    for (name, colour) in &layers {
        out.tags(&[
            (0, &"LAYER"),
            (2, name),
            (70, &0),
            (62, colour),
            (6, &"CONTINUOUS"),
        ]);
    }
    out.tags(&[
        (0, &"ENDTAB"),
        (0, &"ENDSEC"),
        (0, &"SECTION"),
        (2, &"ENTITIES"),
    ]);
    sheet.items.iter().for_each(|item| out.item(item));
    out.tags(&[(0, &"ENDSEC"), (0, &"EOF")]);
    out.text
}

impl Writer<'_> {
    fn tags(&mut self, tags: &[(u16, &dyn Display)]) {
        self.text.extend(
            tags.iter()
                .map(|(code, value)| format!("{code:>3}\r\n{value}\r\n")),
        );
    }

    fn point(&mut self, code: u16, at: Point<SiteM>) {
        let y = if self.sheet.is_y_down { -at.y } else { at.y };
        self.tags(&[
            (code, &self.sheet.rounded(at.x)),
            (code + 10, &self.sheet.rounded(y)),
            (code + 20, &0),
        ]);
    }

    fn item(&mut self, item: &Item) {
        let layer = layer_of(item);
        for ring in item.rings() {
            self.tags(&[
                (0, &"POLYLINE"),
                (8, &layer),
                (66, &1),
                (10, &0),
                (20, &0),
                (30, &0),
                (70, &1),
            ]);
            for &corner in &ring.corners {
                self.tags(&[(0, &"VERTEX"), (8, &layer)]);
                self.point(10, corner);
            }
            self.tags(&[(0, &"SEQEND"), (8, &layer)]);
        }
        if let Some(name) = &item.name {
            self.tags(&[(0, &"TEXT"), (8, &layer)]);
            self.point(10, item.region.outline.centroid());
            self.tags(&[
                (40, &self.sheet.text_height()),
                (1, &in_ascii(name, "\\%^")),
                (72, &4),
            ]);
            self.point(11, item.region.outline.centroid());
        }
    }
}

fn layer_of(item: &Item) -> String {
    let is_barred =
        |letter: char| letter.is_ascii() && !letter.is_ascii_alphanumeric() && letter != '-';
    in_ascii(
        &item.layer_name().to_uppercase().replace(is_barred, "_"),
        "",
    )
}

/// `codes` would begin a code of DXF's own.
fn in_ascii(text: &str, codes: &str) -> String {
    let escaped = |letter: char| match u32::from(letter) {
        _ if letter.is_control() => " ".to_owned(),
        _ if letter.is_ascii() && !codes.contains(letter) => letter.to_string(),
        code @ ..=0xffff => format!("\\U+{code:04X}"),
        _ => "?".to_owned(),
    };
    text.chars().take(200).map(escaped).collect()
}
