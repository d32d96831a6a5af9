//! From a block's cells to a clean outline: straight sides, square corners and true circles.

use std::f64::consts::FRAC_PI_2;

use image::GrayImage;
use imageproc::contours::find_contours;
use imageproc::distance_transform::Norm;
use imageproc::geometry::approximate_polygon_dp;
use imageproc::morphology::dilate;

use super::Subject;
use super::grid::Grid;
use crate::geometry::{Point, Polygon, Pose, TableMm, Vector};
use crate::scene::outward;

/// In cells: how far a side may waver, and the shortest that is more than a blunt corner.
const STRAIGHT: f64 = 1.9;
const SHORTEST: usize = 9;
/// A knife is no truer than this, so a side that is nearly square to the others was meant to be.
const SQUARE_DEG: f64 = 3.5;
const SIDES_OF_A_CIRCLE: usize = 24;

/// The cells within so many of a mask, and not in it.
pub fn fringe_of(mask: &GrayImage, cells: u8) -> impl Iterator<Item = usize> {
    let grown = dilate(mask, Norm::LInf, cells);
    (0..grown.len()).filter(move |&cell| grown.as_raw()[cell] > mask.as_raw()[cell])
}

/// Whether another model stands within so many cells of the block.
pub fn has_neighbour(
    grid: Grid,
    block: &GrayImage,
    subject: &Subject,
    pose: Pose<TableMm>,
    cells: u8,
) -> bool {
    let near = dilate(block, Norm::LInf, cells);
    let is_near =
        |point| (grid.cell_at(pose.local(point))).is_some_and(|cell| near.as_raw()[cell] > 0);
    let mut edges = subject.others.iter().flat_map(Polygon::edges);
    edges.any(|(from, to)| (0..40).any(|k| is_near(from.lerp(to, f64::from(k) / 40.0))))
}

/// A point on a side, and the side as a vector, counter-clockwise round the block.
type Side = (Point<TableMm>, Vector<TableMm>);

/// Counter-clockwise, to a tenth of a millimetre. `edge` says how far outside a side of the mask the true one lies.
pub fn trace(
    grid: Grid,
    block: &GrayImage,
    edge: impl Fn(Point<TableMm>, Vector<TableMm>) -> f64,
) -> Option<Polygon<TableMm>> {
    let mut cells = find_contours::<i32>(block)
        .into_iter()
        .max_by_key(|contour| contour.points.len())?
        .points;
    let point = |cell: &imageproc::point::Point<i32>| grid.point([cell.x, cell.y].map(f64::from));
    if cells
        .iter()
        .map(point)
        .collect::<Polygon<_>>()
        .signed_area()
        < 0.0
    {
        cells.reverse();
    }
    let contour: Polygon<TableMm> = cells.iter().map(point).collect();
    let outline = circle(&contour, &edge).unwrap_or_else(|| {
        let cuts = corners_of(&cells, &contour.corners, grid.pitch_mm);
        let sides: Vec<Side> = (0..cuts.len())
            .map(|k| {
                line_through(&stretch(
                    &contour.corners,
                    cuts[k],
                    cuts[(k + 1) % cuts.len()],
                ))
            })
            .collect();
        let moved = |(middle, side): Side| {
            (
                middle + outward([middle, middle + side]) * edge(middle, side),
                side,
            )
        };
        let sides: Vec<Side> = squared(sides).into_iter().map(moved).collect();
        let corner = |k: usize| {
            meeting(
                sides[(k + sides.len() - 1) % sides.len()],
                sides[k],
                contour.corners[cuts[k]],
            )
        };
        (0..sides.len()).map(corner).collect()
    });
    let outline = outline.map(|corner| (corner * 10.0).round() / 10.0);
    (outline.corners.len() > 2 && outline.self_crossing().is_none() && outline.signed_area() > 0.0)
        .then_some(outline)
}

fn circle(
    contour: &Polygon<TableMm>,
    edge: &impl Fn(Point<TableMm>, Vector<TableMm>) -> f64,
) -> Option<Polygon<TableMm>> {
    let (centre, count) = (contour.centroid(), contour.corners.len() as f64);
    let radii = || {
        contour
            .corners
            .iter()
            .map(|corner| corner.distance_to(centre))
    };
    let radius = radii().sum::<f64>() / count;
    let scatter = (radii().map(|own| (own - radius).powi(2)).sum::<f64>() / count).sqrt();
    (scatter < 0.3 + 0.015 * radius).then(|| {
        let on_edge = |corner: Point<TableMm>| {
            let out = (corner - centre).normalize();
            corner + out * edge(corner, Vector::new(-out.y, out.x) * radius / 4.0)
        };
        let true_one = Polygon::circle(centre, radius, SIDES_OF_A_CIRCLE).map(on_edge);
        let centre = true_one.centroid();
        let radius = true_one
            .corners
            .iter()
            .map(|corner| corner.distance_to(centre))
            .sum::<f64>()
            / SIDES_OF_A_CIRCLE as f64;
        Polygon::circle(centre, radius, SIDES_OF_A_CIRCLE)
    })
}

/// The places on the contour at which one side ends and the next begins.
fn corners_of(
    cells: &[imageproc::point::Point<i32>],
    points: &[Point<TableMm>],
    pitch_mm: f64,
) -> Vec<usize> {
    let count = points.len();
    let farthest_from = |from: usize| {
        (0..count)
            .max_by(|&a, &b| {
                points[a]
                    .distance_to(points[from])
                    .total_cmp(&points[b].distance_to(points[from]))
            })
            .unwrap_or(0)
    };
    let first = farthest_from(0);
    let mut cuts = Vec::new();
    // Douglas and Peucker's method needs two ends.
    for [from, to] in [[first, farthest_from(first)], [farthest_from(first), first]] {
        let half = stretch(cells, from, to);
        let kept = approximate_polygon_dp(&half, STRAIGHT, false);
        let mut places = (from..).zip(&half);
        cuts.extend(
            kept[..kept.len() - 1]
                .iter()
                .filter_map(|corner| Some(places.find(|(_, cell)| *cell == corner)?.0 % count)),
        );
    }
    while cuts.len() > 3 {
        let cut = |k: usize| cuts[k % cuts.len()];
        let length = |k: usize| (cut(k + 1) + count - cut(k)) % count;
        let bend = |k: usize| waver(&stretch(points, cut(k + cuts.len() - 1), cut(k + 1)));
        let straightest = (0..cuts.len())
            .min_by(|&a, &b| bend(a).total_cmp(&bend(b)))
            .filter(|&k| bend(k) < STRAIGHT * pitch_mm);
        let shortest = (0..cuts.len())
            .min_by_key(|&k| length(k))
            .filter(|&k| length(k) < SHORTEST);
        match (shortest, straightest) {
            (Some(k), _) => {
                let (middle, next) = ((cut(k) + length(k) / 2) % count, (k + 1) % cuts.len());
                cuts[k] = middle;
                cuts.remove(next);
            }
            (_, Some(k)) => drop(cuts.remove(k)),
            _ => break,
        }
    }
    cuts
}

/// Of a ring, with both ends.
fn stretch<T: Copy>(ring: &[T], from: usize, to: usize) -> Vec<T> {
    let steps = (to + ring.len() - from) % ring.len();
    ring.iter()
        .cycle()
        .skip(from)
        .take(steps + 1)
        .copied()
        .collect()
}

/// A side's ends are rounded off by blur.
fn middle_of(points: &[Point<TableMm>]) -> &[Point<TableMm>] {
    let end = (points.len() / 5).min(4);
    &points[end..points.len() - end]
}

fn line_through(points: &[Point<TableMm>]) -> Side {
    let (chord, points) = (points[points.len() - 1] - points[0], middle_of(points));
    let middle = (points
        .iter()
        .map(|point| point.to_vector())
        .sum::<Vector<TableMm>>()
        / points.len() as f64)
        .to_point();
    let doubled: Vector<TableMm> = (points.iter().map(|&point| point - middle))
        .map(|off| Vector::new(off.x * off.x - off.y * off.y, 2.0 * off.x * off.y))
        .sum();
    let (sin, cos) = (doubled.y.atan2(doubled.x) / 2.0).sin_cos();
    (middle, chord.project_onto_vector(Vector::new(cos, sin)))
}

fn waver(points: &[Point<TableMm>]) -> f64 {
    let (middle, side) = line_through(points);
    (middle_of(points).iter())
        .map(|&point| (point - middle).cross(side.normalize()).abs())
        .fold(0.0, f64::max)
}

fn squared(sides: Vec<Side>) -> Vec<Side> {
    let angle = |side: Vector<TableMm>| side.y.atan2(side.x);
    let off_square = |side: Vector<TableMm>, axis: f64| {
        (angle(side) - axis + FRAC_PI_2 / 2.0).rem_euclid(FRAC_PI_2) - FRAC_PI_2 / 2.0
    };
    let is_square = |side: Vector<TableMm>, axis| {
        off_square(side, axis).abs() < SQUARE_DEG.to_radians().max(1.2 / side.length())
    };
    let longest = (sides
        .iter()
        .map(|side| side.1)
        .max_by(|a, b| a.length().total_cmp(&b.length())))
    .map_or(0.0, angle);
    let square = sides
        .iter()
        .map(|side| side.1)
        .filter(|&side| is_square(side, longest));
    let (sum, weight) = square.fold((0.0, 1e-9), |(sum, weight), side| {
        (
            sum + off_square(side, longest) * side.square_length(),
            weight + side.square_length(),
        )
    });
    let axis = longest + sum / weight;
    let turned = |(middle, side): Side| {
        let turn = Pose::new(
            0.0,
            0.0,
            if is_square(side, axis) {
                -off_square(side, axis)
            } else {
                0.0
            },
        );
        (middle, turn.place(side.to_point()).to_vector())
    };
    sides.into_iter().map(turned).collect()
}

/// Where two sides cross, unless they are so nearly in line that that is far from where the contour turns.
fn meeting((a, along_a): Side, (b, along_b): Side, turn: Point<TableMm>) -> Point<TableMm> {
    let crossing = a + along_a * (b - a).cross(along_b) / along_a.cross(along_b);
    let nearest = |from: Point<TableMm>, along| from + (turn - from).project_onto_vector(along);
    match crossing.distance_to(turn) < 12.0 {
        true => crossing,
        false => nearest(a, along_a).lerp(nearest(b, along_b), 0.5),
    }
}
