//! The ways between a model's storeys: stairs from their treads, ramps and escalators from their ends, and lifts.

use std::collections::BTreeMap;

use super::elements::{Element, Kind};
use super::mesh::{Corner, Mesh};
use crate::geometry::{Polygon, SiteM, median};
use crate::plans::drawing::{Figure, Offset, Spot};
use crate::plans::model::{Connection, FlightKind, Shape, Storey};
use crate::plans::segments::left_of;
use crate::plans::symbols::{self, Symbol, span};

/// A flight's end is at a storey if it is this near to it in height.
const AT_STOREY_M: f64 = 0.5;
/// Faces this near in height are one tread, with its nosing and its finish.
const SAME_TREAD_M: f64 = 0.08;
/// A storey that is nearer than this to a stair's end is another building's, or another wing's.
const LOWEST_STOREY_M: f64 = 1.7;
const LONGEST_LANDING_M: f64 = 2.0;

/// What is needed of an element that leads up.
#[derive(Clone)]
pub struct Climb {
    /// Those that may be walked on.
    faces: Vec<[Corner; 3]>,
    outline: Polygon<SiteM>,
    heights_m: [f64; 2],
}

impl Climb {
    fn with(mut self, other: Self) -> Self {
        self.faces.extend(other.faces);
        self.outline = Polygon::convex_hull(
            self.outline
                .corners
                .into_iter()
                .chain(other.outline.corners),
        );
        self.heights_m = [
            self.heights_m[0].min(other.heights_m[0]),
            self.heights_m[1].max(other.heights_m[1]),
        ];
        self
    }

    /// By way of a landing, perhaps.
    fn leads_to(&self, upper: &Self) -> bool {
        (self.heights_m[1] - upper.heights_m[0]).abs() < AT_STOREY_M
            && self
                .outline
                .bounds()
                .inflate(LONGEST_LANDING_M, LONGEST_LANDING_M)
                .intersects(&upper.outline.bounds())
    }

    pub fn of(kind: Kind, mesh: &Mesh) -> Option<Self> {
        let steepest = match kind {
            Kind::Stair | Kind::Lift => 0.02,
            Kind::Ramp | Kind::Escalator => 0.8,
            _ => return None,
        };
        let faces = mesh
            .faces(steepest)
            .filter(|&(_, is_up)| is_up)
            .map(|(corners, _)| corners)
            .collect();
        Some(Self {
            faces,
            outline: Polygon::convex_hull(mesh.spots()),
            heights_m: mesh.heights_m,
        })
    }
}

struct Tread {
    height_m: f64,
    outline: Polygon<SiteM>,
}

pub struct Ways {
    pub connections: Vec<Connection>,
    /// The stairs and ramps that join no two storeys: the one that each is nearest to, and its outline.
    pub steps: Vec<(usize, Polygon<SiteM>)>,
}

/// The parts of each stair or ramp put together, from the lowest; and each lift once.
fn wholes_and_lifts(climbs: Vec<(&Element, Climb)>) -> (Vec<(Kind, Climb)>, Vec<Climb>) {
    let (mut wholes, mut lifts) = (BTreeMap::<u32, (Kind, Climb)>::new(), Vec::<Climb>::new());
    for (element, climb) in climbs {
        if element.kind != Kind::Lift {
            let whole = wholes.remove(&element.whole);
            wholes.insert(
                element.whole,
                (
                    element.kind,
                    whole.map_or(climb.clone(), |(_, whole)| whole.with(climb)),
                ),
            );
        } else if climb.outline.signed_area().abs() > 1.0
            && !lifts
                .iter()
                .any(|lift| lift.outline.contains(climb.outline.centroid()))
        {
            lifts.push(climb);
        }
    }
    let mut wholes: Vec<_> = wholes.into_values().collect();
    wholes.sort_by(|a, b| a.1.heights_m[0].total_cmp(&b.1.heights_m[0]));
    (wholes, lifts)
}

impl Ways {
    /// `has_slabs` tells for each storey whether a stair could stop there.
    pub fn of(climbs: Vec<(&Element, Climb)>, storeys: &[Storey], has_slabs: &[bool]) -> Self {
        let (wholes, lifts) = wholes_and_lifts(climbs);
        let found = |kind, climb: &Climb| match kind {
            Kind::Stair => stairs(&treads_of(climb.faces.clone()), storeys, has_slabs),
            Kind::Ramp => Vec::from_iter(slope(FlightKind::Ramp, &climb.faces, storeys)),
            _ => Vec::from_iter(slope(FlightKind::Escalator(None), &climb.faces, storeys)),
        };
        let (mut connections, mut loose) = (Vec::new(), Vec::<(Kind, Climb)>::new());
        for (kind, mut climb) in wholes {
            let mut ways = found(kind, &climb);
            // The flights of one stair may each be an element by itself.
            if let Some(lower) = loose.iter().position(|(its, lower)| {
                ways.is_empty() && kind == Kind::Stair && *its == kind && lower.leads_to(&climb)
            }) {
                climb = loose.swap_remove(lower).1.with(climb);
                ways = found(kind, &climb);
            }
            loose.extend(ways.is_empty().then_some((kind, climb)));
            connections.extend(ways);
        }
        // A car is modelled on one storey. It stops wherever its shaft turns out to have a door.
        let reached: Vec<usize> = connections
            .iter()
            .flat_map(|way: &Connection| way.storeys.clone())
            .filter(|&storey| has_slabs[storey])
            .collect();
        let inhabited = || {
            (0..storeys.len())
                .filter(|storey| storeys[*storey].is_inhabited || reached.contains(storey))
        };
        let tall = lifts
            .into_iter()
            .filter(|lift| lift.heights_m[1] - lift.heights_m[0] > 1.8 && inhabited().count() > 1);
        connections.extend(tall.map(|lift| Connection {
            storeys: inhabited().collect(),
            shape: Shape::Lift(lift.outline),
        }));
        let nearest = |climb: &Climb| {
            let off_m = |&storey: &usize| {
                (storeys[storey].elevation_m - climb.heights_m[0].midpoint(climb.heights_m[1]))
                    .abs()
            };
            inhabited()
                .min_by(|a, b| off_m(a).total_cmp(&off_m(b)))
                .unwrap_or(0)
        };
        Self {
            connections,
            steps: loose
                .into_iter()
                .filter(|(_, climb)| climb.outline.corners.len() > 2)
                .map(|(_, climb)| (nearest(&climb), climb.outline))
                .collect(),
        }
    }
}

/// From the lowest.
fn treads_of(mut faces: Vec<[Corner; 3]>) -> Vec<Tread> {
    faces.sort_by(|a, b| a[0].z.total_cmp(&b[0].z));
    let area = |&[a, b, c]: &[Corner; 3]| (b - a).cross(c - a).length() / 2.0;
    let levels = faces
        .chunk_by(|a, b| b[0].z - a[0].z < 0.004)
        .filter(|level| level.iter().map(area).sum::<f64>() > 0.08);
    let mut treads: Vec<_> = levels
        .map(|level| Tread {
            height_m: level[0][0].z,
            outline: Polygon::convex_hull(level.iter().flatten().map(|corner| corner.xy())),
        })
        .collect();
    treads.reverse();
    treads.dedup_by(|lower, upper| upper.height_m - lower.height_m < SAME_TREAD_M);
    treads.reverse();
    treads
}

fn storey_at(storeys: &[Storey], height_m: f64) -> Option<usize> {
    let off_m = |&storey: &usize| {
        (storeys[storey].elevation_m - height_m).abs()
            + if storeys[storey].is_inhabited {
                0.0
            } else {
                AT_STOREY_M
            }
    };
    (0..storeys.len())
        .filter(|&storey| (storeys[storey].elevation_m - height_m).abs() < AT_STOREY_M)
        .min_by(|a, b| off_m(a).total_cmp(&off_m(b)))
}

/// One for each storey that it climbs.
fn stairs(treads: &[Tread], storeys: &[Storey], has_slabs: &[bool]) -> Vec<Connection> {
    let [first, .., last] = treads else {
        return Vec::new();
    };
    let ends =
        [first.height_m - 0.17, last.height_m + 0.08].map(|height_m| storey_at(storeys, height_m));
    let is_passed = |storey: usize| {
        (storeys[storey].is_inhabited || has_slabs[storey])
            && (first.height_m + LOWEST_STOREY_M..last.height_m - LOWEST_STOREY_M)
                .contains(&storeys[storey].elevation_m)
    };
    let stops: Vec<usize> = (0..storeys.len())
        .filter(|&storey| ends.contains(&Some(storey)) || is_passed(storey))
        .collect();
    let flight = |&[lower, upper]: &[usize; 2]| {
        let between =
            storeys[lower].elevation_m + SAME_TREAD_M..storeys[upper].elevation_m - SAME_TREAD_M;
        let own: Vec<_> = treads
            .iter()
            .filter(|tread| between.contains(&tread.height_m))
            .collect();
        let rise_m = own.last()?.height_m - own[0].height_m;
        let (kind, (path, width_m)) = path_over(&own)
            .map(|straight| (FlightKind::Stair, straight))
            .or_else(|| Some((FlightKind::WindingStair, path_round(&own)?)))?;
        (rise_m > between.end - between.start - 2.0 * AT_STOREY_M).then_some(Connection {
            storeys: vec![lower, upper],
            shape: Shape::Flight {
                kind,
                path,
                width_m,
            },
        })
    };
    stops.array_windows().filter_map(flight).collect()
}

/// Through the middle of each tread of one that winds; and its width.
fn path_round(treads: &[&Tread]) -> Option<(Vec<Spot>, f64)> {
    let boxes: Vec<_> = treads
        .iter()
        .flat_map(|tread| symbols::among(&[&Figure::area(vec![tread.outline.corners.clone()])]))
        .collect();
    let mut path: Vec<Spot> = boxes
        .iter()
        .map(|it| it.axis[0].lerp(it.axis[1], 0.5))
        .collect();
    path.dedup_by(|a, b| a.distance_to(*b) < 0.06);
    let (&[first, second], &[before, last]) = (path.first_chunk()?, path.last_chunk()?);
    path.insert(0, first.lerp(second, -0.5));
    path.push(last.lerp(before, -0.5));
    Some((path, 0.9 * median(boxes.iter().map(Symbol::length_m))?))
}

/// Each has its first and last tread, and the step from one to the next.
fn straight_runs(steps: &[Option<Spot>]) -> Vec<(usize, usize, Offset)> {
    let mut runs: Vec<(usize, usize, Offset)> = Vec::new();
    for (index, step) in steps
        .array_windows()
        .enumerate()
        .filter_map(|(index, [from, to])| Some((index, (*to)? - (*from)?)))
    {
        match runs.last_mut() {
            Some((_, last, usual))
                if *last == index && (step - *usual).length() < 0.2 * usual.length() =>
            {
                *last += 1
            }
            _ if (0.12..0.6).contains(&step.length()) => runs.push((index, index + 1, step)),
            _ => {}
        }
    }
    runs.retain(|(first, last, _)| last - first > 1);
    runs
}

/// Its foot, its landings and its head; and its width. `None` unless it is mostly straight.
fn path_over(treads: &[&Tread]) -> Option<(Vec<Spot>, f64)> {
    let usual_m2 = median(treads.iter().map(|tread| tread.outline.signed_area().abs()))?;
    let steps: Vec<_> = treads
        .iter()
        .map(|tread| {
            (tread.outline.signed_area().abs() < 1.5 * usual_m2).then(|| tread.outline.centroid())
        })
        .collect();
    let runs = straight_runs(&steps);
    let straight: usize = runs.iter().map(|(first, last, _)| last - first + 1).sum();
    let is_curve = runs.array_windows().any(|[a, b]| {
        b.0 <= a.1 + 1 && (0.5..0.99).contains(&a.2.normalize().dot(b.2.normalize()))
    });
    if 2 * straight < treads.len() || is_curve {
        return None;
    }
    let widths = runs.iter().flat_map(|&(first, last, step)| {
        treads[first..=last].iter().map(move |tread| {
            span(
                tread.outline.corners.iter().copied(),
                tread.outline.corners[0],
                left_of(step.normalize()),
            )
        })
    });
    let width_m = median(widths.map(|[from, to]| to - from))?;
    let lines: Vec<_> = runs
        .iter()
        .filter_map(|&(first, last, step)| {
            Some((
                steps[first]? - step / 2.0,
                steps[last]? + step / 2.0,
                step.normalize(),
            ))
        })
        .collect();
    let (&(start, _, first_way), &(_, end, last_way)) = (lines.first()?, lines.last()?);
    // A tread that differs from the rest may begin or end it.
    let reach = |tread: &Tread, from: Spot, way: Offset| {
        span(tread.outline.corners.iter().copied(), from, way)[1].clamp(0.0, 1.2)
    };
    let mut path = vec![start - first_way * reach(treads[0], start, -first_way)];
    for [(_, from, before), (to, _, after)] in lines.array_windows().copied() {
        match before.dot(after) {
            0.9.. => path.extend((from.distance_to(to) > 0.6).then(|| from.lerp(to, 0.5))),
            ..-0.5 => {
                let beyond_m = (to - from).dot(before).max(0.0) + width_m / 2.0;
                path.extend([
                    from + before * beyond_m,
                    to + before * (beyond_m - (to - from).dot(before)),
                ]);
            }
            _ => path.push(from + before * ((to - from).cross(after) / before.cross(after))),
        }
    }
    path.push(end + last_way * reach(treads[treads.len() - 1], end, last_way));
    // Two runs side by side may overlap by their stringers.
    let closest_m = path[1..path.len() - 1]
        .array_windows()
        .map(|[a, b]| a.distance_to(*b))
        .fold(width_m, f64::min);
    Some((path, closest_m))
}

/// A straight one, from the middle of its lowest edge to that of its highest.
fn slope(kind: FlightKind, faces: &[[Corner; 3]], storeys: &[Storey]) -> Option<Connection> {
    let corners = || faces.iter().flatten();
    let low_m = corners().map(|corner| corner.z).reduce(f64::min)?;
    // An escalator's highest faces are its handrails.
    let high_m = corners().map(|corner| corner.z).reduce(f64::max)?
        - if kind == FlightKind::Ramp { 0.0 } else { 0.9 };
    let ends = [storey_at(storeys, low_m)?, storey_at(storeys, high_m)?];
    let edge = |is_at: &dyn Fn(f64) -> bool| {
        crate::geometry::Bounds::from_points(
            corners()
                .filter(|corner| is_at(corner.z))
                .map(|corner| corner.xy()),
        )
        .center()
    };
    let (foot, head) = (
        edge(&|height_m| height_m < low_m + 0.05),
        edge(&|height_m| height_m > high_m - 0.05),
    );
    let way = (head - foot).try_normalize()?;
    let [[from, to], [right, left]] =
        [way, left_of(way)].map(|way| span(corners().map(|corner| corner.xy()), foot, way));
    let width_m = if kind == FlightKind::Ramp {
        left - right
    } else {
        (left - right - 0.6).clamp(0.6, 1.0)
    };
    let path = [from, to]
        .map(|reach| foot + way * reach + left_of(way) * right.midpoint(left))
        .to_vec();
    (ends[0] < ends[1] && to - from > left - right).then(|| Connection {
        storeys: ends.to_vec(),
        shape: Shape::Flight {
            kind,
            path,
            width_m,
        },
    })
}
