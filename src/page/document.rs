//! Changes to a scene's text that keep its comments and its order.

use std::path::{Component, Path};

use anyhow::{Context, Result, anyhow, bail, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use toml_edit::{Array, ArrayOfTables, Document, DocumentMut, InlineTable, Item, Table, Value};

use crate::review::FILE_KEYS;

/// Of the usual dictionary. These four are too plain to be told from other things.
const MARKERS: std::ops::Range<i64> = 0..50;
const PLAIN_MARKERS: [i64; 4] = [10, 17, 34, 37];

#[derive(Clone, Deserialize, Serialize)]
#[serde(untagged)]
pub enum Step {
    Index(usize),
    Key(String),
}

#[derive(Deserialize)]
#[serde(tag = "do", rename_all = "snake_case")]
pub enum Change {
    /// `null` removes it.
    Set { path: Vec<Step>, value: Json },
    /// A value as it would be typed in the file.
    Type { path: Vec<Step>, text: String },
    /// One more of `[[kind]]`.
    Add {
        kind: String,
        keys: Vec<(String, Json)>,
    },
}

pub fn changed(text: &str, changes: &[Change]) -> Result<String> {
    let Ok(mut document) = text.parse::<DocumentMut>() else {
        bail!(
            "The scene has a mistake that the page cannot get past; undo it, or mend it in a text editor."
        );
    };
    for change in changes {
        match change {
            Change::Set { path, value } => set(
                document.as_item_mut(),
                path,
                item_of(value, path.len() == 1),
            )?,
            Change::Type { path, text } => {
                let value = text
                    .trim()
                    .parse::<Value>()
                    .unwrap_or_else(|_| text.trim().into());
                set(document.as_item_mut(), path, Item::Value(value))?
            }
            Change::Add { kind, keys } => add(&mut document, kind, keys)?,
        }
    }
    let new = document.to_string();
    let known = files_in(&as_json(text));
    let is_inside = |file: &str| {
        !file.contains(['\\', ':'])
            && !file.contains(char::is_control)
            && Path::new(file)
                .components()
                .all(|part| matches!(part, Component::Normal(_)))
    };
    for file in files_in(&as_json(&new))
        .iter()
        .filter(|file| !known.contains(file))
    {
        ensure!(
            is_inside(file),
            "The page reaches only the study's own folder; put {file} there, or drop it on the page."
        );
    }
    Ok(if text.contains("\r\n") {
        new.replace("\r\n", "\n").replace('\n', "\r\n")
    } else {
        new
    })
}

/// `null` if it is not TOML.
pub fn as_json(text: &str) -> Json {
    text.parse::<toml::Table>()
        .ok()
        .and_then(|table| serde_json::to_value(table).ok())
        .unwrap_or_default()
}

fn files_in(json: &Json) -> Vec<String> {
    let of_key = |(key, value): (&String, &Json)| match value {
        Json::String(file) if FILE_KEYS.contains(&key.as_str()) => vec![file.clone()],
        _ => files_in(value),
    };
    let inner = json.as_array().into_iter().flatten().flat_map(files_in);
    inner
        .chain(json.as_object().into_iter().flatten().flat_map(of_key))
        .collect()
}

/// The kind and the index of the table that a line is in.
pub fn table_at(text: &str, line: usize) -> Option<(String, usize)> {
    let (document, end) = (
        Document::parse(text).ok()?,
        text.split_inclusive('\n')
            .take(line)
            .map(str::len)
            .sum::<usize>(),
    );
    let starts = document.iter().flat_map(|(kind, item)| {
        let tables = item
            .as_array_of_tables()
            .into_iter()
            .flatten()
            .map(Table::span);
        let spans = tables
            .chain(
                item.as_array()
                    .into_iter()
                    .flatten()
                    .filter(|value| value.is_inline_table())
                    .map(Value::span),
            )
            .chain(item.as_table().map(Table::span));
        spans
            .enumerate()
            .filter_map(move |(index, span)| Some((span?.start, kind, index)))
    });
    starts
        .filter(|(start, ..)| *start < end)
        .max()
        .map(|(_, kind, index)| (kind.to_owned(), index))
}

fn value_of(json: &Json) -> Option<Value> {
    Some(match json {
        Json::Null => return None,
        &Json::Bool(is_so) => is_so.into(),
        Json::Number(number) => number
            .as_i64()
            .map(Value::from)
            .or(number.as_f64().map(Value::from))?,
        Json::String(text) => text.into(),
        Json::Array(items) => items.iter().filter_map(value_of).collect::<Array>().into(),
        Json::Object(keys) => keys
            .iter()
            .filter_map(|(key, value)| Some((key, value_of(value)?)))
            .collect::<InlineTable>()
            .into(),
    })
}

fn item_of(json: &Json, is_at_top: bool) -> Item {
    match value_of(json) {
        Some(Value::InlineTable(table)) if is_at_top => Item::Table(table.into_table()),
        value => value.map_or(Item::None, Item::Value),
    }
}

fn set(item: &mut Item, path: &[Step], mut new: Item) -> Result<()> {
    let gone = || anyhow!("That is no longer in the scene.");
    match path {
        [Step::Key(key)] => {
            let table = item.as_table_like_mut().ok_or_else(gone)?;
            match (table.get_mut(key), &mut new) {
                (_, Item::None) => drop(table.remove(key)),
                (Some(Item::Value(old)), Item::Value(value)) => {
                    *value.decor_mut() = old.decor().clone();
                    std::mem::swap(old, value);
                }
                _ => drop(table.insert(key, new)),
            }
        }
        [Step::Index(index)] if new.is_none() => match item {
            Item::ArrayOfTables(tables) if *index < tables.len() => drop(tables.remove(*index)),
            Item::Value(Value::Array(values)) if *index < values.len() => {
                drop(values.remove(*index))
            }
            _ => return Err(gone()),
        },
        [Step::Key(key), rest @ ..] => {
            let inner = item
                .as_table_like_mut()
                .ok_or_else(gone)?
                .entry(key)
                .or_insert(Item::Table(Table::new()));
            set(inner, rest, new)?
        }
        [Step::Index(index), rest @ ..] => set(item.get_mut(*index).ok_or_else(gone)?, rest, new)?,
        [] => return Err(gone()),
    }
    Ok(())
}

fn add(document: &mut DocumentMut, kind: &str, keys: &[(String, Json)]) -> Result<()> {
    let mut table: InlineTable = keys
        .iter()
        .filter_map(|(key, value)| Some((key, value_of(value)?)))
        .collect();
    if ["piece", "token"].contains(&kind) && !table.contains_key("marker") {
        table.insert(
            "marker",
            free_marker(&as_json(&document.to_string()), kind == "token")?.into(),
        );
    }
    match document
        .entry(kind)
        .or_insert(Item::ArrayOfTables(ArrayOfTables::new()))
    {
        Item::ArrayOfTables(tables) => tables.push(table.into_table()),
        item => item
            .as_array_mut()
            .with_context(|| format!("The scene's `{kind}` is no list."))?
            .push(table),
    }
    Ok(())
}

/// Models count up, and tokens down.
fn free_marker(scene: &Json, is_for_token: bool) -> Result<i64> {
    let each = |list: &Json| list.as_array().cloned().unwrap_or_default();
    let owners: Vec<_> = [each(&scene["piece"]), each(&scene["token"])].concat();
    let extra = owners
        .iter()
        .flat_map(|owner| each(&owner["extra_marker"]))
        .collect::<Vec<_>>();
    let taken: Vec<_> = owners
        .iter()
        .chain(&extra)
        .map(|owner| owner["marker"].clone())
        .chain(each(&scene["spare_markers"]))
        .collect();
    let mut free = MARKERS.filter(|&marker| {
        !PLAIN_MARKERS.contains(&marker)
            && !taken
                .iter()
                .any(|other| other.as_f64() == Some(marker as f64))
    });
    (if is_for_token { free.next_back() } else { free.next() }).context("All fifty markers are given out; remove a model, or name a larger `dictionary` and the marker yourself.")
}
