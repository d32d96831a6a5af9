//! `crowdtable lens`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use serde_json::json;
use tracing::warn;

use crate::calibration::{Calibration, lens_from_photographs, load_lens, save_lens};
use crate::geometry::{CameraPx, Intrinsics};

/// Measure a lens from photographs of any ChArUco board, for `calibrate --lens` or for OpenCV
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable lens photographs/ --output lens.yml\n  crowdtable lens calibration.toml --output lens.yml"
)]
pub struct Arguments {
    /// A folder of photographs, or a calibration or lens file whose lens is wanted
    source: PathBuf,
    /// The lens file to write, in OpenCV's YAML
    #[arg(long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print JSON instead of a sentence
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let (lens, fit) = if arguments.source.is_dir() {
        let fit = lens_from_photographs(&arguments.source)?;
        fit.skipped
            .iter()
            .for_each(|file| warn!("Skipped {}: too little of the board shows.", file.display()));
        (fit.lens, Some(fit))
    } else if arguments.source.exists() {
        (stored_lens(&arguments.source)?, None)
    } else {
        bail!(
            "There is no folder or file {}; check the path.",
            arguments.source.display()
        );
    };
    if let Some(output) = &arguments.output {
        save_lens(output, &lens)?;
    }
    let report = if arguments.json {
        json!({
            "size_px": lens.size,
            "focal_px": lens.focal,
            "centre_px": lens.centre.to_array(),
            "distortion": lens.distortion,
            "rms_px": fit.as_ref().map(|fit| fit.rms_px),
            "photographs": fit.as_ref().map(|fit| fit.used),
        })
        .to_string()
    } else {
        let quality = fit
            .map(|fit| {
                format!(
                    ", fitting {} photographs to {:.2} px RMS",
                    fit.used, fit.rms_px
                )
            })
            .unwrap_or_default();
        format!(
            "Focal length {:.1} px, centre at {:.1}, {:.1}{quality}.",
            lens.focal[0], lens.centre.x, lens.centre.y
        )
    };
    Ok(writeln!(std::io::stdout(), "{report}")?)
}

/// A calibration may have any name, so it is tried first.
fn stored_lens(path: &Path) -> Result<Intrinsics<CameraPx>> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    match Calibration::load(path) {
        Err(_)
            if ["yml", "yaml", "xml", "json"]
                .iter()
                .any(|&known| ending == known) =>
        {
            load_lens(path)
        }
        calibration => Ok(calibration?.camera.lens),
    }
}
