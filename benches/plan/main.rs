//! A plan of 50,000 loose DXF lines beside an empty floor: the time to load it, step it and draw it.

use std::fmt::Write;
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::Result;
use crowdtable::internals::crowd::{STEP_S, Settings, Simulation};
use crowdtable::internals::geometry::{Bounds, Point, Polygon, SiteM};
use crowdtable::internals::render::{Painter, Picture, Stage};
use crowdtable::internals::review::View;
use crowdtable::internals::rig::Installation;
use crowdtable::internals::scene::Scene;

const SCENE: &str = "format = 1
[plan]
file = 'plan.dxf'
units = 'm'
[[goal]]
name = 'east'
outline = [[258, 0], [260, 0], [260, 140], [258, 140]]
[[crowd]]
outline = [[0, 0], [200, 0], [200, 140], [0, 140]]
count = 1000";
const ROUNDS: usize = 3;
const STEPS: u32 = 200;

/// Rows of eight-sided stalls; with `sides` below 8 they are open, so that each line must be widened.
fn market(stalls: u32, sides: usize) -> Result<String> {
    let floor = Polygon::<SiteM>::rectangle(Bounds::new(Point::origin(), Point::new(260.0, 140.0)));
    let stall = |index: u32| {
        let centre = Point::new(
            5.0 + f64::from(index % 125) * 2.0,
            3.0 + f64::from(index / 125) * 2.3,
        );
        ("walls", Polygon::circle(centre, 0.45, 8))
    };
    let mut text = "0\nSECTION\n2\nENTITIES\n".to_owned();
    for (layer, outline) in (0..stalls).map(stall).chain([("floor", floor)]) {
        for (a, b) in outline.edges().take(sides) {
            writeln!(
                text,
                "0\nLINE\n8\n{layer}\n10\n{}\n20\n{}\n11\n{}\n21\n{}",
                a.x, a.y, b.x, b.y
            )?;
        }
    }
    Ok(text + "0\nENDSEC\n0\nEOF\n")
}

/// Milliseconds to read, to route and to paint the plan, and for one step and one frame.
fn measure(path: &Path) -> Result<[f64; 5]> {
    let mut since = Instant::now();
    let mut lap = || {
        1000.0
            * std::mem::replace(&mut since, Instant::now())
                .elapsed()
                .as_secs_f64()
    };
    let scene = Scene::parse(SCENE, path)?;
    let reading = lap();
    let mut simulation = Simulation::new(&scene, Settings::default())?;
    let routing = lap();
    let projector = Installation::seeded(1, [1920, 1080], [1920, 1080]).projector;
    let (scene, space) = scene.on_table(projector.inner_bounds());
    let mut painter = Painter::new(Stage {
        is_upright: false,
        scene,
        space,
        projector,
    });
    let painting = lap();
    let (mut stepping, mut drawing) = (0.0, 0.0);
    for _ in 0..STEPS {
        simulation.step();
        let view = View {
            crowd: Arc::new(simulation.snapshot()),
            ..View::default()
        };
        stepping += lap() / f64::from(STEPS);
        painter.draw(&Picture::still(&view));
        drawing += lap() / f64::from(STEPS);
    }
    Ok([reading, routing, painting, stepping, drawing])
}

fn main() -> Result<()> {
    let folder = tempfile::tempdir()?;
    println!(
        "Least of {ROUNDS} rounds, in ms, with 1,000 walkers; a step stands for {} ms.",
        1000.0 * STEP_S
    );
    println!("plan               read    route    paint     step    frame");
    for (name, stalls, sides) in [
        ("empty", 0, 8),
        ("closed stalls", 6250, 8),
        ("open stalls", 7143, 7),
    ] {
        std::fs::write(folder.path().join("plan.dxf"), market(stalls, sides)?)?;
        let mut least = [f64::INFINITY; 5];
        for _ in 0..ROUNDS {
            let times = measure(&folder.path().join("scene.toml"))?;
            least = std::array::from_fn(|k| least[k].min(times[k]));
        }
        println!("{name:14}{}", least.map(|ms| format!("{ms:9.1}")).concat());
    }
    Ok(())
}
