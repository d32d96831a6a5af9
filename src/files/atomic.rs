//! Files that appear whole or not at all.

use std::fs::File;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};

use super::drafts::Draft;
use super::paths::folder_of;
use super::{Spare, refuse_overwriting};

/// A file being written. Whatever is at its path stays until [`AtomicFile::commit`].
pub struct AtomicFile {
    path: PathBuf,
    file: BufWriter<File>,
    /// `None` for a pipe, a device or the standard output, which cannot be replaced and is written directly.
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
        let opened = if let Some(stream) = own_stream(path) {
            Ok((stream, None))
        } else if path.exists() && !path.is_file() {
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
    pub fn apart_from(path: &Path, inputs: &[PathBuf]) -> Result<Self> {
        refuse_overwriting(path, Spare::Inputs(inputs))?;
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

/// The standard output or error, if `path` leads to what it is redirected to, as `/dev/stdout` does.
#[cfg(unix)]
fn own_stream(path: &Path) -> Option<File> {
    use std::os::fd::AsFd;
    use std::os::unix::fs::MetadataExt;

    let identity = |facts: std::fs::Metadata| (facts.dev(), facts.ino());
    let wanted = identity(path.metadata().ok()?);
    let streams = [
        io::stdout().as_fd().try_clone_to_owned(),
        io::stderr().as_fd().try_clone_to_owned(),
    ];
    (streams.into_iter().flatten().map(File::from)).find(|stream| {
        stream
            .metadata()
            .is_ok_and(|facts| identity(facts) == wanted)
    })
}

#[cfg(not(unix))]
fn own_stream(_: &Path) -> Option<File> {
    None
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
