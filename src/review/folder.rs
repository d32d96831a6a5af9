//! The folder that holds one review: its recordings, its saved layouts, and copies of the files that they need.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

use crate::files::next_numbered_folder;

#[derive(Clone, Debug)]
pub struct ReviewFolder(pub PathBuf);

impl ReviewFolder {
    /// Makes the folder, or takes up an earlier review in it.
    pub fn open(path: &Path) -> Result<Self> {
        std::fs::create_dir_all(path).map_err(|error| cannot_make(path, &error))?;
        Ok(Self(path.to_owned()))
    }

    /// The next free one of `site-reviews/001`, `002` and so on, beside `site.toml`.
    pub fn beside(scene: &Path) -> Result<Self> {
        let stem = scene.file_stem().unwrap_or_default().to_string_lossy();
        let all = scene.with_file_name(format!("{stem}-reviews"));
        (next_numbered_folder(&all).map(Self)).map_err(|error| cannot_make(&all, &error))
    }

    pub fn layout(&self, name: &str) -> PathBuf {
        self.0.join(format!("layout-{name}.toml"))
    }

    /// Each saved layout's name and file, oldest first.
    pub fn layouts(&self) -> Vec<(String, PathBuf)> {
        let names = self.names("layout-", ".toml");
        let mut layouts: Vec<_> = names
            .map(|name| (name.clone(), self.layout(&name)))
            .collect();
        layouts.sort_by_key(|(name, _)| (name.len(), name.clone()));
        layouts
    }

    /// A review has a new part, counted from 1, for each start and each change to the scene file.
    pub fn recording(&self, part: usize) -> PathBuf {
        self.0.join(format!("recording-{part}.jsonl"))
    }

    pub fn scene(&self, part: usize) -> PathBuf {
        self.0.join(format!("scene-{part}.toml"))
    }

    /// The parts that have a recording, in order. One that was deleted leaves a gap.
    pub fn parts(&self) -> Vec<usize> {
        let numbers = self.names("recording-", ".jsonl");
        let mut parts: Vec<usize> = numbers.filter_map(|number| number.parse().ok()).collect();
        parts.retain(|&part| self.recording(part).exists());
        parts.sort_unstable();
        parts.dedup();
        parts
    }

    /// The mend for a folder that lacks something: the reviews in it or beside it that have that.
    pub fn instead(&self, has_it: impl Fn(&Self) -> bool) -> String {
        const MOST: usize = 5;
        let among = |folder: &Path| {
            let entries = std::fs::read_dir(Path::new(".").join(folder))
                .into_iter()
                .flatten()
                .flatten();
            let mut paths: Vec<_> = entries
                .map(|entry| folder.join(entry.file_name()))
                .collect();
            paths.sort();
            paths.retain(|path| has_it(&Self(path.clone())));
            (!paths.is_empty()).then_some(paths)
        };
        let Some(paths) = among(&self.0).or_else(|| among(self.0.parent()?)) else {
            return "give the folder that `crowdtable run` named, such as site-reviews/001"
                .to_owned();
        };
        let newest = &paths[paths.len().saturating_sub(MOST)..];
        let names: Vec<_> = newest
            .iter()
            .map(|path| path.display().to_string())
            .collect();
        format!("give {}", names.join(" or "))
    }

    /// What stands between `prefix` and `suffix` in each file name that has both.
    fn names(&self, prefix: &str, suffix: &str) -> impl Iterator<Item = String> {
        let entries = std::fs::read_dir(&self.0).into_iter().flatten().flatten();
        entries.filter_map(move |entry| {
            let name = entry.file_name().into_string().ok()?;
            Some(name.strip_prefix(prefix)?.strip_suffix(suffix)?.to_owned())
        })
    }
}

fn cannot_make(path: &Path, error: &std::io::Error) -> anyhow::Error {
    anyhow!(
        "Cannot keep the review in {}: {}; choose another folder with --review.",
        path.display(),
        error.kind()
    )
}
