//! Finding by trial what a camera's automatics would not tell.

use anyhow::Result;

use super::locking::Watched;

/// Leaves the lens where the picture is sharpest.
pub fn focus(camera: &mut dyn Watched) -> Result<()> {
    const CONTROL: &str = "focus_absolute";
    const STEPS: i64 = 6;
    let Some(range) = camera.device().range(CONTROL) else {
        return Ok(());
    };
    let (mut near, mut far) = range.into_inner();
    let mut best = (f64::MIN, near);
    for _ in 0..2 {
        let step = ((far - near) / STEPS).max(1);
        for position in (near..=far).step_by(step as usize) {
            camera.device().set(CONTROL, position);
            let sharpness = camera.look()?.sharpness.unwrap_or(0.0);
            if sharpness > best.0 {
                best = (sharpness, position);
            }
        }
        (near, far) = (near.max(best.1 - step), far.min(best.1 + step));
    }
    camera.device().set(CONTROL, best.1);
    Ok(())
}

/// Reaches the brightness by time first, which adds no noise, and then by gain.
pub fn exposure(camera: &mut dyn Watched, brightness: f64) -> Result<()> {
    // In steps of 100 µs. Any longer would lower the frame rate.
    let one_frame = (10_000.0 / camera.device().mode().rate) as i64;
    for (control, most) in [
        ("exposure_time_absolute", one_frame),
        ("exposure", i64::MAX),
        ("gain", i64::MAX),
    ] {
        let Some(range) = camera.device().range(control) else {
            continue;
        };
        let (mut low, mut high) = (*range.start(), most.min(*range.end()));
        for _ in 0..7 {
            let middle = low.midpoint(high);
            camera.device().set(control, middle);
            match camera.look()?.brightness / brightness {
                ..0.95 => low = middle,
                1.05.. => high = middle,
                _ => return Ok(()),
            }
        }
    }
    Ok(())
}
