//! Notices when the scene file has been saved again.

use std::path::PathBuf;
use std::time::{Duration, Instant, SystemTime};

const LOOK: Duration = Duration::from_millis(250);

type Stamp = Option<(SystemTime, u64)>;

pub struct SceneWatch {
    pub path: PathBuf,
    loaded: Stamp,
    latest: Stamp,
    looked: Instant,
}

impl SceneWatch {
    pub fn new(path: PathBuf) -> Self {
        let stamp = stamp_of(&path);
        Self {
            path,
            loaded: stamp,
            latest: stamp,
            looked: Instant::now(),
        }
    }

    /// True once for each saving. Editors write in several moves, so the file must first have been left alone.
    pub fn was_saved(&mut self) -> bool {
        if self.looked.elapsed() < LOOK {
            return false;
        }
        let (stamp, now) = (stamp_of(&self.path), Instant::now());
        let is_quiet = std::mem::replace(&mut self.latest, stamp) == stamp;
        self.looked = now;
        is_quiet && stamp.is_some() && std::mem::replace(&mut self.loaded, stamp) != stamp
    }
}

fn stamp_of(path: &std::path::Path) -> Stamp {
    let facts = std::fs::metadata(path).ok()?;
    Some((facts.modified().ok()?, facts.len()))
}
