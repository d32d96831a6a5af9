//! The threads and their channels: where the camera's half meets the crowd's.

mod alignment;
mod backdrop_thread;
mod calibrating;
mod calibration_pictures;
mod camera_thread;
pub mod demo;
mod diagnosis;
mod disguise_watch;
mod events;
mod exposure_watch;
mod findings;
mod keys;
mod live;
mod loader_thread;
mod measuring;
mod meters;
mod operator;
mod pacing;
mod playback;
mod pose_source;
mod publishing;
mod review_thread;
mod running_scene;
mod scene_watch;
mod screen;
mod sharing;
mod step_clock;
mod tuio;
mod uncalibrated;

#[cfg(feature = "internals")]
pub use alignment::Alignment;
pub use calibrating::{calibrate, first_frame, rehearse, show_check};
pub use calibration_pictures::PromptPainter;
pub use events::pieces_in;
pub use keys::KEYS;
pub use live::{Lamp, Options, Table};
#[cfg(feature = "internals")]
pub use measuring::Measuring;
pub use meters::Meters;
pub use playback::Playback;
pub use pose_source::PoseSource;
pub use screen::{Screen, WindowScreen};
#[cfg(feature = "internals")]
pub use tuio::TuioModels;
pub use uncalibrated::{picture_as_table, screen_as_table};
