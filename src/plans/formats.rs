//! From a plan's file to its drawing.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use encoding_rs::Encoding;

use super::drawing::Drawing;
use super::{dxf, svg, well_known_text};
use crate::files::read_text;

const MOST_BYTES: u64 = 500_000_000;
const DECLARATION_BYTES: usize = 100;

pub fn read<'a>(path: &Path, is_wanted: &'a dyn Fn(&str) -> bool) -> Result<Drawing<'a>> {
    let name = path.display();
    let mut drawing = Drawing::new(name.to_string(), is_wanted);
    let text = || read_text(path, "plan", MOST_BYTES);
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    match ending.to_str().unwrap_or_default() {
        "dxf" => dxf::read(&bytes(path)?, &mut drawing)?,
        "svg" => svg::read(
            &text().or_else(|error| as_declared(path).ok_or(error))?,
            &mut drawing,
        )?,
        "wkt" | "txt" => well_known_text::read(&text()?, &mut drawing)?,
        _ => bail!(
            "{name} is not a .dxf, .svg or .wkt file; export the plan as one of those, or show a picture with [underlay]."
        ),
    }
    Ok(drawing)
}

fn bytes(path: &Path) -> Result<Vec<u8>> {
    let name = path.display();
    let cannot_read = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => anyhow!(
            "There is no plan file {name}; check the path, which starts at the scene's folder."
        ),
        other => anyhow!("Cannot read the plan {name}: {other}; check the path."),
    };
    ensure!(
        path.metadata().map_err(cannot_read)?.len() <= MOST_BYTES,
        "{name} is over {} MB; export only the layers that are needed.",
        MOST_BYTES / 1_000_000
    );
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
