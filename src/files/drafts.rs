//! The hidden file in which a new version grows until it is whole.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::paths::folder_of;

static UNFINISHED: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Dropping it removes its file.
pub struct Draft {
    path: TempPath,
    target: PathBuf,
    _listed: Listed,
}

/// An entry in [`UNFINISHED`].
struct Listed(PathBuf);

impl Draft {
    pub fn start(target: &Path) -> io::Result<(File, Self)> {
        // A link stays a link, and what it points at is replaced.
        let target = target.canonicalize().unwrap_or_else(|_| target.to_owned());
        let mut builder = tempfile::Builder::new();
        builder.prefix(".crowdtable-").suffix(".part");
        // Temporary files are private by default; the result should be like any other file.
        #[cfg(unix)]
        builder.permissions(target.metadata().map_or_else(
            |_| std::os::unix::fs::PermissionsExt::from_mode(0o666),
            |old| old.permissions(),
        ));
        let mut unfinished = unfinished();
        let (file, path) = builder.tempfile_in(folder_of(&target))?.into_parts();
        unfinished.push(path.to_path_buf());
        let draft = Self {
            _listed: Listed(path.to_path_buf()),
            path,
            target,
        };
        Ok((file, draft))
    }

    pub fn finish(self, file: File) -> io::Result<()> {
        file.sync_all()?;
        drop(file);
        Ok(self.path.persist(self.target)?)
    }
}

impl Drop for Listed {
    fn drop(&mut self) {
        unfinished().retain(|path| *path != self.0);
    }
}

/// For a program that ends without unwinding.
pub fn discard_drafts() {
    for path in unfinished().iter() {
        std::fs::remove_file(path).ok();
    }
}

fn unfinished() -> MutexGuard<'static, Vec<PathBuf>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}
