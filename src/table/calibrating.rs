//! Runs a calibration between a camera and a screen.

use std::time::{Duration, Instant};

use anyhow::{Result, bail};
use image::GrayImage;
use tracing::info;

use super::calibration_pictures::draw_check;
use super::{PromptPainter, Screen};
use crate::calibration::{Calibration, Rehearsal, Session, Setup, View, target};
use crate::camera::{Delivery, FrameSource, Lock};
use crate::render::Canvas;
use crate::threads::must_stop;

const WAIT: Duration = Duration::from_millis(50);
const MOST_SILENCE: Duration = Duration::from_secs(20);
const CHECK: Duration = Duration::from_secs(6);

/// Waits for a camera to start.
pub fn first_frame(source: &mut dyn FrameSource) -> Result<GrayImage> {
    let (start, mut frame) = (Instant::now(), GrayImage::default());
    while start.elapsed() < MOST_SILENCE && !must_stop() {
        match source.next(&mut frame, WAIT) {
            Delivery::Frame { .. } => return Ok(frame),
            Delivery::Nothing => {}
            Delivery::Ended => break,
        }
    }
    Err(no_pictures(source))
}

pub fn calibrate(
    source: &mut dyn FrameSource,
    screen: &mut dyn Screen,
    setup: Setup,
) -> Result<Calibration> {
    let (mut session, mut painter) = (Session::new(setup)?, PromptPainter::new(screen.size())?);
    let start = Instant::now();
    let mut last_frame = Instant::now();
    let mut frame = GrayImage::default();
    let (mut progress, mut remark) = (None, None);
    let mut has_begun = false;
    loop {
        screen.show(painter.draw(session.prompt()))?;
        session.note_shown(start.elapsed().as_secs_f64());
        if screen.keys().is_none() {
            bail!("The calibration was stopped before its end, so nothing was written.");
        }
        match source.next(&mut frame, WAIT) {
            Delivery::Frame { arrived } => last_frame = arrived,
            Delivery::Nothing if last_frame.elapsed() < MOST_SILENCE => continue,
            Delivery::Nothing => return Err(no_pictures(source)),
            Delivery::Ended => bail!(
                "The camera's stream ended before the calibration did; keep it running until the check picture shows."
            ),
        }
        if !std::mem::replace(&mut has_begun, true) {
            info!("Clear the table. Looking for the projected picture, for up to half a minute.");
        }
        if source.status().locking {
            continue;
        }
        if let Some(calibration) = session.see(
            &frame,
            last_frame.saturating_duration_since(start).as_secs_f64(),
        )? {
            return Ok(Calibration {
                controls: source.status().controls,
                webcam: source.status().identity,
                ..calibration
            });
        }
        if std::mem::replace(&mut remark, session.prompt().remark) != remark {
            remark.inspect(|remark| info!("{remark}"));
        }
        let now @ (done, wanted) = session.prompt().progress;
        if wanted > 0 && progress != Some(now) {
            // The table is in focus, and a raised sheet must not change that.
            if progress.replace(now).is_none() {
                source.lock(Lock::Focus);
            }
            info!("{done} of {wanted} views of the sheet; follow the instructions on the table.");
        }
    }
}

/// Shows the check picture for a few seconds.
pub fn show_check(
    source: &mut dyn FrameSource,
    screen: &mut dyn Screen,
    calibration: &Calibration,
    print_scale: f64,
) -> Result<()> {
    let mut detector = target::detector()?;
    let start = Instant::now();
    let mut frame = GrayImage::default();
    let mut canvas = Canvas::default();
    let mut sheet = View::default();
    while start.elapsed() < CHECK && screen.keys().is_some() {
        draw_check(&mut canvas, calibration, &sheet);
        screen.show(&canvas)?;
        match source.next(&mut frame, WAIT) {
            Delivery::Frame { .. } if calibration.prepare(&mut frame).is_ok() => {
                sheet = View::of_sheet(detector.detect(&frame), print_scale)
            }
            Delivery::Ended => break,
            _ => {}
        }
    }
    Ok(())
}

/// Shows the rehearsal's pictures until it has seen enough. False if the stream or the user ended it.
pub fn rehearse(
    source: &mut dyn FrameSource,
    screen: &mut dyn Screen,
    rehearsal: &mut Rehearsal,
) -> Result<bool> {
    let (mut painter, mut frame) = (PromptPainter::new(screen.size())?, GrayImage::default());
    // The exposure was locked for a dark table.
    screen.show(painter.draw(&Rehearsal::warm_up()))?;
    source.lock(Lock::Afresh);
    let (start, mut last_frame) = (Instant::now(), Instant::now());
    while let Some(prompt) = rehearsal.prompt() {
        let is_ready = !source.status().locking;
        screen.show(painter.draw(&if is_ready {
            prompt
        } else {
            Rehearsal::warm_up()
        }))?;
        if is_ready {
            rehearsal.note_shown(start.elapsed().as_secs_f64());
        }
        match source.next(&mut frame, WAIT) {
            _ if screen.keys().is_none() => return Ok(false),
            Delivery::Frame { arrived } => last_frame = arrived,
            Delivery::Nothing if last_frame.elapsed() < MOST_SILENCE => continue,
            _ => return Ok(false),
        }
        if is_ready {
            rehearsal.see(
                &frame,
                last_frame.saturating_duration_since(start).as_secs_f64(),
            );
        }
    }
    Ok(true)
}

fn no_pictures(source: &dyn FrameSource) -> anyhow::Error {
    let status = source.status();
    match status.warnings.first() {
        Some(warning) => anyhow::anyhow!("{warning}"),
        None => anyhow::anyhow!(
            "No picture came from {}; check it with `crowdtable doctor`, or choose another with --camera.",
            status.name
        ),
    }
}
