//! Files that appear whole or not at all.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use tempfile::NamedTempFile;

/// A file being written. Whatever is at its path stays until [`AtomicFile::commit`].
pub struct AtomicFile {
    path: PathBuf,
    draft: BufWriter<NamedTempFile>,
}

impl AtomicFile {
    /// Fails at once if the path cannot be written, so call it before long work.
    pub fn create(path: &Path) -> Result<Self> {
        if path.is_dir() {
            return Err(anyhow!(
                "{} is a folder; give the name of a file.",
                path.display()
            ));
        }
        let folder = path
            .parent()
            .filter(|p| !p.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        if !folder.is_dir() {
            let (path, folder) = (path.display(), folder.display());
            return Err(anyhow!(
                "Cannot write {path}: there is no folder {folder}; make it first."
            ));
        }
        let mut builder = tempfile::Builder::new();
        builder.prefix(".crowdtable-").suffix(".part");
        // Temporary files are private by default; the result should be like any other file.
        #[cfg(unix)]
        builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
        let draft = builder
            .tempfile_in(folder)
            .map_err(|error| cannot_write(path, &error))?;
        Ok(Self {
            path: path.to_owned(),
            draft: BufWriter::new(draft),
        })
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.draft
            .write_all(bytes)
            .map_err(|error| cannot_write(&self.path, &error))
    }

    pub fn commit(self) -> Result<()> {
        let finish = || -> std::io::Result<()> {
            let draft = self.draft.into_inner()?;
            draft.as_file().sync_all()?;
            draft.persist(&self.path)?;
            Ok(())
        };
        finish().map_err(|error| cannot_write(&self.path, &error))
    }
}

impl Write for AtomicFile {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        self.draft.write(bytes)
    }

    fn flush(&mut self) -> std::io::Result<()> {
        self.draft.flush()
    }
}

pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let mut file = AtomicFile::create(path)?;
    file.append(bytes)?;
    file.commit()
}

fn cannot_write(path: &Path, error: &std::io::Error) -> anyhow::Error {
    anyhow!(
        "Cannot write {}: {}; free some space or choose another folder.",
        path.display(),
        error.kind()
    )
}
