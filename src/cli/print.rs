//! `crowdtable print`.

use std::path::{Path, PathBuf};

use anyhow::Result;
use tracing::{info, warn};

use super::values::ruler_length;
use crate::calibration::target::RULER_MM;
use crate::files::{Spare, refuse_overwriting, write_atomically};
use crate::print::{Paper, Printer, Printout, scene_markers, starter_kit, target_sheet};
use crate::scene::Scene;

/// Write the calibration target, or a scene's markers or paper models, as a PDF at true size
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable print target --paper letter\n  crowdtable print markers scene.toml\n  crowdtable print kit scene.toml --output my-kit.pdf"
)]
pub struct Arguments {
    #[command(subcommand)]
    sheet: Sheet,
    /// The paper in the printer
    #[arg(
        long,
        global = true,
        value_enum,
        default_value = "a4",
        ignore_case = true
    )]
    paper: Paper,
    /// The PDF to write [default: target.pdf, markers.pdf or kit.pdf]
    #[arg(long, global = true, value_name = "FILE.pdf")]
    output: Option<PathBuf>,
    /// Correct a printer that scales: how long it made the 200 mm ruler of an uncorrected sheet
    #[arg(long, global = true, value_name = "MEASURED", value_parser = ruler_length)]
    ruler_mm: Option<f64>,
}

#[derive(clap::Subcommand)]
enum Sheet {
    /// The one sheet that `calibrate` needs
    #[command(
        after_help = "Examples:\n  crowdtable print target\n  crowdtable print target --paper letter --ruler-mm 194"
    )]
    Target,
    /// A marker for each of a scene's pieces, and its tokens, to cut out
    #[command(
        after_help = "Examples:\n  crowdtable print markers scene.toml\n  crowdtable print markers scene.toml --ruler-mm 194 --output corrected.pdf"
    )]
    Markers {
        /// The scene file
        scene: PathBuf,
    },
    /// The target, a scene's tokens, and its pieces as paper models
    #[command(
        after_help = "Examples:\n  crowdtable print kit scene.toml\n  crowdtable print kit scene.toml --paper letter --output my-kit.pdf"
    )]
    Kit {
        /// The scene file
        scene: PathBuf,
    },
}

pub fn run(arguments: Arguments) -> Result<()> {
    let printer = Printer {
        paper: arguments.paper,
        ruler_mm: arguments.ruler_mm.unwrap_or(RULER_MM),
    };
    let (pdf, usual_name) = match &arguments.sheet {
        Sheet::Target => (target_sheet(&printer)?, "target.pdf"),
        Sheet::Markers { scene } => (of_scene(scene, &printer, scene_markers)?, "markers.pdf"),
        Sheet::Kit { scene } => (of_scene(scene, &printer, starter_kit)?, "kit.pdf"),
    };
    let output = arguments.output.unwrap_or_else(|| usual_name.into());
    if output.is_file() {
        refuse_overwriting(&output, Spare::OtherKinds(&["pdf"]))?;
    }
    write_atomically(&output, &pdf)?;
    info!(
        "Wrote {}. {} Check that its ruler measures {RULER_MM} mm.",
        output.display(),
        printer.how_to_print()
    );
    Ok(())
}

fn of_scene(
    path: &Path,
    printer: &Printer,
    print: fn(&Scene, &str, &Printer) -> Result<Printout>,
) -> Result<Vec<u8>> {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let printout = print(&Scene::load(path)?, &name, printer)?;
    printout
        .warnings
        .iter()
        .for_each(|warning| warn!("{warning}"));
    Ok(printout.pdf)
}
