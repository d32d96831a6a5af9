//! Which monitor is the projector.

use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow, bail};
use serde::Deserialize;
use serde::de::IgnoredAny;
use tracing::warn;

use super::{Monitor, monitors};
use crate::files::{TomlSource, read_text, write_atomically};

const FORMAT: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ProjectorFile {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    monitor: String,
}

/// The monitor with this number or name, which is then remembered; without one, the likeliest.
pub fn projector_monitor(wanted: Option<&str>) -> Result<Monitor> {
    let monitors = monitors()?;
    let file = memory_file();
    let remembered = file
        .as_deref()
        .filter(|file| file.exists())
        .map(recall)
        .transpose();
    // The picture matters more than the memory, so its troubles are only mentioned.
    let readable = remembered
        .as_ref()
        .inspect_err(|error| warn!("{error}"))
        .is_ok();
    let monitor = choose_monitor(&monitors, wanted, remembered.unwrap_or(None).as_deref())?;
    if let (Some(file), Some(_), true) = (file, wanted, readable) {
        remember(&file, monitor).unwrap_or_else(|error| warn!("{error}"));
    }
    Ok(monitor.clone())
}

/// The wanted one, else the remembered one, else the one least like the user's own screen.
pub fn choose_monitor<'a>(
    monitors: &'a [Monitor],
    wanted: Option<&str>,
    remembered: Option<&str>,
) -> Result<&'a Monitor> {
    let Some(wanted) = wanted else {
        let rank = |monitor: &&Monitor| {
            (
                Some(&*monitor.name) != remembered,
                monitor.built_in,
                monitor.primary,
            )
        };
        let likeliest = monitors.iter().rev().min_by_key(rank);
        return likeliest
            .ok_or_else(|| anyhow!("No monitor is switched on; connect the projector."));
    };
    let lower = wanted.to_lowercase();
    let is_named = |monitor: &Monitor| monitor.name.to_lowercase() == lower;
    let matches = |monitor: &&Monitor| match wanted.parse::<usize>() {
        Ok(number) => monitor.number == number,
        Err(_) if monitors.iter().any(is_named) => is_named(monitor),
        Err(_) => monitor.name.to_lowercase().contains(&lower),
    };
    let all: Vec<String> = monitors.iter().map(Monitor::to_string).collect();
    match monitors.iter().filter(matches).collect::<Vec<_>>()[..] {
        [monitor] => Ok(monitor),
        [] => bail!(
            "There is no monitor {wanted}; choose one of {}.",
            all.join(", ")
        ),
        _ => bail!(
            "Several monitors are called {wanted}; give the number of one of {}.",
            all.join(", ")
        ),
    }
}

fn memory_file() -> Option<PathBuf> {
    Some(
        dirs::config_dir()?
            .join("crowdtable")
            .join("projector.toml"),
    )
}

fn recall(path: &Path) -> Result<String> {
    let text = read_text(path, "projector settings", 100_000)?;
    let file: ProjectorFile = TomlSource::new(&path.display().to_string(), &text).parse(FORMAT)?;
    Ok(file.monitor)
}

fn remember(path: &Path, monitor: &Monitor) -> Result<()> {
    // If this fails, so does the writing, with a better message.
    path.parent().map(std::fs::create_dir_all);
    let name = toml::Value::from(&*monitor.name);
    write_atomically(
        path,
        format!("format = {FORMAT}\nmonitor = {name}\n").as_bytes(),
    )
}
