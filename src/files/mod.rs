//! The one place where users' files are read and written.

mod atomic;
mod drafts;
mod numbers;
mod overwriting;
mod paths;
mod text;
mod toml_file;
mod toml_mistakes;

pub use atomic::{AtomicFile, write_atomically};
pub use drafts::discard_drafts;
pub use numbers::rounded;
pub use overwriting::{Spare, refuse_overwriting};
pub use paths::{NamedFiles, beside, for_a_shell, next_numbered_folder};
pub use text::{error_on_line, read_text, xml_text};
pub use toml_file::{AnyCase, TomlSource};
pub use toml_mistakes::nearest_name;
