//! Moves a quad until the edges that a marker should have lie on those in the picture.
//!
//! Gamma, bloom and spreading ink all move edges towards one colour. A code has edges that face
//! both ways, so that shift is fitted too, and the corners are free of it.

use nalgebra::{Matrix5, Vector5};

use super::lanes::{LANES, Lanes};
use super::plane::GreyView;
use super::quad::{Projection, Quad, on_axis};
use crate::threads::vectorised;

/// The reach, in pixels, of a last fit from corners that are already close.
pub const FINE_REACH: f32 = 4.0;
/// Samples taken across each edge.
const PROFILE: usize = 8;

/// A fitted quad, and how well the picture bears it out.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub quad: Quad,
    /// From 0 to 1: how much of the outline was found, and how close to its place.
    pub agreement: f32,
    /// The same for the edges inside it.
    pub inner_agreement: f32,
    /// How far edges lean to the light, in cells.
    pub lean: f32,
    /// Of the worst side, the share that is far softer than the side opposite.
    pub missing_side: f32,
}

/// Points on the edges that a marker should have, by the axis that crosses them.
#[derive(Default)]
pub struct EdgeFitter([Edges; 2]);

#[derive(Default)]
struct Edges {
    probes: Vec<Probes>,
    count: usize,
    /// How many of `probes`, from the first, are on the outline.
    on_outline: usize,
}

/// Eight points on edges. Lengths are in marker widths.
#[derive(Clone, Copy, Default)]
struct Probes {
    across: Lanes,
    along: Lanes,
    /// 1 if the far side is the light one, −1 if the near side is, 0 in an unused lane.
    polarity: Lanes,
    /// How far across the edge was found.
    offset: Lanes,
    /// The steepest step as a share of the brightness there; then 1 if that is an edge, else 0.
    strength: Lanes,
    /// The same step in grey levels.
    steepness: Lanes,
}

/// Along one axis: how far each of the four corners moves, and how far edges lean to the light.
type Shift = Vector5<f32>;

impl EdgeFitter {
    /// Forgets the last marker's edges, and expects an outline with `fours` × 4 points on each side.
    pub fn expect_outline(&mut self, fours: usize) {
        let count = fours * LANES / 2;
        for axis in 0..2 {
            let edges = &mut self.0[axis];
            edges.probes.clear();
            (edges.count, edges.on_outline) = (0, fours);
            for k in 0..count {
                let along = 0.1 + 0.8 * k as f32 / (count - 1) as f32;
                self.expect(axis, 0.0, along, false);
                self.expect(axis, 1.0, along, true);
            }
        }
    }

    /// Expects an edge that `axis` crosses at `across`; it `rises` if the far side is the light one.
    pub fn expect(&mut self, axis: usize, across: f32, along: f32, rises: bool) {
        let Edges { probes, count, .. } = &mut self.0[axis];
        let (batch, lane) = (*count / LANES, *count % LANES);
        if lane == 0 {
            probes.push(Probes::default());
        }
        probes[batch].across.0[lane] = across;
        probes[batch].along.0[lane] = along;
        probes[batch].polarity.0[lane] = if rises { 1.0 } else { -1.0 };
        *count += 1;
    }

    /// Looks half a `cell` to each side of every edge, but no more than `reach` pixels.
    /// `cell` is the width of the marker's finest part, as a share of its own.
    pub fn fit(&mut self, picture: GreyView, quad: Quad, cell: f32, reach: f32) -> Option<Fit> {
        let projection = quad.projection();
        let mut shifts = [Shift::zeros(); 2];
        let mut outer = Lanes::default();
        let mut inner = Lanes::default();
        for (axis, edges) in self.0.iter_mut().enumerate() {
            let width = (projection.at(on_axis(axis, 1.0, 0.5))
                - projection.at(on_axis(axis, 0.0, 0.5)))
            .length();
            let step = ((cell * width / 2.0).min(reach) / 3.0).max(0.5) / width;
            let tolerance = (0.1 * cell).max(0.3 / width);
            let shift = &mut shifts[axis];
            vectorised(
                #[inline(always)]
                || {
                    edges.look(picture, &projection, axis, step);
                    for scatter in [f32::INFINITY, tolerance, 0.5 * tolerance] {
                        *shift = edges.solve(shift, scatter)?;
                    }
                    let (outline, inside) = edges.probes.split_at(edges.on_outline);
                    outer += agreement(outline, shift, 2.0 * tolerance);
                    inner += agreement(inside, shift, 2.0 * tolerance);
                    Some(())
                },
            )?;
        }
        let moved = |(u, v): (usize, usize)| {
            projection.at([
                u as f32 + shifts[0][2 * u + v],
                v as f32 + shifts[1][2 * v + u],
            ])
        };
        let quad = Quad([(0, 0), (1, 0), (1, 1), (0, 1)].map(moved));
        let on_outline = 2 * LANES * self.0[0].on_outline;
        quad.could_be_square().then(|| Fit {
            quad,
            agreement: outer.sum() / on_outline as f32,
            inner_agreement: inner.sum()
                / (self.0[0].count + self.0[1].count - on_outline).max(1) as f32,
            lean: (shifts[0][4] + shifts[1][4]) / 2.0 / cell,
            missing_side: self.0[0].missing_side().max(self.0[1].missing_side()),
        })
    }
}

impl Edges {
    #[inline(always)]
    fn look(&mut self, picture: GreyView, projection: &Projection, axis: usize, step: f32) {
        let mut total = Lanes::default();
        for probes in &mut self.probes {
            probes.look(picture, projection, axis, step);
            total += probes.strength;
        }
        let faint = 0.25 * total.sum() / self.count as f32;
        for probes in &mut self.probes {
            probes.strength = probes.strength.zip(
                faint,
                |strength, faint| if strength > faint { 1.0 } else { 0.0 },
            );
        }
    }

    /// The two sides take the lanes in turn.
    fn missing_side(&self) -> f32 {
        let side = |which: usize| {
            (self.probes[..self.on_outline].iter())
                .flat_map(move |probes| probes.steepness.0.into_iter().skip(which).step_by(2))
        };
        let count = (self.on_outline * LANES / 2).max(1) as f32;
        let missing = |which: usize| {
            let opposite = side(1 - which).sum::<f32>() / count;
            side(which)
                .filter(|&steepness| steepness < 0.3 * opposite)
                .count() as f32
                / count
        };
        missing(0).max(missing(1))
    }

    /// Least squares, discounting the edges that miss `last` by more than `scatter`.
    #[inline(always)]
    fn solve(&self, last: &Shift, scatter: f32) -> Option<Shift> {
        let (mut products, mut pull) = ([[Lanes::default(); 5]; 5], [Lanes::default(); 5]);
        for probes in &self.probes {
            let miss = probes.miss(last) * scatter.recip();
            let weight = probes.strength / (miss * miss + 1.0);
            let leverage = probes.leverage();
            for row in 0..5 {
                pull[row] += leverage[row] * weight * probes.offset;
                for column in 0..row + 1 {
                    products[row][column] += leverage[row] * weight * leverage[column];
                }
            }
        }
        // An outline alone cannot tell a lean from a change of size; this settles it as no lean.
        let mut normal = Matrix5::from_diagonal(&Shift::new(1e-3, 1e-3, 1e-3, 1e-3, 0.2));
        if self.on_outline == 0 {
            // A code's own edges are too few and too close together to tell perspective.
            let twist = Shift::new(1.0, -1.0, -1.0, 1.0, 0.0);
            normal += twist * twist.transpose();
        }
        for row in 0..5 {
            for column in 0..row + 1 {
                normal[(row, column)] += products[row][column].sum();
            }
        }
        Some(normal.cholesky()?.solve(&Shift::from(pull.map(Lanes::sum))))
    }
}

/// Counts the edges found; one counts less the more it misses by, and not at all from `limit` on.
#[inline(always)]
fn agreement(probes: &[Probes], shift: &Shift, limit: f32) -> Lanes {
    let mut total = Lanes::default();
    for probes in probes {
        let miss = probes.miss(shift) * limit.recip();
        total += (1.0 - miss * miss).max(0.0) * probes.strength;
    }
    total
}

impl Probes {
    /// Finds each edge as the centre of the steep part of a profile across it.
    #[inline(always)]
    fn look(&mut self, picture: GreyView, projection: &Projection, axis: usize, step: f32) {
        const MIDDLE: f32 = (PROFILE - 1) as f32 / 2.0;
        let stride = self.polarity * step;
        let [x, y] = projection.all(on_axis(axis, self.across, self.along));
        let [next_x, next_y] = projection.all(on_axis(axis, self.across + stride, self.along));
        let mut profile = [Lanes::default(); PROFILE];
        for (k, values) in profile.iter_mut().enumerate() {
            let steps = k as f32 - MIDDLE;
            *values = picture.sample([x + (next_x - x) * steps, y + (next_y - y) * steps]);
        }
        let mut steepest = Lanes::default();
        for pair in profile.windows(2) {
            steepest = steepest.max(pair[1] - pair[0]);
        }
        let (mut mass, mut moment) = (Lanes::from(1e-6), Lanes::default());
        for (k, pair) in profile.windows(2).enumerate() {
            let weight = (pair[1] - pair[0] - steepest * 0.25).max(0.0);
            mass += weight;
            moment += weight * (k as f32 + 0.5 - MIDDLE);
        }
        self.steepness = steepest;
        self.offset = moment / mass * stride;
        self.strength = steepest / (profile[PROFILE / 2 - 1] + profile[PROFILE / 2] + 8.0);
    }

    /// What each part of a [`Shift`] does to these edges.
    #[inline(always)]
    fn leverage(&self) -> [Lanes; 5] {
        let Self { across, along, .. } = *self;
        let (near, first) = (1.0 - across, 1.0 - along);
        [
            near * first,
            near * along,
            across * first,
            across * along,
            self.polarity,
        ]
    }

    #[inline(always)]
    fn miss(&self, shift: &Shift) -> Lanes {
        let mut miss = self.offset;
        for (leverage, &part) in self.leverage().into_iter().zip(shift.as_slice()) {
            miss = miss - leverage * part;
        }
        miss
    }
}
