//! Loads the scene again whenever it is saved, while the scene before it keeps running.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use crossbeam_channel::{Receiver, RecvTimeoutError, unbounded};
use tracing::{info, warn};

use super::Options;
use super::running_scene::{LoadedScene, RunningScene};
use super::scene_watch::SceneWatch;
use crate::files::{NamedFiles, write_atomically};
use crate::geometry::{ProjectorPx, Viewpoint};
use crate::scene::Scene;
use crate::threads::Worker;

const LOOK: Duration = Duration::from_millis(250);

pub enum LoaderOrder {
    /// To wait for its threads, which the drawing thread must not.
    Retire(Box<RunningScene>),
    Realign(Box<Viewpoint<ProjectorPx>>),
    /// Tables to add at the end of the scene's file.
    Append(String),
}

pub struct Loader {
    pub worker: Worker<LoaderOrder>,
    pub loaded: Receiver<Result<LoadedScene>>,
}

impl Loader {
    /// `files` are the scene's own, then those that it names.
    pub fn start(
        files: Vec<PathBuf>,
        mut projector: Viewpoint<ProjectorPx>,
        options: Options,
    ) -> Result<Self> {
        let (report, loaded) = unbounded();
        let (path, mut watch) = (files[0].clone(), SceneWatch::new(files));
        let work = move |orders: Receiver<LoaderOrder>| {
            // The running crowd keeps the common pool to itself.
            let pool = rayon::ThreadPoolBuilder::new()
                .num_threads(1)
                .thread_name(|_| "loader".to_owned())
                .build()?;
            loop {
                match orders.recv_timeout(LOOK) {
                    Ok(LoaderOrder::Retire(old)) => old.stop()?,
                    Ok(LoaderOrder::Realign(new)) => projector = *new,
                    Ok(LoaderOrder::Append(tables)) => {
                        if let Err(error) = append(&path, &tables) {
                            drop(report.send(Err(error)));
                        }
                    }
                    Err(RecvTimeoutError::Disconnected) => return Ok(()),
                    Err(RecvTimeoutError::Timeout) => {
                        if let Some(path) = watch.saved() {
                            drop(report.send(
                                pool.install(|| load(&path, &mut watch, projector, &options)),
                            ));
                        }
                    }
                }
            }
        };
        Ok(Self {
            worker: Worker::start("loader", work)?,
            loaded,
        })
    }
}

/// The file is changed only if it can be read afterwards.
fn append(path: &Path, tables: &str) -> Result<()> {
    let name = path.display();
    let mut bytes = std::fs::read(path).with_context(|| format!("Cannot read {name}"))?;
    let ending = if bytes.contains(&b'\r') { "\r\n" } else { "\n" };
    bytes.extend(tables.replace('\n', ending).bytes());
    let text = std::str::from_utf8(&bytes)
        .ok()
        .map(|text| text.trim_start_matches('\u{feff}'));
    if text.is_none_or(|text| Scene::parse(text, path).is_err()) {
        warn!("To keep the spares, add these to the pieces of {name}:{tables}");
        bail!(
            "The spares cannot be added to {name} as it is written; the terminal has their lines."
        );
    }
    write_atomically(path, &bytes)?;
    info!("The measured spares are now pieces of {name}.");
    Ok(())
}

fn load(
    path: &Path,
    watch: &mut SceneWatch,
    projector: Viewpoint<ProjectorPx>,
    options: &Options,
) -> Result<LoadedScene> {
    let named = NamedFiles::of(path);
    let scene = Scene::load_among(path, &named).inspect(Scene::log_notes);
    watch.follow(&named.named());
    let loaded = LoadedScene::new(scene?, projector, options)?;
    info!("Loaded {} again.", path.display());
    if (options.review.iter()).any(|folder| !folder.layouts().is_empty()) {
        info!("The saved layouts keep the scene as it was when each was saved.");
    }
    Ok(loaded)
}
