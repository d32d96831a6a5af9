//! `crowdtable demo`.

use std::io::Cursor;
use std::path::PathBuf;

use anyhow::Result;
use tracing::info;

use super::endings::stop_on_interrupt;
use super::live_options::LiveOptions;
use crate::display::{self, Window};
use crate::files::AtomicFile;
use crate::rig::Room;
use crate::scene::Scene;
use crate::table::{Options, demo};

const HEADLESS_S: f64 = 8.0;
/// So that the demo opens on a busy forecourt.
const HEAD_START_S: f64 = 45.0;

/// Try the whole table on a virtual camera and projector
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable demo\n  crowdtable demo my-site.toml\n  crowdtable demo --room wood\n  crowdtable demo --headless --seconds 10 --screenshot table.png"
)]
pub struct Arguments {
    /// A scene to try [default: a station forecourt]
    scene: Option<PathBuf>,
    /// Set the table up in a difficult room, with hands that can be seen
    #[arg(long, value_enum)]
    room: Option<Room>,
    /// Open no window
    #[arg(long, conflicts_with = "operator")]
    headless: bool,
    /// Save the camera's last picture as a PNG [default with no window: crowdtable-demo.png]
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    #[command(flatten)]
    live: LiveOptions,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let scene = arguments
        .scene
        .as_deref()
        .map_or_else(demo::forecourt, Scene::load)?;
    let monitor = if arguments.headless {
        None
    } else {
        display::monitors()
            .ok()
            .and_then(|all| all.into_iter().max_by_key(|monitor| monitor.primary))
    };
    if monitor.is_none() && !arguments.headless {
        info!("There is no display, so the demo runs without a window.");
    }
    let path = arguments
        .screenshot
        .or_else(|| monitor.is_none().then(|| "crowdtable-demo.png".into()));
    let file = path
        .as_deref()
        .map(|path| AtomicFile::apart_from(path, &scene.files))
        .transpose()?;
    let seconds = arguments
        .live
        .seconds
        .or(monitor.is_none().then_some(HEADLESS_S));
    let window = monitor
        .map(|monitor| {
            Window::titled(
                "crowdtable demo",
                demo::window_size(monitor.size_in_units()),
            )
        })
        .transpose()?;
    stop_on_interrupt();
    let mut options = Options {
        head_start_s: if arguments.scene.is_none() {
            HEAD_START_S
        } else {
            0.0
        },
        follows_files: arguments.scene.is_some(),
        ..arguments.live.options(&scene.files)?
    };
    if let Some(scene) = arguments.scene.as_ref().filter(|_| window.is_some()) {
        arguments.live.keep_review(&mut options, scene);
    }
    let picture = demo::run(scene, arguments.room, window, options, seconds)?;
    if let (Some(mut file), Some(path)) = (file, path) {
        let mut png = Cursor::new(Vec::new());
        picture.write_to(&mut png, image::ImageFormat::Png)?;
        file.append(png.get_ref())?;
        file.commit()?;
        info!(
            "Wrote the picture to {}.",
            std::path::absolute(&path)?.display()
        );
    }
    Ok(())
}
