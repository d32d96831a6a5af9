//! Which file a path means, even one that was written on another computer.

use std::cell::RefCell;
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

/// The folder of a file that names others. It remembers which it was asked for.
pub struct NamedFiles<'a> {
    folder: &'a Path,
    named: RefCell<Vec<PathBuf>>,
}

impl<'a> NamedFiles<'a> {
    pub fn of(file: &'a Path) -> Self {
        Self {
            folder: file.parent().unwrap_or(Path::new("")),
            named: RefCell::new(vec![file.to_owned()]),
        }
    }

    pub fn find(&self, written: &str) -> PathBuf {
        let path = beside(self.folder, written);
        self.add(path.clone());
        path
    }

    /// One that a named file names in its turn.
    pub fn add(&self, path: PathBuf) {
        self.named.borrow_mut().push(path);
    }

    /// The file itself, then those that were asked for.
    pub fn named(&self) -> Vec<PathBuf> {
        self.named.borrow().clone()
    }
}

/// As it must be typed.
pub fn for_a_shell(path: &Path) -> String {
    let path = path.strip_prefix(".").unwrap_or(path).display().to_string();
    if path.contains([' ', '(', '&', '\'']) {
        format!("\"{path}\"")
    } else {
        path
    }
}

/// Makes the next free one of `parent/001`, `002` and so on.
pub fn next_numbered_folder(parent: &Path) -> std::io::Result<PathBuf> {
    std::fs::create_dir_all(parent)?;
    let number_of = |entry: std::fs::DirEntry| entry.file_name().to_str()?.parse::<u32>().ok();
    let last = parent.read_dir()?.flatten().filter_map(number_of).max();
    let folder = parent.join(format!("{:03}", last.unwrap_or(0).saturating_add(1)));
    std::fs::create_dir_all(&folder).map(|()| folder)
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}
