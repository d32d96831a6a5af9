//! Measures a block's footprint and height: the projector throws stripes on it, and the camera sees them shifted.

mod exposures;
mod grid;
mod onset;
mod outline;
mod relief;
mod scan;
mod silhouette;
mod stripes;

use crate::geometry::{CameraPx, Point, Polygon, Pose, TableMm, Viewpoint};

pub use scan::{Devices, Scan, Scanned};
pub use stripes::Stripes;

/// A model at rest, known by one of its markers.
#[derive(Clone, Debug)]
pub struct Subject {
    /// The marker's corners in the model's frame, and where the camera sees them.
    pub marker: [(Point<TableMm>, Point<CameraPx>); 4],
    /// As its marker's size tells, or as the scene says.
    pub rough_height_mm: f64,
    /// How far from the marker to look.
    pub reach_mm: f64,
    /// The feet of other models, on the table.
    pub others: Vec<Polygon<TableMm>>,
}

/// Why a block was not measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Refusal {
    /// It, or something as high, reaches beyond where it was looked for.
    TooLarge,
    /// Something that comes from further away lies over it or shades it.
    Hand,
    Touching,
    /// A shadow passed over it.
    Unsteady,
    HalfOutside,
    /// The stripes were too faint or too unsteady, or their shift too small.
    Unclear,
    /// Its silhouette cannot be told from the table.
    Blends,
}

impl Refusal {
    /// Whether a wider, longer or later look may do, with nobody's help.
    pub fn may_pass(self) -> bool {
        matches!(self, Self::TooLarge | Self::Unclear | Self::Unsteady)
    }
}

impl Subject {
    /// Where it stands if its marker is this high.
    fn pose(&self, camera: &Viewpoint<CameraPx>, height_mm: f64) -> Pose<TableMm> {
        Pose::fit(
            &self
                .marker
                .map(|(own, seen)| (own, camera.on_table(seen, height_mm))),
        )
    }

    /// How much larger than life its top then seems, as it does with no calibration.
    fn magnification(&self, camera: &Viewpoint<CameraPx>, height_mm: f64) -> f64 {
        let seen: Polygon<TableMm> = self
            .marker
            .iter()
            .map(|corner| camera.on_table(corner.1, height_mm))
            .collect();
        (seen.signed_area() / self.marker_square().signed_area())
            .abs()
            .sqrt()
    }

    /// In the model's frame.
    fn marker_square(&self) -> Polygon<TableMm> {
        self.marker.iter().map(|corner| corner.0).collect()
    }

    fn marker_centre(&self) -> Point<TableMm> {
        self.marker[0].0.lerp(self.marker[2].0, 0.5)
    }

    /// The marker, made larger by this factor.
    fn grown_marker(&self, factor: f64) -> Polygon<TableMm> {
        self.marker_square()
            .map(|corner| self.marker_centre().lerp(corner, factor))
    }
}
