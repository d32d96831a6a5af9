//! The options that `run` and `demo` share.

use std::path::PathBuf;

use crate::crowd::Settings;
use crate::detection::Engine;
use crate::review::ReviewFolder;
use crate::table::Options;

#[derive(clap::Args)]
pub struct LiveOptions {
    /// Stop after this long
    #[arg(long, value_name = "S", value_parser = positive)]
    pub seconds: Option<f64>,
    /// Write one line of JSON with the models' poses for each camera frame
    #[arg(long, value_name = "FILE")]
    events: Option<PathBuf>,
    /// Keep the recording and the saved layouts in this folder, with any that are there already
    #[arg(long, value_name = "FOLDER")]
    pub review: Option<PathBuf>,
    /// Send the poses as TUIO 1.1, to a host and port such as localhost:3333
    #[arg(long, value_name = "ADDRESS")]
    tuio_out: Option<String>,
    /// Whose code finds the markers
    #[arg(long, value_enum, default_value_t)]
    detector: Engine,
    /// Open a second window with the camera's picture, the frame rates and warnings
    #[arg(long)]
    operator: bool,
    /// The walking model [default: the scene's]
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    /// Another number gives another crowd
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl LiveOptions {
    pub fn options(&self) -> anyhow::Result<Options> {
        Ok(Options {
            detector: self.detector,
            tuio_out: self.tuio_out.clone(),
            review: self.review.as_deref().map(ReviewFolder::open).transpose()?,
            crowd: Settings {
                seed: self.seed,
                model: self.model.clone(),
                ..Settings::default()
            },
            events: self.events.clone(),
            operator: self.operator,
            ..Options::default()
        })
    }
}

pub fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.is_finite() && *number > 0.0)
        .ok_or("give a number above 0")
}
