//! The shapes of DXF's entities.

use std::f64::consts::TAU;

use super::charset::Charset;
use super::records::{Record, Tags};
use crate::plans::curves;
use crate::plans::drawing::{Figure, Offset, Spot, Thing, Transform};

const CLOSED: u32 = 1;
const MESH: u32 = 16 | 64;
const SPLINE_FRAME: u32 = 16;
const POLYLINE_BOUNDARY: u32 = 2;
const ROUND_TEXT: u32 = 8;

/// From an entity's own plane to its owner's; a mirrored one is seen from below. `None` if tilted.
pub fn own_plane(tags: Tags) -> Option<Transform> {
    let up = tags.or(230, 1.0);
    let is_level = tags.or(210, 0.0).hypot(tags.or(220, 0.0)) < up.abs() / 100.0;
    is_level.then(|| Transform::scale(up.signum(), 1.0))
}

/// `vertices` are the records that follow a POLYLINE. `None` if the entity is damaged.
pub fn read(record: &Record, vertices: &[Record], charset: Charset) -> Option<Thing> {
    let (tags, kind) = (record.tags, charset.decode(record.kind));
    if record.kind == b"LINE" {
        return Some(Figure::line(vec![tags.spot(10)?, tags.spot(11)?], false).into());
    }
    if record.kind == b"MLINE" {
        return multiline(tags).map(Thing::Figures);
    }
    let Some(plane) = own_plane(tags) else {
        return Some(Thing::Skipped(format!("tilted {kind}")));
    };
    let figure = match record.kind {
        b"SPLINE" => {
            return Some(Figure::line(spline(tags, 71, 41)?, tags.has_flag(70, CLOSED)).into());
        }
        b"ELLIPSE" => return Some(Figure::line(ellipse(tags, plane.m11)?, false).into()),
        b"MTEXT" => return Some(Thing::Words(tags.spot(10)?, words(tags, charset))),
        b"TEXT" | b"ATTRIB" => {
            let is_aligned = [72, 73, 74].iter().any(|&code| tags.has_flag(code, !0));
            let at = tags.spot(11).filter(|_| is_aligned).or(tags.spot(10))?;
            return Some(Thing::Words(
                plane.transform_point(at),
                words(tags, charset),
            ));
        }
        b"LWPOLYLINE" => polyline(tags, tags.runs(10))?,
        b"POLYLINE" if tags.has_flag(70, MESH) => return Some(Thing::Skipped("mesh".to_owned())),
        b"POLYLINE" => {
            let vertices = vertices.iter().map(|vertex| vertex.tags);
            polyline(
                tags,
                vertices.filter(|vertex| !vertex.has_flag(70, SPLINE_FRAME)),
            )?
        }
        b"CIRCLE" => Figure::line(curves::arc(tags.spot(10)?, tags.get(40)?, 0.0, TAU), true),
        b"ARC" => Figure::line(arc(tags, 1.0)?, false),
        b"SOLID" | b"TRACE" => corners(tags, [10, 11, 13, 12]),
        b"3DFACE" => corners(tags, [10, 11, 12, 13]),
        b"HATCH" => {
            let boundaries = tags
                .before(75)
                .runs(92)
                .filter(|path| !path.has_flag(92, ROUND_TEXT));
            Figure::area(boundaries.map(boundary).collect::<Option<_>>()?)
        }
        _ => return Some(Thing::Skipped(kind.into_owned())),
    };
    Some(figure.transformed(&plane).into())
}

/// What lies between its outermost lines, without the stretches at which it is broken.
fn multiline(tags: Tags) -> Option<Vec<Figure>> {
    let vertex = |run: Tags| {
        // Each line has its distance along the mitre, and then those along the wall at which it begins and ends by turns.
        let lines: Vec<Vec<f64>> = run
            .runs(74)
            .map(|line| line.before(75).all(41).collect())
            .collect();
        let (at, mitre) = (run.spot(11)?, run.spot(13)?.to_vector());
        let offsets = || lines.iter().filter_map(|line| line.first().copied());
        let sides = [offsets().reduce(f64::min)?, offsets().reduce(f64::max)?]
            .map(|offset| at + mitre * offset);
        let breaks = lines
            .iter()
            .min_by_key(|line| line.len())?
            .get(2..)
            .unwrap_or_default()
            .to_vec();
        Some((sides, run.spot(12)?.to_vector(), breaks))
    };
    let vertices = tags.runs(11).map(vertex).collect::<Option<Vec<_>>>()?;
    let next = vertices
        .iter()
        .skip(1)
        .chain(vertices.first().filter(|_| tags.has_flag(71, 2)));
    let mut figures = Vec::new();
    for ((from, along, breaks), (to, ..)) in vertices.iter().zip(next) {
        let cuts = breaks
            .iter()
            .map(|&reach| from.map(|side| side + *along * reach));
        let ends: Vec<_> = [*from].into_iter().chain(cuts).chain([*to]).collect();
        figures.extend(
            ends.as_chunks::<2>()
                .0
                .iter()
                .map(|&[[a, b], [c, d]]| match a == b {
                    true => Figure::line(vec![a, c], false),
                    false => Figure::area(vec![vec![a, c, d, b]]),
                }),
        );
    }
    Some(figures)
}

/// A WIPEOUT's area. Its corners are in shares of a picture whose middle is 0, and whose y runs down.
pub fn wipeout(tags: Tags) -> Option<Figure> {
    let (corner, across, up) = (
        tags.spot(10)?,
        tags.spot(11)?.to_vector(),
        tags.spot(12)?.to_vector(),
    );
    let ring = ring_or_box(tags.spots(14).collect()).into_iter();
    Some(Figure::area(vec![
        ring.map(|at| corner + across * (at.x + 0.5) + up * (0.5 - at.y))
            .collect(),
    ]))
}

/// Two points are a box's corners.
pub fn ring_or_box(spots: Vec<Spot>) -> Vec<Spot> {
    match spots[..] {
        [a, b] => vec![a, Spot::new(b.x, a.y), b, Spot::new(a.x, b.y)],
        _ => spots,
    }
}

/// What a straight DIMENSION measures.
pub fn measured(tags: Tags) -> Option<f64> {
    let between = tags.spot(14)? - tags.spot(13)?;
    match tags.or(70, 0.0) as u32 % 8 {
        0 => Some(
            between
                .dot(Offset::from_angle_and_length(
                    euclid::Angle::degrees(tags.or(50, 0.0)),
                    1.0,
                ))
                .abs(),
        ),
        1 => Some(between.length()),
        _ => None,
    }
}

fn corners(tags: Tags, codes: [u16; 4]) -> Figure {
    Figure::line(
        codes.iter().filter_map(|&code| tags.spot(code)).collect(),
        true,
    )
}

fn polyline<'a>(tags: Tags, vertices: impl Iterator<Item = Tags<'a>>) -> Option<Figure> {
    let closed = tags.has_flag(70, CLOSED);
    Some(Figure {
        width: tags
            .get(43)
            .filter(|&width| width != 0.0)
            .unwrap_or(tags.or(40, 0.0)),
        ..Figure::line(bulged(vertices, closed)?, closed)
    })
}

fn bulged<'a>(vertices: impl Iterator<Item = Tags<'a>>, closed: bool) -> Option<Vec<Spot>> {
    let corners = vertices.map(|vertex| Some((vertex.spot(10)?, vertex.or(42, 0.0))));
    Some(curves::bulged(
        &corners.collect::<Option<Vec<_>>>()?,
        closed,
    ))
}

/// `way` is −1 where angles are counted clockwise.
fn arc(tags: Tags, way: f64) -> Option<Vec<Spot>> {
    let (start, end) = (tags.get(50)?.to_radians(), tags.get(51)?.to_radians());
    let sweep = curves::sweep_between(start, end);
    Some(curves::arc(
        tags.spot(10)?,
        tags.get(40)?,
        way * start,
        way * sweep,
    ))
}

fn ellipse(tags: Tags, way: f64) -> Option<Vec<Spot>> {
    elliptic_arc(tags, way, [tags.or(41, 0.0), tags.or(42, TAU)])
}

fn elliptic_arc(tags: Tags, way: f64, [start, end]: [f64; 2]) -> Option<Vec<Spot>> {
    let major = tags.spot(11)?.to_vector();
    let minor = Offset::new(-major.y, major.x) * tags.get(40)? * way;
    Some(curves::ellipse(
        tags.spot(10)?,
        [major, minor],
        start,
        curves::sweep_between(start, end),
    ))
}

fn spline(tags: Tags, degree_code: u16, weight_code: u16) -> Option<Vec<Spot>> {
    let controls: Vec<Spot> = tags.spots(10).collect();
    if controls.is_empty() {
        return Some(curves::through(&tags.spots(11).collect::<Vec<_>>()));
    }
    let [knots, weights] = [40, weight_code].map(|code| tags.all(code).collect::<Vec<_>>());
    curves::spline(tags.get(degree_code)? as usize, &knots, &controls, &weights)
}

/// One ring of a hatch.
fn boundary(tags: Tags) -> Option<Vec<Spot>> {
    if tags.has_flag(92, POLYLINE_BOUNDARY) {
        return bulged(tags.runs(10), true);
    }
    let mut ring: Vec<Spot> = Vec::new();
    for edge in tags.runs(72) {
        let way = if edge.or(73, 1.0) == 0.0 { -1.0 } else { 1.0 };
        let mut path = match edge.get(72)? as u32 {
            1 => vec![edge.spot(10)?, edge.spot(11)?],
            2 => arc(edge, way)?,
            3 => {
                // Unlike an ELLIPSE, this has true angles, in degrees.
                let ratio = edge.get(40)?;
                let parameter = |degrees: f64| {
                    f64::atan2(
                        degrees.to_radians().sin() / ratio,
                        degrees.to_radians().cos(),
                    )
                };
                elliptic_arc(edge, way, [edge.get(50)?, edge.get(51)?].map(parameter))?
            }
            _ => spline(edge, 94, 42)?,
        };
        if let (Some(reached), [first, .., last]) = (ring.last(), &path[..])
            && reached.distance_to(*last) < reached.distance_to(*first)
        {
            path.reverse();
        }
        ring.extend(path);
    }
    Some(ring)
}

/// The text on one line, without the codes for fonts and colours.
pub fn words(tags: Tags, charset: Charset) -> String {
    let parts = tags
        .0
        .iter()
        .filter(|tag| tag.code == 3)
        .map(|tag| tag.text);
    let bytes = parts.chain(tags.text(1)).collect::<Vec<_>>().concat();
    let coded = charset.decode(&bytes);
    let (mut characters, mut plain) = (coded.chars(), String::new());
    while let Some(character) = characters.next() {
        match character {
            '{' | '}' => {}
            '\\' => match characters.next() {
                Some('P' | '~') => plain.push(' '),
                Some(letter) if "fFHWQTACcp".contains(letter) => {
                    _ = characters.find(|&end| end == ';')
                }
                Some(letter) if letter.is_ascii_alphabetic() => {}
                literal => plain.extend(literal),
            },
            _ => plain.push(character),
        }
    }
    plain
}
