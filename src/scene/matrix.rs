//! How many go from each entrance to each goal, from a spreadsheet's CSV.

use anyhow::{Result, bail};
use serde::Deserialize;
use toml::Spanned;
use unicode_normalization::UnicodeNormalization;

use super::{Entrance, GoalId};
use crate::files::{AnyCase, NamedFiles, error_on_line, nearest_name, read_text};

const MOST_BYTES: u64 = 4_000_000;
const TOTALS: [&str; 8] = [
    "total",
    "totals",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "合計",
    "計",
];

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct MatrixTable {
    file: Spanned<String>,
    per: AnyCase<Period>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Period {
    Minute,
    Hour,
}

#[derive(Default)]
pub struct Matrix {
    file: String,
    rows: Vec<Row>,
}

struct Row {
    entrance: String,
    line: usize,
    /// Only those above 0.
    per_minute: Vec<(GoalId, f64)>,
}

impl Matrix {
    pub fn load(table: &MatrixTable, folder: &NamedFiles, goals: &[&str]) -> Result<Self> {
        let path = folder.find(table.file.get_ref());
        let (file, text) = (
            path.display().to_string(),
            read_text(&path, "matrix", MOST_BYTES)?,
        );
        let goal_named = |cell: &str| {
            let exact = goals.iter().position(|goal| *goal == cell);
            exact.or_else(|| goals.iter().position(|goal| folded(goal) == folded(cell)))
        };
        // A title may stand above the headings. They are the first row with a goal's name beyond its first cell.
        let from_headings = |delimiter: u8| {
            let mut rows = rows_of(&text, delimiter);
            let is_heading = |(_, cells): &(usize, Vec<String>)| {
                cells.iter().skip(1).any(|cell| goal_named(cell).is_some())
            };
            Some((delimiter, rows.split_off(rows.iter().position(is_heading)?)))
        };
        let Some((delimiter, rows)) = [b'\t', b';', b','].into_iter().find_map(from_headings)
        else {
            bail!(
                "{file} has no row of goals; put the goals' names ({}) along the top, and the entrances' down the left.",
                goals.join(", ")
            );
        };
        let (heading_line, headings) = &rows[0];
        // Empty columns may stand to the left of the names.
        let has_words = |column: usize| {
            rows.iter()
                .any(|(_, cells)| cells.get(column).is_some_and(|cell| !cell.is_empty()))
        };
        let names = (0..headings.len())
            .find(|&column| has_words(column))
            .unwrap_or(0);
        let mut columns: Vec<(usize, GoalId)> = Vec::new();
        for (column, heading) in headings.iter().enumerate().skip(names + 1) {
            let problem = match goal_named(heading).map(GoalId) {
                Some(goal) if columns.iter().any(|known| known.1 == goal) => {
                    format!("\"{heading}\" heads two columns; keep one")
                }
                Some(goal) => {
                    columns.push((column, goal));
                    continue;
                }
                None if is_total(heading) || !has_words(column) => continue,
                None => unknown("goal", heading, goals.iter().copied()),
            };
            return Err(error_on_line(&file, *heading_line, problem));
        }
        let minutes = match table.per.0 {
            Period::Minute => 1.0,
            Period::Hour => 60.0,
        };
        let mut matrix = Self {
            file,
            rows: Vec::new(),
        };
        for (line, cells) in &rows[1..] {
            let fail = |problem| error_on_line(&matrix.file, *line, problem);
            let entrance = cells.get(names).cloned().unwrap_or_default();
            if is_total(&entrance) || cells.iter().all(String::is_empty) {
                continue;
            }
            if cells
                .iter()
                .skip(headings.len())
                .any(|cell| !cell.is_empty())
            {
                return Err(fail("this row has more cells than there are headings; remove them, or write decimals with a point".to_owned()));
            }
            if matrix.row(&entrance).is_some() {
                return Err(fail(format!("\"{entrance}\" has two rows; keep one")));
            }
            let mut per_minute = Vec::new();
            for &(column, goal) in &columns {
                let people = number(cells.get(column).map_or("", String::as_str), delimiter)
                    .map_err(fail)?;
                per_minute.extend((people > 0.0).then_some((goal, people / minutes)));
            }
            matrix.rows.push(Row {
                entrance,
                line: *line,
                per_minute,
            });
        }
        if matrix.rows.is_empty() {
            bail!(
                "{} has no row for an entrance; add one under the goals' names.",
                matrix.file
            );
        }
        Ok(matrix)
    }

    /// People a minute to each goal that anybody goes to.
    pub fn row(&self, entrance: &str) -> Option<&[(GoalId, f64)]> {
        let row = self
            .rows
            .iter()
            .find(|row| folded(&row.entrance) == folded(entrance))?;
        Some(&row.per_minute)
    }

    pub fn refuse_unknown(&self, entrances: &[Entrance]) -> Result<()> {
        let names = || entrances.iter().map(|entrance| entrance.name.as_str());
        match (self.rows.iter())
            .find(|row| names().all(|name| folded(name) != folded(&row.entrance)))
        {
            Some(row) => Err(error_on_line(
                &self.file,
                row.line,
                unknown("entrance", &row.entrance, names()),
            )),
            None => Ok(()),
        }
    }
}

/// Each with its line.
fn rows_of(text: &str, delimiter: u8) -> Vec<(usize, Vec<String>)> {
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    let row = |record: csv::StringRecord| {
        let line = record.position().map_or(0, |at| at.line() as usize);
        (
            line,
            record
                .iter()
                .map(|cell| cell.trim().trim_matches('"').to_owned())
                .collect(),
        )
    };
    reader.into_records().flatten().map(row).collect()
}

fn folded(name: &str) -> String {
    name.trim().nfkc().collect::<String>().to_lowercase()
}

fn is_total(name: &str) -> bool {
    TOTALS.contains(&folded(name).trim_end_matches(':'))
}

fn unknown<'a>(kind: &str, name: &str, known: impl Iterator<Item = &'a str>) -> String {
    match nearest_name(name, known) {
        Some(near) => format!(
            "the scene has no {kind} named \"{name}\"; write \"{near}\" if you meant that one"
        ),
        None => {
            format!("the scene has no {kind} named \"{name}\"; add one, or take these cells out")
        }
    }
}

/// An empty cell or a dash is nobody.
fn number(cell: &str, delimiter: u8) -> Result<f64, String> {
    let plain: String = cell.nfkc().filter(|c| !c.is_whitespace()).collect();
    if ["", "-", "–", "—"].contains(&&*plain) {
        return Ok(0.0);
    }
    // Where commas part the cells, a point is a decimal point. Elsewhere either mark may stand between thousands.
    let marks = if delimiter == b',' {
        &[','][..]
    } else {
        &[',', '.']
    };
    if let Some((whole, rest)) = plain.split_once(marks)
        && rest.len() == 3
        && (1..=3).contains(&whole.len())
        && whole != "0"
    {
        return Err(format!(
            "{cell} could be {whole}{rest} or {whole}.{rest}; write it with no mark between thousands, or with fewer decimals"
        ));
    }
    let people = plain
        .replace(',', ".")
        .parse()
        .ok()
        .filter(|people| (0.0..=1e5).contains(people));
    people.ok_or_else(|| {
        format!("\"{cell}\" is no number of people; write one from 0 to 100000, with no unit")
    })
}
