//! Real cameras: found by number or name, kept running, and held to their settings.

mod connection;
mod device;
mod locking;
mod memory;
mod portable;
mod search;
mod session;
#[cfg(test)]
mod tests;
#[cfg(target_os = "linux")]
mod v4l2;

use std::sync::Arc;

use anyhow::{Result, bail};

use super::Options;
use device::Driver;
use memory::Memory;
use session::{Plan, Running};

pub use device::{Identity, Webcam};

/// The cameras that are plugged in.
pub fn webcams() -> Result<Vec<Webcam>> {
    driver().list()
}

pub fn open(source: &str, options: &Options) -> Result<Running> {
    let driver = driver();
    let cameras = driver.list()?;
    let camera = choose(source, &cameras)?.clone();
    Running::start(Plan {
        memory: Memory::in_config_folder(&camera.name),
        options: options.clone(),
        driver,
        camera,
        cameras,
    })
}

fn driver() -> Arc<dyn Driver> {
    #[cfg(target_os = "linux")]
    if std::env::var_os("CROWDTABLE_CAMERA_DRIVER").is_none_or(|name| name != "nokhwa") {
        return Arc::new(v4l2::Video4Linux);
    }
    Arc::new(portable::Nokhwa)
}

fn choose<'a>(source: &str, cameras: &'a [Webcam]) -> Result<&'a Webcam> {
    let number = source.parse::<u32>().ok();
    #[cfg(target_os = "linux")]
    let number = number.or_else(|| v4l2::number_of(source.as_ref()));
    let wanted = source.to_lowercase();
    let matches = |camera: &&Webcam| match number {
        Some(number) => camera.number == number,
        None if cameras.iter().any(|other| other.name == source) => camera.name == source,
        None => camera.name.to_lowercase().contains(&wanted),
    };
    let listed = |cameras: &mut dyn Iterator<Item = &Webcam>| {
        let entries = cameras.map(|camera| format!("{} ({})", camera.number, camera.name));
        entries.collect::<Vec<_>>().join(", ")
    };
    let kind = if number.is_some() {
        "camera"
    } else {
        "camera, file or folder"
    };
    let mut matching: Vec<_> = cameras.iter().filter(matches).collect();
    if matching.iter().any(|camera| !camera.infrared) {
        matching.retain(|camera| !camera.infrared);
    }
    match matching[..] {
        [camera] => Ok(camera),
        [] if cameras.is_empty() => bail!(
            "There is no {kind} {source}, and no camera is plugged in; plug one in, or give \
             --camera a picture, a folder of pictures or `-`."
        ),
        [] => bail!(
            "There is no {kind} {source}; give --camera one of {}.",
            listed(&mut cameras.iter())
        ),
        ref several => bail!(
            "Several cameras are called {source}; give --camera the number of one of {}.",
            listed(&mut several.iter().copied())
        ),
    }
}
