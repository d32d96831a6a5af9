//! Unions, intersections and widened lines, by way of i_overlay.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::simplify::SimplifyShape;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::mesh::float::stroke::offset::StrokeOffset;
use i_overlay::mesh::float::style::{LineJoin, StrokeStyle};

use super::segments::closed_path;
use crate::geometry::{Point, Polygon, Region, SiteM};

/// Corners sharper than this, in radians, are cut off.
const SHARPEST_MITRE: f64 = 1.0;

type Ring = Vec<[f64; 2]>;

/// Areas that may overlap. Outlines run counter-clockwise and holes clockwise.
#[derive(Default)]
pub struct PolygonUnion(Vec<Ring>);

impl PolygonUnion {
    pub fn add_ring(&mut self, ring: &Polygon<SiteM>, is_hole: bool) {
        let mut corners = plain(&ring.corners);
        if (ring.signed_area() < 0.0) != is_hole {
            corners.reverse();
        }
        self.0.push(corners);
    }

    /// A ring inside another is a hole, and a ring may cross itself.
    pub fn add_area(&mut self, rings: &[Polygon<SiteM>]) {
        match rings {
            [ring] if ring.corners.len() < 100 && ring.self_crossing().is_none() => {
                self.add_ring(ring, false)
            }
            _ => {
                let rings: Vec<Ring> = rings.iter().map(|ring| plain(&ring.corners)).collect();
                self.0.extend(
                    rings
                        .simplify_shape(FillRule::EvenOdd)
                        .into_iter()
                        .flatten(),
                );
            }
        }
    }

    /// Its ends stay where they are, so that a doorway keeps its width.
    pub fn add_line(&mut self, line: &[Point<SiteM>], width: f64) {
        if let &[from, to] = line {
            let along = (to - from).try_normalize().unwrap_or_default() * width / 2.0;
            let left = euclid::vec2(-along.y, along.x);
            return self
                .0
                .push(plain(&[from - left, to - left, to + left, from + left]));
        }
        let closed = line.first() == line.last();
        let style = StrokeStyle::new(width).line_join(LineJoin::Miter(SHARPEST_MITRE));
        self.0.extend(
            plain(&line[usize::from(closed)..])
                .stroke(style, closed)
                .into_iter()
                .flatten(),
        );
    }

    /// Their union with a margin all round, which closes the cracks between them.
    pub fn grown(&self, margin: f64) -> Vec<Region<SiteM>> {
        let mut grown = Self::default();
        for region in self.regions(None) {
            for (index, ring) in region.rings().enumerate() {
                grown.add_ring(ring, index > 0);
                grown.add_line(&closed_path(ring), 2.0 * margin);
            }
        }
        grown.regions(None)
    }

    /// Their union, largest first; with a `window`, only what lies in it.
    pub fn regions(&self, window: Option<&Polygon<SiteM>>) -> Vec<Region<SiteM>> {
        let shapes = match window {
            Some(window) => self.0.overlay(
                &plain(&window.corners),
                OverlayRule::Intersect,
                FillRule::NonZero,
            ),
            None => self.0.simplify_shape(FillRule::NonZero),
        };
        let mut regions: Vec<_> = shapes.into_iter().filter_map(region_of).collect();
        regions.sort_by_cached_key(|region| -(region.outline.signed_area().abs() * 1e4) as i64);
        regions
    }
}

/// What is left of `region` outside the `cuts`.
pub fn difference<U>(region: &Region<U>, cuts: &[Polygon<U>]) -> Vec<Region<U>> {
    let rings: Vec<Ring> = region.rings().map(|ring| plain(&ring.corners)).collect();
    let cuts: Vec<Ring> = cuts.iter().map(|cut| plain(&cut.corners)).collect();
    let shapes = (rings.simplify_shape(FillRule::EvenOdd)).overlay(
        &cuts,
        OverlayRule::Difference,
        FillRule::NonZero,
    );
    shapes.into_iter().filter_map(region_of).collect()
}

/// The parts of `region` inside `window`.
pub fn intersection(region: &Region<SiteM>, window: &Polygon<SiteM>) -> Vec<Region<SiteM>> {
    let mut union = PolygonUnion::default();
    (region.rings().enumerate()).for_each(|(index, ring)| union.add_ring(ring, index > 0));
    union.regions(Some(window))
}

fn region_of<U>(shape: Vec<Ring>) -> Option<Region<U>> {
    let mut rings = (shape.into_iter()).map(|ring| ring.into_iter().map(Point::from).collect());
    Some(Region {
        outline: rings.next()?,
        holes: rings.collect(),
    })
}

fn plain<U>(corners: &[Point<U>]) -> Ring {
    corners.iter().map(|corner| corner.to_array()).collect()
}
