//! On the projector, the mouse's arrow shows only while somebody points with it.

use std::time::{Duration, Instant};

use minifb::MouseMode;

const SHOWN: Duration = Duration::from_secs(4);
/// Until then it is the new window that moves under the mouse.
const SETTLING: Duration = Duration::from_secs(2);

pub struct Cursor {
    opened: Instant,
    at: Option<(f32, f32)>,
    moved: Option<Instant>,
    hidden: bool,
}

impl Cursor {
    pub fn new() -> Self {
        Self {
            opened: Instant::now(),
            at: None,
            moved: None,
            hidden: false,
        }
    }

    pub fn is_pointing(&self) -> bool {
        self.moved.is_some_and(|moved| moved.elapsed() < SHOWN)
    }

    pub fn update(&mut self, window: &mut minifb::Window) {
        let at = window.get_mouse_pos(MouseMode::Discard);
        if std::mem::replace(&mut self.at, at) != at && self.opened.elapsed() > SETTLING {
            self.moved = Some(Instant::now());
        }
        // macOS and Windows hide it for the whole program, and count how often they were asked to.
        let hide = !self.is_pointing() && (at.is_some() || cfg!(target_os = "linux"));
        if std::mem::replace(&mut self.hidden, hide) != hide {
            window.set_cursor_visibility(!hide);
        }
    }
}
