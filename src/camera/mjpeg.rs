//! A stream of JPEG frames, one after another, with anything or nothing between them.

use std::io::{ErrorKind, IsTerminal, Read};

use anyhow::{Result, bail};
use image::GrayImage;
use memchr::{memchr, memmem};

use super::feed::{Feed, Inlet};
use super::jpeg::LumaDecoder;

const START: [u8; 3] = [0xFF, 0xD8, 0xFF];
/// A frame that runs on for longer has lost its end.
const MOST_FRAME_BYTES: usize = 64_000_000;
/// Between the segments of one header. More are the rest of another frame.
const MOST_STRAY_BYTES: usize = 1024;
pub const CUT_SHORT: &str = "they are cut short, or lost data on the way; use a shorter cable and no hub, or a smaller picture";
const NOT_MJPEG: &str = "The stream is not MJPEG; with ffmpeg, write it with `-f mjpeg`.";

pub fn from_standard_input() -> Result<Feed> {
    if std::io::stdin().is_terminal() {
        bail!(
            "`--camera -` reads MJPEG from standard input, but nothing is piped in; try \
             `ffmpeg -re -i FILM -q:v 3 -f mjpeg - | crowdtable ... --camera -`."
        );
    }
    // A pipe that holds a whole frame saves a dozen thread switches on each.
    #[cfg(target_os = "linux")]
    // SAFETY: the call takes plain numbers, and fails harmlessly on anything but a pipe.
    unsafe {
        libc::fcntl(libc::STDIN_FILENO, libc::F_SETPIPE_SZ, 1 << 20);
    }
    Ok(from_reader("standard input", std::io::stdin()))
}

pub fn from_reader(name: &str, reader: impl Read + Send + 'static) -> Feed {
    let (feed, inlet) = Feed::new(name);
    std::thread::spawn(move || pump(reader, &inlet));
    feed
}

fn pump(mut reader: impl Read, inlet: &Inlet) {
    let mut splitter = Splitter::default();
    let mut chunk = vec![0; 1 << 20];
    let mut sorter = Sorter {
        inlet,
        omits_ends: false,
        bytes_since_part: 0,
        has_parts: false,
    };
    while inlet.is_wanted() {
        let length = match reader.read(&mut chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => break,
            Ok(length) => length,
        };
        sorter.bytes_since_part += length;
        splitter.push(&chunk[..length], |part| sorter.take(part));
        inlet.set_trouble((sorter.bytes_since_part > 8_000_000).then(|| NOT_MJPEG.to_owned()));
    }
    splitter.finish(|part| sorter.take(part));
    if !sorter.has_parts && sorter.bytes_since_part > 0 {
        inlet.set_trouble(Some(NOT_MJPEG.to_owned()));
    }
}

/// Passes frames on, and counts what is none.
struct Sorter<'a> {
    inlet: &'a Inlet,
    /// Whether this camera has been seen to send whole frames with no end marker.
    omits_ends: bool,
    bytes_since_part: usize,
    has_parts: bool,
}

impl Sorter<'_> {
    fn take(&mut self, part: Part) {
        // Otherwise a frame that was cut short could overtake a good one.
        let is_whole = |jpeg| {
            LumaDecoder::default()
                .decode(jpeg, &mut GrayImage::default())
                .is_some()
        };
        let jpeg = match part {
            Part::Unended(jpeg) if self.omits_ends || is_whole(jpeg) => jpeg,
            Part::Frame(jpeg) => jpeg,
            _ => return self.inlet.refuse(CUT_SHORT),
        };
        self.omits_ends = matches!(part, Part::Unended(_));
        (self.bytes_since_part, self.has_parts) = (0, true);
        let mut frame = self.inlet.spare();
        jpeg.clone_into(&mut frame.bytes);
        self.inlet.deliver(frame);
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part<'a> {
    Frame(&'a [u8]),
    /// It has no end marker, so only decoding can tell whether it is whole.
    Unended(&'a [u8]),
    /// A frame began and did not come to its picture.
    Broken,
}

/// Cuts a stream into frames by following their structure, so that a thumbnail inside one is
/// not mistaken for a frame, and each is known to be whole the moment its last byte comes.
#[derive(Default)]
pub struct Splitter {
    pending: Vec<u8>,
    /// `Some` while `pending` begins with a frame.
    walk: Option<Walk>,
}

impl Splitter {
    pub fn push(&mut self, bytes: &[u8], mut found: impl FnMut(Part)) {
        self.pending.extend_from_slice(bytes);
        let mut used = 0;
        loop {
            let rest = &self.pending[used..];
            let Some(walk) = &mut self.walk else {
                let Some(start) = memmem::find(rest, &START) else {
                    used += rest.len().saturating_sub(START.len() - 1);
                    break;
                };
                used += start;
                self.walk = Some(Walk::new());
                continue;
            };
            match walk.resume(rest) {
                Outcome::Unfinished if rest.len() <= MOST_FRAME_BYTES => break,
                Outcome::Whole => {
                    found(Part::Frame(&rest[..walk.at]));
                    used += walk.at;
                }
                Outcome::Broken if walk.has_scan && rest[walk.at..].starts_with(&START[..2]) => {
                    found(Part::Unended(&rest[..walk.at]));
                    used += walk.at;
                }
                Outcome::Unfinished | Outcome::Broken => {
                    found(Part::Broken);
                    used += walk.trusted;
                }
            }
            self.walk = None;
        }
        self.pending.drain(..used);
    }

    /// At the end of the stream.
    pub fn finish(self, found: impl FnOnce(Part)) {
        match self.walk {
            Some(walk) if walk.has_scan => found(Part::Unended(&self.pending)),
            Some(_) => found(Part::Broken),
            None => {}
        }
    }
}

/// Whether a JPEG reaches its end marker.
pub fn is_whole_jpeg(jpeg: &[u8]) -> bool {
    Walk::new().resume(jpeg) == Outcome::Whole
}

#[derive(PartialEq)]
enum Outcome {
    Whole,
    Broken,
    Unfinished,
}

/// Progress through one frame's markers.
struct Walk {
    at: usize,
    /// The next frame cannot begin before here, though it may inside the last segment skipped.
    trusted: usize,
    has_scan: bool,
    strays: usize,
}

impl Walk {
    fn new() -> Self {
        Self {
            at: 2,
            trusted: 2,
            has_scan: false,
            strays: 0,
        }
    }

    fn resume(&mut self, frame: &[u8]) -> Outcome {
        loop {
            let Some(rest) = frame.get(self.at..) else {
                return Outcome::Unfinished;
            };
            match *rest {
                [] | [0xFF] => return Outcome::Unfinished,
                [0xFF, 0xFF, ..] => self.at += 1,
                [0xFF, 0x00 | 0xD0..=0xD7, ..] if self.has_scan => self.at += 2,
                [0xFF, 0xD9, ..] if self.has_scan => {
                    self.at += 2;
                    return Outcome::Whole;
                }
                [0xFF, 0x00 | 0x01 | 0xD0..=0xD7, ..] if !self.has_scan => self.at += 2,
                [0xFF, 0x00..=0xBF | 0xD0..=0xD9, ..] => return Outcome::Broken,
                [0xFF, marker, high, low, ..] => {
                    self.has_scan |= marker == 0xDA;
                    self.trusted = self.at + 2;
                    self.at += 2 + usize::from(u16::from_be_bytes([high, low]));
                }
                [0xFF, ..] => return Outcome::Unfinished,
                _ if self.has_scan => self.at += memchr(0xFF, rest).unwrap_or(rest.len()),
                // Some cameras pad their headers, or leave stray bytes in them.
                [0, ..] => self.at += 1,
                _ if self.strays < MOST_STRAY_BYTES => {
                    (self.at, self.strays) = (self.at + 1, self.strays + 1)
                }
                _ => return Outcome::Broken,
            }
        }
    }
}
