//! Which file a path means, even one that was written on another computer.

use std::cell::RefCell;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use unicode_normalization::UnicodeNormalization;

/// The file that a text in `folder` means by `written`.
///
/// Windows and macOS ignore letter case, macOS stores accents apart from their letters, and Windows
/// has backslashes. A scene that worked there finds the same files here.
fn beside(folder: &Path, written: &str) -> PathBuf {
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

/// The folder of a file that names others. It remembers which it was asked for.
pub struct Neighbours<'a> {
    folder: &'a Path,
    named: RefCell<Vec<PathBuf>>,
}

impl<'a> Neighbours<'a> {
    pub fn of(file: &'a Path) -> Self {
        Self {
            folder: file.parent().unwrap_or(Path::new("")),
            named: RefCell::new(vec![file.to_owned()]),
        }
    }

    pub fn find(&self, written: &str) -> PathBuf {
        let path = beside(self.folder, written);
        self.named.borrow_mut().push(path.clone());
        path
    }

    /// The file itself, then those that were asked for.
    pub fn named(&self) -> Vec<PathBuf> {
        self.named.borrow().clone()
    }
}

/// A slip such as `--output scene.toml` must not cost the user a file.
pub fn refuse_overwriting<'a>(
    output: &Path,
    inputs: impl IntoIterator<Item = &'a PathBuf>,
) -> Result<()> {
    let real = output.canonicalize().ok();
    let is_output = |input: &PathBuf| input.canonicalize().ok() == real;
    ensure!(
        !output.is_file() || !inputs.into_iter().any(is_output),
        "{} is being read, and would be lost; write to another file.",
        output.display()
    );
    Ok(())
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
