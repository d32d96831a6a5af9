//! Units, shapes and the maps between planes.

mod homography;
mod polygon;
mod region;
mod units;

pub use homography::Homography;
pub use polygon::{Polygon, nearest_on_segment, segments_cross};
pub use region::Region;
pub use units::{
    Bounds, CameraPx, MarkerUnit, Point, Pose, ProjectorPx, SiteM, TableMm, Vector, wrap_angle,
};
