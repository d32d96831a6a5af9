//! Where frames come from: webcams, pictures and streams, all as grey images, newest first.

mod checkup;
mod feed;
mod jpeg;
mod mjpeg;
mod picture;
mod preview;
mod quality;
mod raw;
mod stills;
mod tint;
#[cfg(feature = "opencv")]
mod video;
mod webcam;

use std::collections::BTreeMap;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use image::GrayImage;
#[cfg(feature = "opencv")]
use video::open as open_video;

pub use checkup::{Checkup, Finding};
pub use picture::{load_colour, load_grey, pictures_in};
pub use preview::Previewed;
pub use raw::luma;
pub use stills::timed_name;
pub use tint::{Tint, chroma};
pub use webcam::{Identity, webcams};
#[cfg(feature = "internals")]
pub use {
    jpeg::LumaDecoder,
    mjpeg::{Part, Splitter, from_reader},
    raw::{Encoding, RawFrame},
};

/// A camera, or anything that stands in for one.
pub trait FrameSource: Send {
    /// Waits at most `wait` for a frame that has not been seen yet, and decodes the newest.
    /// `into` takes the frame's size. It holds a whole frame only after [`Delivery::Frame`].
    fn next(&mut self, into: &mut GrayImage, wait: Duration) -> Delivery;

    fn status(&self) -> CameraStatus;

    /// The colour of the frame that was last delivered.
    fn tint(&self) -> Option<&Tint> {
        None
    }

    /// Freezes automatic controls where they have settled. Returns at once while frames keep
    /// coming; a few seconds later the status lists the controls, or warns of them.
    fn lock(&mut self, _which: Lock) {}
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delivery {
    Frame {
        /// When its last byte came.
        arrived: Instant,
    },
    Nothing,
    /// The stream is over. A webcam never ends: it is waited for.
    Ended,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lock {
    /// Focus and zoom, on which a calibration depends.
    Focus,
    /// Exposure and white balance too.
    All,
    /// The same, with the exposure found anew because the room's light has changed.
    Afresh,
}

/// Values by the names that `v4l2-ctl --list-ctrls` gives them.
pub type Controls = BTreeMap<String, i64>;

#[derive(Clone, Debug, Default)]
pub struct CameraStatus {
    pub name: String,
    /// `None` for anything but a webcam.
    pub identity: Option<Identity>,
    /// Why the frames that arrive now are refused, as a sentence.
    pub refusal: Option<String>,
    /// Frames a second that arrived lately, dropped ones included.
    pub rate: f64,
    /// Frames that could not be decoded.
    pub corrupt: u64,
    /// Frames overtaken by a newer one before anybody asked for them.
    pub dropped: u64,
    /// What is locked, as read back from the camera.
    pub controls: Controls,
    /// True from a call of [`FrameSource::lock`] until it is done. The picture may change meanwhile.
    pub locking: bool,
    /// Whole sentences about what is wrong now.
    pub warnings: Vec<String>,
}

/// What a webcam is asked for. Other sources deliver what they have.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Left out: as near to 1920 × 1080 as the camera delivers at a good rate.
    pub size: Option<[u32; 2]>,
    /// From an earlier [`CameraStatus::controls`], to be set again and kept.
    pub controls: Controls,
}

/// The camera that a command takes: the one given, else the one that was calibrated, else the first.
pub fn open_or_find(
    source: Option<&str>,
    calibrated: Option<&Identity>,
    options: &Options,
) -> Result<Box<dyn FrameSource>> {
    match (source, calibrated) {
        (None, Some(identity)) => open(&identity.find(&webcams()?)?.number.to_string(), options),
        _ => open(source.unwrap_or("0"), options),
    }
}

const VIDEO_ENDINGS: [&str; 9] = [
    "mp4", "mov", "avi", "mkv", "webm", "m4v", "mpg", "mjpg", "mjpeg",
];

/// Opens a webcam by number or name, a picture, a folder of pictures, or `-` for MJPEG on
/// standard input.
pub fn open(source: &str, options: &Options) -> Result<Box<dyn FrameSource>> {
    let path = Path::new(source);
    let is_video = has_ending(path, &VIDEO_ENDINGS);
    let is_number = source.parse::<u32>().is_ok();
    Ok(if source == "-" {
        Box::new(mjpeg::from_standard_input()?)
    } else if source.contains("://") || (is_video && path.is_file()) {
        Box::new(open_video(source)?)
    } else if !is_number && (path.is_file() || path.is_dir()) {
        Box::new(stills::open(path)?)
    } else if is_video || has_ending(path, &picture::ENDINGS) {
        bail!("There is no file {source}; check the path.")
    } else {
        Box::new(webcam::open(source, options)?)
    })
}

#[cfg(not(feature = "opencv"))]
fn open_video(_: &str) -> Result<feed::Feed> {
    bail!(
        "This build cannot read video files or network cameras; build it with \
         `--features opencv`, or pipe them in: `ffmpeg -re -i SOURCE -q:v 3 -f mjpeg - | \
         crowdtable ... --camera -`."
    )
}

fn has_ending(path: &Path, endings: &[&str]) -> bool {
    let ending = path.extension().unwrap_or_default();
    endings
        .iter()
        .any(|known| ending.eq_ignore_ascii_case(known))
}
