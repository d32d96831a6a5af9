//! `crowdtable init`.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use tracing::{info, warn};

use super::values::ruler_length;
use crate::calibration::target::RULER_MM;
use crate::drafting::picture;
use crate::files::{Spare, for_a_shell, refuse_overwriting, write_atomically};
use crate::print::{Paper, Printer, starter_kit};
use crate::scene::{Scene, Starter};

/// Start a table: write a commented scene, and a PDF with the target, tokens and paper buildings
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable init my-review\n  crowdtable init my-review --scene evacuation --paper letter\n  crowdtable init my-review --plan ground-floor.dxf"
)]
pub struct Arguments {
    /// Where to write scene.toml and kit.pdf; it is made if need be
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// The scene to start from
    #[arg(long, value_enum, default_value = "station", ignore_case = true)]
    scene: Starter,
    /// Start from your own drawing, building model or map instead; plan.png then shows what was understood
    #[arg(long = "plan", value_name = "FILE", conflicts_with = "scene")]
    file: Option<PathBuf>,
    #[command(flatten)]
    known: super::plan::Known,
    /// The paper in the printer
    #[arg(long, value_enum, default_value = "a4", ignore_case = true)]
    paper: Paper,
    /// Correct a printer that scales: how long it made the 200 mm ruler of an uncorrected sheet
    #[arg(long, value_name = "MEASURED", value_parser = ruler_length)]
    ruler_mm: Option<f64>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let folder = &arguments.folder;
    let [scene_path, kit_path, picture_path] =
        ["scene.toml", "kit.pdf", "plan.png"].map(|name| folder.join(name));
    for path in [&scene_path, &kit_path]
        .into_iter()
        .chain(arguments.file.as_ref().map(|_| &picture_path))
    {
        refuse_overwriting(path, Spare::Everything).map_err(|taken| anyhow!("{taken}; give init a new folder, or use `crowdtable print kit SCENE` for the PDF alone."))?;
    }
    let draft = arguments
        .file
        .as_ref()
        .map(|file| arguments.known.draft(file))
        .transpose()?;
    let (name, (text, scene)) = match (
        draft.as_ref().zip(arguments.file.as_ref()),
        arguments.scene.name_and_text(),
    ) {
        (Some((draft, file)), _) => (
            "your plan",
            draft.starter(&seen_from(folder, file)?, &scene_path)?,
        ),
        (None, (name, text)) => (name, (text.to_owned(), Scene::parse(text, &scene_path)?)),
    };
    let printer = Printer {
        paper: arguments.paper,
        ruler_mm: arguments.ruler_mm.unwrap_or(RULER_MM),
    };
    let kit = starter_kit(&scene, name, &printer)?;
    std::fs::create_dir_all(folder).map_err(|error| {
        anyhow!(
            "Cannot make the folder {}: {}; choose another.",
            folder.display(),
            error.kind()
        )
    })?;
    write_atomically(&kit_path, &kit.pdf)?;
    write_atomically(&scene_path, text.as_bytes())?;
    if let Some(draft) = &draft {
        write_atomically(&picture_path, &picture::of_draft(draft)?)?;
        info!(
            "Look at {} to see what was understood.",
            picture_path.display()
        );
    }
    kit.warnings.iter().for_each(|warning| warn!("{warning}"));
    let calibration = for_a_shell(&scene_path.with_file_name("calibration.toml"));
    let (scene, kit) = (for_a_shell(&scene_path), kit_path.display());
    info!(
        "Wrote {} and {kit}. Next:

  1. Try it with no hardware:   crowdtable demo {scene}
  2. Cut and fold what is in {kit}. {}
  3. Calibrate with page one:   crowdtable calibrate --camera 0 --output {calibration}
  4. Run the table:             crowdtable run {scene} --camera 0 --calibration {calibration}",
        scene_path.display(),
        printer.how_to_print()
    );
    Ok(())
}

/// The path by which a scene in `folder` finds `file`.
fn seen_from(folder: &Path, file: &Path) -> Result<PathBuf> {
    let file = file.canonicalize()?;
    let inside = folder
        .canonicalize()
        .ok()
        .and_then(|folder| Some(file.strip_prefix(folder).ok()?.to_owned()));
    Ok(inside.unwrap_or(file))
}
