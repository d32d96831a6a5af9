//! The shapes of SVG's elements, in double precision for the sake of survey coordinates.

use std::f64::consts::{FRAC_PI_2, TAU};

use roxmltree::Node;
use svgtypes::{Length, LengthUnit, NumberListParser, SimplePathSegment, SimplifyingPathParser};

use crate::plans::curves;
use crate::plans::drawing::{Figure, Offset, Spot, Thing};

pub const PIXELS_PER_M: f64 = 96.0 / 0.0254;

/// `None` for a length that depends on a font or on the page.
pub fn pixels(length: Length) -> Option<f64> {
    let each = match length.unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::Mm => PIXELS_PER_M / 1000.0,
        LengthUnit::Cm => PIXELS_PER_M / 100.0,
        LengthUnit::In => 96.0,
        LengthUnit::Pt => 96.0 / 72.0,
        LengthUnit::Pc => 16.0,
        _ => return None,
    };
    Some(length.number * each)
}

/// 0 if the attribute is left out. Percentages are of `page`.
pub fn length(node: Node, name: &str, page: Offset) -> Option<f64> {
    let length: Length = node.attribute(name).unwrap_or("0").trim().parse().ok()?;
    let whole = if name.contains('y') || name == "height" {
        page.y
    } else {
        page.x
    };
    let is_share = length.unit == LengthUnit::Percent;
    pixels(length).or(is_share.then_some(whole * length.number / 100.0))
}

/// `None` if the element is damaged.
pub fn read(node: Node, page: Offset) -> Option<Thing> {
    let spot = |x, y| Some(Spot::new(length(node, x, page)?, length(node, y, page)?));
    let oval = |radii: Spot| {
        let axes = [Offset::new(radii.x, 0.0), Offset::new(0.0, radii.y)];
        Some(Figure::line(
            curves::ellipse(spot("cx", "cy")?, axes, 0.0, TAU),
            true,
        ))
    };
    let figure = match node.tag_name().name() {
        "path" => return path(node.attribute("d").unwrap_or_default()),
        "text" => return Some(words(node)),
        "line" => Figure::line(vec![spot("x1", "y1")?, spot("x2", "y2")?], false),
        "rect" => rectangle(
            spot("x", "y")?,
            spot("width", "height")?.to_vector(),
            spot("rx", "ry")?,
        ),
        "circle" => oval(spot("r", "r")?)?,
        "ellipse" => oval(spot("rx", "ry")?)?,
        kind @ ("polyline" | "polygon") => {
            let points = node.attribute("points").unwrap_or_default();
            // `PointsParser` would stop at a mistake without saying so.
            let numbers: Vec<f64> = NumberListParser::from(points.trim())
                .collect::<Result<_, _>>()
                .ok()?;
            Figure::line(
                numbers
                    .as_chunks::<2>()
                    .0
                    .iter()
                    .map(|&pair| pair.into())
                    .collect(),
                kind == "polygon",
            )
        }
        kind => return Some(Thing::Skipped(format!("<{kind}>"))),
    };
    Some(figure.into())
}

fn rectangle(corner: Spot, size: Offset, radii: Spot) -> Figure {
    let either = |radius: f64| {
        if radius > 0.0 {
            radius
        } else {
            radii.x.max(radii.y).max(0.0)
        }
    };
    let radii = Offset::new(either(radii.x), either(radii.y)).min(size / 2.0);
    let (middle, reach) = (corner + size / 2.0, size / 2.0 - radii);
    let axes = [Offset::new(radii.x, 0.0), Offset::new(0.0, radii.y)];
    let quarters = [(1.0, 1.0), (-1.0, 1.0), (-1.0, -1.0), (1.0, -1.0)]
        .into_iter()
        .zip(0..);
    let ring = quarters.flat_map(|((x, y), quarter)| {
        let centre = middle + Offset::new(x * reach.x, y * reach.y);
        match radii.x > 0.0 {
            true => curves::ellipse(centre, axes, f64::from(quarter) * FRAC_PI_2, FRAC_PI_2),
            false => vec![centre],
        }
    });
    Figure::line(ring.collect(), true)
}

/// The closed parts make one area, so that one inside another is a hole.
fn path(data: &str) -> Option<Thing> {
    let (mut rings, mut lines) = (Vec::new(), Vec::<Vec<Spot>>::new());
    for segment in SimplifyingPathParser::from(data) {
        let segment = segment.ok()?;
        if matches!(segment, SimplePathSegment::MoveTo { .. }) || lines.is_empty() {
            lines.push(Vec::new());
        }
        let line = lines.last_mut()?;
        let from = line.last().copied().unwrap_or_default();
        match segment {
            SimplePathSegment::MoveTo { x, y } | SimplePathSegment::LineTo { x, y } => {
                line.push(Spot::new(x, y))
            }
            SimplePathSegment::Quadratic { x1, y1, x, y } => {
                line.extend(curves::bezier([from, (x1, y1).into(), (x, y).into()]))
            }
            SimplePathSegment::CurveTo {
                x1,
                y1,
                x2,
                y2,
                x,
                y,
            } => {
                line.extend(curves::bezier([
                    from,
                    (x1, y1).into(),
                    (x2, y2).into(),
                    (x, y).into(),
                ]));
            }
            SimplePathSegment::ClosePath => rings.extend(lines.pop()),
        }
    }
    let lines = lines.into_iter().map(|line| Figure::line(line, false));
    let area = (!rings.is_empty()).then(|| Figure::area(rings));
    Some(Thing::Figures(lines.chain(area).collect()))
}

fn words(node: Node) -> Thing {
    let first = |name| {
        let list = node.descendants().find_map(|part| part.attribute(name))?;
        pixels(svgtypes::LengthListParser::from(list).next()?.ok()?)
    };
    let parts: Vec<&str> = node
        .descendants()
        .filter(Node::is_text)
        .filter_map(|part| part.text())
        .collect();
    Thing::Words(
        Spot::new(first("x").unwrap_or(0.0), first("y").unwrap_or(0.0)),
        parts.join(" "),
    )
}
