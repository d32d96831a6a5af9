//! Moves a quad until the edges that a marker should have lie on those in the picture.
//!
//! Gamma, bloom and spreading ink all move edges towards one colour. A code has edges that face
//! both ways, so that shift is fitted too, and the corners are free of it.

use nalgebra::{SMatrix, SVector};

use super::plane::View;
use super::quad::{Projection, Quad};
use super::simd::vectorised;

/// Samples taken across each edge.
const PROFILE: usize = 8;

/// A point on an edge of the marker.
#[derive(Clone, Copy)]
pub struct Probe {
    /// In the marker's unit square.
    pub place: [f32; 2],
    /// The axis that crosses the edge.
    pub axis: usize,
    /// 1 if the far side along that axis is the light one, else −1.
    pub polarity: f32,
}

#[derive(Clone, Copy)]
struct Sighting {
    probe: Probe,
    /// How far along its axis the edge was found, in marker widths.
    offset: f32,
    /// The steepest step, as a share of the brightness there.
    strength: f32,
}

/// A fitted quad, and how well the picture bears it out.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    pub quad: Quad,
    /// From 0 to 1: how many edges were found, and how close to their places.
    pub agreement: f32,
}

#[derive(Default)]
pub struct EdgeFitter {
    probes: Vec<Probe>,
    sightings: Vec<Sighting>,
}

impl EdgeFitter {
    /// Forgets the last marker's edges, and expects an outline with `count` probes on each side.
    pub fn expect_outline(&mut self, count: usize) {
        self.probes.clear();
        for k in 0..count {
            let along = 0.1 + 0.8 * k as f32 / (count - 1) as f32;
            for (across, polarity) in [(0.0, -1.0), (1.0, 1.0)] {
                self.expect(Probe {
                    place: [across, along],
                    axis: 0,
                    polarity,
                });
                self.expect(Probe {
                    place: [along, across],
                    axis: 1,
                    polarity,
                });
            }
        }
    }

    pub fn expect(&mut self, probe: Probe) {
        self.probes.push(probe);
    }

    /// Looks half a `cell` to each side of every edge, but no more than `reach` pixels.
    /// `cell` is the width of the marker's finest part, as a share of its own.
    pub fn fit(&mut self, picture: View, quad: Quad, cell: f32, reach: f32) -> Option<Fit> {
        let projection = quad.projection();
        let mut agreement = 0.0;
        let mut shifts = [Shift::zeros(); 2];
        for (axis, shift) in shifts.iter_mut().enumerate() {
            let width = projection.tangent([0.5, 0.5], axis).length();
            let step = ((cell * width / 2.0).min(reach) / 3.0).max(0.5) / width;
            self.sightings.clear();
            vectorised(
                #[inline(always)]
                || {
                    for &probe in self.probes.iter().filter(|probe| probe.axis == axis) {
                        self.sightings
                            .push(sight(picture, &projection, probe, step));
                    }
                },
            );
            let usual = self.sightings.iter().map(|s| s.strength).sum::<f32>()
                / self.sightings.len() as f32;
            let faint = 0.25 * usual;
            self.sightings.retain(|sighting| sighting.strength > faint);
            let tolerance = (0.1 * cell).max(0.3 / width);
            for scatter in [f32::INFINITY, tolerance, 0.5 * tolerance] {
                *shift = solve(&self.sightings, shift, scatter)?;
            }
            let closeness =
                |s: &Sighting| (1.0 - (0.5 * s.miss(shift) / tolerance).powi(2)).max(0.0);
            agreement += self.sightings.iter().map(closeness).sum::<f32>();
        }
        let moved = |u: usize, v: usize| {
            [
                u as f32 + shifts[0][2 * u + v],
                v as f32 + shifts[1][2 * v + u],
            ]
        };
        let quad = Quad(
            [moved(0, 0), moved(1, 0), moved(1, 1), moved(0, 1)].map(|place| projection.at(place)),
        );
        let agreement = agreement / self.probes.len() as f32;
        quad.could_be_square().then_some(Fit { quad, agreement })
    }
}

/// Along one axis: how far each of the four corners moves, and how far edges lean to the light.
type Shift = SVector<f32, 5>;

impl Sighting {
    /// What each part of a [`Shift`] does to this edge.
    #[inline(always)]
    fn leverage(&self) -> Shift {
        let Probe {
            place,
            axis,
            polarity,
        } = self.probe;
        let (across, along) = (place[axis], place[1 - axis]);
        let (near, first) = (1.0 - across, 1.0 - along);
        Shift::new(
            near * first,
            near * along,
            across * first,
            across * along,
            polarity,
        )
    }

    #[inline(always)]
    fn miss(&self, shift: &Shift) -> f32 {
        self.offset - self.leverage().dot(shift)
    }
}

/// Least squares, discounting the sightings that miss `last` by more than `scatter`.
fn solve(sightings: &[Sighting], last: &Shift, scatter: f32) -> Option<Shift> {
    // An outline alone cannot tell a lean from a change of size; this settles it as no lean.
    let mut normal = SMatrix::<f32, 5, 5>::from_diagonal(&Shift::new(1e-3, 1e-3, 1e-3, 1e-3, 0.2));
    let mut pull = Shift::zeros();
    for sighting in sightings {
        let weight = 1.0 / (1.0 + (sighting.miss(last) / scatter).powi(2));
        let leverage = sighting.leverage();
        normal += leverage * (leverage * weight).transpose();
        pull += leverage * (weight * sighting.offset);
    }
    Some(normal.cholesky()?.solve(&pull))
}

/// Finds the edge as the centre of the steep part of a profile across it.
#[inline(always)]
fn sight(picture: View, projection: &Projection, probe: Probe, step: f32) -> Sighting {
    const MIDDLE: f32 = (PROFILE - 1) as f32 / 2.0;
    let centre = projection.at(probe.place);
    let stride = projection.tangent(probe.place, probe.axis) * (step * probe.polarity);
    let (mut xs, mut ys) = ([0.0; PROFILE], [0.0; PROFILE]);
    for k in 0..PROFILE {
        (xs[k], ys[k]) = (centre + stride * (k as f32 - MIDDLE)).to_tuple();
    }
    let profile = picture.sample(xs, ys);
    let (mut rises, mut steepest) = ([0.0; PROFILE - 1], 1e-3);
    for k in 0..PROFILE - 1 {
        rises[k] = profile[k + 1] - profile[k];
        steepest = if rises[k] > steepest {
            rises[k]
        } else {
            steepest
        };
    }
    let (mut mass, mut moment) = (1e-6, 0.0);
    for (k, rise) in rises.into_iter().enumerate() {
        let weight = if rise > 0.25 * steepest {
            rise - 0.25 * steepest
        } else {
            0.0
        };
        mass += weight;
        moment += weight * (k as f32 + 0.5 - MIDDLE);
    }
    Sighting {
        probe,
        offset: moment / mass * step * probe.polarity,
        strength: steepest / (profile[PROFILE / 2 - 1] + profile[PROFILE / 2] + 8.0),
    }
}
