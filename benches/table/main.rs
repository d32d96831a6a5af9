//! The live table with a 1080p camera and projector and 30 models.
//!
//! This process plays the camera, and pipes MJPEG at 30 frames a second to a copy of itself that runs the table.
//! That copy opens a real window if there is a display. With the argument `day`, it runs a day's workshop instead.

mod day;
mod film;
mod forecast;
mod measure;

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

/// Walkers, how many of the 30 models move all the time, and whether all the layers are on.
const CASES: [(usize, usize, bool); 4] = [
    (1_000, 4, false),
    (1_000, 30, false),
    (1_000, 0, true),
    (10_000, 4, false),
];

fn main() -> Result<()> {
    if let Ok(case) = std::env::var("CROWDTABLE_BENCH_CASE") {
        let (walkers, _, all_layers) = CASES[case.parse::<usize>()?];
        return measure::run(walkers, all_layers);
    }
    if std::env::args().any(|argument| argument == "day") {
        return day::run();
    }
    println!(
        "walkers  moving  layers  camera/s  pictures/s  detect ms  draw ms (99 %)  tiny-skia ratio  delay ms (99 %)  clock  peak MB"
    );
    for (case, (walkers, moving, all_layers)) in CASES.into_iter().enumerate() {
        let frames = film::frames(walkers, moving)?;
        print!("{walkers:7}  {moving:6}  {all_layers:>6}  ");
        std::io::stdout().flush()?;
        let mut command = Command::new(std::env::current_exe()?);
        let mut table = command
            .env("CROWDTABLE_BENCH_CASE", case.to_string())
            .stdin(Stdio::piped())
            .spawn()?;
        let (mut pipe, start) = (table.stdin.take().context("no pipe")?, Instant::now());
        for (index, frame) in (1..).zip(frames.iter().chain(frames.iter().rev()).cycle()) {
            std::thread::sleep((Duration::from_secs(index) / 30).saturating_sub(start.elapsed()));
            if pipe.write_all(frame).is_err() {
                break;
            }
        }
        anyhow::ensure!(table.wait()?.success(), "the table failed");
    }
    forecast::measure()
}
