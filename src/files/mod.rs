//! The one place where users' files are read and written.

mod atomic;
mod text;
mod toml_file;

pub use atomic::{AtomicFile, write_atomically};
pub use text::read_text;
pub use toml_file::{TomlSource, nearest_name};
