//! DXF drawings: the model space, with its blocks laid out.

mod charset;
mod entities;
mod records;

use std::collections::HashMap;

use anyhow::{Result, anyhow, bail};
use encoding_rs::Encoding;
use euclid::Angle;

use super::drawing::{DEEPEST_NESTING, Drawing, Offset, Thing, Transform};
use charset::Charset;
use records::{Record, Tags};

/// By the value of `$INSUNITS`.
const METRES: [(u32, f64); 12] = [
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
const EXTERNAL_BLOCK: u32 = 4;

struct Reader<'a> {
    charset: Charset,
    /// By name in capitals: the BLOCK, then its entities.
    blocks: HashMap<Vec<u8>, &'a [Record<'a>]>,
}

/// Where a block's entities are put.
#[derive(Clone, Copy)]
struct Setting<'a> {
    transform: Transform,
    /// What layer 0 stands for.
    layer: &'a str,
    depth: usize,
}

pub fn read(bytes: &[u8], drawing: &mut Drawing) -> Result<()> {
    let unmarked =
        Encoding::for_bom(bytes).map(|(marked, _)| marked.decode_with_bom_removal(bytes).0);
    let bytes = unmarked.as_deref().map_or(bytes, str::as_bytes);
    let tags = records::read_tags(&drawing.name, bytes)?;
    let records = records::records(&tags);
    let section = |name: &[u8]| {
        let opens =
            |record: &Record| record.kind == b"SECTION" && record.tags.text(2) == Some(name);
        let rest = &records[records.iter().position(opens)?..];
        Some(&rest[..rest.iter().position(|record| record.kind == b"ENDSEC")?])
    };
    let entities = section(b"ENTITIES").ok_or_else(|| {
        anyhow!(
            "{} is cut short or is not DXF; copy or export the plan again.",
            drawing.name
        )
    })?;
    let header = section(b"HEADER").map_or(Tags(&[]), |header| header[0].tags);
    let variable = |name: &[u8]| header.runs(9).find(|run| run.text(9) == Some(name));
    let units = variable(b"$INSUNITS").and_then(|run| run.get(70));
    let metres = METRES
        .iter()
        .find(|(code, _)| Some(f64::from(*code)) == units);
    drawing.metres_per_unit = metres.map(|&(_, metres)| metres);
    let blocks = section(b"BLOCKS").map_or(&[][..], |blocks| &blocks[1..]);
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
    let mut names = tags.iter().filter(|tag| matches!(tag.code, 1 | 8));
    drawing.code_page = names
        .any(|tag| charset.as_utf8(tag.text).is_none())
        .then_some(charset.code_page);
    let reader = Reader {
        charset,
        blocks: blocks
            .split(|record| record.kind == b"ENDBLK")
            .filter_map(|block| Some((block.first()?.tags.text(2)?.to_ascii_uppercase(), block)))
            .collect(),
    };
    let model_space = Setting {
        transform: Transform::identity(),
        layer: "0",
        depth: 0,
    };
    reader.lay_out(&entities[1..], model_space, drawing)
}

impl Reader<'_> {
    fn lay_out(&self, records: &[Record], setting: Setting, drawing: &mut Drawing) -> Result<()> {
        let follows = |next: &Record| matches!(next.kind, b"VERTEX" | b"ATTRIB" | b"SEQEND");
        for run in records.chunk_by(|_, next| follows(next)) {
            let record = &run[0];
            let own_layer = self.charset.decode(record.tags.text(8).unwrap_or(b"0"));
            let layer = if own_layer == "0" {
                setting.layer
            } else {
                &own_layer
            };
            let followers = run[1..]
                .split(|next| next.kind == b"SEQEND")
                .next()
                .unwrap_or_default();
            let mut add = |record: &Record, skipped: Option<&str>| {
                let place = || {
                    format!(
                        "line {}: this {}",
                        record.line,
                        self.charset.decode(record.kind)
                    )
                };
                drawing.add(layer, place, &setting.transform, || match skipped {
                    Some(kind) => Some(Thing::Skipped(kind.to_owned())),
                    None => entities::read(record, followers, self.charset),
                })
            };
            match record.kind {
                b"ATTDEF" => drawing.count_work()?,
                _ if record.tags.has_flag(67, 1) && setting.depth == 0 => {
                    add(record, Some("in paper space"))?
                }
                _ if record.tags.has_flag(60, 1) => add(record, Some("invisible"))?,
                b"INSERT" => match (self.block_of(record), entities::own_plane(record.tags)) {
                    (None, _) => add(record, Some("INSERT of an external or missing block"))?,
                    (_, None) => add(record, None)?,
                    (Some(block), Some(plane)) => {
                        followers
                            .iter()
                            .try_for_each(|attribute| add(attribute, None))?;
                        let transform = plane.then(&setting.transform);
                        self.insert(
                            record,
                            block,
                            Setting {
                                transform,
                                layer,
                                ..setting
                            },
                            drawing,
                        )?;
                    }
                },
                _ => add(record, None)?,
            }
        }
        Ok(())
    }

    fn block_of(&self, insert: &Record) -> Option<&[Record<'_>]> {
        let block = self
            .blocks
            .get(&insert.tags.text(2)?.to_ascii_uppercase())?;
        (block.len() > 1 || !block[0].tags.has_flag(70, EXTERNAL_BLOCK)).then_some(block)
    }

    fn insert(
        &self,
        insert: &Record,
        block: &[Record],
        setting: Setting,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let (tags, depth) = (insert.tags, setting.depth + 1);
        if depth > DEEPEST_NESTING {
            bail!(
                "{}, line {}: the block \"{}\" holds itself; repair the drawing (AUDIT) and export it again.",
                drawing.name,
                insert.line,
                self.charset.decode(tags.text(2).unwrap_or_default())
            );
        }
        let base = block[0].tags.spot(10).unwrap_or_default();
        let sized =
            Transform::translation(-base.x, -base.y).then_scale(tags.or(41, 1.0), tags.or(42, 1.0));
        let [columns, rows] = [70, 71].map(|code| (tags.or(code, 1.0) as u32).max(1));
        for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column)))
        {
            drawing.count_work()?;
            let step = Offset::new(
                f64::from(column) * tags.or(44, 0.0),
                f64::from(row) * tags.or(45, 0.0),
            );
            let transform = sized
                .then_translate(step)
                .then_rotate(Angle::degrees(tags.or(50, 0.0)))
                .then_translate(tags.spot(10).unwrap_or_default().to_vector())
                .then(&setting.transform);
            self.lay_out(
                &block[1..],
                Setting {
                    transform,
                    depth,
                    ..setting
                },
                drawing,
            )?;
        }
        Ok(())
    }
}
