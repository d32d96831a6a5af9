//! A window that shows pixels and reports keys and the mouse.

use anyhow::{Result, anyhow, ensure};
use crossbeam_channel::{Receiver, Sender, bounded};
use minifb::{InputCallback, Key, MouseButton, MouseMode, ScaleMode, WindowOptions};

use super::cursor::Cursor;
use super::system::{NO_WINDOW_MEND, Surface, WHEEL_NOTCH};
use super::{Monitor, monitors, projector_monitor};

pub struct Window {
    // Before `window`, which it draws on and must not outlive.
    surface: Surface,
    window: minifb::Window,
    pressed: Receiver<Key>,
    typed: Receiver<char>,
    /// A projector's picture keeps its size, since the calibration depends on it.
    fixed_size: Option<[usize; 2]>,
    shown_size: [usize; 2],
    /// Only a projector hides it.
    cursor: Option<Cursor>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Mouse {
    /// In pixels of the picture last shown. `None` outside the window, unless a button is down.
    pub at: Option<[f32; 2]>,
    pub left: bool,
    pub right: bool,
    /// Turned during the last frame, in about notches; away from the user is positive.
    pub wheel: f32,
}

impl Window {
    /// Fills the monitor with this number or name, or the likeliest: see [`projector_monitor`].
    pub fn projector(monitor: Option<&str>) -> Result<Self> {
        Self::filling(&projector_monitor(monitor)?)
    }

    pub fn filling(monitor: &Monitor) -> Result<Self> {
        let options = WindowOptions {
            borderless: true,
            title: false,
            none: true,
            ..WindowOptions::default()
        };
        let mut this = Self::open("crowdtable projector", monitor.size_in_units(), options)?;
        this.surface.fill(&mut this.window, monitor)?;
        this.fixed_size = Some(monitor.size);
        this.cursor.insert(Cursor::new()).update(&mut this.window);
        Ok(this)
    }

    /// An ordinary window that the user can move and resize. On macOS `size` is in points.
    pub fn titled(title: &str, size: [usize; 2]) -> Result<Self> {
        // This explains a missing display, and readies the system for windows.
        monitors()?;
        let options = WindowOptions {
            resize: true,
            ..WindowOptions::default()
        };
        Self::open(&title.replace('\0', ""), size, options)
    }

    fn open(title: &str, size: [usize; 2], options: WindowOptions) -> Result<Self> {
        let options = WindowOptions {
            scale_mode: ScaleMode::Stretch,
            ..options
        };
        let mut window = minifb::Window::new(title, size[0], size[1], options)
            .map_err(|error| anyhow!("Cannot open a window ({error:?}); {NO_WINDOW_MEND}."))?;
        window.set_target_fps(0);
        let ((sender, pressed), (characters, typed)) = (bounded(64), bounded(256));
        window.set_input_callback(Box::new(KeyListener {
            sender,
            characters,
            down: Vec::new(),
        }));
        window.update();
        Ok(Self {
            surface: Surface::new(&window)?,
            window,
            pressed,
            typed,
            fixed_size: None,
            shown_size: size,
            cursor: None,
        })
    }

    /// Width and height of the picture that [`Window::show`] takes. Changes only during `show`
    /// and `poll`, and never for a projector.
    pub fn size(&self) -> [usize; 2] {
        let (width, height) = self.window.get_size();
        self.fixed_size.unwrap_or([width.max(1), height.max(1)])
    }

    /// Shows 0RGB pixels, row by row, and takes in keys and the mouse. It does not wait for the
    /// screen's refresh, except on macOS.
    pub fn show(&mut self, pixels: &[u32]) -> Result<()> {
        let [width, height] = self.size();
        ensure!(
            pixels.len() == width * height,
            "A picture of {} pixels does not fit the {width} × {height} window.",
            pixels.len()
        );
        self.shown_size = [width, height];
        if let Some(cursor) = &mut self.cursor {
            cursor.update(&mut self.window);
        }
        let shown = self.surface.show(&mut self.window, pixels, [width, height]);
        shown.map_err(|error| anyhow!("Cannot draw in the window ({error:?}); start again."))
    }

    /// Takes in keys and the mouse when there is no new picture to show.
    pub fn poll(&mut self) {
        self.window.update();
    }

    /// False once the user has closed it.
    pub fn is_open(&self) -> bool {
        self.window.is_open()
    }

    /// The keys that went down since the last call, however briefly, without repeats.
    pub fn keys_pressed(&mut self) -> Vec<Key> {
        self.pressed.try_iter().collect()
    }

    /// Since the last call.
    pub fn typed(&mut self) -> String {
        self.typed.try_iter().collect()
    }

    /// Where the mouse is, while its arrow shows.
    pub fn pointer(&self) -> Option<[f32; 2]> {
        self.mouse()
            .at
            .filter(|_| self.cursor.as_ref().is_none_or(Cursor::is_pointing))
    }

    pub fn mouse(&self) -> Mouse {
        let [left, right] = [MouseButton::Left, MouseButton::Right]
            .map(|button| self.window.get_mouse_down(button));
        let mode = if left || right {
            MouseMode::Clamp
        } else {
            MouseMode::Discard
        };
        let (width, height) = self.window.get_size();
        let scale = |shown: usize, window: usize| shown as f32 / window.max(1) as f32;
        let at = self.window.get_unscaled_mouse_pos(mode).map(|(x, y)| {
            [
                x * scale(self.shown_size[0], width),
                y * scale(self.shown_size[1], height),
            ]
        });
        let wheel = self
            .window
            .get_scroll_wheel()
            .map_or(0.0, |(_, turned)| turned);
        Mouse {
            at,
            left,
            right,
            wheel: wheel / WHEEL_NOTCH,
        }
    }
}

/// minifb's own list misses a key that goes down and up within one frame.
struct KeyListener {
    sender: Sender<Key>,
    characters: Sender<char>,
    down: Vec<Key>,
}

impl InputCallback for KeyListener {
    fn add_char(&mut self, code: u32) {
        char::from_u32(code).map(|character| self.characters.try_send(character));
    }

    fn set_key_state(&mut self, key: Key, down: bool) {
        if !down {
            self.down.retain(|&held| held != key);
        } else if !self.down.contains(&key) {
            self.down.push(key);
            self.sender.try_send(key).ok();
        }
    }
}
