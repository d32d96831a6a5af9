//! `crowdtable detect`.

use std::io::Write;
use std::path::PathBuf;
use std::time::Instant;

use anyhow::Result;
use clap::value_parser;
use image::GrayImage;
use serde_json::{Value, json};

use crate::detection::{Detector, Dictionary, Marker, MarkerId, Vocabulary};

/// Find the markers in a picture
#[derive(clap::Args)]
pub struct Arguments {
    /// A photograph or a camera frame
    image: PathBuf,
    /// The family of coded markers, by OpenCV's name
    #[arg(long, value_name = "NAME", default_value = "DICT_4X4_50")]
    dictionary: String,
    /// An ARToolKit pattern file to look for as well; may be repeated
    #[arg(long, value_name = "FILE")]
    pattern: Vec<PathBuf>,
    /// The most threads to use (the search needs only one)
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    threads: Option<u32>,
    /// Search this many times, and give the median time
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = value_parser!(u32).range(1..=100_000))]
    repeat: u32,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let mut vocabulary = Vocabulary::from(Dictionary::named(&arguments.dictionary)?);
    for file in &arguments.pattern {
        vocabulary.add_pattern(file, None)?;
    }
    let picture = image::open(&arguments.image)?.into_luma8();
    let mut detector = Detector::new(vocabulary.clone());
    let (markers, detect_ms) = timed_search(&mut detector, &picture, arguments.repeat);
    let report = if arguments.json {
        let markers: Vec<_> = markers
            .iter()
            .map(|marker| marker_json(marker, &vocabulary))
            .collect();
        json!({"detect_ms": rounded(detect_ms), "markers": markers}).to_string()
    } else {
        table(&markers, &vocabulary, detect_ms)
    };
    Ok(writeln!(std::io::stdout(), "{report}")?)
}

/// The markers in order of id, and the median milliseconds of a search.
fn timed_search(detector: &mut Detector, picture: &GrayImage, repeat: u32) -> (Vec<Marker>, f64) {
    let (mut markers, mut times) = (Vec::new(), Vec::new());
    for _ in 0..repeat {
        let start = Instant::now();
        let found = detector.detect(picture);
        times.push(start.elapsed());
        markers = found.to_vec();
    }
    markers.sort_by_key(|marker| marker.id);
    times.sort();
    (markers, times[times.len() / 2].as_secs_f64() * 1e3)
}

fn rounded(value: f64) -> f64 {
    (value * 1e3).round() / 1e3
}

fn marker_json(marker: &Marker, vocabulary: &Vocabulary) -> Value {
    let id = match marker.id {
        MarkerId::Code(id) => json!(id),
        MarkerId::Pattern(_) => json!(vocabulary.name_of(marker.id)),
    };
    json!({"id": id, "corners": marker.corners.map(|corner| corner.to_array().map(rounded))})
}

fn table(markers: &[Marker], vocabulary: &Vocabulary, detect_ms: f64) -> String {
    if markers.is_empty() {
        let dictionary = vocabulary.dictionary().name();
        return format!(
            "No markers found; if there are some, check that {dictionary} is their --dictionary."
        );
    }
    let mut text = format!(
        "{:>12} {:>9} {:>9} {:>9}\n",
        "marker", "x px", "y px", "side px"
    );
    for marker in markers {
        let [a, b, c, d] = marker.corners;
        let centre = a.lerp(c, 0.5).lerp(b.lerp(d, 0.5), 0.5);
        let side = ((c - a).cross(d - b) / 2.0).sqrt();
        let name = vocabulary.name_of(marker.id);
        text += &format!("{name:>12} {:9.1} {:9.1} {side:9.1}\n", centre.x, centre.y);
    }
    text + &format!("{} found in {detect_ms:.1} ms.", markers.len())
}
