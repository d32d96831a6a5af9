//! Gathers the layers' measurements and paints them, on a thread of its own so that the live picture never waits.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use crossbeam_channel::{Receiver, RecvTimeoutError};

use crate::analysis::density::FloorGrid;
use crate::crowd::Snapshot;
use crate::render::{Canvas, Heat, Layer, LayerPainter, Stage, ramps, steps};
use crate::scene::{Layout, Scene};
use crate::threads::{Offer, Worker, newest, yield_to_the_table};

const LOOK: Duration = Duration::from_millis(125);
const REPAINT: Duration = Duration::from_millis(330);
/// How long density, delay and paths are remembered, in simulated seconds.
const DENSITY_S: f64 = 2.0;
const DELAY_S: f64 = 30.0;
const PATHS_STEP_S: f64 = 10.0;
const PATHS_KEPT: u32 = 230;

/// What the layers are made from.
#[derive(Clone)]
pub struct Subject {
    pub crowd: Arc<Snapshot>,
    /// The models where they last rested.
    pub layout: Layout,
    pub shown: Vec<Layer>,
}

pub struct Painted {
    pub canvas: Canvas,
    /// Each layer in it, with the value at the top of its ramp.
    pub tops: Vec<(Layer, f32)>,
}

pub struct Layers {
    pub worker: Worker<()>,
    pub subjects: Offer<Subject>,
    pub painted: Receiver<Painted>,
}

impl Layers {
    pub fn start(scene: Arc<Scene>, stage: Stage) -> Result<Self> {
        let ((subjects, to_measure), (offer, painted)) = (newest::<Subject>(), newest());
        let work = move |orders: Receiver<()>| {
            yield_to_the_table();
            let mut painter = LayerPainter::new(stage);
            let mut tally = None::<Tally>;
            let mut repainted = Instant::now();
            while let Err(RecvTimeoutError::Timeout) = orders.recv_timeout(LOOK) {
                let (Ok(subject), Some(floor)) = (to_measure.try_recv(), &scene.floor) else {
                    continue;
                };
                if tally
                    .take_if(|tally| tally.layout != subject.layout)
                    .is_some()
                {
                    painter.fade_paths(0);
                }
                let tally = tally.get_or_insert_with(|| {
                    Tally::new(FloorGrid::new(&scene, floor, &subject.layout), &subject)
                });
                tally.add(subject.crowd, &mut painter);
                if !subject.shown.is_empty() && repainted.elapsed() >= REPAINT {
                    repainted = Instant::now();
                    offer.put(tally.paint(&painter, &subject.shown));
                }
            }
            Ok(())
        };
        Ok(Self {
            worker: Worker::start("layers", work)?,
            subjects,
            painted,
        })
    }
}

/// By cell, since the layout last changed.
struct Tally {
    layout: Layout,
    grid: FloorGrid,
    last: Arc<Snapshot>,
    since_s: f64,
    heads: Vec<f32>,
    walked_m: Vec<f32>,
    /// Seconds lost per second.
    losing: Vec<f32>,
}

impl Tally {
    fn new(grid: FloorGrid, subject: &Subject) -> Self {
        let (heads, walked_m, losing) = (grid.zeros(), grid.zeros(), grid.zeros());
        Self {
            layout: subject.layout.clone(),
            last: subject.crowd.clone(),
            since_s: subject.crowd.time_s,
            grid,
            heads,
            walked_m,
            losing,
        }
    }

    fn add(&mut self, crowd: Arc<Snapshot>, painter: &mut LayerPainter) {
        let elapsed_s = crowd.time_s - self.last.time_s;
        if elapsed_s <= 0.0 {
            return;
        }
        // A plain mean at first, so that a fresh layer is right at once.
        let [for_heads, for_delay] = [DENSITY_S, DELAY_S].map(|memory_s| {
            (elapsed_s / memory_s.min(crowd.time_s - self.since_s)).min(1.0) as f32
        });
        self.heads
            .iter_mut()
            .for_each(|heads| *heads = fade(*heads, for_heads));
        self.losing
            .iter_mut()
            .for_each(|losing| *losing = fade(*losing, for_delay));
        for (before, walker) in steps(&self.last, &crowd) {
            let Some(cell) = self.grid.cell_of(walker.at) else {
                continue;
            };
            self.heads[cell] += for_heads;
            self.walked_m[cell] += before.at.distance_to(walker.at) as f32;
            self.losing[cell] +=
                for_delay * (1.0 - walker.speed / walker.free_speed).clamp(0.0, 1.0);
            painter.tread(before.at, walker.at, walker.goal);
        }
        if (crowd.time_s / PATHS_STEP_S).floor() != (self.last.time_s / PATHS_STEP_S).floor() {
            painter.fade_paths(PATHS_KEPT);
        }
        self.last = crowd;
    }

    fn paint(&self, painter: &LayerPainter, shown: &[Layer]) -> Painted {
        let scaled = |amounts: &[f32], factor: f32, least_top: f32| {
            let values: Vec<f32> = self
                .grid
                .per_area(amounts)
                .iter()
                .map(|value| value * factor)
                .collect();
            Heat {
                top: ramps::round_above(values.iter().copied().fold(least_top, f32::max).into())
                    as f32,
                values,
            }
        };
        let heat = |layer| match layer {
            _ if !shown.contains(&layer) => None,
            Layer::Service => Some(Heat::of_density(self.grid.per_area(&self.heads))),
            // Metres walked on a square metre are people past a metre.
            Layer::Footfall => Some(scaled(&self.walked_m, 1.0, 5.0)),
            Layer::Delay => Some(scaled(&self.losing, 60.0, 10.0)),
            Layer::DesireLines => None,
        };
        let heated = [Layer::Service, Layer::Footfall, Layer::Delay];
        let heats = heated.map(heat);
        let top = |layer| {
            heated
                .iter()
                .zip(&heats)
                .find_map(|(&other, heat)| heat.as_ref().filter(|_| other == layer))
                .map_or(0.0, |heat| heat.top)
        };
        Painted {
            tops: shown.iter().map(|&layer| (layer, top(layer))).collect(),
            canvas: painter.draw(&self.grid, &heats, shown.contains(&Layer::DesireLines)),
        }
    }
}

/// Goes to exactly zero in the end, as tiny numbers are slow.
fn fade(value: f32, share: f32) -> f32 {
    if value < 1e-6 {
        0.0
    } else {
        value * (1.0 - share)
    }
}
