//! `crowdtable export`.

use std::path::PathBuf;

use anyhow::{Result, bail};
use tracing::{info, warn};

use crate::drafting::export::{Format, export};
use crate::files::{Spare, refuse_overwriting, write_atomically};
use crate::scene::Scene;

/// Write a layout's models for CAD or GIS, in the coordinates and units of its drawing
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable export my-table/scene-reviews/001/layout-B.toml --output layout-b.dxf\n  crowdtable export my-table/scene.toml --with-site --output layout.svg"
)]
pub struct Arguments {
    /// A saved layout, or a scene
    layout: PathBuf,
    /// A .dxf, .svg or .geojson file
    #[arg(long, short, value_name = "FILE")]
    output: PathBuf,
    /// Add the floor and the walls as they were understood, on layers of their own
    #[arg(long)]
    with_site: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let output = &arguments.output;
    let format = match output
        .extension()
        .unwrap_or_default()
        .to_ascii_lowercase()
        .to_str()
    {
        Some("dxf") => Format::Dxf,
        Some("svg") => Format::Svg,
        Some("geojson") => Format::GeoJson,
        _ => bail!(
            "{} does not end in .dxf, .svg or .geojson; name the output so.",
            output.display()
        ),
    };
    let scene = Scene::load(&arguments.layout)?;
    refuse_overwriting(output, Spare::Inputs(&scene.files))?;
    refuse_overwriting(output, Spare::Foreign(is_an_export))?;
    write_atomically(
        output,
        export(
            &scene,
            format,
            arguments.with_site || scene.plans.is_empty(),
        )
        .as_bytes(),
    )?;
    let models = scene
        .layout
        .pieces
        .iter()
        .filter(|placed| !scene.pieces[placed.piece].is_token())
        .count();
    if scene.fitted && models > 0 {
        warn!(
            "{} has scale = \"fit\", so its models are taken at 1:{}; a saved layout has the table's true scale.",
            scene.source, scene.scale.0
        );
    }
    let units = scene.plans.first().map_or("in metres".to_owned(), |plan| {
        format!("in the coordinates of {}", plan.file.display())
    });
    info!(
        "Wrote {}, {units}. Models in it: {models}.",
        output.display()
    );
    Ok(())
}

/// So that no drawing of the user's is lost.
fn is_an_export(start: &[u8]) -> bool {
    memchr::memmem::find(&start.to_ascii_lowercase(), b"crowdtable").is_some()
}
