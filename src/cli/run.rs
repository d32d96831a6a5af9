//! `crowdtable run`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::live_options::LiveOptions;
use crate::calibration::Calibration;
use crate::camera;
use crate::detection::Vocabulary;
use crate::display::{self, Window};
use crate::scene::Scene;
use crate::table::{self, Installed, Table, WindowScreen};

/// Run the table
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable run site.toml --calibration calibration.toml\n  crowdtable run site.toml                  (a laptop's webcam, no projector)\n  ffmpeg -re -i film.mp4 -q:v 3 -f mjpeg - | crowdtable run site.toml --camera -"
)]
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
    #[command(flatten)]
    live: LiveOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let scene = Scene::load(&arguments.scene)?;
    // Every mistake in the files is reported before any device is touched.
    Vocabulary::for_scene(&scene)?;
    let calibration = arguments
        .calibration
        .as_deref()
        .map(Calibration::load)
        .transpose()?;
    let wanted = calibration.as_ref().map(|known| camera::Options {
        size: Some(known.camera.lens.size),
        controls: known.controls.clone(),
    });
    let mut source = camera::open(&arguments.camera, &wanted.unwrap_or_default())?;
    let monitor = display::projector_monitor(arguments.monitor.as_deref())?;
    let screen_size = monitor.size.map(|pixels| pixels as u32);
    table::stop_on_interrupt()?;
    let mut frame = table::first_frame(&mut *source)?;
    let calibration = match (calibration, &arguments.calibration) {
        (Some(calibration), Some(path)) => {
            calibration
                .prepare(&mut frame)
                .and(calibration.check_screen(screen_size))
                .with_context(|| path.display().to_string())?;
            calibration
        }
        _ => {
            eprintln!(
                "There is no calibration, so the camera's picture is taken as the table; for a projector, run `crowdtable calibrate` and give its file as --calibration."
            );
            table::picture_as_table(&scene, &frame, screen_size)?
        }
    };
    let mut screen = WindowScreen::new(Window::filling(&monitor)?);
    let installed = Installed {
        source,
        calibration,
        calibrated: arguments.calibration.is_some(),
        file: arguments.calibration,
    };
    Table::start(scene, installed, &arguments.live.options())?
        .run(&mut screen, arguments.live.seconds)
}
