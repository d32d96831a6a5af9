//! `crowdtable plan`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tracing::{info, warn};

use super::values::number_in;
use crate::drafting::{Draft, Request, picture};
use crate::files::{Spare, refuse_overwriting, write_atomically};
use crate::plans::guess::units::UNITS;
use crate::scene::Scene;

/// Make a scene of a drawing, a building model or a map, and say what was understood
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable plan ground-floor.dxf --picture understood.png > scene.toml\n  crowdtable plan school.ifc > scene.toml\n  crowdtable plan sheet.pdf --drawn-at 200 --page 2 > scene.toml"
)]
pub struct Arguments {
    /// A .dxf, .ifc, .svg, .pdf, .geojson, .osm or .wkt file; or a scene, to draw it again after you have corrected it
    file: PathBuf,
    #[command(flatten)]
    known: Known,
    /// Draw what was understood
    #[arg(long, value_name = "FILE.png")]
    picture: Option<PathBuf>,
}

/// What need not be guessed.
#[derive(clap::Args)]
pub struct Known {
    /// The drawing's units: mm, cm, m, km, in, ft, us-ft, or the metres in one [default: guessed]
    #[arg(long, value_parser = metres_in_unit, requires = "file")]
    units: Option<f64>,
    /// The N of 1:N, for a drawing at the size of its sheet [default: guessed]
    #[arg(long, value_name = "N", value_parser = sheet_scale, requires = "file")]
    drawn_at: Option<f64>,
    /// Which page of a PDF [default: the first]
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..), requires = "file")]
    page: Option<u16>,
}

fn metres_in_unit(text: &str) -> Result<f64, String> {
    let named = UNITS
        .iter()
        .find(|unit| unit.0.eq_ignore_ascii_case(text.trim()))
        .map(|unit| unit.1);
    let metres = named.or_else(|| {
        text.trim()
            .parse()
            .ok()
            .filter(|metres| (1e-6..=1e4).contains(metres))
    });
    metres.ok_or_else(|| "give mm, cm, m, km, in, ft, us-ft, or the metres in one unit".to_owned())
}

fn sheet_scale(text: &str) -> Result<f64, String> {
    number_in(1.0..=1e5)(text.trim_start_matches("1:"))
}

impl Known {
    /// Also tells the user what was understood.
    pub fn draft(&self, file: &Path) -> Result<Draft> {
        let draft = Draft::of(&Request {
            file: file.to_owned(),
            metres_per_unit: self.units,
            drawn_at: self.drawn_at,
            page: self.page.map(usize::from),
        })?;
        draft
            .account
            .iter()
            .for_each(|sentence| info!("{sentence}"));
        draft.doubts.iter().for_each(|doubt| warn!("{doubt}"));
        Ok(draft)
    }
}

pub fn run(arguments: Arguments) -> Result<()> {
    if let Some(path) = &arguments.picture {
        refuse_overwriting(path, Spare::OtherKinds(&["png"]))?;
    }
    if arguments
        .file
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
    {
        let path = arguments.picture.with_context(|| {
            format!(
                "{} is a scene already; add --picture FILE.png to see it as it is now.",
                arguments.file.display()
            )
        })?;
        return write_atomically(
            &path,
            &picture::of_site(Scene::load_with_floor(&arguments.file)?.site.as_ref())?,
        );
    }
    let draft = arguments.known.draft(&arguments.file)?;
    match &arguments.picture {
        Some(path) => write_atomically(path, &picture::of_draft(&draft)?)?,
        None => info!("To see what was understood, add --picture FILE.png."),
    }
    write!(std::io::stdout(), "{}", draft.text(&arguments.file)).context("Cannot print the scene")
}
