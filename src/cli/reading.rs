//! What every command shows of a plan: how far its reading has got, and where its way is shut.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::Duration;

use anyhow::{Error, Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};

use crate::drafting::picture;
use crate::plans::progress;
use crate::scene::ShutWay;

/// A file that is read sooner shows no bar.
const PATIENCE: Duration = Duration::from_millis(300);

pub fn show_progress() {
    static BAR: Mutex<Option<ProgressBar>> = Mutex::new(None);
    progress::watch(|share| {
        let Ok(mut bar) = BAR.lock() else { return };
        if share >= 1.0 {
            return bar.take().iter().for_each(ProgressBar::finish_and_clear);
        }
        let style = || {
            ProgressStyle::with_template("Reading the plan {wide_bar} {percent} %")
                .unwrap_or(ProgressStyle::default_bar())
        };
        let bar = bar.get_or_insert_with(|| ProgressBar::new(100).with_style(style()));
        if bar.elapsed() > PATIENCE {
            bar.set_position((100.0 * share) as u64);
        }
    });
}

pub fn with_picture(error: Error) -> Error {
    match error.downcast_ref().map(picture_of) {
        Some(Ok(path)) => anyhow!("{error:#} See {}.", path.display()),
        _ => error,
    }
}

/// Among the system's temporary files, as nobody asked for it.
fn picture_of(shut: &ShutWay) -> Result<PathBuf> {
    let mut file = tempfile::Builder::new()
        .prefix("crowdtable-shut-")
        .suffix(".png")
        .tempfile()?;
    file.write_all(&picture::of_shut_way(shut)?)?;
    Ok(file.keep()?.1)
}
