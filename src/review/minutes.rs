//! What a review's guests remarked, and how they voted.

use std::path::PathBuf;

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::ReviewFolder;
use crate::files::{TomlSource, read_text, write_atomically};

const FORMAT: i64 = 1;
const MOST_BYTES: u64 = 20_000_000;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Minutes {
    #[serde(default, rename = "remark", skip_serializing_if = "Vec::is_empty")]
    pub remarks: Vec<Remark>,
    /// One for each guest: their last.
    #[serde(default, rename = "vote", skip_serializing_if = "Vec::is_empty")]
    pub votes: Vec<Vote>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Remark {
    /// Empty if they gave no name.
    pub by: String,
    pub text: String,
    /// In the building's metres.
    pub at: [f64; 2],
    pub level: Option<String>,
    /// The letter of the layout that had been saved last.
    pub after: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Vote {
    /// What tells one guest's browser from another's.
    pub guest: String,
    pub by: String,
    /// Its letter.
    pub layout: String,
}

fn path_in(folder: &ReviewFolder) -> PathBuf {
    folder.0.join("minutes.toml")
}

impl Minutes {
    /// Empty if the folder has none.
    pub fn load(folder: &ReviewFolder) -> Result<Self> {
        let path = path_in(folder);
        match path.exists() {
            true => TomlSource::new(
                &path.display().to_string(),
                &read_text(&path, "minutes", MOST_BYTES)?,
            )
            .parse(FORMAT),
            false => Ok(Self::default()),
        }
    }

    pub fn save(&self, folder: &ReviewFolder) -> Result<()> {
        write_atomically(
            &path_in(folder),
            format!("format = {FORMAT}\n\n{}", toml::to_string(self)?).as_bytes(),
        )
    }

    /// Each layout that has votes, with those who cast them. The most come first.
    pub fn tally(&self) -> Vec<(&str, Vec<&str>)> {
        let mut votes: Vec<_> = self.votes.iter().collect();
        votes.sort_by_key(|vote| &vote.layout);
        let of_layout = votes.chunk_by(|a, b| a.layout == b.layout);
        let mut tally: Vec<_> = of_layout
            .map(|votes| {
                (
                    votes[0].layout.as_str(),
                    votes
                        .iter()
                        .map(|vote| vote.by.as_str())
                        .collect::<Vec<_>>(),
                )
            })
            .collect();
        tally.sort_by_key(|(_, voters)| std::cmp::Reverse(voters.len()));
        tally
    }
}
