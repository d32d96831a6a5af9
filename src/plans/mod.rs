//! Floors, walls and places from DXF, SVG and WKT drawings. See docs/plans.md.

mod curves;
pub mod drawing;
mod dxf;
pub mod formats;
pub mod ground;
pub mod layers;
pub mod linework;
pub mod overlay;
pub mod places;
mod svg;
mod well_known_text;
