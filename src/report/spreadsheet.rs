//! The figures as CSV: a row for each figure of each layout.

use anyhow::Result;

use super::wording;
use crate::analysis::comparison::{Comparison, Estimate, Place};
use crate::crowd::is_validated;

/// Excel takes a file with no byte-order mark to be in the computer's old code page.
const MARK: &str = "\u{feff}";
const COLUMNS: &str = "layout,measure,from,to,line,unit,mean,low,high,difference,difference_low,difference_high,verdict";

/// Whether a file that begins like this is an earlier report's, and so may be replaced.
pub fn is_spreadsheet(start: &[u8]) -> bool {
    start.starts_with(format!("{MARK}{COLUMNS}").as_bytes())
}

pub fn spreadsheet(comparison: &Comparison) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(MARK.as_bytes().to_vec());
    let seeds = (1..=comparison.seeds).map(|seed| format!("seed_{seed}"));
    let models: Vec<_> = comparison
        .trials
        .iter()
        .map(|trial| &trial.evaluator.demand.walking_model)
        .collect();
    let is_doubted = !models.iter().all(|model| is_validated(model));
    let last = is_doubted.then(|| "walking_model".to_owned());
    writer.write_record(
        COLUMNS
            .split(',')
            .map(str::to_owned)
            .chain(seeds)
            .chain(last),
    )?;
    for figure in &comparison.figures {
        let [key, _, unit] = figure.measure.words();
        let [from, to, line] = match &figure.place {
            Place::Everywhere => Default::default(),
            Place::Way { from, to } => [as_text(from), as_text(to), String::new()],
            Place::Goal(name) | Place::Service(name) | Place::Area(name) => {
                [String::new(), as_text(name), String::new()]
            }
            Place::Line(index) => [String::new(), String::new(), (index + 1).to_string()],
        };
        for (layout, trial) in comparison.trials.iter().enumerate() {
            let difference = figure
                .difference(layout, 0)
                .filter(|_| layout > 0 && models[layout] == models[0]);
            let mut row = [&as_text(&trial.name), key, &from, &to, &line, unit]
                .map(str::to_owned)
                .to_vec();
            row.extend(interval(figure.estimate(layout), |estimate| {
                estimate.ends()
            }));
            row.extend(interval(difference, |gap| {
                [gap.mean - gap.margin, gap.mean + gap.margin]
            }));
            row.push(
                difference
                    .map_or("", |gap| wording::judgement(figure.measure, gap))
                    .to_owned(),
            );
            row.extend(figure.values[layout].iter().copied().map(number));
            let doubt = if is_validated(models[layout]) {
                ""
            } else {
                " (not validated)"
            };
            row.extend(is_doubted.then(|| format!("{}{doubt}", models[layout])));
            writer.write_record(row)?;
        }
    }
    Ok(writer.into_inner()?)
}

fn interval(estimate: Option<Estimate>, ends: fn(Estimate) -> [f64; 2]) -> [String; 3] {
    let ends = estimate.map(|estimate| [estimate.mean, ends(estimate)[0], ends(estimate)[1]]);
    ends.map(|ends| ends.map(Some).map(number))
        .unwrap_or_default()
}

fn number(value: Option<f64>) -> String {
    value
        .filter(|value| value.is_finite())
        .map(|value| format!("{value:.3}"))
        .unwrap_or_default()
}

/// A spreadsheet would run a name that begins like a formula.
fn as_text(name: &str) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']);
    format!("{}{name}", if is_formula { "'" } else { "" })
}
