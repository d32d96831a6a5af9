//! `crowdtable calibrate`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use tracing::info;

use super::endings::stop_on_interrupt;
use super::values::number_in;
use crate::calibration::{Calibration, Mounting, Setup, load_lens};
use crate::camera;
use crate::display::Window;
use crate::files::{AtomicFile, Spare, refuse_overwriting};
use crate::table::{self, Screen, WindowScreen};

/// Measure the camera and the projector with the printed sheet
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable print target --output target.pdf\n  crowdtable calibrate --camera 0 --output calibration.toml\n  crowdtable calibrate --monitor 2 --ruler-mm 194.5"
)]
pub struct Arguments {
    /// A webcam's number or name, or - for MJPEG on standard input [default: the one that FILE names, or 0]
    #[arg(long, value_name = "SOURCE")]
    camera: Option<String>,
    /// The file to write; an older one stays unless the calibration succeeds
    #[arg(long, value_name = "FILE", default_value = "calibration.toml")]
    output: PathBuf,
    /// The projector, by its number or name in `crowdtable doctor`
    #[arg(long, value_name = "MONITOR")]
    monitor: Option<String>,
    /// The webcam's picture size, such as 1280x720 [default: near 1920x1080]
    #[arg(long, value_name = "WxH", value_parser = picture_size)]
    size: Option<[u32; 2]>,
    /// What the sheet's ruler measures, if the printer scaled it [default: 200]
    #[arg(long, value_name = "MM", value_parser = number_in(100.0..=600.0))]
    ruler_mm: Option<f64>,
    /// Use this lens, from `crowdtable lens` or from OpenCV, instead of measuring it
    #[arg(long, value_name = "FILE")]
    lens: Option<PathBuf>,
    /// Keep writing what the camera sees to this picture
    #[arg(long, value_name = "FILE.png")]
    preview: Option<PathBuf>,
    /// The projector shines on the table from below
    #[arg(long)]
    rear_projection: bool,
    /// The camera looks up through the table, at markers under the models
    #[arg(long)]
    camera_below: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    // Nobody should find out after a minute's work that the file cannot be written.
    AtomicFile::create(&arguments.output)?;
    let lens = arguments.lens.as_deref().map(load_lens).transpose()?;
    let cameras = camera::webcams().unwrap_or_default();
    let last_time = Calibration::load(&arguments.output)
        .ok()
        .and_then(|old| old.webcam);
    let mut source = camera::open_or_find(
        arguments.camera.as_deref(),
        last_time
            .as_ref()
            .filter(|webcam| webcam.find(&cameras).is_ok()),
        &camera::Options {
            size: arguments.size.or(lens.map(|lens| lens.size)),
            ..Default::default()
        },
    )?;
    if let Some(path) = arguments.preview {
        refuse_overwriting(&path, Spare::OtherKinds(&["png"]))?;
        source = Box::new(camera::Previewed::in_file(source, path)?);
    }
    if arguments.camera.is_none() && cameras.len() > 1 {
        info!(
            "Calibrating the camera {}. For another, give --camera its number in `crowdtable doctor`.",
            source.status().name
        );
    }
    let mut screen = WindowScreen::new(Window::projector(arguments.monitor.as_deref())?);
    stop_on_interrupt();
    let setup = Setup {
        projector_size: screen.size(),
        ruler_mm: arguments.ruler_mm,
        mounting: Mounting {
            camera_below: arguments.camera_below,
            rear_projection: arguments.rear_projection,
        },
        lens,
    };
    let calibration = table::calibrate(&mut *source, &mut screen, setup)?;
    calibration.save(&arguments.output)?;
    let picture = calibration.projector.inner_bounds();
    writeln!(
        std::io::stdout(),
        "Calibrated, with an error of {:.1} mm. The picture covers {:.0} × {:.0} mm. Wrote {}.",
        calibration.error_mm,
        picture.width(),
        picture.height(),
        arguments.output.display()
    )?;
    if let Some(delay_s) = calibration.delay_s {
        info!(
            "The camera sees what is projected {:.0} ms later.",
            1000.0 * delay_s
        );
    }
    table::show_check(&mut *source, &mut screen, &calibration, setup.print_scale())
}

fn picture_size(text: &str) -> Result<[u32; 2], &'static str> {
    let numbers = text
        .split_once(['x', 'X', '×'])
        .and_then(|(a, b)| Some([a.trim().parse().ok()?, b.trim().parse().ok()?]));
    numbers
        .filter(|numbers| !numbers.contains(&0))
        .ok_or("give two whole numbers with an x between them")
}
