//! The three threads and their channels: where the camera's half meets the crowd's.

mod alignment;
mod calibrating;
mod calibration_pictures;
pub mod demo;
mod events;
mod eye;
mod live;
mod meters;
mod notices;
mod operator;
mod pacing;
mod playback;
mod publishing;
mod scene_watch;
mod screen;
mod showing;
mod simulating;
mod step_clock;
mod tuio;
mod uncalibrated;
mod watching;

#[cfg(feature = "internals")]
pub use alignment::Alignment;
pub use calibrating::{calibrate, first_frame, show_check};
pub use calibration_pictures::PromptPainter;
pub use events::pieces_in;
pub use eye::Eye;
pub use live::{Options, Table};
pub use meters::Meters;
pub use notices::KEYS;
pub use playback::Playback;
pub use screen::{Screen, WindowScreen};
pub use uncalibrated::{picture_as_table, screen_as_table};
