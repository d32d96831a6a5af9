//! A source whose pictures another program can watch, in a file.

use std::io::Cursor;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::Result;
use image::{GrayImage, ImageFormat, imageops};

use super::{CameraStatus, Delivery, FrameSource, Lock, Tint};
use crate::files::write_atomically;
use crate::threads::Worker;

const EVERY: Duration = Duration::from_millis(300);
const WIDTH: u32 = 640;

pub struct Previewed {
    source: Box<dyn FrameSource>,
    writer: Worker<GrayImage>,
    due: Instant,
}

impl Previewed {
    pub fn in_file(source: Box<dyn FrameSource>, path: PathBuf) -> Result<Self> {
        let writer = Worker::start(
            "preview",
            move |pictures: crossbeam_channel::Receiver<GrayImage>| {
                while let Ok(first) = pictures.recv() {
                    let (picture, mut file) = (
                        pictures.try_iter().last().unwrap_or(first),
                        Cursor::new(Vec::new()),
                    );
                    imageops::thumbnail(
                        &picture,
                        WIDTH,
                        (WIDTH * picture.height() / picture.width().max(1)).max(1),
                    )
                    .write_to(&mut file, ImageFormat::Png)?;
                    write_atomically(&path, file.get_ref())?;
                }
                Ok(())
            },
        )?;
        Ok(Self {
            source,
            writer,
            due: Instant::now(),
        })
    }
}

impl FrameSource for Previewed {
    fn next(&mut self, into: &mut GrayImage, wait: Duration) -> Delivery {
        let delivery = self.source.next(into, wait);
        if matches!(delivery, Delivery::Frame { .. }) && Instant::now() >= self.due {
            self.writer.order(into.clone());
            self.due = Instant::now() + EVERY;
        }
        delivery
    }

    fn status(&self) -> CameraStatus {
        self.source.status()
    }

    fn tint(&self) -> Option<&Tint> {
        self.source.tint()
    }

    fn lock(&mut self, which: Lock) {
        self.source.lock(which);
    }
}
