//! Where people have lately been, and been held up, which is what makes a route slow.

use std::sync::Arc;

use crate::crowd::Vec2;
use crate::crowd::ground::Lattice;
use crate::crowd::person::Person;

/// Less than this, in people a square metre, changes nobody's route.
const NEGLIGIBLE: f32 = 0.05;
/// The share of a delay that people count when they choose their way. Fitted with the default model.
const HEEDED: f32 = 0.57;
/// What somebody who walks freely counts for. People like room, so a stream fans out round a corner.
const PRESENCE: f32 = 0.8;
/// Remembering jams for a while keeps people from flapping between two doors.
const MEMORY_S: f32 = 6.0;

/// People a square metre, each counted as [`PRESENCE`] plus the share of their speed that they lose.
///
/// At density ρ and a share s of free speed the loss is ρ(1 − s). On measured speed-density curves,
/// 1 + ρ(1 − s) is close to 1/s, the time that a metre takes; and it is smooth where 1/s is not.
#[derive(Debug)]
pub struct Delays {
    lattice: Lattice,
    values: Vec<f32>,
}

impl Delays {
    pub fn add_to(&self, lattice: &Lattice, slowness: &mut [f32]) {
        let between = |scaled: f32| (scaled as usize, scaled.fract());
        let columns: Vec<_> = (0..lattice.columns)
            .map(|column| between(self.lattice.scaled(lattice.at(column, 0)).x))
            .collect();
        let mut line = Vec::new();
        for (row, slowness) in slowness.chunks_mut(lattice.columns).enumerate() {
            let (below, share) = between(self.lattice.scaled(lattice.at(0, row)).y);
            let (lower, upper) =
                self.values[below * self.lattice.columns..].split_at(self.lattice.columns);
            line.clear();
            line.extend(
                lower
                    .iter()
                    .zip(upper)
                    .map(|(a, b)| HEEDED * (a + (b - a) * share)),
            );
            for (slowness, &(left, share)) in slowness.iter_mut().zip(&columns) {
                *slowness += line[left] + (line[left + 1] - line[left]) * share;
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Congestion {
    lattice: Lattice,
    /// Summed over the `samples` since the last update.
    fresh: Vec<f32>,
    samples: u32,
    /// `None` while the floor is all but empty.
    pub delays: Option<Arc<Delays>>,
}

impl Congestion {
    pub fn new(size: Vec2, spacing: f32) -> Self {
        let lattice = Lattice::covering(size, spacing, usize::MAX);
        Self {
            lattice,
            fresh: vec![0.0; lattice.nodes()],
            samples: 0,
            delays: None,
        }
    }

    pub fn sample(&mut self, people: &[Person]) {
        self.samples += 1;
        for person in people {
            let lost = (1.0 - person.velocity.length() / person.free_speed).max(0.0);
            for (node, weight) in self.lattice.around(person.at) {
                self.fresh[node] += (PRESENCE + lost) * weight;
            }
        }
    }

    /// Takes in the samples of the last `elapsed_s`. Returns whether routes could change.
    pub fn update(&mut self, elapsed_s: f32) -> bool {
        let share = elapsed_s / (elapsed_s + MEMORY_S);
        let scale = share / (self.samples.max(1) as f32 * self.lattice.spacing.powi(2));
        // Twice, or people would weave round each other's trails.
        let smooth = |values: &[f32]| blur(&blur(values, 1), self.lattice.columns);
        let mut values = smooth(&smooth(&self.fresh));
        values.iter_mut().for_each(|value| *value *= scale);
        let before = self.delays.take();
        if let Some(before) = &before {
            for (value, old) in values.iter_mut().zip(&before.values) {
                *value += if *old > 1e-4 {
                    (1.0 - share) * old
                } else {
                    0.0
                };
            }
        }
        self.fresh.fill(0.0);
        self.samples = 0;
        if values.iter().any(|&value| value > NEGLIGIBLE) {
            self.delays = Some(Arc::new(Delays {
                lattice: self.lattice,
                values,
            }));
        }
        before.is_some() || self.delays.is_some()
    }
}

fn blur(values: &[f32], stride: usize) -> Vec<f32> {
    let mut blurred = vec![0.0; values.len()];
    let triples = values
        .iter()
        .zip(&values[stride..])
        .zip(&values[2 * stride..]);
    for (out, ((before, here), after)) in blurred[stride..].iter_mut().zip(triples) {
        *out = (before + here + after) / 3.0;
    }
    blurred
}
