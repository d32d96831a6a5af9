//! Lens files as OpenCV's `FileStorage` and its calibration samples write them.
//!
//! OpenCV's YAML is not standard, so no general parser reads it. Looking up keys serves its XML and JSON as well.

use std::path::Path;

use anyhow::{Result, anyhow, bail};

use crate::files::{read_text, write_atomically};
use crate::geometry::{CameraPx, Lens, Point};

const FORMAT: f64 = 1.0;

pub fn load_lens(path: &Path) -> Result<Lens<CameraPx>> {
    let (text, name) = (
        read_text(path, "lens", 20_000_000)?
            .to_lowercase()
            .replace('_', ""),
        path.display(),
    );
    let missing = |key: &str| {
        anyhow!(
            "{name} has no usable {key}; give a file as OpenCV's calibration sample writes it, or make one with `crowdtable lens`."
        )
    };
    let whole = |key: &str| {
        after(&text, key)
            .and_then(|rest| numbers(rest).next())
            .filter(|pixels| (16.0..=65_536.0).contains(pixels))
    };
    if after(&text, "crowdtableformat")
        .and_then(|rest| numbers(rest).next())
        .is_some_and(|format| format > FORMAT)
    {
        bail!("{name} is from a newer crowdtable; update this one.");
    }
    let size = [
        whole("imagewidth").ok_or_else(|| missing("image_width"))?,
        whole("imageheight").ok_or_else(|| missing("image_height"))?,
    ];
    let (focal, centre) = match matrix(&text, &["cameramatrix"])[..] {
        [fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0] if fx > 1.0 && fy > 1.0 => {
            ([fx, fy], Point::new(cx, cy))
        }
        _ => return Err(missing("camera_matrix")),
    };
    let coefficients = matrix(
        &text,
        &["distortioncoefficients", "distcoeffs", "distcoeff"],
    );
    let fisheye = after(&text, "fisheyemodel").and_then(|rest| numbers(rest).next()) == Some(1.0)
        || text.contains("equidistant");
    if fisheye
        || coefficients
            .iter()
            .skip(8)
            .any(|&coefficient| coefficient != 0.0)
    {
        bail!(
            "{name} uses a fisheye, prism or tilted lens model; calibrate with OpenCV's usual one, or with `crowdtable lens`."
        );
    }
    if ![4, 5, 8, 12, 14].contains(&coefficients.len()) {
        return Err(missing("distortion_coefficients"));
    }
    let distortion = std::array::from_fn(|k| coefficients.get(k).copied().unwrap_or(0.0));
    Ok(Lens {
        size: size.map(|pixels| pixels as u32),
        focal,
        centre,
        distortion,
    })
}

pub fn save_lens(path: &Path, lens: &Lens<CameraPx>) -> Result<()> {
    if !path.extension().is_some_and(|ending| {
        ending.eq_ignore_ascii_case("yml") || ending.eq_ignore_ascii_case("yaml")
    }) {
        bail!(
            "Lens files are written as YAML; end {} in .yml.",
            path.display()
        );
    }
    let matrix = |key: &str, rows: usize, data: &[f64]| {
        format!(
            "{key}: !!opencv-matrix\n   rows: {rows}\n   cols: {}\n   dt: d\n   data: {data:?}\n",
            data.len() / rows
        )
    };
    let used = if lens.distortion[5..] == [0.0; 3] {
        5
    } else {
        8
    };
    let text = format!(
        "%YAML:1.0\n---\ncrowdtable_format: {FORMAT}\nimage_width: {}\nimage_height: {}\n{}{}",
        lens.size[0],
        lens.size[1],
        matrix("camera_matrix", 3, lens.matrix().transpose().as_slice()),
        matrix("distortion_coefficients", 1, &lens.distortion[..used]),
    );
    write_atomically(path, text.as_bytes())
}

fn after<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    let is_key = |rest: &&str| {
        rest.trim_start_matches('"').starts_with([':', '>'])
            || rest.starts_with(" typeid")
            || rest.starts_with(" :")
    };
    text.match_indices(key)
        .map(|(at, _)| &text[at + key.len()..])
        .find(is_key)
}

fn numbers(text: &str) -> impl Iterator<Item = f64> + '_ {
    let words = text
        .split(|c: char| c.is_whitespace() || ",:[]<>\"".contains(c))
        .filter(|word| !word.is_empty());
    words.map_while(|word| word.parse().ok().filter(|number: &f64| number.is_finite()))
}

fn matrix(text: &str, keys: &[&str]) -> Vec<f64> {
    keys.iter()
        .find_map(|key| after(after(text, key)?, "data"))
        .map(|data| numbers(data).collect())
        .unwrap_or_default()
}
