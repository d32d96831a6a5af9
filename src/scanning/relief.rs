//! The height of everything round a marker, from the stripes' shift; and from that, its block.

use std::f32::consts::TAU;

use glam::Vec2;
use image::GrayImage;
use imageproc::distance_transform::Norm;
use imageproc::morphology::{dilate, open};

use super::exposures::{Fringes, Light};
use super::grid::Grid;
use super::stripes::{Stripes, top_mm};
use super::{Refusal, Subject, outline};
use crate::geometry::{
    Bounds, CameraPx, Point, Polygon, Pose, ProjectorPx, TableMm, Vector, Viewpoint, quantile,
};
use crate::scene::outward;

/// In the marker's widths: the part of its sticker and roof that gives the height.
const ROOF: [f64; 2] = [1.2, 1.45];
/// Cardboard sags by this much.
const LEVEL_MM: f32 = 5.0;
const MOST_NOISE_MM: f32 = 4.0;
/// Of the roof's; where the stripes are weaker, the projector's light does not reach.
const SHADED: f32 = 0.35;
/// So much of something else next to a block may be hiding part of it.
const MOST_FOREIGN_MM2: f64 = 50.0;
/// Of the stripes' strength: other light that changes by more may shift them as much as a height does.
const MOST_DRIFT: f32 = 0.7;

pub struct Relief<'a> {
    pub subject: &'a Subject,
    pub camera: &'a Viewpoint<CameraPx>,
    pub projector: &'a Viewpoint<ProjectorPx>,
    pub stripes: &'a Stripes,
    pub fringes: &'a Fringes,
}

/// What is measured before the outline is traced.
#[derive(Clone, Copy, Debug)]
pub struct Levels {
    pub roof_mm: f64,
    /// Where the table seems to be, through the calibration's error, and how far it scatters round that.
    table_mm: f32,
    noise_mm: f32,
    /// The stripes' strength on the roof, over the mean light there.
    modulation: f32,
}

/// What the camera sees along its ray through one point of the roof's plane.
#[derive(Clone, Copy)]
struct Ray {
    /// The stripes, turned so that they point along x if the surface is at that plane.
    fringe: Vec2,
    mean: f32,
    drift: f32,
    /// Of the stripes' phase, for a millimetre of height.
    radians_per_mm: f32,
}

impl Relief<'_> {
    /// `None` outside the camera's picture or the projector's.
    fn ray(&self, on_table: Point<TableMm>, plane_mm: f64) -> Option<Ray> {
        let (seen, lit) = (
            self.camera.pixel(on_table, plane_mm),
            self.projector.pixel(on_table, plane_mm),
        );
        let Light {
            fringe,
            mean,
            drift,
        } = self.fringes.at(seen)?;
        // The table, or for a plane near that, somewhat below it.
        let lower_mm = (plane_mm - 20.0).min(0.0);
        let ground = self.camera.shadow(on_table, plane_mm);
        let eye = self.camera.position?;
        let lower = self.projector.pixel(
            ground.lerp(Point::new(eye.x, eye.y), lower_mm / eye.z),
            lower_mm,
        );
        let [phase, lower_phase] =
            [lit, lower].map(|pixel| TAU * self.stripes.phase_at(pixel) as f32);
        let picture = Bounds::from_points(self.projector.lens.corners());
        picture.contains(lit).then(|| Ray {
            fringe: Vec2::from_angle(-phase).rotate(fringe),
            mean,
            drift,
            radians_per_mm: (phase - lower_phase) / (plane_mm - lower_mm) as f32,
        })
    }

    fn height_of(&self, ray: Ray, plane_mm: f64) -> f32 {
        // Far from the middle a stripe may stand for less height. The table and the plane matter most.
        let period = TAU / ray.radians_per_mm.abs();
        let plane = plane_mm as f32;
        let middle = (top_mm(self.subject) as f32 / 2.0).min((plane / 2.0).max(0.3 * period));
        middle
            + Vec2::from_angle((plane - middle) * ray.radians_per_mm)
                .rotate(ray.fringe)
                .to_angle()
                / ray.radians_per_mm
    }

    /// Each is the mean of its cell and those round it.
    fn rays(&self, grid: Grid, pose: Pose<TableMm>, plane_mm: f64) -> Vec<Option<Ray>> {
        let ray = |point| {
            (grid.outwardness(point) <= 1.0)
                .then(|| self.ray(pose.place(point), plane_mm))
                .flatten()
        };
        let (rays, side): (Vec<_>, _) = (grid.points().map(ray).collect(), grid.side());
        let smoothed = |(cell, own): (usize, &Option<Ray>)| {
            let near = [
                cell.wrapping_sub(side),
                cell.wrapping_sub(1),
                cell + 1,
                cell + side,
            ];
            let sum = |sum: Ray, ray: &Ray| Ray {
                fringe: sum.fringe + ray.fringe,
                mean: sum.mean + ray.mean,
                drift: sum.drift + ray.drift,
                ..sum
            };
            Some(
                near.iter()
                    .filter_map(|&cell| rays.get(cell)?.as_ref())
                    .fold((*own)?, sum),
            )
        };
        rays.iter().enumerate().map(smoothed).collect()
    }

    pub fn levels(&self) -> Result<Levels, Refusal> {
        let rough = self.levels_near(self.subject.rough_height_mm)?;
        self.levels_near(rough.roof_mm)
    }

    fn levels_near(&self, plane_mm: f64) -> Result<Levels, Refusal> {
        let (grid, pose) = (
            Grid::round(self.subject, 1.0),
            self.subject.pose(self.camera, plane_mm),
        );
        let [inner, outer] = ROOF.map(|factor| self.subject.grown_marker(factor));
        let rays = |points: &mut dyn Iterator<Item = Point<TableMm>>| -> Vec<Ray> {
            points
                .filter_map(|point| self.ray(pose.place(point), plane_mm))
                .collect()
        };
        let near = outer.bounds();
        let roof = rays(&mut grid.points().filter(|&point| {
            near.contains(point) && outer.contains(point) && !inner.contains(point)
        }));
        let rim = rays(
            &mut grid
                .points()
                .step_by(7)
                .filter(|&point| (0.8..1.0).contains(&grid.outwardness(point))),
        );
        let modulation =
            quantile(0.7, roof.iter().map(|ray| ray.modulation())).ok_or(Refusal::HalfOutside)?;
        // The middle of the heights, and how far they scatter.
        let level_of = |rays: &[Ray]| {
            let lit = rays
                .iter()
                .filter(|ray| ray.modulation() > SHADED * modulation);
            let heights: Vec<f32> = lit.map(|&ray| self.height_of(ray, plane_mm)).collect();
            let middle = quantile(0.5, heights.iter().copied())?;
            Some((
                middle,
                1.5 * quantile(0.5, heights.iter().map(|height| (height - middle).abs()))?,
            ))
        };
        let ((roof_mm, roof_noise_mm), (table_mm, noise_mm)) = level_of(&roof)
            .zip(level_of(&rim))
            .ok_or(Refusal::Unclear)?;
        // Five rays make one cell.
        let noise_mm = noise_mm.min(2.0 * roof_noise_mm) / 1.7;
        match noise_mm < MOST_NOISE_MM && modulation > 0.03 && roof_mm - table_mm > -3.0 * LEVEL_MM
        {
            true => Ok(Levels {
                roof_mm: f64::from(roof_mm - table_mm).max(0.0),
                table_mm,
                noise_mm,
                modulation,
            }),
            false => Err(Refusal::Unclear),
        }
    }

    /// `None` for a block that is too flat to stand out.
    pub fn trace(&self, levels: Levels) -> Option<Result<Polygon<TableMm>, Refusal>> {
        (levels.roof_mm as f32 > (5.0 * levels.noise_mm).max(4.0))
            .then(|| self.trace_raised(levels))
    }

    fn trace_raised(&self, levels: Levels) -> Result<Polygon<TableMm>, Refusal> {
        let Levels {
            roof_mm,
            table_mm,
            noise_mm,
            modulation,
        } = levels;
        let (grid, pose) = (
            Grid::round(self.subject, 1.0),
            self.subject.pose(self.camera, roof_mm),
        );
        let rays = self.rays(grid, pose, roof_mm);
        let height = |ray: &Option<Ray>| {
            ray.filter(|ray| ray.modulation() > SHADED * modulation)
                .map(|ray| self.height_of(ray, roof_mm) - table_mm)
        };
        let heights: Vec<_> = rays.iter().map(height).collect();
        let tolerance = LEVEL_MM.max(3.0 * noise_mm).min(roof_mm as f32 / 2.0);
        let is_at = |cell: usize, level: f32, tolerance: f32| {
            heights[cell].is_some_and(|height| (height - level).abs() < tolerance)
        };
        let block = grid.block_in(
            &grid.mask(|cell, _| is_at(cell, roof_mm as f32, tolerance)),
            self.subject,
            ROOF[0],
        );
        if grid.reaches_rim(&block) {
            return Err(Refusal::TooLarge);
        }
        if outline::fringe_of(&block, 3).any(|cell| rays[cell].is_none()) {
            return Err(Refusal::HalfOutside);
        }
        if outline::has_neighbour(grid, &block, self.subject, pose, 1) {
            return Err(Refusal::Touching);
        }
        let is_known = |cell: usize| {
            rays[cell].is_none() || is_at(cell, 0.0, (2.0 * tolerance).min(roof_mm as f32 / 2.0))
        };
        let drifts_by = |share: f32| {
            let drifting = grid.mask(|cell, _| {
                rays[cell].is_some_and(|ray| ray.drift.abs() > share * modulation * ray.mean)
            });
            area_beside(grid, &block, &open(&drifting, Norm::LInf, 2)).0 > MOST_FOREIGN_MM2
        };
        if drifts_by(MOST_DRIFT) {
            return Err(Refusal::Unsteady);
        }
        let over_roof =
            |cell: usize| heights[cell].map(|height| f64::from(height - tolerance) / roof_mm);
        (self.refuse_strangers(grid, &block, is_known, over_roof, roof_mm)).map_err(|refusal| {
            if drifts_by(MOST_DRIFT / 3.0) {
                Refusal::Unsteady
            } else {
                refusal
            }
        })?;
        let edge = |middle, side: Vector<TableMm>| {
            self.edge_near(middle, side, levels, tolerance)
                .unwrap_or(0.5 * grid.pitch_mm)
        };
        outline::trace(grid, &block, edge).ok_or(Refusal::Unclear)
    }

    /// Next to the block there may be table, its own sides and its own shadow, and nothing else.
    ///
    /// `least_share` is how much of the roof's height a lit cell has at least.
    fn refuse_strangers(
        &self,
        grid: Grid,
        block: &GrayImage,
        is_known: impl Fn(usize) -> bool,
        least_share: impl Fn(usize) -> Option<f64>,
        roof_mm: f64,
    ) -> Result<(), Refusal> {
        const SLICES: u32 = 40;
        let (pose, roomy) = (
            self.subject.pose(self.camera, roof_mm),
            dilate(block, Norm::LInf, 3),
        );
        let is_in_block = |on_table| {
            (grid.cell_at(pose.local(on_table))).is_some_and(|cell| roomy.as_raw()[cell] > 0)
        };
        let is_explained = |cell: usize, point: Point<TableMm>| {
            let (on_table, ground) = (
                pose.place(point),
                self.camera.shadow(pose.place(point), roof_mm),
            );
            let lit = self.projector.pixel(ground, 0.0);
            // Whether the way from the table up to `eye` passes through the block, above this share of its height.
            let is_behind = |eye: Option<nalgebra::Point3<f64>>, least: f64| {
                let top = eye.map_or(ground, |eye| {
                    ground.lerp(Point::new(eye.x, eye.y), roof_mm / eye.z)
                });
                let shares = (0..=SLICES).map(|slice| f64::from(slice) / f64::from(SLICES));
                shares
                    .filter(|&share| share >= least)
                    .any(|share| is_in_block(ground.lerp(top, share)))
            };
            let is_spared = |marker: &Polygon<ProjectorPx>| {
                marker.contains(lit) || marker.distance_to_edge(lit) < 4.0
            };
            is_in_block(on_table)
                || is_behind(self.camera.position, least_share(cell).unwrap_or(0.0))
                || least_share(cell).is_none() && is_behind(self.projector.position, 0.0)
                || self.stripes.spared.iter().any(is_spared)
        };
        // Blur leaves slivers along every edge, and a sharp tip is not in the block's mask.
        let strangers = open(
            &grid.mask(|cell, point| !is_known(cell) && !is_explained(cell, point)),
            Norm::LInf,
            2,
        );
        let (area_mm2, is_beside) = area_beside(grid, block, &strangers);
        match area_mm2 {
            ..MOST_FOREIGN_MM2 => Ok(()),
            _ if outline::has_neighbour(grid, block, self.subject, pose, 25) => {
                Err(Refusal::Touching)
            }
            _ if grid.reaches_rim(&grid.joined_to(&strangers, |cell| is_beside[cell])) => {
                Err(Refusal::Hand)
            }
            _ => Err(Refusal::Touching),
        }
    }

    /// How far outside a side of the mask the roof really ends.
    fn edge_near(
        &self,
        middle: Point<TableMm>,
        side: Vector<TableMm>,
        levels: Levels,
        tolerance_mm: f32,
    ) -> Option<f64> {
        const STEP_MM: f64 = 0.5;
        const STEPS: i32 = 7;
        let (pose, out) = (
            self.subject.pose(self.camera, levels.roof_mm),
            outward([middle, middle + side]),
        );
        let along = |step: i32| {
            let points = (-8..=8)
                .map(|k| middle + side * (f64::from(k) / 22.0) + out * f64::from(step) * STEP_MM);
            let mut rays = points.map(|point| self.ray(pose.place(point), levels.roof_mm));
            rays.try_fold((Vec2::ZERO, 0.0), |(fringe, mean), ray| {
                Some((fringe + ray?.fringe, mean + ray?.mean))
            })
        };
        let profile: Vec<_> = (-STEPS..=STEPS).map(along).collect::<Option<_>>()?;
        let (inside, (outside, outside_mean)) = (profile[0].0, profile[profile.len() - 1]);
        // A lit side that the camera sees falls away gradually, and the mask has taken the top of it.
        let foot = pose.local(
            self.camera
                .on_table(self.camera.pixel(pose.place(middle), 0.0), levels.roof_mm),
        );
        let side_mm = (foot - middle).dot(out);
        if side_mm > 2.0 && outside.length() / outside_mean > SHADED * levels.modulation {
            return Some(0.5 - side_mm * f64::from(tolerance_mm) / levels.roof_mm);
        }
        let shares: Vec<f32> = (profile.iter())
            .map(|(fringe, _)| {
                (*fringe - inside).dot(outside - inside) / outside.distance_squared(inside)
            })
            .collect();
        let step = shares.windows(2).position(|pair| pair[1] >= 0.5)?;
        let between = f64::from((0.5 - shares[step]) / (shares[step + 1] - shares[step]));
        Some((step as f64 + between - f64::from(STEPS)) * STEP_MM)
    }
}

/// Of the cells of `mask` that are near the block and not in it: their area, and which they are.
fn area_beside(grid: Grid, block: &GrayImage, mask: &GrayImage) -> (f64, Vec<bool>) {
    let mut is_beside = vec![false; mask.len()];
    outline::fringe_of(block, 10).for_each(|cell| is_beside[cell] = mask.as_raw()[cell] > 0);
    let count = is_beside.iter().filter(|&&is_beside| is_beside).count();
    (count as f64 * grid.pitch_mm.powi(2), is_beside)
}

impl Ray {
    /// The same for pale and dark surfaces.
    fn modulation(self) -> f32 {
        self.fringe.length() / self.mean.max(1.0)
    }
}
