//! The virtual rig: a camera that photographs the projected picture and solid models through a lens.
//!
//! It hands out pictures and nothing else, so the real detector and calibration run without hardware.

mod camera;
mod exposure;
mod installation;
mod room;
mod solid;
mod surface;
mod tracer;
#[cfg(feature = "internals")]
mod trials;

pub use camera::{RigCamera, tint_of};
pub use installation::Installation;
pub use room::Room;
pub use solid::Solid;
#[cfg(feature = "internals")]
pub use surface::Surface;
#[cfg(feature = "internals")]
pub use trials::bumped;
