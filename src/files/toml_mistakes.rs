//! The TOML parser's complaints, put so that somebody who is no programmer can mend them.

/// What is wrong with a line that is not TOML at all. `before` is all the text above it.
pub fn syntax_mistake(before: &str, line: &str, message: &str) -> String {
    if message.starts_with("duplicate key") {
        return "this key is there twice in one table; remove one, or put the missing heading between them".to_owned();
    }
    let code = without_comment(line);
    let value = code.split_once('=').map_or("", |(_, value)| value.trim());
    let is_lookalike = |&c: &char| {
        let is_full_width = ('！'..='～').contains(&c);
        is_full_width || c.is_whitespace() && !c.is_ascii() || "“”‘’−".contains(c)
    };
    // A word processor or a Japanese keyboard puts in characters that only look like TOML's.
    if let Some(c) = outside_quotes(line).find(is_lookalike) {
        return format!(
            "\"{c}\" (U+{:04X}) only looks like a plain digit, space, quote or sign; type the line again in a text editor",
            u32::from(c)
        );
    }
    if code.starts_with("```") {
        return "this fence comes from the page that the text was copied from; delete it, and the one at the end".to_owned();
    }
    if let Some(opened) = unclosed_bracket(before).filter(|_| starts_afresh(code)) {
        return format!("the list that starts on line {opened} is still open; end it with ]");
    }
    if code.contains('"') && code.contains('\\') {
        return "a backslash has a meaning of its own in double quotes; write a path with / or in 'single quotes'".to_owned();
    }
    if message.contains("unquoted key") {
        return "a name with spaces or other letters than A to Z needs quotes here; write it as \"name\" = …".to_owned();
    }
    (unit_mistake(code).or_else(|| number_mistake(value)))
        .unwrap_or_else(|| value_mistake(line, message))
}

/// A time as a clock shows it, or a share in per cent.
fn unit_mistake(code: &str) -> Option<String> {
    let is_timed = code.contains("_s") || code.contains("per_minute");
    let joined = code.replace(" %", "%");
    let mut words = joined.split(|c: char| c.is_whitespace() || "=,[]{}\"'".contains(c));
    words.find_map(|word| {
        if let Some(percent) = word.strip_suffix('%').and_then(|number| number.parse::<f64>().ok()) {
            return Some(format!("{word} is in per cent, and a share is a plain number; write {}", percent / 100.0));
        }
        let parts: Vec<u32> = word.split(':').map(|part| part.parse().ok().filter(|&part| part < 1000)).collect::<Option<_>>()?;
        let seconds = parts.iter().take(3).fold(0, |sum, part| 60 * sum + part);
        let meaning = if parts.len() == 2 { "minutes and seconds" } else { "hours, minutes and seconds" };
        (is_timed && parts.len() > 1).then(|| format!("{word} is a clock's time, and times here are seconds from the start; write {seconds} if you meant {meaning}"))
    })
}

fn number_mistake(value: &str) -> Option<String> {
    let digits = value.find(|c: char| !c.is_ascii_digit() && !".-_".contains(c))?;
    let (number, rest) = value.split_at(digits);
    number.parse::<f64>().ok()?;
    Some(match rest.split_at_checked(1) {
        Some((":", _)) => format!("{value} is text; put it in quotes, \"{value}\""),
        Some((",", decimals)) if decimals.parse::<u64>().is_ok() => format!(
            "{value} has a comma in it; write {number}.{decimals} if that is a decimal comma, and no mark between thousands"
        ),
        _ => format!("{value} is more than a number; write the number alone, with no unit"),
    })
}

/// The characters that are neither in quotes nor in a comment.
fn outside_quotes(line: &str) -> impl Iterator<Item = char> {
    let mut quote = None;
    let is_outside = move |&c: &char| {
        let was_outside = quote.is_none();
        match quote {
            None if c == '"' || c == '\'' => quote = Some(c),
            Some(opening) if opening == c => quote = None,
            _ => {}
        }
        was_outside
    };
    line.chars().filter(is_outside).take_while(|&c| c != '#')
}

fn without_comment(line: &str) -> &str {
    line.split('#').next().unwrap_or_default()
}

/// Whether the line is a key or a table's heading, which cannot stand in a list.
fn starts_afresh(code: &str) -> bool {
    let start = code.trim_start().trim_start_matches('[');
    start.starts_with(|c: char| c.is_ascii_alphabetic())
}

/// The line of the outermost `[` that `text` leaves open.
fn unclosed_bracket(text: &str) -> Option<usize> {
    let mut open = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        for c in outside_quotes(line) {
            match c {
                '[' => open.push(number),
                ']' => drop(open.pop()),
                _ => {}
            }
        }
    }
    open.first().copied()
}

/// What is wrong with a key or a value on `line`.
pub fn value_mistake(line: &str, message: &str) -> String {
    let heading = without_comment(line).trim();
    let table = heading.trim_matches(['[', ']']);
    let is_heading = heading.starts_with('[') && !table.contains([',', '=']);
    if is_heading && message.starts_with("invalid type: map, expected a sequence") {
        return format!(
            "there may be many of these, so the heading has two brackets; write [[{table}]]"
        );
    }
    let is_of_a_value =
        !message.starts_with("unknown field") && !message.starts_with("missing field");
    if let Some(mistake) = unit_mistake(without_comment(line)).filter(|_| is_of_a_value) {
        return mistake;
    }
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match quoted[..] {
        [wrong, ref known @ ..] if message.starts_with("unknown field") => {
            unknown("key", wrong, known)
        }
        [wrong, ref known @ ..] if message.starts_with("unknown variant") => {
            unknown("value", wrong, known)
        }
        [key] if message.starts_with("missing field") => format!("`{key}` is missing here; add it"),
        _ => format!("{}; correct that line", without_jargon(message.trim())),
    }
}

/// The known name that `wrong` is most likely a slip for.
pub fn nearest_name<'a>(wrong: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let wrong = wrong.to_lowercase();
    known
        .into_iter()
        .map(|name| (strsim::jaro_winkler(&wrong, &name.to_lowercase()), name))
        .filter(|(likeness, _)| *likeness > 0.7)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, name)| name)
}

fn unknown(what: &str, wrong: &str, known: &[&str]) -> String {
    let all = known.join(", ");
    match nearest_name(wrong, known.iter().copied()) {
        Some(right) if right.eq_ignore_ascii_case(wrong) => {
            format!("`{wrong}` has capital letters, and {what}s are lower case; write `{right}`")
        }
        Some(right) => format!(
            "`{wrong}` is not a known {what}; did you mean `{right}`? The {what}s here are {all}"
        ),
        None => format!("`{wrong}` is not a known {what}; use one of {all}"),
    }
}

fn without_jargon(message: &str) -> String {
    const WHOLE: &str = "a whole number, 0 or more";
    let plain_words = [
        ("f64", "a number"),
        ("f32", "a number"),
        ("i64", "a whole number"),
        ("u32", WHOLE),
        ("u64", WHOLE),
        ("usize", WHOLE),
        ("a sequence", "a list in [ ]"),
        ("\n", ", "),
    ];
    plain_words
        .into_iter()
        .fold(message.to_owned(), |text, (jargon, plain)| {
            text.replace(jargon, plain)
        })
}
