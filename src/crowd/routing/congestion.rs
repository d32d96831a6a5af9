//! Where people have lately been held up, and where they are about to be, which is what makes a route slow.

use std::hint::select_unpredictable;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::nav_grid::{CUTS, NavGrid};
use crate::crowd::person::Person;
use crate::crowd::turns::Turns;
use crate::crowd::{Parameters, Vec2};
use crate::threads::vectorised;

/// A smaller cost than this share of a free metre's changes nobody's route.
const NEGLIGIBLE: f32 = 0.03;
/// The moments at which people foresee each other.
const FORESEEN_S: [f32; 3] = [1.0, 2.0, 3.0];
/// Those who will be in one square of this side are about to meet.
const MEETING_M: f32 = 3.0;
/// Slower people are in a jam already.
const UNDER_WAY: f32 = 0.5;

/// What people add to the cost of a free metre, by node, before it is spread.
///
/// At density ρ and a share s of free speed the hindrance is ρ(1 − s). Until people all but stand,
/// 1 + ρ(1 − s) is close to 1/s, the time that a metre takes; and it is smooth where 1/s is not.
#[derive(Debug)]
pub struct Delays(Vec<f32>);

impl Delays {
    /// Diffuses along the chart's links. So nothing passes a wall, and a crowd looks no thinner beside one.
    pub fn spread(&self, p: &Parameters, grid: &NavGrid) -> Vec<f32> {
        let passes = (1.5 * (p.spread_m / grid.lattice.spacing).powi(2))
            .round()
            .max(2.0);
        let (mut values, mut flows) = (self.0.clone(), vec![0.0; self.0.len()]);
        vectorised(
            #[inline(always)]
            || {
                for (cut, stride) in
                    [(CUTS[1], 1), (CUTS[3], grid.lattice.columns)].repeat(passes as usize)
                {
                    let links = values.iter().zip(&values[stride..]).zip(&grid.flags);
                    for (flow, ((here, next), flags)) in flows.iter_mut().zip(links) {
                        *flow = select_unpredictable(
                            flags & cut == 0,
                            (next - here) * (1.0 / 3.0),
                            0.0,
                        );
                    }
                    // The lattice's rim is cut off, so the nodes that are left out hold nothing.
                    let through = flows[stride..].iter().zip(&flows);
                    for (value, (onward, back)) in values[stride..].iter_mut().zip(through) {
                        *value += onward - back;
                    }
                }
            },
        );
        // In a packed queue a metre takes twenty or thirty times as long.
        (values.iter_mut()).for_each(|value| *value += (*value / p.gridlock).powi(4));
        values
    }
}

#[derive(Clone, Debug)]
pub struct Congestion {
    /// Summed over the `samples` since the last update.
    fresh: Vec<f32>,
    samples: u32,
    remembered: Vec<f32>,
    /// `None` while the floor is all but empty.
    pub delays: Option<Arc<Delays>>,
}

impl Congestion {
    pub fn new(nodes: usize) -> Self {
        Self {
            fresh: vec![0.0; nodes],
            samples: 0,
            remembered: vec![0.0; nodes],
            delays: None,
        }
    }

    pub fn sample(&mut self, p: &Parameters, grid: &NavGrid, people: &[Person], turns: &Turns) {
        self.samples += 1;
        for person in people.iter().filter(|person| !person.has_arrived()) {
            let lost = (1.0 - person.velocity.length() / person.free_speed).max(0.0);
            // Those who wait their turn stand aside, and it is the narrows that are slow.
            let at = turns.awaited_by(person.id).unwrap_or(person.at);
            deposit(&mut self.fresh, grid, at, p.presence + p.hindrance * lost);
        }
    }

    /// Takes in the samples of the last `elapsed_s`. Returns whether routes could change.
    pub fn update(
        &mut self,
        p: &Parameters,
        grid: &NavGrid,
        people: &[Person],
        elapsed_s: f32,
    ) -> bool {
        let share = elapsed_s / (elapsed_s + p.memory_s);
        let scale = share / std::mem::take(&mut self.samples).max(1) as f32;
        for (old, fresh) in self.remembered.iter_mut().zip(&mut self.fresh) {
            // Exactly zero in the end, as tiny numbers are slow.
            let kept = if *old > 1e-4 {
                (1.0 - share) * *old
            } else {
                0.0
            };
            *old = kept + scale * std::mem::take(fresh);
        }
        let matters = self.remembered.iter().any(|&value| value > NEGLIGIBLE);
        let mattered = self.delays.is_some();
        self.delays = matters.then(|| {
            let mut values = self.remembered.clone();
            foresee_knots(&mut values, p, grid, people);
            Arc::new(Delays(values))
        });
        mattered || matters
    }
}

/// Where people who walk straight on will meet others who go another way.
fn foresee_knots(values: &mut [f32], p: &Parameters, grid: &NavGrid, people: &[Person]) {
    let is_brisk = |person: &&Person| !person.has_arrived() && person.velocity.length() > UNDER_WAY;
    let square_of = |at: Vec2| (at / MEETING_M).round().as_ivec2();
    for seconds in FORESEEN_S {
        let walks = people.iter().filter(is_brisk).filter_map(|person| {
            let metres = person.velocity.length() * seconds;
            let at = person.at + person.wanted * metres;
            (metres < person.cost && grid.can_pass(person.at, at)).then_some((at, person.wanted))
        });
        let walks: Vec<_> = walks.collect();
        let mut streams = FxHashMap::<_, (Vec2, f32)>::default();
        for &(at, direction) in &walks {
            let (sum, count) = streams.entry(square_of(at)).or_default();
            (*sum, *count) = (*sum + direction, *count + 1.0);
        }
        for (at, _) in walks {
            let (sum, count) = streams[&square_of(at)];
            let disorder = 1.0 - sum.length() / count;
            deposit(
                values,
                grid,
                at,
                p.foresight * disorder / FORESEEN_S.len() as f32,
            );
        }
    }
}

/// Shares `amount` among the nodes round `at` that are on its side of every wall, per square metre.
#[inline]
fn deposit(values: &mut [f32], grid: &NavGrid, at: Vec2, amount: f32) {
    let lattice = &grid.lattice;
    let (mut around, mut total) = (lattice.around(at), 1.0);
    if !grid.square_is_clear(around[0].0) {
        for (node, weight) in &mut around {
            if !(grid.is_open(*node) && grid.can_pass(at, lattice.position(*node))) {
                total -= std::mem::take(weight);
            }
        }
    }
    let scale = amount / (total.max(1e-3) * lattice.spacing * lattice.spacing);
    for (node, weight) in around {
        values[node] += weight * scale;
    }
}
