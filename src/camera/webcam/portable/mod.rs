//! The cameras of macOS and Windows, through nokhwa.
//!
//! Its controls are left alone: on Windows it cannot turn an automatic one off, and on macOS it
//! sets them by method names that do not exist, which would end the program.

mod native;

use anyhow::{Error, Result, anyhow, ensure};
use nokhwa::Camera;
use nokhwa::utils::{
    ApiBackend, CameraFormat, CameraIndex, FrameFormat, RequestedFormat, RequestedFormatType,
    frame_formats,
};

use super::device::{Device, Driver, Mode, Wanted, Webcam, best_mode};
use crate::camera::raw::{Encoding, RawFrame};
use crate::threads::catch_panic;

/// A busy camera refuses each of its hundreds of modes, and slowly.
const MOST_MODES_TRIED: usize = 8;
/// A camera's first frame or two may be damaged.
const TRIAL_FRAMES: usize = 3;

pub struct Nokhwa;

impl Driver for Nokhwa {
    fn list(&self) -> Result<Vec<Webcam>> {
        native::prepare_thread();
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
                    infrared: camera.human_name().contains("IR Camera"),
                })
            })
            .collect();
        cameras.sort_by_key(|camera| camera.number);
        Ok(cameras)
    }

    fn open(&self, webcam: &Webcam, Wanted { size, .. }: Wanted) -> Result<Box<dyn Device>> {
        native::prepare_thread();
        native::ask_permission()?;
        // Modes are listed only once one is set. On macOS nokhwa lists both ends of a range of
        // rates but can set only the upper one, so its first mode may not do.
        let probe = |request| guarded(|| connect(webcam, request).map(offers));
        let formats = probe(RequestedFormatType::AbsoluteHighestFrameRate)
            .or_else(|_| probe(RequestedFormatType::AbsoluteHighestResolution))
            .or_else(|_| probe(RequestedFormatType::None))
            .map_err(|error| cannot_open(webcam, &error))?;
        let start = |format| guarded(|| Streaming::start(webcam, format));
        Ok(Box::new(best_that_starts(webcam, formats, size, start)?))
    }
}

fn connect(webcam: &Webcam, request: RequestedFormatType) -> Result<Camera> {
    let request = RequestedFormat::with_formats(request, frame_formats());
    Ok(Camera::new(CameraIndex::Index(webcam.number), request)?)
}

/// On macOS a mode that the camera dislikes comes back from nokhwa as a panic.
fn guarded<T>(work: impl FnOnce() -> Result<T> + std::panic::UnwindSafe) -> Result<T> {
    catch_panic(work).unwrap_or_else(|| Err(anyhow!("its driver failed")))
}

fn cannot_open(webcam: &Webcam, reason: &Error) -> Error {
    anyhow!(
        "Cannot open the camera {} ({reason}); close other programs that use it, and allow \
         camera access in the system's privacy settings.",
        webcam.name
    )
}

fn offers(mut camera: Camera) -> Vec<CameraFormat> {
    let mut formats = Vec::new();
    // nokhwa's list of everything stops after two encodings on Windows, and is empty on macOS.
    for &listed_as in frame_formats() {
        // On macOS it lists the modes under every encoding but their own, and all come as YUYV.
        let encoding = match cfg!(target_os = "macos") {
            true => FrameFormat::YUYV,
            false => listed_as,
        };
        let sizes = camera.compatible_list_by_resolution(listed_as);
        for (size, rates) in sizes.unwrap_or_default() {
            let at_rate = |rate| CameraFormat::new(size, encoding, rate);
            formats.extend(rates.into_iter().map(at_rate));
        }
    }
    // Of a picture's two ways up the wide one comes first, and wins.
    formats.sort_by(|a, b| b.cmp(a));
    formats.dedup();
    formats
}

/// A listed mode may be refused; the best of what is left is then tried.
fn best_that_starts<T>(
    webcam: &Webcam,
    mut formats: Vec<CameraFormat>,
    size: Option<[u32; 2]>,
    mut start: impl FnMut(CameraFormat) -> Result<T>,
) -> Result<T> {
    let mut failures = Vec::new();
    while failures.len() < MOST_MODES_TRIED {
        let modes: Vec<Mode> = formats.iter().map(mode_of).collect();
        match best_mode(webcam, &modes, size).map(|best| start(formats.remove(best))) {
            Ok(Ok(started)) => return Ok(started),
            Ok(Err(failure)) => failures.push(failure),
            Err(no_mode) if failures.is_empty() => return Err(no_mode),
            Err(_) => break,
        }
    }
    Err(cannot_open(webcam, &failures[0]))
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

fn same_picture(a: CameraFormat, b: CameraFormat) -> bool {
    (a.resolution(), a.format()) == (b.resolution(), b.format())
}

/// On Windows nokhwa reads back the wrong half of the rate's fraction, which is always 1.
fn is_granted(asked: CameraFormat, read_back: CameraFormat) -> bool {
    same_picture(asked, read_back) && [asked.frame_rate(), 1].contains(&read_back.frame_rate())
}

struct Streaming {
    camera: Camera,
    mode: Mode,
}

impl Streaming {
    /// A mode counts once a frame fits it, as macOS may send another size than it states.
    fn start(webcam: &Webcam, format: CameraFormat) -> Result<Self> {
        let mut camera = connect(webcam, RequestedFormatType::Closest(format))?;
        let refused = format!("it refuses the mode {format}");
        ensure!(is_granted(format, camera.camera_format()), refused);
        camera.open_stream()?;
        // On macOS this sets the mode again, at its highest rate and perhaps in another encoding.
        ensure!(same_picture(format, camera.camera_format()), refused);
        let mode = mode_of(&format);
        let (mut streaming, mut frame) = (Self { camera, mode }, RawFrame::default());
        for _ in 0..TRIAL_FRAMES {
            if streaming.take(&mut frame)? {
                return Ok(streaming);
            }
        }
        Err(anyhow!("its frames do not fit the mode {format}"))
    }

    fn take(&mut self, into: &mut RawFrame) -> Result<bool> {
        self.camera.frame_raw()?[..].clone_into(&mut into.bytes);
        (into.encoding, into.size) = (self.mode.encoding, self.mode.size);
        Ok(into.infer_stride().is_some())
    }
}

impl Device for Streaming {
    fn mode(&self) -> Mode {
        self.mode
    }

    fn read(&mut self, into: &mut RawFrame) -> Result<bool> {
        self.take(into).map_err(|error| {
            let name = self.camera.info().human_name();
            anyhow!("The camera {name} failed: {error}; check its cable.")
        })
    }

    fn lacks_controls(&self) -> Option<&'static str> {
        Some(
            "Focus and exposure cannot be locked on this system; turn off autofocus, automatic \
             exposure and automatic framing in the camera's own settings program.",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mjpeg(height: u32, rate: u32) -> CameraFormat {
        CameraFormat::new_from(height * 16 / 9, height, FrameFormat::MJPEG, rate)
    }

    fn opened(start: impl FnMut(CameraFormat) -> Result<CameraFormat>) -> Result<CameraFormat> {
        let formats = [1080, 720].map(|height| [5, 10, 15, 20, 30].map(|rate| mjpeg(height, rate)));
        let webcam = Webcam {
            number: 0,
            name: "Desk camera".to_owned(),
            port: String::new(),
            infrared: false,
        };
        best_that_starts(&webcam, formats.concat(), None, start)
    }

    #[test]
    fn a_rate_that_is_read_back_as_one_does_not_slow_the_camera() {
        let only_720p_as_windows_tells_it = |asked| {
            ensure!(is_granted(asked, mjpeg(720, 1)), "refused");
            Ok(asked)
        };
        assert_eq!(
            opened(only_720p_as_windows_tells_it).unwrap(),
            mjpeg(720, 30)
        );
    }

    #[test]
    fn a_driver_that_panics_in_every_mode_is_given_up_in_one_sentence() {
        let mut tries = 0;
        let outcome = opened(|_| {
            tries += 1;
            guarded(|| panic!("an Objective-C exception"))
        });
        let message = outcome.unwrap_err().to_string();
        assert!(message.starts_with("Cannot open the camera Desk camera (its driver failed)"));
        assert_eq!(tries, MOST_MODES_TRIED);
    }
}
