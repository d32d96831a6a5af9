//! A stream of JPEG frames, one after another, with anything or nothing between them.

use std::io::{ErrorKind, IsTerminal, Read};

use anyhow::{Result, bail};
use memchr::{memchr, memmem};

use super::feed::{Feed, Inlet};

const START: [u8; 3] = [0xFF, 0xD8, 0xFF];
/// A frame that runs on for longer has lost its end.
const MOST_FRAME_BYTES: usize = 64_000_000;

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
    let mut bytes_since_frame = 0;
    while inlet.is_wanted() {
        let length = match reader.read(&mut chunk) {
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Ok(0) | Err(_) => break,
            Ok(length) => length,
        };
        bytes_since_frame += length;
        splitter.push(&chunk[..length], |part| match part {
            Part::Broken => inlet.count_corrupt(),
            Part::Frame(jpeg) => {
                let mut frame = inlet.spare();
                frame.bytes.clear();
                frame.bytes.extend_from_slice(jpeg);
                inlet.deliver(frame);
                bytes_since_frame = 0;
            }
        });
        let advice = "The stream is not MJPEG; with ffmpeg, write it with `-f mjpeg`.";
        inlet.set_trouble((bytes_since_frame > 8_000_000).then(|| advice.to_owned()));
    }
    if splitter.is_inside_frame() {
        inlet.count_corrupt();
    }
}

#[derive(Debug, PartialEq)]
pub enum Part<'a> {
    Frame(&'a [u8]),
    /// A frame began and did not end.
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
                Outcome::Unfinished | Outcome::Broken => {
                    found(Part::Broken);
                    used += walk.trusted;
                }
            }
            self.walk = None;
        }
        self.pending.drain(..used);
    }

    pub fn is_inside_frame(&self) -> bool {
        self.walk.is_some()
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
}

impl Walk {
    fn new() -> Self {
        Self {
            at: 2,
            trusted: 2,
            has_scan: false,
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
                [0xFF, 0x00..=0xBF | 0xD0..=0xD9, ..] => return Outcome::Broken,
                [0xFF, marker, high, low, ..] => {
                    self.has_scan |= marker == 0xDA;
                    self.trusted = self.at + 2;
                    self.at += 2 + usize::from(u16::from_be_bytes([high, low]));
                }
                [0xFF, ..] => return Outcome::Unfinished,
                _ if self.has_scan => self.at += memchr(0xFF, rest).unwrap_or(rest.len()),
                // Some cameras pad their headers.
                [0, ..] => self.at += 1,
                _ => return Outcome::Broken,
            }
        }
    }
}
