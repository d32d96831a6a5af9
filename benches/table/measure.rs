//! Runs the table on the frames from standard input, and prints one row.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use anyhow::Result;
use crowdtable::internals::camera;
use crowdtable::internals::crowd::Snapshot;
use crowdtable::internals::display::{Key, Window, has_display};
use crowdtable::internals::render::{Canvas, Stage};
use crowdtable::internals::table::{Meters, Options, PoseSource, Screen, Table, WindowScreen};
use tiny_skia::{Color, FillRule, Paint, PathBuilder, Pixmap, Transform};

use crate::Case;
use crate::film::{SIZE, calibration, scene, stage};
use crate::guests;
use crate::nowhere::Nowhere;

const WARM_UP: Duration = Duration::from_secs(2);
const RUN: Duration = Duration::from_secs(10);

/// A screen at which somebody presses some keys.
struct Typing {
    screen: Box<dyn Screen>,
    keys: Vec<Key>,
}

impl Screen for Typing {
    fn size(&self) -> [u32; 2] {
        self.screen.size()
    }

    fn show(&mut self, picture: &Canvas) -> Result<()> {
        self.screen.show(picture)
    }

    fn keys(&mut self) -> Option<Vec<Key>> {
        Some(std::mem::take(&mut self.keys))
    }
}

pub fn run(case: Case) -> Result<()> {
    let scene = scene(case)?;
    let screen: Box<dyn Screen> = if has_display() {
        Box::new(WindowScreen::new(Window::projector(None)?))
    } else {
        Box::new(Nowhere(SIZE))
    };
    let eye = PoseSource::Calibrated(camera::open("-", &Default::default())?, None);
    let options = Options {
        share: (case.guests > 0).then_some(Ipv4Addr::LOCALHOST.into()),
        ..Options::default()
    };
    let mut table = Table::start(scene.clone(), eye, calibration(), options)?;
    let _stalled = table
        .guests_address()
        .map(|address| guests::join(address, case.guests))
        .transpose()?;
    let screen = &mut Typing {
        screen,
        keys: if case.all_layers {
            vec![Key::L; 5]
        } else {
            Vec::new()
        },
    };
    let mut simulated_s = 0.0;
    for span in [WARM_UP, RUN] {
        let (start, start_s) = (Instant::now(), table.view().crowd.time_s);
        table.meters = Meters::default();
        while start.elapsed() < span && table.frame(screen)? {}
        simulated_s = table.view().crowd.time_s - start_s;
    }
    let Meters {
        detection,
        drawing,
        delay,
        ..
    } = table.meters.clone();
    let crowd = table.view().crowd.clone();
    let camera_rate = detection.per_second(RUN);
    let picture_rate = drawing.per_second(RUN);
    let peak_mb = memory_mb("VmHWM:");
    table.stop()?;
    println!(
        "{camera_rate:8.1}  {picture_rate:10.1}  {:9.2}  {:7.1} ({:4.1})  {:15.1}  {:8.1} ({:4.1})  {:5.2}  {peak_mb:7.0}",
        detection.ms(0.5),
        drawing.ms(0.5),
        drawing.ms(0.99),
        peer_ms(&stage(&scene), &crowd) / drawing.ms(0.5),
        delay.ms(0.5),
        delay.ms(0.99),
        simulated_s / RUN.as_secs_f64(),
    );
    Ok(())
}

/// tiny-skia clearing a frame and drawing each walker as a disc with a head: no trails, models or lettering.
fn peer_ms(stage: &Stage, crowd: &Snapshot) -> f64 {
    let mut pixmap = Pixmap::new(SIZE[0], SIZE[1]).expect("the size is not zero");
    let mut once = || {
        let start = Instant::now();
        pixmap.fill(Color::BLACK);
        for at in crowd.walkers.iter().map(|walker| {
            stage
                .projector
                .pixel(stage.space.to_table(walker.at), 0.0)
                .to_f32()
        }) {
            for disc in [
                PathBuilder::from_circle(at.x, at.y, 3.5),
                PathBuilder::from_circle(at.x + 2.0, at.y, 2.0),
            ]
            .into_iter()
            .flatten()
            {
                pixmap.fill_path(
                    &disc,
                    &Paint::default(),
                    FillRule::Winding,
                    Transform::identity(),
                    None,
                );
            }
        }
        start.elapsed().as_secs_f64() * 1e3
    };
    (0..9).map(|_| once()).fold(f64::INFINITY, f64::min)
}

/// A figure from Linux's account of this process; NaN elsewhere.
pub fn memory_mb(key: &str) -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix(key)?
            .trim()
            .strip_suffix(" kB")?
            .parse::<f64>()
            .ok()
    });
    kilobytes.map_or(f64::NAN, |kilobytes| kilobytes * 1.024e-3)
}
