//! What every camera driver offers.

use std::ops::RangeInclusive;

use anyhow::{Result, anyhow, bail};
use serde::{Deserialize, Serialize};

use crate::camera::raw::{Encoding, RawFrame};

/// A camera that is plugged in.
#[derive(Clone, Debug, PartialEq)]
pub struct Webcam {
    /// May change when it is plugged in again.
    pub number: u32,
    pub name: String,
    /// Where it is plugged in, which tells two of a kind apart.
    pub port: String,
    /// The sensor for signing in by face, which laptops list under their camera's name.
    pub infrared: bool,
}

/// What tells a camera from the others on another day, when its number may differ.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Identity {
    pub name: String,
    pub port: String,
}

impl Identity {
    /// On any port. Of two of a kind, the one on the same port.
    pub fn find<'a>(&self, cameras: &'a [Webcam]) -> Result<&'a Webcam> {
        let name = &self.name;
        let alike = cameras.iter().filter(|camera| camera.name == *name);
        alike.min_by_key(|camera| (camera.infrared, camera.port != self.port)).ok_or_else(|| {
            anyhow!("The calibration is for the camera {name}, which is not plugged in; plug it in, or run `crowdtable calibrate --camera NUMBER` with another.")
        })
    }
}

/// What a camera is opened for.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    pub size: Option<[u32; 2]>,
    /// An uncompressed picture has found no room on the bus.
    pub compressed: bool,
}

/// The USB bus cannot carry this mode of the camera with this name.
#[derive(Debug)]
pub struct NoBandwidth(pub String);

impl std::fmt::Display for NoBandwidth {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(
            out,
            "The USB port has no room for the picture of the camera {}; give it a port of its own.",
            self.0
        )
    }
}

impl std::error::Error for NoBandwidth {}

pub trait Driver: Send + Sync {
    /// Capture devices only, by number.
    fn list(&self) -> Result<Vec<Webcam>>;

    fn open(&self, camera: &Webcam, wanted: Wanted) -> Result<Box<dyn Device>>;
}

/// An open camera. Controls go by their Video4Linux names.
pub trait Device {
    fn mode(&self) -> Mode;

    /// Waits for the newest frame. False if the driver marked it as damaged.
    fn read(&mut self, into: &mut RawFrame) -> Result<bool>;

    /// Why no control can be reached, as a sentence with the mend.
    fn lacks_controls(&self) -> Option<&'static str> {
        None
    }

    /// `None` if the camera has no such control.
    fn get(&self, _control: &str) -> Option<i64> {
        None
    }

    fn range(&self, _control: &str) -> Option<RangeInclusive<i64>> {
        None
    }

    /// Drivers accept values that they then ignore, so only reading back tells if it worked.
    fn set(&mut self, _control: &str, _value: i64) {}
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Mode {
    pub size: [u32; 2],
    /// Frames a second, as the camera claims.
    pub rate: f64,
    pub encoding: Encoding,
}

pub const USUAL_SIZE: [u32; 2] = [1920, 1080];
pub const USUAL_RATE: f64 = 30.0;

/// The place in `modes` of the best: fast enough for hands, then near the usual size and rate.
pub fn best_mode(camera: &Webcam, modes: &[Mode], size: Option<[u32; 2]>) -> Result<usize> {
    let area = |[width, height]: [u32; 2]| f64::from(width) * f64::from(height);
    let cost = |mode: &Mode| {
        // Halving the rate below 24 is as bad as having an eighth of the pixels.
        let slowness = 3.0 * (24.0 / mode.rate).ln().max(0.0);
        let excess = (area(mode.size) / area(USUAL_SIZE)).ln();
        let misfit = (-excess).max(excess / 2.0);
        (
            slowness + misfit,
            (mode.rate - USUAL_RATE).abs().round(),
            mode.encoding,
        )
    };
    let best = (0..modes.len())
        .filter(|&at| size.is_none_or(|size| size == modes[at].size))
        .min_by(|&a, &b| {
            let order = cost(&modes[a]).partial_cmp(&cost(&modes[b]));
            order.unwrap_or(std::cmp::Ordering::Equal)
        });
    let name = &camera.name;
    match (best, size) {
        (Some(best), _) => Ok(best),
        (None, Some([width, height])) if !modes.is_empty() => bail!(
            "The camera {name} has no {width} × {height} mode; choose the right camera with \
             --camera, or calibrate at a size that this one has."
        ),
        _ => bail!(
            "The camera {name} offers none of MJPEG, YUYV, NV12, grey and RGB; convert its picture \
             with ffmpeg and pipe it to `--camera -`."
        ),
    }
}
