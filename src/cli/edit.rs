//! `crowdtable edit`.

use std::io::Write;
use std::net::IpAddr;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use tracing::{info, warn};

use super::endings::stop_on_interrupt;
use crate::page::Editor;
use crate::threads::must_stop;

/// Prepare a review on a page in your browser: draw the site, watch the crowd, print, calibrate and start the table
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable edit my-review\n  crowdtable edit my-review/foyer.toml --share"
)]
pub struct Arguments {
    /// The study's folder, which is made if need be; or a scene in it
    #[arg(default_value = ".")]
    folder: PathBuf,
    /// The port on this computer [default: any that is free]
    #[arg(long, default_value_t = 0, hide_default_value = true)]
    port: u16,
    /// Only print the page's address
    #[arg(long)]
    no_browser: bool,
    /// Let the page start a table that guests can join, as `run --share` does. The editor itself is never shared
    #[arg(long, value_name = "ADDRESS", require_equals = true)]
    share: Option<Option<IpAddr>>,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let is_scene = arguments
        .folder
        .extension()
        .is_some_and(|ending| ending.eq_ignore_ascii_case("toml"))
        && !arguments.folder.is_dir();
    let scene = std::path::absolute(if is_scene {
        arguments.folder
    } else {
        arguments.folder.join("scene.toml")
    })?;
    let folder = scene.parent().unwrap_or(&scene);
    ensure!(
        !folder.is_file(),
        "{} is a file; give a folder for the study, and drop the file on the page.",
        folder.display()
    );
    std::fs::create_dir_all(folder).map_err(|error| {
        anyhow!(
            "Cannot make the folder {}: {}; choose another.",
            folder.display(),
            error.kind()
        )
    })?;
    let share = arguments.share.map(|address| {
        address.map_or("--share".to_owned(), |address| format!("--share={address}"))
    });
    let editor = Editor::open(&scene, arguments.port, share)?;
    stop_on_interrupt();
    writeln!(std::io::stdout(), "{}", editor.address())?;
    info!(
        "That is the page for {}. Every change is saved at once. Press Ctrl-C here when you are done.",
        scene.display()
    );
    if !arguments.no_browser && open::that_detached(editor.address()).is_err() {
        warn!("No browser would open; copy the address into one.");
    }
    while !must_stop() && !editor.has_failed() {
        std::thread::sleep(Duration::from_millis(100));
    }
    ensure!(
        !editor.has_failed(),
        "The page's crowd has stopped. The scene is saved; start the editor again."
    );
    Ok(())
}
