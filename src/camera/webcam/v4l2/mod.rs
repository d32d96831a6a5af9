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

use super::device::{
    Device, Driver, Mode, NoBandwidth, USUAL_RATE, USUAL_SIZE, Wanted, Webcam, best_mode,
};
use crate::camera::raw::{Encoding, RawFrame};

/// Some cameras take two seconds over their first frame.
const PATIENCE: Duration = Duration::from_secs(4);

const ENCODINGS: [(&[u8; 4], Encoding); 14] = [
    (b"MJPG", Encoding::Mjpeg),
    (b"JPEG", Encoding::Mjpeg),
    (b"YUYV", Encoding::Yuyv),
    (b"UYVY", Encoding::Uyvy),
    (b"NV12", Encoding::Planar),
    (b"NV21", Encoding::Planar),
    (b"YU12", Encoding::Planar),
    (b"YV12", Encoding::Planar),
    (b"GREY", Encoding::Grey),
    (b"Y10 ", Encoding::DeepGrey(10)),
    (b"Y12 ", Encoding::DeepGrey(12)),
    (b"Y16 ", Encoding::DeepGrey(16)),
    (b"RGB3", Encoding::Rgb),
    (b"BGR3", Encoding::Bgr),
];

pub struct Video4Linux;

impl Driver for Video4Linux {
    fn list(&self) -> Result<Vec<Webcam>> {
        let (mut nodes, mut forbidden) = (Vec::new(), None);
        for node in std::fs::read_dir("/dev").into_iter().flatten().flatten() {
            let Some(number) = number_of(&node.path()) else {
                continue;
            };
            match v4l::Device::new(number as usize) {
                Ok(device) => nodes.extend(describe(&device, number)),
                Err(error) if error.kind() == ErrorKind::PermissionDenied => {
                    forbidden = Some(explain(&node.path().display().to_string(), &error));
                }
                Err(_) => {}
            }
        }
        let cameras = cameras_among(&nodes);
        match forbidden {
            Some(error) if cameras.is_empty() => Err(error),
            _ => Ok(cameras),
        }
    }

    fn open(
        &self,
        camera: &Webcam,
        Wanted { size, compressed }: Wanted,
    ) -> Result<Box<dyn Device>> {
        let explain = |error| explain(&camera.name, &error);
        let device = v4l::Device::new(camera.number as usize).map_err(explain)?;
        let (modes, requests): (Vec<_>, Vec<_>) = offers(&device, size.unwrap_or(USUAL_SIZE))
            .into_iter()
            .filter(|(mode, _)| !compressed || mode.encoding == Encoding::Mjpeg)
            .unzip();
        if compressed
            && modes
                .iter()
                .all(|mode: &Mode| size.is_some_and(|size| size != mode.size))
        {
            return Err(NoBandwidth(camera.name.clone()).into());
        }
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

/// One of the /dev/video files.
struct Node {
    camera: Webcam,
    /// `V4L2_CAP_` flags.
    capabilities: u32,
    /// Of what it captures.
    formats: Vec<FourCC>,
}

fn describe(device: &v4l::Device, number: u32) -> Option<Node> {
    let about = device.query_caps().ok()?;
    // `v4l` may drop the flags that it has no name for.
    // SAFETY: the structure holds only numbers, and is the one that this request fills in.
    let capabilities = unsafe {
        let mut raw: v4l::v4l_sys::v4l2_capability = std::mem::zeroed();
        v4l::v4l2::ioctl(
            device.handle().fd(),
            v4l::v4l2::vidioc::VIDIOC_QUERYCAP,
            (&raw mut raw).cast(),
        )
        .ok()?;
        raw.device_caps
    };
    Some(Node {
        camera: Webcam {
            number,
            name: about.card.trim().to_owned(),
            port: about.bus,
            infrared: false,
        },
        capabilities,
        formats: (device.enum_formats().ok()?.iter())
            .map(|format| format.fourcc)
            .collect(),
    })
}

/// Leaves out metadata and output nodes, and the stages of an image processor, which give no picture alone.
fn cameras_among(nodes: &[Node]) -> Vec<Webcam> {
    const IO_MC: u32 = 0x2000_0000;
    let has_colour = |node: &Node| {
        let mut encodings = node
            .formats
            .iter()
            .filter_map(|&format| encoding_of(format));
        encodings.any(|encoding| !matches!(encoding, Encoding::Grey | Encoding::DeepGrey(_)))
    };
    let capturing =
        || (nodes.iter()).filter(|node| !node.formats.is_empty() && node.capabilities & IO_MC == 0);
    let camera = |node: &Node| Webcam {
        infrared: !has_colour(node)
            && capturing().any(|other| other.camera.port == node.camera.port && has_colour(other)),
        ..node.camera.clone()
    };
    let mut cameras: Vec<Webcam> = capturing().map(camera).collect();
    cameras.sort_by_key(|camera| (camera.infrared, camera.number));
    cameras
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
        ErrorKind::StorageFull => NoBandwidth(name.to_owned()).into(),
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_nodes_with_a_picture_are_cameras_and_an_infrared_one_comes_last() {
        let node = |number, port: &str, capabilities, formats: &[&[u8; 4]]| Node {
            camera: Webcam {
                number,
                name: "Camera".to_owned(),
                port: port.to_owned(),
                infrared: false,
            },
            capabilities,
            formats: formats.iter().map(|code| FourCC::new(code)).collect(),
        };
        let cameras = cameras_among(&[
            node(0, "lid", 1, &[b"GREY"]),
            node(1, "lid", 0x0080_0000, &[]),
            node(2, "lid", 1, &[b"MJPG", b"YUYV"]),
            node(3, "processor", 0x2000_0001, &[b"YUYV"]),
            node(4, "usb", 1, &[b"GREY"]),
        ]);
        let listed = cameras
            .iter()
            .map(|camera| (camera.number, camera.infrared));
        assert_eq!(
            listed.collect::<Vec<_>>(),
            [(2, false), (4, false), (0, true)]
        );
    }
}
