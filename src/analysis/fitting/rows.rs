//! Lines of numbers, however a spreadsheet or a tracker has separated them.

/// The cells of one line, without quotes or trailing empty ones.
pub fn cells(line: &str) -> Vec<&str> {
    let line = line.trim();
    let is_listed = |word: &str| word.starts_with(',') || word.ends_with(',');
    let separator = [';', '|', '\t']
        .into_iter()
        .find(|&mark| line.contains(mark));
    let is_spaced = line.split_whitespace().count() >= 4 && !line.split_whitespace().any(is_listed);
    let mut cells = match separator {
        Some(mark) if mark != '\t' || !is_spaced => split_outside_quotes(line, mark),
        None if line.contains(',') && !is_spaced => split_outside_quotes(line, ','),
        _ => line.split_whitespace().map(unquoted).collect(),
    };
    while cells.last().is_some_and(|cell| cell.is_empty()) {
        cells.pop();
    }
    cells
}

fn split_outside_quotes(line: &str, separator: char) -> Vec<&str> {
    let mut is_quoted = false;
    let splits = |mark: char| {
        is_quoted ^= mark == '"';
        mark == separator && !is_quoted
    };
    line.split(splits).map(unquoted).collect()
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

/// Where the id, frame, x and y are, if `line` is a row of headings.
pub fn headings(line: &str) -> Option<[usize; 4]> {
    const NAMES: [&[&str]; 4] = [
        &["id", "pid", "ped", "pedestrian", "person", "agent", "track"],
        &["frame", "fr"],
        &["x", "posx"],
        &["y", "posy"],
    ];
    let line = line.trim_start_matches(['#', '%', ' ']).to_lowercase();
    let line = line
        .replace(" (", "(")
        .replace(" [", "[")
        .replace("pos_", "pos");
    let stem = |cell: &&str| {
        let mut words = cell.split(|mark: char| !mark.is_alphanumeric());
        words.find(|word| !word.is_empty()).unwrap_or("").to_owned()
    };
    let stems: Vec<String> = cells(&line).iter().map(stem).collect();
    let [id, frame, x, y] =
        NAMES.map(|names| stems.iter().position(|stem| names.contains(&stem.as_str())));
    Some([id?, frame?, x?, y?])
}
