//! What reaches standard error: plain messages, or with `-v` or `RUST_LOG` the whole log.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::{Mutex, PoisonError};

use tracing::level_filters::LevelFilter;
use tracing::{Level, Metadata, warn};
use tracing_subscriber::filter::{Targets, filter_fn};
use tracing_subscriber::fmt::{self, time::uptime};
use tracing_subscriber::prelude::*;

const OURS: &str = env!("CARGO_CRATE_NAME");
const KEPT_LINES: usize = 5000;

static RECENT: Mutex<VecDeque<String>> = Mutex::new(VecDeque::new());

/// `verbosity` is how often `-v` was given.
pub fn start(verbosity: u8) {
    let variable = std::env::var("RUST_LOG")
        .ok()
        .filter(|text| !text.is_empty());
    let asked = variable.as_deref().map(str::parse::<Targets>).transpose();
    let logged = asked.as_ref().ok().cloned().flatten().unwrap_or_default();
    let logged = match verbosity {
        0 => logged,
        1 => logged.with_target(OURS, Level::DEBUG),
        _ => logged.with_target(OURS, Level::TRACE),
    };
    // A message for the user is never silenced, and never printed twice.
    let is_message = {
        let logged = logged.clone();
        move |event: &Metadata| {
            event.target().starts_with(OURS)
                && *event.level() <= Level::INFO
                && !logged.would_enable(event.target(), event.level())
        }
    };
    let layer = || fmt::layer().with_ansi(false).log_internal_errors(false);
    let log = || layer().with_timer(uptime()).with_thread_names(true);
    let messages = (layer().without_time().with_level(false).with_target(false))
        .with_writer(io::stderr)
        .with_filter(filter_fn(is_message).with_max_level_hint(LevelFilter::INFO));
    let kept = Targets::new().with_target(OURS, Level::DEBUG);
    let layers = vec![
        messages.boxed(),
        log().with_writer(io::stderr).with_filter(logged).boxed(),
        log().with_writer(|| Recent).with_filter(kept).boxed(),
    ];
    tracing::subscriber::set_global_default(tracing_subscriber::registry().with(layers)).ok();
    if let Err(error) = asked {
        warn!("RUST_LOG is ignored ({error}); write it like crowdtable::camera=debug.");
    }
}

/// The latest lines as `-v` would have printed them.
pub fn recent() -> String {
    let lines = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
    lines.iter().map(String::as_str).collect()
}

struct Recent;

impl Write for Recent {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let mut lines = RECENT.lock().unwrap_or_else(PoisonError::into_inner);
        if lines.len() == KEPT_LINES {
            lines.pop_front();
        }
        lines.push_back(String::from_utf8_lossy(line).into_owned());
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
