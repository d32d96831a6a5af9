//! Lens files as OpenCV's `FileStorage` and its calibration samples write them.
//!
//! Their YAML, XML and JSON are read into one tree. The plain lists that Python scripts write will do too.

use std::path::Path;

use anyhow::{Result, anyhow, bail};
use serde_norway::Value;

use crate::files::{Spare, read_text, refuse_overwriting, write_atomically};
use crate::geometry::{CameraPx, Intrinsics, Point};

const FORMAT: f64 = 1.0;
const DISTORTION_KEYS: [&str; 3] = ["distortion_coefficients", "dist_coeffs", "dist_coeff"];
/// What ROS, Kalibr and others call OpenCV's usual distortion.
const USUAL_MODELS: [&str; 11] = [
    "",
    "none",
    "plumbbob",
    "rationalpolynomial",
    "rational",
    "radtan",
    "radialtangential",
    "brownconrady",
    "opencv",
    "pinhole",
    "standard",
];

pub fn load_lens(path: &Path) -> Result<Intrinsics<CameraPx>> {
    let (text, name) = (read_text(path, "lens", 20_000_000)?, path.display());
    let tree = parse(&text).map_err(|error| anyhow!("{name} cannot be read: {error}; give a file as OpenCV's calibration sample writes it, or make one with `crowdtable lens`."))?;
    let entries = Entries::of(&tree);
    let missing = |key: &str| {
        anyhow!(
            "{name} has no usable {key}; give a file as OpenCV's calibration sample writes it, with plain numbers and no base64, or make one with `crowdtable lens`."
        )
    };
    if entries
        .number("crowdtable_format")
        .is_some_and(|format| format > FORMAT)
    {
        bail!("{name} is from a newer crowdtable; update this one.");
    }
    let resolution = entries.matrix("camera_resolution").unwrap_or_default();
    let pixels = |key: &str, axis: usize| {
        let is_size = |pixels: &f64| (16.0..=65_536.0).contains(pixels) && pixels.fract() == 0.0;
        entries
            .number(key)
            .or(resolution.get(axis).copied())
            .filter(is_size)
            .ok_or_else(|| missing(key))
    };
    let size = [pixels("image_width", 0)?, pixels("image_height", 1)?];
    let (focal, centre) = match entries.matrix("camera_matrix").as_deref() {
        Some(&[fx, 0.0, cx, 0.0, fy, cy, 0.0, 0.0, 1.0]) if fx > 1.0 && fy > 1.0 => {
            ([fx, fy], Point::new(cx, cy))
        }
        _ => return Err(missing("camera_matrix")),
    };
    if let Some(model) = entries
        .word("distortion_model")
        .filter(|model| !USUAL_MODELS.contains(&&*model.replace(['_', '-'], "")))
    {
        bail!(
            "{name} has the distortion_model \"{model}\", and crowdtable reads only OpenCV's usual one, not a fisheye's; calibrate with that, or with `crowdtable lens`."
        );
    }
    let terms = DISTORTION_KEYS.iter().find_map(|key| entries.matrix(key));
    let terms = terms
        .filter(|terms| [4, 5, 8, 12, 14].contains(&terms.len()))
        .ok_or_else(|| missing(DISTORTION_KEYS[0]))?;
    let fisheye = entries.number("fisheye_model") == Some(1.0)
        || text.to_lowercase().lines().any(|line| {
            line.split('#')
                .next()
                .is_some_and(|code| code.contains("equidistant"))
        });
    if fisheye || terms.iter().skip(8).any(|&term| term != 0.0) {
        bail!(
            "{name} uses a fisheye, prism or tilted lens model; calibrate with OpenCV's usual one, or with `crowdtable lens`."
        );
    }
    Ok(Intrinsics {
        size: size.map(|pixels| pixels as u32),
        focal,
        centre,
        distortion: std::array::from_fn(|k| terms.get(k).copied().unwrap_or(0.0)),
    })
}

pub fn save_lens(path: &Path, lens: &Intrinsics<CameraPx>) -> Result<()> {
    refuse_overwriting(path, Spare::OtherKinds(&["yml", "yaml"]))?;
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

fn parse(text: &str) -> Result<Value> {
    // OpenCV's comments in JSON, and its first line of YAML, are not standard. Blanks keep the lines' numbers.
    let text = text.replace("\r\n", "\n");
    let is_standard = |line: &&str| {
        !["//", "%YAML"]
            .iter()
            .any(|start| line.trim_start().starts_with(start))
    };
    let lines = text
        .split(['\n', '\r'])
        .map(|line| Some(line).filter(is_standard).unwrap_or(""));
    let text = lines.collect::<Vec<_>>().join("\n");
    Ok(match text.trim_start().chars().next() {
        Some('<') => {
            // The declaration must come first, but people put comments above it.
            let from = text.find("<?xml").unwrap_or(0);
            from_xml(roxmltree::Document::parse(&text[from..])?.root_element())
        }
        // Python writes NaN, which is no JSON either.
        Some('{') => serde_json::from_str(
            &text
                .replace("NaN", "null")
                .replace("-Infinity", "null")
                .replace("Infinity", "null"),
        )
        .or_else(|error| serde_norway::from_str(&text).map_err(|_| error))?,
        _ => from_yaml(&text.replace('\t', " ")),
    })
}

/// Entry by entry, as OpenCV's strings, repeated keys and appended documents are not standard, and are of no interest.
fn from_yaml(text: &str) -> Value {
    let lines: Vec<_> = text
        .lines()
        .filter(|line| !["---", "..."].contains(&line.trim_end()))
        .collect();
    let continues =
        |line: &str| !line.starts_with(|c: char| c.is_alphabetic() || "_\"'".contains(c));
    let entries = lines.chunk_by(|_, line| continues(line));
    entries
        .filter_map(|entry| serde_norway::from_str::<Value>(&entry.join("\n")).ok())
        .collect()
}

fn from_xml(element: roxmltree::Node) -> Value {
    if element.first_element_child().is_none() {
        let texts = element
            .children()
            .filter(|node| node.is_text())
            .filter_map(|node| node.text());
        return texts.flat_map(str::split_whitespace).collect();
    }
    let children = element.children().filter(|node| node.is_element());
    Value::Mapping(
        children
            .map(|child| (child.tag_name().name().into(), from_xml(child)))
            .collect(),
    )
}

/// Every key at any depth, in lower case and without underscores, with its value.
struct Entries<'a>(Vec<(String, &'a Value)>);

impl<'a> Entries<'a> {
    fn of(tree: &'a Value) -> Self {
        let own = (tree.as_mapping().into_iter().flatten()).filter_map(|(key, value)| {
            Some((key.as_str()?.to_lowercase().replace('_', ""), value))
        });
        let nested =
            own.flat_map(|(key, value)| [(key, value)].into_iter().chain(Self::of(value).0));
        let listed = tree
            .as_sequence()
            .into_iter()
            .flatten()
            .flat_map(|item| Self::of(item).0);
        Self(nested.chain(listed).collect())
    }

    /// Failing `key`, the only longer one that ends in it, as `left_camera_matrix` does.
    fn get(&self, key: &str) -> Option<&'a Value> {
        let key = key.replace('_', "");
        let mut longer = self.0.iter().filter(|entry| entry.0.ends_with(&key));
        let exact = self.0.iter().find(|entry| entry.0 == key);
        Some(
            exact
                .or_else(|| longer.next().filter(|_| longer.next().is_none()))?
                .1,
        )
    }

    /// In lower case.
    fn word(&self, key: &str) -> Option<String> {
        let value = self.get(key)?;
        let word = value.get(0).unwrap_or(value).as_str()?;
        Some(word.trim_matches('"').to_lowercase())
    }

    fn number(&self, key: &str) -> Option<f64> {
        numbers(self.get(key)?)?.first().copied()
    }

    /// `None` if it has not as many numbers as it says.
    fn matrix(&self, key: &str) -> Option<Vec<f64>> {
        let value = self.get(key)?;
        let parts = Self::of(value);
        let values = numbers(parts.get("data").unwrap_or(value))?;
        let shape = parts.number("rows").zip(parts.number("cols"));
        (shape.is_none_or(|(rows, columns)| rows * columns == values.len() as f64))
            .then_some(values)
    }
}

/// Row by row. `None` if anything else is among them.
fn numbers(value: &Value) -> Option<Vec<f64>> {
    if let Some(items) = value.as_sequence() {
        return Some(
            items
                .iter()
                .map(numbers)
                .collect::<Option<Vec<_>>>()?
                .concat(),
        );
    }
    let number = value.as_f64().or_else(|| value.as_str()?.parse().ok())?;
    number.is_finite().then(|| vec![number])
}
