//! Paths that were written on another computer.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

/// The file that a text in `folder` means by `written`.
///
/// Windows and macOS ignore letter case, macOS stores accents apart from their letters, and Windows
/// has backslashes. A scene that worked there finds the same files here.
pub fn beside(folder: &Path, written: &str) -> PathBuf {
    let written = with_slashes(written);
    let literal = folder.join(&written);
    if literal.exists() {
        return literal;
    }
    Path::new(&written)
        .iter()
        .try_fold(folder.to_owned(), |folder, name| entry_like(&folder, name))
        .unwrap_or(literal)
}

/// In double quotes, TOML has read the `\n` of `plans\new.dxf` as a line break.
fn with_slashes(written: &str) -> String {
    let escapes = [
        ('\\', "/"),
        ('\n', "/n"),
        ('\t', "/t"),
        ('\r', "/r"),
        ('\u{8}', "/b"),
        ('\u{c}', "/f"),
        ('\u{1b}', "/e"),
    ];
    escapes
        .into_iter()
        .fold(written.to_owned(), |path, (escape, meant)| {
            path.replace(escape, meant)
        })
}

/// The entry of that name, or else the only one that is spelt nearly so.
fn entry_like(folder: &Path, name: &OsStr) -> Option<PathBuf> {
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    let folded = |name: &OsStr| {
        name.to_string_lossy()
            .nfc()
            .collect::<String>()
            .to_lowercase()
    };
    let wanted = folded(name);
    let mut alike = (folder.join(".").read_dir().ok()?.flatten())
        .map(|entry| entry.file_name())
        .filter(|other| folded(other) == wanted);
    let only = alike.next().filter(|_| alike.next().is_none())?;
    Some(folder.join(only))
}
