//! What is left of figures that are clipped or painted out.

use std::rc::Rc;

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::float::clip::FloatClip;
use i_overlay::float::single::SingleFloatOverlay;
use i_overlay::string::clip::ClipRule;
use rstar::primitives::{GeomWithData, Rectangle};
use rstar::{AABB, RTree};

use super::building::Drawn;
use super::drawing::{Figure, Paint, Spot};
use super::overlay::PolygonUnion;
use crate::geometry::{Bounds, Polygon, SiteM};

type Rings = Vec<Vec<[f64; 2]>>;

/// An area. Its outlines run counter-clockwise, and its holes clockwise.
#[derive(Clone, Default)]
pub struct Clip {
    rings: Rings,
    bounds: Bounds<SiteM>,
}

fn plain(paths: &[Vec<Spot>]) -> Rings {
    paths
        .iter()
        .map(|path| path.iter().map(|spot| spot.to_array()).collect())
        .collect()
}

fn spots(path: Vec<[f64; 2]>) -> Vec<Spot> {
    path.into_iter().map(Spot::from).collect()
}

/// The area that a figure covers: its inside, or with a width its stroke.
pub fn area_of(figure: &Figure) -> Vec<Vec<Spot>> {
    let mut union = PolygonUnion::default();
    for path in figure
        .paths
        .iter()
        .filter(|path| figure.width > 0.0 && path.len() > 1)
    {
        union.add_line(
            &[&path[..], &path[..usize::from(figure.closed)]].concat(),
            figure.width,
        );
    }
    if figure.width == 0.0 {
        union.add_area(
            &figure
                .paths
                .iter()
                .map(|path| Polygon {
                    corners: path.clone(),
                })
                .collect::<Vec<_>>(),
        );
    }
    let regions = union.regions(None);
    regions
        .iter()
        .flat_map(|region| region.rings())
        .map(|ring| ring.corners.clone())
        .collect()
}

impl Clip {
    pub fn of<'a>(figures: impl IntoIterator<Item = &'a Figure>) -> Self {
        let is_sane = |figure: &&Figure| {
            figure
                .spots()
                .all(|spot| spot.x.abs() < 1e14 && spot.y.abs() < 1e14)
                && figure.width < 1e14
        };
        Self::from_rings(
            figures
                .into_iter()
                .filter(is_sane)
                .flat_map(|figure| plain(&area_of(figure)))
                .collect(),
        )
    }

    fn from_rings(rings: Rings) -> Self {
        Self {
            bounds: Bounds::from_points(rings.iter().flatten().map(|&spot| Spot::from(spot))),
            rings,
        }
    }

    /// What it shares with `other`, or with `is_kept` false what it does not.
    pub fn with(&self, other: &Self, is_kept: bool) -> Self {
        let rule = if is_kept {
            OverlayRule::Intersect
        } else {
            OverlayRule::Difference
        };
        Self::from_rings(
            self.rings
                .overlay(&other.rings, rule, FillRule::NonZero)
                .into_iter()
                .flatten()
                .collect(),
        )
    }

    /// What is left of it inside the clip that is already in force.
    pub fn within(self, outer: Option<&Self>) -> Rc<Self> {
        Rc::new(match outer {
            Some(outer) => outer.with(&self, true),
            None => self,
        })
    }

    /// The parts of a figure that are inside it, or with `is_kept` false outside. Lines along its edge stay.
    pub fn cut(&self, figure: Figure, is_kept: bool) -> Vec<Figure> {
        let (bounds, slack) = (
            figure.bounds(),
            1e-6 * self.bounds.size().to_vector().length(),
        );
        let room = self.bounds.inflate(slack, slack);
        if !room.intersects(&bounds.inflate(slack, slack))
            || !bounds.size().to_vector().length().is_finite()
        {
            return Vec::from_iter((!is_kept).then_some(figure));
        }
        let is_corner = |&[x, y]: &[f64; 2]| {
            [self.bounds.min.x, self.bounds.max.x].contains(&x)
                && [self.bounds.min.y, self.bounds.max.y].contains(&y)
        };
        if is_kept
            && matches!(&self.rings[..], [ring] if ring.len() == 4 && ring.iter().all(is_corner))
            && room.contains_box(&bounds.inflate(slack / 2.0, slack / 2.0))
        {
            return vec![figure];
        }
        if figure.paint == Paint::Fill {
            let left = Self::of([&figure]).with(self, is_kept).rings;
            return Vec::from_iter((!left.is_empty()).then(|| Figure {
                paths: left.into_iter().map(spots).collect(),
                ..figure
            }));
        }
        let lines: Vec<Vec<Spot>> = figure
            .paths
            .iter()
            .filter(|path| path.len() > 1)
            .map(|path| [&path[..], &path[..usize::from(figure.closed)]].concat())
            .collect();
        let side = |is_inside: bool| {
            let rule = ClipRule {
                invert: !is_inside,
                boundary_included: is_inside == is_kept,
            };
            plain(&lines).clip_by(&self.rings, FillRule::NonZero, rule)
        };
        if side(!is_kept).is_empty() {
            return vec![figure];
        }
        let piece = |path| Figure {
            paths: vec![spots(path)],
            closed: false,
            ..figure
        };
        side(is_kept).into_iter().map(piece).collect()
    }
}

/// Without what a mask is painted over. Doors keep their symbols.
pub fn unmasked(drawn: Vec<Drawn>, masks: &[Figure]) -> Vec<Drawn> {
    let corners = |figure: &Figure| {
        let bounds = figure
            .bounds()
            .inflate(figure.width / 2.0, figure.width / 2.0);
        (bounds.min.to_array(), bounds.max.to_array())
    };
    let entry = |mask| {
        let (low, high) = corners(mask);
        GeomWithData::new(Rectangle::from_corners(low, high), mask)
    };
    let masks = RTree::bulk_load(masks.iter().map(entry).collect());
    let shown = |it: Drawn| {
        let (low, high) = corners(&it.figure);
        let over = masks.locate_in_envelope_intersecting(AABB::from_corners(low, high));
        let later: Vec<_> = over
            .map(|found| found.data)
            .filter(|mask| mask.order > it.figure.order)
            .collect();
        if later.is_empty() || !it.part.is_built() {
            return vec![it];
        }
        // A wide line may be covered along its middle, and still show.
        let whole = match it.figure.width > 0.1 {
            true => Figure {
                paths: area_of(&it.figure),
                ..Figure::area(Vec::new())
            },
            false => it.figure.clone(),
        };
        Clip::of(later)
            .cut(whole, false)
            .into_iter()
            .map(|figure| Drawn { figure, ..it })
            .collect()
    };
    drawn.into_iter().flat_map(shown).collect()
}
