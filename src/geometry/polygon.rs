//! Simple polygons of either winding.

use euclid::Angle;
use std::collections::BTreeMap;

use super::{Bounds, Point, Vector};

/// A closed outline; the last corner joins the first.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polygon<U> {
    pub corners: Vec<Point<U>>,
}

impl<U> FromIterator<Point<U>> for Polygon<U> {
    fn from_iter<I: IntoIterator<Item = Point<U>>>(corners: I) -> Self {
        Self {
            corners: corners.into_iter().collect(),
        }
    }
}

impl<U> Polygon<U> {
    /// Counter-clockwise where y is up.
    pub fn rectangle(bounds: Bounds<U>) -> Self {
        let (min, max) = (bounds.min, bounds.max);
        [min, Point::new(max.x, min.y), max, Point::new(min.x, max.y)]
            .into_iter()
            .collect()
    }

    pub fn circle(centre: Point<U>, radius: f64, sides: usize) -> Self {
        let step = std::f64::consts::TAU / sides as f64;
        let spoke = |k: usize| {
            Vector::from_angle_and_length(euclid::Angle::radians(step * k as f64), radius)
        };
        (0..sides).map(|k| centre + spoke(k)).collect()
    }

    pub fn convex_hull(points: impl IntoIterator<Item = Point<U>>) -> Self {
        // imageproc works in whole numbers, whose products must fit 32 bits.
        let points: Vec<_> = points.into_iter().collect();
        let bounds = Bounds::from_points(&points);
        let scale = 30_000.0 / bounds.width().max(bounds.height());
        let on_grid = |point: Point<U>| {
            ((point - bounds.min) * scale)
                .round()
                .to_array()
                .map(|at| at as i32)
        };
        let originals: BTreeMap<_, _> = points
            .into_iter()
            .map(|point| (on_grid(point), point))
            .collect();
        let grid: Vec<_> = originals
            .keys()
            .map(|&[x, y]| imageproc::point::Point::new(x, y))
            .collect();
        let hull = imageproc::geometry::convex_hull(grid);
        Self {
            corners: hull.iter().map(|at| originals[&[at.x, at.y]]).collect(),
        }
    }

    pub fn edges(&self) -> impl Iterator<Item = (Point<U>, Point<U>)> + '_ {
        let next = self.corners.iter().skip(1).chain(self.corners.first());
        self.corners.iter().copied().zip(next.copied())
    }

    pub fn map<V>(&self, convert: impl FnMut(Point<U>) -> Point<V>) -> Polygon<V> {
        self.corners.iter().copied().map(convert).collect()
    }

    pub fn bounds(&self) -> Bounds<U> {
        Bounds::from_points(&self.corners)
    }

    /// Positive when counter-clockwise where y is up.
    pub fn signed_area(&self) -> f64 {
        // Measured from a corner, so that survey coordinates keep their digits.
        let origin = self.corners.first().copied().unwrap_or_default();
        self.edges()
            .map(|(a, b)| (a - origin).cross(b - origin))
            .sum::<f64>()
            / 2.0
    }

    pub fn centroid(&self) -> Point<U> {
        let area = self.signed_area();
        if area.abs() < 1e-12 {
            return self.bounds().center();
        }
        let origin = self.corners[0];
        let moment: Vector<U> = self
            .edges()
            .map(|(a, b)| (a - origin + (b - origin)) * (a - origin).cross(b - origin))
            .sum();
        origin + moment / (6.0 * area)
    }

    /// The centroid, and the distance from it to the farthest corner.
    pub fn bounding_circle(&self) -> (Point<U>, f64) {
        let centre = self.centroid();
        (
            centre,
            self.corners
                .iter()
                .map(|corner| corner.distance_to(centre))
                .fold(0.0, f64::max),
        )
    }

    pub fn contains(&self, point: Point<U>) -> bool {
        let crosses_ray = |(a, b): &(Point<U>, Point<U>)| {
            (a.y > point.y) != (b.y > point.y)
                && point.x < a.x + (point.y - a.y) / (b.y - a.y) * (b.x - a.x)
        };
        self.edges().filter(crosses_ray).count() % 2 == 1
    }

    /// Distance to the outline, from inside or outside.
    pub fn distance_to_edge(&self, point: Point<U>) -> f64 {
        self.edges()
            .map(|(a, b)| nearest_on_segment(point, a, b).distance_to(point))
            .fold(f64::INFINITY, f64::min)
    }

    /// The first corners of two edges that cross, if any do.
    pub fn self_crossing(&self) -> Option<(usize, usize)> {
        // Sweeping across the way that most edges run keeps a comb's teeth apart.
        let doubled = |(a, b): (Point<U>, Point<U>)| {
            Vector::<U>::from_angle_and_length(
                Angle::radians(2.0 * (b.y - a.y).atan2(b.x - a.x)),
                a.distance_to(b),
            )
        };
        let grain: Vector<U> = self.edges().map(doubled).sum();
        let along =
            Vector::from_angle_and_length(Angle::radians(grain.y.atan2(grain.x) / 2.0), 1.0);
        let span = |(a, b): (Point<U>, Point<U>)| {
            let [a, b] = [a, b].map(|end| along.cross(end - self.corners[0]));
            [a.min(b), a.max(b)]
        };
        let mut edges: Vec<_> = self
            .edges()
            .enumerate()
            .map(|(index, edge)| (span(edge), (index, edge)))
            .collect();
        edges.sort_by(|p, q| p.0[0].total_cmp(&q.0[0]));
        edges
            .iter()
            .enumerate()
            .find_map(|(rank, &([_, end], (i, (a, b))))| {
                edges[rank + 1..]
                    .iter()
                    .take_while(|([start, _], _)| *start <= end)
                    .map(|(_, edge)| edge)
                    .find(|(_, (c, d))| segments_cross(a, b, *c, *d))
                    .map(|&(j, _)| (i.min(j), i.max(j)))
            })
    }
}

pub fn nearest_on_segment<U>(point: Point<U>, a: Point<U>, b: Point<U>) -> Point<U> {
    let along = b - a;
    let share = (point - a).dot(along) / along.square_length().max(f64::MIN_POSITIVE);
    a + along * share.clamp(0.0, 1.0)
}

/// Whether `a`–`b` and `c`–`d` cross; touching does not count.
pub fn segments_cross<U>(a: Point<U>, b: Point<U>, c: Point<U>, d: Point<U>) -> bool {
    (b - a).cross(c - a) * (b - a).cross(d - a) < 0.0
        && (d - c).cross(a - c) * (d - c).cross(b - c) < 0.0
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::SiteM;

    fn polygon(corners: &[[f64; 2]]) -> Polygon<SiteM> {
        corners.iter().map(|&c| c.into()).collect()
    }

    #[test]
    fn a_concave_outline_leaves_its_notch_outside() {
        let ell = polygon(&[[0., 0.], [2., 0.], [2., 1.], [1., 1.], [1., 2.], [0., 2.]]);
        assert!(ell.contains(Point::new(0.5, 1.5)));
        assert!(!ell.contains(Point::new(1.5, 1.5)));
        assert_eq!(ell.signed_area(), 3.0);
        assert_eq!(ell.self_crossing(), None);
        assert_eq!(Polygon::convex_hull(ell.corners).signed_area(), 3.5);
    }

    #[test]
    fn a_bow_tie_names_its_crossing_edges() {
        let tie = polygon(&[[0., 0.], [2., 2.], [2., 0.], [0., 2.]]);
        assert_eq!(tie.self_crossing(), Some((0, 2)));
    }
}
