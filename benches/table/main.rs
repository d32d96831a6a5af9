//! The live table with a 1080p camera and projector and 30 models.
//!
//! This process plays the camera, and pipes MJPEG at 30 frames a second to a copy of itself that runs the table.
//! That copy opens a real window if there is a display. With the argument `day`, and perhaps a number of hours,
//! it runs a day's workshop instead.

mod day;
mod film;
mod forecast;
mod guests;
mod measure;
#[path = "../../tests/support/nowhere.rs"]
mod nowhere;

use std::io::Write;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};

#[derive(Clone, Copy)]
pub struct Case {
    walkers: usize,
    /// At 1:50, walkers have arms and feet.
    scale: f64,
    /// How many of the 30 models move all the time.
    moving: usize,
    all_layers: bool,
    guests: usize,
}

const USUAL: Case = Case {
    walkers: 1_000,
    scale: 100.0,
    moving: 4,
    all_layers: false,
    guests: 0,
};
const CASES: [Case; 6] = [
    USUAL,
    Case {
        guests: 20,
        ..USUAL
    },
    Case {
        moving: 30,
        ..USUAL
    },
    Case {
        moving: 0,
        all_layers: true,
        ..USUAL
    },
    Case {
        scale: 50.0,
        ..USUAL
    },
    Case {
        walkers: 10_000,
        scale: 200.0,
        ..USUAL
    },
];

fn main() -> Result<()> {
    if let Ok(case) = std::env::var("CROWDTABLE_BENCH_CASE") {
        return measure::run(CASES[case.parse::<usize>()?]);
    }
    if std::env::args().any(|argument| argument == "day") {
        let hours = std::env::args().find_map(|argument| argument.parse().ok());
        return day::run(hours.unwrap_or(day::HOURS));
    }
    println!(
        "walkers  scale  moving  layers  guests  camera/s  pictures/s  detect ms  draw ms (99 %)  tiny-skia ratio  delay ms (99 %)  clock  peak MB"
    );
    for (
        number,
        case @ Case {
            walkers,
            scale,
            moving,
            all_layers,
            guests,
        },
    ) in CASES.into_iter().enumerate()
    {
        let frames = film::frames(case)?;
        print!("{walkers:7}  {scale:5}  {moving:6}  {all_layers:>6}  {guests:6}  ");
        std::io::stdout().flush()?;
        let mut command = Command::new(std::env::current_exe()?);
        let mut table = command
            .env("CROWDTABLE_BENCH_CASE", number.to_string())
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
