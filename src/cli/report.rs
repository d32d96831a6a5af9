//! `crowdtable report`.

use std::collections::BTreeSet;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use tracing::info;

use crate::analysis::comparison::{Comparison, LONGEST_S, SEEDS};
use crate::files::{AtomicFile, Spare, refuse_overwriting, write_atomically};
use crate::report::{Report, is_spreadsheet};
use crate::review::{Minutes, ReviewFolder};
use crate::scene::Scene;

const SAVED_PREFIX: &str = "layout-";

/// Compare layouts over several seeds, on one page that says which is better
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable report before.toml after.toml --output comparison.html\n  crowdtable report site-reviews/001 --seeds 20 --title \"Museum foyer\"\n  crowdtable report site-reviews/001 --scene site.toml"
)]
pub struct Arguments {
    /// Scene files, or a review's folder. The others are set against the first
    #[arg(required = true)]
    layouts: Vec<PathBuf>,
    /// The page to write. The figures go beside it, in FILE.csv
    #[arg(long, value_name = "FILE.html", default_value = "report.html")]
    output: PathBuf,
    /// Runs of each layout; four times as many halve the noise
    #[arg(long, default_value_t = SEEDS, value_parser = clap::value_parser!(u64).range(2..=200))]
    seeds: u64,
    /// How long people keep coming. A run goes on until they have arrived [default: 300, or what takes in every burst]
    #[arg(long, value_parser = clap::value_parser!(u32).range(1..=LONGEST_S as i64))]
    seconds: Option<u32>,
    /// Try every layout with this scene's site and crowd, taking only its models' places, attractions, lines and alarm
    #[arg(long, value_name = "FILE")]
    scene: Option<PathBuf>,
    /// A title for the page
    #[arg(long, value_name = "TEXT")]
    title: Option<String>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let paths = arguments
        .layouts
        .iter()
        .map(|path| layouts_in(path))
        .collect::<Result<Vec<_>>>()?
        .concat();
    let (page_path, csv_path) = (&arguments.output, &arguments.output.with_extension("csv"));
    refuse_overwriting(page_path, Spare::OtherKinds(&["html", "htm"]))?;
    refuse_overwriting(csv_path, Spare::Foreign(is_spreadsheet))?;
    // A path that cannot be written should fail before the runs, and a stopped run leave nothing.
    drop((
        AtomicFile::create(page_path)?,
        AtomicFile::create(csv_path)?,
    ));
    let common = arguments.scene.as_deref().map(Scene::load).transpose()?;
    let load = |path: &PathBuf| match (&common, Scene::load_with_floor(path)?) {
        (Some(common), layout) => common.arranged_like(&layout),
        (None, layout) => Ok(layout),
    };
    let scenes = paths.iter().map(load).collect::<Result<Vec<_>>>()?;
    let names = names_of(&paths, &scenes);
    let minutes = minutes_of(&paths, &names)?;
    let layouts = names.into_iter().zip(scenes).collect();
    let progress = Progress::new(paths.len() as u64 * arguments.seeds)?;
    let comparison = Comparison::run(
        layouts,
        arguments.seeds,
        arguments.seconds.map(f64::from),
        || progress.advance(),
    );
    progress.0.finish_and_clear();
    let report = Report::of(
        &comparison?,
        arguments.title.as_deref(),
        &csv_path.file_name().unwrap_or_default().to_string_lossy(),
        &minutes,
    )?;
    write_atomically(page_path, report.page.as_bytes())?;
    write_atomically(csv_path, &report.spreadsheet)?;
    info!("Wrote {} and {}.", page_path.display(), csv_path.display());
    write!(std::io::stdout(), "{}", report.verdict).context("Cannot print the verdict")
}

/// A file itself, or a folder's saved layouts in the order of their saving.
fn layouts_in(path: &Path) -> Result<Vec<PathBuf>> {
    if !path.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let folder = ReviewFolder(path.to_owned());
    let layouts = folder.layouts();
    ensure!(
        !layouts.is_empty(),
        "{} holds no saved layouts ({SAVED_PREFIX}A.toml and so on, from the Save token); {}, or name the scene files.",
        path.display(),
        folder.instead(|other| !other.layouts().is_empty())
    );
    Ok(layouts.into_iter().map(|(_, path)| path).collect())
}

/// Of the reviews that the layouts were saved in. A vote is for a layout by the name that it has here, if it is here.
fn minutes_of(paths: &[PathBuf], names: &[String]) -> Result<Minutes> {
    let is_saved = |path: &&PathBuf| {
        path.file_name()
            .is_some_and(|name| name.to_string_lossy().starts_with(SAVED_PREFIX))
    };
    let folders: BTreeSet<_> = paths
        .iter()
        .filter(is_saved)
        .filter_map(|path| path.parent())
        .collect();
    let mut all = Minutes::default();
    for folder in folders
        .into_iter()
        .map(|folder| ReviewFolder(folder.to_owned()))
    {
        let mut own = Minutes::load(&folder)?;
        for vote in &mut own.votes {
            if let Some(index) = paths
                .iter()
                .position(|path| *path == folder.layout(&vote.layout))
            {
                vote.layout.clone_from(&names[index]);
            }
        }
        all.remarks.extend(own.remarks);
        all.votes.extend(own.votes);
    }
    Ok(all)
}

/// The layouts' own names, or else their files'; with their folders' where those repeat, and numbered where even those do.
fn names_of(paths: &[PathBuf], scenes: &[Scene]) -> Vec<String> {
    let stem = |path: &Path| {
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        stem.strip_prefix(SAVED_PREFIX).unwrap_or(&stem).to_owned()
    };
    let folder = |path: &Path| Some(path.parent()?.file_name()?.to_string_lossy().into_owned());
    let names = (paths.iter().zip(scenes))
        .map(|(path, scene)| scene.preset.name.clone().unwrap_or_else(|| stem(path)))
        .collect();
    let names = lengthen_repeats(names, |index, name| {
        folder(&paths[index]).map_or(name.to_owned(), |folder| format!("{folder}/{name}"))
    });
    lengthen_repeats(names, |index, name| format!("{name} ({})", index + 1))
}

fn lengthen_repeats(names: Vec<String>, lengthen: impl Fn(usize, &str) -> String) -> Vec<String> {
    let repeats = |name: &String| names.iter().filter(|other| *other == name).count() > 1;
    let distinct = |(index, name): (usize, &String)| {
        if repeats(name) {
            lengthen(index, name)
        } else {
            name.clone()
        }
    };
    names.iter().enumerate().map(distinct).collect()
}

/// A bar on a terminal, and a line for each tenth in a log.
struct Progress(ProgressBar);

impl Progress {
    fn new(runs: u64) -> Result<Self> {
        let style = ProgressStyle::with_template("{wide_bar} {pos} of {len} runs, {eta} left")?;
        let bar = ProgressBar::new(runs).with_style(style);
        bar.tick();
        Ok(Self(bar))
    }

    fn advance(&self) {
        self.0.inc(1);
        let (done, all) = (self.0.position(), self.0.length().unwrap_or(1));
        if !std::io::stderr().is_terminal() && done.is_multiple_of(all.div_ceil(10)) {
            info!("{done} of {all} runs done.");
        }
    }
}
