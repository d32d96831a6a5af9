//! TOML files whose mistakes are reported by line, with the mend.

use std::fmt::Display;

use anyhow::{Error, Result, bail};
use serde::de::{DeserializeOwned, IntoDeserializer};
use serde::{Deserialize, Deserializer};
use toml::Spanned;
use toml::de::{DeTable, ValueDeserializer};

use super::text::error_on_line;
use super::toml_mistakes::{syntax_mistake, value_mistake};

/// What the parser takes for each list or table, measured and rounded up.
const BYTES_PER_BRACKET: usize = 900;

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
        self.check_memory()?;
        let table = DeTable::parse(self.text).map_err(|error| {
            let (number, before, line) = self.place_of(&error);
            self.error_on_line(number, syntax_mistake(before, line, error.message()))
        })?;
        self.check_format(table.get_ref(), newest)?;
        T::deserialize(toml::de::Deserializer::from(table)).map_err(|error| {
            let (number, _, line) = self.place_of(&error);
            self.error_on_line(number, value_mistake(line, error.message()))
        })
    }

    pub fn line_of<T>(&self, value: &Spanned<T>) -> usize {
        self.line_at(value.span().start)
    }

    /// `problem` says what is wrong and then, after a semicolon, the mend.
    pub fn error_at<T>(&self, value: &Spanned<T>, problem: impl Display) -> Error {
        self.error_on_line(self.line_of(value), problem)
    }

    pub fn error_on_line(&self, line: usize, problem: impl Display) -> Error {
        error_on_line(self.name, line, problem)
    }

    /// The parser would abort the program if memory ran out half way.
    fn check_memory(&self) -> Result<()> {
        let brackets = memchr::memchr2_iter(b'[', b'{', self.text.as_bytes()).count();
        let needed = brackets.saturating_mul(BYTES_PER_BRACKET);
        let mut trial = Vec::<u8>::new();
        let fits = trial.try_reserve_exact(needed).is_ok();
        // An allocation that nothing uses may be optimised away, and then never fails.
        std::hint::black_box(trial);
        if !fits {
            bail!(
                "{} needs about {} MB of memory to be read, which is more than there is; make it smaller.",
                self.name,
                needed / 1_000_000
            );
        }
        Ok(())
    }

    fn check_format(&self, table: &DeTable, newest: i64) -> Result<()> {
        let is_format = |key: &str| key.eq_ignore_ascii_case("format");
        let Some((_, format)) = table.iter().find(|(key, _)| is_format(key.get_ref())) else {
            bail!(
                "{} has no format; put `format = {newest}` on its first line.",
                self.name
            );
        };
        let problem = match f64::deserialize(ValueDeserializer::from(format.clone())) {
            Ok(number) if (1..=newest).any(|known| known as f64 == number) => return Ok(()),
            Ok(number) if number > newest as f64 => format!(
                "format {number} is newer than this program, which reads up to {newest}; update crowdtable"
            ),
            _ => format!("this is no known format; write `format = {newest}`, with no quotes"),
        };
        Err(self.error_at(format, problem))
    }

    /// The number of the error's line, the text above that, and the line itself.
    fn place_of(&self, error: &toml::de::Error) -> (usize, &str, &str) {
        let number = self.line_at(error.span().map_or(0, |span| span.start));
        let start = number
            .checked_sub(2)
            .map_or(0, |index| self.line_starts[index]);
        let (before, rest) = self.text.split_at(start);
        (number, before, rest.lines().next().unwrap_or_default())
    }

    fn line_at(&self, byte: usize) -> usize {
        self.line_starts.partition_point(|&start| start <= byte) + 1
    }
}

/// One of an enum's lower-case words, written in any letter case.
#[derive(Clone, Copy, Default)]
pub struct AnyCase<T>(pub T);

impl<'de, T: DeserializeOwned> Deserialize<'de> for AnyCase<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let word = String::deserialize(deserializer)?.trim().to_lowercase();
        T::deserialize(word.into_deserializer()).map(Self)
    }
}
