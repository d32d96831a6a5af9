//! The virtual rig as a screen: the picture goes to its projector, and the window shows what its camera sees.

use std::time::Instant;

use anyhow::{Result, ensure};
use tiny_skia::Transform;

use super::feed::Lines;
use super::hands::{Hands, Pointer};
use crate::display::Key;
use crate::geometry::{Point, ProjectorPx};
use crate::render::{Canvas, Text, fitted, palette};
use crate::rig::Installation;
use crate::scene::Scene;
use crate::table::{Screen, WindowScreen};
use crate::threads::must_stop;

const HELP: &str = "Drag a model  ·  wheel or Q turns it  ·  right click adds or removes one  ·  B cuts a block, G gives it a role  ·  0 to 9 lay a token  ·  L layers  ·  S save  ·  E alarm  ·  H more keys  ·  Esc quit";
const DIGITS: [Key; 10] = [
    Key::Key1,
    Key::Key2,
    Key::Key3,
    Key::Key4,
    Key::Key5,
    Key::Key6,
    Key::Key7,
    Key::Key8,
    Key::Key9,
    Key::Key0,
];

pub struct DemoScreen<'a> {
    pub photograph: Canvas,
    installation: Installation,
    window: Option<WindowScreen>,
    hands: &'a mut Hands,
    lines: Lines,
    start: Instant,
    is_typing: bool,
}

impl<'a> DemoScreen<'a> {
    pub fn new(
        installation: Installation,
        window: Option<WindowScreen>,
        hands: &'a mut Hands,
        lines: Lines,
    ) -> Self {
        let photograph = Canvas::new(installation.camera.lens.size.map(|pixels| pixels as usize));
        Self {
            photograph,
            installation,
            window,
            hands,
            lines,
            start: Instant::now(),
            is_typing: false,
        }
    }

    fn mouse(&self) -> Pointer {
        let Some(window) = self.window.as_ref().map(|screen| &screen.window) else {
            return Pointer::default();
        };
        let (mouse, (corner, size)) = (window.mouse(), fitted(self.photograph.size, window.size()));
        let in_photograph = |at: [f32; 2]| {
            [0, 1].map(|axis| {
                (f64::from(at[axis]) - corner[axis] as f64) * self.photograph.size[axis] as f64
                    / size[axis] as f64
            })
        };
        let at = mouse.at.map(|at| {
            self.installation
                .camera
                .on_table(in_photograph(at).into(), 0.0)
        });
        Pointer {
            at,
            left: mouse.left,
            right: mouse.right,
            wheel: f64::from(mouse.wheel),
        }
    }
}

impl Screen for DemoScreen<'_> {
    fn size(&self) -> [u32; 2] {
        self.installation.projector.lens.size
    }

    fn show(&mut self, picture: &Canvas) -> Result<()> {
        self.lines.projected.put(picture.clone());
        if let Ok(photograph) = self.lines.photographs.try_recv() {
            self.photograph = photograph;
            show(&mut self.window, &mut self.photograph, HELP)?;
        } else if let Some(screen) = &mut self.window {
            screen.window.poll();
        }
        self.hands
            .update(self.mouse(), self.start.elapsed().as_secs_f64());
        self.lines.solids.put(self.hands.solids());
        Ok(())
    }

    fn keys(&mut self) -> Option<Vec<Key>> {
        let keys = self
            .window
            .as_mut()
            .map_or_else(|| (!must_stop()).then(Vec::new), Screen::keys)?;
        if self.is_typing {
            return Some(keys);
        }
        if keys.contains(&Key::Q) {
            self.hands.turn_square();
        }
        if keys.contains(&Key::B) {
            self.hands.cut_block().ok()?;
        }
        if !keys.is_empty() {
            self.hands.hand_over();
        }
        for number in keys
            .iter()
            .filter_map(|key| DIGITS.iter().position(|digit| digit == key))
        {
            self.hands.toggle_token(number);
        }
        Some(keys)
    }

    fn typed(&mut self, is_wanted: bool) -> String {
        self.is_typing = is_wanted;
        self.window
            .as_mut()
            .map_or_else(String::new, |window| window.typed(is_wanted))
    }

    fn restage(&mut self, scene: &Scene) -> Result<()> {
        self.hands.restage(scene, &self.installation)
    }

    fn pointer(&self) -> Option<Point<ProjectorPx>> {
        Some(self.installation.projector.pixel(self.mouse().at?, 0.0))
    }
}

/// For the time before the table runs.
pub fn show_with_caption(
    window: &mut Option<WindowScreen>,
    photograph: &mut Canvas,
    caption: &str,
) -> Result<()> {
    ensure!(
        !must_stop() && window.as_mut().is_none_or(|window| window.keys().is_some()),
        "The demo was stopped before it had started."
    );
    show(window, photograph, caption)
}

fn show(window: &mut Option<WindowScreen>, photograph: &mut Canvas, caption: &str) -> Result<()> {
    let Some(window) = window else { return Ok(()) };
    let [width, height] = photograph.size;
    let text = Text::plain(caption, 15.0, palette::TEXT).within(photograph.size[0] as f64 - 20.0);
    photograph.fill_box([0, height - 26], [width, 26], palette::BLACK);
    photograph.write(
        &text,
        Transform::from_translate(
            (width as f32 - text.width() as f32) / 2.0,
            height as f32 - 8.0,
        ),
    );
    window.show(photograph)
}
