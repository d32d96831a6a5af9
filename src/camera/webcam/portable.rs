//! The cameras of macOS and Windows, through nokhwa.
//!
//! Its controls are left alone: on Windows it cannot turn an automatic one off, and on macOS it
//! sets them by method names that do not exist, which would end the program.

use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use nokhwa::utils::{
    ApiBackend, CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType,
    frame_formats,
};
use nokhwa::{Camera, NokhwaError};

use super::device::{Device, Driver, Mode, Webcam, best_mode};
use crate::camera::raw::{Encoding, RawFrame};

pub struct Nokhwa;

impl Driver for Nokhwa {
    fn list(&self) -> Result<Vec<Webcam>> {
        let found = nokhwa::query(ApiBackend::Auto).map_err(|error| {
            anyhow!("Cannot list the cameras: {error}; plug the camera in again.")
        })?;
        let mut cameras: Vec<Webcam> = found
            .iter()
            .filter_map(|camera| {
                Some(Webcam {
                    number: camera.index().as_index().ok()?,
                    name: camera.human_name(),
                    port: camera.misc(),
                })
            })
            .collect();
        cameras.sort_by_key(|camera| camera.number);
        Ok(cameras)
    }

    fn open(&self, webcam: &Webcam, size: Option<[u32; 2]>) -> Result<Box<dyn Device>> {
        ask_permission()?;
        let explain = |error: NokhwaError| {
            anyhow!(
                "Cannot open the camera {} ({error}); close other programs that use it, and allow \
                 camera access in the system's privacy settings.",
                webcam.name
            )
        };
        let connect = |request| {
            let request = RequestedFormat::with_formats(request, frame_formats());
            Camera::new(CameraIndex::Index(webcam.number), request).map_err(explain)
        };
        let mut probe = connect(RequestedFormatType::None)?;
        let mut formats = probe.compatible_camera_formats().unwrap_or_default();
        // On macOS nokhwa lists modes under the wrong encodings, and only YUYV comes as stated.
        if cfg!(target_os = "macos") {
            formats = [[1920, 1080], [1280, 720], [640, 480]]
                .map(mac_format)
                .into_iter()
                .chain(formats)
                .collect();
            formats
                .iter_mut()
                .for_each(|format| format.set_format(FrameFormat::YUYV));
        }
        formats.push(probe.camera_format());
        drop(probe);
        // A listed mode may be refused or changed; the best of what is left is then tried.
        let (mut tried, mut failure) = (Vec::new(), None);
        loop {
            let modes: Vec<Mode> = formats.iter().map(mode_of).collect();
            let best = best_mode(webcam, &modes, size);
            let format = formats[best.map_err(|error| failure.take().unwrap_or(error))?];
            match connect(RequestedFormatType::Closest(format)) {
                Ok(camera) if camera.camera_format() != format => {
                    formats.push(camera.camera_format())
                }
                Ok(mut camera) => match camera.open_stream() {
                    Ok(()) => return Ok(Box::new(Streaming(camera))),
                    Err(error) => failure = Some(explain(error)),
                },
                Err(error) => failure = Some(error),
            }
            tried.push(format);
            formats.retain(|format| !tried.contains(format));
        }
    }
}

fn mac_format([width, height]: [u32; 2]) -> CameraFormat {
    CameraFormat::new_from(width, height, FrameFormat::YUYV, 30)
}

/// macOS asks the user once, on behalf of the terminal, and sends no frames until they agree.
fn ask_permission() -> Result<()> {
    if nokhwa::nokhwa_check() {
        return Ok(());
    }
    let (answer, answered) = crossbeam_channel::bounded(1);
    nokhwa::nokhwa_initialize(move |granted| {
        answer.try_send(granted).ok();
    });
    if answered.recv_timeout(Duration::from_secs(50)) != Ok(true) {
        bail!(
            "macOS does not let this terminal use the camera; allow it in System Settings, \
             Privacy & Security, Camera."
        );
    }
    Ok(())
}

fn mode_of(format: &CameraFormat) -> Mode {
    Mode {
        size: [format.width(), format.height()],
        rate: f64::from(format.frame_rate()),
        encoding: match format.format() {
            FrameFormat::MJPEG => Encoding::Mjpeg,
            FrameFormat::YUYV => Encoding::Yuyv,
            FrameFormat::NV12 => Encoding::Planar,
            FrameFormat::GRAY => Encoding::Grey,
            FrameFormat::RAWRGB => Encoding::Rgb,
            FrameFormat::RAWBGR => Encoding::Bgr,
        },
    }
}

struct Streaming(Camera);

impl Device for Streaming {
    fn mode(&self) -> Mode {
        mode_of(&self.0.camera_format())
    }

    fn read(&mut self, into: &mut RawFrame) -> Result<bool> {
        let (name, mode) = (self.0.info().human_name(), self.mode());
        let bytes = self.0.frame_raw();
        let bytes = bytes
            .map_err(|error| anyhow!("The camera {name} failed: {error}; check its cable."))?;
        into.bytes.clear();
        into.bytes.extend_from_slice(&bytes);
        (into.encoding, into.size) = (mode.encoding, mode.size);
        Ok(into.infer_stride().is_some())
    }

    fn lacks_controls(&self) -> Option<&'static str> {
        Some(
            "Focus and exposure cannot be locked on this system; turn off autofocus, automatic \
             exposure and automatic framing in the camera's own settings program.",
        )
    }
}
