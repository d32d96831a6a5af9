//! The one place where users' files are read and written.

mod atomic;
mod numbers;
mod text;
mod toml_file;

pub use atomic::{AtomicFile, write_atomically};
pub use numbers::rounded;
pub use text::read_text;
pub use toml_file::{TomlSource, nearest_name};
