//! A study's scene file, which stays the one truth: it is read before every change, and written whole after it.

use std::path::PathBuf;

use anyhow::{Result, bail};

use crate::files::{read_text, write_atomically};

const MOST_BYTES: u64 = 20_000_000;
const MOST_UNDONE: usize = 200;

pub struct Study {
    path: PathBuf,
    /// Empty until there is a scene.
    pub text: String,
    /// One more with each text.
    pub revision: u64,
    /// Why the file cannot be read just now.
    pub fault: Option<String>,
    /// What undo goes back to, and what redo does.
    history: [Vec<String>; 2],
    /// The steps of one drag are undone together.
    gesture: Option<u64>,
}

impl Study {
    pub fn open(path: PathBuf) -> Self {
        let mut study = Self {
            path,
            text: String::new(),
            revision: 1,
            fault: None,
            history: Default::default(),
            gesture: None,
        };
        study.follow_file();
        study
    }

    /// Takes up what another program has written.
    pub fn follow_file(&mut self) {
        // An editor may remove the file for a moment as it saves.
        let Some(read) = self
            .path
            .exists()
            .then(|| read_text(&self.path, "scene", MOST_BYTES))
        else {
            return;
        };
        self.fault = read.as_ref().err().map(|error| format!("{error:#}"));
        if let Some(text) = read.ok().filter(|text| *text != self.text) {
            self.take(text, None);
            // Going back beyond this would take away what was written there.
            self.history = Default::default();
        }
    }

    /// `revision` is the one that the user was looking at.
    fn refuse_if_changed(&mut self, revision: u64) -> Result<()> {
        self.follow_file();
        match &self.fault {
            Some(fault) => bail!("{fault}"),
            None if revision != self.revision => bail!(
                "The scene was changed elsewhere just now, so this change was not made. Look at it, and try again."
            ),
            None => Ok(()),
        }
    }

    pub fn change(
        &mut self,
        revision: u64,
        gesture: Option<u64>,
        change: impl FnOnce(&str) -> Result<String>,
    ) -> Result<()> {
        self.refuse_if_changed(revision)?;
        let text = change(&self.text)?;
        if text != self.text {
            write_atomically(&self.path, text.as_bytes())?;
            self.take(text, gesture);
        }
        Ok(())
    }

    /// With `is_redo`, takes an undo back.
    pub fn undo(&mut self, revision: u64, is_redo: bool) -> Result<()> {
        self.refuse_if_changed(revision)?;
        let (from, to) = (usize::from(is_redo), usize::from(!is_redo));
        if let Some(text) = self.history[from].last() {
            write_atomically(&self.path, text.as_bytes())?;
            let text = self.history[from].pop().unwrap_or_default();
            self.history[to].push(std::mem::replace(&mut self.text, text));
            (self.revision, self.gesture) = (self.revision + 1, None);
        }
        Ok(())
    }

    pub fn can_undo(&self) -> [bool; 2] {
        self.history.each_ref().map(|texts| !texts.is_empty())
    }

    fn take(&mut self, text: String, gesture: Option<u64>) {
        let old = std::mem::replace(&mut self.text, text);
        if !old.is_empty() && (gesture.is_none() || gesture != self.gesture) {
            self.history[0].drain(..self.history[0].len().saturating_sub(MOST_UNDONE));
            self.history[0].push(old);
        }
        self.history[1].clear();
        (self.revision, self.gesture) = (self.revision + 1, gesture);
    }
}
