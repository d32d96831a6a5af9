//! Each walking model's speed, and the papers' experiments at full length.
//!
//! Name the parts to run: `cargo bench --features internals --bench models -- speed street`.

#[path = "../../tests/models/experiments.rs"]
mod experiments;

use std::path::Path;
use std::time::Instant;

use crowdtable::internals::analysis::Statistic;
use crowdtable::internals::crowd::model_names;
use crowdtable::internals::geometry::median;
use crowdtable::internals::scene::Scene;
use experiments::*;

const PARTS: [(&str, fn()); 5] = [
    ("speed", speed),
    ("subgoal", subgoal),
    ("street", streets),
    ("platform", platforms),
    ("memory", memory),
];
const STREET_SEEDS: u64 = 30;

fn main() {
    let asked: Vec<_> = std::env::args()
        .skip(1)
        .filter(|word| !word.starts_with('-'))
        .collect();
    rayon::ThreadPoolBuilder::new()
        .num_threads(1)
        .use_current_thread()
        .build_global()
        .unwrap();
    for (name, part) in PARTS {
        if asked.is_empty() || asked.iter().any(|word| word == name) {
            println!("\n{name}");
            part();
        }
    }
}

/// 1,000 people, a third of them in pairs, who meet head-on among pillars at 0.8 a square metre.
fn hall(model: &str) -> Scene {
    let area = |kind: &str, [left, low, right, high]: [i32; 4], keys: &str| {
        let corners = [[left, low], [right, low], [right, high], [left, high]];
        format!("[[{kind}]]\noutline = {corners:?}\n{keys}\n")
    };
    let crowd =
        |to: &str| format!("count = 500\nto = '{to}'\npopulation = {{ adults = 2, pairs = 1 }}");
    let mut text = format!(
        "format = 1\nfloor = [[0, 0], [80, 0], [80, 30], [0, 30]]\n[walking]\nmodel = '{model}'\n"
    ) + "[[population]]\nname = 'pairs'\ngroup = 2\n"
        + &area("goal", [0, 0, 1, 30], "name = 'west'")
        + &area("goal", [79, 0, 80, 30], "name = 'east'")
        + &area("crowd", [19, 0, 40, 30], &crowd("east"))
        + &area("crowd", [40, 0, 61, 30], &crowd("west"));
    for pillar in 0..28 {
        let (x, y) = (10 + 10 * (pillar % 7), 4 + 7 * (pillar / 7));
        text += &area("obstacle", [x, y, x + 1, y + 1], "");
    }
    Scene::parse(&text, Path::new("hall")).unwrap()
}

/// Times real time on one core. The median of the simulated seconds is proof against other work.
fn times_real_time(scene: &Scene, seconds: f64) -> f64 {
    let (mut laps_s, mut lap) = (Vec::new(), Instant::now());
    run(scene, 1, seconds, |simulation| {
        if simulation.time_s().fract() == 0.0 {
            laps_s.push(
                std::mem::replace(&mut lap, Instant::now())
                    .elapsed()
                    .as_secs_f64(),
            );
        }
    });
    median(laps_s).unwrap().recip()
}

fn speed() {
    let speeds: Vec<_> = model_names()
        .map(|model| times_real_time(&hall(model), 20.0))
        .collect();
    for (model, speed) in model_names().zip(&speeds) {
        let cost = speeds[0] / speed;
        println!("{model:14}{speed:6.1} times real time, {cost:4.1} times the default's cost");
    }
}

fn subgoal() {
    let pairs = STRENGTHS.len() * RANGES_M.len();
    for name in ["subgoal-wall", "subgoal-bend"] {
        for subgoals in [false, true] {
            let arrivals = subgoal_arrivals(name, subgoals);
            println!(
                "{name}, subgoals {subgoals}: {} of {pairs} arrive: {arrivals:?}",
                arrivals.len()
            );
        }
    }
    for keep_berth in [true, false] {
        println!(
            "keep_berth {keep_berth}: passes {:.2} m outside the wall's end",
            subgoal_berth_m(keep_berth)
        );
    }
}

fn spread(values: impl Iterator<Item = f64>) -> String {
    let Statistic {
        mean, deviation, ..
    } = Statistic::of(values);
    format!("{mean:.2} ± {deviation:.2}")
}

fn streets() {
    for view in [true, false] {
        for parameters in ["helbing", "street", "individual"] {
            let runs: Vec<_> = (1..=STREET_SEEDS)
                .map(|seed| street(parameters, view, seed))
                .collect();
            println!(
                "{parameters:12}view {view:7}median arrival {} s, lanes {} and {}",
                spread(runs.iter().map(|run| run.median_arrival_s)),
                spread(runs.iter().map(|run| run.lanes[0] as f64)),
                spread(runs.iter().map(|run| run.lanes[1] as f64)),
            );
        }
    }
}

fn platforms() {
    let groups: Vec<_> = (1..=10).flat_map(platform).collect();
    let count = |holds: fn(&Passage) -> bool| groups.iter().filter(|group| holds(group)).count();
    let middle = |of: fn(&Passage) -> f64| median(groups.iter().map(of)).unwrap();
    println!("of {} groups:", groups.len());
    println!(
        "{} squeeze below 1.5 m; median narrowest {:.2} m",
        count(|group| group.narrowest_m < 1.5),
        middle(|group| group.narrowest_m)
    );
    println!(
        "{} split; median {} times",
        count(|group| group.splits > 0),
        middle(|group| group.splits as f64)
    );
    println!(
        "{} end within 0.3 m of their shape; median {:.2} m at worst and {:.2} m at the end",
        count(|group| group.at_end_m < 0.3),
        middle(|group| group.worst_m),
        middle(|group| group.at_end_m)
    );
}

fn memory() {
    for density in [0.25_f64, 0.5, 1.0, 1.5, 2.0, 2.5, 3.0, 4.0] {
        let speed = loop_speed(density, 20.0..180.0);
        let weidmann = 1.34 * (1.0 - (-1.913 * (density.recip() - 1.0 / 5.4)).exp());
        println!(
            "{density:4} a m²: {speed:.2} m/s, flow {:.2}, Weidmann's {:.2}",
            density * speed,
            density * weidmann
        );
    }
    for memory in [true, false] {
        let Corner {
            reaction_m,
            slowest,
        } = corner(memory);
        println!(
            "memory {memory}: at the corner they react {reaction_m:.1} m apart and slow to {slowest:.2} m/s"
        );
        for density in [0.5, 1.0, 2.0] {
            let predictions = loop_tally(density, memory, 10.0).predictions / 10;
            let speed = times_real_time(&with(loop_scene(density), "memory", memory), 10.0);
            println!(
                "  {density} a m²: {predictions} predictions and {:.1} ms a second",
                1000.0 / speed
            );
        }
    }
}
