//! The folder that holds one review: its recordings, its saved layouts, and copies of the files that they need.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};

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
        let all = Self::open(&scene.with_file_name(format!("{stem}-reviews")))?.0;
        let number_of = |entry: std::fs::DirEntry| entry.file_name().to_str()?.parse::<u32>().ok();
        let last = std::fs::read_dir(&all)
            .map_err(|error| cannot_make(&all, &error))?
            .flatten()
            .filter_map(number_of)
            .max();
        Self::open(&all.join(format!("{:03}", last.unwrap_or(0).saturating_add(1))))
    }

    pub fn layout(&self, name: &str) -> PathBuf {
        self.0.join(format!("layout-{name}.toml"))
    }

    /// Each saved layout's name and file, oldest first.
    pub fn layouts(&self) -> Vec<(String, PathBuf)> {
        let named = |entry: std::fs::DirEntry| {
            Some((
                entry
                    .file_name()
                    .to_str()?
                    .strip_prefix("layout-")?
                    .strip_suffix(".toml")?
                    .to_owned(),
                entry.path(),
            ))
        };
        let mut layouts: Vec<_> = std::fs::read_dir(&self.0)
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(named)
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

    pub fn parts(&self) -> usize {
        (1..)
            .take_while(|&part| self.recording(part).exists())
            .count()
    }
}

fn cannot_make(path: &Path, error: &std::io::Error) -> anyhow::Error {
    anyhow!(
        "Cannot keep the review in {}: {}; choose another folder with --review.",
        path.display(),
        error.kind()
    )
}
