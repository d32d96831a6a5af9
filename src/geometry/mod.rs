//! Units, shapes and the maps between planes.

mod homography;
mod lens;
mod polygon;
mod quantile;
mod region;
mod units;
mod viewpoint;

pub use homography::Homography;
pub use lens::Intrinsics;
pub use polygon::{Polygon, nearest_on_segment, segments_cross};
pub use quantile::{median, quantile};
pub use region::Region;
pub use units::{
    Bounds, COMPASS, CameraPx, Point, Pose, ProjectorPx, SiteM, TableMm, Vector, wrap_angle,
};
pub use viewpoint::Viewpoint;
