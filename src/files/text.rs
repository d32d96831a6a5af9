//! Text files as people save them.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{ErrorKind, Read};
use std::path::Path;

use anyhow::{Error, Result, anyhow, bail};
use encoding_rs::Encoding;

/// Reads UTF-8, or UTF-16 with a byte-order mark. `kind` names the file in messages: "scene".
pub fn read_text(path: &Path, kind: &str, most_bytes: u64) -> Result<String> {
    let text = decode(path, kind, most_bytes)?;
    // Excel for the Mac still ends the lines of some files with a carriage return alone.
    Ok(if text.contains('\n') {
        text
    } else {
        text.replace('\r', "\n")
    })
}

/// `problem` says what is wrong and then, after a semicolon, the mend.
pub fn error_on_line(file: &str, line: usize, problem: impl Display) -> Error {
    anyhow!("{file}, line {line}: {problem}.")
}

fn decode(path: &Path, kind: &str, most_bytes: u64) -> Result<String> {
    let name = path.display();
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(most_bytes + 1).read_to_end(&mut bytes))
        .map_err(|error| match error.kind() {
            ErrorKind::NotFound => anyhow!("There is no {kind} file {name}; check the path."),
            other => anyhow!("Cannot read the {kind} file {name}: {other}; check the path."),
        })?;
    if bytes.len() as u64 > most_bytes {
        bail!(
            "{name} is over {} kB, too large for a {kind} file; check that it is the right one.",
            most_bytes / 1000
        );
    }
    if let Some((encoding, _)) = Encoding::for_bom(&bytes) {
        let (text, damaged) = encoding.decode_with_bom_removal(&bytes);
        if damaged {
            bail!(
                "{name} is not valid {}; save it again as UTF-8.",
                encoding.name()
            );
        }
        return Ok(text.into_owned());
    }
    if bytes.contains(&0) {
        bail!(
            "{name} is not UTF-8 text, but UTF-16 with no byte-order mark or no text at all; save it as UTF-8."
        );
    }
    String::from_utf8(bytes).map_err(|error| {
        let good = &error.as_bytes()[..error.utf8_error().valid_up_to()];
        let line = good.iter().filter(|&&byte| byte == b'\n').count() + 1;
        anyhow!("{name}, line {line}: this is not UTF-8 text, but perhaps Shift-JIS or Windows-1252; save the file as UTF-8.")
    })
}

/// As it may stand in XML, between tags or in double quotes.
pub fn xml_text(text: &str) -> Cow<'_, str> {
    let is_barred = |letter: char| {
        letter.is_control() && !letter.is_ascii_whitespace()
            || ['\u{c}', '\u{fffe}', '\u{ffff}'].contains(&letter)
    };
    match text.contains(|letter| is_barred(letter) || "&<>\"".contains(letter)) {
        true => text
            .replace('&', "&amp;")
            .replace('<', "&lt;")
            .replace('>', "&gt;")
            .replace('"', "&quot;")
            .replace(is_barred, " ")
            .into(),
        false => text.into(),
    }
}
