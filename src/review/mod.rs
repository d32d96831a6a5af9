//! A design review with no window, camera or clock: [`Command`]s go in, and a [`View`] comes out.

mod alarm;
mod command;
mod counting;
mod folder;
mod forecast;
mod forecaster;
mod layers;
mod minutes;
mod notices;
mod probe;
mod readouts;
mod recall;
mod recording;
mod replay;
mod roles;
mod saved_layouts;
mod scene_copy;
mod session;
mod stacking;
mod state;
mod tokens;
mod view;

pub use command::{Command, Handover};
pub use folder::ReviewFolder;
pub use forecast::{Flaw, Forecast, Reading};
#[cfg(feature = "internals")]
pub use forecast::{Question, refine};
pub use layers::{Heat, Layer, LayerGrids, LayerTally};
pub use minutes::{Minutes, Remark, Vote};
pub use replay::Replay;
pub use scene_copy::{FILE_KEYS, write as write_scene_copy, write_arranged as write_layout};
pub use session::Session;
pub use state::Review;
pub use view::{Explained, Ghost, GhostKind, Measurement, Notice, Readout, Receipt, View};
