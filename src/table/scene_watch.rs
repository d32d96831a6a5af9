//! Notices when the scene file, or a file that it names, has been saved again.

use std::path::{Path, PathBuf};
use std::time::SystemTime;

type Stamp = Option<(SystemTime, u64)>;

pub struct SceneWatch {
    /// The scene file first.
    files: Vec<PathBuf>,
    loaded: Vec<Stamp>,
    latest: Vec<Stamp>,
}

impl SceneWatch {
    pub fn new(files: Vec<PathBuf>) -> Self {
        let stamps = stamps_of(&files);
        Self {
            files,
            loaded: stamps.clone(),
            latest: stamps,
        }
    }

    /// Goes on with the files of the scene just loaded. One that was saved during the loading still counts.
    pub fn follow(&mut self, files: &[PathBuf]) {
        let stamp = |file: &PathBuf| match self.files.iter().position(|old| old == file) {
            Some(index) => self.loaded[index],
            None => stamp_of(file),
        };
        self.loaded = files.iter().map(stamp).collect();
        self.files = files.to_vec();
    }

    /// The scene's path, once for each saving. Editors write in several moves, so the files must have been left alone since the last call.
    pub fn saved(&mut self) -> Option<PathBuf> {
        let stamps = stamps_of(&self.files);
        let is_quiet = std::mem::replace(&mut self.latest, stamps.clone()) == stamps;
        if !is_quiet || stamps.first()?.is_none() || stamps == self.loaded {
            return None;
        }
        self.loaded = stamps;
        self.files.first().cloned()
    }
}

fn stamps_of(files: &[PathBuf]) -> Vec<Stamp> {
    files.iter().map(|file| stamp_of(file)).collect()
}

fn stamp_of(path: &Path) -> Stamp {
    let facts = std::fs::metadata(path).ok()?;
    Some((facts.modified().ok()?, facts.len()))
}
