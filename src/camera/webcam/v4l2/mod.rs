//! Linux's cameras, through the library beneath nokhwa.
//!
//! nokhwa itself has no time-out, hides each frame's length, stride and error flag, and refuses
//! grey cameras and rates such as 29.97.

mod controls;

use std::io::ErrorKind;
use std::ops::RangeInclusive;
use std::time::Duration;

use anyhow::{Error, Result, anyhow};
use v4l::frameinterval::FrameIntervalEnum;
use v4l::framesize::FrameSizeEnum;
use v4l::io::traits::CaptureStream;
use v4l::prelude::MmapStream;
use v4l::video::{Capture, capture::Parameters};
use v4l::{Format, FourCC, Fraction};

use super::device::{Device, Driver, Mode, USUAL_RATE, USUAL_SIZE, Webcam, best_mode};
use crate::camera::raw::{Encoding, RawFrame};

/// Some cameras take two seconds over their first frame.
const PATIENCE: Duration = Duration::from_secs(4);

const ENCODINGS: [(&[u8; 4], Encoding); 11] = [
    (b"MJPG", Encoding::Mjpeg),
    (b"JPEG", Encoding::Mjpeg),
    (b"YUYV", Encoding::Yuyv),
    (b"UYVY", Encoding::Uyvy),
    (b"NV12", Encoding::Planar),
    (b"NV21", Encoding::Planar),
    (b"YU12", Encoding::Planar),
    (b"YV12", Encoding::Planar),
    (b"GREY", Encoding::Grey),
    (b"RGB3", Encoding::Rgb),
    (b"BGR3", Encoding::Bgr),
];

pub struct Video4Linux;

impl Driver for Video4Linux {
    fn list(&self) -> Result<Vec<Webcam>> {
        let (mut cameras, mut forbidden) = (Vec::new(), None);
        for node in std::fs::read_dir("/dev").into_iter().flatten().flatten() {
            let Some(number) = number_of(&node.path()) else {
                continue;
            };
            match v4l::Device::new(number as usize) {
                Ok(device) => cameras.extend(describe(&device, number)),
                Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                    forbidden = Some(explain(&node.path().display().to_string(), &error));
                }
                Err(_) => {}
            }
        }
        cameras.sort_by_key(|camera| camera.number);
        match forbidden {
            Some(error) if cameras.is_empty() => Err(error),
            _ => Ok(cameras),
        }
    }

    fn open(&self, camera: &Webcam, size: Option<[u32; 2]>) -> Result<Box<dyn Device>> {
        let explain = |error| explain(&camera.name, &error);
        let device = v4l::Device::new(camera.number as usize).map_err(explain)?;
        let (modes, requests): (Vec<_>, Vec<_>) = offers(&device, size.unwrap_or(USUAL_SIZE))
            .into_iter()
            .unzip();
        let best = best_mode(camera, &modes, size)?;
        let ([width, height], (fourcc, interval)) = (modes[best].size, requests[best]);
        let format = device
            .set_format(&Format::new(width, height, fourcc))
            .map_err(explain)?;
        // A camera with one rate may refuse to be told it.
        device.set_params(&Parameters::new(interval)).ok();
        // What the driver answers counts, not what it was asked.
        let granted = encoding_of(format.fourcc).map(|encoding| Mode {
            size: [format.width, format.height],
            rate: modes[best].rate,
            encoding,
        });
        best_mode(camera, granted.as_slice(), size)?;
        let mode = granted.unwrap_or(modes[best]);
        let mut stream =
            MmapStream::new(&device, v4l::buffer::Type::VideoCapture).map_err(explain)?;
        stream.set_timeout(PATIENCE);
        Ok(Box::new(Streaming {
            name: camera.name.clone(),
            stride: (format.stride as usize).max(format.width as usize * mode.encoding.step()),
            mode,
            stream,
            device,
        }))
    }
}

/// The N of /dev/videoN, through any link.
pub fn number_of(node: &std::path::Path) -> Option<u32> {
    let node = node.canonicalize().ok()?;
    node.to_str()?.strip_prefix("/dev/video")?.parse().ok()
}

/// `None` for the metadata and output nodes that drivers add beside a camera.
fn describe(device: &v4l::Device, number: u32) -> Option<Webcam> {
    let about = device.query_caps().ok()?;
    (!device.enum_formats().ok()?.is_empty()).then(|| Webcam {
        number,
        name: about.card.trim().to_owned(),
        port: about.bus,
    })
}

fn encoding_of(fourcc: FourCC) -> Option<Encoding> {
    let known = ENCODINGS.iter().find(|(code, _)| **code == fourcc.repr);
    known.map(|&(_, encoding)| encoding)
}

/// Each mode, and the words in which to ask for it.
fn offers(device: &v4l::Device, wanted: [u32; 2]) -> Vec<(Mode, (FourCC, Fraction))> {
    let mut offers = Vec::new();
    for format in device.enum_formats().unwrap_or_default() {
        let Some(encoding) = encoding_of(format.fourcc) else {
            continue;
        };
        for size in sizes(device, format.fourcc, wanted) {
            for interval in intervals(device, format.fourcc, size) {
                let rate = f64::from(interval.denominator) / f64::from(interval.numerator.max(1));
                offers.push((
                    Mode {
                        size,
                        rate,
                        encoding,
                    },
                    (format.fourcc, interval),
                ));
            }
        }
    }
    offers
}

fn sizes(device: &v4l::Device, fourcc: FourCC, [width, height]: [u32; 2]) -> Vec<[u32; 2]> {
    let Ok(sizes) = device.enum_framesizes(fourcc) else {
        return vec![[width, height]];
    };
    let nearest = |size| match size {
        FrameSizeEnum::Discrete(size) => [size.width, size.height],
        FrameSizeEnum::Stepwise(any) => [
            width.max(any.min_width).min(any.max_width),
            height.max(any.min_height).min(any.max_height),
        ],
    };
    sizes.into_iter().map(|offer| nearest(offer.size)).collect()
}

fn intervals(device: &v4l::Device, fourcc: FourCC, [width, height]: [u32; 2]) -> Vec<Fraction> {
    let usual = Fraction::new(1, USUAL_RATE as u32);
    let Ok(intervals) = device.enum_frameintervals(fourcc, width, height) else {
        return vec![usual];
    };
    let nearest = |interval| match interval {
        FrameIntervalEnum::Discrete(interval) => interval,
        FrameIntervalEnum::Stepwise(any)
            if f64::from(any.min.denominator) < USUAL_RATE * f64::from(any.min.numerator) =>
        {
            any.min
        }
        FrameIntervalEnum::Stepwise(_) => usual,
    };
    intervals
        .into_iter()
        .map(|offer| nearest(offer.interval))
        .collect()
}

fn explain(name: &str, error: &std::io::Error) -> Error {
    match error.kind() {
        ErrorKind::PermissionDenied => anyhow!(
            "You may not use the camera {name}; run `sudo usermod -aG video $USER` and log in again."
        ),
        ErrorKind::ResourceBusy => anyhow!("Another program is using the camera {name}; close it."),
        ErrorKind::StorageFull => anyhow!(
            "The USB port has no room for the picture of the camera {name}; give it a port of its own."
        ),
        ErrorKind::TimedOut => anyhow!("The camera {name} sends no frames; check its cable."),
        _ => anyhow!("The camera {name} failed: {error}; check its cable."),
    }
}

struct Streaming {
    name: String,
    mode: Mode,
    stride: usize,
    stream: MmapStream<'static>,
    device: v4l::Device,
}

impl Device for Streaming {
    fn mode(&self) -> Mode {
        self.mode
    }

    fn read(&mut self, into: &mut RawFrame) -> Result<bool> {
        let handle = self.device.handle();
        let mut stale = 0;
        loop {
            let (bytes, about) = self
                .stream
                .next()
                .map_err(|error| explain(&self.name, &error))?;
            // After a hold-up the driver's other three buffers may hold newer frames.
            if stale < 3 && handle.poll(libc::POLLIN, 0).is_ok_and(|ready| ready > 0) {
                stale += 1;
                continue;
            }
            into.bytes.clear();
            into.bytes
                .extend_from_slice(&bytes[..bytes.len().min(about.bytesused as usize)]);
            into.encoding = self.mode.encoding;
            into.size = self.mode.size;
            into.stride = self.stride;
            return Ok(!about.flags.contains(v4l::buffer::Flags::ERROR));
        }
    }

    fn get(&self, name: &str) -> Option<i64> {
        controls::get(&self.device, name)
    }

    fn range(&self, name: &str) -> Option<RangeInclusive<i64>> {
        controls::range(&self.device, name)
    }

    fn set(&mut self, name: &str, value: i64) {
        controls::set(&self.device, name, value);
    }
}
