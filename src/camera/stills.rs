//! A picture, or a folder of them in a loop, played like a camera.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::feed::{Feed, Inlet};
use super::picture::{load_grey, pictures_in};
use super::raw::{Encoding, RawFrame};

const INTERVAL: Duration = Duration::from_nanos(1_000_000_000 / 30);

pub fn open(path: &Path) -> Result<Feed> {
    let paths = match path.is_dir() {
        true => pictures_in(path)?,
        false => vec![path.to_owned()],
    };
    // A source with no good picture is refused; one bad picture among others is a corrupt frame.
    let first = load(&paths[0]).or_else(|error| {
        let mut others = paths[1..].iter();
        others.find_map(|path| load(path).ok()).ok_or(error)
    })?;
    let (feed, inlet) = Feed::new(&path.display().to_string());
    std::thread::spawn(move || play(&paths, &first, &inlet));
    Ok(feed)
}

fn play(paths: &[PathBuf], first: &RawFrame, inlet: &Inlet) {
    let mut pace = Pace::new(INTERVAL);
    for (index, path) in paths
        .iter()
        .enumerate()
        .cycle()
        .take_while(|_| inlet.is_wanted())
    {
        let frame = match paths {
            [_] => Ok(first.clone()),
            _ => load_same_size(path, first.size),
        };
        for _ in 0..beats_between(path, paths.get(index + 1)).unwrap_or(1) {
            pace.wait();
            match &frame {
                Ok(frame) => inlet.deliver(frame.clone()),
                Err(error) => {
                    inlet.refuse(
                        "they are no pictures of the first one's size; take them out of the folder",
                    );
                    inlet.set_trouble(Some(error.to_string()));
                }
            }
        }
    }
}

/// The name for a picture that is to be played `time_s` after the first.
pub fn timed_name(time_s: f64) -> String {
    format!("at-{:06.0}ms.png", 1000.0 * time_s)
}

/// How many frames a picture with a timed name lasts.
fn beats_between(this: &Path, next: Option<&PathBuf>) -> Option<u32> {
    let ms = |path: &Path| {
        let stem = path.file_stem()?.to_str()?;
        stem.strip_prefix("at-")?
            .strip_suffix("ms")?
            .parse::<u32>()
            .ok()
    };
    let gap = Duration::from_millis(ms(next?)?.checked_sub(ms(this)?)?.into());
    Some((gap.div_duration_f64(INTERVAL).round() as u32).clamp(1, 90))
}

fn load_same_size(path: &Path, [width, height]: [u32; 2]) -> Result<RawFrame> {
    let frame = load(path)?;
    anyhow::ensure!(
        frame.size == [width, height],
        "{} is skipped, as it is not {width} × {height} like the first picture; take it out of the folder.",
        path.display()
    );
    Ok(frame)
}

fn load(path: &Path) -> Result<RawFrame> {
    let picture = load_grey(path)?;
    Ok(RawFrame {
        encoding: Encoding::Grey,
        size: picture.dimensions().into(),
        stride: picture.width() as usize,
        bytes: picture.into_raw(),
    })
}

/// A steady beat that does not hurry to catch up.
pub struct Pace {
    interval: Duration,
    due: Instant,
}

impl Pace {
    pub fn new(interval: Duration) -> Self {
        Self {
            interval,
            due: Instant::now(),
        }
    }

    pub fn wait(&mut self) {
        let now = Instant::now();
        std::thread::sleep(self.due.saturating_duration_since(now));
        self.due = self.due.max(now) + self.interval;
    }
}
