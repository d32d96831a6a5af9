//! Entities on their layers, with their blocks and the files that they refer to laid out.

use std::cell::RefCell;
use std::collections::HashMap;
use std::path::Path;

use anyhow::{Result, bail};
use euclid::Angle;

use super::charset::Charset;
use super::entities;
use super::records::Record;
use super::tables::Tables;
use crate::files::beside;
use crate::plans::clipping::Clip;
use crate::plans::drawing::{DEEPEST_NESTING, Dimension, Drawing, Offset, Thing, Transform};
use crate::plans::layers::{Concealment, MADE, Part};
use crate::plans::{progress, vocabulary};

const EXTERNAL_BLOCK: u32 = 4;
/// Each reading of a file that is referred to counts as so many things, so that a ring of them ends soon.
const REFERENCE_WORK: usize = 5000;

pub struct Reader<'a> {
    pub path: &'a Path,
    pub prefix: &'a str,
    pub charset: Charset,
    /// Nothing is drawn in its model space.
    pub is_on_paper: bool,
    pub tables: Tables<'a>,
    /// By name in capitals: the BLOCK, then its entities.
    pub blocks: HashMap<Vec<u8>, &'a [Record<'a>]>,
    /// What each name of a layer or a block says that it is.
    pub symbols: RefCell<HashMap<String, Option<Part>>>,
}

/// Where a block's entities are put.
#[derive(Clone, Copy, Default)]
pub struct Setting<'a> {
    pub transform: Transform,
    /// What layer 0 stands for, if not for itself.
    pub layer: Option<&'a str>,
    /// The part of a door or a window that they all are.
    pub symbol: Option<Part>,
    pub is_dashed: bool,
    pub is_hidden: bool,
    pub is_in_block: bool,
    pub depth: usize,
}

impl Reader<'_> {
    pub fn lay_out(
        &self,
        records: &[Record],
        setting: Setting,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let follows = |next: &Record| matches!(next.kind, b"VERTEX" | b"ATTRIB" | b"SEQEND");
        let mut done = 0;
        for run in records.chunk_by(|_, next| follows(next)) {
            if setting.depth == 0 {
                progress::step(done, records.len());
                done += run.len();
            }
            let followers = run[1..]
                .split(|next| next.kind == b"SEQEND")
                .next()
                .unwrap_or_default();
            self.add(&run[0], followers, setting, drawing)?;
        }
        Ok(())
    }

    fn part_named(&self, name: &str) -> Option<Part> {
        let mut known = self.symbols.borrow_mut();
        known.get(name).copied().unwrap_or_else(|| {
            *known
                .entry(name.to_owned())
                .or_insert(vocabulary::part_named(name))
        })
    }

    fn add(
        &self,
        record: &Record,
        followers: &[Record],
        outer: Setting,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let (tags, own_name) = (record.tags, record.tags.text(8).unwrap_or(b"0"));
        let layer = self.layer_of(own_name, outer, drawing);
        let setting = Setting {
            layer: Some(&layer),
            is_dashed: self.is_dashed(record, outer) && record.kind != b"HATCH",
            is_hidden: outer.is_hidden && own_name != b"0",
            ..outer
        };
        let sublayer = self.sublayer(record, &layer, setting, drawing);
        let place = |record: &Record| {
            format!(
                "line {}: this {}",
                record.line,
                self.charset.decode(record.kind)
            )
        };
        let read = |record: &Record, drawing: &mut Drawing| {
            drawing.add(
                &sublayer,
                || place(record),
                &outer.transform,
                || entities::read(record, followers, self.charset),
            )
        };
        let skip = |what: &str, drawing: &mut Drawing| {
            drawing.add(
                &sublayer,
                || place(record),
                &outer.transform,
                || Some(Thing::Skipped(what.to_owned())),
            )
        };
        let is_hidden =
            outer.is_hidden || drawing.concealed.get(&layer) == Some(&Concealment::Hidden);
        match record.kind {
            b"ATTDEF" | b"VIEWPORT" => drawing.count_work(),
            _ if tags.has_flag(67, 1) && !outer.is_in_block && !self.is_on_paper => {
                skip("in paper space", drawing)
            }
            _ if tags.has_flag(60, 1) => skip("invisible", drawing),
            b"WIPEOUT" => match entities::wipeout(tags).filter(|_| !is_hidden) {
                Some(area) => drawing.paint_out(area.transformed(&outer.transform)),
                None => drawing.count_work(),
            },
            b"INSERT" => match (
                tags.text(2)
                    .and_then(|name| self.blocks.get(&name.to_ascii_uppercase())),
                entities::own_plane(tags),
            ) {
                (None, _) => skip("INSERT of an external or missing block", drawing),
                (_, None) => read(record, drawing),
                (Some(block), Some(plane)) => {
                    followers
                        .iter()
                        .try_for_each(|attribute| read(attribute, drawing))?;
                    self.insert(
                        record,
                        block,
                        Setting {
                            transform: plane.then(&outer.transform),
                            is_hidden,
                            ..setting
                        },
                        drawing,
                    )
                }
            },
            _ => {
                self.take_note(record, is_hidden, drawing);
                read(record, drawing)
            }
        }
    }

    /// The layer that an entity ends up on. `drawing` is told if that is concealed.
    fn layer_of(&self, own_name: &[u8], outer: Setting, drawing: &mut Drawing) -> String {
        let layer = match (own_name, outer.layer) {
            (b"0", outer) => outer.unwrap_or("0").to_owned(),
            _ => format!("{}{}", self.prefix, self.charset.decode(own_name)),
        };
        let is_own = own_name != b"0" || outer.layer.is_none();
        let of_layer = [
            (self.tables.is_hidden(own_name), Concealment::Hidden),
            (self.tables.is_layer_dashed(own_name), Concealment::Dashed),
        ];
        if let Some(&(_, how)) = of_layer.iter().find(|(is_so, _)| *is_so && is_own) {
            drawing.concealed.insert(layer.clone(), how);
        }
        layer
    }

    fn is_dashed(&self, record: &Record, outer: Setting) -> bool {
        record.tags.text(6).is_some_and(|linetype| {
            if linetype.eq_ignore_ascii_case(b"BYBLOCK") {
                outer.is_dashed
            } else {
                self.tables.is_dashed(linetype)
            }
        })
    }

    /// What tells it from the rest of its layer.
    fn sublayer(
        &self,
        record: &Record,
        layer: &str,
        setting: Setting,
        drawing: &mut Drawing,
    ) -> String {
        let colour = record
            .tags
            .get(62)
            .filter(|colour| (1.0..256.0).contains(colour));
        let name = match setting.symbol {
            Some(part) if self.part_named(layer).is_none_or(|own| own != Part::Ignore) => {
                format!("{layer}{MADE}{}", part.key())
            }
            // Some drawings have everything on layer 0.
            _ if layer != "0" => layer.to_owned(),
            _ if setting.is_in_block => format!("0{MADE}blocks"),
            _ if record.kind == b"HATCH" => format!("0{MADE}hatches"),
            _ => colour.map_or("0".to_owned(), |colour| format!("0{MADE}colour {colour}")),
        };
        match (
            setting.is_hidden,
            setting.is_dashed && !drawing.concealed.contains_key(layer),
        ) {
            (true, _) => drawing.conceal_on(&name, Concealment::Hidden),
            (_, true) => drawing.conceal_on(&name, Concealment::Dashed),
            _ => name,
        }
    }

    /// Of what tells the units or the scale, and of what only its own program can draw.
    fn take_note(&self, record: &Record, is_hidden: bool, drawing: &mut Drawing) {
        let words = |record: &Record| entities::words(record.tags, self.charset);
        match record.kind {
            b"DIMENSION" => {
                let block = record
                    .tags
                    .text(2)
                    .and_then(|name| self.blocks.get(&name.to_ascii_uppercase()));
                let shown =
                    block.and_then(|block| block.iter().find(|part| part.kind.ends_with(b"TEXT")));
                let text = words(shown.unwrap_or(record));
                drawing.dimensions.extend(
                    entities::measured(record.tags).map(|measured| Dimension { measured, text }),
                );
            }
            b"TEXT" | b"MTEXT" if self.is_on_paper => drawing.note_scales(&words(record)),
            kind if !is_hidden
                && [&b"AEC"[..], b"ACAD_PROXY", b"TCH_", b"BIM"]
                    .iter()
                    .any(|start| kind.starts_with(start)) =>
            {
                drawing.missing.insert(format!(
                    "it holds {} objects, which only their own program can draw; export it as plain lines (in AutoCAD Architecture, EXPORTTOAUTOCAD), or as IFC",
                    self.charset.decode(kind)
                ));
            }
            _ => {}
        }
    }

    fn insert(
        &self,
        insert: &Record,
        block: &[Record],
        setting: Setting,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let (tags, depth) = (insert.tags, setting.depth + 1);
        let name = self.charset.decode(tags.text(2).unwrap_or_default());
        if depth > DEEPEST_NESTING {
            bail!(
                "{}, line {}: the block \"{name}\" holds itself; repair the drawing (AUDIT) and export it again.",
                self.path.display(),
                insert.line
            );
        }
        let is_external = block.len() == 1 && block[0].tags.has_flag(70, EXTERNAL_BLOCK);
        let own_symbol = self
            .symbol_of(&name, setting.layer)
            .filter(|_| !is_external);
        let symbol = setting.symbol.or(own_symbol);
        let base = block[0].tags.spot(10).unwrap_or_default();
        let sized =
            Transform::translation(-base.x, -base.y).then_scale(tags.or(41, 1.0), tags.or(42, 1.0));
        let [columns, rows] = [70, 71].map(|code| (tags.or(code, 1.0) as u32).max(1));
        let (outer_symbol, outer_clip) = (drawing.symbol, drawing.clip.clone());
        // A block that holds a whole plan is no symbol, and those in it are.
        let is_symbol = !is_external && (symbol.is_some() || block.len() < 200);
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
            if is_symbol && (outer_symbol == 0 || setting.symbol.is_none() && symbol.is_some()) {
                drawing.symbol = drawing.next_symbol();
            }
            if let Some(area) = self.tables.clip_of(insert) {
                let own = Clip::of([&area.clone().transformed(&transform)]);
                drawing.clip = Some(own.within(outer_clip.as_deref()));
            }
            let setting = Setting {
                transform,
                depth,
                symbol,
                is_in_block: true,
                ..setting
            };
            match is_external {
                true => self.follow_reference(&name, &block[0], setting, drawing)?,
                false => self.lay_out(&block[1..], setting, drawing)?,
            }
        }
        (drawing.symbol, drawing.clip) = (outer_symbol, outer_clip);
        Ok(())
    }

    /// Whether a block is a door or a window, by its name and its layer's.
    fn symbol_of(&self, block: &str, layer: Option<&str>) -> Option<Part> {
        let of_layer = layer.and_then(|layer| self.part_named(layer));
        match (of_layer, self.part_named(&block.replace('$', " "))) {
            (Some(Part::Ignore | Part::Furniture), _) => None,
            (Some(Part::Doors), Some(Part::Windows))
            | (None | Some(Part::Walls | Part::Openings), Some(Part::Windows)) => {
                Some(Part::Windows)
            }
            (_, Some(Part::Doors)) | (Some(Part::Doors), _) => Some(Part::Doors),
            _ => None,
        }
    }

    /// Only to a DXF of that name beside this one, wherever the drawing says that it is.
    fn follow_reference(
        &self,
        name: &str,
        block: &Record,
        setting: Setting,
        drawing: &mut Drawing,
    ) -> Result<()> {
        let written = block
            .tags
            .text(1)
            .filter(|path| !path.is_empty())
            .map_or(name.into(), |path| self.charset.decode(path));
        let file = written.rsplit(['/', '\\']).next().unwrap_or_default();
        let wanted = format!(
            "{}.dxf",
            file.rsplit_once('.').map_or(file, |(stem, _)| stem)
        );
        let path = beside(self.path.parent().unwrap_or(Path::new("")), &wanted);
        if path == self.path || !path.is_file() {
            if !setting.is_hidden {
                let why = format!(
                    "it refers to {file}, which cannot be read; put that beside it as {wanted}, or bind it (XREF, Bind) and export again"
                );
                drawing.missing.insert(why);
            }
            return Ok(());
        }
        (0..REFERENCE_WORK).try_for_each(|_| drawing.count_work())?;
        if !drawing.references.contains(&path) {
            drawing.references.push(path.clone());
        }
        super::read_into(&path, &format!("{name}|"), setting, drawing)
    }
}
