//! `crowdtable pattern`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::value_parser;
use image::imageops::{self, FilterType};
use image::{Rgb, RgbImage};
use tracing::{info, warn};

use super::values::{number_in, ruler_length};
use crate::calibration::target::RULER_MM;
use crate::camera::load_colour;
use crate::detection::{PATTERN_RATIOS, Pattern, USUAL_PATTERN_RATIO, framed};
use crate::files::{AtomicFile, Spare, refuse_overwriting};
use crate::print::{Paper, Printer, Sticker, marker_sheets};
use crate::scene::{MarkerName, Scene};

/// The side of the printed picture, in pixels: 300 dpi at 50 mm.
const PRINTED_PIXELS: u32 = 600;

/// Make a marker of your own from any picture: a pattern file, and a PDF to print
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable pattern house.png\n  crowdtable pattern logo.jpg --output kiosk.patt --marker-mm 50 --scene site.toml"
)]
pub struct Arguments {
    /// A drawing or a logo, without a border; bold shapes read best
    image: PathBuf,
    /// The pattern file to write; the PDF goes beside it [default: the picture's name, here]
    #[arg(long, value_name = "FILE.patt")]
    output: Option<PathBuf>,
    /// Warn if the pattern is too like one of this scene's
    #[arg(long, value_name = "SCENE")]
    scene: Option<PathBuf>,
    /// The side of the printed black square
    #[arg(long, value_name = "MM", default_value_t = 40.0, value_parser = number_in(5.0..=1000.0))]
    marker_mm: f64,
    /// The picture's share of the black square's width
    #[arg(long, default_value_t = USUAL_PATTERN_RATIO, value_parser = number_in(PATTERN_RATIOS))]
    ratio: f64,
    /// The side of the picture in the pattern file; ARToolKit and AR.js expect 16
    #[arg(long, value_name = "N", default_value_t = 64, value_parser = value_parser!(u32).range(8..=256))]
    pixels: u32,
    /// The paper in the printer
    #[arg(long, value_enum, default_value = "a4", ignore_case = true)]
    paper: Paper,
    /// Correct a printer that scales: how long it made the 200 mm ruler of an uncorrected sheet
    #[arg(long, value_name = "MEASURED", value_parser = ruler_length)]
    ruler_mm: Option<f64>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let output = output_path(&arguments)?;
    let picture = squared(&load_colour(&arguments.image)?);
    let small = imageops::thumbnail(&picture, arguments.pixels, arguments.pixels);
    let pattern = Pattern::new(small, &arguments.image, None)?.renamed(&output);
    let mut warnings = Vec::from_iter(pattern.symmetry_warning());
    if let Some(scene) = &arguments.scene {
        let others = other_patterns(&Scene::load(scene)?, &output)?;
        warnings.extend(
            others
                .iter()
                .filter_map(|other| pattern.likeness_warning(other)),
        );
    }
    let sheet_path = sheet_path(&output)?;
    let mut file = AtomicFile::create(&output)?;
    let mut sheet = AtomicFile::create(&sheet_path)?;
    sheet.append(&sheet_of(pattern.name(), &picture, &arguments)?)?;
    file.append(pattern.to_text().as_bytes())?;
    sheet.commit()?;
    file.commit()?;
    info!(
        "Wrote {} and {}. In a scene's [[piece]], write:",
        output.display(),
        sheet_path.display()
    );
    let marker = as_the_scene_names_it(&output, arguments.scene.as_deref());
    let marker = toml::Value::from(marker.to_string_lossy().as_ref());
    let mut lines = format!("marker = {marker}\nmarker_mm = {}", arguments.marker_mm);
    if arguments.ratio != USUAL_PATTERN_RATIO {
        lines += &format!("\npattern_ratio = {}", arguments.ratio);
    }
    writeln!(std::io::stdout(), "{lines}")?;
    warnings
        .iter()
        .for_each(|warning| warn!("Warning: {warning}"));
    Ok(())
}

fn output_path(arguments: &Arguments) -> Result<PathBuf> {
    let name = Path::new(arguments.image.file_name().unwrap_or_default());
    let output = arguments
        .output
        .clone()
        .unwrap_or_else(|| name.with_extension("patt"));
    refuse_overwriting(&output, Spare::OtherKinds(&["patt", "pat"]))?;
    Ok(output)
}

/// The user never named it, and `house.png` may well have been exported from a `house.pdf`.
fn sheet_path(output: &Path) -> Result<PathBuf> {
    let path = output.with_extension("pdf");
    let is_ours = |pdf: &[u8]| memchr::memmem::find(pdf, b"/Producer (crowdtable)").is_some();
    refuse_overwriting(&path, Spare::Foreign(is_ours))?;
    Ok(path)
}

/// A scene's paths start from its own folder.
fn as_the_scene_names_it(output: &Path, scene: Option<&Path>) -> PathBuf {
    let from_scene = || {
        let file = output.canonicalize().ok()?;
        let scene = scene?.canonicalize().ok()?;
        let mut folders = scene.ancestors().skip(1).enumerate();
        folders.find_map(|(ups, folder)| {
            Some(Path::new(&"../".repeat(ups)).join(file.strip_prefix(folder).ok()?))
        })
    };
    from_scene().unwrap_or_else(|| output.to_owned())
}

/// Fits the picture in the middle of a white square.
fn squared(picture: &RgbImage) -> RgbImage {
    let longest = picture.width().max(picture.height());
    let fitted = |side: u32| {
        (u64::from(side) * u64::from(PRINTED_PIXELS) / u64::from(longest)).max(1) as u32
    };
    // A tiny picture is pixel art, and keeps its sharp squares.
    let filter = if longest <= 64 {
        FilterType::Nearest
    } else {
        FilterType::Triangle
    };
    let fitted = imageops::resize(
        picture,
        fitted(picture.width()),
        fitted(picture.height()),
        filter,
    );
    let mut square = RgbImage::from_pixel(PRINTED_PIXELS, PRINTED_PIXELS, Rgb([255; 3]));
    let inset = |side: u32| i64::from(PRINTED_PIXELS - side) / 2;
    imageops::replace(
        &mut square,
        &fitted,
        inset(fitted.width()),
        inset(fitted.height()),
    );
    square
}

/// The scene may already name the file that is being made.
fn other_patterns(scene: &Scene, output: &Path) -> Result<Vec<Pattern>> {
    let whole = |path: &Path| {
        path.canonicalize()
            .or_else(|_| std::path::absolute(path))
            .ok()
    };
    let mut files = Vec::new();
    for fiducial in scene.pieces.iter().flat_map(|piece| &piece.fiducials) {
        if let MarkerName::Pattern { file, .. } = &fiducial.marker
            && whole(file) != whole(output)
            && !files.contains(&file)
        {
            files.push(file);
        }
    }
    files
        .into_iter()
        .map(|file| Pattern::load(file, None))
        .collect()
}

fn sheet_of(name: &str, picture: &RgbImage, arguments: &Arguments) -> Result<Vec<u8>> {
    let sticker = Sticker {
        name: name.to_owned(),
        marker: name.to_owned(),
        picture: framed(picture, arguments.ratio),
        side_mm: arguments.marker_mm,
    };
    let printer = Printer {
        paper: arguments.paper,
        ruler_mm: arguments.ruler_mm.unwrap_or(RULER_MM),
    };
    marker_sheets(&format!("Marker {name}"), &[sticker], &printer)
}
