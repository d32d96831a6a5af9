//! The heat maps as pictures, in the table's own colours and on one scale for all layouts.

use anyhow::Result;
use image::codecs::png::{CompressionType, FilterType, PngEncoder};
use image::{Luma, RgbImage, imageops};
use serde::Serialize;

use super::data_address;
use crate::analysis::comparison::{Comparison, Maps};
use crate::analysis::density::{FRUIN, FloorGrid, level_of_service};
use crate::geometry::quantile;
use crate::geometry::{Point, SiteM, Vector};
use crate::render::{Colour, palette, ramps};
use crate::scene::{Scene, Underlay};

const LONGER_PX: f64 = 720.0;
/// Shades of a ramp: few enough to pack well, and to be told apart as contours.
const SHADES: f32 = 24.0;

#[derive(Serialize)]
pub struct HeatMap {
    title: &'static str,
    explanation: &'static str,
    /// Colours, each with its label.
    legend: Vec<(String, String)>,
    /// A data address for each layout.
    pictures: Vec<String>,
}

pub fn heat_maps(comparison: &Comparison) -> Result<[HeatMap; 3]> {
    let service = |density| ramps::SERVICE[level_of_service(density)];
    let level = |(level, letter): (usize, char)| {
        let from = level
            .checked_sub(1)
            .map_or(format!("< {}", FRUIN[0]), |below| {
                format!("≥ {}", FRUIN[below])
            });
        (
            hex(ramps::SERVICE[level]),
            format!("Level {letter}  {from}"),
        )
    };
    let service = HeatMap {
        title: "Level of service",
        explanation: "Fruin’s levels for walkways, by the mean density that people met there, in persons per m². Those in a queue are judged on his scale for queues, which allows about two and a half times as many. Stairs have the colour of their level on his scale for stairs.",
        legend: ('A'..='F').enumerate().map(level).collect(),
        pictures: pictures(comparison, |maps| &maps.density, service)?,
    };
    let footfall = [
        "Footfall",
        "People who passed in a run, per metre of width.",
    ];
    let delay = [
        "Delay",
        "Seconds lost in a run against free walking, per m². Standing at a stop counts too.",
    ];
    Ok([
        service,
        ramped(comparison, footfall, |maps| &maps.footfall, ramps::footfall)?,
        ramped(comparison, delay, |maps| &maps.delay, ramps::delay)?,
    ])
}

fn ramped(
    comparison: &Comparison,
    [title, explanation]: [&'static str; 2],
    of: fn(&Maps) -> &[f32],
    ramp: fn(f32) -> Colour,
) -> Result<HeatMap> {
    let values = comparison
        .maps
        .iter()
        .flat_map(of)
        .filter(|&&value| value > 0.0);
    let high = quantile(0.995, values.map(|&value| f64::from(value)))
        .unwrap_or(0.0)
        .max(1.0) as f32;
    let unit = 4.0 * 10_f32.powf((high / 4.0).log10().floor().max(0.0));
    let top = (high / unit).ceil() * unit;
    let key = |quarter: u8| {
        let share = f32::from(quarter) / 4.0;
        (
            hex(ramp(share)),
            format!("{}{}", if quarter == 4 { "≥ " } else { "" }, share * top),
        )
    };
    let colour = |value: f32| ramp((SHADES * value / top).round() / SHADES);
    Ok(HeatMap {
        title,
        explanation,
        legend: (0..=4).map(key).collect(),
        pictures: pictures(comparison, of, colour)?,
    })
}

fn pictures(
    comparison: &Comparison,
    of: fn(&Maps) -> &[f32],
    colour: impl Fn(f32) -> Colour,
) -> Result<Vec<String>> {
    let picture = |maps: &Maps| {
        picture_of(&maps.grid, |point| {
            colour(maps.grid.blend_at(point).of(of(maps)))
        })
    };
    comparison.maps.iter().map(picture).collect()
}

/// The scene's underlay as dark on white, over the same ground as the heat maps.
pub fn underlay(scene: &Scene, grid: &FloorGrid) -> Result<Option<String>> {
    let picture = |underlay: &Underlay| {
        let size = grid.bounds.size();
        let light = underlay.picture_for(LONGER_PX / size.width.max(size.height));
        picture_of(grid, |point| {
            let [across, down] = underlay.share_at(point).map(|share| share as f32);
            let level = imageops::sample_bilinear(&light, across, down)
                .filter(|_| scene.levels.sheet.level_at(point) == underlay.level);
            level.map_or(palette::WHITE, |Luma([level])| {
                Colour::grey(if underlay.is_inverted { !level } else { level })
            })
        })
    };
    scene.underlay.as_ref().map(picture).transpose()
}

fn picture_of(grid: &FloorGrid, colour: impl Fn(Point<SiteM>) -> Colour) -> Result<String> {
    let size = grid.bounds.size();
    let [width, height] = (size * (LONGER_PX / size.width.max(size.height)))
        .ceil()
        .to_array();
    let picture = RgbImage::from_fn(width as u32, height as u32, |x, y| {
        let across = (f64::from(x) + 0.5) / width;
        let up = 1.0 - (f64::from(y) + 0.5) / height;
        colour(grid.bounds.min + Vector::new(across * size.width, up * size.height))
            .0
            .into()
    });
    let mut png = Vec::new();
    picture.write_with_encoder(PngEncoder::new_with_quality(
        &mut png,
        CompressionType::Default,
        FilterType::Up,
    ))?;
    Ok(data_address("image/png", &png))
}

pub fn hex(colour: Colour) -> String {
    format!("#{:06x}", colour.packed())
}
