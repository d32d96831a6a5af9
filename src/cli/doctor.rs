//! `crowdtable doctor`.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, ensure};
use image::{GrayImage, ImageFormat};

use super::values::number_in;
use crate::calibration::Rehearsal;
use crate::camera::{self, Checkup, Finding, FrameSource, Options};
use crate::detection::{Detector, Dictionary, Disguise, Marker, MarkerId, MarkerSet};
use crate::display::{self, Window};
use crate::files::AtomicFile;
use crate::geometry::median;
use crate::render::Canvas;
use crate::scene::Scene;
use crate::table::{self, Screen, WindowScreen};

/// Markers are read from about half of this, but not through projected light or in motion.
const SAFE_PIXELS_PER_CELL: f64 = 4.0;

/// Try the camera and the projector together, and say what to change
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable doctor\n  crowdtable doctor --camera 0 --scene site.toml --screenshot frame.png"
)]
pub struct Arguments {
    /// A webcam's number or name, a picture, a folder, or - for MJPEG [default: every webcam]
    #[arg(long, value_name = "SOURCE")]
    camera: Option<String>,
    /// Look for this scene's markers [default: any of DICT_4X4_50]
    #[arg(long)]
    scene: Option<PathBuf>,
    /// How long to measure each camera
    #[arg(long, value_name = "S", default_value_t = 3.0, value_parser = number_in(0.1..=3600.0))]
    seconds: f64,
    /// Save what the camera saw last
    #[arg(long, value_name = "FILE.png", requires = "camera")]
    screenshot: Option<PathBuf>,
    /// The projector, by its number or name [default: as `run` chooses it, unless that is the laptop's own screen]
    #[arg(long, value_name = "MONITOR")]
    monitor: Option<String>,
    /// Project nothing, and judge the camera alone
    #[arg(long, conflicts_with = "monitor")]
    no_projector: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let scene = arguments.scene.as_deref().map(Scene::load).transpose()?;
    let marker_set = match &scene {
        Some(scene) => MarkerSet::for_scene(scene)?,
        None => Dictionary::named(Dictionary::USUAL)?.into(),
    };
    let screenshot = arguments
        .screenshot
        .as_deref()
        .map(create_png)
        .transpose()?;
    let projector = match arguments.monitor.as_deref() {
        Some(wanted) => Some(display::projector_monitor(Some(wanted))?),
        None => (display::projector_monitor(None).ok())
            .filter(|monitor| !monitor.built_in && !arguments.no_projector),
    };
    let doctor = Doctor {
        projector,
        scene,
        marker_set,
        span: Duration::from_secs_f64(arguments.seconds),
    };
    list_monitors();
    let numbers = list_cameras();
    let Some(source) = &arguments.camera else {
        for number in numbers {
            if let Err(error) = doctor.examine(&number.to_string()) {
                report(&Finding::poor(error.to_string()));
            }
        }
        return Ok(());
    };
    let frame = doctor.examine(source)?;
    screenshot.map_or(Ok(()), |mut file| {
        let mut png = Cursor::new(Vec::new());
        frame.write_to(&mut png, ImageFormat::Png)?;
        file.append(png.get_ref())?;
        file.commit()
    })
}

fn create_png(path: &Path) -> Result<AtomicFile> {
    let is_png = ImageFormat::from_path(path).is_ok_and(|format| format == ImageFormat::Png);
    ensure!(
        is_png,
        "{} is not the name of a PNG; end it in .png.",
        path.display()
    );
    AtomicFile::create(path)
}

/// Unlike `println!`, this does not panic when the reader has gone, as `head` does.
fn say(line: impl std::fmt::Display) {
    writeln!(std::io::stdout(), "{line}").ok();
}

fn report(finding: &Finding) {
    let verdict = if finding.will_do { "good" } else { "MEND" };
    say(format_args!("  {verdict}  {}", finding.sentence));
}

fn list_monitors() {
    say("Monitors");
    match display::monitors().and_then(|all| Ok((all, display::projector_monitor(None)?))) {
        Err(error) => report(&Finding::poor(error.to_string())),
        Ok((all, projector)) => {
            for monitor in &all {
                let role = if *monitor == projector {
                    ", taken as the projector"
                } else {
                    ""
                };
                say(format_args!("  {monitor}{role}"));
            }
            display::scaling_fault(&projector).inspect(|fault| report(&Finding::poor(fault)));
            if all
                .iter()
                .any(|other| *other != projector && other.origin == projector.origin)
            {
                report(&Finding::poor(
                    "The projector mirrors another monitor; extend the desktop to it in the display settings.",
                ));
            }
        }
    }
}

fn list_cameras() -> Vec<u32> {
    say("\nCameras");
    let cameras = camera::webcams().inspect_err(|error| report(&Finding::poor(error.to_string())));
    if cameras.as_ref().is_ok_and(Vec::is_empty) {
        say("  No camera is plugged in.");
    }
    let cameras = cameras.unwrap_or_default();
    for camera in &cameras {
        say(format_args!(
            "  {} ({}, at {}){}",
            camera.number,
            camera.name,
            camera.port,
            if camera.infrared { ", infra-red" } else { "" }
        ));
    }
    let usable = cameras.iter().filter(|camera| !camera.infrared);
    usable.map(|camera| camera.number).collect()
}

struct Doctor {
    projector: Option<display::Monitor>,
    scene: Option<Scene>,
    marker_set: MarkerSet,
    span: Duration,
}

/// One marker over many frames.
#[derive(Default)]
struct Sightings {
    frames: usize,
    side_px: f64,
}

impl Doctor {
    /// Returns the last frame.
    fn examine(&self, source: &str) -> Result<GrayImage> {
        say("");
        let mut camera = camera::open(source, &Options::default())?;
        say(format_args!("Watching {}", camera.status().name));
        // A picture or a film cannot see what is projected now.
        let path = Path::new(source);
        let projector = (self.projector.as_ref()).filter(|_| !path.is_file() && !path.is_dir());
        let mut screen = projector
            .map(Window::filling)
            .transpose()?
            .map(WindowScreen::new);
        if let Some(screen) = &mut screen {
            screen.show(&Canvas::new(screen.window.size()))?;
        }
        let mut detector = Detector::new(self.marker_set.clone());
        let (mut seen, mut frames) = (BTreeMap::<MarkerId, Sightings>::new(), 0);
        let checkup = Checkup::take(&mut *camera, self.span, |frame| {
            let mut markers = detector.detect(frame).to_vec();
            // Of several with one id, the smallest counts.
            markers.sort_by(|a, b| {
                a.id.cmp(&b.id)
                    .then(shortest_side(a).total_cmp(&shortest_side(b)))
            });
            markers.dedup_by_key(|marker| marker.id);
            for marker in &markers {
                let sightings = seen.entry(marker.id).or_default();
                sightings.frames += 1;
                sightings.side_px = shortest_side(marker);
            }
            frames += 1;
        })?;
        checkup.findings().iter().for_each(report);
        let frame = checkup.last_frame;
        match Disguise::of(&frame, detector.detect(&frame), &self.marker_set) {
            Some((disguise, _)) => {
                let [what, mend] = disguise.words();
                report(&Finding::poor(format!(
                    "Markers: the picture is {what}; {mend}."
                )));
            }
            None => self.judge_markers(&seen, frames).iter().for_each(report),
        }
        match &mut screen {
            Some(screen) => self.rehearse(&mut *camera, screen, &seen)?,
            None => say(
                "  No projector was tried: that takes a live camera, and a second monitor or --monitor.",
            ),
        }
        Ok(frame)
    }

    fn rehearse(
        &self,
        camera: &mut dyn FrameSource,
        screen: &mut WindowScreen,
        seen: &BTreeMap<MarkerId, Sightings>,
    ) -> Result<()> {
        say("\nWith the projector, for about ten seconds; keep hands off the table");
        let mut rehearsal = Rehearsal::new(screen.size())?;
        if !table::rehearse(camera, screen, &mut rehearsal)? {
            say("  It was stopped, or the camera's stream ended.");
            return Ok(());
        }
        let scales = (seen.iter())
            .filter_map(|(&id, sightings)| Some(sightings.side_px / self.piece_with(id)?.1));
        let cells = self.marker_set.dictionary().cells();
        (rehearsal.findings(cells, median(scales)).iter()).for_each(report);
        Ok(())
    }

    fn judge_markers(&self, seen: &BTreeMap<MarkerId, Sightings>, frames: usize) -> Vec<Finding> {
        let ample = |(&id, sightings): (&MarkerId, &Sightings)| {
            (id, sightings.side_px / self.safe_side_px(id))
        };
        let Some((smallest, share)) = seen.iter().map(ample).min_by(|a, b| a.1.total_cmp(&b.1))
        else {
            return vec![Finding::poor(format!(
                "Markers: none of {} is in view; lay some on the table, and give their scene with --scene.",
                self.marker_set.dictionary().name()
            ))];
        };
        let (count, name, side_px) = (seen.len(), self.name_of(smallest), seen[&smallest].side_px);
        let facts =
            format!("Markers: {count} in view; the smallest, {name}, is {side_px:.0} pixels wide");
        let needed = match self.piece_with(smallest) {
            Some((_, side_mm)) => format!("{} mm", (side_mm / share).ceil()),
            None => format!("{:.0} pixels", self.safe_side_px(smallest)),
        };
        let mut findings = vec![match share >= 1.0 {
            true => Finding::good(format!("{facts}, and {needed} would do.")),
            false => Finding::poor(format!(
                "{facts}, and needs {needed}; print it larger, or lower the camera."
            )),
        }];
        for (&id, sightings) in seen
            .iter()
            .filter(|(_, sightings)| 10 * sightings.frames < 9 * frames)
        {
            findings.push(Finding::poor(format!(
                "Markers: {} was read in {} of {frames} frames; keep it still, flat and free of glare.",
                self.name_of(id),
                sightings.frames
            )));
        }
        findings
    }

    fn safe_side_px(&self, id: MarkerId) -> f64 {
        SAFE_PIXELS_PER_CELL
            * match id {
                MarkerId::Code(_) => self.marker_set.dictionary().cells() as f64,
                // A pattern's picture fills only half of its width.
                MarkerId::Pattern(_) => 10.0,
            }
    }

    /// The name of the piece that carries the marker, and the marker's side in millimetres.
    fn piece_with(&self, id: MarkerId) -> Option<(&str, f64)> {
        self.scene.as_ref()?.pieces.iter().find_map(|piece| {
            let label = piece
                .fiducials
                .iter()
                .find(|label| self.marker_set.id_of(&label.marker) == id)?;
            Some((piece.name.as_str(), label.side_mm))
        })
    }

    fn name_of(&self, id: MarkerId) -> String {
        match self.piece_with(id) {
            Some((name, _)) => format!("\"{name}\""),
            None => format!("marker {}", self.marker_set.name_of(id)),
        }
    }
}

fn shortest_side(marker: &Marker) -> f64 {
    let side = |from: usize| marker.corners[from].distance_to(marker.corners[(from + 1) % 4]);
    (0..4).map(side).fold(f64::INFINITY, f64::min)
}
