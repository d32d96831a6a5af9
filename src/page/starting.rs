//! What a study starts from: a template, a blank floor, or a drawing or a picture that was dropped on the page.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use clap::ValueEnum;
use serde::Deserialize;
use serde_json::{Value as Json, json};

use super::scenery::pair;
use crate::drafting::{Draft, Request, quoted, tokens};
use crate::files::write_atomically;
use crate::plans::formats::{self, ENDINGS, Reading};
use crate::plans::layers::{named_part, without_reference};
use crate::scene::{LevelId, Scene, Starter};

const PICTURES: [&str; 6] = ["png", "jpg", "jpeg", "webp", "tif", "tiff"];
/// Until the user measures a known length in it.
const PICTURE_WIDTH_M: f64 = 60.0;
/// Of a drawing's lines, the longest so many are shown.
const MOST_LINES: usize = 40_000;

#[derive(Deserialize)]
#[serde(tag = "from", rename_all = "snake_case")]
pub enum Start {
    Template {
        name: String,
    },
    Blank {
        size_m: [f64; 2],
    },
    /// One that has been stored.
    File {
        name: String,
        drawn_at: Option<f64>,
    },
}

fn ending_of(name: &str) -> String {
    name.rsplit_once('.').unwrap_or_default().1.to_lowercase()
}

fn check_name(name: &str) -> Result<()> {
    let is_plain = !name.starts_with(['.', '-'])
        && name.len() <= 200
        && !name.contains(|letter: char| letter.is_control() || "/\\:*?\"<>|".contains(letter));
    ensure!(
        is_plain,
        "That file's name cannot be kept; give it a plainer one."
    );
    let ending = ending_of(name);
    ensure!(
        ENDINGS
            .iter()
            .chain(&PICTURES)
            .any(|known| *known == ending),
        "{name} is no drawing, model, map or picture; drop a .dxf, .ifc, .svg, .pdf, .geojson, .osm, .png or .jpg file."
    );
    Ok(())
}

/// Gives the name that it got. No other file is lost.
pub fn store(folder: &Path, name: &str, bytes: &[u8]) -> Result<String> {
    check_name(name)?;
    let (stem, ending) = name.rsplit_once('.').unwrap_or_default();
    let mut names = [name.to_owned()]
        .into_iter()
        .chain((2..1000).map(|number| format!("{stem} {number}.{ending}")));
    let is_free_or_same = |name: &String| {
        folder.join(name).symlink_metadata().is_err()
            || std::fs::read(folder.join(name)).is_ok_and(|old| old == bytes)
    };
    let name = names
        .find(is_free_or_same)
        .context("There are too many files of that name.")?;
    if !folder.join(&name).exists() {
        write_atomically(&folder.join(&name), bytes)?;
    }
    Ok(name)
}

fn blank([width, depth]: [f64; 2], scale: &str, more: &str) -> String {
    format!(
        "format = 1\nscale = {scale}\nfloor = [[0, 0], [{width}, 0], [{width}, {depth}], [0, {depth}]]\n{more}\n{}",
        tokens()
    )
}

impl Start {
    /// The scene's text, and sentences on how it was come by.
    pub fn scene(&self, path: &Path) -> Result<(String, Vec<String>)> {
        match self {
            Self::Template { name } => Ok((
                Starter::from_str(name, true)
                    .ok()
                    .context("There is no such template.")?
                    .name_and_text()
                    .1
                    .to_owned(),
                Vec::new(),
            )),
            Self::Blank { size_m } => {
                ensure!(
                    size_m.iter().all(|side| (2.0..=5000.0).contains(side)),
                    "A floor is 2 to 5,000 m each way."
                );
                Ok((blank(*size_m, "\"fit\"", ""), Vec::new()))
            }
            Self::File { name, drawn_at } => {
                check_name(name)?;
                let file = path.with_file_name(name);
                if PICTURES.contains(&ending_of(name).as_str()) {
                    let (width, height) = crate::camera::load_grey(&file)?.dimensions();
                    let size_m = [
                        PICTURE_WIDTH_M,
                        (PICTURE_WIDTH_M * f64::from(height) / f64::from(width))
                            .round()
                            .max(2.0),
                    ];
                    let underlay = format!(
                        "\n[underlay]\nfile = {}\nat = [0, 0]\nwidth_m = {PICTURE_WIDTH_M}\n",
                        quoted(name)
                    );
                    return Ok((
                        blank(size_m, "\"fit\"", &underlay),
                        vec![format!(
                            "The picture is taken to be {PICTURE_WIDTH_M} m wide. Set its true scale with Measure, before you draw on it."
                        )],
                    ));
                }
                let draft = Draft::of(&Request {
                    file,
                    drawn_at: drawn_at.filter(|scale| (1.0..=1e5).contains(scale)),
                    ..Request::default()
                })?;
                Ok((
                    draft.starter(Path::new(name), path)?.0,
                    draft
                        .account
                        .iter()
                        .chain(&draft.doubts)
                        .map(|sentence| in_the_pages_words(sentence))
                        .collect(),
                ))
            }
        }
    }
}

/// Advice that names a flag or a key, where the page has a tool.
pub fn in_the_pages_words(sentence: &str) -> String {
    const MEASURE: &str = "correct it with Measure";
    [
        ("give --units or --drawn-at", MEASURE),
        ("give --drawn-at", MEASURE),
        ("give --units", MEASURE),
        (
            ", or give --camera a picture, a folder of pictures or `-`",
            "",
        ),
        ("give --camera one of", "the cameras are"),
        (": `no_wall_at` names them", ""),
        ("add it to `doors_at`", "draw it with Door"),
        (
            "add its two ends to `doors_at` in [plan]",
            "draw it with Door",
        ),
        (
            "add the place to `no_wall_at` or the layer to `ignore`",
            "click the line",
        ),
    ]
    .iter()
    .fold(sentence.to_owned(), |sentence, (typed, clicked)| {
        sentence.replace(typed, clicked)
    })
}

/// All the lines of a level's drawing, by layer, whether or not they are taken for anything.
pub fn drawing_of(scene: &Scene, level: usize) -> Result<Json> {
    let Some(plan) = scene.plans.iter().find(|plan| plan.level == LevelId(level)) else {
        return Ok(Json::Null);
    };
    let drawing = formats::read(
        &plan.file,
        Reading {
            page: plan.page,
            georeference: plan.georeference,
        },
        None,
    )?;
    let to_metres = drawing
        .from_file
        .inverse()
        .zip(plan.to_file.inverse())
        .map(|(to_file, on)| to_file.then(&on))
        .unwrap_or_default();
    let lines = drawing
        .layers
        .values()
        .enumerate()
        .flat_map(|(index, layer)| {
            let figures = layer
                .figures
                .iter()
                .filter(|figure| figure.storey == plan.storey);
            figures
                .flat_map(|figure| figure.segments())
                .map(move |ends| (index, ends.map(|end| to_metres.transform_point(end))))
        });
    let mut lines: Vec<_> = lines.collect();
    lines.sort_by(|(_, [a, b]), (_, [c, d])| c.distance_to(*d).total_cmp(&a.distance_to(*b)));
    let mut by_layer = vec![Vec::new(); drawing.layers.len()];
    lines
        .into_iter()
        .take(MOST_LINES)
        .for_each(|(index, ends)| by_layer[index].push(ends.map(pair)));
    let layers = drawing
        .layers
        .keys()
        .zip(by_layer)
        .filter(|(_, lines)| !lines.is_empty());
    let layers: Vec<_> = layers
        .map(|(name, lines)| {
            let title = if named_part(name) == "0" {
                name
            } else {
                without_reference(name)
            };
            json!({ "name": name, "title": title, "lines": lines })
        })
        .collect();
    Ok(json!({ "layers": layers }))
}
