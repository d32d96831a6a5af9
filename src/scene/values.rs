//! Checks on the values that several of a scene's tables share.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use anyhow::Result;
use serde::Deserialize;
use toml::Spanned;
use unicode_normalization::UnicodeNormalization;

use crate::files::{TomlSource, nearest_name};
use crate::geometry::{Point, Polygon, Pose};

/// Room for survey coordinates, while millimetres still resolve.
const FARTHEST: f64 = 1e8;

pub type Numbers = Spanned<Vec<f64>>;
pub type Outline = Spanned<Vec<Numbers>>;

/// `"a"` or `["a", "b"]`.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a name in quotes, or a list of them")]
pub enum Names {
    One(String),
    Many(Vec<String>),
}

impl Names {
    pub fn as_slice(&self) -> &[String] {
        match self {
            Self::One(name) => std::slice::from_ref(name),
            Self::Many(names) => names,
        }
    }
}

/// `50` or `"1:50"`.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected the N of 1:N")]
pub enum Ratio {
    Number(f64),
    Written(String),
}

impl Ratio {
    /// The N, if it is from 1 to `most`.
    pub fn up_to(&self, most: f64) -> Option<f64> {
        let ratio = match self {
            &Self::Number(ratio) => ratio,
            Self::Written(text) => text.strip_prefix("1:")?.trim().parse().ok()?,
        };
        (1.0..=most).contains(&ratio).then_some(ratio)
    }
}

pub fn within(
    source: &TomlSource,
    key: &str,
    value: &Spanned<f64>,
    range: RangeInclusive<f64>,
) -> Result<f64> {
    let number = *value.get_ref();
    if range.contains(&number) {
        return Ok(number);
    }
    let problem = format!(
        "{key} is {number}; give a number from {} to {}",
        range.start(),
        range.end()
    );
    Err(source.error_at(value, problem))
}

/// Like [`within`], for a key that may be left out.
pub fn within_or(
    source: &TomlSource,
    key: &str,
    value: &Option<Spanned<f64>>,
    range: RangeInclusive<f64>,
    default: f64,
) -> Result<f64> {
    value
        .as_ref()
        .map_or(Ok(default), |value| within(source, key, value, range))
}

fn usable(numbers: &Numbers) -> &[f64] {
    let numbers = numbers.get_ref();
    if numbers.iter().all(|n| n.abs() <= FARTHEST) {
        numbers
    } else {
        &[]
    }
}

pub fn point<U>(source: &TomlSource, numbers: &Numbers) -> Result<Point<U>> {
    match *usable(numbers) {
        [x, y] => Ok(Point::new(x, y)),
        _ => Err(source.error_at(
            numbers,
            "this is not a point; write two ordinary numbers, [x, y]",
        )),
    }
}

pub fn pose<U: Copy>(source: &TomlSource, numbers: &Numbers) -> Result<Pose<U>> {
    match *usable(numbers) {
        [x, y] => Ok(Pose::new(x, y, 0.0)),
        [x, y, degrees] => Ok(Pose::new(x, y, degrees.to_radians())),
        _ => Err(source.error_at(
            numbers,
            "this is not a place; write three ordinary numbers, [x, y, degrees]",
        )),
    }
}

pub fn line<U>(source: &TomlSource, ends: &Outline) -> Result<[Point<U>; 2]> {
    match &ends.get_ref()[..] {
        [from, to] if from != to => Ok([point(source, from)?, point(source, to)?]),
        _ => Err(source.error_at(
            ends,
            "this is not a line; write its two ends, [[x, y], [x, y]]",
        )),
    }
}

/// From whichever of its ends is nearer to `head`.
pub fn queue<U>(
    source: &TomlSource,
    drawn: Option<&Outline>,
    head: Point<U>,
) -> Result<Vec<Point<U>>> {
    let Some(drawn) = drawn else {
        return Ok(Vec::new());
    };
    let points = drawn.get_ref().iter().map(|at| point(source, at));
    let mut points = points.collect::<Result<Vec<_>>>()?;
    points.dedup();
    match points[..] {
        [first, .., last] if last.distance_to(head) < first.distance_to(head) => points.reverse(),
        [_, _, ..] => {}
        _ => {
            return Err(source.error_at(
                drawn,
                "a queue is a line; give two or more points, from its head",
            ));
        }
    }
    Ok(points)
}

/// `what` names the outline in messages: "the floor".
pub fn polygon<U>(source: &TomlSource, what: &str, outline: &Outline) -> Result<Polygon<U>> {
    let mut corners = outline
        .get_ref()
        .iter()
        .map(|corner| point(source, corner))
        .collect::<Result<Vec<_>>>()?;
    corners.dedup();
    if corners.len() > 1 && corners.first() == corners.last() {
        corners.pop();
    }
    let polygon = Polygon { corners };
    if let Some((first, second)) = polygon.self_crossing() {
        let [a, b] = [first, second].map(|k| polygon.corners[k].to_array());
        let problem = format!(
            "the outline of {what} crosses itself, on the edges from {a:?} and from {b:?}; list the corners in order round it"
        );
        return Err(source.error_at(outline, problem));
    }
    if polygon.signed_area().abs() < 1e-9 {
        let problem = format!(
            "the outline of {what} encloses nothing; give three or more corners that are not in line"
        );
        return Err(source.error_at(outline, problem));
    }
    Ok(polygon)
}

/// Where `name` stands among `known`, the names of the scene's things of one `kind`.
pub fn index_of<T>(
    source: &TomlSource,
    place: &Spanned<T>,
    kind: &str,
    name: &str,
    known: &[&str],
) -> Result<usize> {
    known
        .iter()
        .position(|&other| other == name)
        // macOS writes an accent as a character of its own, and other systems do not.
        .or_else(|| known.iter().position(|other| other.nfc().eq(name.nfc())))
        .ok_or_else(|| {
            let mend = match nearest_name(name, known.iter().copied()) {
                Some(near) => format!("write \"{near}\" if you meant that one"),
                None if known.is_empty() => format!("add a {kind} of that name"),
                None => format!("use one of {}", some_of(known)),
            };
            source.error_at(
                place,
                format!("there is no {kind} named \"{name}\"; {mend}"),
            )
        })
}

/// Each name once, and no more than fit in a message.
fn some_of(names: &[&str]) -> String {
    const MOST: usize = 20;
    let mut seen = HashSet::new();
    let mut distinct = names.iter().copied().filter(|name| seen.insert(*name));
    let listed = distinct.by_ref().take(MOST).collect::<Vec<_>>().join(", ");
    listed + distinct.next().map_or("", |_| " and more")
}

pub fn refuse_repeats<'a>(
    source: &TomlSource,
    kind: &str,
    names: impl IntoIterator<Item = &'a Spanned<String>>,
) -> Result<()> {
    let mut seen = HashSet::new();
    match names.into_iter().find(|name| !seen.insert(name.get_ref())) {
        Some(name) => Err(source.error_at(
            name,
            format!("two {kind}s are named \"{name}\"; rename one"),
        )),
        None => Ok(()),
    }
}
