//! The page on which a review is prepared, and the one that its guests see. See docs/page.md.

mod assets;
mod document;
mod editor;
mod guard;
mod guests;
mod jobs;
mod rehearsal;
mod scenery;
mod server;
mod starting;
mod study;

pub use editor::Editor;
pub use guests::{Guests, local_network_address};
