//! How long a forecast takes.

use std::time::Instant;

use anyhow::{Context, Result};
use crowdtable::internals::crowd::{Controls, Settings, Simulation};
use crowdtable::internals::review::forecast;
use crowdtable::internals::scene::Layout;
use crowdtable::internals::table::demo::forecourt;

/// Brings the forecourt to about 500 walkers.
const CROWD_FACTOR: f64 = 2.4;

pub fn measure() -> Result<()> {
    let scene = forecourt()?;
    let start = Simulation::new(&scene, Settings::default())?;
    let layout = Layout::initial(&scene);
    let controls = Controls {
        crowd_factor: CROWD_FACTOR,
        ..Controls::default()
    };
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let began = Instant::now();
    let answer = one_thread
        .install(move || forecast(&scene, &start, &layout, &controls, || true))
        .context("no forecast")?;
    let walkers = answer.arrivals_per_minute / 60.0 * answer.travel_s.context("nobody arrived")?;
    println!(
        "A forecast of {walkers:.0} walkers takes {:.2} s on one thread.",
        began.elapsed().as_secs_f64()
    );
    Ok(())
}
