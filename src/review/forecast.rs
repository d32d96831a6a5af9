//! Where a layout's crowd will settle.
//!
//! Every forecast starts from an empty floor with the same seed. So one layout always gives one result,
//! and two layouts differ by nothing but the layout.

use crate::analysis::density::FloorGrid;
use crate::crowd::{Controls, STEP_S, Simulation};
use crate::scene::{Layout, Role, Scene};

const MEASURED_S: f64 = 90.0;
const LONGEST_S: f64 = 900.0;
const STEPS_PER_SAMPLE: u32 = 20;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Forecast {
    /// The mean of those who arrive; `None` if nobody does.
    pub travel_s: Option<f64>,
    pub arrivals_per_minute: f64,
    /// The share of all walking time that is spent at level E or worse.
    pub crowded_share: f64,
    /// False if the crowd is still growing at the end.
    pub settles: bool,
}

/// `start` is the scene's simulation before its first step. `None` if `is_wanted` turned false on the way.
pub fn forecast(
    scene: &Scene,
    start: &Simulation,
    layout: &Layout,
    controls: &Controls,
    is_wanted: impl Fn() -> bool,
) -> Option<Forecast> {
    let (floor, mut simulation) = (scene.floor.as_ref()?, start.fork());
    simulation.set_layout(layout);
    simulation.set_controls(controls);
    let grid = FloorGrid::new(scene, floor, layout);
    let (from_s, until_s) = window(scene, floor.bounds().size().to_vector().length());
    let (mut trips, mut travel_s, mut heads, mut crowded, mut at_first) = (0.0, 0.0, 0, 0, None);
    while simulation.time_s() < until_s && !simulation.is_over() {
        let measuring = simulation.time_s() >= from_s;
        for _ in 0..STEPS_PER_SAMPLE {
            is_wanted().then(|| simulation.step())?;
            for trip in simulation.last_arrivals().iter().filter(|_| measuring) {
                (trips, travel_s) = (trips + 1.0, travel_s + trip.arrived_s - trip.entered_s);
            }
        }
        if measuring {
            let crowd = simulation.snapshot();
            at_first.get_or_insert(crowd.counts.walking + crowd.counts.queued);
            heads += crowd.walkers.len();
            crowded += grid.count_crowded(crowd.walkers.iter().map(|walker| walker.at));
        }
    }
    let at_last = simulation.counts().walking + simulation.counts().queued;
    Some(Forecast {
        travel_s: (trips > 0.0).then(|| travel_s / trips),
        arrivals_per_minute: 60.0 * trips / (simulation.time_s() - from_s).max(STEP_S),
        crowded_share: crowded as f64 / heads.max(1) as f64,
        settles: if from_s == 0.0 {
            at_last == 0
        } else {
            (at_last as f64) < 1.25 * at_first.unwrap_or(0) as f64 + 25.0
        },
    })
}

/// When to measure. A crowd that comes once is measured until it has gone; a stream, once it has filled the floor.
fn window(scene: &Scene, diagonal_m: f64) -> (f64, f64) {
    let of_pieces = scene.pieces.iter().filter_map(|piece| {
        if let Role::Entrance(arrivals) = &piece.role {
            Some(arrivals)
        } else {
            None
        }
    });
    let endless: Vec<_> = scene
        .entrances
        .iter()
        .map(|entrance| &entrance.arrivals)
        .chain(of_pieces)
        .filter(|arrivals| arrivals.end_s.is_infinite())
        .collect();
    let period_s = endless
        .iter()
        .filter_map(|arrivals| Some(arrivals.burst?.every_s))
        .filter(|every_s| every_s.is_finite())
        .fold(0.0, f64::max);
    if period_s == 0.0 && endless.iter().all(|arrivals| arrivals.per_minute == 0.0) {
        return (0.0, LONGEST_S);
    }
    // Whole periods, so that the window starts and ends at the same point between two trains.
    let measured_s = if period_s > 0.0 {
        (MEASURED_S / period_s).ceil() * period_s
    } else {
        MEASURED_S
    };
    let from_s = diagonal_m.clamp(45.0, 240.0).round();
    (from_s, from_s + measured_s.min(LONGEST_S))
}
