//! Windows on the projector and the laptop. Open and use them on the main thread only, which
//! macOS insists on.

mod choice;
mod cursor;
#[cfg_attr(target_os = "linux", path = "x11/mod.rs")]
#[cfg_attr(not(target_os = "linux"), path = "desktop/mod.rs")]
mod system;
mod window;

#[cfg(feature = "internals")]
pub use choice::choose_monitor;
pub use choice::projector_monitor;
pub use minifb::Key;
pub use system::{monitors, scaling_fault};
pub use window::Window;

#[derive(Clone, Debug, PartialEq)]
pub struct Monitor {
    /// From 1, as the user gives it.
    pub number: usize,
    pub name: String,
    /// In physical pixels.
    pub size: [usize; 2],
    /// Its top left corner on the desktop, in the system's own units.
    pub origin: [i32; 2],
    /// Physical pixels to one of those units: 2 on a Retina screen, and 1 outside macOS.
    pub scale: f64,
    /// The laptop's own.
    pub built_in: bool,
    pub primary: bool,
}

impl Monitor {
    /// In the units in which the system sizes windows.
    pub fn size_in_units(&self) -> [usize; 2] {
        self.size
            .map(|pixels| (pixels as f64 / self.scale).round() as usize)
    }
}

impl std::fmt::Display for Monitor {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let [width, height] = self.size;
        write!(out, "{} ({}, {width} × {height})", self.number, self.name)
    }
}

/// Whether a window can be opened.
#[cfg(feature = "internals")]
pub fn has_display() -> bool {
    monitors().is_ok()
}
