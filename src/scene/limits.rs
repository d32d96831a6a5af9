//! The largest scene that is read. docs/limits.md has them all.

use anyhow::Result;

use super::Connector;
use super::{Crowd, Piece};
use crate::files::TomlSource;

pub const MOST_BYTES: u64 = 64_000_000;
const MOST_POINTS: usize = 2_000_000;
const MOST_MODELS: usize = 10_000;
const MOST_ENDS: usize = 4000;
const MOST_PEOPLE: usize = 2_000_000;

/// Counted in the bare text, since parsing them would itself take the time and the memory.
pub fn points(source: &TomlSource, text: &str) -> Result<()> {
    let starts_point = |&at: &usize| {
        let inside = text[at + 1..].trim_start_matches([' ', '-', '+']);
        inside.starts_with(|c: char| c.is_ascii_digit())
    };
    let brackets = memchr::memchr_iter(b'[', text.as_bytes());
    let Some(at) = brackets.filter(starts_point).nth(MOST_POINTS) else {
        return Ok(());
    };
    let problem = format!(
        "the scene has over {MOST_POINTS} corners and places by here, which is the most; simplify its outlines, or import them as a [plan]"
    );
    Err(source.error_at(&toml::Spanned::new(at..at, ()), problem))
}

pub fn models(
    source: &TomlSource,
    pieces: &[Piece],
    copies: impl Iterator<Item = usize>,
) -> Result<()> {
    let counts = copies
        .zip(pieces)
        .map(|(copies, piece)| (copies.max(1), piece.line));
    refuse_beyond(source, counts, MOST_MODELS, "pieces and copies")
}

pub fn people(source: &TomlSource, crowds: &[Crowd]) -> Result<()> {
    let counts = crowds.iter().map(|crowd| (crowd.count, crowd.line));
    refuse_beyond(source, counts, MOST_PEOPLE, "people in its crowds")
}

pub fn connectors(source: &TomlSource, all: &[Connector]) -> Result<()> {
    let counts = all
        .iter()
        .map(|connector| (connector.levels.len(), connector.line));
    refuse_beyond(
        source,
        counts,
        MOST_ENDS,
        "ends of stairs and landings of lifts",
    )
}

/// `counts` come with their lines.
fn refuse_beyond(
    source: &TomlSource,
    counts: impl Iterator<Item = (usize, usize)>,
    most: usize,
    what: &str,
) -> Result<()> {
    let mut total = 0;
    for (count, line) in counts {
        total += count;
        if total > most {
            let problem =
                format!("the scene has over {most} {what} by here, which is the most; remove some");
            return Err(source.error_on_line(line, problem));
        }
    }
    Ok(())
}
