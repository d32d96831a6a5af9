//! Video files and network cameras, through OpenCV.

use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use opencv::core::{Mat, Vector};
use opencv::prelude::{
    MatTraitConst, MatTraitConstManual, VideoCaptureTrait, VideoCaptureTraitConst,
};
use opencv::videoio::{self, VideoCapture};

use super::feed::{Feed, Inlet};
use super::raw::Encoding;
use super::stills::Pace;

const PATIENCE_MS: i32 = 5000;
const RETRY: Duration = Duration::from_secs(1);

/// A file plays at its own rate, over and over. A network camera is called again when it fails.
pub fn open(source: &str) -> Result<Feed> {
    // OpenCV's own complaints say less than ours, and repeat any password.
    opencv::core::set_log_level(opencv::core::LogLevel::LOG_LEVEL_SILENT)?;
    let video = Video {
        source: source.to_owned(),
        name: without_password(source),
        is_live: source.contains("://") && !source.starts_with("file:"),
    };
    let (feed, inlet) = Feed::new(&video.name);
    let mut capture = video.connect()?;
    let mut picture = Mat::default();
    if pass_frame(&mut capture, &mut picture, &inlet).is_none() {
        bail!(video.failure());
    }
    std::thread::spawn(move || video.play(capture, &mut picture, &inlet));
    Ok(feed)
}

struct Video {
    source: String,
    name: String,
    is_live: bool,
}

impl Video {
    fn connect(&self) -> Result<VideoCapture> {
        let settings = Vector::from_slice(&[
            videoio::CAP_PROP_OPEN_TIMEOUT_MSEC,
            PATIENCE_MS,
            videoio::CAP_PROP_READ_TIMEOUT_MSEC,
            PATIENCE_MS,
        ]);
        let capture =
            VideoCapture::from_file_with_params(&self.source, videoio::CAP_FFMPEG, &settings);
        let opened = capture
            .ok()
            .filter(|capture| capture.is_opened().unwrap_or(false));
        opened.ok_or_else(|| anyhow!(self.failure()))
    }

    fn failure(&self) -> String {
        let name = &self.name;
        match self.is_live {
            true => format!(
                "No video comes from {name}; check that the camera is on and on this network, and \
                 that this is the address of its stream, not of its web page."
            ),
            false => format!(
                "{name} holds no video that OpenCV can read; convert it to MP4 with ffmpeg."
            ),
        }
    }

    fn play(&self, first: VideoCapture, picture: &mut Mat, inlet: &Inlet) {
        let stated = first.get(videoio::CAP_PROP_FPS).ok();
        let rate = stated
            .filter(|rate| (0.1..=240.0).contains(rate))
            .unwrap_or(30.0);
        // A live stream is read as fast as it comes, or it would fall behind.
        let mut pace = Pace::new(Duration::from_secs_f64(if self.is_live {
            0.0
        } else {
            1.0 / rate
        }));
        pace.wait();
        let mut capture = Some(first);
        let mut worked = true;
        while inlet.is_wanted() {
            pace.wait();
            let passed = capture
                .as_mut()
                .and_then(|capture| pass_frame(capture, picture, inlet));
            if passed.is_some() {
                inlet.set_trouble(None);
            } else {
                // Phones serve one viewer at a time, so hang up before calling again.
                drop(capture.take());
                if self.is_live || !worked {
                    inlet.set_trouble(Some(self.failure()));
                    std::thread::sleep(RETRY);
                }
                capture = self.connect().ok();
            }
            worked = passed.is_some();
        }
    }
}

fn pass_frame(capture: &mut VideoCapture, picture: &mut Mat, inlet: &Inlet) -> Option<()> {
    capture.read(picture).ok().filter(|&read| read)?;
    let mut frame = inlet.spare();
    frame.encoding = if picture.channels() == 1 {
        Encoding::Grey
    } else {
        Encoding::Bgr
    };
    frame.size = [picture.cols(), picture.rows()].map(|length| length as u32);
    frame.stride = picture.cols() as usize * frame.encoding.step();
    picture.data_bytes().ok()?.clone_into(&mut frame.bytes);
    inlet.deliver(frame);
    Some(())
}

/// The name is shown on the table and in messages.
fn without_password(source: &str) -> String {
    let Some((scheme, rest)) = source.split_once("://") else {
        return source.to_owned();
    };
    let rest = rest.split('?').next().unwrap_or(rest);
    let host_ends = rest.find('/').unwrap_or(rest.len());
    let host_begins = rest[..host_ends].rfind('@').map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[host_begins..])
}
