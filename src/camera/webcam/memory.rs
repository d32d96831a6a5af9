//! The controls that were last locked on each camera, in the user's config folder.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, anyhow};
use serde::Deserialize;
use serde::de::IgnoredAny;
use toml::Spanned;

use super::locking::control_names;
use crate::camera::Controls;
use crate::files::{TomlSource, nearest_name, read_text, write_atomically};

const FORMAT: i64 = 1;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct CamerasFile {
    #[serde(rename = "format")]
    _format: IgnoredAny,
    #[serde(default)]
    camera: BTreeMap<String, BTreeMap<Spanned<String>, i64>>,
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
    let name = path.display().to_string();
    let source = TomlSource::new(&name, &text);
    let mut cameras = BTreeMap::<String, Controls>::new();
    for (camera, controls) in source.parse::<CamerasFile>(FORMAT)?.camera {
        let known = cameras.entry(camera).or_default();
        for (control, value) in controls {
            let key = control.get_ref();
            if !control_names().any(|name| name == key) {
                let mend = match nearest_name(key, control_names()) {
                    Some(right) => format!("write `{right}`"),
                    None => "delete that line".to_owned(),
                };
                return Err(source.error_at(
                    &control,
                    format!("`{key}` is not a control that crowdtable locks; {mend}"),
                ));
            }
            known.insert(control.into_inner(), value);
        }
    }
    Ok(cameras)
}
