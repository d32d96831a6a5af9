//! One model's table of parameters, such as `[walking.sight]`.

use std::collections::BTreeMap;
use std::fmt::{self, Display};
use std::ops::RangeInclusive;

use anyhow::{Error, Result};
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use toml::{Spanned, Value};

use crate::files::{TomlSource, error_on_line, nearest_name};

#[derive(Clone, Debug, Default)]
pub struct Parameters {
    pub line: usize,
    /// Each with its line.
    values: BTreeMap<String, (Value, usize)>,
}

impl Parameters {
    pub fn set(&mut self, key: &str, value: impl Into<Value>) {
        (self.values).insert(key.to_owned(), (value.into(), self.line));
    }
}

/// Hands a model its parameters, and then refuses any that it did not ask for.
pub struct Reader<'a> {
    source: &'a str,
    parameters: Option<&'a Parameters>,
    asked: Vec<&'static str>,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a str, parameters: Option<&'a Parameters>) -> Self {
        Self {
            source,
            parameters,
            asked: Vec::new(),
        }
    }

    pub fn number(
        &mut self,
        key: &'static str,
        default: f32,
        range: RangeInclusive<f32>,
    ) -> Result<f32> {
        let mend = format!("give a number from {} to {}", range.start(), range.end());
        self.read(key, default, &mend, |value| {
            number_in(value).filter(|number| range.contains(number))
        })
    }

    pub fn count(
        &mut self,
        key: &'static str,
        default: u8,
        range: RangeInclusive<u8>,
    ) -> Result<usize> {
        let (least, most) = (range.start(), range.end());
        let mend = format!("give a whole number from {least} to {most}");
        let count = self.read(key, default, &mend, |value| {
            (range.clone()).find(|&count| number_in(value) == Some(count.into()))
        });
        count.map(usize::from)
    }

    pub fn flag(&mut self, key: &'static str, default: bool) -> Result<bool> {
        self.read(key, default, "write true or false", Value::as_bool)
    }

    /// The first of `choices` is the default.
    pub fn choice<T: Copy>(&mut self, key: &'static str, choices: &[(&str, T)]) -> Result<T> {
        let words: Vec<_> = (choices.iter().map(|(word, _)| format!("\"{word}\""))).collect();
        let mend = format!("write one of {}", words.join(", "));
        self.read(key, choices[0].1, &mend, |value| {
            let text = value.as_str()?;
            let chosen = (choices.iter()).find(|(word, _)| word.eq_ignore_ascii_case(text));
            chosen.map(|&(_, choice)| choice)
        })
    }

    pub fn finish(self) -> Result<()> {
        let mut given = self.parameters.iter().flat_map(|table| &table.values);
        let Some((key, &(_, line))) = given.find(|(key, _)| !self.asked.contains(&key.as_str()))
        else {
            return Ok(());
        };
        let mend = match nearest_name(key, self.asked.iter().copied()) {
            _ if self.asked.is_empty() => "it has none, so remove the line".to_owned(),
            Some(near) => format!("write `{near}` if you meant that one"),
            None => format!("use one of {}", self.asked.join(", ")),
        };
        Err(self.error(
            line,
            format!("`{key}` is not a parameter of this model; {mend}"),
        ))
    }

    fn read<T>(
        &mut self,
        key: &'static str,
        default: T,
        mend: &str,
        convert: impl Fn(&Value) -> Option<T>,
    ) -> Result<T> {
        self.asked.push(key);
        let Some((value, line)) = self.parameters.and_then(|table| table.values.get(key)) else {
            return Ok(default);
        };
        convert(value).ok_or_else(|| self.error(*line, format!("{key} is {value}; {mend}")))
    }

    fn error(&self, line: usize, problem: impl Display) -> Error {
        error_on_line(self.source, line, problem)
    }
}

fn number_in(value: &Value) -> Option<f32> {
    let whole = value.as_integer().map(|whole| whole as f64);
    value.as_float().or(whole).map(|number| number as f32)
}

#[derive(Default)]
pub struct ParameterTable(Vec<(Spanned<String>, Value)>);

impl ParameterTable {
    pub fn read(&self, source: &TomlSource, name: &Spanned<String>) -> Parameters {
        let entry = |(key, value): &(Spanned<String>, Value)| {
            (key.get_ref().clone(), (value.clone(), source.line_of(key)))
        };
        Parameters {
            line: source.line_of(name),
            values: self.0.iter().map(entry).collect(),
        }
    }
}

impl<'de> Deserialize<'de> for ParameterTable {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for ParameterTable {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(
            "`model`, [[walking.field]], [[walking.change]], or parameters under their model's heading, such as [walking.sight]",
        )
    }

    fn visit_map<Map: MapAccess<'de>>(mut self, mut map: Map) -> Result<Self, Map::Error> {
        while let Some(entry) = map.next_entry()? {
            self.0.push(entry);
        }
        Ok(self)
    }
}
