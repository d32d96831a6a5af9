//! Fits the default walking model to measured crowds, and scores it. docs/validation.md has the method.

mod case;
mod films;
mod fit;
mod published;
mod score;
mod sheet;
mod tracks;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;
use crowdtable::internals::files::write_atomically;

use case::Case;
use fit::Fit;
use score::{scores, summary};
use sheet::Sheet;

/// Enough steps to get to where the trials point, which is slowly along what the cases hardly tell.
const STEPS_AFTER_LEAVING_OUT: usize = 6;

#[derive(Parser)]
struct Arguments {
    /// A folder of trajectory files with an index.json
    data: PathBuf,
    /// Rounds of fitting, after each of which the parameters are rewritten; 0 only scores them
    #[arg(long, default_value_t = 12)]
    rounds: usize,
    /// Mirrored pairs of trials in a round
    #[arg(long, default_value_t = 24, value_parser = clap::value_parser!(u16).range(1..))]
    pairs: u16,
    /// Then fit again without each kind of case in turn, for so many rounds, and score that kind
    #[arg(long, value_name = "ROUNDS")]
    leave_out: Option<usize>,
    /// Seeds that are scored
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u64).range(1..))]
    seeds: u64,
    /// Write the scores and the first seed's paths here, for scripts/plot-validation.py
    #[arg(long, value_name = "FOLDER")]
    output: Option<PathBuf>,
    /// The file that is read and rewritten
    #[arg(long, value_name = "FILE")]
    parameters: PathBuf,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let mut all = films::all(&arguments.data)?;
    all.extend(published::all()?);
    let cases: Vec<&Case> = all.iter().collect();
    let sheet = Sheet::read(&arguments.parameters)?;
    let mut fit = Fit::new(
        &sheet,
        cases.clone(),
        sheet.stored.clone(),
        sheet.stored.sum().to_bits(),
    );
    for round in 1..=arguments.rounds {
        eprintln!(
            "Round {round}: misfit {:.3}",
            fit.explore(arguments.pairs.into())?
        );
        fit.step()?;
        sheet.write(&arguments.parameters, &fit.at)?;
    }
    let parameters = sheet.parameters(&fit.at)?;
    let fitted = scores(&cases, parameters, arguments.seeds)?;
    fitted.iter().for_each(|score| println!("{}", score.row()));
    let filmed: Vec<_> = fitted.iter().filter(|score| score.is_filmed()).collect();
    println!("{}", summary("All films, fitted", &filmed));
    if let Some(folder) = &arguments.output {
        std::fs::create_dir_all(folder)?;
        write_atomically(&folder.join("scores.json"), &serde_json::to_vec(&fitted)?)?;
        cases
            .iter()
            .try_for_each(|case| write_paths(case, parameters, folder))?;
    }
    match arguments.leave_out {
        Some(rounds) => cross_validate(&arguments, &sheet, &cases, fit, rounds),
        None => Ok(()),
    }
}

fn write_paths(
    case: &Case,
    parameters: crowdtable::internals::crowd::Parameters,
    folder: &Path,
) -> Result<()> {
    let Some(film) = &case.film else {
        return Ok(());
    };
    film.write(&folder.join(format!("{}.filmed.txt", case.name)))?;
    (case.simulate(parameters, 1)?).write(&folder.join(format!("{}.simulated.txt", case.name)))
}

fn cross_validate(
    arguments: &Arguments,
    sheet: &Sheet,
    cases: &[&Case],
    mut whole: Fit,
    rounds: usize,
) -> Result<()> {
    whole.explore(3 * usize::from(arguments.pairs))?;
    let mut predicted = Vec::new();
    for kind in cases.iter().map(|case| &case.kind).collect::<BTreeSet<_>>() {
        let mut fit = whole.without(kind);
        (0..STEPS_AFTER_LEAVING_OUT).try_for_each(|_| fit.step())?;
        for _ in 0..rounds {
            fit.explore(arguments.pairs.into())?;
            fit.step()?;
        }
        let unseen: Vec<_> = cases
            .iter()
            .copied()
            .filter(|case| case.kind == *kind)
            .collect();
        let unseen = scores(&unseen, sheet.parameters(&fit.at)?, arguments.seeds)?;
        println!(
            "{}",
            summary(
                &format!("{kind}, left out"),
                &unseen.iter().collect::<Vec<_>>()
            )
        );
        predicted.extend(unseen);
    }
    let filmed: Vec<_> = predicted.iter().filter(|score| score.is_filmed()).collect();
    println!("{}", summary("All films, left out", &filmed));
    Ok(())
}
