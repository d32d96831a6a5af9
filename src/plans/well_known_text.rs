//! WKT: geometries one after another, each perhaps after its layer's name and a colon.

use anyhow::{Result, anyhow, ensure};
use wkt::Wkt;
use wkt::types::{LineString, Polygon};

use super::drawing::{DEEPEST_NESTING, Drawing, Figure, Spot, Thing, Transform};

/// What may stand between two geometries.
const BETWEEN: [char; 5] = [' ', '\t', ',', ';', '"'];

pub fn read(text: &str, drawing: &mut Drawing) -> Result<()> {
    let (mut statement, mut depth, mut start) = (String::new(), 0, 0);
    let lines = text.lines().flat_map(|line| line.split('\r'));
    for (number, line) in (1..).zip(lines.map(str::trim)) {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        for part in line.split_inclusive(['(', ')']) {
            if statement.trim_matches(BETWEEN).is_empty() {
                (start, statement) = (number, String::new());
            }
            statement.push_str(part);
            depth += isize::from(part.ends_with('(')) - isize::from(part.ends_with(')'));
            ensure!(
                depth < DEEPEST_NESTING as isize,
                not_wkt(drawing, start, "too many brackets")
            );
            if depth <= 0 && (part.ends_with(')') || part.to_uppercase().ends_with("EMPTY")) {
                add_statement(&std::mem::take(&mut statement), start, drawing)?;
            }
        }
        statement.push(' ');
    }
    ensure!(
        statement.trim_matches(BETWEEN).is_empty(),
        not_wkt(drawing, start, "it does not end")
    );
    Ok(())
}

fn not_wkt(drawing: &Drawing, line: usize, reason: &str) -> anyhow::Error {
    anyhow!(
        "{}, line {line}: this is not WKT ({reason}); write geometries such as `floor: POLYGON ((0 0, 9 0, 9 5, 0 0))`, with decimal points, two numbers to a corner and no brackets in a name.",
        drawing.name
    )
}

fn add_statement(statement: &str, line: usize, drawing: &mut Drawing) -> Result<()> {
    let (layer, geometry) = match statement.rsplit_once(':') {
        Some((layer, geometry)) => (Some(layer.trim().trim_matches(BETWEEN)), geometry),
        None => (None, statement),
    };
    // PostGIS puts `SRID=...;` first.
    let (before, geometry) = geometry.rsplit_once(';').unwrap_or(("", geometry));
    if before.contains(char::is_alphabetic) && !before.to_ascii_uppercase().contains("SRID") {
        drawing.skip("words before a semicolon (a layer's name ends in a colon)");
    }
    // The parser would stop at an empty geometry, and drop the next one on its line.
    let (head, _) = geometry.split_once('(').unwrap_or_default();
    let start = head
        .to_ascii_uppercase()
        .rfind("EMPTY")
        .map_or(0, |at| at + "EMPTY".len());
    let geometry = geometry[start..]
        .trim_start_matches(BETWEEN)
        .parse()
        .map_err(|reason| not_wkt(drawing, line, reason))?;
    add(&geometry, layer, line, drawing)
}

fn add(geometry: &Wkt, layer: Option<&str>, line: usize, drawing: &mut Drawing) -> Result<()> {
    let path = |line: &LineString| {
        line.coords()
            .iter()
            .map(|at| Spot::new(at.x, at.y))
            .collect()
    };
    let open = |line: &LineString| Figure::line(path(line), false);
    let area = |polygon: &Polygon| Figure::area(polygon.rings().iter().map(path).collect());
    let (usual_layer, thing) = match geometry {
        Wkt::GeometryCollection(parts) => {
            return parts
                .geometries()
                .iter()
                .try_for_each(|part| add(part, layer, line, drawing));
        }
        Wkt::Polygon(polygon) => ("floor", area(polygon).into()),
        Wkt::MultiPolygon(parts) => (
            "floor",
            Thing::Figures(parts.polygons().iter().map(area).collect()),
        ),
        Wkt::LineString(line) => ("walls", open(line).into()),
        Wkt::MultiLineString(parts) => (
            "walls",
            Thing::Figures(parts.line_strings().iter().map(open).collect()),
        ),
        Wkt::Point(_) | Wkt::MultiPoint(_) => ("walls", Thing::Skipped("POINT".to_owned())),
    };
    let place = || format!("line {line}: this geometry");
    drawing.add(
        layer.unwrap_or(usual_layer),
        place,
        &Transform::identity(),
        || Some(thing),
    )
}
