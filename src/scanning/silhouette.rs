//! With no stripes to go by: a block's top is the patch of one shade round its marker.

use super::exposures::Fringes;
use super::grid::Grid;
use super::{Refusal, Subject, outline};
use crate::geometry::{CameraPx, Polygon, TableMm, Viewpoint, quantile};

/// In light. Sides, shadows and a table of another shade differ by more.
const ONE_SHADE: f32 = 0.15;
/// In the marker's widths: the sticker's edge, and the roof just beyond it.
const ROOF: [f64; 2] = [1.4, 1.55];

pub fn trace(
    subject: &Subject,
    camera: &Viewpoint<CameraPx>,
    fringes: &Fringes,
    height_mm: f64,
) -> Result<Polygon<TableMm>, Refusal> {
    let (grid, pose) = (Grid::round(subject, 1.0), subject.pose(camera, height_mm));
    let magnification = subject.magnification(camera, height_mm);
    let light = |point| {
        let point = subject.marker_centre().lerp(point, magnification);
        fringes
            .at(camera.pixel(pose.place(point), height_mm))
            .map(|light| light.mean)
    };
    let lights: Vec<_> = grid
        .points()
        .map(|point| light(point).filter(|_| grid.outwardness(point) <= 1.0))
        .collect();
    let [inner, outer] = ROOF.map(|factor| subject.grown_marker(factor));
    let on_roof = (grid.points().zip(&lights))
        .filter(|&(point, _)| outer.contains(point) && !inner.contains(point));
    let shade =
        quantile(0.5, on_roof.filter_map(|(_, light)| *light)).ok_or(Refusal::HalfOutside)?;
    let alike = grid
        .mask(|cell, _| lights[cell].is_some_and(|light| (light / shade - 1.0).abs() < ONE_SHADE));
    let block = grid.block_in(&alike, subject, ROOF[0]);
    if grid.reaches_rim(&block) {
        return Err(Refusal::Blends);
    }
    if outline::has_neighbour(grid, &block, subject, pose, 1) {
        return Err(Refusal::Touching);
    }
    let is_unseen = |cell: usize| lights[cell].is_none();
    if outline::fringe_of(&block, 3).any(is_unseen) {
        return Err(Refusal::HalfOutside);
    }
    // Only pixels that have none of the table in them are of its shade.
    outline::trace(grid, &block, |_, _| 1.2 * grid.pitch_mm).ok_or(Refusal::Blends)
}
