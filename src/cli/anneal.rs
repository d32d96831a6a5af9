//! `crowdtable anneal`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::{Value, json};
use tracing::info;

use super::values::number_in;
use crate::analysis::fitting::annealing::{Annealed, Schedule, Trial, VALUES, anneal};
use crate::scene::Scene;

/// Tune the memory model's four values on a scene, by simulated annealing.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable init my-table\n  crowdtable anneal my-table/scene.toml --rounds 20\n  crowdtable anneal my-table/scene.toml --rounds 20 --seed 2 --json"
)]
pub struct Arguments {
    /// The scene file. It is run once for each round, so keep it small.
    scene: PathBuf,
    /// How long each run is.
    #[arg(long, default_value_t = 30.0, value_parser = number_in(1.0..=3600.0))]
    seconds: f64,
    /// How many sets of values to try.
    #[arg(long, default_value_t = 200, value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    rounds: u32,
    /// Another seed gives another crowd and another search.
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Print the result as JSON, and not as a table for the scene file.
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let scene = Scene::load_with_floor(&arguments.scene)?;
    let schedule = Schedule {
        seconds: arguments.seconds,
        rounds: arguments.rounds,
        seed: arguments.seed,
    };
    let style = ProgressStyle::with_template("{wide_bar} {percent} %, {eta} left; {msg}")?;
    let progress = ProgressBar::new(arguments.rounds.into()).with_style(style);
    let annealed = anneal(&scene, schedule, |best| {
        progress.set_message(format!("best reward {:.0}", best.reward));
        progress.inc(1);
    });
    progress.finish_and_clear();
    let Annealed {
        best,
        start,
        papers,
    } = annealed?;
    if papers.reward > best.reward {
        info!(
            "The paper's values do better than any that were tried; keep them, or raise --rounds."
        );
    }
    let text = if arguments.json {
        json!({ "best": as_json(best), "start": as_json(start), "paper": as_json(papers) })
            .to_string()
    } else {
        as_table(best, start, papers)
    };
    writeln!(std::io::stdout(), "{text}").context("Cannot print the result")
}

fn as_json(trial: Trial) -> Value {
    let mut object = json!(trial);
    for ((key, ..), value) in VALUES.into_iter().zip(trial.values) {
        object[key] = value.into();
    }
    object
}

fn as_table(best: Trial, start: Trial, papers: Trial) -> String {
    let trials = [
        ("These values", best),
        ("The search's start", start),
        ("The paper's", papers),
    ];
    let comments = trials.map(
        |(
            name,
            Trial {
                reward, collisions, ..
            },
        )| { format!("# {name}: reward {reward:.0}, {collisions} collisions\n") },
    );
    let values = VALUES.into_iter().zip(best.values);
    let keys: String = values
        .map(|((key, ..), value)| format!("\n{key} = {value}"))
        .collect();
    format!("{}[walking.memory]{keys}", comments.concat())
}
