//! Lines of numbers, however a spreadsheet or a tracker has separated them.

/// An id, a frame, x and y.
pub const FEWEST_CELLS: usize = 4;

/// The cells of one line, without quotes or trailing empty ones.
pub fn cells(line: &str) -> Vec<&str> {
    let line = line.trim();
    let is_listed = |word: &str| word.starts_with(',') || word.ends_with(',');
    let is_spaced =
        line.split_whitespace().count() >= FEWEST_CELLS && !line.split_whitespace().any(is_listed);
    // Several tabs in a row may only be there to line the columns up.
    let tabbed = || {
        line.split('\t')
            .map(unquoted)
            .filter(|cell| !cell.is_empty())
    };
    let separator = [';', '|', '\t']
        .into_iter()
        .find(|&mark| line.contains(mark));
    let mut cells = match separator {
        Some(mark) if mark != '\t' || !is_spaced => split_outside_quotes(line, mark),
        Some(_) if tabbed().count() >= FEWEST_CELLS && !tabbed().any(is_several_numbers) => {
            tabbed().collect()
        }
        None if line.contains(',') && !is_spaced => split_outside_quotes(line, ','),
        _ => line.split_whitespace().map(unquoted).collect(),
    };
    while cells.last().is_some_and(|cell| cell.is_empty()) {
        cells.pop();
    }
    cells
}

pub fn split_outside_quotes(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let splits = |mark: char| {
        is_quoted ^= mark == '"';
        mark == separator && !is_quoted
    };
    line.split(splits).map(unquoted).collect()
}

/// In a row that mixes tabs and spaces.
fn is_several_numbers(cell: &str) -> bool {
    cell.contains(' ') && cell.split_whitespace().all(|word| number(word).is_some())
}

fn unquoted(cell: &str) -> &str {
    cell.trim().trim_matches('"').trim()
}

/// A finite number, with a decimal point or comma.
pub fn number(cell: &str) -> Option<f64> {
    let plain = || cell.replace(',', ".").replace('−', "-").parse().ok();
    let number: f64 = cell.parse().ok().or_else(plain)?;
    number.is_finite().then_some(number)
}

pub fn whole(number: f64) -> Option<i64> {
    (number.fract() == 0.0).then_some(number as i64)
}

/// Where a column that runs 998, 999, 1,000 first has a mark between its thousands, which
/// [`number`] would take for a decimal one. A column of decimals has other spellings too.
pub fn first_grouped<'a, Place>(
    column: impl Iterator<Item = (Place, &'a str)>,
) -> Option<(Place, &'a str)> {
    let (mut first, mut has_hundreds) = (None, false);
    for (place, cell) in column {
        let digits = cell.trim_start_matches(['-', '−']);
        match digits.split_once(['.', ',']) {
            None if digits.len() <= 3 => has_hundreds |= digits.len() == 3,
            Some((high, low)) if high.len() <= 3 && !high.starts_with('0') && low.len() == 3 => {
                first.get_or_insert((place, cell));
            }
            _ => return None,
        }
    }
    first.filter(|_| has_hundreds)
}
