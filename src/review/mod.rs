//! A design review: tokens, layers, the forecast, saved layouts and the recording.

mod alarm;
mod cards;
mod controls;
mod counting;
mod folder;
mod forecast;
mod forecaster;
mod layers;
mod recall;
mod recording;
mod replay;
mod scene_copy;
mod shelf;

pub use controls::{Review, Wishes};
pub use folder::ReviewFolder;
#[cfg(feature = "internals")]
pub use forecast::{Flaw, Forecast, Question, refine};
pub use recording::{Entry, Recorder};
pub use replay::Replay;
