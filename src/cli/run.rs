//! `crowdtable run`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tracing::{info, warn};

use super::endings::stop_on_interrupt;
use super::live_options::LiveOptions;
use crate::calibration::Calibration;
use crate::camera;
use crate::detection::MarkerSet;
use crate::display::{self, Monitor, Window};
use crate::render::fitted;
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
    /// A webcam's number or name, an image, a folder of images, or - for MJPEG on standard input [default: the calibrated one, or 0]
    #[arg(long, value_name = "SOURCE")]
    camera: Option<String>,
    /// From `crowdtable calibrate`; without it, the camera's picture is taken as the table
    #[arg(long, value_name = "FILE")]
    calibration: Option<PathBuf>,
    /// The projector, by its number or name in `crowdtable doctor`
    #[arg(long, value_name = "MONITOR")]
    monitor: Option<String>,
    /// Take the poses from a TUIO tracker instead of a camera; a bare port listens on this computer only
    #[arg(long, value_name = "PORT|ADDRESS", conflicts_with = "camera")]
    tuio_in: Option<String>,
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
    let misfit = (arguments.calibration.as_ref()).and_then(|path| {
        calibration
            .check_screen(size_of(&monitor))
            .with_context(|| path.display().to_string())
            .err()
    });
    let window = match misfit {
        None => Window::filling(&monitor)?,
        // Pictures from another room need no projector.
        Some(_)
            if arguments
                .camera
                .as_ref()
                .is_some_and(|source| Path::new(source).is_dir()) =>
        {
            let size = calibration
                .projector
                .lens
                .size
                .map(|pixels| pixels as usize);
            Window::titled(
                "crowdtable",
                fitted(size, monitor.size_in_units().map(|side| side * 9 / 10)).1,
            )?
        }
        Some(error) => return Err(error),
    };
    let mut screen = WindowScreen::new(window);
    arguments.live.keep_review(&mut options, &arguments.scene);
    let table = Table::start(scene, poses, calibration, options)?;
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
    let calibrated = calibration.as_ref().and_then(|known| known.webcam.as_ref());
    let mut source = camera::open_or_find(
        arguments.camera.as_deref(),
        calibrated,
        &wanted.unwrap_or_default(),
    )?;
    if let Some((calibrated, opened)) = calibrated.zip(source.status().identity)
        && calibrated.name != opened.name
    {
        warn!(
            "The calibration is for the camera {}, and this is {}; leave out --camera, or calibrate again.",
            calibrated.name, opened.name
        );
    }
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
