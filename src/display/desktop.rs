//! Monitors and windows on macOS and Windows.

use anyhow::{Result, ensure};
use display_info::DisplayInfo;

use super::Monitor;

/// What minifb reports for one notch of the wheel.
pub const WHEEL_NOTCH: f32 = if cfg!(windows) { 12.0 } else { 1.0 };

/// At least one.
pub fn monitors() -> Result<Vec<Monitor>> {
    use_physical_pixels();
    let found = DisplayInfo::all().unwrap_or_default();
    ensure!(
        !found.is_empty(),
        "There is no display to open a window on; run this from the computer's own desktop."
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

/// Windows stretches the windows of a program that has not said this before opening one.
fn use_physical_pixels() {
    #[cfg(windows)]
    {
        #[link(name = "user32")]
        unsafe extern "system" {
            safe fn SetProcessDpiAwarenessContext(context: isize) -> i32;
        }
        const PER_MONITOR_AWARE_V2: isize = -4;
        SetProcessDpiAwarenessContext(PER_MONITOR_AWARE_V2);
    }
}

/// Nothing is needed here beside minifb's own window.
pub struct Surface;

impl Surface {
    pub fn new(_: &minifb::Window) -> Result<Self> {
        Ok(Self)
    }

    pub fn fill(&mut self, window: &mut minifb::Window, monitor: &Monitor) -> Result<()> {
        // On Windows, moving a window leaves it on top only in this order.
        window.set_position(monitor.origin[0] as isize, monitor.origin[1] as isize);
        window.topmost(true);
        Ok(())
    }

    /// Leaves the pixels for minifb to show.
    pub fn show(&mut self, _: &mut minifb::Window, _: &[u32], _: [usize; 2]) -> bool {
        false
    }
}
