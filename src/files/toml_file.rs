//! TOML files whose mistakes are reported by line, with the mend.

use std::fmt::Display;

use anyhow::{Error, Result, anyhow};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use toml::Spanned;

/// A TOML text and the name it goes by in messages.
pub struct TomlSource<'a> {
    name: &'a str,
    text: &'a str,
    line_starts: Vec<usize>,
}

impl<'a> TomlSource<'a> {
    pub fn new(name: &'a str, text: &'a str) -> Self {
        let line_starts = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        Self {
            name,
            text,
            line_starts,
        }
    }

    /// Parses a file that must say `format = N`, with N from 1 to `newest`.
    pub fn parse<T: DeserializeOwned>(&self, newest: i64) -> Result<T> {
        let table =
            toml::de::DeTable::parse(self.text).map_err(|error| self.explain_syntax(&error))?;
        let name = self.name;
        let Some(format) = table.get_ref().get("format") else {
            return Err(anyhow!(
                "{name} has no format; put `format = {newest}` on its first line."
            ));
        };
        match f64::deserialize(toml::de::ValueDeserializer::from(format.clone())) {
            Ok(number) if (1..=newest).any(|known| known as f64 == number) => {}
            Ok(number) if number > newest as f64 => {
                let problem = format!(
                    "format {number} is newer than this program, which reads up to {newest}; update crowdtable"
                );
                return Err(self.error_at(format, problem));
            }
            _ => {
                return Err(self.error_at(
                    format,
                    format!("this is no known format; write `format = {newest}`"),
                ));
            }
        }
        T::deserialize(toml::de::Deserializer::from(table)).map_err(|error| self.explain(&error))
    }

    pub fn line_of<T>(&self, value: &Spanned<T>) -> usize {
        self.line_at(value.span().start)
    }

    /// `problem` says what is wrong and then, after a semicolon, the mend.
    pub fn error_at<T>(&self, value: &Spanned<T>, problem: impl Display) -> Error {
        anyhow!("{}, line {}: {problem}.", self.name, self.line_of(value))
    }

    fn line_at(&self, byte: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= byte) + 1
    }

    /// A word processor or a Japanese keyboard puts in characters that only look like TOML's.
    fn explain_syntax(&self, error: &toml::de::Error) -> Error {
        let line = self.line_at(error.span().map_or(0, |span| span.start));
        let is_lookalike =
            |&c: &char| c.is_whitespace() && !c.is_ascii() || "“”‘’＝，［］−".contains(c);
        match self
            .text
            .lines()
            .nth(line - 1)
            .and_then(|text| text.chars().find(is_lookalike))
        {
            Some(c) => anyhow!(
                "{}, line {line}: \"{c}\" (U+{:04X}) only looks like a plain space, quote or sign; type the line again in a text editor.",
                self.name,
                u32::from(c)
            ),
            None => self.explain(error),
        }
    }

    fn explain(&self, error: &toml::de::Error) -> Error {
        let line = self.line_at(error.span().map_or(0, |span| span.start));
        anyhow!(
            "{}, line {line}: {}.",
            self.name,
            in_plain_words(error.message())
        )
    }
}

fn in_plain_words(message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    let unknown = |what: &str, wrong: &str, known: &[&str]| match nearest_name(
        wrong,
        known.iter().copied(),
    ) {
        Some(right) => format!(
            "`{wrong}` is not a known {what}; did you mean `{right}`? The {what}s here are {}",
            known.join(", ")
        ),
        None => format!(
            "`{wrong}` is not a known {what}; use one of {}",
            known.join(", ")
        ),
    };
    match quoted[..] {
        [wrong, ref known @ ..] if message.starts_with("unknown field") => {
            unknown("key", wrong, known)
        }
        [wrong, ref known @ ..] if message.starts_with("unknown variant") => {
            unknown("value", wrong, known)
        }
        [key] if message.starts_with("missing field") => format!("`{key}` is missing here; add it"),
        _ => {
            let plain = message
                .replace("f64", "a number")
                .replace("f32", "a number")
                .replace("a sequence", "a list in [ ]");
            let plain = ["u32", "u64", "usize"].iter().fold(plain, |text, name| {
                text.replace(name, "a whole number, 0 or more")
            });
            format!("{}; correct that line", plain.trim().replace('\n', ", "))
        }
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
