//! `crowdtable detect`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::value_parser;
use image::GrayImage;
use serde_json::{Value, json};
use tracing::{info, warn};

use super::detection_dump::write_dump;
use crate::calibration::Calibration;
use crate::camera::load_grey;
use crate::detection::{Detector, Dictionary, Disguise, Engine, Marker, MarkerId, MarkerSet};
use crate::files::rounded;
use crate::geometry::median;
use crate::scene::{Piece, Scene};
use crate::table::pieces_in;

/// Find the markers in a picture
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable detect photo.jpg\n  crowdtable detect photo.jpg --dump stages\n  crowdtable detect photo.jpg --dictionary DICT_APRILTAG_36h11 --pattern house.patt --json\n  crowdtable detect frame.png --scene site.toml --calibration calibration.toml"
)]
pub struct Arguments {
    /// A photograph or a camera frame
    image: PathBuf,
    /// The family of coded markers, by OpenCV's name [default: the scene's, or DICT_4X4_50]
    #[arg(long, value_name = "NAME")]
    dictionary: Option<String>,
    /// An ARToolKit pattern file to look for as well; may be repeated
    #[arg(long, value_name = "FILE")]
    pattern: Vec<PathBuf>,
    /// Say where this scene's pieces stand on the table
    #[arg(long, value_name = "SCENE", requires = "calibration")]
    scene: Option<PathBuf>,
    /// The calibration of the camera that took the picture
    #[arg(long, value_name = "FILE", requires = "scene")]
    calibration: Option<PathBuf>,
    /// Whose code finds the markers
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    detector: Engine,
    /// The most threads to use (the search needs only one)
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    threads: Option<u32>,
    /// Search this many times, and give the median time
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=100_000))]
    repeat: u32,
    /// Write each stage of the search as a picture into this folder, with the reason for each rejected quad
    #[arg(long, value_name = "FOLDER")]
    dump: Option<PathBuf>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let scene = arguments.scene.as_deref().map(Scene::load).transpose()?;
    let marker_set = marker_set_for(&arguments, scene.as_ref())?;
    marker_set
        .warnings()
        .iter()
        .for_each(|warning| warn!("Warning: {warning}"));
    let mut detector = Detector::with_engine(marker_set.clone(), arguments.detector)?;
    let calibration = arguments
        .calibration
        .as_deref()
        .map(Calibration::load)
        .transpose()?;
    let mut picture = load_grey(&arguments.image)?;
    if let Some((calibration, file)) = calibration.as_ref().zip(arguments.calibration.as_ref()) {
        calibration
            .prepare(&mut picture)
            .with_context(|| file.display().to_string())?;
    }
    let disguise = see_through(&mut picture, &mut detector, &marker_set);
    if let Some(folder) = &arguments.dump {
        ensure!(
            arguments.detector == Engine::Own,
            "OpenCV does not show its stages; leave out --detector opencv, or --dump."
        );
        write_dump(folder, &arguments.image, &picture, &marker_set)?;
    }
    let (mut markers, detect_ms) = timed_search(&mut detector, &picture, arguments.repeat);
    if let Some(scene) = &scene {
        let is_seen = |piece: &Piece| {
            (piece.fiducials.iter()).any(|fiducial| {
                markers
                    .iter()
                    .any(|marker| marker.id == marker_set.id_of(&fiducial.marker))
            })
        };
        let unseen: Vec<_> = (scene
            .pieces
            .iter()
            .filter(|piece| piece.is_described() && !is_seen(piece)))
        .map(|piece| piece.name.as_str())
        .collect();
        if !unseen.is_empty() {
            info!("Not found: {}.", unseen.join(", "));
        }
    }
    let pieces = scene
        .zip(calibration)
        .map(|(scene, calibration)| json!(pieces_in(&markers, &scene, &marker_set, &calibration)));
    if let Some(disguise) = disguise {
        (markers.iter_mut()).for_each(|marker| disguise.put_back(marker, picture.width()));
    }
    let report = if arguments.json {
        let markers: Vec<_> = markers
            .iter()
            .map(|marker| marker_json(marker, &marker_set))
            .collect();
        let mut report = json!({"detect_ms": rounded(detect_ms, 3), "markers": markers});
        if let Some(pieces) = pieces {
            report["pieces"] = pieces;
        }
        report.to_string()
    } else {
        table(&markers, &marker_set, detect_ms)
            + &pieces.as_ref().map(piece_lines).unwrap_or_default()
    };
    Ok(writeln!(std::io::stdout(), "{report}")?)
}

fn marker_set_for(arguments: &Arguments, scene: Option<&Scene>) -> Result<MarkerSet> {
    let dictionary =
        Dictionary::named(arguments.dictionary.as_deref().unwrap_or(Dictionary::USUAL))?;
    let mut marker_set = match scene {
        Some(scene) if arguments.dictionary.is_some() => {
            MarkerSet::for_scene_in(scene, dictionary)?
        }
        Some(scene) => MarkerSet::for_scene(scene)?,
        None => MarkerSet::from(dictionary),
    };
    for file in &arguments.pattern {
        marker_set.add_pattern(file, None)?;
    }
    Ok(marker_set)
}

/// Undoes a disguise that several markers bear out. One alone may be chance, and is only mentioned.
fn see_through(
    picture: &mut GrayImage,
    detector: &mut Detector,
    marker_set: &MarkerSet,
) -> Option<Disguise> {
    let (disguise, markers) = Disguise::of(picture, detector.detect(picture), marker_set)?;
    let [what, mend] = disguise.words();
    if markers == 1 {
        warn!("The picture may be {what}, as one marker can be read only that way; if so, {mend}.");
        return None;
    }
    warn!("The picture is {what}, and was read as such; {mend}.");
    disguise.undo(picture);
    Some(disguise)
}

/// The markers in order of id, and the median milliseconds of a search.
fn timed_search(detector: &mut Detector, picture: &GrayImage, repeat: u32) -> (Vec<Marker>, f64) {
    let (mut markers, mut times) = (Vec::new(), Vec::new());
    for _ in 0..repeat {
        let start = Instant::now();
        let found = detector.detect(picture);
        times.push(start.elapsed().as_secs_f64() * 1e3);
        markers = found.to_vec();
    }
    markers.sort_by_key(|marker| marker.id);
    (markers, median(times).unwrap_or(0.0))
}

fn marker_json(marker: &Marker, marker_set: &MarkerSet) -> Value {
    let id = match marker.id {
        MarkerId::Code(id) => json!(id),
        MarkerId::Pattern(_) => json!(marker_set.name_of(marker.id)),
    };
    json!({"id": id, "confidence": marker.confidence.map(|share| rounded(share.into(), 2)), "corners": marker.corners.map(|corner| corner.to_array().map(|px| rounded(px, 3)))})
}

fn table(markers: &[Marker], marker_set: &MarkerSet, detect_ms: f64) -> String {
    if markers.is_empty() {
        let dictionary = marker_set.dictionary().name();
        return format!(
            "No markers found; if there are some, check that {dictionary} is their --dictionary."
        );
    }
    let mut text = format!(
        "{:>12} {:>9} {:>9} {:>9} {:>11}\n",
        "marker", "x px", "y px", "side px", "confidence"
    );
    for marker in markers {
        let [a, b, c, d] = marker.corners;
        let centre = marker.centre();
        let side = ((c - a).cross(d - b).abs() / 2.0).sqrt();
        let name = marker_set.name_of(marker.id);
        let confidence = marker
            .confidence
            .map_or("-".to_owned(), |share| format!("{share:.2}"));
        text += &format!(
            "{name:>12} {:9.1} {:9.1} {side:9.1} {confidence:>11}\n",
            centre.x, centre.y
        );
    }
    text + &format!("{} found in {detect_ms:.1} ms.", markers.len())
}

fn piece_lines(pieces: &Value) -> String {
    let line = |piece: &Value| {
        let name = piece["name"].as_str().unwrap_or_default();
        let [x, y, angle] =
            ["x_mm", "y_mm", "angle_deg"].map(|key| piece[key].as_f64().unwrap_or(f64::NAN));
        format!("\n{name} stands at {x:.1}, {y:.1} mm, turned {angle:.1}°.")
    };
    pieces.as_array().into_iter().flatten().map(line).collect()
}
