//! Writes a scene again so that it stands by itself in a review's folder.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use toml::{Table, Value};

use crate::crowd::{is_validated, model_of};
use crate::files::{NamedFiles, rounded, write_atomically};
use crate::geometry::{Point, SiteM};
use crate::scene::Levels;
use crate::scene::{Layout, PieceId, Preset, SAVED_DECIMALS, Scene};

/// The keys whose text values are paths.
pub const FILE_KEYS: [&str; 2] = ["file", "marker"];

/// With the floor and the scale that the table gave it.
pub fn write(scene: &Scene, path: &Path) -> Result<()> {
    write_table(scene, scene.text.parse()?, path)
}

/// Also with the scene's layout and preset in place of its file's.
pub fn write_arranged(scene: &Scene, path: &Path) -> Result<()> {
    let mut table = scene.text.parse()?;
    arrange(
        &mut table,
        &scene.layout.as_saved(&scene.levels.sheet),
        &scene.preset,
        &scene.levels,
    );
    let model = model_of(scene);
    if (!is_validated(&model) || table.contains_key("walking"))
        && let Value::Table(walking) = table.entry("walking").or_insert(Table::new().into())
    {
        walking.insert("model".into(), model.into());
    }
    let mut spares: Table = scene.spares_as_text().parse()?;
    if let Some(Value::Array(spares)) = spares.remove("piece")
        && let Value::Array(pieces) = table.entry("piece").or_insert(Value::Array(Vec::new()))
    {
        pieces.extend(spares);
    }
    write_table(scene, table, path)
}

fn write_table(scene: &Scene, mut table: Table, path: &Path) -> Result<()> {
    table.remove("format");
    table.insert("scale".into(), scene.scale.0.into());
    if let Some(floor) = scene.floor.as_ref().filter(|_| scene.floor_is_assumed) {
        let corners = floor.corners.iter().map(|at| at.to_array().to_vec());
        table.insert("floor".into(), corners.collect::<Vec<_>>().into());
    }
    let from = &NamedFiles::of(&scene.files[0]);
    let to = path.parent().unwrap_or(Path::new(""));
    table
        .iter_mut()
        .try_for_each(|(key, value)| bring_files(scene, key, value, from, to))?;
    let caution = if is_validated(&model_of(scene)) {
        ""
    } else {
        " Its walking model is not validated."
    };
    write_atomically(
        path,
        format!("# Saved by crowdtable.{caution}\nformat = 1\n{table}").as_bytes(),
    )
}

fn arrange(table: &mut Table, layout: &Layout, preset: &Preset, levels: &Levels) {
    table.remove("move");
    let pieces = table
        .get_mut("piece")
        .and_then(Value::as_array_mut)
        .into_iter()
        .flatten()
        .filter_map(Value::as_table_mut);
    for (index, piece) in pieces.enumerate() {
        let keys = layout.keys_of(PieceId(index), levels);
        piece.retain(|key, _| !["at", "copies_at", "copies_on"].contains(&key));
        piece.extend(keys);
    }
    let point = |at| point(levels.sheet.folded(at));
    let mut settings = Table::new();
    settings.extend(
        preset
            .name
            .clone()
            .map(|name| ("name".to_owned(), name.into())),
    );
    settings.insert("crowd_factor".into(), preset.crowd_factor.into());
    settings.extend(
        preset
            .alarm_s
            .map(|alarm_s| ("alarm_s".to_owned(), alarm_s.into())),
    );
    settings.extend(
        preset
            .evacuation
            .then(|| ("evacuation".to_owned(), true.into())),
    );
    settings.insert(
        "attractions".into(),
        preset
            .attractions
            .iter()
            .copied()
            .map(point)
            .collect::<Vec<_>>()
            .into(),
    );
    settings.insert(
        "lines".into(),
        preset
            .lines
            .iter()
            .map(|ends| ends.map(point).to_vec())
            .collect::<Vec<_>>()
            .into(),
    );
    let places = [
        ("attractions_on", preset.attractions.clone()),
        (
            "lines_on",
            preset.lines.iter().map(|ends| ends[0]).collect(),
        ),
    ];
    for (key, places) in places.into_iter().filter(|_| levels.are_several()) {
        let names: Vec<_> = places
            .into_iter()
            .filter_map(|at| levels.name_at(at).cloned())
            .collect();
        settings.insert(key.into(), names.into());
    }
    table.insert("preset".into(), settings.into());
}

fn point(at: Point<SiteM>) -> Value {
    at.to_array()
        .map(|value| rounded(value, SAVED_DECIMALS))
        .to_vec()
        .into()
}

/// Copies each file that the scene names, so that later edits to the original do not change the review.
fn bring_files(
    scene: &Scene,
    key: &str,
    value: &mut Value,
    from: &NamedFiles,
    to: &Path,
) -> Result<()> {
    match value {
        Value::String(name) if FILE_KEYS.contains(&key) => {
            let source = from.find(name);
            let references = scene
                .plans
                .iter()
                .find(|plan| plan.file == source)
                .map_or(&[][..], |plan| &plan.references);
            let read = |file: &PathBuf| -> Result<_> {
                let bytes = std::fs::read(file)
                    .with_context(|| format!("Cannot copy {} into the review", file.display()))?;
                Ok((
                    file.file_name()
                        .unwrap_or_default()
                        .to_string_lossy()
                        .into_owned(),
                    bytes,
                ))
            };
            let files = [&source]
                .into_iter()
                .chain(references)
                .map(read)
                .collect::<Result<Vec<_>>>()?;
            let is_free_or_same = |folder: &String| {
                files.iter().all(|(name, bytes)| {
                    std::fs::read(to.join(folder).join(name)).map_or(true, |old| old == *bytes)
                })
            };
            let folder = (1..)
                .map(|version| format!("files/{version}"))
                .find(is_free_or_same)
                .unwrap_or_default();
            *name = format!("{folder}/{}", files[0].0);
            for (name, bytes) in &files {
                let copy = to.join(&folder).join(name);
                if !copy.exists() {
                    std::fs::create_dir_all(to.join(&folder))
                        .with_context(|| format!("Cannot write {}", copy.display()))?;
                    write_atomically(&copy, bytes)?;
                }
            }
            Ok(())
        }
        Value::Array(items) => items
            .iter_mut()
            .try_for_each(|item| bring_files(scene, key, item, from, to)),
        Value::Table(table) => table
            .iter_mut()
            .try_for_each(|(key, value)| bring_files(scene, key, value, from, to)),
        _ => Ok(()),
    }
}
