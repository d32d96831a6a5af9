//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use super::drafts::Draft;
use super::paths::{folder_of, refuse_overwriting};

/// A file being written. Whatever is at its path stays until [`AtomicFile::commit`].
pub struct AtomicFile {
    path: PathBuf,
    file: BufWriter<File>,
    /// `None` for a pipe or a device, which cannot be replaced and is written directly.
    draft: Option<Draft>,
}

impl AtomicFile {
    /// Fails at once if the path cannot be written, so call it before long work.
    pub fn create(path: &Path) -> Result<Self> {
        let name = path.display();
        if path.is_dir() {
            bail!("{name} is a folder; give the name of a file.");
        }
        let folder = folder_of(path);
        if !folder.is_dir() {
            let folder = folder.display();
            bail!("Cannot write {name}: there is no folder {folder}; make it first.");
        }
        let opened = if path.exists() && !path.is_file() {
            File::create(path).map(|file| (file, None))
        } else {
            Draft::start(path).map(|(file, draft)| (file, Some(draft)))
        };
        let (file, draft) = opened.map_err(|error| cannot_write(path, &error))?;
        Ok(Self {
            path: path.to_owned(),
            file: BufWriter::new(file),
            draft,
        })
    }

    /// Like [`AtomicFile::create`], for a command that reads `inputs`.
    pub fn apart_from<'a>(
        path: &Path,
        inputs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<Self> {
        refuse_overwriting(path, inputs)?;
        Self::create(path)
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.file
            .write_all(bytes)
            .map_err(|error| cannot_write(&self.path, &error))
    }

    pub fn commit(self) -> Result<()> {
        let finish = || {
            let file = self.file.into_inner()?;
            self.draft.map_or(Ok(()), |draft| draft.finish(file))
        };
        finish().map_err(|error| cannot_write(&self.path, &error))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.append(bytes)?;
    file.commit()
}

fn cannot_write(path: &Path, error: &io::Error) -> anyhow::Error {
    let mend = match error.kind() {
        ErrorKind::PermissionDenied | ErrorKind::ReadOnlyFilesystem => {
            "close any program that has it open, or choose another folder"
        }
        _ => "free some space or choose another folder",
    };
    anyhow!("Cannot write {}: {}; {mend}.", path.display(), error.kind())
}
