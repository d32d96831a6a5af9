//! Markers with no margin on a dark model have no outline. They are found by their white cells.

use super::lanes::{LANES, Lanes};
use super::plane::GreyView;
use super::quad::{Pixel, Quad};
use crate::geometry::quantile;

/// From 0 for a round blob to 1 for one whose edges all run in two directions.
const LEAST_SQUARENESS: f32 = 0.3;
const LEAST_CELL_PX: f32 = 3.0;

/// A light blob that may be some of a code's cells, in the box that lies along its edges.
#[derive(Clone, Copy)]
pub struct WhiteCells {
    /// The box's first corner, and its two sides from there, clockwise.
    corner: Pixel,
    sides: [Pixel; 2],
    /// Half way from the dark round it to its own level.
    threshold: f32,
}

impl WhiteCells {
    /// `rim` holds points on the blob's edge, which are true to within `slack` pixels.
    pub fn within(picture: GreyView, rim: &[Pixel], slack: f32) -> Option<Self> {
        let (mut fourfold, mut total, mut threshold) = (Pixel::zero(), 1e-3, 0.0);
        let batches = rim.as_chunks::<LANES>().0;
        for points in batches {
            let [xs, ys] = [
                Lanes::from_fn(|k| points[k].x),
                Lanes::from_fn(|k| points[k].y),
            ];
            let at = |x: f32, y: f32| picture.sample([xs + x * slack, ys + y * slack]);
            let [a, b, c, d] = [at(-0.6, -0.6), at(0.6, -0.6), at(0.6, 0.6), at(-0.6, 0.6)];
            threshold += (a + b + c + d).sum() / (4 * LANES * batches.len()) as f32;
            for (x, y) in (b + c - a - d).0.into_iter().zip((c + d - a - b).0) {
                // Four times its angle makes all four ways of a square's edges one.
                let ([cos, sin], weight) = ([x * x - y * y, 2.0 * x * y], x * x + y * y + 1e-3);
                fourfold += Pixel::new(cos * cos - sin * sin, 2.0 * cos * sin) / weight;
                total += weight;
            }
        }
        if fourfold.length() < LEAST_SQUARENESS * total {
            return None;
        }
        // On sharp edges that angle is some degrees out, and the tightest box near it is truer.
        let turned = |step: i8| {
            let (sin, cos) =
                (fourfold.y.atan2(fourfold.x) / 4.0 + f32::from(step) * 0.03).sin_cos();
            [Pixel::new(cos, sin), Pixel::new(-sin, cos)]
        };
        let girth = |axes: &[Pixel; 2]| {
            axes.iter()
                .map(|&axis| farthest(rim, axis) + farthest(rim, -axis))
                .sum::<f32>()
        };
        let (axes, _) = (-3..=3)
            .map(turned)
            .map(|axes| (axes, girth(&axes)))
            .min_by(|a, b| a.1.total_cmp(&b.1))?;
        let [across, down] = axes.map(|axis| {
            [
                -reach(picture, rim, -axis, slack, threshold),
                reach(picture, rim, axis, slack, threshold),
            ]
        });
        Some(Self {
            corner: axes[0] * across[0] + axes[1] * down[0],
            sides: [
                axes[0] * (across[1] - across[0]),
                axes[1] * (down[1] - down[0]),
            ],
            threshold,
        })
    }

    pub fn centre(self) -> Pixel {
        self.corner + (self.sides[0] + self.sides[1]) / 2.0
    }

    /// Each outline of a marker, so many cells across, in which the box would be whole cells of the code.
    pub fn frames(self, cells: usize) -> impl Iterator<Item = Quad> {
        let (inner, lengths) = (cells - 2, self.sides.map(|side| side.length()));
        let longest = lengths[0].max(lengths[1]);
        // Every code has a white shape that runs half way across it, or a pair that a blur joins.
        let spans = (inner / 2..=inner).filter_map(move |span| {
            let counts = lengths.map(|length| length * span as f32 / longest);
            let is_whole = counts
                .iter()
                .all(|count| (count - count.round()).abs() < 0.35 && *count > 0.5);
            (is_whole && longest > LEAST_CELL_PX * span as f32)
                .then(|| counts.map(|count| count.round() as usize))
        });
        spans.flat_map(move |counts| {
            let [across, down] = [0, 1].map(|axis| self.sides[axis] / counts[axis] as f32);
            let places = (1..cells - counts[0])
                .flat_map(move |x| (1..cells - counts[1]).map(move |y| [x, y]));
            places.map(move |[x, y]| {
                let first = self.corner - across * x as f32 - down * y as f32;
                Quad(
                    [[0, 0], [cells, 0], [cells, cells], [0, cells]]
                        .map(|[x, y]| first + across * x as f32 + down * y as f32),
                )
            })
        })
    }

    pub fn has_dark_border(self, picture: GreyView, quad: Quad, cells: usize) -> bool {
        let (projection, near) = (quad.projection(), 0.5 / cells as f32);
        let along = Lanes::from_fn(|k| near + (1.0 - 2.0 * near) * k as f32 / (LANES - 1) as f32);
        let sides = [near, 1.0 - near]
            .into_iter()
            .flat_map(|across| [[along, across.into()], [across.into(), along]]);
        sides
            .map(|places| picture.sample(projection.all(places)))
            .all(|levels| levels.0.iter().all(|&level| level < self.threshold))
    }
}

fn farthest(rim: &[Pixel], axis: Pixel) -> f32 {
    rim.iter()
        .map(|point| point.dot(axis))
        .fold(f32::MIN, f32::max)
}

/// How far the blob reaches along `axis`, to a fraction of a pixel.
fn reach(picture: GreyView, rim: &[Pixel], axis: Pixel, slack: f32, threshold: f32) -> f32 {
    let farthest = farthest(rim, axis);
    let steps = Lanes::from_fn(|k| (k as f32 - 4.5) * slack / 2.0);
    let crossing = |point: &Pixel| {
        let levels = picture
            .sample([steps * axis.x + point.x, steps * axis.y + point.y])
            .0;
        let last =
            (0..LANES - 1).rfind(|&k| levels[k] > threshold && levels[k + 1] <= threshold)?;
        Some(
            point.dot(axis)
                + steps.0[last]
                + (levels[last] - threshold) / (levels[last] - levels[last + 1]) * slack / 2.0,
        )
    };
    let outermost = rim
        .iter()
        .filter(|point| point.dot(axis) > farthest - slack);
    quantile(0.7, outermost.filter_map(crossing)).unwrap_or(farthest)
}
