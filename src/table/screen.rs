//! The seam between the table and whatever shows its picture.

use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;

use crate::display::{Key, Window};
use crate::geometry::{Point, ProjectorPx};
use crate::render::{Canvas, fitted, palette};

pub trait Screen {
    /// The size of the pictures that it takes.
    fn size(&self) -> [u32; 2];

    fn show(&mut self, picture: &Canvas) -> Result<()>;

    /// The keys pressed since the last call; `None` once the user wants to stop.
    fn keys(&mut self) -> Option<Vec<Key>>;

    /// Where the mouse points in the picture, if that means anything.
    fn pointer(&self) -> Option<Point<ProjectorPx>> {
        None
    }
}

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Makes Ctrl-C end the program as closing the window does. A second one ends it at once.
pub fn stop_on_interrupt() -> Result<()> {
    Ok(ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) {
            std::process::exit(1);
        }
    })?)
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub struct WindowScreen {
    pub window: Window,
    size: [u32; 2],
    /// For when the user has resized the window.
    resized: Canvas,
}

impl WindowScreen {
    pub fn new(window: Window) -> Self {
        Self {
            size: window.size().map(|pixels| pixels as u32),
            window,
            resized: Canvas::default(),
        }
    }
}

impl Screen for WindowScreen {
    fn size(&self) -> [u32; 2] {
        self.size
    }

    fn show(&mut self, picture: &Canvas) -> Result<()> {
        let room = self.window.size();
        if picture.size == room {
            return self.window.show(&picture.pixels);
        }
        let (corner, size) = fitted(picture.size, room);
        self.resized.clear(room, palette::BLACK);
        self.resized.stretch(corner, size, picture.size, |x, y| {
            picture.pixels[y * picture.size[0] + x]
        });
        self.window.show(&self.resized.pixels)
    }

    fn keys(&mut self) -> Option<Vec<Key>> {
        Some(self.window.keys_pressed()).filter(|keys| {
            self.window.is_open() && !keys.contains(&Key::Escape) && !is_interrupted()
        })
    }
}
