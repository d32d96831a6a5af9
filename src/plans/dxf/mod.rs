//! DXF drawings: the model space, or else the paper space.

mod charset;
mod entities;
mod laying_out;
mod records;
mod tables;

use std::path::Path;

use anyhow::{Result, anyhow};
use encoding_rs::Encoding;

use super::drawing::Drawing;
use super::{formats, progress};
use charset::Charset;
use laying_out::{Reader, Setting};
use records::{Record, Tags};
use tables::Tables;

/// By the value of `$INSUNITS`.
pub const METRES: [(u32, f64); 12] = [
    (1, 0.0254),
    (2, 0.3048),
    (3, 1609.344),
    (4, 0.001),
    (5, 0.01),
    (6, 1.0),
    (7, 1000.0),
    (10, 0.9144),
    (14, 0.1),
    (15, 10.0),
    (16, 100.0),
    (21, 1200.0 / 3937.0),
];

pub fn read(path: &Path, drawing: &mut Drawing) -> Result<()> {
    read_into(path, "", Setting::default(), drawing)
}

/// `prefix` goes before the names of the layers of a file that another refers to.
fn read_into(path: &Path, prefix: &str, setting: Setting, drawing: &mut Drawing) -> Result<()> {
    let (name, bytes) = (path.display().to_string(), formats::bytes(path)?);
    let unmarked =
        Encoding::for_bom(&bytes).map(|(marked, _)| marked.decode_with_bom_removal(&bytes).0);
    let tags = records::read_tags(&name, unmarked.as_deref().map_or(&bytes, str::as_bytes))?;
    let records = records::records(&tags);
    let section = |name: &[u8]| {
        let opens =
            |record: &Record| record.kind == b"SECTION" && record.tags.text(2) == Some(name);
        let rest = &records[records.iter().position(opens)?..];
        Some(&rest[..rest.iter().position(|record| record.kind == b"ENDSEC")?])
    };
    let entities = &section(b"ENTITIES").ok_or_else(|| {
        anyhow!("{name} is cut short or is not DXF; copy or export the plan again.")
    })?[1..];
    let header = section(b"HEADER").map_or(Tags(&[]), |header| header[0].tags);
    let variable = |name: &[u8]| header.runs(9).find(|run| run.text(9) == Some(name));
    let text = |name: &[u8], code| {
        variable(name)
            .and_then(|run| run.text(code))
            .unwrap_or_default()
    };
    let charset = Charset::of(
        text(b"$ACADVER", 1),
        text(b"$DWGCODEPAGE", 3),
        unmarked.is_some(),
    );
    let [blocks, tables, objects] = [&b"BLOCKS"[..], b"TABLES", b"OBJECTS"]
        .map(|name| section(name).map_or(&[][..], |records| &records[1..]));
    let is_on_paper = entities.iter().all(|record| {
        record.tags.has_flag(67, 1) || matches!(record.kind, b"VERTEX" | b"ATTRIB" | b"SEQEND")
    });
    if prefix.is_empty() {
        progress::report(0.2);
        let units = variable(b"$INSUNITS").and_then(|run| run.get(70));
        drawing.metres_per_unit = METRES
            .iter()
            .find(|(code, _)| Some(f64::from(*code)) == units)
            .map(|&(_, metres)| metres);
        let mut names = tags.iter().filter(|tag| matches!(tag.code, 1 | 8));
        drawing.code_page = names
            .any(|tag| charset.as_utf8(tag.text).is_none())
            .then_some(charset.code_page);
        drawing.is_sheet = is_on_paper && !entities.is_empty() && drawing.metres_per_unit.is_some();
    }
    let reader = Reader {
        path,
        prefix,
        charset,
        is_on_paper,
        tables: Tables::of(tables, objects),
        blocks: (blocks.split(|record| record.kind == b"ENDBLK"))
            .filter_map(|block| Some((block.first()?.tags.text(2)?.to_ascii_uppercase(), block)))
            .collect(),
        symbols: Default::default(),
    };
    reader.lay_out(
        entities,
        Setting {
            is_in_block: false,
            ..setting
        },
        drawing,
    )
}
