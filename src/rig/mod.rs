//! The virtual rig: a camera that photographs the projected picture and solid models through a lens.
//!
//! It hands out pictures and nothing else, so the real detector and calibration run without hardware.

mod camera;
mod installation;
mod solid;
mod tracer;
#[cfg(feature = "internals")]
mod trials;

pub use camera::RigCamera;
pub use installation::Installation;
pub use solid::Solid;
#[cfg(feature = "internals")]
pub use trials::bumped;
