//! `crowdtable replay`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use image::codecs::gif::{GifEncoder, Repeat};
use image::{Delay, DynamicImage, Frame};
use indicatif::ProgressBar;
use tracing::{info, warn};

use super::endings::stop_on_interrupt;
use super::values::positive;
use crate::display::{Key, Window};
use crate::files::{AtomicFile, Spare, refuse_overwriting};
use crate::review::{Replay, ReviewFolder};
use crate::table::{Playback, Screen, WindowScreen};

const WINDOW: [u32; 2] = [1280, 720];
const ANIMATION: [u32; 2] = [960, 540];
const ANIMATION_FRAME_MS: u32 = 80;
/// An animation is sped up to last no longer, unless a speed is given.
const ANIMATION_S: f64 = 30.0;

/// Play a recorded review again, or export it as an animation
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  crowdtable replay site-reviews/001 --speed 4\n  crowdtable replay site-reviews/001 --output review.gif\n  crowdtable replay site-reviews/001 --json"
)]
pub struct Arguments {
    /// The review's folder
    review: PathBuf,
    /// Write an animated GIF instead of opening a window
    #[arg(long, value_name = "FILE.gif")]
    output: Option<PathBuf>,
    /// Simulated seconds to each second shown [default: 1, or what fits an animation into 30 s]
    #[arg(long, value_name = "N", value_parser = positive)]
    speed: Option<f64>,
    /// Show nothing; print the final counts, and whether the crowd was the recorded one
    #[arg(long, conflicts_with_all = ["output", "speed"])]
    json: bool,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let folder = ReviewFolder(arguments.review);
    let mut parts = folder.parts();
    // A power cut or a full disk can leave a part with nothing in it.
    parts.retain(|&part| {
        !folder
            .recording(part)
            .metadata()
            .is_ok_and(|file| file.len() == 0)
    });
    ensure!(
        !parts.is_empty(),
        "There is no recording in {}; {}.",
        folder.0.display(),
        folder.instead(|other| !other.parts().is_empty())
    );
    let lengths_s = parts.iter().map(|&part| Replay::length_s(&folder, part));
    let length_s = lengths_s.sum::<Result<f64>>()?;
    // One at a time, as each holds a whole simulation.
    let replays = parts.iter().map(|&part| Replay::open(&folder, part));
    match &arguments.output {
        Some(output) => export(replays, length_s, output, arguments.speed),
        None if arguments.json => summarise(replays),
        None => play(replays, arguments.speed.unwrap_or(1.0)),
    }
}

fn summarise(parts: impl Iterator<Item = Result<Replay>>) -> Result<()> {
    let mut rows = Vec::new();
    for replay in parts {
        let mut replay = replay?;
        while replay.step()? {}
        let mut row = serde_json::to_value(replay.review.simulation().counts())?;
        row["simulated_s"] = replay.review.simulation().time_s().into();
        row["same_crowd"] = replay.parted_s.is_none().into();
        rows.push(row);
    }
    Ok(writeln!(
        std::io::stdout(),
        "{}",
        serde_json::json!({"parts": rows})
    )?)
}

fn play(parts: impl Iterator<Item = Result<Replay>>, mut speed: f64) -> Result<()> {
    let mut screen = WindowScreen::new(Window::titled(
        "crowdtable replay (space pauses; left and right change the speed)",
        WINDOW.map(|pixels| pixels as usize),
    )?);
    stop_on_interrupt();
    for replay in parts {
        let mut playback = Playback::new(replay?, WINDOW);
        let (mut time_s, mut last, mut paused) = (0.0, Instant::now(), false);
        while let Some(picture) = playback.at(time_s)? {
            screen.show(picture)?;
            let Some(keys) = screen.keys() else {
                return Ok(());
            };
            for key in keys {
                match key {
                    Key::Space => paused = !paused,
                    Key::Right => speed = (speed * 2.0).min(64.0),
                    Key::Left => speed = (speed / 2.0).max(0.125),
                    _ => {}
                }
            }
            std::thread::sleep(Duration::from_millis(16).saturating_sub(last.elapsed()));
            let elapsed_s = std::mem::replace(&mut last, Instant::now())
                .elapsed()
                .as_secs_f64();
            time_s += if paused {
                0.0
            } else {
                speed * elapsed_s.min(0.1)
            };
        }
        warn_if_parted(&playback.replay);
    }
    Ok(())
}

fn export(
    parts: impl Iterator<Item = Result<Replay>>,
    length_s: f64,
    output: &Path,
    speed: Option<f64>,
) -> Result<()> {
    refuse_overwriting(output, Spare::OtherKinds(&["gif"]))?;
    let frame_s =
        speed.unwrap_or((length_s / ANIMATION_S).max(1.0)) * f64::from(ANIMATION_FRAME_MS) / 1000.0;
    let mut file = AtomicFile::create(output)?;
    let progress = ProgressBar::new((length_s / frame_s) as u64);
    let mut encoder = GifEncoder::new_with_speed(&mut file, 20);
    encoder.set_repeat(Repeat::Infinite)?;
    for replay in parts {
        let mut playback = Playback::new(replay?, ANIMATION);
        let mut time_s = 0.0;
        while let Some(picture) = playback.at(time_s)? {
            let frame = Frame::from_parts(
                DynamicImage::from(picture.to_image()).into_rgba8(),
                0,
                0,
                Delay::from_numer_denom_ms(ANIMATION_FRAME_MS, 1),
            );
            encoder
                .encode_frame(frame)
                .with_context(|| format!("Cannot write {}", output.display()))?;
            progress.inc(1);
            time_s += frame_s;
        }
        progress.suspend(|| warn_if_parted(&playback.replay));
    }
    drop(encoder);
    progress.finish_and_clear();
    file.commit()?;
    info!("Wrote {}.", output.display());
    Ok(())
}

fn warn_if_parted(replay: &Replay) {
    if let Some(time_s) = replay.parted_s {
        warn!(
            "From {time_s:.0} s on, the moves are the recorded ones but the walkers' paths are not; for the very same crowd, use the release and the kind of computer that recorded it."
        );
    }
}
