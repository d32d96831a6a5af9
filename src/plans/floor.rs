//! The floor that a plan's lines stand for.

use std::collections::HashSet;

use super::linework::{Linework, Path};
use super::overlay::{PolygonUnion, difference};
use crate::geometry::{Bounds, Polygon, Region, SiteM};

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

/// A storey whose parts do not touch is one floor round them all, which is void between them.
pub fn joined_by_voids(parts: Vec<Region<SiteM>>) -> Vec<Region<SiteM>> {
    if parts.len() < 2 {
        return parts;
    }
    let around = Polygon::convex_hull(
        parts
            .iter()
            .flat_map(|part| part.outline.corners.iter().copied()),
    );
    let rings: Vec<_> = parts.iter().flat_map(Region::rings).cloned().collect();
    let voids = difference(&around.clone().into(), &rings);
    vec![Region {
        outline: around,
        holes: voids.iter().flat_map(Region::rings).cloned().collect(),
    }]
}
