//! Sakuma, Kuriyama and Kaneko's simulated annealing of the `memory` model's four values.

use anyhow::{Result, ensure};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_pcg::Pcg32;
use serde::Serialize;

use crate::crowd::{ScriptedRun, Settings, Tally, steps_in};
use crate::scene::Scene;

const MODEL: &str = "memory";
/// Times the cosine to the wanted direction. Equation 1 takes its absolute value, but the text wants the sign.
const PROGRESS_REWARD: f64 = 5.0;
const COLLISION_REWARD: f64 = -2000.0;
/// Each key, with the least and the most that are tried, and the paper's value.
pub const VALUES: [(&str, [f64; 2], f64); 4] = [
    ("near_m", [0.5, 5.0], 1.5),
    ("far_m", [0.5, 10.0], 3.2),
    ("look_ahead_s", [0.5, 10.0], 5.0),
    ("refresh_s", [0.1, 5.0], 1.5),
];
/// At the start and at the end, as shares of the first trial's reward for progress.
const TEMPERATURES: [f64; 2] = [0.05, 0.001];
/// The deviation of a move's logarithm, at the start and at the end.
const MOVES: [f64; 2] = [0.7, 0.15];

/// One run of the scene.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Trial {
    /// In the order of [`VALUES`].
    #[serde(skip)]
    pub values: [f64; 4],
    pub reward: f64,
    pub collisions: u64,
}

pub struct Annealed {
    pub best: Trial,
    /// The middle of every range.
    pub start: Trial,
    pub papers: Trial,
}

#[derive(Clone, Copy)]
pub struct Schedule {
    pub seconds: f64,
    pub rounds: u32,
    pub seed: u64,
}

/// Every trial has the same crowd. `progress` gets the best so far after each round.
pub fn anneal(
    scene: &Scene,
    schedule: Schedule,
    mut progress: impl FnMut(&Trial),
) -> Result<Annealed> {
    let mut random = Pcg32::seed_from_u64(schedule.seed);
    let start = run(
        scene,
        schedule,
        VALUES.map(|(_, [least, most], _)| (least + most) / 2.0),
    )?;
    let for_progress = start.reward - COLLISION_REWARD * start.collisions as f64;
    ensure!(
        for_progress > 0.0,
        "In {}, nobody gets anywhere in {} s; give a scene with a crowd, or more --seconds.",
        scene.source,
        schedule.seconds
    );
    let (mut current, mut best) = (start, start);
    for round in 0..schedule.rounds {
        let done = f64::from(round) / f64::from(schedule.rounds);
        let cooled = |[first, last]: [f64; 2]| first * (last / first).powf(done);
        let trial = run(
            scene,
            schedule,
            moved(current.values, cooled(MOVES), &mut random),
        )?;
        let gain = (trial.reward - current.reward) / for_progress;
        if random.random::<f64>() < (gain / cooled(TEMPERATURES)).exp() {
            current = trial;
        }
        if trial.reward > best.reward {
            best = trial;
        }
        progress(&best);
    }
    Ok(Annealed {
        best,
        start,
        papers: run(scene, schedule, VALUES.map(|(.., papers)| papers))?,
    })
}

/// Changes one value. All are rounded as they will be printed, and the far space holds the near one.
fn moved(mut values: [f64; 4], deviation: f64, random: &mut Pcg32) -> [f64; 4] {
    let which = random.random_range(0..VALUES.len() as u32) as usize;
    let (_, [least, most], _) = VALUES[which];
    let factor = (deviation * random.sample::<f64, _>(StandardNormal)).exp();
    values[which] = ((values[which] * factor * 100.0).round() / 100.0).clamp(least, most);
    values[1] = values[1].max(values[0]);
    values
}

fn run(scene: &Scene, schedule: Schedule, values: [f64; 4]) -> Result<Trial> {
    let mut scene = scene.clone();
    let parameters = scene
        .walking
        .parameters
        .entry(MODEL.to_owned())
        .or_default();
    for ((key, ..), value) in VALUES.into_iter().zip(values) {
        parameters.set(key, value);
    }
    let settings = Settings {
        seed: schedule.seed,
        model: Some(MODEL.to_owned()),
        ..Settings::default()
    };
    let mut run = ScriptedRun::new(&scene, settings)?;
    let mut after_arrival = 0;
    for _ in 0..steps_in(schedule.seconds) {
        run.step();
        // Those who are there go on earning, or it would pay to dawdle.
        after_arrival += run.simulation.counts().arrived;
    }
    let Tally {
        progress,
        collisions,
        ..
    } = run.simulation.tally();
    Ok(Trial {
        values,
        reward: PROGRESS_REWARD * (progress + after_arrival as f64)
            + COLLISION_REWARD * collisions as f64,
        collisions,
    })
}
