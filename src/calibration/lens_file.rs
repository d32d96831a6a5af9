//! Lens files as OpenCV's `FileStorage` and its calibration samples write them.
//!
//! OpenCV's YAML is not standard, so no general parser reads it. Looking keys up among a file's
//! words serves its XML and JSON as well, and the plain lists that Python scripts write.

use std::path::Path;

use anyhow::{Result, anyhow, bail};

use crate::files::{read_text, write_atomically};
use crate::geometry::{CameraPx, Lens, Point};

const FORMAT: f64 = 1.0;
const DISTORTION_KEYS: [&str; 3] = ["distortion_coefficients", "dist_coeffs", "dist_coeff"];

pub fn load_lens(path: &Path) -> Result<Lens<CameraPx>> {
    let text = read_text(path, "lens", 20_000_000)?
        .to_lowercase()
        .replace('_', "");
    let (words, name) = (Words::of(&text), path.display());
    let missing = |key: &str| {
        anyhow!(
            "{name} has no usable {key}; give a file as OpenCV's calibration sample writes it, or make one with `crowdtable lens`."
        )
    };
    if words
        .number("crowdtable_format")
        .is_some_and(|format| format > FORMAT)
    {
        bail!("{name} is from a newer crowdtable; update this one.");
    }
    let pixels = |key: &str| {
        let is_size = |pixels: &f64| (16.0..=65_536.0).contains(pixels) && pixels.fract() == 0.0;
        words
            .number(key)
            .filter(is_size)
            .ok_or_else(|| missing(key))
    };
    let size = [pixels("image_width")?, pixels("image_height")?];
    let (focal, centre) = match words.matrix("camera_matrix").as_deref() {
        Some(&[fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]) if fx > 1.0 && fy > 1.0 => {
            ([fx, fy], Point::new(cx, cy))
        }
        _ => return Err(missing("camera_matrix")),
    };
    let terms = DISTORTION_KEYS.iter().find_map(|key| words.matrix(key));
    let terms = terms
        .filter(|terms| [4, 5, 8, 12, 14].contains(&terms.len()))
        .ok_or_else(|| missing(DISTORTION_KEYS[0]))?;
    let fisheye = words.number("fisheye_model") == Some(1.0)
        || words.0.iter().any(|word| word.contains("equidistant"));
    if fisheye || terms.iter().skip(8).any(|&term| term != 0.0) {
        bail!(
            "{name} uses a fisheye, prism or tilted lens model; calibrate with OpenCV's usual one, or with `crowdtable lens`."
        );
    }
    Ok(Lens {
        size: size.map(|pixels| pixels as u32),
        focal,
        centre,
        distortion: std::array::from_fn(|k| terms.get(k).copied().unwrap_or(0.0)),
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

/// A file's keys and values in order, without its comments and punctuation.
struct Words<'a>(Vec<&'a str>);

impl<'a> Words<'a> {
    /// `text` is in lower case, and has no underscores.
    fn of(text: &'a str) -> Self {
        let mut parts = text.split("<!--");
        let first = parts.next();
        let outside = first
            .into_iter()
            .chain(parts.filter_map(|part| Some(part.split_once("-->")?.1)));
        // In JSON a hash can only be part of a string.
        let has_hashes = !text.trim_start().starts_with('{');
        let lines = outside
            .flat_map(|part| part.split(['\n', '\r']))
            .filter(|line| !line.trim_start().starts_with("//"))
            .filter_map(|line| line.split(|c| c == '#' && has_hashes).next());
        let words = lines
            .flat_map(|line| line.split(|c: char| c.is_whitespace() || ",:[]{}<>\"'".contains(c)));
        Self(words.filter(|&word| !matches!(word, "" | "-")).collect())
    }

    /// What follows `key`; failing that, the only longer key that ends in it, as `left_camera_matrix` does.
    fn after(&self, key: &str) -> Option<&[&'a str]> {
        let (key, words) = (key.replace('_', ""), &self.0);
        let at = words.iter().position(|&word| word == key).or_else(|| {
            // A slash begins XML's closing tags.
            let mut longer = (0..words.len())
                .filter(|&at| words[at].ends_with(&key) && !words[at].starts_with('/'));
            longer.next().filter(|_| longer.next().is_none())
        })?;
        Some(&words[at + 1..])
    }

    fn number(&self, key: &str) -> Option<f64> {
        numbers(self.after(key)?).next()
    }

    /// `None` if it has not as many numbers as it says.
    fn matrix(&self, key: &str) -> Option<Vec<f64>> {
        let rest = self.after(key)?;
        if numbers(rest).next().is_some() {
            return Some(numbers(rest).collect());
        }
        let (header, data) = rest.split_at(rest.iter().position(|&word| word == "data")?);
        let header = Self(header.to_vec());
        let values = numbers(&data[1..]).collect::<Vec<_>>();
        let shape = header.number("rows").zip(header.number("cols"));
        shape
            .is_none_or(|(rows, columns)| rows * columns == values.len() as f64)
            .then_some(values)
    }
}

fn numbers(words: &[&str]) -> impl Iterator<Item = f64> {
    words
        .iter()
        .map_while(|word| word.parse().ok().filter(|number: &f64| number.is_finite()))
}
