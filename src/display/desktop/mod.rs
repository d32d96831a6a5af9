//! Monitors and windows on macOS and Windows.

mod native;

use anyhow::{Result, ensure};
use display_info::DisplayInfo;

use super::Monitor;

/// What minifb reports for one notch of the wheel.
pub const WHEEL_NOTCH: f32 = if cfg!(windows) { 12.0 } else { 1.0 };
pub const NO_WINDOW_MEND: &str = "run this from the computer's own desktop";

/// At least one.
pub fn monitors() -> Result<Vec<Monitor>> {
    native::use_physical_pixels();
    let found = DisplayInfo::all().unwrap_or_default();
    ensure!(
        !found.is_empty(),
        "There is no display to open a window on; {NO_WINDOW_MEND}."
    );
    let describe = |(number, found): (usize, DisplayInfo)| {
        // macOS measures in points, Windows in pixels.
        let scale = if cfg!(target_os = "macos") {
            f64::from(found.scale_factor)
        } else {
            1.0
        };
        Monitor {
            number,
            name: found.friendly_name,
            size: [found.width, found.height]
                .map(|units| (f64::from(units) * scale).round() as usize),
            origin: [found.x, found.y],
            scale,
            built_in: found.is_builtin,
            primary: found.is_primary,
        }
    };
    Ok((1..).zip(found).map(describe).collect())
}

/// Windows are drawn in physical pixels here, whatever the desktop's scale.
pub fn scaling_fault(_: &Monitor) -> Option<String> {
    None
}

#[derive(Default)]
pub struct Surface {
    /// On Windows minifb keeps a pointer to the last picture, and paints from it at any later poll.
    last_picture: Vec<u32>,
}

impl Surface {
    pub fn new(_: &minifb::Window) -> Result<Self> {
        native::use_fine_timers();
        Ok(Self::default())
    }

    pub fn fill(&mut self, window: &mut minifb::Window, monitor: &Monitor) -> Result<()> {
        window.set_position(monitor.origin[0] as isize, monitor.origin[1] as isize);
        native::keep_on_top(window);
        native::keep_awake();
        Ok(())
    }

    pub fn show(
        &mut self,
        window: &mut minifb::Window,
        pixels: &[u32],
        [width, height]: [usize; 2],
    ) -> minifb::Result<()> {
        let pixels = if cfg!(windows) {
            pixels.clone_into(&mut self.last_picture);
            &self.last_picture
        } else {
            pixels
        };
        native::tidily(|| window.update_with_buffer(pixels, width, height))
    }
}
