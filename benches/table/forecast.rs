//! How long a forecast takes.

use std::time::Instant;

use anyhow::Result;
use crowdtable::internals::analysis::comparison::RunObserver;
use crowdtable::internals::review::{Question, refine};
use crowdtable::internals::scene::Preset;
use crowdtable::internals::table::demo::forecourt;

/// Brings the forecourt to about 500 walkers.
const CROWD_FACTOR: f64 = 2.4;

struct Patient;

impl RunObserver for Patient {}

pub fn measure() -> Result<()> {
    let scene = forecourt()?;
    let preset = Preset {
        crowd_factor: CROWD_FACTOR,
        ..scene.preset.clone()
    };
    let question = Question::new(&scene, &scene.layout, &preset, "headway");
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build()?;
    let began = Instant::now();
    let mut trial = question.trial(&scene)?;
    one_thread.install(|| refine(&mut trial, &mut Patient))?;
    println!(
        "The first run of a forecast with up to {:.0} walkers takes {:.2} s on one thread.",
        trial.outcomes[0].occupancy.most_people(),
        began.elapsed().as_secs_f64()
    );
    Ok(())
}
