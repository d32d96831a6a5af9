//! A comparison of layouts as one self-contained page, and as CSV. See docs/report.md.

mod charts;
mod distributions;
mod heat_maps;
mod site;
mod spreadsheet;
mod summary;
mod tables;
mod wording;

use anyhow::Result;
use base64::prelude::{BASE64_STANDARD, Engine};
use minijinja::value::Serde;
use minijinja::{Environment, context};
use serde::Serialize;

use crate::analysis::comparison::{Comparison, Figure, Measure, Outcome, Place, Verdict};
use crate::review::Minutes;
use charts::{Chart, Strip};
use site::SitePlan;
use summary::Summary;
use tables::Row;

pub use distributions::distributions;
pub use spreadsheet::is_spreadsheet;

const WIDE_CHART: [f64; 2] = [460.0, 210.0];
const SMALL_CHART: [f64; 2] = [290.0, 120.0];
/// Flows are charted as means over this many seconds.
const WINDOW_S: f64 = 20.0;
const MOST_FLOW_CHARTS: usize = 12;

pub struct Report {
    pub page: String,
    pub spreadsheet: Vec<u8>,
    /// The verdict as plain text.
    pub verdict: String,
}

#[derive(Serialize)]
struct Column<'a> {
    name: &'a str,
    standing: &'static str,
    site: SitePlan,
    /// A data address.
    underlay: Option<String>,
}

impl Report {
    /// `spreadsheet_name` is what the page offers to save its figures as.
    pub fn of(
        comparison: &Comparison,
        title: Option<&str>,
        spreadsheet_name: &str,
        minutes: &Minutes,
    ) -> Result<Self> {
        let verdict = Verdict::of(comparison);
        let summary = Summary::of(comparison, &verdict);
        let spreadsheet = spreadsheet::spreadsheet(comparison)?;
        let rows = |is_wanted: fn(&Figure) -> bool| {
            Serde(
                comparison
                    .figures
                    .iter()
                    .filter(|figure| is_wanted(figure))
                    .map(Row::of)
                    .collect::<Vec<_>>(),
            )
        };
        let headline = comparison.overall(verdict.measure);
        let mut ranked = [&verdict.leaders[..], &verdict.beaten].concat();
        ranked.sort_unstable();
        let values = context! {
            summary => Serde(&summary),
            layouts => Serde(columns(comparison, &verdict)?),
            headline => Serde(Row::of(headline)),
            strip => Serde(Strip::of(headline, &ranked)),
            everyday => rows(|figure| figure.place == Place::Everywhere && !is_of_evacuation(figure)),
            evacuation => rows(is_of_evacuation),
            travel => rows(|figure| matches!(figure.place, Place::Way { .. }) && figure.measure == Measure::Travel),
            flows => rows(|figure| matches!(figure.place, Place::Line(_) | Place::Goal(_))),
            services => Serde(tables::by_place(&comparison.figures, |place| matches!(place, Place::Service(_)))),
            areas => Serde(tables::by_place(&comparison.figures, |place| matches!(place, Place::Area(_)))),
            title,
            has_connectors => comparison.trials.iter().any(|trial| !trial.evaluator.connectors.is_empty()),
            heat_maps => Serde(heat_maps::heat_maps(comparison)?),
            emptying_charts => Serde(emptying_charts(comparison)),
            flow_charts => Serde(flow_charts(comparison)),
            is_about_evacuation => comparison.brief.is_about_evacuation,
            seeds => comparison.seeds,
            seconds => comparison.brief.seconds.to_string(),
            overtime_s => comparison.brief.overtime_s.to_string(),
            window_s => WINDOW_S.to_string(),
            starts_with_alarm => comparison.brief.is_about_evacuation && comparison.trials.iter().all(|trial| trial.evaluator.alarm_s == Some(0.0)),
            notes => Serde(notes(comparison)),
            remarks => Serde(&minutes.remarks),
            votes => Serde(minutes.tally()),
            spreadsheet => data_address("text/csv;charset=utf-8", &spreadsheet),
            spreadsheet_name,
            version => env!("CARGO_PKG_VERSION"),
        };
        Ok(Self {
            page: render(values)?,
            spreadsheet,
            verdict: summary.plain_text(),
        })
    }
}

/// The templates' names end in `.html`, so everything put into them is escaped.
fn render(values: minijinja::Value) -> Result<String> {
    Ok(templates()?.render_named_str("page.html", include_str!("page.html"), values)?)
}

fn templates() -> Result<Environment<'static>> {
    let mut templates = Environment::new();
    templates.add_template("style.css", include_str!("style.css"))?;
    templates.add_template("parts.html", include_str!("parts.html"))?;
    Ok(templates)
}

fn data_address(kind: &str, bytes: &[u8]) -> String {
    format!("data:{kind};base64,{}", BASE64_STANDARD.encode(bytes))
}

fn is_of_evacuation(figure: &Figure) -> bool {
    matches!(
        figure.measure,
        Measure::Evacuation
            | Measure::MostOut
            | Measure::LeftInside
            | Measure::EvacuationDensity
            | Measure::Alarm
            | Measure::Inside
    )
}

fn columns<'a>(comparison: &'a Comparison, verdict: &Verdict) -> Result<Vec<Column<'a>>> {
    let has_contest = verdict.is_a_contest();
    let standing = |layout: usize| match verdict.leaders.len() {
        _ if verdict.failing.contains(&layout) => "fails",
        _ if verdict.set_aside.contains(&layout) => "not ranked",
        _ if !has_contest || !verdict.leaders.contains(&layout) => "",
        1 => "best",
        _ => "tied",
    };
    let first = comparison.trials[0].scene();
    let trials = comparison.trials.iter().enumerate();
    let columns = trials.map(|(layout, trial)| {
        let grid = &comparison.maps[layout].grid;
        Ok(Column {
            underlay: heat_maps::underlay(trial.scene(), grid)?,
            name: &trial.name,
            standing: standing(layout),
            site: SitePlan::of(
                trial,
                grid.bounds,
                first,
                &comparison.brief.lines_in(trial.scene()),
            ),
        })
    });
    columns.collect()
}

fn notes(comparison: &Comparison) -> std::collections::BTreeSet<&String> {
    comparison
        .trials
        .iter()
        .flat_map(|trial| &trial.scene().notes)
        .collect()
}

fn longest(comparison: &Comparison, seconds: impl Fn(&Outcome) -> f64) -> usize {
    let outcomes = comparison.trials.iter().flat_map(|trial| &trial.outcomes);
    outcomes.map(seconds).fold(1.0, f64::max).ceil() as usize
}

fn emptying_charts(comparison: &Comparison) -> [Chart; 2] {
    let evacuation = longest(comparison, |run| run.evacuation.seconds);
    let everyday = longest(comparison, |run| run.occupancy.seconds);
    [
        Chart::of(
            comparison,
            "People still inside".to_owned(),
            WIDE_CHART,
            evacuation,
            |run, second| run.evacuation.people_at(second),
        ),
        Chart::of(
            comparison,
            "People on the floor, through the whole run".to_owned(),
            WIDE_CHART,
            everyday,
            |run, second| run.occupancy.people_at(second),
        ),
    ]
}

fn flow_charts(comparison: &Comparison) -> Vec<Chart> {
    let seconds = longest(comparison, |run| run.occupancy.seconds);
    let chart = |figure: &Figure| {
        Chart::of(
            comparison,
            wording::place(&figure.place),
            SMALL_CHART,
            seconds,
            |run, second| {
                let is_near = |time_s: &f64| {
                    (-WINDOW_S / 2.0..WINDOW_S / 2.0).contains(&(time_s - second as f64))
                };
                figure
                    .place
                    .passages(run)
                    .into_iter()
                    .filter(is_near)
                    .count() as f64
                    * 60.0
                    / WINDOW_S
            },
        )
    };
    let flows = comparison
        .figures
        .iter()
        .filter(|figure| figure.measure == Measure::Flow);
    flows.take(MOST_FLOW_CHARTS).map(chart).collect()
}
