//! Floors, walls, doors and places from drawings, building models and maps. See docs/plans.md.

pub mod building;
pub mod clipping;
mod curves;
pub mod doors;
pub mod drawing;
mod dxf;
pub mod floor;
pub mod formats;
pub mod guess;
mod ifc;
pub mod layers;
pub mod linework;
mod maps;
pub mod model;
pub mod overlay;
mod painting;
mod pdf;
pub mod places;
pub mod progress;
pub mod raster;
mod segments;
mod svg;
mod swings;
mod symbols;
pub mod treads;
pub mod vocabulary;
pub mod walls;
mod well_known_text;

pub use dxf::METRES as DXF_UNITS;
