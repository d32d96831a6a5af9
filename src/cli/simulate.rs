//! `crowdtable simulate`.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::builder::PossibleValuesParser;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;

use super::values::number_in;
use crate::analysis::TrajectoryFile;
use crate::crowd::{Counts, ScriptedRun, Settings, model_names, seconds_in, steps_in};
use crate::files::{AtomicFile, rounded};
use crate::render::unusable;
use crate::scene::LevelId;
use crate::scene::Scene;
use crate::threads::Stages;

const LONGEST_S: f64 = 1e7;

/// Run a scene's crowd with no camera and no window, as fast as it goes.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable init my-table\n  crowdtable simulate my-table/scene.toml --seconds 60 --model sight --json\n  crowdtable simulate my-table/scene.toml --seconds 60 --trajectories tracks.txt"
)]
pub struct Arguments {
    /// The scene file.
    scene: PathBuf,
    /// How long to simulate. It stops sooner once everybody has arrived.
    #[arg(long, value_parser = number_in(0.0..=LONGEST_S))]
    seconds: f64,
    /// The walking model [default: the scene's, or else headway].
    #[arg(long, ignore_case = true, value_parser = PossibleValuesParser::new(model_names()))]
    model: Option<String>,
    /// Another seed gives another crowd; the same one gives the same result.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// How many cores to use [default: all]. The result does not depend on it.
    #[arg(long, value_parser = clap::value_parser!(u16).range(1..=256))]
    threads: Option<u16>,
    /// Write everybody's path, ten times a second, in PedPy's text format.
    #[arg(long, value_name = "FILE.txt")]
    trajectories: Option<PathBuf>,
    /// Print the result as JSON.
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Summary {
    simulated_s: f64,
    #[serde(flatten)]
    counts: Counts,
    person_seconds: f64,
    /// Those who are cut off at the end.
    left: Vec<Left>,
    /// The mean of a step.
    stages: Vec<StageTime>,
}

#[derive(Serialize)]
struct Left {
    population: String,
    level: String,
    count: usize,
}

#[derive(Serialize)]
struct StageTime {
    name: &'static str,
    ms_per_step: f64,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let scene = Scene::load_with_floor(&arguments.scene)?;
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.map_or(0, usize::from))
        .build()
        .context("Cannot start that many threads; lower --threads")?;
    let summary = pool.install(|| simulate(&scene, &arguments))?;
    let text = if arguments.json {
        serde_json::to_string(&summary)?
    } else {
        summary.in_words()
    };
    writeln!(std::io::stdout(), "{text}").context("Cannot print the result")
}

fn simulate(scene: &Scene, arguments: &Arguments) -> Result<Summary> {
    let settings = Settings {
        seed: arguments.seed,
        model: arguments.model.clone(),
        ..Settings::default()
    };
    let mut run = ScriptedRun::new(scene, settings)?;
    for state in run.simulation.snapshot().connectors {
        if let Some(words) = unusable(scene, &state, str::to_owned) {
            tracing::warn!("{words}");
        }
    }
    let mut file = arguments
        .trajectories
        .as_deref()
        .map(|path| TrajectoryFile::begin(AtomicFile::apart_from(path, &scene.files)?))
        .transpose()?;
    let steps = steps_in(arguments.seconds);
    let progress = ProgressBar::new(steps).with_style(ProgressStyle::with_template(
        "{wide_bar} {percent} %, {eta} left",
    )?);
    let (mut person_steps, mut stages) = (0, Stages::default());
    for step in 0.. {
        if let Some(file) = &mut file {
            file.record(&run.simulation)?;
        }
        if step == steps || run.is_over() {
            break;
        }
        person_steps += run.simulation.counts().walking;
        run.step();
        stages.add(run.simulation.stages());
        progress.inc(1);
    }
    progress.finish_and_clear();
    file.map(TrajectoryFile::finish).transpose()?;
    let mean = |&(name, took): &(_, Duration)| StageTime {
        name,
        ms_per_step: rounded(1e3 * took.as_secs_f64() / run.simulation.steps() as f64, 4),
    };
    let mut left = BTreeMap::new();
    for who in run
        .simulation
        .remaining()
        .iter()
        .filter(|who| who.has_no_route)
    {
        *left
            .entry((who.population, scene.levels.sheet.level_at(who.at)))
            .or_default() += who.count;
    }
    let named = |((population, level), count): ((usize, LevelId), usize)| Left {
        population: scene.populations[population].name.clone(),
        level: scene.levels[level].name.clone(),
        count,
    };
    Ok(Summary {
        left: left.into_iter().map(named).collect(),
        stages: stages.laps().iter().map(mean).collect(),
        simulated_s: run.simulation.time_s(),
        counts: run.simulation.counts(),
        person_seconds: seconds_in(person_steps as u64),
    })
}

impl Summary {
    fn in_words(&self) -> String {
        let Counts {
            entered,
            arrived,
            walking,
            queued,
            cut_off,
        } = self.counts;
        let left = self.left.iter().map(
            |Left {
                 population,
                 level,
                 count,
             }| {
                format!("\nWith no way on: {count} of \"{population}\", on level \"{level}\".")
            },
        );
        format!(
            "After {} s: {entered} entered, {arrived} arrived, {walking} still walking ({cut_off} of them cut off), {queued} waiting to enter.{}",
            self.simulated_s,
            left.collect::<String>()
        )
    }
}
