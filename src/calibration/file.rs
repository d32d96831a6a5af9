//! The calibration file.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, anyhow};
use nalgebra::{Matrix3, Point3};
use serde::de::IgnoredAny;
use serde::{Deserialize, Serialize};

use super::Calibration;
use crate::camera::Identity;
use crate::files::{TomlSource, read_text, rounded, write_atomically};
use crate::geometry::{Homography, Intrinsics, Viewpoint};

const FORMAT: i64 = 2;
const HEADER: &str = "# Written by crowdtable. Lengths are table millimetres, with z up.\n";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CalibrationFile {
    #[serde(rename = "format", skip_serializing)]
    _format: IgnoredAny,
    error_mm: f64,
    #[serde(default)]
    mirrored: bool,
    delay_ms: Option<u16>,
    webcam: Option<Identity>,
    camera: DeviceTable,
    projector: DeviceTable,
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    controls: BTreeMap<String, i64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DeviceTable {
    size_px: [u32; 2],
    focal_px: [f64; 2],
    centre_px: [f64; 2],
    distortion: [f64; 8],
    /// From the table to undistorted pixels, by rows.
    homography: [[f64; 3]; 3],
    position_mm: Option<[f64; 3]>,
}

impl DeviceTable {
    fn of<U>(view: &Viewpoint<U>) -> Self {
        Self {
            size_px: view.lens.size,
            focal_px: view.lens.focal,
            centre_px: view.lens.centre.to_array(),
            distortion: view.lens.distortion,
            homography: view.homography().matrix.transpose().into(),
            position_mm: view.position.map(Into::into),
        }
    }

    fn viewpoint<U>(&self) -> Option<Viewpoint<U>> {
        let lens = Intrinsics {
            size: self.size_px,
            focal: self.focal_px,
            centre: self.centre_px.into(),
            distortion: self.distortion,
        };
        let homography = Homography::new(Matrix3::from(self.homography).transpose());
        let view = Viewpoint::new(lens, homography, self.position_mm.map(Point3::from))?;
        let covered = view.coverage();
        let sound = self
            .size_px
            .iter()
            .all(|pixels| (16..=16_384).contains(pixels))
            && self.focal_px.iter().all(|&focal| focal > 1.0)
            && self.distortion.iter().all(|term| term.is_finite())
            && self
                .position_mm
                .is_none_or(|position| position[2].abs() > 10.0)
            && covered
                .corners
                .iter()
                .all(|corner| corner.to_vector().length() < 1e6)
            && covered.signed_area().abs() > 100.0;
        sound.then_some(view)
    }
}

impl Calibration {
    pub fn load(path: &Path) -> Result<Self> {
        let name = path.display().to_string();
        if !path.exists() {
            return Err(anyhow!(
                "There is no calibration file {name}; check the path, or make one with `crowdtable calibrate --output {name}`."
            ));
        }
        let text = read_text(path, "calibration", 100_000)?;
        let file: CalibrationFile = TomlSource::new(&name, &text).parse(FORMAT)?;
        let unusable = |table| {
            anyhow!(
                "{name}: the numbers under [{table}] describe no real {table}; run `crowdtable calibrate` again."
            )
        };
        let projector = file.projector.viewpoint().filter(|view| {
            view.inner_bounds()
                .size()
                .to_array()
                .iter()
                .all(|&side| side > 10.0)
        });
        Ok(Self {
            camera: file.camera.viewpoint().ok_or_else(|| unusable("camera"))?,
            projector: projector.ok_or_else(|| unusable("projector"))?,
            mirrored: file.mirrored,
            controls: file.controls,
            error_mm: file.error_mm,
            delay_s: file.delay_ms.map(|ms| f64::from(ms) / 1000.0),
            webcam: file.webcam,
        })
    }

    pub fn save(&self, path: &Path) -> Result<()> {
        let table = toml::to_string(&CalibrationFile {
            _format: IgnoredAny,
            error_mm: rounded(self.error_mm, 2),
            mirrored: self.mirrored,
            delay_ms: self
                .delay_s
                .map(|seconds| (1000.0 * seconds).round() as u16),
            webcam: self.webcam.clone(),
            camera: DeviceTable::of(&self.camera),
            projector: DeviceTable::of(&self.projector),
            controls: self.controls.clone(),
        })?;
        write_atomically(
            path,
            format!("{HEADER}format = {FORMAT}\n{table}").as_bytes(),
        )
    }
}
