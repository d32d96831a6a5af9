//! The controls that were last locked on each camera, in the user's config folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use serde::Deserialize;
use serde::de::IgnoredAny;

use crate::camera::Controls;
use crate::files::{TomlSource, read_text, write_atomically};

const FORMAT: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CamerasFile {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    #[serde(default)]
    camera: BTreeMap<String, Controls>,
}

#[derive(Clone)]
pub struct Memory {
    /// `None` for a user with no home.
    pub file: Option<PathBuf>,
    pub camera: String,
}

impl Memory {
    pub fn in_config_folder(camera: &str) -> Self {
        Self {
            file: dirs::config_dir().map(|folder| folder.join("crowdtable").join("cameras.toml")),
            camera: camera.to_owned(),
        }
    }

    pub fn recall(&self) -> Result<Controls> {
        let Some(path) = &self.file else {
            return Ok(Controls::new());
        };
        Ok(read(path)?.remove(&self.camera).unwrap_or_default())
    }

    /// Adds to what is there. A file that cannot be read is left as it is.
    pub fn keep(&self, controls: &Controls) -> Result<()> {
        let Some(path) = self.file.as_ref().filter(|_| !controls.is_empty()) else {
            return Ok(());
        };
        let mut cameras = read(path)?;
        cameras
            .entry(self.camera.clone())
            .or_default()
            .extend(controls.clone());
        let tables = toml::to_string(&BTreeMap::from([("camera", cameras)]))?;
        if let Some(folder) = path.parent() {
            std::fs::create_dir_all(folder).map_err(|error| {
                anyhow!(
                    "Cannot remember the camera's controls in {}: {}; make that folder writable.",
                    folder.display(),
                    error.kind()
                )
            })?;
        }
        write_atomically(path, format!("format = {FORMAT}\n\n{tables}").as_bytes())
    }
}

fn read(path: &Path) -> Result<BTreeMap<String, Controls>> {
    if !path.exists() {
        return Ok(BTreeMap::new());
    }
    let text = read_text(path, "camera settings", 1_000_000)?;
    let file: CamerasFile = TomlSource::new(&path.display().to_string(), &text).parse(FORMAT)?;
    Ok(file.camera)
}
