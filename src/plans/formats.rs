//! From a plan's file to its drawing.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use encoding_rs::Encoding;

use super::drawing::{Drawing, Wanted};
use super::model::Georeference;
use super::{dxf, ifc, maps, pdf, progress, svg, well_known_text};
use crate::files::read_text;

const MOST_BYTES: u64 = 500_000_000;
const DECLARATION_BYTES: usize = 100;

/// The endings of the files that hold a plan, whether or not they can be read.
pub const ENDINGS: [&str; 10] = [
    "dxf", "dwg", "svg", "wkt", "pdf", "ifc", "geojson", "osm", "rvt", "pbf",
];

/// Which part of a file is meant, and how it is laid down.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Reading {
    /// Of a PDF, from 1.
    pub page: Option<usize>,
    pub georeference: Option<Georeference>,
}

pub fn read(path: &Path, reading: Reading, is_wanted: Option<Wanted>) -> Result<Drawing> {
    let mut drawing = Drawing::new(path.display().to_string(), is_wanted);
    progress::report(0.0);
    let outcome = read_into(path, reading, &mut drawing);
    progress::report(1.0);
    outcome.map(|()| drawing)
}

fn read_into(path: &Path, reading: Reading, drawing: &mut Drawing) -> Result<()> {
    let name = path.display();
    let text = || refuse_huge(path).and_then(|()| read_text(path, "plan", MOST_BYTES));
    let xml = || text().or_else(|error| as_declared(path).ok_or(error));
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    match ending.to_str().unwrap_or_default() {
        "dxf" => dxf::read(path, drawing),
        "svg" => svg::read(&xml()?, drawing),
        "wkt" | "txt" => well_known_text::read(&text()?, drawing),
        "pdf" => pdf::read(bytes(path)?, reading.page, drawing),
        "ifc" => ifc::read(&bytes(path)?, drawing),
        "geojson" | "json" => maps::read_geojson(&text()?, reading.georeference, drawing),
        "osm" => maps::read_osm(&xml()?, reading.georeference, drawing),
        "dwg" => bail!("{name} {DWG_MEND}"),
        "rvt" | "pln" | "skp" | "3dm" | "vwx" | "dgn" => bail!(
            "{name} is its program's own kind of file; export the model from there as IFC, or a plan of it as DXF."
        ),
        "ifczip" | "ifcxml" | "svgz" | "zip" | "gz" => bail!(
            "{name} is packed or in another form; unpack it, or export it as plain .ifc, .dxf or .svg."
        ),
        "pbf" => bail!(
            "{name} is a packed map; export the area from openstreetmap.org as .osm, or convert it with `osmium cat`."
        ),
        _ => bail!(
            "{name} is not a .dxf, .ifc, .svg, .pdf, .geojson, .osm or .wkt file; export the plan as one of those, or show a picture with [underlay]."
        ),
    }
}

pub(super) const DWG_MEND: &str = "is a DWG drawing, which only its maker's programs read; save it as DXF (in AutoCAD, SAVEAS or DXFOUT; in Revit, File > Export > CAD Formats; or with the free ODA File Converter).";

fn refuse_huge(path: &Path) -> Result<()> {
    ensure!(
        path.metadata().map_or(0, |file| file.len()) <= MOST_BYTES,
        "{} is over {} MB; export only the layers that are needed.",
        path.display(),
        MOST_BYTES / 1_000_000
    );
    Ok(())
}

pub(super) fn bytes(path: &Path) -> Result<Vec<u8>> {
    let name = path.display();
    let cannot_read = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => anyhow!(
            "There is no plan file {name}; check the path, which starts at the scene's folder."
        ),
        other => anyhow!("Cannot read the plan {name}: {other}; check the path."),
    };
    refuse_huge(path)?;
    std::fs::read(path).map_err(cannot_read)
}

/// XML in the encoding that its first line names.
fn as_declared(path: &Path) -> Option<String> {
    let bytes = bytes(path).ok()?;
    let start = String::from_utf8_lossy(&bytes[..bytes.len().min(DECLARATION_BYTES)]);
    let label = start.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    let text = Encoding::for_label(label.as_bytes())?
        .decode_without_bom_handling_and_without_replacement(&bytes)?;
    Some(text.into_owned())
}
