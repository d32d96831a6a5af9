//! The crowd's speed and memory: `cargo bench --features internals --bench crowd`.

mod hall;
mod orca;

use std::time::{Duration, Instant};

use anyhow::Result;
use crowdtable::internals::crowd::{Routing, STEP_S, Settings, Simulation};
use crowdtable::internals::geometry::{Point, Polygon};
use crowdtable::internals::scene::Scene;

/// The best of several runs is the one that other programs disturbed least.
const RUNS: usize = 3;

fn main() -> Result<()> {
    let ours = beside_orca()?;
    ten_times_the_people(ours)?;
    ten_levels()?;
    routes_after_a_move()?;
    a_detailed_plan()
}

fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .build()?
        .install(work)
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

/// Person-seconds a second over ten simulated seconds, routes included.
fn rate(scene: &Scene, threads: usize) -> Result<f64> {
    on_threads(threads, || {
        let mut best = 0.0_f64;
        for _ in 0..RUNS {
            let mut simulation = Simulation::new(scene, Settings::default())?;
            let people = simulation.counts().walking as f64;
            let ((), seconds) = timed(|| (0..200).for_each(|_| simulation.step()));
            best = best.max(people * 200.0 * STEP_S / seconds);
        }
        Ok(best)
    })
}

fn beside_orca() -> Result<f64> {
    let scene = hall::with_fixed_blocks(1)?;
    let ours = rate(&scene, 1)?;
    let mut peer = orca::Crowd::new(
        &scene,
        &Simulation::new(&scene, Settings::default())?.snapshot(),
    );
    let step_s = (0..20)
        .map(|_| timed(|| peer.step()).1)
        .fold(f64::MAX, f64::min);
    let theirs = 10_000.0 * STEP_S / step_s;
    println!("10,000 people, one thread: {ours:.0} person-seconds a second");
    println!(
        "  dodgy_2d (ORCA, no routes): {theirs:.0}; ours is {:.1} times that",
        ours / theirs
    );
    Ok(ours)
}

fn ten_times_the_people(rate_at_10_000: f64) -> Result<()> {
    let scene = hall::with_fixed_blocks(10)?;
    let (one, two) = (rate(&scene, 1)?, rate(&scene, 2)?);
    println!(
        "100,000 people: each costs {:.2} times as much as at 10,000",
        rate_at_10_000 / one
    );
    println!("  on two threads: {:.1} times real time", two / 100_000.0);
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    if let Some(peak) = status.lines().find_map(|line| line.strip_prefix("VmHWM:")) {
        println!("  peak memory: {}", peak.trim());
    }
    Ok(())
}

/// Storeys of 40 by 24 m with 500 people each, who all make for two stairs to the street.
fn ten_levels() -> Result<()> {
    let tower = |storeys: u32| {
        let mut text =
            "format = 1\n[[goal]]\nname = 'street'\noutline = [[0, 0], [1, 0], [1, 24], [0, 24]]\n"
                .to_owned();
        for storey in 0..storeys {
            text += &format!(
                "[[level]]\nname = '{storey}'\nelevation_m = {}\nfloor = [[0, 0], [40, 0], [40, 24], [0, 24]]
                [[crowd]]\nlevel = '{storey}'\noutline = [[14, 0], [40, 0], [40, 24], [14, 24]]\ncount = 500\n",
                3 * storey
            );
            for y in [3, 17].into_iter().filter(|_| storey > 0) {
                text += &format!(
                    "[[stair]]\nname = '{storey} at {y}'\nfoot = [8, {y}]\nlandings = [[4.5, {y}], [4.5, {0}]]\nhead = [8, {0}]
                    width_m = 2\nlevels = ['{1}', '{storey}']\n",
                    y + 2,
                    storey - 1
                );
            }
        }
        Scene::parse(&text, "tower.toml".as_ref())
    };
    let (one, ten) = (rate(&tower(1)?, 1)?, rate(&tower(10)?, 1)?);
    println!(
        "Ten levels cost {:.1} times as much as one",
        10.0 * one / ten
    );
    Ok(())
}

/// Steps every 2 ms, far more often than a table does, so as to see when the routes come.
fn routes_after_a_move() -> Result<()> {
    let scene = hall::with_pieces(1000)?;
    let mut simulation = Simulation::new(
        &scene,
        Settings {
            routing: Routing::Background,
            ..Settings::default()
        },
    )?;
    let mut layout = scene.layout.clone();
    let (mut waits, mut steps, mut layouts) = (Vec::new(), Vec::new(), Vec::new());
    for turn in 0..60 {
        (0..turn % 20).for_each(|_| simulation.step());
        layout.pieces[turn % 30].pose.angle += 0.3;
        let start = Instant::now();
        layouts.push(timed(|| simulation.set_layout(&layout)).1);
        while !simulation.routes_fit_layout() {
            steps.push(timed(|| simulation.step()).1);
            std::thread::sleep(Duration::from_millis(2));
        }
        waits.push(start.elapsed().as_secs_f64());
    }
    println!("A move on 100 x 60 m, 4 goals, 30 models, 1,000 people:");
    report("new routes", waits);
    report("a step meanwhile", steps);
    report("set_layout", layouts);
    Ok(())
}

fn a_detailed_plan() -> Result<()> {
    let mut scene = hall::with_pieces(10_000)?;
    let centres =
        (0..1000).map(|k| Point::new(f64::from(k % 40) * 2.4 + 3.0, f64::from(k / 40) * 2.3 + 2.5));
    scene
        .obstacles
        .extend(centres.map(|centre| Polygon::circle(centre, 0.3, 50).into()));
    let settings = Settings {
        routing: Routing::Background,
        ..Settings::default()
    };
    let (simulation, load_s) = timed(|| Simulation::new(&scene, settings));
    let mut simulation = simulation?;
    println!(
        "50,000 wall segments, 10,000 people: ready in {:.0} ms",
        1e3 * load_s
    );
    on_threads(1, || {
        report(
            "a step",
            (0..100).map(|_| timed(|| simulation.step()).1).collect(),
        );
        report(
            "a snapshot",
            (0..100)
                .map(|_| timed(|| simulation.snapshot()).1)
                .collect(),
        );
        Ok(())
    })
}

fn report(what: &str, mut seconds: Vec<f64>) {
    seconds.sort_by(f64::total_cmp);
    let [least, median, high] =
        [0.0, 0.5, 0.95].map(|share| 1e3 * seconds[(seconds.len() as f64 * share) as usize]);
    println!("  {what}: {median:.2} ms (least {least:.2}, 95th percentile {high:.2})");
}
