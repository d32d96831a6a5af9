//! `crowdtable run`.

use std::path::PathBuf;

use anyhow::{Context, Result};
use tracing::{info, warn};

use super::endings::stop_on_interrupt;
use super::live_options::LiveOptions;
use crate::calibration::Calibration;
use crate::camera;
use crate::detection::MarkerSet;
use crate::display::{self, Monitor, Window};
use crate::review::ReviewFolder;
use crate::scene::Scene;
use crate::table::{self, Options, PoseSource, Table, WindowScreen};
use crate::tuio::TuioReceiver;

const EXAMPLES: &str = "Examples:
  crowdtable run site.toml --calibration calibration.toml
  crowdtable run site.toml                  (a laptop's webcam, no projector)
  ffmpeg -re -i film.mp4 -q:v 3 -f mjpeg - | crowdtable run site.toml --camera -";

/// Run the table
#[derive(clap::Args)]
#[command(after_help = format!("{EXAMPLES}\n\nKeys: {}", table::KEYS))]
pub struct Arguments {
    /// The scene file
    scene: PathBuf,
    /// A webcam's number or name, an image, a folder of images, or - for MJPEG on standard input
    #[arg(long, value_name = "SOURCE", default_value = "0")]
    camera: String,
    /// From `crowdtable calibrate`; without it, the camera's picture is taken as the table
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,
    /// The projector, by its number or name in `crowdtable doctor`
    #[arg(long, value_name = "MONITOR")]
    monitor: Option<String>,
    /// Take the poses from a TUIO tracker instead of a camera; a bare port listens on this computer only
    #[arg(long, value_name = "PORT|ADDRESS", conflicts_with = "camera")]
    tuio_in: Option<String>,
    /// Keep no recording and no saved layouts [default: keep them in SCENE-reviews/, beside the scene]
    #[arg(long, conflicts_with = "review")]
    no_record: bool,
    #[command(flatten)]
    live: LiveOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let scene = Scene::load(&arguments.scene)?;
    // Every mistake in the files is reported before any device is touched.
    MarkerSet::for_scene(&scene)?;
    let calibration = arguments
        .calibration
        .as_deref()
        .map(Calibration::load)
        .transpose()?;
    let inputs = [&scene.files, arguments.calibration.as_slice()].concat();
    let mut options = Options {
        follows_files: true,
        ..arguments.live.options(&inputs)?
    };
    let (poses, calibration, monitor) = match &arguments.tuio_in {
        Some(address) => with_tuio(&arguments, address, &scene, calibration)?,
        None => with_camera(&arguments, &scene, calibration)?,
    };
    if let Some(path) = &arguments.calibration {
        calibration
            .check_screen(size_of(&monitor))
            .with_context(|| path.display().to_string())?;
    }
    let mut screen = WindowScreen::new(Window::filling(&monitor)?);
    if options.review.is_none() && !arguments.no_record {
        // A scene in a read-only place must still run.
        options.review = ReviewFolder::beside(&arguments.scene)
            .inspect_err(|error| warn!("{error}"))
            .ok();
    }
    let folder = options.review.clone();
    let table = Table::start(scene, poses, calibration, options)?;
    folder.inspect(|folder| {
        info!(
            "This review is kept in {}. Press H for the keys.",
            folder.0.display()
        )
    });
    stop_on_interrupt();
    table.run(&mut screen, arguments.live.seconds)
}

fn with_camera(
    arguments: &Arguments,
    scene: &Scene,
    calibration: Option<Calibration>,
) -> Result<(PoseSource, Calibration, Monitor)> {
    let wanted = calibration.as_ref().map(|known| camera::Options {
        size: Some(known.camera.lens.size),
        controls: known.controls.clone(),
    });
    let mut source = camera::open(&arguments.camera, &wanted.unwrap_or_default())?;
    let monitor = display::projector_monitor(arguments.monitor.as_deref())?;
    let mut frame = table::first_frame(&mut *source)?;
    let (Some(calibration), Some(path)) = (calibration, &arguments.calibration) else {
        info!(
            "There is no calibration, so the camera's picture is taken as the table; for a projector, run `crowdtable calibrate` and give its file as --calibration."
        );
        let stand_in = table::picture_as_table(scene, &frame, size_of(&monitor))?;
        info!(
            "The outlines match the models when the camera looks straight down on a table {:.1} m wide.",
            stand_in.projector.inner_bounds().width() / 1000.0
        );
        return Ok((PoseSource::Uncalibrated(source), stand_in, monitor));
    };
    calibration
        .prepare(&mut frame)
        .with_context(|| path.display().to_string())?;
    Ok((
        PoseSource::Calibrated(source, Some(path.clone())),
        calibration,
        monitor,
    ))
}

fn with_tuio(
    arguments: &Arguments,
    address: &str,
    scene: &Scene,
    calibration: Option<Calibration>,
) -> Result<(PoseSource, Calibration, Monitor)> {
    let monitor = display::projector_monitor(arguments.monitor.as_deref())?;
    let calibration =
        calibration.unwrap_or_else(|| table::screen_as_table(scene, size_of(&monitor)));
    let receiver = TuioReceiver::listen(address)?;
    info!("Listening for TUIO on {}.", receiver.address());
    Ok((PoseSource::Tuio(receiver), calibration, monitor))
}

fn size_of(monitor: &Monitor) -> [u32; 2] {
    monitor.size.map(|pixels| pixels as u32)
}
