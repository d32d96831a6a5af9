//! The `[underlay]` table: a picture of the site, shown dimly under the crowd.

use std::path::Path;
use std::sync::Arc;

use anyhow::Result;
use image::{DynamicImage, GrayImage, ImageDecoder, ImageReader, ImageResult, imageops};
use serde::Deserialize;
use toml::Spanned;

use super::LevelId;
use super::levels::{LevelKey, Levels};
use super::values::{self, Numbers};
use crate::files::{NamedFiles, TomlSource};
use crate::geometry::{Point, Polygon, Pose, SiteM};

/// No projector shows more.
const LONGEST_PX: u32 = 4096;
/// A picture whose mean is lighter than this is ink on paper.
const PAPER: u64 = 170;

#[derive(Clone, Debug)]
pub struct Underlay {
    /// The light to show. A drawing on white is turned over, so that its lines are what is lit.
    picture: Arc<GrayImage>,
    pub is_inverted: bool,
    pub level: LevelId,
    lower_left: Pose<SiteM>,
    pixels_per_m: f64,
    /// 0 to 1.
    pub brightness: f64,
}

impl Underlay {
    /// No finer than it will be shown, as sampling a finer one would break its thin lines up.
    pub fn picture_for(&self, shown_per_m: f64) -> GrayImage {
        let shrink = (shown_per_m / self.pixels_per_m).min(1.0);
        let [width, height] = [self.picture.width(), self.picture.height()]
            .map(|pixels| (f64::from(pixels) * shrink).ceil() as u32);
        imageops::thumbnail(&*self.picture, width, height)
    }

    /// From the picture's top left corner, in shares of its width and height.
    pub fn share_at(&self, point: Point<SiteM>) -> [f64; 2] {
        let pixel = self.lower_left.local(point) * self.pixels_per_m;
        let (width, height) = self.picture.dimensions();
        [
            pixel.x / f64::from(width),
            1.0 - pixel.y / f64::from(height),
        ]
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct UnderlayTable {
    file: Spanned<String>,
    at: Option<Numbers>,
    level: LevelKey,
    width_m: Option<Spanned<f64>>,
    brightness: Option<Spanned<f64>>,
}

impl UnderlayTable {
    pub fn read(
        &self,
        source: &TomlSource,
        folder: &NamedFiles,
        floor: Option<&Polygon<SiteM>>,
        levels: &Levels,
    ) -> Result<Underlay> {
        let panel = levels.panel(source, &self.level)?;
        let floor = if levels.are_several() {
            Some(&levels[panel.level].floor)
        } else {
            floor
        };
        let floor = || {
            floor.map(Polygon::bounds).ok_or_else(|| {
                source.error_at(&self.file, "there is no floor to lay this picture on; give its lower left corner as `at = [x, y]`, and its `width_m`")
            })
        };
        let lower_left = match &self.at {
            Some(at) => {
                let pose = values::pose::<SiteM>(source, at)?;
                Pose {
                    centre: pose.centre + panel.offset(),
                    ..pose
                }
            }
            None => Pose {
                centre: floor()?.min,
                angle: 0.0,
            },
        };
        let width_m = match &self.width_m {
            Some(width) => values::within(source, "width_m", width, 0.1..=1e5)?,
            None => floor()?.width(),
        };
        let path = folder.find(self.file.get_ref());
        let mut picture = load(&path).map(in_grey).map_err(|error| {
            let problem = format!(
                "cannot read the picture {} ({error}); check the path, or export it as PNG or JPEG",
                path.display()
            );
            source.error_at(&self.file, problem)
        })?;
        let is_inverted = picture.iter().map(|&level| u64::from(level)).sum::<u64>()
            > PAPER * picture.len() as u64;
        if is_inverted {
            imageops::invert(&mut picture);
        }
        Ok(Underlay {
            is_inverted,
            level: panel.level,
            pixels_per_m: f64::from(picture.width()) / width_m,
            picture: Arc::new(picture),
            lower_left,
            brightness: values::within_or(source, "brightness", &self.brightness, 0.0..=1.0, 0.45)?,
        })
    }
}

fn load(path: &Path) -> ImageResult<DynamicImage> {
    let mut decoder = ImageReader::open(path)?
        .with_guessed_format()?
        .into_decoder()?;
    image::Limits::default().reserve(decoder.total_bytes())?;
    let orientation = decoder.orientation()?;
    let mut picture = DynamicImage::from_decoder(decoder)?;
    picture.apply_orientation(orientation);
    Ok(picture)
}

fn in_grey(picture: DynamicImage) -> GrayImage {
    let picture = picture.into_luma_alpha8();
    let (width, height) = picture.dimensions();
    let mut grey = GrayImage::from_fn(width, height, |x, y| {
        let [level, alpha] = picture[(x, y)].0.map(u32::from);
        [(255 - (255 - level) * alpha / 255) as u8].into()
    });
    let shrink = width.max(height).div_ceil(LONGEST_PX);
    if shrink > 1 {
        grey = imageops::thumbnail(&grey, width.div_ceil(shrink), height.div_ceil(shrink));
    }
    grey
}
