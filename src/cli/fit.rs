//! `crowdtable fit`.

use std::fmt::Write as _;
use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use tracing::info;

use super::values::number_in;
use crate::analysis::Statistic;
use crate::analysis::fitting::{
    FRAME_RATES, Hints, Method, Study, Unit, choose_subjects, read_film, read_groups,
};
use crate::files::AtomicFile;
use crate::report::distributions;
use crate::scene::RADII;
use crate::scene::walking::RANGES_M;

/// Find each filmed person's parameters for the social force model.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable fit tracks.txt --output people.toml --plot people.svg\n  crowdtable fit tracks.csv --frame-rate 25 --unit cm\n  crowdtable fit obsmat.txt --groups groups.txt --json"
)]
pub struct Arguments {
    /// Trajectories: PedPy's text (id frame x y), or the ETH/UCY layout.
    trajectories: PathBuf,
    /// Write a population for a scene's [[population]] to name as its `file`.
    #[arg(long, value_name = "FILE.toml")]
    output: Option<PathBuf>,
    /// Plot the distributions of τ, A and B.
    #[arg(long, value_name = "FILE.svg", value_parser = svg_path)]
    plot: Option<PathBuf>,
    /// The ids of those who walk together, one group to a line. They are not fitted.
    #[arg(long, value_name = "FILE.txt")]
    groups: Option<PathBuf>,
    /// Let those behind a person push them too.
    #[arg(long)]
    no_view: bool,
    /// The desired speed, as a multiple of each person's mean.
    #[arg(long, default_value_t = 1.0, value_parser = number_in(0.5..=2.0))]
    speed_factor: f64,
    /// The B that is held while τ and A are found.
    #[arg(long, default_value_t = 0.06, value_parser = number_in(RANGES_M))]
    range_m: f64,
    /// Everybody's radius.
    #[arg(long, default_value_t = 0.2, value_parser = number_in(RADII))]
    radius_m: f64,
    /// Frame numbers a second [default: as the file says].
    #[arg(long, value_parser = number_in(FRAME_RATES))]
    frame_rate: Option<f64>,
    /// The unit of x and y [default: as the file says, or as the speeds show].
    #[arg(long, ignore_case = true)]
    unit: Option<Unit>,
    /// Print the result as JSON, with every person's values.
    #[arg(long)]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let name = arguments.trajectories.display();
    let hints = Hints {
        frame_rate: arguments.frame_rate,
        unit: arguments.unit,
    };
    let film = read_film(&arguments.trajectories, hints, |note| info!("{note}"))?;
    let in_groups = arguments.groups.as_deref().map(read_groups).transpose()?;
    let subjects = choose_subjects(&film, &in_groups.unwrap_or_default());
    let tracks = film.tracks.len();
    ensure!(
        !subjects.is_empty(),
        "None of the {tracks} tracks in {name} is of somebody who walks alone and fairly straight for 6.5 s; film a longer stretch, or check --frame-rate."
    );
    let inputs: Vec<_> = (arguments
        .groups
        .iter()
        .chain([&arguments.trajectories])
        .cloned())
    .collect();
    let create = |path: &Option<PathBuf>| {
        path.as_deref()
            .map(|path| AtomicFile::apart_from(path, &inputs))
            .transpose()
    };
    let (output, plot) = (create(&arguments.output)?, create(&arguments.plot)?);
    info!(
        "Fitting {} of {tracks} tracks. The others are in groups, or are too short, slow, fast or curved.",
        subjects.len()
    );
    let style = ProgressStyle::with_template("{wide_bar} {pos} of {len} people, {eta} left")?;
    let progress = ProgressBar::new(subjects.len() as u64).with_style(style);
    let study = Study::of(&film, &subjects, arguments.method(), || progress.inc(1));
    progress.finish_and_clear();
    let text = if arguments.json {
        serde_json::to_string(&study)?
    } else {
        in_words(&study)?
    };
    writeln!(std::io::stdout(), "{text}").context("Cannot print the result")?;
    if let Some(file) = plot {
        write(file, &distributions(&study)?)?;
    }
    if let Some(file) = output {
        let population = study.population(arguments.method()).with_context(|| {
            format!("Nobody in {name} is seen to avoid anybody, so no population was written; film people who walk freely and pass each other, not a queue.")
        })?;
        write(file, &population.to_toml()?)?;
        info!(
            "The population is drawn from the {} people who are seen to avoid somebody.",
            population.tempers.len()
        );
    }
    Ok(())
}

impl Arguments {
    fn method(&self) -> Method {
        Method {
            has_view: !self.no_view,
            speed_factor: self.speed_factor as f32,
            radius_m: self.radius_m as f32,
            held_range_m: self.range_m,
        }
    }
}

fn write(mut file: AtomicFile, text: &str) -> Result<()> {
    file.append(text.as_bytes())?;
    file.commit()
}

fn in_words(study: &Study) -> Result<String> {
    let spread = |Statistic {
                      count,
                      mean,
                      deviation,
                  }| match count {
        0 => "none".to_owned(),
        _ => format!("{mean:.3} ± {deviation:.3}"),
    };
    let errors_m = study.people.iter().map(|person| person.error_m);
    let mut text = format!("{:24}{:18}people\n", "Whole tracks", "mean ± deviation");
    for (name, statistic) in [
        ("τ in s", Statistic::of(study.relaxations_s())),
        ("log10 of A in N", Statistic::of(study.log_strengths())),
        ("B in m, at A = 2000 N", Statistic::of(study.ranges_m())),
        ("error in m", Statistic::of(errors_m)),
    ] {
        writeln!(
            text,
            "  {name:22}{:18}{}",
            spread(statistic),
            statistic.count
        )?;
    }
    write!(
        text,
        "\n{:24}{:18}with view",
        "Second halves' error, m", "without view"
    )?;
    for score in &study.errors_m {
        let (without, with) = (spread(score.without_view), spread(score.with_view));
        write!(text, "\n  {:22}{without:18}{with}", score.parameters)?;
    }
    let divisor = study.strength_divisor_a_cm;
    write!(
        text,
        "\n\nA holds only for a radius of {:.2} m, which tracks do not show. Each centimetre more divides it by {divisor:.2}, and 5 cm by {:.1}; give the true one with --radius-m.",
        study.radius_m,
        divisor.powi(5)
    )?;
    Ok(text)
}

fn svg_path(text: &str) -> Result<PathBuf, String> {
    let is_svg = text.to_lowercase().ends_with(".svg");
    (is_svg.then(|| text.into())).ok_or_else(|| "the plot is SVG; end the name in .svg".to_owned())
}
