//! Our detector beside OpenCV's, on the same pictures in one run. docs/performance.md has the method.

#[path = "../../tests/markers/studio.rs"]
mod studio;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use crowdtable::internals::camera::load_grey;
use crowdtable::internals::detection::{Detector, Dictionary, Marker, MarkerId, MarkerSet};
use crowdtable::internals::geometry::{Bounds, Point, Vector};
use serde::Deserialize;
use studio::{Score, Studio};

const REPEATS: usize = 15;
const TABLE: Studio = Studio {
    size: [1920, 1080],
    ..Studio::PLAIN
};

#[derive(Parser)]
struct Options {
    /// A Python that has the package opencv-python-headless, 4.8 or later
    #[arg(long, default_value = "python3")]
    python: PathBuf,
    /// A folder of photographs with an index.json: [{"file", "dictionary", "markers": [{"id", "corners"}]}]
    #[arg(long)]
    photos: Option<PathBuf>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

#[derive(Deserialize)]
struct Listed {
    id: u32,
    corners: [[f64; 2]; 4],
}

impl From<&Listed> for Marker {
    fn from(listed: &Listed) -> Self {
        Self {
            id: MarkerId::Code(listed.id),
            corners: listed.corners.map(Point::from),
            confidence: None,
        }
    }
}

/// One detector's results on some pictures.
#[derive(Default)]
struct Tally {
    score: Score,
    milliseconds: Vec<f64>,
}

impl Tally {
    fn mean_ms(&self) -> f64 {
        self.milliseconds.iter().sum::<f64>() / self.milliseconds.len() as f64
    }
}

#[derive(Default)]
struct Row {
    ours: Tally,
    opencv: Tally,
}

impl Row {
    fn add(
        &mut self,
        options: &Options,
        file: &Path,
        dictionary: Dictionary,
        truth: &[Marker],
    ) -> Result<()> {
        let (picture, mut detector) = (load_grey(file)?, Detector::new(dictionary.into()));
        self.ours.score.add(truth, detector.detect(&picture));
        let times = (0..REPEATS).map(|_| milliseconds(|| detector.detect(&picture).len()));
        self.ours.milliseconds.push(times.fold(f64::MAX, f64::min));
        let (markers, time) = opencv(&options.python, file, dictionary)?;
        self.opencv.score.add(truth, &markers);
        self.opencv.milliseconds.push(time);
        Ok(())
    }

    fn print(&self, name: &str) {
        print!("{name:24} {:4}", self.ours.score.expected);
        for tally in [&self.ours, &self.opencv] {
            let Score { found, extra, .. } = tally.score;
            print!(
                " | {found:5} {extra:5} {:5.2} {:6.2}",
                tally.score.corner_error(),
                tally.mean_ms()
            );
        }
        println!(" | {:5.1}", self.opencv.mean_ms() / self.ours.mean_ms());
    }
}

fn milliseconds<T>(work: impl FnOnce() -> T) -> f64 {
    let start = Instant::now();
    std::hint::black_box(work());
    start.elapsed().as_secs_f64() * 1e3
}

fn opencv(python: &Path, file: &Path, dictionary: Dictionary) -> Result<(Vec<Marker>, f64)> {
    #[derive(Deserialize)]
    struct Report {
        detect_ms: f64,
        markers: Vec<Listed>,
    }
    const MEND: &str = "OpenCV did not run; `pip install opencv-python-headless`, or give --python";
    let mut command = Command::new(python);
    command
        .args(["-c", include_str!("opencv_peer.py")])
        .arg(file);
    let output = command
        .args([dictionary.name(), &REPEATS.to_string()])
        .output()
        .context(MEND)?;
    ensure!(
        output.status.success(),
        "{MEND}.\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    let report: Report = serde_json::from_slice(&output.stdout)?;
    Ok((
        report.markers.iter().map(Marker::from).collect(),
        report.detect_ms,
    ))
}

fn drawn_tables(options: &Options) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("table.bmp");
    for (name, studio) in TABLE.conditions() {
        let mut row = Row::default();
        for (seed, dictionary) in (0..).zip(["DICT_4X4_50", "DICT_APRILTAG_36h11"]) {
            let dictionary = Dictionary::named(dictionary)?;
            let markers = studio.scatter((0..30).map(MarkerId::Code), seed);
            studio
                .photograph(&dictionary.into(), &markers, seed)
                .save(&file)?;
            row.add(options, &file, dictionary, &markers)?;
        }
        row.print(name);
    }
    Ok(())
}

fn photographs(options: &Options, folder: &Path) -> Result<()> {
    #[derive(Deserialize)]
    struct Photograph {
        file: PathBuf,
        dictionary: String,
        markers: Vec<Listed>,
    }
    let index = folder.join("index.json");
    let text = std::fs::read_to_string(&index)
        .with_context(|| format!("Cannot read {}", index.display()))?;
    let mut row = Row::default();
    for photograph in serde_json::from_str::<Vec<Photograph>>(&text)? {
        let truth: Vec<_> = photograph.markers.iter().map(Marker::from).collect();
        row.add(
            options,
            &folder.join(&photograph.file),
            Dictionary::named(&photograph.dictionary)?,
            &truth,
        )?;
    }
    row.print("photographs");
    Ok(())
}

/// Six frames in a loop. The least time is kept for each of 18, in which every job has its turn.
fn following(walkers: usize, moving: usize) -> Result<()> {
    let studio = Studio { walkers, ..TABLE };
    let marker_set = MarkerSet::from(Dictionary::named("DICT_4X4_50")?);
    let frames = [0, 1, 2, 3, 4, 5].map(|frame: u8| {
        let mut markers = studio.scatter((0..30).map(MarkerId::Code), 0);
        let step =
            Vector::from_angle_and_length(euclid::Angle::degrees(60.0 * f64::from(frame)), 15.0);
        markers[..moving]
            .iter_mut()
            .flat_map(|marker| &mut marker.corners)
            .for_each(|corner| *corner += step);
        (
            studio.photograph(&marker_set, &markers, frame.into()),
            markers,
        )
    });
    let mut detector = Detector::new(marker_set);
    let mut score = Score::default();
    let mut expected = Vec::new();
    let mut times = [f64::MAX; 18];
    for _ in 0..REPEATS {
        for ((picture, markers), least) in frames.iter().cycle().zip(&mut times) {
            let mut seen = Vec::new();
            *least = least.min(milliseconds(|| {
                seen.extend(detector.follow(picture, &expected))
            }));
            score.add(markers, &seen);
            expected = markers
                .iter()
                .map(|marker| Bounds::from_points(marker.corners))
                .collect();
        }
    }
    let mean = times.iter().sum::<f64>() / 18.0;
    let worst = times.into_iter().fold(0.0, f64::max);
    println!(
        "{moving:2} moving, {walkers:4} walkers: {mean:.2} ms a frame, {worst:.2} at most; {} of {} found",
        score.found, score.expected
    );
    Ok(())
}

/// The first stages of one pass as imageproc would do them, against all of our search.
fn against_imageproc() -> Result<()> {
    let marker_set = MarkerSet::from(Dictionary::named("DICT_4X4_50")?);
    let picture = TABLE.photograph(
        &marker_set,
        &TABLE.scatter((0..30).map(MarkerId::Code), 0),
        0,
    );
    let mut detector = Detector::new(marker_set);
    let least = |work: &mut dyn FnMut() -> usize| {
        (0..REPEATS)
            .map(|_| milliseconds(&mut *work))
            .fold(f64::MAX, f64::min)
    };
    let ours = least(&mut || detector.detect(&picture).len());
    let theirs = least(&mut || {
        let mut ink = imageproc::contrast::adaptive_threshold(&picture, 11, 7);
        image::imageops::invert(&mut ink);
        imageproc::contours::find_contours::<i32>(&ink).len()
    });
    println!(
        "\nimageproc's threshold and contours take {:.1} times as long as our whole search.",
        theirs / ours
    );
    Ok(())
}

fn main() -> Result<()> {
    let options = Options::parse();
    println!("Following 30 markers in 1080p frames");
    for (walkers, moving) in [(0, 0), (0, 30), (1000, 0), (1000, 30)] {
        following(walkers, moving)?;
    }
    against_imageproc()?;
    let columns = "found extra    px     ms";
    println!(
        "\n{:29} | {:24} | {:24} | times",
        "Full search", "ours", "OpenCV"
    );
    println!("{:>29} | {columns} | {columns} | as fast", "markers");
    drawn_tables(&options)?;
    options
        .photos
        .as_ref()
        .map_or(Ok(()), |folder| photographs(&options, folder))
}
