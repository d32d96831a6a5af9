//! The crowd's own coordinates.

use super::{Area, walls};
use crate::crowd::Vec2;
use crate::geometry::Bounds;
use crate::geometry::{Point, Polygon, Region, SiteM, Vector};

/// Metres from a corner of the floor, so that `f32` resolves a plan in survey coordinates. Its axes
/// follow the floor's longest side, so a site that is only turned is simulated as before.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    origin: Point<SiteM>,
    /// Of length 1.
    x_axis: Vector<SiteM>,
    /// Where people keep left, it is to the right of `x_axis`. Every walking model keeps right, and is seen in a mirror.
    y_axis: Vector<SiteM>,
    pub size: Vec2,
}

impl Frame {
    /// The first of `floors` gives the axes.
    pub(super) fn of(floors: &[&Polygon<SiteM>], is_mirrored: bool) -> Self {
        /// A lattice along the longest side is not worth more nodes than this many times the site's own axes take.
        const MOST_GROWTH: f32 = 1.5;
        let floor = floors[0];
        let along = |x_axis: Vector<SiteM>| {
            let (start, y_axis) = (
                floor.corners[0],
                Vector::new(-x_axis.y, x_axis.x) * if is_mirrored { -1.0 } else { 1.0 },
            );
            let corners = floors.iter().flat_map(|floor| &floor.corners);
            let bounds = Bounds::<SiteM>::from_points(corners.map(|&corner| {
                Point::new((corner - start).dot(x_axis), (corner - start).dot(y_axis))
            }));
            let size = (bounds.max - bounds.min).to_f32().to_array().into();
            Self {
                origin: start + x_axis * bounds.min.x + y_axis * bounds.min.y,
                x_axis,
                y_axis,
                size,
            }
        };
        let square = along(Vector::new(1.0, 0.0));
        let longest = floor
            .edges()
            .map(|(a, b)| b - a)
            .max_by(|a, b| a.length().total_cmp(&b.length()));
        let quarter_turns =
            std::iter::successors(longest, |side| Some(Vector::new(-side.y, side.x))).take(4);
        let aligned = quarter_turns
            .max_by(|a, b| a.x.total_cmp(&b.x))
            .and_then(Vector::try_normalize)
            .map(along);
        aligned
            .filter(|frame| {
                frame.size.x * frame.size.y <= MOST_GROWTH * square.size.x * square.size.y
            })
            .unwrap_or(square)
    }

    pub fn local(&self, point: Point<SiteM>) -> Vec2 {
        let offset = point - self.origin;
        Vec2::new(
            offset.dot(self.x_axis) as f32,
            offset.dot(self.y_axis) as f32,
        )
    }

    pub fn site(&self, local: Vec2) -> Point<SiteM> {
        self.origin + self.on_site(local)
    }

    /// Counter-clockwise from the site's +x.
    pub fn radians(&self, direction: Vec2) -> f32 {
        let direction = self.on_site(direction).to_f32();
        direction.y.atan2(direction.x)
    }

    fn on_site(&self, local: Vec2) -> Vector<SiteM> {
        self.x_axis * f64::from(local.x) + self.y_axis * f64::from(local.y)
    }

    pub fn area(&self, outline: &Polygon<SiteM>) -> Area {
        Area::new(vec![self.ring(outline, true)])
    }

    pub(super) fn ring(&self, outline: &Polygon<SiteM>, counter_clockwise: bool) -> Vec<Vec2> {
        let mut ring: Vec<_> = outline
            .corners
            .iter()
            .map(|&corner| self.local(corner))
            .collect();
        ring.dedup();
        thin_out(&mut ring);
        if (outline.signed_area() * self.x_axis.cross(self.y_axis) > 0.0) != counter_clockwise {
            ring.reverse();
        }
        fill_slots(&mut ring);
        ring
    }

    pub(super) fn rings(&self, region: &Region<SiteM>) -> Vec<Vec<Vec2>> {
        let rings = region.rings().enumerate();
        rings.map(|(k, ring)| self.ring(ring, k == 0)).collect()
    }
}

/// A curve may be drawn with corners a hair apart, and finding gaps takes the square of their density.
fn thin_out(ring: &mut Vec<Vec2>) {
    const MANY_CORNERS: usize = 10_000;
    const FINEST_M: f32 = 0.01;
    let length = || {
        walls::edges(ring)
            .map(|[a, b]| (b - a).length())
            .sum::<f32>()
    };
    if ring.len() > MANY_CORNERS && length() < FINEST_M / 2.0 * ring.len() as f32 {
        ring.dedup_by(|corner, kept| (*corner - *kept).length() < FINEST_M);
    }
}

/// Fills the slots between a fine comb's teeth, which nobody can enter, for the same reason. The solid is on the left.
fn fill_slots(ring: &mut Vec<Vec2>) {
    const MANY_CORNERS: usize = 1_000;
    const WIDEST_M: f32 = 0.05;
    const MOST_CORNERS_IN_A_SLOT: usize = 6;
    if ring.len() < MANY_CORNERS {
        return;
    }
    let mut kept: Vec<Vec2> = Vec::with_capacity(ring.len());
    for &corner in ring.iter() {
        let is_slot = |&mouth: &usize| {
            let offsets = || kept[mouth..].iter().map(|&at| at - corner);
            let depth = offsets().map(Vec2::length).fold(0.0, f32::max);
            let open_area = offsets()
                .zip(offsets().skip(1))
                .map(|(a, b)| b.perp_dot(a) / 2.0)
                .sum::<f32>();
            kept[mouth].distance(corner) < WIDEST_M
                && depth > 4.0 * WIDEST_M
                && open_area > 0.0
                && open_area < WIDEST_M * depth
        };
        let mut mouths = (kept.len().saturating_sub(MOST_CORNERS_IN_A_SLOT)..kept.len()).rev();
        if let Some(mouth) = mouths.find(is_slot) {
            kept.truncate(mouth + 1);
        }
        kept.push(corner);
    }
    if kept.len() < ring.len() {
        kept.dedup_by(|corner, last| corner.distance(*last) < WIDEST_M / 5.0);
        *ring = kept;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_fine_comb_becomes_a_block_and_a_coarse_one_keeps_its_teeth() {
        let comb = |pitch: f32| {
            let tooth = |k: u16| {
                [(0.0, 1.0), (0.0, 5.0), (0.5, 5.0), (0.5, 1.0)]
                    .map(|(x, y)| Vec2::new((f32::from(k) + x) * pitch, y))
            };
            let mut ring: Vec<_> = (0..2000)
                .flat_map(tooth)
                .chain([Vec2::new(2000.0 * pitch, 0.0), Vec2::ZERO])
                .collect();
            ring.reverse();
            fill_slots(&mut ring);
            ring
        };
        let fine = Area::new(vec![comb(0.002)]);
        assert!(
            fine.edges().count() < 500
                && fine.contains(Vec2::new(2.0015, 4.0))
                && !fine.contains(Vec2::new(2.0, 5.1))
        );
        assert_eq!(comb(0.2).len(), 8002);
    }
}
