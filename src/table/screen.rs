//! The seam between the table and whatever shows its picture.

use anyhow::Result;

use crate::display::{Key, Window};
use crate::geometry::{Point, ProjectorPx};
use crate::render::{Canvas, fitted, palette};
use crate::scene::Scene;
use crate::threads::must_stop;

pub trait Screen {
    /// The size of the pictures that it takes.
    fn size(&self) -> [u32; 2];

    fn show(&mut self, picture: &Canvas) -> Result<()>;

    /// The keys pressed since the last call; `None` once the user wants to stop.
    fn keys(&mut self) -> Option<Vec<Key>>;

    /// The text typed since the last call. While it `is_wanted`, keys should do nothing else.
    fn typed(&mut self, _is_wanted: bool) -> String {
        String::new()
    }

    /// Where the mouse points in the picture, if that means anything.
    fn pointer(&self) -> Option<Point<ProjectorPx>> {
        None
    }

    /// The scene file was saved again. A virtual table has its models to change.
    fn restage(&mut self, _scene: &Scene) -> Result<()> {
        Ok(())
    }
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
        Some(self.window.keys_pressed())
            .filter(|keys| self.window.is_open() && !keys.contains(&Key::Escape) && !must_stop())
    }

    fn typed(&mut self, _: bool) -> String {
        self.window.typed()
    }

    fn pointer(&self) -> Option<Point<ProjectorPx>> {
        Some(self.window.pointer()?.map(f64::from).into())
    }
}
