//! The row that names a trajectory file's columns.

use super::rows::{cells, split_outside_quotes};

const IDS: &[&str] = &[
    "id",
    "pid",
    "ped",
    "pers",
    "pedestrian",
    "person",
    "agent",
    "track",
];
const NAMES: [&[&str]; 4] = [IDS, &["frame", "fr"], &["x", "posx"], &["y", "posy"]];
/// A heading that goes on with one of these still means the same; `x_velocity` does not.
const IDLE_WORDS: &[&str] = &[
    "id", "no", "nr", "number", "index", "pos", "position", "in", "m", "cm", "mm",
];

pub struct Headings {
    /// The words of each cell, in lower case.
    cells: Vec<Vec<String>>,
    /// Where the id, the frame, x and y are.
    pub columns: [Option<usize>; 4],
}

impl Headings {
    /// `None` unless `line` names x and y.
    pub fn of(line: &str, width: usize) -> Option<Self> {
        let line = line.trim_start_matches(['#', '%', ' ']).to_lowercase();
        let line = (line.replace(" (", "(").replace(" [", "[")).replace("pos_", "pos");
        // As in "Columns: id frame x y".
        let after_label = (line.split_once(": "))
            .filter(|(label, _)| !label.contains([',', ';', '|', '\t']))
            .and_then(|(_, rest)| Self::best_reading(rest, width))
            .filter(|headings| headings.all().is_some());
        after_label.or_else(|| Self::best_reading(&line, width))
    }

    /// The four columns, if all are named.
    pub fn all(&self) -> Option<[usize; 4]> {
        let [id, frame, x, y] = self.columns;
        Some([id?, frame?, x?, y?])
    }

    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// What follows the name of x, such as its unit.
    pub fn words_after_x(&self) -> &[String] {
        self.columns[2].map_or(&[], |x| &self.cells[x][1..])
    }

    /// A heading may hold spaces, so the line is split in several ways. That wins which names all
    /// four columns, and then which has as many cells as the rows.
    fn best_reading(line: &str, width: usize) -> Option<Self> {
        let mut tabbed = split_outside_quotes(line, '\t');
        tabbed.retain(|cell| !cell.is_empty());
        let (listed, joined) = (split_outside_quotes(line, ','), joined(line));
        [tabbed, listed, cells(&joined), cells(line)]
            .iter()
            .map(|cells| Self::named(cells))
            .filter(|reading| reading.columns[2..].iter().all(Option::is_some))
            .min_by_key(|reading| (reading.all().is_none(), reading.width() != width))
    }

    fn named(cells: &[&str]) -> Self {
        let words = |cell: &&str| {
            let words = cell.split(|mark: char| !mark.is_alphanumeric());
            let words = words.filter(|word| !word.is_empty());
            words.map(str::to_owned).collect()
        };
        let cells: Vec<Vec<String>> = cells.iter().map(words).collect();
        let column = |names: &[&str]| {
            let is_name = |word: &String| {
                names.contains(&word.as_str()) || names.contains(&word.trim_end_matches("id"))
            };
            let says_more = |word: &String| !IDLE_WORDS.contains(&word.as_str());
            (0..cells.len())
                .filter(|&column| cells[column].first().is_some_and(is_name))
                .min_by_key(|&column| cells[column][1..].iter().any(says_more))
        };
        Self {
            columns: NAMES.map(column),
            cells,
        }
    }
}

/// With "person id" and "frame number" as one word each. "frame id" is two columns in ETH's layout.
fn joined(line: &str) -> String {
    let pairs = IDS.iter().map(|name| (*name, "id"));
    let pairs = pairs.chain(["number", "nr", "no"].map(|word| ("frame", word)));
    pairs.fold(line.to_owned(), |line, (first, second)| {
        line.replace(&format!("{first} {second}"), &format!("{first}_{second}"))
    })
}
