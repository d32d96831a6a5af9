//! The floor and the walls that a plan's lines stand for.

use std::collections::HashSet;

use super::linework::{Linework, Path};
use super::overlay::PolygonUnion;
use crate::geometry::{Bounds, Point, Polygon, Region, SiteM};

/// Walls are kept this far beyond the floor, so that an outer wall is drawn whole.
const SURROUND_M: f64 = 1.5;
pub const SMALLEST_ROOM_M2: f64 = 4.0;
const CORNERS_TRIED: usize = 8;

/// The longest open line, if it is larger than every closed outline and so must be the floor's edge.
pub fn open_edge(floor: &Linework) -> Option<&Path> {
    let reach = |corners: &Path| Bounds::from_points(corners).size().to_vector().length();
    let closed = floor
        .areas
        .iter()
        .flatten()
        .map(|ring| reach(&ring.corners))
        .fold(0.0, f64::max);
    let longest = floor
        .lines
        .iter()
        .max_by(|a, b| reach(a).total_cmp(&reach(b)));
    longest.filter(|line| reach(line) > closed)
}

/// Outlines that touch or overlap add up, and one that is wholly inside another is a hole.
pub fn floor_parts(floor: &Linework, window: Option<&Polygon<SiteM>>) -> Vec<Region<SiteM>> {
    let mut seen = HashSet::new();
    // A hatch usually lies on the outline that it was made from.
    let rings: Vec<(&Polygon<SiteM>, Bounds<SiteM>)> = (floor.areas.iter().flatten())
        .map(|ring| (ring, ring.bounds()))
        .filter(|(ring, bounds)| {
            let marks = [bounds.min, bounds.max, ring.centroid()];
            seen.insert(
                marks.map(|mark| mark.to_array().map(|metres| (metres * 20.0).round() as i64)),
            )
        })
        .collect();
    let mut union = PolygonUnion::default();
    for ((ring, _), depth) in rings.iter().zip(depths(&rings)) {
        union.add_ring(ring, depth % 2 == 1);
    }
    union.regions(window)
}

/// How many rings lie round each. A sweep from left to right spares comparing all with all.
fn depths(rings: &[(&Polygon<SiteM>, Bounds<SiteM>)]) -> Vec<usize> {
    let mut from_left: Vec<_> = rings.iter().enumerate().collect();
    from_left.sort_by(|(_, a), (_, b)| a.1.min.x.total_cmp(&b.1.min.x));
    let mut depths = vec![0; rings.len()];
    let mut crossed: Vec<(&Polygon<SiteM>, Bounds<SiteM>)> = Vec::new();
    for (index, &(ring, bounds)) in from_left {
        crossed.retain(|(_, room)| room.max.x > bounds.min.x);
        let stride = ring.corners.len().div_ceil(CORNERS_TRIED);
        let around = crossed.iter().filter(|(other, room)| {
            room.contains_box(&bounds.inflate(0.01, 0.01))
                && (ring.corners.iter().step_by(stride)).all(|&corner| other.contains(corner))
        });
        depths[index] = around.count();
        crossed.push((ring, bounds));
    }
    depths
}

/// Somewhere that people must be able to stand.
pub struct OccupiedPlace {
    pub middle: Point<SiteM>,
    pub area: f64,
}

/// The walls on and round `floor`, and how many were too far from it.
pub fn walls(
    linework: &Linework,
    floor: &Region<SiteM>,
    occupied: &[OccupiedPlace],
    thickness_m: f64,
) -> (Vec<Region<SiteM>>, usize) {
    let window = floor.outline.bounds().inflate(SURROUND_M, SURROUND_M);
    let (mut union, mut far_off) = (PolygonUnion::default(), 0);
    let mut is_near = |bounds: Bounds<SiteM>| {
        let is_near = bounds.inflate(1e-3, 1e-3).intersects(&window);
        far_off += usize::from(!is_near);
        is_near
    };
    let floor_area = floor.outline.signed_area().abs();
    for rings in &linework.areas {
        let corners = rings.iter().flat_map(|ring| &ring.corners);
        if !is_near(Bounds::from_points(corners)) {
            continue;
        }
        if is_room(rings, floor_area, occupied) {
            for ring in rings {
                union.add_line(
                    &[&ring.corners[..], &ring.corners[..1]].concat(),
                    thickness_m,
                );
            }
        } else {
            union.add_area(rings);
        }
    }
    let thin = linework.lines.iter().map(|line| (line, thickness_m));
    for (line, width) in thin.chain(
        linework
            .wide_lines
            .iter()
            .map(|(line, width)| (line, *width)),
    ) {
        if is_near(Bounds::from_points(line)) {
            union.add_line(line, width);
        }
    }
    floor
        .holes
        .iter()
        .for_each(|hole| union.add_ring(hole, false));
    (union.regions(Some(&Polygon::rectangle(window))), far_off)
}

/// A closed outline is solid, unless it has a haunt in it, or most of the floor.
fn is_room(rings: &[Polygon<SiteM>], floor_area: f64, occupied: &[OccupiedPlace]) -> bool {
    let area = rings
        .iter()
        .map(|ring| ring.signed_area().abs())
        .fold(0.0, f64::max);
    let holds = |point| rings.iter().filter(|ring| ring.contains(point)).count() % 2 == 1;
    let is_whole_floor = rings.len() == 1 && area > 0.8 * floor_area;
    is_whole_floor
        || occupied
            .iter()
            .any(|place| area > place.area && holds(place.middle))
}
