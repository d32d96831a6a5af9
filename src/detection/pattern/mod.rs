//! Users' own markers: any picture in a black border, kept as an ARToolKit pattern file.

mod file;
mod lighting;
mod likeness;
mod patch;
mod reader;
mod template;

use std::path::Path;

use anyhow::{Result, bail};
use image::{GrayImage, Luma, RgbImage, imageops};

use crate::camera::luma;
use crate::files::read_text;
pub(super) use reader::PatternReader;

/// The picture's share of the marker's width where none is stated, as in ARToolKit.
pub const USUAL_PATTERN_RATIO: f64 = 0.5;
/// The ratios that can be read.
pub const PATTERN_RATIOS: std::ops::RangeInclusive<f64> = 0.1..=0.9;
const MOST_BYTES: u64 = 8_000_000;
/// Grey levels between the lightest and darkest pixel, below which a camera sees no picture.
const LEAST_CONTRAST: u8 = 16;

#[derive(Clone, Debug)]
pub struct Pattern {
    name: String,
    picture: RgbImage,
    ratio: Option<f64>,
}

impl Pattern {
    pub fn load(path: &Path, ratio: Option<f64>) -> Result<Self> {
        Self::parse(&read_text(path, "pattern", MOST_BYTES)?, path, ratio)
    }

    /// `path` names the pattern, and the text in messages.
    pub fn parse(text: &str, path: &Path, ratio: Option<f64>) -> Result<Self> {
        Self::new(file::parse(text, &path.display().to_string())?, path, ratio)
    }

    /// `picture` is square, and leaves out the border.
    pub fn new(picture: RgbImage, path: &Path, ratio: Option<f64>) -> Result<Self> {
        let pattern = Self {
            name: stem(path),
            picture,
            ratio,
        };
        let grey = pattern.grey();
        let (darkest, lightest) = grey
            .iter()
            .fold((255, 0), |(low, high), &v| (v.min(low), v.max(high)));
        if lightest - darkest < LEAST_CONTRAST {
            bail!(
                "{} is one even grey to a camera; use a picture with light and dark parts.",
                path.display()
            );
        }
        Ok(pattern)
    }

    /// The same pattern, kept in another file.
    pub fn renamed(self, path: &Path) -> Self {
        Self {
            name: stem(path),
            ..self
        }
    }

    /// Its file's stem.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The contents of its pattern file.
    pub fn to_text(&self) -> String {
        file::write(&self.picture)
    }

    /// The picture in its black border.
    pub fn marker_picture(&self) -> RgbImage {
        framed(&self.picture, self.ratio.unwrap_or(USUAL_PATTERN_RATIO))
    }

    /// The picture as a camera's luma.
    fn grey(&self) -> GrayImage {
        GrayImage::from_fn(self.picture.width(), self.picture.height(), |x, y| {
            Luma([luma(self.picture[(x, y)].0)])
        })
    }
}

fn stem(path: &Path) -> String {
    path.file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned()
}

/// Puts a square picture in a black border, enlarged until that is close to whole pixels wide.
pub fn framed(picture: &RgbImage, ratio: f64) -> RgbImage {
    let border_for = |side: u32| f64::from(side) * (1.0 / ratio - 1.0) / 2.0;
    let fits =
        |&side: &u32| (border_for(side) - border_for(side).round()).abs() < 0.002 * f64::from(side);
    let mut sides = (1..).map(|times| times * picture.width());
    let side = sides.find(fits).expect("any side over 250 fits");
    let border = border_for(side).round() as u32;
    let enlarged = imageops::resize(picture, side, side, imageops::FilterType::Nearest);
    let mut marker = RgbImage::new(side + 2 * border, side + 2 * border);
    imageops::replace(&mut marker, &enlarged, border.into(), border.into());
    marker
}
