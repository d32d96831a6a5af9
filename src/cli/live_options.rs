//! The options that `run` and `demo` share.

use std::net::IpAddr;
use std::path::{Path, PathBuf};

use tracing::{info, warn};

use super::values::positive;
use crate::crowd::Settings;
use crate::detection::Engine;
use crate::files::{Spare, refuse_overwriting};
use crate::page::local_network_address;
use crate::review::ReviewFolder;
use crate::table::{Lamp, Options};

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
    /// Keep no recording and no saved layouts [default: keep them in SCENE-reviews/, beside the scene]
    #[arg(long, conflicts_with = "review")]
    no_record: bool,
    /// Project a QR code by which phones on this network can watch, remark and vote [default: this computer's address on it]
    #[arg(long, value_name = "ADDRESS", require_equals = true)]
    share: Option<Option<IpAddr>>,
    /// Send the poses as TUIO 1.1, to a host and port such as localhost:3333
    #[arg(long, value_name = "ADDRESS")]
    tuio_out: Option<String>,
    /// Whose code finds the markers
    #[arg(long, value_enum, default_value_t)]
    detector: Engine,
    /// Light the whole table with the projector, so that markers can be read
    #[arg(long, value_enum, default_value_t)]
    lamp: Lamp,
    /// Open a second window with the camera's picture, the frame rates and warnings
    #[arg(long)]
    operator: bool,
    /// At the end, write the last frames, the calibration, the scene and the log into this folder, as the key D does
    #[arg(long, value_name = "FOLDER")]
    diagnosis: Option<PathBuf>,
    /// The walking model [default: the scene's]
    #[arg(long, value_name = "NAME")]
    model: Option<String>,
    /// Another number gives another crowd
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
}

impl LiveOptions {
    /// Gives `options` a folder beside the scene, unless it has one or is to have none, and says which it is.
    pub fn keep_review(&self, options: &mut Options, scene: &Path) {
        if options.review.is_none() && !self.no_record {
            // A scene in a read-only place must still run.
            options.review = ReviewFolder::beside(scene)
                .inspect_err(|error| warn!("{error}"))
                .ok();
        }
        if let Some(folder) = &options.review {
            info!(
                "This review is kept in {}. Press H for the keys.",
                folder.0.display()
            );
        }
    }

    /// `inputs` are the files that the command reads.
    pub fn options(&self, inputs: &[PathBuf]) -> anyhow::Result<Options> {
        if let Some(events) = &self.events {
            refuse_overwriting(events, Spare::Inputs(inputs))?;
        }
        Ok(Options {
            detector: self.detector,
            lamp: self.lamp,
            share: self
                .share
                .map(|given| given.map_or_else(local_network_address, Ok))
                .transpose()?,
            tuio_out: self.tuio_out.clone(),
            review: self.review.as_deref().map(ReviewFolder::open).transpose()?,
            crowd: Settings {
                seed: self.seed,
                model: self.model.clone(),
                ..Settings::default()
            },
            events: self.events.clone(),
            operator: self.operator,
            diagnosis: self.diagnosis.clone(),
            recent_log: Some(super::logging::recent),
            ..Options::default()
        })
    }
}
